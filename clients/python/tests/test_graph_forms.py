"""Trees and sparsifiers of an edge_index, a frame and an igraph graph."""

import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from graph_forms import FORMS, ORDER, edge_index, matrix_of, random_weights, relative_spectrum

from signwalk import InputError, SignwalkWarning


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
def test_every_form_comes_back_with_the_value_that_is_claimed(client, rng, form):
    whole = random_weights(rng)
    given = FORMS[form](whole)
    tree = client.thin_tree(given, effort="fast")
    found = client.sparsify(given, keep=30, effort="fast")
    assert type(tree.tree) is type(found.graph) is type(given)
    thin, kept = matrix_of(tree.tree, form), matrix_of(found.graph, form)
    assert nx.is_tree(nx.from_numpy_array(thin)) and (thin == whole * (thin > 0)).all()
    assert tree.thinness == pytest.approx(relative_spectrum(thin, whole).max())
    assert np.count_nonzero(kept) == 2 * len(found.kept) <= 60
    assert found.error == pytest.approx(abs(relative_spectrum(kept, whole) - 1).max())
    assert (matrix_of(given, form) == whole).all()


def test_an_edge_index_keeps_its_numbers_and_types(client):
    index = 1000 * np.array(nx.complete_graph(8).to_directed().edges, np.int32).T
    tree = client.thin_tree(index, effort="fast").tree
    assert tree.dtype == np.int32 and tree.shape == (2, 14) and set(tree[0]) == set(index[0])
    kept, weights = client.sparsify(index, keep=16, effort="fast").graph
    assert kept.shape == (2, len(weights))
    by_column = np.stack([1 + index.sum(0), 1 + index.max(0)], axis=1).astype(np.float32)
    kept, weights = client.sparsify(index, weights=by_column, keep=20, effort="fast").graph
    assert weights.dtype == np.float32
    assert weights[:, 0] / (1 + kept.sum(0)) == pytest.approx(weights[:, 1] / (1 + kept.max(0)))


def test_only_a_true_repeat_in_an_edge_index_brings_a_warning(where, recwarn):
    index = np.array(nx.complete_graph(5).to_directed().edges).T
    assert where.split_edges(index, effort="fast").sizes.sum() == 10 and not recwarn
    with pytest.warns(SignwalkWarning, match="repeat an earlier pair"):
        where.split_edges(np.hstack([index, index[:, :1]]), effort="fast")


@pytest.mark.filterwarnings("ignore::signwalk.SignwalkWarning")
def test_two_by_two_is_an_adjacency_matrix_unless_it_is_paired_with_weights(client):
    square = np.array([[0, 1], [1, 2]])
    assert client.thin_tree(square).edges == client.thin_tree((square, square)).edges == [(0, 1)]
    assert client.thin_tree((square, [1, 1])).edges == [(0, 1), (1, 2)]


@pytest.mark.filterwarnings("ignore::signwalk.SignwalkWarning")
def test_a_pair_is_two_graphs_unless_the_second_holds_weights(client):
    index = np.array([[0, 1, 2], [1, 2, 3]])
    assert len(client.thin_tree((index, index + 3)).edges) == 6
    assert len(client.thin_tree((1 - np.eye(2), nx.path_graph(3))).edges) == 2
    tree, weights = client.thin_tree((index, index + 3.0)).tree
    assert (tree == index).all() and (weights == index + 3).all()


class Tensor:
    """As much of PyTorch's as the client uses."""

    def __init__(self, array):
        self.array, self.ndim, self.shape = array, array.ndim, array.shape

    def new_tensor(self, data):
        return Tensor(np.array(data, self.array.dtype))

    def new_empty(self, size):
        return Tensor(np.empty(size, self.array.dtype))

    def is_floating_point(self):
        return self.array.dtype.kind == "f"

    def float(self):
        return Tensor(self.array.astype(np.float32))

    def double(self):
        return Tensor(self.array.astype(np.float64))

    def detach(self):
        return self

    def cpu(self):
        return self

    def numpy(self):
        return self.array


def test_tensors_come_back_as_tensors(client, rng):
    index, weights = edge_index(random_weights(rng))
    plain = client.sparsify(index, keep=30, effort="fast").graph
    kept, new = client.sparsify(Tensor(index), keep=30, effort="fast").graph
    assert (kept.array == plain[0]).all() and new.array == pytest.approx(plain[1]) and new.array.dtype == np.float32
    answer = client.split_edges((Tensor(index), Tensor(weights).float()), effort="fast")
    assert (answer[1][1].array == weights.astype(np.float32)[answer.assignment == 1]).all()


@pytest.mark.parametrize("library", [pd, pl])
def test_a_frame_keeps_its_other_columns(client, library):
    u, v = map(list, zip(*nx.complete_graph("abcdefgh").edges, strict=True))
    frame = library.DataFrame({"id": range(28), "a": u, "b": v, "km": range(1, 29), "toll": [2.0] * 28})
    for keywords in {"columns": ["a", "b", "km"]}, {"columns": ["a", "b"], "weights": "km"}:
        found = client.sparsify(frame, keep=18, effort="fast", **keywords)
        assert list(found.graph.columns) == [*frame.columns, "multiplier"] and set(found.graph["toll"]) == {2}
        assert found.graph["id"].to_list() == found.kept.tolist()
        assert found.graph["km"].to_numpy() == pytest.approx((found.kept + 1) * found.multipliers)
    found = client.sparsify(frame, keep=18, columns=["a", "b"], weights=["toll", lambda u, v, row: row["km"]])
    assert found.graph["weight_1"].to_numpy() == pytest.approx((found.kept + 1) * found.multipliers)


@pytest.mark.filterwarnings("ignore::signwalk.SignwalkWarning")
@pytest.mark.parametrize("headings", [["From", "To", "n"], ["n", "src", "dst"]])
def test_a_square_frame_with_named_ends_holds_edges(client, headings):
    frame = pd.DataFrame([[0, 1, 2], [1, 2, 3], [2, 3, 4]], columns=headings)
    assert client.thin_tree(frame).tree.equals(frame)


def test_an_adjacency_frame_is_matched_by_its_labels_and_keeps_them(client, rng):
    whole, labels = random_weights(rng), list("abcdefghijkl")
    frame = pd.DataFrame(whole, pd.Index(labels, name="site"), labels)[labels[::-1]]
    answer = client.thin_tree(frame, effort="fast")
    assert answer.tree.index.name == "site" and answer.tree.columns.equals(frame.columns)
    assert nx.utils.edges_equal(nx.from_pandas_adjacency(answer.tree).edges, answer.edges)
    assert answer.thinness == pytest.approx(relative_spectrum(answer.tree[labels].to_numpy(), whole).max())
    assert client.thin_tree(pl.DataFrame(whole, labels, orient="row"), effort="fast").tree.columns == labels
    assert len(client.thin_tree([frame, whole], effort="fast").edges) == ORDER - 1


@pytest.mark.filterwarnings("ignore::signwalk.SignwalkWarning")
def test_an_igraph_graph_keeps_its_attributes(client):
    graph = igraph.Graph.Full(8).as_directed("acyclic")
    graph.add_vertex()
    graph["title"], graph.vs["name"], graph.es["id"], graph.es["km"] = (
        "roads",
        list("abcdefghi"),
        range(28),
        range(1, 29),
    )
    found = client.sparsify(graph, keep=18, weights="km", effort="fast")
    kept = found.graph
    assert kept["title"] == "roads" and kept.vs["name"] == graph.vs["name"] and not kept.is_directed()
    assert kept.get_edgelist() == [graph.es[edge].tuple for edge in kept.es["id"]]
    assert kept.es["km"] == pytest.approx((found.kept + 1) * found.multipliers)
    assert set(sum(client.thin_tree(graph, effort="fast").edges, ())) == set("abcdefgh")
    assert all(part.is_directed() and part.vcount() == 9 for part in client.split_edges(graph, effort="fast"))


PATH = np.array([[0, 1, 2], [1, 2, 3]])
ROADS = pd.DataFrame({"from": list("abcd"), "to": list("bcde"), "km": [1, 2, -3, 4]})


@pytest.mark.parametrize(
    ("graph", "keywords", "message"),
    [
        (PATH / 2, {}, "numbers of nodes"),
        (PATH[:, :0], {}, "empty"),
        (PATH, {"weights": [1, 2]}, "for 3 edges"),
        (PATH, {"weights": "km"}, "are numbers"),
        ((PATH, np.ones(3)), {"weights": np.ones(3)}, "has its weights already"),
        (PATH, {"columns": [0, 1]}, "a frame of edges"),
        (ROADS, {"weights": "km"}, r"column 'km' must be positive.* \('c', 'd'\)"),
        (ROADS, {"weights": "miles"}, "no column 'miles'; they have 'from'"),
        (ROADS, {"columns": ["from", "too"]}, "names 'too'"),
        (ROADS.replace("e", None), {}, "needs a node in every row of 'to'"),
        (pd.crosstab(ROADS["from"][:3], ROADS["to"])[["b", "c"]], {}, "reindex"),
        (pd.DataFrame(1 - np.eye(3), list("abc"), list("abc")).reset_index(), {}, "make it the index"),
        (pl.DataFrame({"u": [0], "v": [1]}).lazy(), {}, "collect"),
        (igraph.Graph.Ring(4), {"weights": "km"}, "no attribute 'km'"),
        (igraph.Graph(3), {}, "empty"),
    ],
)
def test_a_bad_graph_is_refused_in_its_own_terms(client, graph, keywords, message):
    with pytest.raises(InputError, match=message):
        client.thin_tree(graph, **keywords)


@pytest.mark.usefixtures("program")
def test_an_edge_index_needs_none_of_the_optional_libraries():
    script = (
        "import sys\n"
        "sys.modules.update(dict.fromkeys(['pandas', 'polars', 'torch']))\n"
        "import numpy, signwalk\n"
        "print(len(signwalk.split_edges(numpy.array(numpy.triu_indices(5, 1)), effort='fast').parts))\n"
        "assert not {'networkx', 'igraph'} & set(sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b"2"
