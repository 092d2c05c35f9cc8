import networkx as nx
import numpy as np
import pytest
from scipy import linalg, sparse
from scipy.sparse.csgraph import laplacian

from signwalk import InputError, Sparsifier


def error_of(part, whole):
    return abs(linalg.eigvalsh(part, whole) - 1).max()


def error_between(kept, whole):
    return error_of(*(laplacian(sparse.csr_array(matrix)).toarray()[1:, 1:] for matrix in (kept, whole)))


def test_a_networkx_graph_comes_back_with_its_named_weights_multiplied(client, rng):
    graph = nx.relabel_nodes(nx.complete_graph(20), lambda node: (node, "site"))
    for _, _, data in graph.edges(data=True):
        data.update(day=rng.uniform(1, 2), night=rng.uniform(1, 2), name="road")
    job = client.submit.sparsify(graph, keep=80, weights=["day", "night"], effort="fast")
    found = job.wait()
    assert found.graph.number_of_edges() == len(found.kept) <= 80 and list(found.graph) == list(graph)
    errors = [
        error_between(*(nx.adjacency_matrix(each, weight=name) for each in (found.graph, graph)))
        for name in ("day", "night")
    ]
    assert found.error == pytest.approx(max(errors), rel=1e-5) and found.proof == "rigorous"
    assert {name for _, _, name in found.graph.edges(data="name")} == {"road"}
    job.verify()
    again = client.job(job.id).result()
    assert isinstance(again, Sparsifier) and again.graph.number_of_edges() == len(found.kept)


def test_weights_given_as_numbers_come_back_multiplied(client):
    graph, weights = nx.karate_club_graph(), np.arange(78) + 100.0
    found = client.sparsify(graph, keep=50, weights=weights, effort="fast")
    expected = weights[found.kept] * found.multipliers
    assert sorted(weight for _, _, weight in found.graph.edges(data="weight")) == pytest.approx(sorted(expected))
    with pytest.raises(InputError, match="count or a fraction"):
        client.sparsify(graph, keep="40")


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_matrix])
def test_sparse_matrices_come_back_as_they_were_given(client, rng, kind):
    upper = [np.triu(rng.uniform(1, 2, (15, 15)), 1) for _ in range(2)]
    matrices = [kind(each + each.T) for each in upper]
    found = client.sparsify(matrices, keep=0.5, effort="fast")
    assert [type(each) for each in found.graph] == [kind, kind] and found.graph[0].nnz == 2 * len(found.kept)
    assert found.error == pytest.approx(max(map(error_between, found.graph, matrices)), rel=1e-5)
    assert type(client.sparsify(kind(upper[0]), keep=40, effort="fast").graph) is kind


def test_vectors_and_factors_are_sparsified(client, rng):
    vectors = rng.normal(size=(80, 4))
    for given in {"array": vectors}, {"factors": vectors[:, None]}:
        found = client.sparsify(**given, keep=20, effort="fast")
        kept = vectors[found.kept]
        assert found.error == pytest.approx(error_of(kept.T * found.multipliers @ kept, vectors.T @ vectors), abs=1e-8)


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.complete_graph(9), "at least 8"),
        (sparse.csr_array(np.arange(9.0).reshape(3, 3) - 4), "both signs"),
        (-nx.adjacency_matrix(nx.cycle_graph(4)), "is no Laplacian"),
    ],
)
def test_what_cannot_be_sparsified_is_refused_with_its_cause(client, graph, cause):
    with pytest.raises(InputError, match=cause):
        client.sparsify(graph, keep=5)


def test_an_error_that_cannot_be_confirmed_is_an_upper_bound_that_says_so(client):
    graph = nx.complete_graph(4)
    nx.set_edge_attributes(graph, 1e-200, "weight")
    graph[0][1]["weight"] = 1e200
    with pytest.warns(UserWarning, match="a proved upper bound"):
        found = client.sparsify(graph, keep=4, effort="fast")
    assert found.value_is_upper_bound and found.upper_bounds_at == [0] and found.error == found.upper_bound
    plain = client.sparsify(nx.complete_graph(6), keep=12, effort="fast")
    assert not plain.value_is_upper_bound and plain.upper_bounds_at == []
