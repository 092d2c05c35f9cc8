"""What takes a problem: a service, or the program itself."""

import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from . import _graphs
from ._job import Job, job_path
from ._metadata import checked_metadata
from ._results import Document, Result, read_signing, read_sparsifier, read_split
from ._transport import Transport, json_body, to_json

R = TypeVar("R", bound=Result)

_HANDLING = ("metadata", "priority", "webhook")
_NOT_FOR_SOLVER = ("name", "idempotency_key", *_HANDLING)


@dataclass(frozen=True)
class Request:
    """A `problem` in JSON's form, or else `files` with the `fields` that say how to read them."""

    options: dict[str, Any]
    problem: Document | None = None
    files: Sequence[tuple[str, bytes]] = ()
    fields: dict[str, Any] | None = None
    # The codes of remarks that are not to become warnings.
    expected: tuple[str, ...] = ()

    @property
    def for_solver(self) -> Document:
        return {option: value for option, value in self.options.items() if option not in _NOT_FOR_SOLVER}

    @property
    def handling(self) -> Document:
        """What only a service has a use for. Whatever was not given is left out, since an older service refuses it."""
        given = {field: self.options[field] for field in _HANDLING if self.options.get(field) is not None}
        return given | ({"metadata": checked_metadata(given["metadata"])} if "metadata" in given else {})

    @property
    def job(self) -> Document:
        return {"name": self.options.get("name"), "problem": self.problem, "options": self.for_solver}


class Backend(Protocol):
    # A service also takes a frame of zeros and ones for a matrix of labels.
    takes_every_frame_as_table: bool

    def start(self, request: Request, read: Callable[[str, Document], R]) -> Job[R]: ...

    def start_on_files(self, request: Request, read: Callable[[Document, str, Document], R]) -> Job[R]:
        """As `start`, but `read` is first given the problem that the files held."""

    def page(self, job_id: str) -> Callable[[], str]:
        """What gets a table's report."""


class Service:
    takes_every_frame_as_table = False

    def __init__(self, transport: Transport, progress: bool | None) -> None:
        self._transport, self._progress = transport, progress

    def start(self, request: Request, read: Callable[[str, Document], R]) -> Job[R]:
        if not request.files:
            body = json_body(request.job | request.handling)
        else:
            fields = {"options": to_json(request.for_solver), "name": request.options.get("name")}
            fields |= {key: value if key == "webhook" else to_json(value) for key, value in request.handling.items()}
            fields |= request.fields or {}
            data = {field: value for field, value in fields.items() if value}
            body = {"data": data, "files": [("file", file) for file in request.files], "headers": {}}
        body["headers"]["Idempotency-Key"] = request.options.get("idempotency_key") or str(uuid.uuid4())
        state = self._transport.request("POST", "/v1/jobs", **body)
        return Job(self._transport, state["id"], read, self._progress, state.get("metadata"), request.expected)

    def start_on_files(self, request: Request, read: Callable[[Document, str, Document], R]) -> Job[R]:
        return self.start(request, lambda job_id, document: read(self.problem_of(job_id), job_id, document))

    def problem_of(self, job_id: str) -> Document:
        return dict(self._transport.request("GET", f"{job_path(job_id)}/input")["problem"])

    def page(self, job_id: str) -> Callable[[], str]:
        return Job(self._transport, job_id, self.read_any, self._progress).report

    def read_any(self, job_id: str, document: Document) -> Result:
        """Reads a result of any kind, with no knowledge of what was submitted."""
        if "kept" in document and document["kind"] != "graph":
            return read_sparsifier(job_id, document)
        if document["kind"] == "graph":
            return _graphs.read_without_graph(self.problem_of(job_id), job_id, document)
        return read_split(job_id, document) if "assignment" in document else read_signing(job_id, document)
