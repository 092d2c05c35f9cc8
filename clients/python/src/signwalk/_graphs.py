"""NetworkX graphs to problems, and results back to graphs."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import numeric
from ._errors import InputError
from ._results import Document, Sparsifier, ThinTree, read_sparsifier, read_tree

if TYPE_CHECKING:
    import networkx

Weighting = str | Callable[[Any, Any, dict[str, Any]], float] | ArrayLike


class Snapshot:
    """A graph as it was when submitted, so that later changes to it cannot spoil the answer."""

    def __init__(self, graph: networkx.Graph[Any]) -> None:
        _check(graph)
        self._class, self._attributes = type(graph), dict(graph.graph)
        self._nodes = [(node, dict(data)) for node, data in graph.nodes(data=True)]
        edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
        self._edges = [(*ends, dict(data)) for *ends, data in edges]
        self._named: dict[str, Any] = {}
        self._unnamed: list[Any] = []

    def problem(self, weights: Weighting | Iterable[Weighting] | None) -> Document:
        # Where JSON can carry the nodes themselves, the service's messages name them.
        plain = all(_is_plain(node) for node, _ in self._nodes)
        place_of = {node: place for place, (node, _) in enumerate(self._nodes)}
        names = [node if plain else place for node, place in place_of.items()]
        edges = [[names[place_of[u]], names[place_of[v]]] for u, v, *_ in self._edges]
        listed = _listed(weights)
        weightings = [self._weights(each, f"weights[{at}]") for at, each in enumerate(listed)]
        self._named = {each: values for each, values in zip(listed, weightings, strict=True) if isinstance(each, str)}
        if not all(isinstance(each, str) for each in listed):
            self._unnamed = weightings
        return {"kind": "graph", "edges": edges, "weightings": weightings}

    def read(self, job_id: str, document: Document) -> ThinTree:
        return read_tree(job_id, document, self._with_edges(self._edges[index] for index in document["tree"]))

    def read_sparsifier(self, job_id: str, document: Document) -> Sparsifier:
        def scaled(index: int, multiplier: float) -> tuple[Any, ...]:
            *ends, data = self._edges[index]
            weights: dict[str, Any] = {name: multiplier * float(values[index]) for name, values in self._named.items()}
            if listed := [multiplier * float(values[index]) for values in self._unnamed]:
                weights |= {"weight": listed[0]} if len(listed) == 1 else {"weights": listed}
            return *ends, data | weights | {"multiplier": multiplier}

        edges = map(scaled, document["kept"], document["multipliers"])
        return read_sparsifier(job_id, document, self._with_edges(edges))

    def _with_edges(self, edges: Iterable[Any]) -> networkx.Graph[Any]:
        graph = self._class()
        graph.graph.update(self._attributes)
        graph.add_nodes_from(self._nodes)
        graph.add_edges_from(edges)
        return graph

    def _weights(self, weighting: Any, place: str) -> Any:
        if isinstance(weighting, str):
            for u, v, *_, data in self._edges:
                if weighting not in data:
                    raise InputError("missing_field", f"the edge {(u, v)!r} has no attribute {weighting!r}", place)
            weighting = [data[weighting] for *_, data in self._edges]
        elif callable(weighting):
            weighting = [weighting(u, v, data) for u, v, *_, data in self._edges]
        values = numeric(weighting, place)
        if values.shape != (len(self._edges),):
            raise InputError("ragged", f"{place} has the shape {values.shape} for {len(self._edges)} edges", place)
        if np.iscomplexobj(values):
            raise InputError("wrong_type", f"{place} must be real", place)
        if (bad := np.flatnonzero(values <= 0)).size:
            message = f"{place} must be positive, but is {values[bad[0]]} on the edge {self._edges[bad[0]][:-1]!r}"
            raise InputError("weight_not_positive", message, place)
        return values.astype(float)


def read_without_graph(problem: Document, job_id: str, document: Document) -> ThinTree | Sparsifier:
    """For a graph known only as JSON. An edge's attribute `weights` has a number for each weighting."""
    import networkx

    weightings = problem.get("weightings") or [[1] * len(problem["edges"])]
    if "tree" in document:
        tree = networkx.Graph()
        for index in document["tree"]:
            tree.add_edge(*problem["edges"][index], weights=[weighting[index] for weighting in weightings])
        return read_tree(job_id, document, tree)
    has_parallels = len({frozenset(problem["edges"][index]) for index in document["kept"]}) < len(document["kept"])
    graph = networkx.MultiGraph() if has_parallels else networkx.Graph()
    for index, multiplier in zip(document["kept"], document["multipliers"], strict=True):
        weights = [multiplier * weighting[index] for weighting in weightings]
        graph.add_edge(*problem["edges"][index], weights=weights, multiplier=multiplier)
    return read_sparsifier(job_id, document, graph)


def _check(graph: networkx.Graph[Any]) -> None:
    import networkx

    if not isinstance(graph, networkx.Graph):
        raise InputError(
            "wrong_type",
            f"graph must be a NetworkX graph or an adjacency matrix, not a {type(graph).__name__}",
            "graph",
        )
    if graph.is_directed():
        raise InputError("wrong_type", "graph is directed; pass graph.to_undirected()", "graph")
    # The service sees only edges, so it would miss a node that has none.
    largest: set[Any] = max(networkx.connected_components(graph), key=len, default=set())
    if outside := [node for node in graph if node not in largest]:
        shown = ", ".join(map(repr, outside[:5])) + (f" and {len(outside) - 5} more" if len(outside) > 5 else "")
        message = f"graph is not connected; outside its largest component: {shown}"
        raise InputError("disconnected_graph", message, "graph")


def _is_plain(node: object) -> bool:
    return (type(node) is str and node.isprintable()) or (type(node) is int and abs(node) < 2**53)


def _listed(weights: Any) -> list[Any]:
    if weights is None:
        return [lambda u, v, data: data.get("weight", 1)]
    if isinstance(weights, str) or callable(weights):
        return [weights]
    listed = list(weights)
    return [listed] if listed and isinstance(listed[0], int | float | np.number) else listed
