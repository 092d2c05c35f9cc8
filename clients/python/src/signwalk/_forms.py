"""Which form a graph is in."""

from typing import Any

from ._adjacency import Adjacency, is_matrix
from ._edge_index import EdgeIndex, is_edge_index
from ._edge_lists import EdgeList
from ._errors import InputError
from ._frames import is_frame
from ._graph_frames import AdjacencyFrame, EdgeFrame, is_edge_frame
from ._igraph import Igraph, is_igraph
from ._listing import Form
from ._networkx import Snapshot, is_networkx, listed_weightings


def is_several(graph: Any) -> bool:
    """Whether it is a list of graphs, and not of edges."""
    return (
        isinstance(graph, list | tuple)
        and bool(graph)
        and not is_edge_index(graph)
        and all(map(_is_whole_graph, graph))
    )


def is_graph_object(graph: object) -> bool:
    return is_networkx(graph) or is_igraph(graph)


def is_adjacency(form: Form) -> bool:
    return isinstance(form, Adjacency | AdjacencyFrame)


def forms_of(given: dict[str, Any], weights: Any, columns: Any, lists_loops: bool) -> list[Form]:
    """The form of each graph, which is `given` under the place that messages call it by.

    With `lists_loops`, the diagonal of a matrix counts among its edges.
    """
    # It is read once for each graph.
    weights = list(weights) if hasattr(weights, "__next__") else weights
    # Beside a plain matrix, a frame's rows are matched by position.
    by_label = all(is_frame(graph) or not is_matrix(graph) for graph in given.values())
    return [_form(graph, place, weights, columns, by_label, lists_loops) for place, graph in given.items()]


def _is_whole_graph(graph: object) -> bool:
    return is_matrix(graph) or is_graph_object(graph) or is_frame(graph) or is_edge_index(graph)


def _form(graph: Any, place: str, weights: Any, columns: Any, by_label: bool, lists_loops: bool) -> Form:
    if is_edge_frame(graph) or (is_frame(graph) and columns is not None):
        return EdgeFrame(graph, weights, columns, place)
    if columns is not None:
        raise InputError("invalid_option", "columns applies only to a graph file or a frame of edges", "columns")
    if is_edge_index(graph):
        return EdgeIndex(graph, weights, place)
    if is_networkx(graph):
        return Snapshot(graph, listed_weightings(weights))
    if is_igraph(graph):
        return Igraph(graph, weights)
    if not (is_matrix(graph) or is_frame(graph) or isinstance(graph, list | tuple)):
        forms = "a NetworkX graph, an igraph graph, an adjacency matrix, an edge_index, a frame or list of edges"
        advice = "; pass its edge_index" if hasattr(graph, "edge_index") else ""
        message = f"graph must be {forms}, or a file's path, not a {type(graph).__name__}{advice}"
        raise InputError("wrong_type", message, "graph")
    if weights is not None:
        suited = "a NetworkX graph, an igraph graph, a frame of edges or an edge_index"
        own = "a list of edges" if isinstance(graph, list | tuple) else "read as an adjacency matrix"
        raise InputError("invalid_option", f"weights applies only to {suited}, and {place} is {own}", "weights")
    if is_frame(graph):
        return AdjacencyFrame(graph, place, by_label, lists_loops)
    return Adjacency(graph, place, lists_loops) if is_matrix(graph) else EdgeList(graph)
