"""A handle on a submitted job."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, Generic, Literal, TypeVar
from urllib.parse import quote

from tqdm.auto import tqdm

from ._best import BestAnswer, read_best
from ._errors import JobError, ServiceError
from ._results import Document, Result, raise_warnings
from ._transport import Transport, json_body

R_co = TypeVar("R_co", bound=Result, covariant=True)

# Short enough for proxies that close quiet connections.
_LONGEST_POLL = 25.0
_POLL_FOR_BAR = 0.25


def job_path(job_id: str) -> str:
    return f"/v1/jobs/{quote(job_id, safe='')}"


@dataclass(frozen=True)
class Delivery:
    """How far the announcement of a job's end has come. `id` is the event's, and times are in RFC 3339."""

    url: str
    id: str
    state: Literal["waiting", "pending", "delivered", "failed"]
    attempts: int
    last_attempt_at: str | None
    next_attempt_at: str | None
    last_status: int | None
    last_error: str | None


class Job(Generic[R_co]):
    """A job on the service. It runs on if this object, or the whole program, goes away."""

    # A saved pickle may lack these.
    _metadata: dict[str, str] | None = None
    _expected: tuple[str, ...] = ()

    def __init__(
        self,
        transport: Transport,
        job_id: str,
        read: Callable[[str, Document], R_co],
        progress: bool | None,
        metadata: dict[str, str] | None = None,
        expected: tuple[str, ...] = (),
    ) -> None:
        self.id, self._metadata, self._expected = job_id, metadata, expected
        self._transport, self._path, self._read, self._progress = transport, job_path(job_id), read, progress

    def __repr__(self) -> str:
        return f"Job({self.id!r})"

    def info(self) -> Document:
        """The job's present state: `status`, `name`, `progress`, `queue_position` and so on."""
        return dict(self._transport.request("GET", self._path))

    def status(self) -> str:
        """`queued`, `running`, `succeeded`, `failed` or `cancelled`."""
        return str(self.info()["status"])

    def metadata(self) -> dict[str, str]:
        """What was submitted as `metadata`. It never changes, so a job from a listing has it with no request."""
        if self._metadata is None:
            self._metadata = self.info().get("metadata", {})
        return dict(self._metadata)

    def delivery(self) -> Delivery | None:
        """The present state of the job's webhook, or None if it has none."""
        webhook = self.info().get("webhook")
        return None if webhook is None else Delivery(*(webhook[field.name] for field in fields(Delivery)))

    def announce(self) -> None:
        """Has the webhook of an ended job sent again, with the same id.

        Raises a `ServiceError` with the code `no_webhook` or `job_not_ended` if there is nothing to send.
        """
        self._transport.request("POST", f"{self._path}/webhook")

    def epochs(self) -> list[Document]:
        """The walk's epochs so far."""
        return list(self._transport.request("GET", f"{self._path}/epochs")["epochs"])

    def wait(self, timeout: float | None = None, *, progress: bool | None = None) -> R_co:
        """Waits for the answer, which for a cancelled job is its best so far.

        Raises `TimeoutError` after `timeout` seconds, leaving the job to run, and `JobError` if it ends with no answer.
        `progress` overrides the client's choice of a bar.
        """
        state = self._wait_for_end(timeout, self._progress if progress is None else progress)
        if state["status"] == "failed":
            raise JobError(state["error"]["code"], state["error"]["detail"])
        if state["status"] == "cancelled" and state["value"] is None:
            raise JobError("cancelled", f"job {self.id} was cancelled before it had an answer")
        return self.result()

    def result(self) -> R_co:
        """The answer, without waiting: a `ServiceError` with the code `no_result` while there is none."""
        document = self._transport.request("GET", f"{self._path}/result")
        raise_warnings(document, self._expected)
        return self._read(self.id, document)

    def best(self) -> BestAnswer | None:
        """The best answer so far, or None if the job has none. The job goes on."""
        try:
            return read_best(self._transport.request("GET", f"{self._path}/best"))
        except ServiceError as error:
            if error.code != "no_result":
                raise
            return None

    def report(self) -> str:
        """For the split of a table: a page of HTML with a verdict, a plot, the rows by part and the balance."""
        return str(self._transport.request("GET", f"{self._path}/result", params={"format": "html"}))

    def cancel(self) -> bool:
        """Asks the job to stop. False if it had already succeeded or failed."""
        try:
            self._transport.request("POST", f"{self._path}/cancel")
        except ServiceError as error:
            if error.code != "job_ended":
                raise
            return False
        return True

    def delete(self) -> None:
        """Removes the job with its input and result, and stops it if it is running."""
        self._transport.request("DELETE", self._path)

    def verify(self) -> None:
        """Has the service check the result against the stored input. Raises `JobError` if a claim does not hold."""
        result = self._transport.request("GET", f"{self._path}/result")
        problem = self._transport.request("GET", f"{self._path}/input")["problem"]
        verdict = self._transport.request("POST", "/v1/verify", **json_body({"problem": problem, "result": result}))
        if not verdict["valid"]:
            raise JobError(verdict["code"], verdict["reason"])

    def _wait_for_end(self, timeout: float | None, progress: bool | None) -> Document:
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
        with tqdm(total=1.0, bar_format=layout, disable=None if progress is None else not progress) as bar:
            poll = _LONGEST_POLL if bar.disable else _POLL_FOR_BAR
            while True:
                started = time.monotonic()
                held = max(0.0, min(poll, deadline - started))
                state: Document = self._transport.request("GET", self._path, held=held, params={"wait": f"{held:.3f}"})
                if not bar.disable:
                    _show(bar, state)
                if state["status"] not in ("queued", "running"):
                    return state
                if time.monotonic() >= deadline:
                    raise TimeoutError(f"job {self.id} is still {state['status']} after {timeout} s")
                # A service may be set to hold no reply at all.
                time.sleep(max(0.0, started + min(held, _POLL_FOR_BAR) - time.monotonic()))


def _show(bar: Any, state: Document) -> None:
    progress, stage = state["progress"] or {}, state["status"]
    if stage == "queued":
        stage = f"queued, number {state['queue_position']}"
    elif stage == "running":
        stage = progress.get("phase") or stage
    bar.n = 1.0 if stage == "succeeded" else progress.get("fraction") or 0.0
    if (best := progress.get("best_value") if state["value"] is None else state["value"]) is not None:
        bar.set_postfix_str(f"best {best:.4g}", refresh=False)
    bar.set_description_str(stage)
