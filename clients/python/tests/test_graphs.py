import networkx as nx
import numpy as np
import pytest

from signwalk import InputError


def thinness(tree, graph, weight):
    part, whole = (nx.laplacian_matrix(each, list(graph), weight).toarray()[1:, 1:] for each in (tree, graph))
    return np.linalg.eigvals(np.linalg.solve(whole, part)).real.max()


def test_nodes_keys_and_attributes_survive(client, rng):
    nodes = [(0, 1), frozenset("ab"), object(), 1, "1", 2.5]
    graph = nx.MultiGraph(title="mixed")
    graph.add_nodes_from((node, {"place": place}) for place, node in enumerate(nodes))
    for key in "road", "rail":
        for u, v in nx.complete_graph(nodes).edges:
            graph.add_edge(u, v, key, cost=rng.uniform(1, 9), time=rng.uniform(1, 9), note=object())
    graph.add_edge(1, 1, cost=1, time=1)

    answer = client.thin_tree(graph, weights=["cost", "time"], effort="fast")

    tree = answer.tree
    assert isinstance(tree, nx.MultiGraph) and nx.is_tree(tree) and tree.graph == graph.graph
    assert list(tree.nodes(data=True)) == list(graph.nodes(data=True))
    assert all(data == graph.edges[u, v, key] for u, v, key, data in tree.edges(keys=True, data=True))
    assert answer.thinness_by_weighting == pytest.approx([thinness(tree, graph, name) for name in ("cost", "time")])
    assert any("loop" in warning for warning in answer.warnings)


def test_every_way_to_give_weights_gives_one_tree(client, rng):
    graph, values = nx.complete_graph(5), rng.uniform(1, 9, 10)
    nx.set_edge_attributes(graph, dict(zip(graph.edges, values, strict=True)), "weight")
    for weights in None, "weight", values, [values], [lambda u, v, data: data["weight"]]:
        answer = client.thin_tree(graph, weights, effort="fast")
        assert answer.thinness == pytest.approx(thinness(answer.tree, graph, "weight"))


def test_the_tree_is_of_the_graph_as_submitted_and_can_be_had_by_id(client):
    graph = nx.cycle_graph("abcd")
    job = client.submit.thin_tree(graph)
    graph.clear()
    tree = job.wait().tree
    assert nx.is_tree(tree) and set(tree) == set("abcd")
    assert nx.utils.edges_equal(client.job(job.id).wait().tree.edges, tree.edges)


@pytest.mark.parametrize(
    ("graph", "weights", "message"),
    [
        (nx.Graph({"a": ["b"], "lonely": []}), None, "component: 'lonely'"),
        (nx.DiGraph([(0, 1)]), None, "directed"),
        (nx.Graph(), None, "empty"),
        ({0: [1]}, None, "NetworkX graph"),
        (np.eye(2), None, "not connected"),
        (nx.path_graph("ab"), ["cost"], r"\('a', 'b'\) has no attribute 'cost'"),
        (nx.path_graph("abc"), [[1, 0]], r"is 0 on the edge \('b', 'c'\)"),
        (nx.path_graph("abc"), [[1]], "for 2 edges"),
    ],
)
def test_bad_graphs_are_refused_in_their_own_terms(client, graph, weights, message):
    with pytest.raises(InputError, match=message):
        client.thin_tree(graph, weights)
