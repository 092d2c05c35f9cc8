"""Graph files. They are sent as they are, so that they are read just as on the command line."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, TypedDict

from ._edge_splits import EdgeSplit
from ._errors import InputError
from ._graphs import read_without_graph
from ._results import Document, Sparsifier, ThinTree


class FileOptions(TypedDict, total=False):
    """How graph files are read. Each is the command's flag of that name, so columns count from 1.

    `columns` also serves a frame of edges, where it takes the columns' names.
    """

    layout: Literal["edges", "adjacency"]
    columns: str | Iterable[str | int]
    layer: str | int | Iterable[str | int]
    sheet: str | int
    header: bool
    index: bool
    skip: int
    footer: int
    delimiter: str
    decimal: Literal["point", "comma"]
    encoding: str


def paths_in(graph: Any) -> list[Path]:
    """The files that `graph` names, or none if it is a graph in another form."""
    given = graph if isinstance(graph, list | tuple) else [graph]
    return [Path(path) for path in given] if all(isinstance(path, str | os.PathLike) for path in given) else []


def upload(paths: list[Path], options: Mapping[str, Any]) -> tuple[Document, list[tuple[str, bytes]]]:
    """The form's fields, and its files."""
    are_arrays = all(path.name.lower().removesuffix(".gz").endswith((".npy", ".npz")) for path in paths)
    fields = {"layout": "adjacency" if are_arrays else "edges"}
    fields |= {option: _field(value) for option, value in options.items() if value is not None}
    if fields["layout"] not in ("edges", "adjacency"):
        raise InputError("invalid_option", "layout must be 'edges' or 'adjacency' for a graph", "layout")
    try:
        import networkx  # noqa: F401
    except ImportError as error:
        raise ImportError("the answer for a graph file is a NetworkX graph; run `pip install networkx`") from error
    return fields, [(path.name, path.read_bytes()) for path in paths]


def read_answer(problem: Document, job_id: str, document: Document) -> ThinTree | Sparsifier | EdgeSplit:
    """As for a graph in JSON, but a single weighting is also the attribute `weight`, where NetworkX looks for it."""
    answer = read_without_graph(problem, job_id, document)
    if isinstance(answer, EdgeSplit):
        return answer
    for *_, data in (answer.tree if isinstance(answer, ThinTree) else answer.graph).edges(data=True):
        if len(data["weights"]) == 1:
            data["weight"] = data["weights"][0]
    return answer


def _field(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ",".join(map(str, value)) if isinstance(value, Iterable) and not isinstance(value, str) else str(value)
