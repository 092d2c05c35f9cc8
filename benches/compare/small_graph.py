"""Exact spectral measures of a graph that is small enough for dense matrices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from problems import Problem
from scipy import linalg, sparse
from scipy.sparse import csgraph


class SmallGraph:
    """Connected, with no repeated pair. A subgraph is given by a weight for each edge, and the whole has ones."""

    def __init__(self, problem: Problem) -> None:
        self.edges = np.array(problem["edges"])
        self.vertices = int(self.edges.max()) + 1
        self.whole = np.ones(len(self.edges))
        self.grounded = self.laplacian(self.whole)

    def adjacency(self, weights: NDArray[Any]) -> Any:
        held = weights != 0
        ends = self.edges[held].T.astype(np.int32)
        upper = sparse.csr_array((weights[held].astype(float), ends), (self.vertices,) * 2)
        return upper + upper.T

    def degrees(self, weights: NDArray[Any]) -> NDArray[Any]:
        return np.bincount(self.edges.ravel(), np.repeat(weights, 2))

    def pieces(self, weights: NDArray[Any]) -> int:
        return int(csgraph.connected_components(self.adjacency(weights))[0])

    def laplacian(self, weights: NDArray[Any]) -> NDArray[Any]:
        """Grounded at the first vertex."""
        return np.asarray(np.diag(self.degrees(weights)) - self.adjacency(weights).toarray())[1:, 1:]

    def spectrum(self, weights: NDArray[Any]) -> NDArray[Any]:
        """The eigenvalues against the whole, ascending."""
        return np.asarray(linalg.eigh(self.laplacian(weights), self.grounded, eigvals_only=True, driver="gv"))

    def leverages(self) -> NDArray[Any]:
        inverse, (u, v) = np.pad(linalg.inv(self.grounded), (1, 0)), self.edges.T
        return np.asarray(inverse[u, u] + inverse[v, v] - 2 * inverse[u, v]).round(9)
