"""Submitting each kind of problem."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypedDict, TypeVar

from numpy.typing import ArrayLike
from typing_extensions import Unpack

from . import _graphs, _splits
from ._adjacency import Adjacency, is_adjacency
from ._arrays import Matrix, as_file, factor_lists, shaped
from ._errors import InputError
from ._job import Job, job_path
from ._results import Document, Result, Signing, Sparsifier, Split, ThinTree, read_signing, read_sparsifier, read_split
from ._transport import Transport, json_body, to_json

if TYPE_CHECKING:
    import networkx

R = TypeVar("R", bound=Result)


class Options(TypedDict, total=False):
    """The keywords that every submission takes: the solver's options, a name, and a key of your own."""

    effort: Literal["fast", "default", "thorough"]
    seed: int
    time_limit_s: float | None
    method: Literal["auto", "stepwise", "reference"]
    polish: bool
    halving_edges: bool
    audit: bool
    constants: Mapping[str, float] | Literal["paper"]
    name: str
    idempotency_key: str


class Submitter:
    """`Client.submit`: the client's solving methods, each returning a `Job` at once."""

    def __init__(self, transport: Transport, progress: bool | None) -> None:
        self._transport, self._progress = transport, progress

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
        if _one_of(array=array, factors=factors) == "factors":
            return self._factors(factors, whiten, {}, options, read_signing)
        data = shaped(array, "array", (2, 3))
        return self._upload(data, "vectors" if data.ndim == 2 else "matrices", whiten, {}, options, read_signing)

    def color(self, matrix: Matrix, **options: Unpack[Options]) -> Job[Signing]:
        """Finds a sign for each column of a sparse or dense matrix, so that `abs(matrix @ signs).max()` is small."""
        return self._upload(shaped(matrix, "matrix", (2,)), "incidence", False, {}, options, read_signing)

    def thin_tree(
        self,
        graph: networkx.Graph[Any],
        weights: _graphs.Weighting | Iterable[_graphs.Weighting] | None = None,
        **options: Unpack[Options],
    ) -> Job[ThinTree]:
        """Finds one spanning tree of a `Graph` or `MultiGraph` that is spectrally thin in every weighting.

        Each of `weights` is an edge attribute's name, a function of `(u, v, data)`, or numbers in the order of
        `graph.edges`. The default is NetworkX's: the attribute `weight`, or 1 where there is none.
        """
        snapshot = _graphs.Snapshot(graph)
        return self._json(snapshot.problem(weights), options, snapshot.read)

    def sparsify(
        self,
        graph: Any = None,
        *,
        keep: float,
        weights: _graphs.Weighting | Iterable[_graphs.Weighting] | None = None,
        array: Matrix | None = None,
        factors: Iterable[ArrayLike] | None = None,
        **options: Unpack[Options],
    ) -> Job[Sparsifier]:
        """Keeps at most `keep` edges or matrices, or that fraction, reweighted so that they stand for the whole.

        `graph` is a NetworkX graph with `weights` as in `thin_tree`, a SciPy sparse adjacency matrix, or a list of those
        matrices with one for each weighting. Or give `array` or `factors`, as in `sign`.
        """
        form, asked = _one_of(graph=graph, array=array, factors=factors), {"sparsify": {"keep": keep}}
        if weights is not None and (form != "graph" or is_adjacency(graph)):
            raise InputError("invalid_option", "weights applies only to a NetworkX graph", "weights")
        if form == "factors":
            return self._factors(factors, False, asked, options, read_sparsifier)
        if form == "array":
            data = shaped(array, "array", (2, 3))
            layout = "vectors" if data.ndim == 2 else "matrices"
            return self._upload(data, layout, False, {"keep": keep}, options, read_sparsifier)
        if is_adjacency(graph):
            adjacency = Adjacency(graph)
            return self._json(adjacency.problem() | asked, options, adjacency.read_sparsifier)
        snapshot = _graphs.Snapshot(graph)
        return self._json(snapshot.problem(weights) | asked, options, snapshot.read_sparsifier)

    def split(
        self,
        labels: Matrix | None = None,
        *,
        covariates: Matrix | None = None,
        vectors: Matrix | None = None,
        matrices: ArrayLike | None = None,
        factors: Iterable[ArrayLike] | None = None,
        parts: int | None = None,
        shares: Iterable[float] | None = None,
        exact_sizes: bool = True,
        groups: Iterable[Hashable] | None = None,
        fixed: Mapping[int, int] | Iterable[tuple[int, int]] | None = None,
        weigh_labels: bool = False,
        whiten: bool = False,
        **options: Unpack[Options],
    ) -> Job[Split]:
        """Splits items into `parts` equal parts, or by `shares`, so that every part looks like the whole.

        Give one of these, with the items along its first axis:

        - `labels`: items × labels, sparse or dense, or a class for each item. Each label's count is balanced, and
          with `weigh_labels` rare labels weigh more.
        - `covariates`: items × measurements, whose means and covariances are balanced whatever their units.
        - `vectors`, `matrices` or `factors`, with `whiten`, as in `sign`. The sum of the matrices is balanced.

        `exact_sizes` keeps each size within one of its share, or as near as `groups` allow. Items with equal `groups`
        stay together; one with None or NaN is alone. `fixed` maps an item's position to its part.
        """
        form = _one_of(labels=labels, covariates=covariates, vectors=vectors, matrices=matrices, factors=factors)
        if weigh_labels and form != "labels":
            raise InputError("invalid_option", "weigh_labels applies only to labels", "weigh_labels")
        if whiten and form == "labels":
            raise InputError("invalid_option", "whiten does not apply to labels", "whiten")
        if isinstance(shares, int | float):
            raise InputError("wrong_type", "shares needs a number for each part, such as [0.8, 0.2]", "shares")
        if isinstance(groups, str):
            raise InputError("wrong_type", "groups needs an id for each item, not a column's name", "groups")
        request = {
            "parts": parts,
            "shares": None if shares is None else list(shares),
            "exact_sizes": bool(exact_sizes),
            "groups": None if groups is None else _splits.numbered(groups, "groups"),
            "fixed": None if fixed is None else _splits.fixed_pairs(fixed),
            "weigh_rows": bool(weigh_labels) or None,
        }
        split = {field: value for field, value in request.items() if value is not None}
        match form:
            case "factors":
                return self._factors(factors, whiten, {"split": split}, options, read_split)
            case "labels":
                data = _splits.label_matrix(labels)
            case "covariates":
                # Whitening again would undo the intercept's weight.
                data, form, whiten = _splits.covariate_vectors(covariates), "vectors", False
            case "vectors":
                data = shaped(vectors, form, (2,))
            case _:
                data = shaped(matrices, form, (3,))
        return self._upload(data, form, whiten, {"split": split}, options, read_split)

    def solve(self, problem: Mapping[str, Any], **options: Unpack[Options]) -> Job[Result]:
        """Solves a `problem` in the service's JSON form, in which NumPy arrays may stand for lists."""
        return self._json(dict(problem), options, reader(self._transport))

    def _factors(
        self, factors: Any, whiten: bool, asked: Document, options: Options, read: Callable[[str, Document], R]
    ) -> Job[R]:
        problem = {"kind": "matrices", "factors": factor_lists(factors), "whiten": bool(whiten)}
        return self._json(problem | asked, options, read)

    def _json(self, problem: Document, options: Options, read: Callable[[str, Document], R]) -> Job[R]:
        body = json_body({"name": options.get("name"), "problem": problem, "options": _for_solver(options)})
        return self._post(body, options, read)

    def _upload(
        self,
        array: Any,
        layout: str,
        whiten: bool,
        asked: Document,
        options: Options,
        read: Callable[[str, Document], R],
    ) -> Job[R]:
        fields = {
            "layout": layout,
            "options": to_json(_for_solver(options)),
            "name": options.get("name"),
            "whiten": "true" if whiten else None,
        } | {field: to_json(value) for field, value in asked.items()}
        data = {field: value for field, value in fields.items() if value}
        return self._post({"data": data, "files": {"file": as_file(array, layout)}, "headers": {}}, options, read)

    def _post(self, body: dict[str, Any], options: Options, read: Callable[[str, Document], R]) -> Job[R]:
        body["headers"]["Idempotency-Key"] = options.get("idempotency_key") or str(uuid.uuid4())
        state = self._transport.request("POST", "/v1/jobs", **body)
        return Job(self._transport, state["id"], read, self._progress)


def reader(transport: Transport) -> Callable[[str, Document], Result]:
    """Reads a result of any kind, with no knowledge of what was submitted."""

    def read(job_id: str, document: Document) -> Result:
        if "kept" in document:
            return read_sparsifier(job_id, document)
        if "tree" in document:
            problem = transport.request("GET", f"{job_path(job_id)}/input")["problem"]
            return _graphs.read_without_graph(problem, job_id, document)
        return read_split(job_id, document) if "assignment" in document else read_signing(job_id, document)

    return read


def _for_solver(options: Options) -> dict[str, object]:
    return {option: value for option, value in options.items() if option not in ("name", "idempotency_key")}


def _one_of(**forms: object) -> str:
    given = [form for form, value in forms.items() if value is not None]
    if len(given) != 1:
        raise InputError("conflicting_fields" if given else "missing_field", f"give exactly one of {', '.join(forms)}")
    return given[0]
