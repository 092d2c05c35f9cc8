"""Sparsifiers, beside sampling by effective resistances and NetworKit's local filters."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import fidelity
import networkit
import numpy as np
import problems
from graphs import Pencil, Row, digits
from numpy.typing import NDArray
from problems import Problem
from running import solve
from small_graph import SmallGraph

SAMPLING_COLUMNS = ("graph", "edges", "kept", "sampling", "signwalk", "ratio", "CPU s", "MiB")
PEER_COLUMNS = ("graph", "method", *fidelity.COLUMNS, "CPU s")
ERROR_COLUMNS = ("graph", "edges kept", "error, --error", "error, --keep", "CPU s, --error", "CPU s, --keep", "ratio")


def sampling_chances(pencils: list[Pencil], keep: int, rng: np.random.Generator) -> NDArray[Any]:
    leverages, scale = np.max([pencil.leverages(rng) for pencil in pencils], axis=0), 1.0
    for _ in range(30):
        scale *= keep / np.minimum(1, scale * leverages).sum()
    return np.asarray(np.minimum(1, scale * leverages))


def sampling_error(problem: Problem, keep: int) -> float:
    """Sampling by effective resistances, without replacement, and scaled so that its spectrum is centred as ours is."""
    rng, pencils = np.random.default_rng(0), [Pencil(problem, at) for at in range(len(problem["weightings"]))]
    chances = sampling_chances(pencils, keep, rng)
    multipliers = (rng.random(len(chances)) < chances) / chances
    least = min(pencil.end(multipliers, "SA") for pencil in pencils)
    greatest = max(pencil.end(multipliers, "LA") for pencil in pencils)
    return (greatest - least) / (greatest + least)


def sampled(problem: Problem, keep: int) -> tuple[NDArray[Any], float]:
    """The multipliers of the first sample that has exactly so many edges, and the CPU seconds."""
    started, rng = time.process_time(), np.random.default_rng(0)
    chances = sampling_chances([Pencil(problem)], keep, rng)
    while (chosen := rng.random(len(chances)) < chances).sum() != keep:
        pass
    return chosen / chances, time.process_time() - started


def filtered(graph: SmallGraph, keep: int, sparsifier: Any) -> tuple[NDArray[Any], float]:
    """Ones on the edges that NetworKit scores highest, and the CPU seconds. Its own threshold would miss the count."""
    built = fidelity.in_networkit(graph, graph.whole, weighted=False)
    started = time.process_time()
    built.indexEdges()
    scores = np.array(sparsifier.scores(built))
    ranks = np.lexsort([np.random.default_rng(0).random(len(scores)), -scores]).argsort()
    seconds = time.process_time() - started
    return (ranks[[built.edgeId(u, v) for u, v in graph.edges.tolist()]] < keep).astype(float), seconds


def sampling_rows() -> Iterator[Row]:
    cases: list[tuple[str, Callable[[], Problem], int]] = [
        ("1,797 handwritten digits", lambda: digits(40), 12_000),
        ("an expander of 1,000, two weightings", lambda: problems.expander(1000, 30, 2), 8000),
        ("46,000 in the plane", lambda: problems.plane(46_000, 40), 280_000),
    ]
    for name, build, keep in cases:
        problem = build()
        ours, peer = solve(problem | {"sparsify": {"keep": keep}}), sampling_error(problem, keep)
        sizes = f"{len(problem['edges']):,}", f"{keep:,}"
        yield name, *sizes, peer, ours.value, ours.value / peer, ours.cpu_seconds, round(ours.mebibytes)


def peer_rows(graphs: dict[str, Problem]) -> Iterator[Row]:
    for name, problem in graphs.items():
        graph, keep = SmallGraph(problem), len(problem["edges"]) // 5
        measures = fidelity.Fidelity(graph)
        yield f"{name}, {keep:,} edges kept", "the whole graph", *measures.of(graph.whole, rescale=False), ""
        for method, (weights, seconds) in {
            "local degree": filtered(graph, keep, networkit.sparsification.LocalDegreeSparsifier()),
            "local similarity": filtered(graph, keep, networkit.sparsification.LocalSimilaritySparsifier()),
            "sampling": sampled(problem, keep),
        }.items():
            yield "", method, *measures.of(weights, rescale=True), seconds
        for method, effort in ("signwalk, fast", "fast"), ("signwalk", "default"):
            ours = solve(problem | {"sparsify": {"keep": keep}}, effort=effort)
            weights = np.bincount(ours.result["kept"], ours.result["multipliers"], len(graph.edges))
            yield "", method, *measures.of(weights, rescale=False), ours.cpu_seconds


def error_rows(graphs: dict[str, Problem]) -> Iterator[Row]:
    for name, problem in graphs.items():
        fewest = solve(problem | {"sparsify": {"error": 0.3}})
        count = len(fewest.result["kept"])
        given = solve(problem | {"sparsify": {"keep": count}})
        times = fewest.cpu_seconds, given.cpu_seconds, fewest.cpu_seconds / given.cpu_seconds
        yield name, f"{count:,}", fewest.value, given.value, *times
