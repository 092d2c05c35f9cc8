"""Adjacency matrices and Laplacians as graphs, and answers back as adjacency matrices."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ._arrays import shaped
from ._errors import InputError
from ._listing import Indices, Listing, Selection

# Mirror cells may differ by this share of their size, as after single precision, or by rounding beside the largest.
_ASYMMETRY = 1e-6
_ROUNDING = 1e-9
# A Laplacian's diagonal may fall short of its row by this share, as when it was printed with few digits.
_DEFICIT = 1e-3


def is_matrix(graph: object) -> bool:
    return bool(sparse.issparse(graph)) or getattr(graph, "ndim", None) == 2


class Adjacency:
    """The edges of a symmetric or triangular matrix go row by row. In any other, each cell is an arc.

    With `lists_loops`, the cells on the diagonal follow as edges, and only then can it give a `part`.
    """

    def __init__(self, given: Any, place: str, lists_loops: bool = False) -> None:
        self._class = type(given) if sparse.issparse(given) else sparse.coo_array.toarray
        given = shaped(given, place, (2,))
        matrix = _square(given, place)
        above, below = (sparse.csr_array(sparse.triu(side, 1)) for side in (matrix, matrix.T))
        if not (above.nnz and below.nnz):
            above = below = sparse.csr_array(above + below)
        remarks = []
        if is_laplacian := (above.data < 0).any() or (below.data < 0).any():
            remarks.append(_laplacian_remark(sparse.csr_array(-above - below.T), matrix.diagonal(), place))
            above, below = -above, -below
        is_directed = _differ(above, below)
        # The arcs between two vertices follow one another, as they do when a file is read.
        sides = [above.tocoo(), below.tocoo()] if is_directed else [above.tocoo()]
        rows, columns, weights = (
            np.concatenate([getattr(side, of) for side in sides]) for of in ("row", "col", "data")
        )
        ends = np.column_stack([rows, columns]).astype(np.intp)
        ends[above.nnz :] = ends[above.nnz :, ::-1]
        order = np.lexsort((columns, rows))
        self.listing = Listing(range(matrix.shape[0]), ends[order], weights[None, order], is_directed, remarks)
        if lists_loops:
            cells = -sparse.triu(matrix, 1) - sparse.tril(matrix, -1) if is_laplacian else matrix
            self._list_cells(sparse.coo_array(cells).astype(given.dtype))

    def rebuilt(self, selection: Selection) -> Any:
        ends, order = self.listing.ends[selection.edges], len(self.listing.nodes)
        arcs = sparse.coo_array((selection.weights[0], (ends[:, 0], ends[:, 1])), shape=(order, order))
        return self._class(sparse.coo_array(arcs + arcs.T))

    def part(self, edges: Indices) -> Any:
        cells, chosen = self._cells, np.isin(self._edge_of_cell, edges)
        return self._class(sparse.coo_array((cells.data[chosen], (cells.row[chosen], cells.col[chosen])), cells.shape))

    def attribute(self, name: str) -> None:
        return None

    def _list_cells(self, cells: Any) -> None:
        """Finds each cell's edge. One with none, as on the diagonal, is added to the listing as an edge to ignore."""
        listing, count = self.listing, len(self.listing.ends)
        ends = np.concatenate([listing.ends, np.column_stack([cells.row, cells.col]).astype(np.intp)])
        both = replace(listing, ends=ends)
        keys = both.arcs() if listing.is_directed else both.pairs()
        _, first, key = np.unique(keys, return_index=True, return_inverse=True)
        added = np.sort(first[first >= count])
        listed = np.concatenate([np.arange(count), added])
        self._cells, self._edge_of_cell = cells, listed.searchsorted(first[key[count:]])
        weights = np.hstack([listing.weights, [ends[added, 0] == ends[added, 1]]])
        self.listing = replace(listing, ends=ends[listed], weights=weights)


def _square(given: Any, place: str) -> Any:
    if given.shape[0] != given.shape[1] or given.dtype.kind == "c":
        message = f"{place} must be a real square matrix, but has the shape {given.shape}"
        ways = "; give edges as a list, such as array.tolist(), or as an edge_index with two rows"
        advice = ways if given.shape[0] > given.shape[1] else ""
        raise InputError("not_square", message + advice, place)
    matrix = sparse.csr_array(given, copy=True)
    matrix.sum_duplicates()
    matrix = matrix.astype(float)
    matrix.eliminate_zeros()
    cells = matrix.tocoo()
    if (bad := np.flatnonzero(~np.isfinite(cells.data) & (cells.row != cells.col))).size:
        row, column = cells.row[bad[0]], cells.col[bad[0]]
        raise InputError("not_finite", f"{place}[{row}, {column}] is {cells.data[bad[0]]}; use 0 for no edge", place)
    return matrix


def _differ(above: Any, below: Any) -> bool:
    excess = abs(above - below) - _ASYMMETRY * above.maximum(below)
    return bool(excess.nnz and excess.max() > _ROUNDING * max(above.max(), below.max()))


def _laplacian_remark(weights: Any, diagonal: Any, place: str) -> str:
    """Checks that the diagonal dominates the rows, or for a directed graph the columns, and says by how much."""
    if (weights.data < 0).any():
        message = f"{place} has weights of both signs; take absolute values, or set the negative ones to 0"
        raise InputError("weight_not_positive", message, place)
    sums = (np.ravel(weights.sum(axis=axis)) for axis in (1, 0))
    degrees = next((each for each in sums if (diagonal >= (1 - _DEFICIT) * each).all()), None)
    if degrees is None:
        message = (
            f"{place} has nothing positive off its diagonal, but is no Laplacian: its diagonal is less than the other "
            "cells add up to. If those are the weights, negate the matrix"
        )
        raise InputError("weight_not_positive", message, place)
    taken = "was read as its graph, whose weights are the cells off the diagonal, negated"
    returned = "The answer is an adjacency matrix"
    surplus = (diagonal - degrees)[diagonal > (1 + _ASYMMETRY) * degrees]
    if not surplus.size:
        return f"{place} is a Laplacian, and {taken}. {returned}"
    ignored = f"The surplus on the diagonal, of up to {surplus.max():.6g}, was ignored"
    return f"{place} is diagonally dominant, and {taken}. {ignored}. {returned}"
