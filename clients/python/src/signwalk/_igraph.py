"""igraph's graphs, and answers back as such graphs."""

import sys
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ._edge_columns import EdgeColumns, changed_columns
from ._listing import Indices, Listing, Selection


def is_igraph(graph: object) -> bool:
    # igraph is optional, and whoever has one of its graphs has imported it.
    return "igraph" in sys.modules and isinstance(graph, sys.modules["igraph"].Graph)


class Igraph:
    """The nodes are the vertices' names if each has its own, and otherwise their indices."""

    def __init__(self, graph: Any, weights: Any) -> None:
        self._graph = graph.copy()
        nodes, ends = _nodes(graph), np.array(graph.get_edgelist(), np.intp).reshape(-1, 2)
        columns = EdgeColumns(graph.es.attributes(), graph.es.get_attribute_values, nodes, ends, "attribute")
        self._names, numbers, remarks = columns.weightings(weights)
        self.listing = Listing(nodes, ends, numbers, graph.is_directed(), remarks)

    def rebuilt(self, selection: Selection) -> Any:
        graph = self.part(selection.edges)
        for name, values in changed_columns(self._names, selection).items():
            graph.es[name] = values.tolist()
        graph.to_undirected(mode="each")
        return graph

    def part(self, edges: Indices) -> Any:
        graph = self._graph.copy()
        graph.delete_edges(np.delete(np.arange(graph.ecount()), edges).tolist())
        return graph

    def attribute(self, name: str) -> list[Any] | None:
        return self._graph.es[name] if name in self._graph.es.attributes() else None


def _nodes(graph: Any) -> Sequence[Hashable]:
    names = graph.vs["name"] if "name" in graph.vs.attributes() else [None]
    are_usable = all(name is not None and isinstance(name, Hashable) for name in names)
    return names if are_usable and len(set(names)) == len(names) else range(graph.vcount())
