import io
import os
import pickle
import subprocess
import sys

import joblib
import numpy as np
import pytest
import sklearn
from scipy import sparse
from sklearn.dummy import DummyRegressor
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.tree import DecisionTreeClassifier

from signwalk import Client, InputError
from signwalk._splits import covariate_vectors
from signwalk.sklearn import BalancedKFold


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_labels_are_shared_out(client, rng, form):
    labels, shares = rng.random((100, 6)) < 0.2, [0.8, 0.1, 0.1]
    split = client.split(form(labels), shares=shares, effort="fast")
    assert [len(part) for part in split.indices] == split.sizes.tolist() == [80, 10, 10]
    expected = [abs(labels[split.assignment == part].sum(0) - shares[part] * labels.sum(0)).max() for part in range(3)]
    assert split.deviation_by_part == pytest.approx(expected)
    assert split.deviation < 2 and split.size_deviation == 0


def test_groups_stay_together_and_fixed_items_stay_put(client):
    groups = [("family", item // 2) for item in range(20)] + [None, np.nan, None, np.nan]
    job = client.submit.split(list("abc") * 8, parts=2, groups=groups, fixed={0: 1, np.int64(2): 0}, weigh_labels=True)
    parts = np.asarray(job.wait())
    assert np.array_equal(parts[:20:2], parts[1:20:2])
    assert (parts[0], parts[2], parts.sum()) == (1, 0, 12)
    job.verify()


def test_vectors_matrices_and_factors_have_the_stated_deviation(client, rng):
    vectors = rng.normal(size=(12, 2))
    matrices = np.einsum("ni,nj->nij", vectors, vectors)
    for data in {"vectors": vectors}, {"matrices": matrices}, {"factors": vectors[:, None]}:
        split = client.split(**data, parts=3, effort="fast")
        norms = [np.linalg.norm(matrices[part].sum(0) - matrices.sum(0) / 3, 2) for part in split.indices]
        assert split.deviation == pytest.approx(max(norms))


def test_covariates_are_whitened_whatever_their_units_and_redundancy(rng):
    base = rng.normal(size=(50, 3))
    table = np.column_stack([base * [1e-12, 1, 1e12] + [0, 1e3, 0], base[:, 0] + base[:, 1], np.full(50, 0.1)])
    vectors = covariate_vectors(table)
    assert vectors.T @ vectors / 50 == pytest.approx(np.diag([9, 1, 1, 1]), abs=1e-9)


def test_arms_have_nearly_equal_means(client, rng):
    table = rng.normal(size=(100, 3)) * [1e-3, 1, 1e3] + 5
    first, second = client.split(covariates=table, parts=2, effort="fast").indices
    # Chance gives differences of about 0.2.
    assert (abs(table[first].mean(0) - table[second].mean(0)) < 0.05 * table.std(0)).all()


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ({"labels": [0, 1], "vectors": np.eye(2)}, "conflicting_fields"),
        ({"labels": [0, 1], "shares": 0.8}, "wrong_type"),
        ({"covariates": [1, np.nan]}, "not_finite"),
        ({"vectors": np.eye(2), "weigh_labels": True}, "invalid_option"),
        ({"labels": [0, 1], "fixed": {0.5: 1}}, "wrong_type"),
        ({"labels": [0, 1, 1], "groups": list("aab"), "fixed": {0: 0, 1: 1}}, "impossible_split"),
    ],
)
def test_bad_splits_are_refused(client, arguments, code):
    with pytest.raises(InputError) as caught:
        client.split(**arguments, parts=2)
    assert caught.value.code == code


def test_cross_val_score_takes_the_splitter_for_labels_and_classes(client, rng):
    X, cv = rng.normal(size=(60, 3)), BalancedKFold(3, client=client, effort="fast")
    for y in X > 0, np.where(X[:, 0] > 0, "yes", "no"):
        scores = cross_val_score(DecisionTreeClassifier(random_state=0), X, y, cv=cv)
        assert len(scores) == 3 and scores.min() > 0.5


def test_folds_partition_the_items_and_share_out_each_class(client):
    y = np.repeat([0, 1, 2], [30, 9, 3])
    folds = list(BalancedKFold(3, client=client, effort="fast").split(y, y))
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(42))
    for train, test in folds:
        assert sorted([*train, *test]) == list(range(42))
        assert np.bincount(y[test]).tolist() == [10, 3, 1]


@pytest.mark.parametrize("dtype", [float, int, object])
def test_folds_share_out_a_continuous_target(client, rng, dtype):
    y = (1000 * rng.lognormal(size=120)).astype(dtype)
    for _, test in BalancedKFold(3, client=client, effort="fast").split(y, y):
        assert all(abs((y[test] <= limit).sum() - (y <= limit).sum() / 3) <= 3 for limit in y)


def test_with_no_target_the_features_are_balanced(client, rng):
    X = rng.normal(size=(60, 2))
    for train, test in BalancedKFold(2, client=client, effort="fast").split(X):
        assert abs(X[train].mean(0) - X[test].mean(0)).max() < 0.08


@pytest.mark.parametrize("routing", [False, True])
def test_groups_reach_the_splitter_in_a_cloned_search(client, rng, routing):
    groups = np.arange(36) // 3

    def groups_in_test(_, X, y):
        return len(set(X[:, 0]))

    cv = BalancedKFold(3, client=client, effort="fast")
    search = sklearn.clone(GridSearchCV(DummyRegressor(), {"strategy": ["mean"]}, cv=cv, scoring=groups_in_test))
    with sklearn.config_context(enable_metadata_routing=routing):
        search.fit(groups[:, None], rng.normal(size=36), groups=groups)
    assert search.best_score_ == 4


@pytest.mark.parametrize("source", ["argument", "environment"])
def test_a_saved_model_holds_no_key_and_worker_processes_still_get_it(working_locked, monkeypatch, rng, source):
    url, key = working_locked
    # Workers that are already running cannot inherit anything.
    joblib.Parallel(2)(joblib.delayed(abs)(number) for number in range(2))
    if source == "environment":
        monkeypatch.setenv("SIGNWALK_URL", url)
        monkeypatch.setenv("SIGNWALK_API_KEY", key)
    cv = BalancedKFold(2, client=Client(url, api_key=key) if source == "argument" else None, effort="fast")
    search = GridSearchCV(DummyRegressor(), {"strategy": ["mean"]}, cv=cv)
    X, y = rng.normal(size=(20, 1)), rng.normal(size=20)
    assert np.isfinite(cross_val_score(search, X, y, cv=2, n_jobs=2, error_score="raise")).all()

    saved = io.BytesIO()
    joblib.dump(search.fit(X, y), saved)
    assert key.encode() not in saved.getvalue() + pickle.dumps(search)
    assert pickle.loads(pickle.dumps(search)).fit(X, y).n_splits_ == 2

    script = "import pickle, sys; print(len(list(pickle.load(sys.stdin.buffer).client.jobs())))"
    environment = os.environ | {"SIGNWALK_API_KEY": key}
    elsewhere = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(cv), env=environment, capture_output=True, check=True
    )
    assert int(elsewhere.stdout) > 0


def test_a_boolean_entry_that_is_stored_twice_is_true(client):
    twice = sparse.csr_array((np.ones(3, bool), [0, 0, 0], [0, 2, 3]), shape=(2, 1))
    assert client.split(twice, parts=2, effort="fast").deviation == 0
    assert client.color(twice.T, effort="fast").discrepancy == 0
