"""Graph files, through a server and with none."""

import networkx as nx
import numpy as np
import pytest

import signwalk

pytestmark = pytest.mark.filterwarnings("ignore::signwalk.SignwalkWarning")


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def test_a_list_of_edges_gives_a_graph_with_its_names_and_weights(where, tmp_path):
    path = written(tmp_path, "roads.csv", "from,to,km,toll\nAsh,Bay,2,1\nBay,Ash,3,1\nCove,Dale,4,0\n")
    answer = where.thin_tree(str(path), repeats="add")
    assert answer.components == 2 and answer.tree.graph == {"weighting_names": ["km", "toll"]}
    assert list(answer.tree.edges(data="weights")) == [("Ash", "Bay", [5, 2]), ("Cove", "Dale", [4, 0])]
    tree = where.thin_tree(path, repeats="once", columns=["from", "to", 3], header=True).tree
    assert list(tree.edges(data="weight")) == [("Ash", "Bay", 3), ("Cove", "Dale", 4)]


@pytest.mark.parametrize(("name", "write"), [("k.graphml", nx.write_graphml), ("k.gml", nx.write_gml)])
def test_a_file_keeps_its_isolated_nodes(where, tmp_path, name, write):
    graph = nx.complete_graph("abcde")
    graph.add_node("alone")
    write(graph, tmp_path / name)
    answer = where.thin_tree(tmp_path / name, effort="fast")
    assert set(answer.tree) == set(graph) and nx.is_forest(answer.tree) and answer.components == 2


def test_several_files_are_several_weightings(where, tmp_path):
    paths = [tmp_path / "day.txt", tmp_path / "night.txt"]
    for first, path in enumerate(paths):
        nx.write_edgelist(nx.complete_graph(range(first, first + 7)), path, data=False)
    found = where.sparsify(paths, keep=20, effort="fast")
    assert set(found.graph) == set(range(8)) and found.graph.number_of_edges() == len(found.kept) <= 20
    for u, v, data in found.graph.edges(data=True):
        assert data["weights"] == [data["multiplier"] * (absent not in (u, v)) for absent in (7, 0)]


def test_an_array_in_a_file_is_an_adjacency_matrix(where, tmp_path):
    np.save(tmp_path / "k5.npy", 1 - np.eye(5))
    assert nx.is_tree(where.thin_tree(tmp_path / "k5.npy", effort="fast").tree)


def test_a_refusal_names_the_file_or_the_option(where, tmp_path):
    path = written(tmp_path, "bad.csv", "from,to,weight\na,b,1\nb,c,-2\n")
    with pytest.raises(signwalk.InputError, match="bad.csv"):
        where.thin_tree(path)
    with pytest.raises(signwalk.InputError, match="`columns` chooses"):
        where.thin_tree(path, weights="weight")
    with pytest.raises(signwalk.InputError, match="layer applies only to a graph file"):
        where.thin_tree(nx.path_graph(3), layer=1)
    with pytest.raises(FileNotFoundError):
        where.thin_tree(tmp_path / "missing.csv")


@pytest.mark.usefixtures("program")
def test_reading_with_no_server_leaves_the_users_database_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("SIGNWALK_DATABASE", f"sqlite://{tmp_path / 'own.db'}")
    assert signwalk.thin_tree(written(tmp_path, "pair.txt", "1 2\n2 3\n")).edges == [(1, 2), (2, 3)]
    assert [path.name for path in tmp_path.iterdir()] == ["pair.txt"]
