"""Adjacency matrices to problems, and trees and sparsifiers back to matrices."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ._arrays import shaped
from ._errors import InputError
from ._results import Document, Sparsifier, ThinTree, read_sparsifier, read_tree


def is_adjacency(graph: object) -> bool:
    return _is_matrix(graph) or (isinstance(graph, list | tuple) and bool(graph) and all(map(_is_matrix, graph)))


def _is_matrix(graph: object) -> bool:
    return bool(sparse.issparse(graph)) or getattr(graph, "ndim", None) == 2


class Adjacency:
    """A symmetric or triangular matrix for each weighting, all with one pattern. The edges go row by row."""

    def __init__(self, graph: Any) -> None:
        self._is_single = _is_matrix(graph)
        given = [graph] if self._is_single else list(graph)
        self._classes = [type(matrix) if sparse.issparse(matrix) else sparse.coo_array.toarray for matrix in given]
        places = ["graph"] if self._is_single else [f"graph[{at}]" for at in range(len(given))]
        self._triangles = [_upper_triangle(matrix, place) for matrix, place in zip(given, places, strict=True)]
        first = self._triangles[0]
        for other, place in zip(self._triangles, places, strict=True):
            if other.shape != first.shape or ((other != 0) != (first != 0)).nnz:
                raise InputError("ragged", f"{place} does not have the same edges as graph[0]", place)
        # The service sees only edges, so it would miss a vertex that has none.
        count, components = connected_components(first, directed=False)
        if count > 1:
            apart = np.flatnonzero(components != components[0])[0]
            message = f"graph is not connected: no path leads from vertex 0 to vertex {apart}"
            raise InputError("disconnected_graph", message, "graph")

    def problem(self) -> Document:
        edges = np.column_stack([self._triangles[0].row, self._triangles[0].col])
        return {"kind": "graph", "edges": edges, "weightings": [triangle.data for triangle in self._triangles]}

    def read(self, job_id: str, document: Document) -> ThinTree:
        return read_tree(job_id, document, self._matrices(document["tree"], 1.0))

    def read_sparsifier(self, job_id: str, document: Document) -> Sparsifier:
        return read_sparsifier(job_id, document, self._matrices(document["kept"], document["multipliers"]))

    def _matrices(self, edges: list[int], multipliers: float | list[float]) -> Any:
        matrices = []
        for triangle, kind in zip(self._triangles, self._classes, strict=True):
            places = triangle.row[edges], triangle.col[edges]
            upper = sparse.coo_array((triangle.data[edges] * multipliers, places), shape=triangle.shape)
            matrices.append(kind(sparse.coo_array(upper + upper.T)))
        return matrices[0] if self._is_single else matrices


def _upper_triangle(given: Any, place: str) -> Any:
    given = shaped(given, place, (2,))
    if given.ndim != 2 or given.shape[0] != given.shape[1] or given.dtype.kind == "c":
        raise InputError("not_square", f"{place} must be a real square matrix, but has the shape {given.shape}", place)
    matrix = sparse.csr_array(given, copy=True)
    matrix.sum_duplicates()
    matrix = matrix.astype(float)
    if not (sparse.triu(matrix, 1).count_nonzero() and sparse.tril(matrix, -1).count_nonzero()):
        matrix = sparse.csr_array(matrix + matrix.T)
    if matrix.nnz and abs(matrix - matrix.T).max() > 1e-9 * abs(matrix).max():
        raise InputError("not_hermitian", f"{place} is not symmetric; for a directed graph pass A + A.T", place)
    upper = sparse.csr_array(sparse.triu(matrix, 1))
    upper.eliminate_zeros()
    upper.sort_indices()
    if (upper.data < 0).any():
        message = f"{place} has a negative weight; give the adjacency matrix, not the Laplacian"
        raise InputError("weight_not_positive", message, place)
    return upper.tocoo()
