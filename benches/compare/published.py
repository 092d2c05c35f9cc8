"""Graphs from the files in which they are published."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import problems
from problems import Problem
from scipy import sparse
from scipy.sparse import csgraph


def metis_pairs(lines: list[str]) -> list[list[int]]:
    header, *rows = (line.split() for line in lines if not line.startswith("%"))
    if len(header) > 2 and int(header[2]):
        raise SystemExit("a METIS file with weights is not read")
    return [[vertex, int(other)] for vertex, row in enumerate(rows, 1) for other in row]


def listed_pairs(lines: list[str]) -> list[list[int]]:
    """Headings and comments are the lines that do not start with two whole numbers."""
    rows = (line.replace(",", " ").split()[:2] for line in lines)
    return [[int(cell) for cell in row] for row in rows if len(row) == 2 and all(map(str.isdigit, row))]


def read(path: Path) -> Problem:
    """The largest component, without directions, weights, self-loops or repeats."""
    pairs = np.array((metis_pairs if path.suffix == ".graph" else listed_pairs)(path.read_text().splitlines()))
    if not len(pairs):
        raise SystemExit(f"{path} lists no pairs of whole numbers")
    edges = np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]]), axis=0)
    adjacency = sparse.coo_array((np.ones(len(edges)), edges.T), (edges.max() + 1,) * 2)
    piece = csgraph.connected_components(adjacency, directed=False)[1][edges[:, 0]]
    largest = edges[piece == np.bincount(piece).argmax()]
    return problems.unweighted(np.unique(largest, return_inverse=True)[1].reshape(-1, 2))


def graphs(paths: Sequence[Path]) -> dict[str, Problem]:
    """With no paths, a generated graph stands in."""
    return {path.name: read(path) for path in paths} or {"1,000, heavy-tailed": problems.heavy_tailed(1000, 15_000)}
