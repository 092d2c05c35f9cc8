"""Large graphs and wide vectors, each beside the usual way to get such an answer."""

import subprocess
import tempfile
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import problems
from numpy.typing import NDArray
from problems import Problem
from running import INTERNALS, command, job_file, polish_alone, solve
from scipy import sparse
from scipy.sparse import csgraph, linalg
from sklearn.datasets import load_digits

TREE_COLUMNS = ("graph", "edges", "effort", "minimum spanning tree", "signwalk", "lower bound", "proof")
WALK_COLUMNS = ("graph", "tree within the walk's half", "tree from the whole", "in the end", "with no walk")
WIDE_COLUMNS = ("vectors", "dimension", "random signs", "signwalk", "seconds", "CPU s", "MiB")
PROBE_COLUMNS = ("problem", "sweep, ms", "bare kernels, ms", "ratio", "sweep on two cores, ms")
Row = tuple[object, ...]


class Pencil:
    """One weighting of a graph, grounded at its first vertex, in SciPy."""

    def __init__(self, problem: Problem, weighting: int = 0) -> None:
        edges, self.weights = np.array(problem["edges"]), np.array(problem["weightings"][weighting])
        rows, signs = np.repeat(np.arange(len(edges)), 2), np.tile([1.0, -1.0], len(edges))
        self.incidence = sparse.csr_array((signs, (rows, edges.ravel())))[:, 1:]
        self.whole = self.laplacian(np.ones(len(edges)))
        jacobi = sparse.diags(1 / self.whole.diagonal())

        def iterate(currents: NDArray[Any]) -> Any:
            return linalg.cg(self.whole, currents, rtol=1e-7, maxiter=60, M=jacobi)

        if iterate(np.random.default_rng(0).standard_normal(self.whole.shape[0]))[1] == 0:
            self.inverse = linalg.LinearOperator(self.whole.shape, lambda currents: iterate(currents)[0])
        else:
            factor = linalg.splu(self.whole, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
            self.inverse = linalg.LinearOperator(self.whole.shape, factor.solve, matmat=factor.solve)

    def laplacian(self, multipliers: NDArray[Any]) -> Any:
        matrix = sparse.csc_array(self.incidence.T @ sparse.diags(self.weights * multipliers) @ self.incidence)
        matrix.eliminate_zeros()
        return matrix

    def end(self, multipliers: NDArray[Any], which: str) -> float:
        found = linalg.eigsh(self.laplacian(multipliers - 1), 1, self.whole, which=which, Minv=self.inverse, tol=5e-3)
        return 1 + float(found[0][0])

    def leverages(self, rng: np.random.Generator, samples: int = 200) -> NDArray[Any]:
        """By Spielman and Srivastava's random projections."""
        total = np.zeros(len(self.weights))
        for _ in range(samples // 20):
            noise = np.sqrt(self.weights)[:, None] * rng.choice([-1.0, 1.0], (len(self.weights), 20))
            total += np.square(self.incidence @ (self.inverse @ (self.incidence.T @ noise))).sum(1)
        return np.asarray(self.weights * total / samples)


def lightest_tree_thinness(problem: Problem) -> float:
    """The minimum spanning tree, with each edge's weight over its ends' degrees standing for its leverage."""
    edges, weights = np.array(problem["edges"]), np.array(problem["weightings"][0])
    degrees = np.bincount(edges.ravel(), np.repeat(weights, 2))
    order = np.argsort(weights * (1 / degrees[edges]).sum(1))
    ranks = np.sort(np.unique(np.sort(edges[order]), axis=0, return_index=True)[1])
    tree = csgraph.minimum_spanning_tree(sparse.coo_matrix((ranks + 1.0, edges[order][ranks].T), (len(degrees),) * 2))
    members = np.zeros(len(edges))
    members[order[tree.data.astype(int) - 1]] = 1
    return Pencil(problem).end(members, "LA")


def digits(neighbours: int, most: int | None = None) -> Problem:
    return problems.neighbours(load_digits().data[:most], neighbours)


def tree_rows() -> Iterator[Row]:
    cases: list[tuple[str, Callable[[], Problem], str]] = [
        ("2,000 in the plane", lambda: problems.plane(2000, 16), "default"),
        ("1,797 handwritten digits", lambda: digits(15), "default"),
        ("10,000 in the plane", lambda: problems.plane(10_000, 18), "fast"),
        ("100,000 in the plane", lambda: problems.plane(100_000, 18), "fast"),
        ("an expander of 10,000", lambda: problems.expander(10_000, 10), "fast"),
        ("an expander of 100,000", lambda: problems.expander(100_000, 10), "fast"),
    ]
    for name, build, effort in cases:
        problem = build()
        ours, peer = solve(problem, effort=effort), lightest_tree_thinness(problem)
        proved = ours.result["certificate"]["lower_bound"], ours.result["certificate"]["proof"]
        yield name, f"{len(problem['edges']):,}", effort, peer, ours.value, *proved


def walk_rows() -> Iterator[Row]:
    for name, problem in {
        "2,000 in the plane": problems.plane(2000, 16),
        "an expander of 2,000, two weightings": problems.expander(2000, 8, 2),
    }.items():
        ours = solve(problem)
        stages = {stage["name"]: stage["value"] for stage in ours.result["stages"]}
        yield name, stages["walk"], stages["greedy"], ours.value, polish_alone(problem)


def wide_rows() -> Iterator[Row]:
    rng = np.random.default_rng(problems.SEED)
    for labels, dimension in (12_000, 384), (100_000, 768):
        vectors = rng.standard_normal((labels, dimension), np.float32) / np.float32(labels**0.5)
        signs = rng.choice(np.array([-1, 1], np.float32), labels)
        random = float(abs(np.linalg.eigvalsh(vectors.T * signs @ vectors)).max())
        with tempfile.NamedTemporaryFile(suffix=".npy") as file:
            np.save(file, vectors)
            file.flush()
            ours = command("solve", "--layout", "vectors", "--effort", "fast", file.name)
        yield f"{labels:,}", dimension, random, ours.value, ours.seconds, ours.cpu_seconds, round(ours.mebibytes)


def probe_rows() -> Iterator[Row]:
    for name, problem in {
        "20,000 in the plane": problems.plane(20_000, 18),
        "an expander of 20,000, two weightings": problems.expander(20_000, 10, 2),
        "12,000 vectors, dimension 384": problems.vectors(12_000, 384),
    }.items():
        with job_file(problem, {}) as path:
            sweep, bare, on_two = map(float, subprocess.check_output([*INTERNALS, "probes", path]).split())
        yield name, 1e3 * sweep, 1e3 * bare, sweep / bare, 1e3 * on_two
