"""Graphs in pandas or polars frames: a row for each edge, or an adjacency matrix with labels."""

import importlib
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ._adjacency import Adjacency
from ._edge_columns import EdgeColumns, changed_columns
from ._errors import InputError
from ._frames import is_frame, library_of
from ._listing import Indices, Listing, Selection, numbered
from ._splits import is_missing

# The headings of an edge's ends, in lower case.
_ENDS = [("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("head", "tail"), ("node1", "node2")]


def is_edge_frame(graph: Any) -> bool:
    """Whether it is a frame, and no adjacency matrix: that is square, holds only numbers, and names no ends."""
    if not is_frame(graph):
        return False
    if not hasattr(graph, "shape"):
        raise InputError("wrong_type", "graph is a lazy frame: call its collect() first", "graph")
    if graph.shape[0] != graph.shape[1]:
        return True
    if _column_order(graph) is not None:
        return False
    cells = graph.to_numpy()
    has_text = cells.dtype.kind == "O" and any(isinstance(cell, str) for cell in cells.ravel())
    return has_text or _named_ends(list(graph.columns)) is not None


class EdgeFrame:
    """Each row is an edge. `columns` may name its two ends, and then its weights."""

    def __init__(self, frame: Any, weights: Any, columns: Any, place: str) -> None:
        self._is_pandas = library_of(frame) == "pandas"
        self._frame = frame.copy() if self._is_pandas else frame.clone()
        names = list(frame.columns)
        if len(set(names)) < len(names):
            raise InputError("wrong_type", f"{place} has two columns with one name", place)
        chosen = _default_ends(frame, place) if columns is None else _chosen(columns, names)
        if weights is not None and chosen[2:]:
            raise InputError("conflicting_fields", "columns names the weights already; leave out weights", "weights")
        places: dict[Hashable, int] = {}
        sides = [_ends_in(self._column(name), name, place) for name in chosen[:2]]
        ends = numbered((end for edge in zip(*sides, strict=True) for end in edge), places).reshape(-1, 2)
        nodes = list(places)
        others = EdgeColumns(names, self._column, nodes, ends, "column")
        self._names, numbers, remarks = others.weightings(weights, chosen[2:])
        self.listing = Listing(nodes, ends, numbers, remarks=remarks, may_list_both_ways=True)

    def rebuilt(self, selection: Selection) -> Any:
        frame = self.part(selection.edges)
        for name, values in changed_columns(self._names, selection).items():
            if self._is_pandas:
                frame[name] = values
            else:
                frame = frame.with_columns(importlib.import_module("polars").Series(name, values))
        return frame

    def part(self, edges: Indices) -> Any:
        return self._frame.iloc[edges].copy() if self._is_pandas else self._frame[edges]

    def attribute(self, name: str) -> list[Any] | None:
        return self._column(name) if name in self._frame.columns else None

    def _column(self, name: Hashable) -> list[Any]:
        return list(self._frame[name].to_list())


class AdjacencyFrame:
    """Rows and columns with the same labels are matched by them. With `by_label`, the labels are the nodes."""

    def __init__(self, frame: Any, place: str, by_label: bool, lists_loops: bool) -> None:
        self._library, self._columns = str(library_of(frame)), frame.columns
        self._index = getattr(frame, "index", None)
        order = _column_order(frame)
        self._order = np.arange(len(frame)) if order is None else order
        self._matrix = Adjacency(frame.to_numpy()[:, self._order], place, lists_loops)
        labels = list(self._columns) if order is None else frame.index.to_list()
        self.listing = self._matrix.listing
        if by_label and len(set(labels)) == len(labels):
            self.listing = replace(self.listing, nodes=labels)

    def rebuilt(self, selection: Selection) -> Any:
        return self._labelled(self._matrix.rebuilt(selection))

    def part(self, edges: Indices) -> Any:
        return self._labelled(self._matrix.part(edges))

    def attribute(self, name: str) -> None:
        return None

    def _labelled(self, matrix: Any) -> Any:
        frame, cells = importlib.import_module(self._library).DataFrame, matrix[:, np.argsort(self._order)]
        if self._library == "polars":
            return frame(cells, self._columns, orient="row")
        return frame(cells, self._index, self._columns)


def _column_order(frame: Any) -> Indices | None:
    """Where each row's label is among the columns, if all are. A file's headings are text, even where its rows' are not."""
    if library_of(frame) != "pandas":
        return None
    places = {str(label): at for at, label in enumerate(frame.columns)}
    rows = [str(label) for label in frame.index]
    return np.array([places[row] for row in rows], np.intp) if sorted(rows) == sorted(places) else None


def _named_ends(names: list[Any]) -> list[Hashable] | None:
    by_heading = {str(name).strip().lower(): name for name in names}
    return next(([by_heading[u], by_heading[v]] for u, v in _ENDS if u in by_heading and v in by_heading), None)


def _default_ends(frame: Any, place: str) -> list[Hashable]:
    names = list(frame.columns)
    if ends := _named_ends(names):
        return ends
    if len(names) < 2:
        raise InputError("wrong_type", f"{place} needs a column for each end of an edge", place)
    otherwise = "If its rows are edges, name their ends with columns=[..., ...]"
    if len(names) == len(frame) + 1 and list(map(str, frame[names[0]].to_list())) == list(map(str, names[1:])):
        message = f"{place} looks like an adjacency matrix with its labels in {names[0]!r}: drop that column, or make it the index"
        raise InputError("not_square", f"{message}. {otherwise}", place)
    if library_of(frame) == "pandas":
        shares_labels = frame.index.dtype.kind == "O" and frame.index.isin(names).any()
        if shares_labels or (frame.columns.name is not None and frame.index.name is not None):
            message = (
                f"{place} looks like an adjacency matrix, but has the shape {frame.shape}: reindex it to be square"
            )
            raise InputError("not_square", f"{message}. {otherwise}", place)
    if any(isinstance(end, float) and end % 1 > 0 for name in names[:2] for end in frame[name].to_list()):
        message = f"{place} is not square, and its first two columns hold fractions, which are hardly nodes"
        raise InputError("not_square", f"{message}. {otherwise}", place)
    return names[:2]


def _chosen(columns: Any, names: list[Any]) -> list[Hashable]:
    chosen = list(columns) if isinstance(columns, Iterable) and not isinstance(columns, str) else [columns]
    if len(chosen) < 2:
        raise InputError("invalid_option", "columns must list an edge's two ends, and then any weights", "columns")
    for name in chosen:
        if name not in names:
            known = ", ".join(map(repr, names[:30]))
            raise InputError("invalid_option", f"columns names {name!r}, but the columns are {known}", "columns")
    return chosen


def _ends_in(values: list[Any], name: Hashable, place: str) -> list[Any]:
    for row, value in enumerate(values):
        if type(value) not in (int, str) and (not isinstance(value, Hashable) or is_missing(value)):
            message = f"{place} needs a node in every row of {name!r}, but has {value!r:.80} at position {row}"
            raise InputError("wrong_type", message, place)
    return values
