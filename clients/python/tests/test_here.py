"""Solving with no server."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from sklearn.linear_model import Ridge
from sklearn.model_selection import cross_val_score

import signwalk
from signwalk import _local

pytestmark = pytest.mark.usefixtures("program")


def test_the_answers_are_the_services(client, rng):
    vectors, sets = rng.normal(size=(30, 3)), sparse.random(10, 30, 0.3, random_state=1)
    for name, data, keywords in [
        ("sign", vectors, {"whiten": True, "seed": 3}),
        ("color", sets, {}),
        ("thin_tree", nx.petersen_graph(), {}),
        ("sparsify", nx.complete_graph(12), {"keep": 30}),
    ]:
        here, there = (getattr(where, name)(data, effort="fast", **keywords) for where in (signwalk, client))
        assert here.document["certificate"] == there.document["certificate"]


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
def test_a_tree_of_an_adjacency_matrix_is_one_too(form, rng):
    weights = np.triu(rng.random((9, 9)) + 0.5, 1)
    weights += weights.T
    answer = signwalk.thin_tree(form(weights), effort="fast")
    assert type(answer.tree) is type(form(weights))
    tree = sparse.csr_array(answer.tree).toarray()
    assert nx.is_tree(nx.from_numpy_array(tree)) and (tree[tree > 0] == weights[tree > 0]).all()
    part, whole = ((np.diag(matrix.sum(1)) - matrix)[1:, 1:] for matrix in (tree, weights))
    assert answer.thinness == pytest.approx(np.linalg.eigvals(np.linalg.solve(whole, part)).real.max())


def test_a_refusal_has_its_code_and_place():
    with pytest.raises(signwalk.InputError) as refusal:
        signwalk.sign(-np.eye(2)[None])
    assert (refusal.value.code, refusal.value.place) == ("not_psd", "problem.matrices[0]")


def test_many_groups_need_no_long_command_line(rng):
    groups = np.arange(40_000) // 2
    parts = signwalk.split(rng.integers(0, 3, 40_000), parts=2, groups=groups, effort="fast").assignment
    assert (parts[::2] == parts[1::2]).all()


@pytest.mark.skipif(not _local.bundled_program(), reason="only the wheel with the program has this default")
def test_the_splitter_needs_no_server(rng):
    X = rng.normal(size=(60, 3))
    scores = cross_val_score(Ridge(), X, X @ [1, 2, 3], cv=signwalk.BalancedKFold(effort="fast"), n_jobs=2)
    assert len(scores) == 5 and scores.min() > 0.9


@pytest.mark.skipif(sys.platform != "linux", reason="it looks for the solver in /proc")
def test_ctrl_c_ends_the_call_and_the_solver():
    script = (
        "import numpy, signal, signwalk\n"
        # A shell makes its background jobs ignore the signal.
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "signwalk.sign(numpy.random.default_rng(0).normal(size=(3000, 150)), effort='thorough')"
    )
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True) as caller:
        children, deadline = Path(f"/proc/{caller.pid}/task/{caller.pid}/children"), time.monotonic() + 60
        # Once it has threads, it is solving.
        while not (solver := children.read_text().strip()) or len(os.listdir(f"/proc/{solver}/task")) < 2:
            assert caller.poll() is None and time.monotonic() < deadline
            time.sleep(0.05)
        caller.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in caller.communicate()[1]
    state = Path(f"/proc/{solver}/stat")
    assert not state.exists() or state.read_text().split()[2] in "ZX"


@pytest.mark.skipif(bool(_local.bundled_program()), reason="the program is installed")
def test_with_no_program_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(signwalk.Unreachable, match=r"pip install \."):
        signwalk.sign(np.eye(2))


def test_a_result_has_the_epochs_of_its_walk():
    vectors = np.random.default_rng(0).normal(size=(40, 3))
    epochs = signwalk.sign(vectors, effort="fast").epochs
    assert [epoch["index"] for epoch in epochs] == list(range(len(epochs)))
    assert epochs[-1]["unfinished_labels"] == 0
