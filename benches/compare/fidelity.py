"""How much of a graph a sparsifier keeps: its spectrum, cuts, PageRank, hop distances and communities."""

from typing import Any

import networkit
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score
from small_graph import SmallGraph

COLUMNS = ("spectral error", "degrees", "communities' cuts", "PageRank", "pieces", "stretch", "ARI", "NMI")
DAMPING = 0.85
LOUVAIN_RUNS = 10


def in_networkit(graph: SmallGraph, weights: NDArray[Any], weighted: bool) -> Any:
    networkit.setNumberOfThreads(1)
    built = networkit.Graph(graph.vertices, weighted=weighted)
    for (u, v), weight in zip(graph.edges[weights > 0].tolist(), weights[weights > 0].tolist(), strict=True):
        built.addEdge(u, v, weight)
    return built


def louvain(graph: SmallGraph, weights: NDArray[Any], first_seed: int) -> list[NDArray[Any]]:
    built, found = in_networkit(graph, weights, weighted=True), []
    for seed in range(first_seed, first_seed + LOUVAIN_RUNS):
        networkit.setSeed(seed, False)
        search = networkit.community.PLM(built, refine=True, par="none randomized")
        found.append(np.unique(search.run().getPartition().getVector(), return_inverse=True)[1])
    return found


def pagerank(graph: SmallGraph, weights: NDArray[Any]) -> NDArray[Any]:
    adjacency, degrees = graph.adjacency(weights), graph.degrees(weights)
    ranks = np.full(graph.vertices, 1 / graph.vertices)
    for _ in range(100):
        ranks = DAMPING * (adjacency @ (ranks / np.where(degrees > 0, degrees, 1)))
        ranks += (1 - ranks.sum()) / graph.vertices
    return ranks


def hops(graph: SmallGraph, weights: NDArray[Any]) -> NDArray[Any]:
    distances = csgraph.shortest_path(graph.adjacency(weights), unweighted=True)
    return np.asarray(distances[np.triu_indices(graph.vertices, 1)])


def mean_error(ratios: NDArray[Any], rescale: bool) -> float:
    """The error is convex and piecewise linear in the scale, so the best scale makes one of the ratios 1."""
    scales = 1 / ratios[ratios > 0] if rescale else np.ones(1)
    return float(abs(np.outer(scales, ratios) - 1).mean(1).min())


class Fidelity:
    def __init__(self, graph: SmallGraph) -> None:
        self.graph = graph
        self.ranks, self.hops = pagerank(graph, graph.whole), hops(graph, graph.whole)
        self.partitions = louvain(graph, graph.whole, 0)

    def community_cuts(self, weights: NDArray[Any]) -> NDArray[Any]:
        ends = self.partitions[0][self.graph.edges]
        return np.bincount(ends.ravel(), np.repeat(weights * (ends[:, 0] != ends[:, 1]), 2))

    def of(self, weights: NDArray[Any], rescale: bool) -> tuple[float, ...]:
        """With `rescale`, each measure takes the uniform scaling of the weights that is best for it."""
        graph, distances = self.graph, hops(self.graph, weights)
        least, greatest = graph.spectrum(weights)[[0, -1]]
        joined = np.isfinite(distances)
        partitions = list(zip(self.partitions, louvain(graph, weights, LOUVAIN_RUNS), strict=True))
        return (
            round((greatest - least) / (greatest + least) if rescale else max(greatest - 1, 1 - least), 9),
            mean_error(graph.degrees(weights) / graph.degrees(graph.whole), rescale),
            mean_error(self.community_cuts(weights) / self.community_cuts(graph.whole), rescale),
            float(abs(pagerank(graph, weights) - self.ranks).sum()),
            graph.pieces(weights),
            float(np.mean(distances[joined] / self.hops[joined])),
            float(np.mean([adjusted_rand_score(*pair) for pair in partitions])),
            float(np.mean([normalized_mutual_info_score(*pair) for pair in partitions])),
        )
