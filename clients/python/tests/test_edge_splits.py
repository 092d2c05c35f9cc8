"""Splits of a graph's edges."""

import pickle

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from graph_forms import FORMS, ORDER, edge_index, matrix_of, random_weights, relative_spectrum
from scipy import sparse

import signwalk
from signwalk import EdgeSplit, InputError, SignwalkWarning

pytestmark = pytest.mark.filterwarnings("ignore::signwalk.SignwalkWarning")
SHARES = {"train": 0.7, "test": 0.3}


def pairs(graph):
    return {frozenset(edge) for edge in graph.edges()}


@pytest.mark.parametrize("form", FORMS)
def test_the_parts_add_up_to_the_graph_in_every_form(client, rng, form):
    whole = random_weights(rng)
    looped = whole + np.diag(np.arange(ORDER) == 3)
    given = FORMS[form](looped)
    with pytest.warns(SignwalkWarning, match="1 self-loop"):
        answer = client.split_edges(given, shares=SHARES, connected="train", effort="fast")
    assert all(type(part) is type(given) for part in answer.parts)
    train, test = (matrix_of(part, form) for part in answer)
    assert (train == train.T).all() and (train + test == whole).all() and not (train * test).any()
    assert (matrix_of(answer.unassigned, form) == looped - whole).all()
    assert (matrix_of(answer.without("test"), form) == looped - test).all()
    assert answer.sizes.tolist() == [np.count_nonzero(part) // 2 for part in (train, test)]
    assert abs(answer.sizes[1] - 0.3 * answer.sizes.sum()) < 1
    components = [nx.number_connected_components(nx.from_numpy_array(part)) for part in (train, test)]
    assert answer.components_by_part.tolist() == components and components[0] == answer.components == 1
    assert answer.deviation == pytest.approx(abs(relative_spectrum(test, whole) - 0.3).max())
    assert answer.degree_deviation == pytest.approx(abs((test > 0).sum(1) - 0.3 * (whole > 0).sum(1)).max())
    assert answer.assignment.tolist() == [-1 if u == v else int(test[u, v] > 0) for u, v in answer.edges]


def test_the_parts_are_had_by_name_and_position_and_survive_a_pickle(where):
    answer = where.split_edges(nx.lollipop_graph(12, 1), shares=SHARES, connected=0, effort="fast")
    train, test = answer.parts
    assert answer["train"] is answer[0] is train and answer[-1] is test and answer.names == ["train", "test"]
    assert np.asarray(answer).tolist() == answer.assignment.tolist() and len(answer) == 2
    with pytest.raises(KeyError, match="'train', 'test'"):
        answer["valid"]
    assert nx.utils.graphs_equal(pickle.loads(pickle.dumps(answer)).without("train"), test)
    # An edge of the clique has the leverage 1/6, and the bridge is in the connected part.
    assert answer.profile.sizes[-1].tolist() == [46, 20] and not answer.profile.sizes[2].any()
    assert "67 edges in 2 parts (train 47, test 20)" in repr(answer) and "a bridge forces" in repr(answer)


def test_each_fold_comes_with_its_connected_complement(client):
    graph = nx.circular_ladder_graph(10)
    answer = client.split_edges(graph, parts=5, connected="complements", effort="fast")
    for (rest, fold), part in zip(answer.folds(), answer.parts, strict=True):
        assert nx.is_connected(rest) and len(rest) == len(fold) == 20 and pairs(fold) == pairs(part)
        assert pairs(rest) == pairs(graph) - pairs(fold) and fold.number_of_edges() == 6
    assert answer.components_without_part.tolist() == [1] * 5 and "without each part 1, 1" in repr(answer)


def test_a_directed_multigraph_keeps_its_arcs_and_no_pair_is_in_two_parts(client):
    graph = nx.MultiDiGraph(nx.gnp_random_graph(10, 0.6, seed=1, directed=True), title="flights")
    graph.add_edges_from((u, v, "night", {"weight": 2}) for u, v in list(graph.edges())[::3])
    graph.add_node("alone", colour="red")
    job = client.submit.split_edges(graph, parts=2, connected=0, effort="fast")
    with pytest.warns(SignwalkWarning, match="`connected` ignores them"):
        first, second = job.wait()
    assert nx.utils.graphs_equal(nx.compose(first, second), graph) and not pairs(first) & pairs(second)
    assert type(first) is nx.MultiDiGraph and second.nodes["alone"] == {"colour": "red"}
    job.verify()
    again = client.job(job.id).result()
    assert isinstance(again, EdgeSplit) and [pairs(part) for part in again] == [pairs(first), pairs(second)]
    assert again.assignment.tolist() == job.result().assignment.tolist() and "alone" in again[0]
    apart = client.split_edges(graph, parts=2, repeats="separate", effort="fast")
    assert apart.sizes.tolist() == [part.number_of_edges() for part in apart]


@pytest.mark.parametrize("keeps", [np.triu, np.tril, lambda cells: cells], ids=["upper", "lower", "directed"])
def test_a_matrix_keeps_its_cells_and_their_type(client, rng, keeps):
    given = keeps(rng.integers(0, 4, (ORDER, ORDER), dtype=np.int8))
    answer = client.split_edges(given, effort="fast")
    first, second = answer
    assert first.dtype == np.int8 and (first + second + answer.unassigned == given).all()
    assert not ((first + first.T) * second).any() and (answer.unassigned == np.diag(given.diagonal())).all()


def test_the_parts_of_a_laplacian_are_adjacency_matrices(client, rng):
    whole = random_weights(rng)
    answer = client.split_edges(sparse.csr_array(np.diag(whole.sum(1)) - whole), effort="fast")
    assert (sum(answer.parts).toarray() == whole).all() and not answer.unassigned.nnz


def test_opposite_edges_stay_together_whatever_their_weights(client, rng):
    index, _ = edge_index(random_weights(rng))
    index = rng.permutation(index, axis=1)
    weights = rng.uniform(1, 2, index.shape[1])
    answer = client.split_edges(index, weights=weights, parts=3, effort="fast")
    for (part, own), columns in zip(answer, answer.indices, strict=True):
        assert (part == index[:, columns]).all() and (own == weights[columns]).all()
        assert set(map(tuple, part.T)) == set(map(tuple, part[::-1].T))


def test_several_graphs_are_split_alike(client, rng):
    wholes = [random_weights(rng), random_weights(rng)]
    answer = client.split_edges(wholes, effort="fast")
    (day, night), (other_day, other_night) = answer
    assert (day + other_day == wholes[0]).all() and (night + other_night == wholes[1]).all()
    assert not ((day + night) * (other_day + other_night)).any()
    spectra = [relative_spectrum(part, whole) for part, whole in zip((day, night), wholes, strict=True)]
    assert answer.deviation == pytest.approx(abs(np.concatenate(spectra) - 0.5).max())


def test_a_frame_loses_no_row(client):
    frame = nx.to_pandas_edgelist(nx.complete_graph("abcdef")).assign(km=[0, None, *range(1, 14)], note="road")
    frame.index = frame.index[::-1] * 10
    answer = client.split_edges(frame, weights="km", effort="fast")
    assert answer.unassigned.equals(frame[:2]) and "2 unassigned" in repr(answer)
    assert pd.concat([*answer, answer.unassigned]).loc[frame.index].equals(frame)


def test_a_file_gives_networkx_graphs(where, tmp_path):
    graph = nx.complete_graph("abcdefg")
    lines = [f"{u},{v},2" for u, v in graph.edges] + ["b,a,3", "c,c,1"]
    (tmp_path / "roads.csv").write_text("\n".join(["from,to,km", *lines]))
    answer = where.split_edges(tmp_path / "roads.csv", shares=SHARES, connected="train", effort="fast")
    train, test = answer
    assert nx.is_connected(train) and set(test) == set(graph) and pairs(train) ^ pairs(test) == pairs(graph)
    assert nx.compose(train, test).edges["a", "b"]["weight"] == 3 and list(answer.unassigned.edges) == [("c", "c")]
    assert answer.assignment[-2] == answer.assignment[0] and answer.assignment[-1] == -1


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"shares": SHARES, "connected": "test"}, "least share that works is 60"),
        ({"shares": SHARES, "connected": "valid"}, "the parts are train"),
        ({"shares": SHARES, "connected": True}, "a part's name or number"),
        ({"shares": 0.2}, "a number for each part"),
    ],
)
def test_a_refusal_says_what_would_work(where, keywords, message):
    with pytest.raises(InputError, match=message):
        where.split_edges(nx.petersen_graph(), **keywords)


@pytest.mark.usefixtures("program")
def test_split_still_takes_a_graph_for_its_nodes_but_warns():
    with pytest.warns(SignwalkWarning, match="split_edges") as caught:
        assert len(signwalk.split(nx.petersen_graph(), parts=2, effort="fast").assignment) == 10
    assert caught[0].filename == __file__
    with pytest.warns(SignwalkWarning, match="split_edges"), pytest.raises(InputError):
        signwalk.split(igraph.Graph.Ring(6), parts=2)
