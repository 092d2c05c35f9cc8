"""NetworkX graphs, and answers back as such graphs."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError
from ._listing import Indices, Listing, Selection, Weights, checked_weights, numbered, on_lack

if TYPE_CHECKING:
    import networkx

Weighting = str | Callable[[Any, Any, dict[str, Any]], float] | ArrayLike


def is_networkx(graph: object) -> bool:
    # NetworkX is optional, and whoever has one of its graphs has imported it.
    return "networkx" in sys.modules and isinstance(graph, sys.modules["networkx"].Graph)


def listed_weightings(weights: Weighting | Iterable[Weighting] | None) -> list[Any]:
    if weights is None:
        return [lambda u, v, data: data.get("weight", 1)]
    if isinstance(weights, str) or callable(weights):
        return [weights]
    if not isinstance(weights, Iterable):
        raise InputError("wrong_type", f"weights must name, compute or list the weights, not be {weights!r}", "weights")
    listed = list(weights)
    if not listed:
        raise InputError("empty", "weights is empty; leave it out for the attribute 'weight'", "weights")
    return [listed] if isinstance(listed[0], int | float | np.number | np.bool_) else listed


class Snapshot:
    """A graph as it was when submitted, so that later changes to it cannot spoil the answer."""

    def __init__(self, graph: networkx.Graph[Any], weightings: list[Any]) -> None:
        self._class = graph.to_undirected_class() if graph.is_directed() else type(graph)
        self._given_class = type(graph)
        self._attributes = dict(graph.graph)
        self._nodes = [(node, dict(data)) for node, data in graph.nodes(data=True)]
        edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
        self._edges: list[tuple[Any, ...]] = [(*ends, dict(data)) for *ends, data in edges]
        self._names = [each if isinstance(each, str) else None for each in weightings]
        places = {node: place for place, node in enumerate(graph)}
        ends = numbered((end for edge in self._edges for end in edge[:2]), places).reshape(-1, 2)
        weights = np.array([self._weights(each, f"weights[{at}]") for at, each in enumerate(weightings)])
        remarks = [remark for name in self._names if name is not None for remark in self._remark_on_lack(name)]
        self.listing = Listing(list(graph), ends, weights, graph.is_directed(), remarks)

    def rebuilt(self, selection: Selection) -> networkx.Graph[Any]:
        import networkx

        graph = self._class()
        is_sparsifier = selection.multipliers is not None
        if is_sparsifier and selection.has_parallels and not graph.is_multigraph():
            graph = networkx.MultiGraph()
        graph.graph.update(self._attributes)
        graph.add_nodes_from(self._nodes)
        for at, index in enumerate(selection.edges):
            *ends, data = self._edges[index]
            if is_sparsifier or selection.is_merged:
                data = data | self._weight_attributes(selection.weights[:, at].tolist(), data)
            if selection.multipliers is not None:
                data["multiplier"] = float(selection.multipliers[at])
            # The arcs of a directed multigraph may share a key, and then the later one gets a new key.
            graph.add_edges_from([(*(ends[:2] if graph.has_edge(*ends) else ends), data)])
        return graph

    def part(self, edges: Indices) -> networkx.Graph[Any]:
        graph = self._given_class()
        graph.graph.update(self._attributes)
        graph.add_nodes_from(self._nodes)
        graph.add_edges_from(self._edges[index] for index in edges)
        return graph

    def attribute(self, name: str) -> list[Any] | None:
        return [edge[-1].get(name) for edge in self._edges] if any(name in edge[-1] for edge in self._edges) else None

    def has_keys(self) -> bool:
        return len(self._edges[0]) == 4

    def with_key(self, edges: list[int], named: tuple[Any, ...]) -> list[int]:
        """Which of a pair's `edges` is `named` by `(u, v, key)`. Opposite arcs may share a key."""
        if self.listing.is_directed:
            return [edge for edge in edges if self._edges[edge][:3] == named]
        return [edge for edge in edges if self._edges[edge][2] == named[2]]

    def _weight_attributes(self, weights: list[float], data: dict[str, Any]) -> dict[str, Any]:
        attributes: dict[str, Any] = {
            name: weight
            for name, weight in zip(self._names, weights, strict=True)
            if name is not None and (weight or data.get(name) is not None)
        }
        if None in self._names:
            attributes |= {"weight": weights[0]} if len(weights) == 1 else {"weights": weights}
        return attributes

    def _weights(self, weighting: Any, place: str) -> Weights:
        if isinstance(weighting, str):
            values = [data.get(weighting) for *_, data in self._edges]
            if values and all(value is None for value in values):
                raise InputError("missing_field", f"no edge has the attribute {weighting!r}", place)
            weighting = [0 if value is None else value for value in values]
        elif callable(weighting):
            weighting = [weighting(u, v, data) for u, v, *_, data in self._edges]
        return checked_weights(weighting, len(self._edges), place, lambda index: self._edges[index][:-1])

    def _remark_on_lack(self, name: str) -> list[str]:
        """NetworkX itself would give these edges the weight 1."""
        lacking = [edge[:-1] for edge in self._edges if edge[-1].get(name) is None]
        return [on_lack(f"the attribute {name!r}", len(lacking), len(self._edges), lacking[0])] if lacking else []
