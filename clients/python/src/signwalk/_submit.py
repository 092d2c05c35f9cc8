"""Submitting each kind of problem."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Literal, TypeVar, cast

from numpy.typing import ArrayLike
from typing_extensions import Unpack

from . import _edge_splits, _frames, _splits
from ._arrays import Matrix, as_file, factor_lists, shaped
from ._backend import Backend, Request, Service
from ._edge_splits import EdgeSplit
from ._errors import InputError, warn
from ._forms import is_graph_object
from ._frames import TableOptions
from ._graph_requests import submit_graph
from ._job import Job
from ._listing import Repeats
from ._must_keep import MustKeep
from ._networkx import Weighting
from ._options import GraphOptions, Options, SplitOptions, one_of, refuse
from ._results import Document, Result, Signing, Sparsifier, Split, ThinTree, read_signing, read_sparsifier, read_split
from ._tables import read_table_split
from ._transport import Transport, to_json

R = TypeVar("R", bound=Result)


class Problems:
    """Each kind of problem, put to a service or to the program."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def sign(
        self,
        array: Matrix | None = None,
        *,
        factors: Iterable[ArrayLike] | None = None,
        whiten: bool = False,
        **options: Unpack[Options],
    ) -> Job[Signing]:
        """Finds signs with a small spectral norm of the signed sum of matrices.

        `array` is N×D, a vector `v` for each matrix `vv*`, or N×D×D, positive semidefinite matrices. Or give `factors`:
        for each matrix, the rows whose outer products add up to it. `whiten` first makes the sum the identity.
        """
        if one_of(array=array, factors=factors) == "factors":
            return self._factors(factors, whiten, {}, options, read_signing)
        data = shaped(array, "array", (2, 3))
        return self._upload(data, "vectors" if data.ndim == 2 else "matrices", whiten, {}, options, read_signing)

    def color(self, matrix: Matrix, **options: Unpack[Options]) -> Job[Signing]:
        """Finds a sign for each column of a sparse or dense matrix, so that `abs(matrix @ signs).max()` is small."""
        return self._upload(shaped(matrix, "matrix", (2,)), "incidence", False, {}, options, read_signing)

    def thin_tree(
        self,
        graph: Any,
        weights: Weighting | Iterable[Weighting] | None = None,
        *,
        repeats: Repeats | None = None,
        must_keep: MustKeep | None = None,
        **options: Unpack[GraphOptions],
    ) -> Job[ThinTree]:
        """Finds one spanning tree, or a forest of a disconnected graph, that is spectrally thin in every weighting.

        `graph` is a NetworkX or igraph graph, an adjacency matrix or Laplacian, a 2×E `edge_index`, a pandas or polars
        frame of edges, or a list of those with one for each weighting; or a list of edges, each two nodes and then any
        weights. The tree comes back in the same form. For the path of a graph file, or a list of paths, it comes back
        as a NetworkX graph.

        Each of `weights` is an attribute's or a column's name, a function of `(u, v, data)`, or numbers in the order
        of the edges. The default is NetworkX's: the attribute `weight`, or 1 where there is none. An edge with the
        weight 0, or without a named attribute, is absent from that weighting.

        Directions are dropped. `repeats` says whether the edges between two nodes stay `separate`, count `once` with
        their largest weight, or `add` up. The default is `separate`, but `once` for a directed graph, an `edge_index`,
        a frame or a file that lists every edge both ways with one weight.

        `must_keep` gives edges that the tree must hold: the name of an attribute or a column that marks them, a boolean
        for each edge, or pairs of nodes.
        """
        return submit_graph(self._backend, graph, weights, repeats, must_keep, {}, dict(options))

    def sparsify(
        self,
        graph: Any = None,
        *,
        keep: float | None = None,
        error: float | None = None,
        must_keep: MustKeep | None = None,
        weights: Weighting | Iterable[Weighting] | None = None,
        repeats: Repeats | None = None,
        array: Matrix | None = None,
        factors: Iterable[ArrayLike] | None = None,
        **options: Unpack[GraphOptions],
    ) -> Job[Sparsifier]:
        """Keeps at most `keep` edges or matrices, or that fraction, reweighted so that they stand for the whole.

        With `error` in place of `keep`, it keeps the fewest that it finds with at most that error, such as 0.3.

        `graph`, `weights`, `repeats` and `must_keep` are as in `thin_tree`. Or give `array` or `factors`, as in `sign`.
        """
        goal = _goal(keep, error)
        form = one_of(graph=graph, array=array, factors=factors)
        if form == "graph":
            return submit_graph(self._backend, graph, weights, repeats, must_keep, {"sparsify": goal}, dict(options))
        refuse("a graph", weights=weights, repeats=repeats, must_keep=must_keep)
        if form == "factors":
            return self._factors(factors, False, {"sparsify": goal}, options, read_sparsifier)
        data = shaped(array, "array", (2, 3))
        layout = "vectors" if data.ndim == 2 else "matrices"
        return self._upload(data, layout, False, goal, options, read_sparsifier)

    def split(
        self,
        data: Any = None,
        /,
        *,
        labels: Matrix | None = None,
        covariates: Matrix | None = None,
        vectors: Matrix | None = None,
        matrices: ArrayLike | None = None,
        factors: Iterable[ArrayLike] | None = None,
        parts: int | None = None,
        shares: Iterable[float] | Mapping[str, float] | None = None,
        exact_sizes: bool = True,
        size_tolerance: float | Literal["auto"] | None = None,
        groups: Iterable[Hashable] | Hashable | None = None,
        fixed: Mapping[int, int | str] | Iterable[tuple[int, int | str]] | None = None,
        weigh_labels: bool = False,
        whiten: bool = False,
        **options: Unpack[SplitOptions],
    ) -> Job[Split]:
        """Splits items into `parts` equal parts, or by `shares`, so that every part looks like the whole.

        `data` is a pandas or polars frame, or a column of measurements; the answer is then a `TableSplit`. `groups`,
        `stratify`, `weigh`, `columns`, `ignore`, `categorical`, `tags`, `merge_spellings` and `size_by` may name its
        columns. `missing` lists words or numbers that stand for no value, and `group_copies` keeps equal rows together.
        Any other `data` is taken for `labels`. Or give one of these, with the items along its first axis:

        - `labels`: items × labels, sparse or dense, or a class for each item. Each label's count is balanced, and
          with `weigh_labels` rare labels weigh more.
        - `covariates`: items × measurements, whose means and covariances are balanced whatever their units.
        - `vectors`, `matrices` or `factors`, with `whiten`, as in `sign`. The sum of the matrices is balanced.

        `exact_sizes` keeps each size within one of its share, or as near as `groups` allow. Items with equal `groups`
        stay together; one with None or NaN is alone. `fixed` maps an item's position to its part. `shares` may map
        the parts' names to their shares.
        """
        form = one_of(
            data=data, labels=labels, covariates=covariates, vectors=vectors, matrices=matrices, factors=factors
        )
        if is_graph_object(data) or is_graph_object(labels):
            warn("split takes a graph for a list of labels, and ignores its edges; you probably mean split_edges")
        given: dict[str, Any] = dict(options)
        of_table = cast("TableOptions", {key: given.pop(key) for key in TableOptions.__annotations__ if key in given})
        if form in ("data", "labels"):
            labels = data if form == "data" else labels
            is_table = (
                form == "data"
                and _frames.is_frame(data)
                and not weigh_labels
                and (
                    self._backend.takes_every_frame_as_table
                    or bool(of_table)
                    or isinstance(groups, str)
                    or not _frames.holds_only_indicators(data)
                )
            )
            form = "table" if is_table or _frames.is_measurement(labels) else "labels"
        if form != "table" and of_table:
            option = next(iter(of_table))
            raise InputError("invalid_option", f"{option} applies only to a data frame", option)
        if weigh_labels and form not in ("labels", "table"):
            raise InputError("invalid_option", "weigh_labels applies only to labels", "weigh_labels")
        if whiten and form in ("labels", "table"):
            raise InputError("invalid_option", "whiten does not apply to labels or a table", "whiten")
        split = _splits.request(parts, shares, exact_sizes, size_tolerance, fixed)
        if form == "table":
            return self._table(labels, split, groups, of_table, given)
        if isinstance(groups, str) or not isinstance(groups, Iterable | None):
            raise InputError(
                "wrong_type", "groups needs an id for each item; only a frame's columns have names", "groups"
            )
        split |= {} if groups is None else {"groups": _splits.numbered(groups, "groups")}
        split |= {"weigh_rows": True} if weigh_labels else {}
        match form:
            case "factors":
                return self._factors(factors, whiten, {"split": split}, given, read_split)
            case "labels":
                data = _splits.label_matrix(labels)
            case "covariates":
                # Whitening again would undo the intercept's weight.
                data, form, whiten = _splits.covariate_vectors(covariates), "vectors", False
            case "vectors":
                data = shaped(vectors, form, (2,))
            case _:
                data = shaped(matrices, form, (3,))
        return self._upload(data, form, whiten, {"split": split}, given, read_split)

    def split_edges(
        self,
        graph: Any,
        *,
        parts: int | None = None,
        shares: Iterable[float] | Mapping[str, float] | None = None,
        connected: int | str | None = None,
        weights: Weighting | Iterable[Weighting] | None = None,
        repeats: Repeats | None = "once",
        **options: Unpack[GraphOptions],
    ) -> Job[EdgeSplit]:
        """Splits a graph's edges into `parts` equal parts, or by `shares`, so that every part looks like the whole.

        `connected` is the name or number of a part that must connect what the graph connects. For equal folds it may be
        "complements": what is left without each fold then does so, as far as the graph allows.

        `graph` and `weights` are as in `thin_tree`. Each part comes back in the form that was given, with all the nodes,
        and with its edges' directions and attributes. The edges between two nodes go to one part and count as one,
        unless `repeats` is "separate". Self-loops and edges with no weight are in no part, but in `unassigned`.
        """
        asked = {"split": _edge_splits.request(parts, shares, connected)}
        return submit_graph(self._backend, graph, weights, repeats or "once", None, asked, dict(options))

    def _table(self, data: Any, split: Document, groups: Any, of_table: TableOptions, options: Document) -> Job[Split]:
        fields, gained, file = _frames.Table(data).upload(of_table, groups)
        if split["exact_sizes"]:
            split = {"size_tolerance": "auto"} | split
        if "parts" not in split and "shares" not in split:
            split["parts"] = 2

        def read(job_id: str, document: Document) -> Split:
            return read_table_split(job_id, document, data, self._backend.page(job_id))

        fields |= {"layout": "table", "split": to_json(split | gained)}
        return self._backend.start(Request(options, files=[file], fields=fields), read)

    def _factors(
        self,
        factors: Any,
        whiten: bool,
        asked: Document,
        options: Mapping[str, Any],
        read: Callable[[str, Document], R],
    ) -> Job[R]:
        problem = {"kind": "matrices", "factors": factor_lists(factors), "whiten": bool(whiten)}
        return self._json(problem | asked, options, read)

    def _json(self, problem: Document, options: Mapping[str, Any], read: Callable[[str, Document], R]) -> Job[R]:
        return self._backend.start(Request(dict(options), problem), read)

    def _upload(
        self,
        array: Any,
        layout: str,
        whiten: bool,
        asked: Document,
        options: Mapping[str, Any],
        read: Callable[[str, Document], R],
    ) -> Job[R]:
        fields = {"layout": layout, "whiten": "true" if whiten else None}
        fields |= {field: to_json(value) for field, value in asked.items()}
        return self._backend.start(Request(dict(options), files=[as_file(array, layout)], fields=fields), read)


class Submitter(Problems):
    """`Client.submit`: the client's solving methods, each returning a `Job` at once."""

    def __init__(self, transport: Transport, progress: bool | None) -> None:
        self._transport, self._progress = transport, progress

    @property
    def _backend(self) -> Service:  # type: ignore[override]
        # Made when it is needed, since saved pickles hold only the transport.
        return Service(self._transport, self._progress)

    def solve(self, problem: Mapping[str, Any], **options: Unpack[Options]) -> Job[Result]:
        """Solves a `problem` in the service's JSON form, in which NumPy arrays may stand for lists."""
        return self._json(dict(problem), options, self._backend.read_any)


def _goal(keep: object, error: object) -> Document:
    """The problem's `sparsify`."""
    if one_of(keep=keep, error=error) == "keep":
        if not isinstance(keep, numbers.Real):
            raise InputError("wrong_type", f"keep must be a count or a fraction, not {keep!r}", "keep")
        return {"keep": keep}
    if not isinstance(error, numbers.Real) or not 0 <= float(error) < 1:
        code = "invalid_option" if isinstance(error, numbers.Real) else "wrong_type"
        raise InputError(code, f"error must be at least 0 and under 1, such as 0.3, not {error!r}", "error")
    return {"error": float(error)}
