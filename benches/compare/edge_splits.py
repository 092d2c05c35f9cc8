"""A fifth of a graph's edges held out, beside a random fifth and a random fifth of those outside a spanning tree."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import problems
from graphs import Row
from numpy.typing import NDArray
from problems import Problem
from running import Run, solve
from scipy.sparse import csgraph
from sklearn.metrics import roc_auc_score
from small_graph import SmallGraph

SHARE = 0.2
SEEDS = 10
LEVELS = (0.05, 0.2)
PEER_COLUMNS = (
    *("graph", "method", "pieces cut off", "worst vertex"),
    *(f"deviation up to {level}" for level in LEVELS),
    *("leverage held out", "AUC", "its standard deviation", "overlap"),
)
COST_COLUMNS = ("graph", "edges", "pieces cut off", "worst vertex", "CPU s", "MiB")


def split(problem: Problem, seed: int = 0) -> Run:
    return solve(problem | {"split": {"shares": [1 - SHARE, SHARE], "connected": 0}}, effort="fast", seed=seed)


def random_test(graph: SmallGraph, seed: int, spare_a_tree: bool) -> NDArray[Any]:
    """Marks the held-out edges. The tree is the minimum one under random costs."""
    rng, count = np.random.default_rng(seed), len(graph.edges)
    free = np.ones(count, bool)
    if spare_a_tree:
        costs = rng.permutation(count) + 1
        free = ~np.isin(costs, csgraph.minimum_spanning_tree(graph.adjacency(costs)).data)
    return np.isin(np.arange(count), rng.choice(np.flatnonzero(free), round(SHARE * count), replace=False))


def adamic_adar_auc(graph: SmallGraph, test: NDArray[Any]) -> float:
    """Against all the pairs that are no edge, so that only the split varies."""
    train = graph.adjacency(~test)
    scores = (train.multiply(1 / np.log(np.maximum(graph.degrees(~test), 2))) @ train).toarray().round(9)
    positives = scores[tuple(graph.edges[test].T)]
    negatives = scores[np.triu(graph.adjacency(graph.whole).toarray() == 0, 1)]
    (low, lows), (high, highs) = (np.unique(side, return_counts=True) for side in (negatives, positives))
    labels = np.repeat([0, 1], [len(low), len(high)])
    return float(roc_auc_score(labels, np.concatenate([low, high]), sample_weight=np.concatenate([lows, highs])))


def measures(graph: SmallGraph, leverages: NDArray[Any], tests: list[NDArray[Any]]) -> Row:
    """The deviations are of the first split, and the rest are over all of them."""
    aucs = [adamic_adar_auc(graph, test) for test in tests]
    levels = [leverages <= level for level in LEVELS]
    return (
        np.mean([graph.pieces(~test) - 1 for test in tests]),
        np.mean([abs(graph.degrees(test - SHARE)).max() for test in tests]),
        *(abs(graph.spectrum((tests[0] - SHARE) * low)).max() if low.any() else "" for low in levels),
        np.mean([leverages[test].mean() for test in tests]) / leverages.mean(),
        f"{np.mean(aucs):.4f}",
        f"{np.std(aucs, ddof=1):.4f}",
        np.mean([one[other].mean() for one, other in combinations(tests, 2)]),
    )


def peer_rows(graphs: dict[str, Problem]) -> Iterator[Row]:
    for name, problem in graphs.items():
        graph, seeds = SmallGraph(problem), range(SEEDS)
        leverages = graph.leverages()
        for method, tests in {
            "random": [random_test(graph, seed, spare_a_tree=False) for seed in seeds],
            "outside a tree": [random_test(graph, seed, spare_a_tree=True) for seed in seeds],
            "signwalk": [np.equal(split(problem, seed).result["assignment"], 1) for seed in seeds],
        }.items():
            yield name, method, *measures(graph, leverages, tests)


def cost_row(name: str, problem: Problem) -> Row:
    run = split(problem)
    quality = run.result["components_by_part"][0] - run.result["components"], run.result["degree_deviation"]
    return name, f"{len(problem['edges']):,}", *quality, run.cpu_seconds, round(run.mebibytes)


def cost_rows(graphs: dict[str, Problem]) -> Iterator[Row]:
    for name, problem in graphs.items():
        yield cost_row(name, problem)
    yield cost_row("100,000, heavy-tailed", problems.heavy_tailed(100_000, 1_000_000))
    yield cost_row("100,000 in the plane", problems.plane(100_000, 18))
