"""The connection to a service."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Concatenate, ParamSpec, TypeVar

from typing_extensions import Self, Unpack

from ._backend import Service
from ._errors import SignwalkError
from ._filters import Filters, Statuses, narrowing_query_of, query_of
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
    Behind a proxy, `url` may end in a prefix, as https://lab.example/signwalk does. A pickle never holds the key.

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
    split_edges = _waiting(Submitter.split_edges)
    solve = _waiting(Submitter.solve)

    def job(self, job_id: str) -> Job[Result]:
        """A handle on a job that was submitted earlier, by any means."""
        return Job(self._transport, job_id, Service(self._transport, self._progress).read_any, self._progress)

    def jobs(
        self, status: Statuses | None = None, *, page_size: int | None = None, **filters: Unpack[Filters]
    ) -> Iterator[Job[Result]]:
        """The jobs that pass every filter, newest first. Each page of `page_size` is fetched when it is reached.

        `status` is one status or several. `metadata` has keys and values that the job must have, `name` is its whole
        name, and `search` a part of it. `created_after` includes its time and `created_before` does not. A datetime
        with no zone is local time, and a date means its midnight in UTC.
        """
        return self._pages(query_of(status, filters) | ({} if page_size is None else {"limit": str(page_size)}))

    def cancel_jobs(self, status: Statuses | None = None, **filters: Unpack[Filters]) -> int:
        """Cancels the unfinished jobs that `jobs` would list, and returns how many. It needs at least one filter."""
        query = narrowing_query_of(status, filters)
        return int(self._transport.request("POST", "/v1/jobs/cancel", params=query)["cancelled"])

    def delete_jobs(self, status: Statuses | None = None, **filters: Unpack[Filters]) -> int:
        """Deletes the jobs that `jobs` would list, and returns how many. It needs at least one filter."""
        query = narrowing_query_of(status, filters)
        return int(self._transport.request("DELETE", "/v1/jobs", params=query)["deleted"])

    def _pages(self, query: dict[str, str]) -> Iterator[Job[Result]]:
        read = Service(self._transport, self._progress).read_any
        while True:
            page = self._transport.request("GET", "/v1/jobs", params=query)
            for state in page["jobs"]:
                yield Job(self._transport, state["id"], read, self._progress, state.get("metadata"))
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
