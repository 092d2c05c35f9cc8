"""Submitting a graph, whether it is held in memory or in files."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from . import _graph_files
from ._backend import Backend, Request
from ._errors import InputError
from ._graph_files import FileOptions
from ._graphs import GivenGraph, checked_repeats
from ._job import Job
from ._listing import Repeats
from ._options import refuse
from ._results import Document, Result
from ._transport import to_json


def submit_graph(
    backend: Backend,
    graph: Any,
    weights: Any,
    repeats: Repeats | None,
    must_keep: Any,
    asked: Document,
    options: Document,
) -> Job[Any]:
    """`asked` has the problem's `sparsify` or `split`, or for a tree nothing."""
    of_files = {key: options.pop(key) for key in FileOptions.__annotations__ if key in options}
    if paths := _graph_files.paths_in(graph):
        refuse("a graph in memory; `columns` chooses a file's weights", weights=weights)
        if isinstance(must_keep, bool) or not isinstance(must_keep, str | int | None):
            raise InputError("wrong_type", "must_keep must name a column or an attribute of a graph file", "must_keep")
        of_files |= {"repeats": checked_repeats(repeats), "must_keep": must_keep} | asked.get("sparsify", {})
        of_files["split"] = to_json(asked["split"]) if "split" in asked else None
        fields, files = _graph_files.upload(paths, of_files)
        return backend.start_on_files(Request(options, files=files, fields=fields), _graph_files.read_answer)
    columns = of_files.pop("columns", None)
    refuse("a graph file", **of_files)
    given = GivenGraph(graph, weights, repeats, columns, asked.get("split"))
    problem = given.problem() | asked
    if must_keep is not None and (edges := given.edges_to_keep(must_keep, is_tree=not asked)):
        problem["must_keep"] = edges
    read: Callable[[str, Document], Result] = given.read
    if asked:
        read = given.read_split if "split" in asked else given.read_sparsifier
    return backend.start(Request(options, problem, expected=given.expected_remarks()), read)
