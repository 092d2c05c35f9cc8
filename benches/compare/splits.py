"""Splits beside iterative-stratification and bwd. Both sides' figures are computed here, from their assignments."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import problems
import running
import tables
from bwd import BWD
from iterstrat.ml_stratifiers import IterativeStratification
from numpy.typing import NDArray
from peers import label_matrix

Array = NDArray[Any]
Row = tuple[object, ...]
LABEL_COLUMNS = "problem", "solver", "deviation", "sizes off by", "seconds"
ARM_COLUMNS = "solver", "means", "covariances", "sizes off by", "seconds"
BWD_RUNS = 20


def deviation(labels: Array, assignment: Array, shares: Sequence[float]) -> float:
    """The most by which a label's count in a part differs from its share. `labels` is items × labels."""
    counts = np.array([labels[assignment == part].sum(axis=0) for part in range(len(shares))])
    return float(np.abs(counts - np.outer(shares, labels.sum(axis=0))).max())


def size_deviation(assignment: Array, shares: Sequence[float]) -> float:
    return round(deviation(np.ones((len(assignment), 1)), assignment, shares), 6)


def iterative_stratification(labels: Array, shares: Sequence[float]) -> tuple[Array, float]:
    """The routine behind the package's splitters, which unlike them takes any shares."""
    started = time.perf_counter()
    assignment = IterativeStratification(labels.astype(bool), np.array(shares), np.random.RandomState(0))
    return assignment, time.perf_counter() - started


def our_split(labels: Array, shares: Sequence[float], **options: Any) -> tuple[Array, float]:
    problem = problems.set_system(map(np.flatnonzero, labels.T), len(labels))
    run = running.solve(problem | {"split": {"shares": list(shares), "exact_sizes": True}}, **options)
    return np.array(run.result["assignment"]), run.seconds


def compare_labels(name: str, labels: Array, shares: Sequence[float], **options: Any) -> Iterator[Row]:
    """Rows of LABEL_COLUMNS, for any dense items × labels matrix of zeros and ones."""
    for solver, (assignment, seconds) in [
        ("iterative-stratification", iterative_stratification(labels, shares)),
        ("signwalk", our_split(labels, shares, **options)),
    ]:
        yield name, solver, deviation(labels, assignment, shares), size_deviation(assignment, shares), seconds


def label_rows() -> Iterator[Row]:
    labels = label_matrix(problems.tagged_items(5000, 374))
    yield from compare_labels("5,000 items, 374 labels, five folds", labels, [0.2] * 5)
    yield from compare_labels("5,000 items, 374 labels, 80/10/10", labels, [0.8, 0.1, 0.1])
    labels = label_matrix(problems.tagged_items(100_000, 100))
    yield from compare_labels("100,000 items, 100 labels, five folds, fast", labels, [0.2] * 5, effort="fast")


def whitened(covariates: Array) -> Array:
    directions, _, _ = np.linalg.svd(covariates - covariates.mean(axis=0), full_matrices=False)
    return np.asarray(directions * np.sqrt(len(covariates)))


def imbalance(covariates: Array, assignment: Array) -> tuple[float, float, float]:
    """Of whitened covariates: the distance between the arms' means, and the spectral one between their covariances."""
    first, second = (whitened(covariates)[assignment == arm] for arm in (0, 1))
    means = np.linalg.norm(first.mean(axis=0) - second.mean(axis=0))
    covariances = np.linalg.norm(np.atleast_2d(np.cov(first.T, bias=True) - np.cov(second.T, bias=True)), 2)
    return float(means), float(covariances), size_deviation(assignment, [0.5, 0.5])


def bwd_arms(covariates: Array, seed: int) -> tuple[Array, float]:
    # The package draws from NumPy's global generator.
    np.random.seed(seed)
    started = time.perf_counter()
    assignment = BWD(*covariates.shape).assign_all(covariates)
    return assignment, time.perf_counter() - started


def bwd_rows(covariates: Array) -> Iterator[Row]:
    """Medians, as bwd is random. It is sensitive to scale, so it gets two: its analysis assumes norms of at most 1."""
    white = whitened(covariates)
    for scale, given in ("unit variances", white), ("norms up to 1", white / np.linalg.norm(white, axis=1).max()):
        runs = [bwd_arms(given, seed) for seed in range(BWD_RUNS)]
        figures = [(*imbalance(covariates, assignment), seconds) for assignment, seconds in runs]
        yield f"bwd, {scale}, median of {BWD_RUNS}", *np.median(figures, axis=0)


def arm_rows() -> Iterator[Row]:
    """Rows of ARM_COLUMNS, for two equal arms on 1,000 items with 20 correlated Gaussian covariates."""
    rng = np.random.default_rng(problems.SEED)
    covariates = rng.standard_normal((1000, 20)) @ rng.standard_normal((20, 20))
    yield from bwd_rows(covariates)
    assignment, run = tables.our_split(covariates, {})
    yield "signwalk", *imbalance(covariates, assignment), run.seconds
