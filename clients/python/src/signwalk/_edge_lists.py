"""Plain lists of edges, and answers back as such lists."""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from ._errors import InputError
from ._listing import Indices, Listing, Selection, checked_weights, numbered


class EdgeList:
    """Each row is two nodes, and then a weight for each weighting if there are any."""

    def __init__(self, rows: Sequence[Any]) -> None:
        self._rows = [_row(row, f"graph[{at}]") for at, row in enumerate(rows)]
        width = len(self._rows[0]) if self._rows else 2
        for at, row in enumerate(self._rows):
            if len(row) != width:
                raise InputError("ragged", f"graph[{at}] has {len(row)} entries, and graph[0] {width}", f"graph[{at}]")
        if _looks_like_a_matrix(rows):
            message = "graph looks like an adjacency matrix; give that as a NumPy array, or its edges as tuples"
            raise InputError("wrong_type", message, "graph")
        places: dict[Hashable, int] = {}
        ends = numbered((end for row in self._rows for end in row[:2]), places).reshape(-1, 2)
        columns = [[row[column] for row in self._rows] for column in range(2, width)] or [[1] * len(rows)]
        weights = [
            checked_weights(column, len(rows), f"graph[:, {at}]", lambda index: self._rows[index][:2])
            for at, column in enumerate(columns, 2)
        ]
        self.listing = Listing(list(places), ends, np.array(weights))

    def rebuilt(self, selection: Selection) -> list[tuple[Any, ...]]:
        rows = self.part(selection.edges)
        if selection.multipliers is None and not selection.is_merged:
            return rows
        return [(*row[:2], *weights) for row, weights in zip(rows, selection.weights.T.tolist(), strict=True)]

    def part(self, edges: Indices) -> list[tuple[Any, ...]]:
        return [self._rows[index] for index in edges]

    def attribute(self, name: str) -> None:
        return None


def _row(given: Any, place: str) -> tuple[Any, ...]:
    row = given.tolist() if isinstance(given, np.ndarray) else given
    if not isinstance(row, list | tuple) or len(row) < 2 or not all(isinstance(end, Hashable) for end in row[:2]):
        raise InputError("wrong_type", f"{place} must be two nodes and then any weights, not {given!r:.80}", place)
    if isinstance(row[-1], Mapping):
        message = f"{place} has attributes; for those pass a NetworkX graph, such as networkx.MultiGraph(edges)"
        raise InputError("wrong_type", message, place)
    return tuple(row)


def _looks_like_a_matrix(rows: Sequence[Any]) -> bool:
    is_square = len(rows) > 2 and all(not isinstance(row, tuple) and len(row) == len(rows) for row in rows)
    if not is_square or not all(isinstance(cell, Real) for row in rows for cell in row):
        return False
    matrix = np.array(rows, float)
    return bool(not matrix.diagonal().any() or (matrix == matrix.T).all() or np.isin(matrix, (0, 1)).all())
