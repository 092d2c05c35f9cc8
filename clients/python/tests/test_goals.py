"""Asking for an error, and for edges that must stay."""

import igraph
import networkx as nx
import numpy as np
import pytest
from graph_forms import FORMS, matrix_of, random_weights, relative_spectrum
from scipy import linalg, sparse

from signwalk import InputError

pytestmark = pytest.mark.filterwarnings("ignore::signwalk.SignwalkWarning")
STAR = [(0, node) for node in range(1, 8)]


def marked_graph():
    graph = nx.complete_graph(10)
    nx.set_edge_attributes(graph, dict.fromkeys(STAR, True) | {(1, 2): "no", (1, 3): 0}, "trunk")
    return graph


def test_an_error_is_met_with_fewer_edges_the_larger_it_is(where):
    whole, counts = 1 - np.eye(16), []
    for error in 0, 0.3, 0.6:
        found = where.sparsify(whole, error=error, effort="fast")
        assert abs(relative_spectrum(found.graph, whole) - 1).max() <= error + 1e-9 and found.upper_bound <= error
        counts.append(len(found.kept))
    assert 120 == counts[0] > counts[1] > counts[2]


def test_vectors_and_factors_take_an_error(where, rng):
    vectors = rng.normal(size=(80, 4))
    for given in {"array": vectors}, {"factors": vectors[:, None]}:
        found = where.sparsify(**given, error=np.float32(0.25), effort="fast")
        kept = vectors[found.kept]
        assert abs(linalg.eigvalsh(kept.T * found.multipliers @ kept, vectors.T @ vectors) - 1).max() <= 0.25
        assert len(kept) < 30
    assert len(where.sparsify(array=vectors, error=0, effort="fast").kept) == 80


def test_a_file_takes_an_error_and_a_column_of_marks(where, tmp_path):
    lines = [f"{u},{v},{'x' if (u, v) in STAR else ''}" for u, v in nx.complete_graph(10).edges]
    path = tmp_path / "roads.csv"
    path.write_text("\n".join(["from,to,trunk", *lines]))
    kept = where.sparsify(path, error=0.6, must_keep="trunk", effort="fast").graph
    assert set(STAR) < set(kept.edges) and len(kept.edges) < 45
    assert abs(relative_spectrum(nx.to_numpy_array(kept), 1 - np.eye(10)) - 1).max() <= 0.6
    assert set(STAR) < set(where.thin_tree(path, must_keep=3, effort="fast").edges)
    with pytest.raises(InputError, match="must name a column"):
        where.thin_tree(path, must_keep=STAR)


@pytest.mark.parametrize("form", FORMS)
def test_pairs_stay_in_every_form_and_either_direction(client, rng, form):
    whole = random_weights(rng)
    star = [(node, 0) for node in np.flatnonzero(whole[0])]
    tree = client.thin_tree(FORMS[form](whole), must_keep=star, effort="fast").tree
    kept = client.sparsify(FORMS[form](whole), keep=20, must_keep=star, effort="fast").graph
    for answer in tree, kept:
        assert ((matrix_of(answer, form)[0] > 0) == (whole[0] > 0)).all()


def test_every_way_to_name_the_edges_names_the_same(client):
    graph = marked_graph()
    mask = [edge in STAR for edge in graph.edges]
    frame, index = nx.to_pandas_edgelist(graph), np.array(graph.edges).T
    cells = nx.to_numpy_array(graph.edge_subgraph(STAR).copy(), dtype=bool)
    named = igraph.Graph.from_networkx(graph)
    named.vs["name"] = list("abcdefghij")
    for given, ways in [
        (graph, ["trunk", mask, np.array(STAR), set(STAR), iter(STAR), nx.Graph(STAR)]),
        (frame, ["trunk", frame["trunk"].eq(True), frame.loc[mask, ["source", "target"]]]),
        (named, ["trunk", STAR, [("a", name) for name in "bcdefgh"]]),
        (index, [np.array(mask), index[:, mask]]),
        (1 - np.eye(10), [np.pad(cells, (0, 2)), sparse.csr_array(np.pad(cells, (0, 2)))]),
        ([nx.path_graph(10), graph], ["trunk", STAR]),
    ]:
        for must_keep in ways:
            job = client.submit.thin_tree(given, must_keep=must_keep, effort="fast")
            problem = client._transport.request("GET", f"/v1/jobs/{job.id}/input")["problem"]
            star = [("a", name) for name in "bcdefgh"] if given is named else STAR
            assert sorted(tuple(problem["edges"][edge]) for edge in problem["must_keep"]) == star


def test_a_pair_stands_for_its_parallel_edges_and_a_key_for_one(client):
    graph = nx.MultiGraph(nx.complete_graph(6))
    graph.add_edge(0, 1, "lane", weight=1e-3)
    assert set(client.sparsify(graph, keep=8, must_keep=[(1, 0)], effort="fast").graph[0][1]) == {0, "lane"}
    assert set(client.thin_tree(graph, must_keep=[(1, 0)], effort="fast").tree[0][1]) == {0}
    assert set(client.thin_tree(graph, must_keep=[(1, 0, "lane")], effort="fast").tree[0][1]) == {"lane"}


def test_a_mask_may_mark_both_directions_of_an_edge(client):
    index = np.array(nx.complete_graph(8).to_directed().edges).T
    tree = client.thin_tree(index, must_keep=(index == 5).any(0), effort="fast").tree
    assert tree.shape == (2, 14) and (tree == 5).any(0).all()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "exactly one of keep, error"),
        ({"keep": 20, "error": 0.3}, "exactly one of keep, error"),
        ({"error": 30}, "under 1"),
        ({"error": float("nan")}, "under 1"),
        ({"keep": 20, "must_keep": "trunks"}, "no such attribute"),
        ({"keep": 20, "must_keep": "km"}, "holds 7"),
        ({"keep": 20, "must_keep": [True, False]}, "2 booleans for 44 edges"),
        ({"keep": 20, "must_keep": (0, 1)}, r"must_keep\[0\] is 0"),
        ({"keep": 20, "must_keep": [(0, "1")]}, "no node '1'"),
        ({"keep": 20, "must_keep": [(8, 9)]}, "is no edge"),
        ({"keep": 20, "must_keep": [(8, 8)]}, "self-loop"),
        ({"keep": 10, "must_keep": list(nx.complete_graph(6).edges)}, "15"),
    ],
)
def test_a_refusal_gives_its_cause(client, keywords, message):
    graph = marked_graph()
    graph.remove_edge(8, 9)
    graph.edges[0, 1]["km"] = 7
    with pytest.raises(InputError, match=message):
        client.sparsify(graph, **keywords)


def test_a_tree_cannot_keep_a_cycle_and_vectors_have_no_edges(where):
    with pytest.raises(InputError, match="cycle of 3 edges"):
        where.thin_tree(nx.complete_graph("abcd"), must_keep=[("a", "b"), ("b", "c"), ("c", "a")])
    with pytest.raises(InputError, match="must_keep applies only to a graph"):
        where.sparsify(array=np.eye(3), keep=2, must_keep=[True] * 3)
