"""Generated problems, each the `problem` object of a job. Every call gives the same one."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

Problem = dict[str, Any]
SEED = 2026


def vectors(labels: int, dimension: int, rank: int = 1, tails: float | None = None) -> Problem:
    """Whitened Gaussian factors, or Student's t with `tails` degrees of freedom."""
    rng, shape = np.random.default_rng(SEED), (labels, rank, dimension)
    factors = (rng.standard_normal(shape) if tails is None else rng.standard_t(tails, shape)).round(5)
    form = {"vectors": factors[:, 0].tolist()} if rank == 1 else {"factors": factors.tolist()}
    return {"kind": "matrices", "whiten": True, **form}


def set_system(sets: Iterable[NDArray[Any]], elements: int) -> Problem:
    return {"kind": "incidence", "elements": elements, "sets": [sorted(set(s.tolist())) for s in sets]}


def regular_sets(size: int, degree: int) -> Problem:
    rng = np.random.default_rng(SEED)
    return set_system(np.stack([rng.permutation(size) for _ in range(degree)], axis=1), size)


def dense_sets(sets: int, elements: int) -> Problem:
    return set_system(map(np.flatnonzero, np.random.default_rng(SEED).random((sets, elements)) < 0.5), elements)


def tagged_items(items: int, labels: int) -> Problem:
    """A set for each label, with frequencies that fall off as a power, as in multi-label data."""
    rng = np.random.default_rng(SEED)
    return set_system([np.flatnonzero(rng.random(items) < 0.25 * k**-0.75) for k in range(1, labels + 1)], items)


def random_graph(vertices: int, edges: int, weightings: int) -> Problem:
    rng, pairs = np.random.default_rng(SEED), np.transpose(np.triu_indices(vertices, 1))
    weights = np.exp(0.5 * rng.standard_normal((weightings, edges))).round(5)
    return {"kind": "graph", "edges": rng.permutation(pairs)[:edges].tolist(), "weightings": weights.tolist()}


def two_maps(vertices: int) -> Problem:
    """The complete graph, weighted by inverse distance in each of two random layouts."""
    rng, (u, v) = np.random.default_rng(SEED), np.triu_indices(vertices, 1)
    weights = [1 / np.linalg.norm(points[u] - points[v], axis=1) for points in rng.random((2, vertices, 2))]
    return {"kind": "graph", "edges": np.transpose([u, v]).tolist(), "weightings": np.array(weights).tolist()}


def neighbours(points: NDArray[Any], count: int) -> Problem:
    """Each point joined to its nearest, with Gaussian weights on the local scale."""
    distances, nearest = cKDTree(points).query(points, count + 1)
    pairs = np.column_stack([np.repeat(np.arange(len(points)), count), nearest[:, 1:].ravel()])
    u, v = np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]]), axis=0).T
    weights = np.exp(-np.square(points[u] - points[v]).sum(1) / (distances[u, -1] * distances[v, -1]))
    return {"kind": "graph", "edges": np.transpose([u, v]).tolist(), "weightings": [weights.round(6).tolist()]}


def plane(vertices: int, count: int) -> Problem:
    return neighbours(np.random.default_rng(SEED).random((vertices, 2)), count)


def expander(vertices: int, cycles: int, weightings: int = 1) -> Problem:
    rng = np.random.default_rng(SEED)
    orders = [rng.permutation(vertices) for _ in range(cycles)]
    edges = np.concatenate([np.column_stack([order, np.roll(order, 1)]) for order in orders])
    weights = rng.uniform(0.5, 1.5, (weightings, len(edges))).round(5)
    return {"kind": "graph", "edges": edges.tolist(), "weightings": weights.tolist()}


def torus(*sides: int) -> Problem:
    cells = np.arange(np.prod(sides)).reshape(sides)
    edges = [np.column_stack([cells.ravel(), np.roll(cells, 1, axis).ravel()]) for axis in range(len(sides))]
    return unweighted(np.concatenate(edges))


def heavy_tailed(vertices: int, edges: int) -> Problem:
    """A core with degrees of a power law, as Chung and Lu draw it. Of the vertices, a tenth are on chains of two and a
    twentieth are leaves."""
    rng, pairs, leaves = np.random.default_rng(SEED), vertices // 20, vertices // 20
    core = vertices - 2 * pairs - leaves
    odds = (np.arange(core) + 10.0) ** -0.7

    def draw(*shape: int) -> NDArray[Any]:
        return rng.choice(core, shape, p=odds / odds.sum())

    later, first = np.arange(1, core), core + np.arange(pairs)
    parts = [
        np.column_stack([later, (rng.random(core - 1) ** 2 * later).astype(int)]),
        draw(edges - vertices - pairs, 2),
        np.column_stack([draw(pairs), first]),
        np.column_stack([first, first + pairs]),
        np.column_stack([first + pairs, draw(pairs)]),
        np.column_stack([draw(leaves), np.arange(vertices - leaves, vertices)]),
    ]
    listed = np.unique(np.sort(np.concatenate(parts)), axis=0)
    return unweighted(listed[listed[:, 0] != listed[:, 1]])


def cliques(count: int, size: int) -> Problem:
    """So many complete graphs, with no edge between them."""
    firsts = size * np.arange(count)[:, None, None]
    return unweighted((firsts + np.transpose(np.triu_indices(size, 1))).reshape(-1, 2))


def with_wide_weights(problem: Problem) -> Problem:
    """From 1e-3 to 1e3."""
    return problem | {
        "weightings": [(10 ** np.random.default_rng(SEED).uniform(-3, 3, len(problem["edges"]))).tolist()]
    }


def unweighted(edges: NDArray[Any]) -> Problem:
    return {"kind": "graph", "edges": edges.tolist(), "weightings": [[1] * len(edges)]}
