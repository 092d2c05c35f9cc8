"""Graphs that are disconnected or directed, that repeat pairs, or whose weightings have different edges."""

import networkx as nx
import numpy as np
import pytest
from graph_forms import relative_spectrum
from scipy import linalg, sparse

from signwalk import InputError

pytestmark = pytest.mark.filterwarnings("ignore::signwalk.SignwalkWarning")


def as_matrix(graph, order, column=0):
    """The symmetric adjacency matrix of any form, with parallel edges and opposite arcs added up."""
    if isinstance(graph, nx.Graph):
        graph = list(graph.edges(data="weight", default=1))
    if not isinstance(graph, list):
        return sparse.csr_array(graph).toarray()
    matrix = np.zeros((order, order))
    for u, v, *weights in graph:
        matrix[u, v] += (weights or [1])[column]
    return matrix + matrix.T


def check_both_answers(client, given, whole, keep, **keywords):
    """Each answer's value must be that of what comes back, against the matrix of the `whole` graph."""
    tree = client.thin_tree(given, effort="fast", **keywords)
    assert tree.thinness == pytest.approx(relative_spectrum(as_matrix(tree.tree, len(whole)), whole).max())
    found = client.sparsify(given, keep=keep, effort="fast", **keywords)
    spectrum = relative_spectrum(as_matrix(found.graph, len(whole)), whole)
    assert found.error == pytest.approx(abs(spectrum - 1).max(), abs=1e-6)
    return tree, found


def arcs_of(matrix):
    return [(int(u), int(v), float(matrix[u, v])) for u, v in zip(*matrix.nonzero(), strict=True)]


@pytest.fixture
def arcs(rng):
    """Every pair of seven vertices, both ways, with different weights."""
    return rng.uniform(1, 3, (7, 7)) * (1 - np.eye(7))


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_matrix, nx.from_numpy_array])
def test_a_disconnected_graph_gets_a_forest_with_all_its_nodes(client, arcs, form):
    whole = linalg.block_diag(arcs + arcs.T, [[0]], 1 - np.eye(6), [[0]])
    tree, found = check_both_answers(client, form(whole), whole, keep=24)
    assert tree.components == found.components == 4 and "forest of 11 edges in 4 components" in repr(tree)
    assert type(tree.tree) is type(found.graph) is type(form(whole)) and np.shape(tree.tree)[0] == 15
    again = client.job(tree.job_id).result()
    assert nx.number_connected_components(again.tree) == 4 and again.edges == tree.edges


def test_a_list_of_edges_comes_back_as_one(client):
    edges = [*nx.complete_graph("abcd").edges, (("x", 1), None)]
    answer = client.thin_tree(edges, effort="fast")
    assert answer.components == 2 and answer.tree == answer.edges and set(answer.tree) < set(edges)
    weighted = [(u, v, 1 + u, u * v % 3) for u, v in nx.complete_graph(8).edges]
    found = client.sparsify(weighted, keep=20, effort="fast")
    spectra = [relative_spectrum(as_matrix(found.graph, 8, at), as_matrix(weighted, 8, at)) for at in (0, 1)]
    assert found.error == pytest.approx(abs(np.concatenate(spectra) - 1).max())


@pytest.mark.parametrize("repeats", [None, "separate", "once", "add"])
@pytest.mark.parametrize(
    "form",
    [
        np.asarray,
        sparse.coo_array,
        arcs_of,
        lambda arcs: nx.from_numpy_array(arcs, create_using=nx.DiGraph),
        lambda arcs: nx.from_numpy_array(arcs, create_using=nx.MultiDiGraph),
    ],
)
def test_opposite_arcs_follow_repeats(client, arcs, form, repeats):
    whole = np.maximum(arcs, arcs.T) if repeats == "once" else arcs + arcs.T
    tree, found = check_both_answers(
        client, form(arcs), whole, 16 if repeats in ("once", "add") else 34, repeats=repeats
    )
    assert any("directions were dropped" in warning for warning in tree.warnings) == (form is not arcs_of)
    assert not isinstance(found.graph, nx.DiGraph)
    by_id = [(u, v, weight) for u, v, [weight] in client.job(found.job_id).result().graph.edges(data="weights")]
    assert as_matrix(by_id, 7) == pytest.approx(as_matrix(found.graph, 7))


def test_a_digraph_with_every_edge_both_ways_counts_each_once_but_a_list_does_not(client):
    directed = nx.complete_graph(8).to_directed()
    tree, found = check_both_answers(client, directed, 1 - np.eye(8), keep=0.5)
    assert type(found.graph) is nx.Graph and len(found.kept) <= 14
    assert any("each pair counts once" in warning for warning in tree.warnings)
    assert all(data == {} for *_, data in tree.tree.edges(data=True))
    check_both_answers(client, list(directed.edges), 2 - 2 * np.eye(8), keep=0.5)
    directed.edges[0, 1]["weight"] = 2
    check_both_answers(client, directed, as_matrix(directed, 8), keep=0.5)


def test_a_merged_pair_has_the_attributes_of_its_first_edge_with_a_weight(client):
    graph = nx.MultiGraph([("a", "b", {"km": km, "name": name}) for km, name in [(0, "shut"), (2, "old"), (3, "new")]])
    tree = client.thin_tree(graph, "km", repeats="add").tree
    assert list(tree.edges(keys=True, data=True)) == [("a", "b", 1, {"km": 5, "name": "old"})]
    with pytest.raises(InputError, match="'separate', 'once' or 'add'"):
        client.thin_tree(graph, repeats="sum")


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, nx.from_numpy_array])
def test_several_graphs_are_weightings_on_the_union_of_their_edges(client, rng, form):
    uppers = [np.triu(rng.uniform(1, 2, (10, 10)) * (rng.random((10, 10)) < 0.7), 1) for _ in range(2)]
    wholes = [upper + upper.T for upper in uppers]
    tree = client.thin_tree([form(whole) for whole in wholes], effort="fast")
    assert nx.is_tree(nx.Graph(tree.edges)) and len(tree.edges) == 9
    spectra = [relative_spectrum(as_matrix(part, 10), whole) for part, whole in zip(tree.tree, wholes, strict=True)]
    assert tree.thinness_by_weighting == pytest.approx([spectrum.max() for spectrum in spectra])
    found = client.sparsify([form(whole) for whole in wholes], keep=30, effort="fast")
    spectra = [relative_spectrum(as_matrix(part, 10), whole) for part, whole in zip(found.graph, wholes, strict=True)]
    assert found.error == pytest.approx(abs(np.concatenate(spectra) - 1).max())


def test_several_graphs_are_matched_by_their_nodes_in_any_order(client):
    day, night = nx.Graph([("a", "b"), ("b", "c")]), nx.DiGraph([("d", "c"), ("c", "b"), ("b", "c")])
    answer = client.thin_tree([day, night], repeats="add")
    assert answer.edges == [("a", "b"), ("b", "c"), ("d", "c")]
    assert nx.utils.graphs_equal(answer.tree[0], day)
    assert nx.utils.edges_equal(answer.tree[1].edges(data="weight"), [("d", "c", 1), ("b", "c", 2)])


def test_an_edge_without_a_named_attribute_is_absent_from_that_weighting(client):
    graph = nx.complete_graph(8)
    for u, v, data in graph.edges(data=True):
        data.update({"road": 1 + u} | ({"rail": v} if u > 2 else {}))
    found = client.sparsify(graph, keep=20, weights=["road", "rail"], effort="fast")
    assert any("'rail' is missing on 18 of the 28 edges" in warning for warning in found.warnings)
    assert all(("rail" in data) == (u > 2) for u, _, data in found.graph.edges(data=True))
    for name, error in zip(["road", "rail"], found.document["error_by_weighting"], strict=True):
        part, whole = (as_matrix(list(each.edges(data=name, default=0)), 8) for each in (found.graph, graph))
        assert error == pytest.approx(abs(relative_spectrum(part, whole) - 1).max(), abs=1e-6)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize(("surplus", "remark"), [(0, "is a Laplacian"), (0.5, "of up to 0.5, was ignored")])
def test_a_laplacian_is_read_as_its_graph(client, arcs, form, surplus, remark):
    whole = arcs + arcs.T
    tree, _ = check_both_answers(client, form(np.diag(whole.sum(1) + surplus) - whole), whole, keep=14)
    assert any(remark in warning for warning in tree.warnings)


def test_rounding_does_not_make_a_matrix_directed(client, arcs):
    whole = (arcs + arcs.T) * (1 + 1e-7 * np.tri(7))
    assert client.thin_tree(whole, effort="fast").warnings == []
