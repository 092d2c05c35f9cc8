"""The connection to a service."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Concatenate, ParamSpec, TypeVar

from typing_extensions import Self

from ._backend import Service
from ._errors import SignwalkError
from ._job import Job
from ._results import Result
from ._submit import Submitter
from ._transport import Transport

P = ParamSpec("P")
R = TypeVar("R", bound=Result)


def _waiting(submit: Callable[Concatenate[Submitter, P], Job[R]]) -> Callable[Concatenate[Client, P], R]:
    """The method that submits as `submit` does, and waits for the answer."""

    def method(client: Client, /, *arguments: P.args, **keywords: P.kwargs) -> R:
        job = submit(client.submit, *arguments, **keywords)
        try:
            return job.wait()
        except KeyboardInterrupt:
            # The caller has no handle with which to stop it.
            with contextlib.suppress(SignwalkError):
                job.cancel()
            raise

    functools.update_wrapper(method, submit)
    return method


class Client:
    """A signwalk service. The solving methods wait for the answer; those of `submit` return a `Job` at once.

    `url` and `api_key` default to the variables SIGNWALK_URL, or else http://127.0.0.1:8080, and SIGNWALK_API_KEY.
    A pickle never holds the key.

    A request is repeated up to `retries` times if the connection fails or the service is busy, and gives up on a
    connection that is silent for `timeout` seconds. `progress` shows a bar while waiting: by default, on a terminal.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        api_key: str | None = None,
        retries: int = 5,
        timeout: float = 300.0,
        progress: bool | None = None,
    ) -> None:
        self._transport, self._progress = Transport(url, api_key, retries, timeout), progress
        self.submit = Submitter(self._transport, progress)

    sign = _waiting(Submitter.sign)
    color = _waiting(Submitter.color)
    thin_tree = _waiting(Submitter.thin_tree)
    sparsify = _waiting(Submitter.sparsify)
    split = _waiting(Submitter.split)
    solve = _waiting(Submitter.solve)

    def job(self, job_id: str) -> Job[Result]:
        """A handle on a job that was submitted earlier, by any means."""
        return Job(self._transport, job_id, Service(self._transport, self._progress).read_any, self._progress)

    def jobs(self, status: str | None = None) -> Iterator[Job[Result]]:
        """All jobs, or those with one status, newest first."""
        query = {"status": status} if status else {}
        while True:
            page = self._transport.request("GET", "/v1/jobs", params=query)
            yield from (self.job(state["id"]) for state in page["jobs"])
            if page["next_cursor"] is None:
                return
            query["cursor"] = page["next_cursor"]

    def close(self) -> None:
        """Closes the connections. Jobs run on."""
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Client({self._transport.url!r})"
