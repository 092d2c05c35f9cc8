"""One weighted graph in every form, and any form read back with its own library."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
from scipy import linalg, sparse

ORDER = 12


def random_weights(rng):
    """A symmetric matrix. Its graph is connected, with about 50 edges."""
    upper = np.triu(
        rng.uniform(1, 3, (ORDER, ORDER)) * ((rng.random((ORDER, ORDER)) < 0.7) | np.eye(ORDER, k=1, dtype=bool)), 1
    )
    return upper + upper.T


def rows_of(matrix):
    return [(int(u), int(v), float(matrix[u, v])) for u, v in zip(*matrix.nonzero(), strict=True)]


def edge_index(matrix):
    return np.array(matrix.nonzero()), matrix[matrix.nonzero()]


HEADINGS = ["source", "target", "weight"]
FORMS = {
    "networkx": nx.from_numpy_array,
    "igraph": lambda matrix: igraph.Graph.Weighted_Adjacency(matrix, mode="undirected"),
    "dense": np.array,
    "sparse": sparse.csc_matrix,
    "list": lambda matrix: rows_of(np.triu(matrix)),
    "edge_index": edge_index,
    "edge_index one way": lambda matrix: edge_index(np.triu(matrix)),
    "pandas": lambda matrix: pd.DataFrame(rows_of(np.triu(matrix)), columns=HEADINGS),
    "pandas both ways": lambda matrix: pd.DataFrame(rows_of(matrix), columns=HEADINGS),
    "polars": lambda matrix: pl.DataFrame(rows_of(np.triu(matrix)), HEADINGS, orient="row"),
    "pandas adjacency": pd.DataFrame,
}


def matrix_of(graph, form):
    """It is symmetric only if a form that lists edges both ways still does."""
    if form == "networkx":
        return nx.to_numpy_array(graph, range(ORDER))
    if form == "igraph":
        return graph.get_adjacency_sparse("weight").toarray()
    if form in ("dense", "sparse", "pandas adjacency"):
        return sparse.csr_array(graph).toarray()
    if form.startswith("edge_index"):
        rows = zip(*graph[0], graph[1], strict=True)
    else:
        rows = graph if form == "list" else zip(*(graph[heading] for heading in HEADINGS), strict=True)
    matrix = np.zeros((ORDER, ORDER))
    for u, v, weight in rows:
        matrix[u, v] += weight
    return matrix if form in ("edge_index", "pandas both ways") else matrix + np.triu(matrix, 1).T


def relative_spectrum(part, whole):
    part, whole = (np.diag(matrix.sum(1)) - matrix for matrix in (part, whole))
    basis = linalg.orth(whole)
    return linalg.eigvalsh(basis.T @ part @ basis, basis.T @ whole @ basis)
