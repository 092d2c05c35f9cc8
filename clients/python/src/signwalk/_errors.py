"""What can go wrong."""

import inspect
import re
import shlex
import warnings
from typing import Any


class SignwalkError(Exception):
    """Match on `code`, which is stable; `message` is for people.

    `place` is the faulty part of a refused job. `status` and `request_id` are those of the HTTP reply, if there was one.
    """

    def __init__(
        self,
        code: str,
        message: str,
        place: str | None = None,
        status: int | None = None,
        request_id: str | None = None,
    ) -> None:
        super().__init__(code, message)
        self.code, self.message, self.place = code, message, place
        self.status, self.request_id = status, request_id

    def __str__(self) -> str:
        return f"{self.message} ({self.code})"


class InputError(SignwalkError, ValueError):
    """The problem or an option was refused, by the service or before it was sent."""


class ServiceError(SignwalkError):
    """The service refused a request for another reason, such as a wrong key or a queue that stayed full."""


class JobError(SignwalkError):
    """The job failed, or was cancelled before it had an answer."""


class Unreachable(SignwalkError):
    """No reply came, even after the retries."""


class WebhookError(SignwalkError):
    """A request is not a webhook to be trusted: its signature is missing, wrong or too old."""


class SignwalkWarning(UserWarning):
    """A remark on the input or the answer, such as a column that was left out or stays uneven."""


# A flag and its value, as a message offers them.
_VALUE = r"""(?:"[^"]*"|'[^']*'(?:\\''[^']*')*|[\w./+-]+)"""
_OFFER = re.compile(
    rf"`(missing|ignore|categorical|merge_spellings|group)` ({_VALUE}(?: `missing` {_VALUE})*)(?= to | keeps | makes | and so on)"
)


def _as_keyword(offer: re.Match[str]) -> str:
    flag, values = offer[1], shlex.split(offer[2])[::2]
    if flag == "missing":
        return f"missing={values!r}"
    return f"{'groups' if flag == 'group' else flag}={values[0]!r}"


def with_keywords(message: str) -> str:
    """A message with the flags that it offers written as keywords, such as ignore='ticket'."""
    return _OFFER.sub(_as_keyword, message).replace("`group_copies` keeps", "group_copies=True keeps")


def refusal(body: dict[str, Any], status: int | None = None, request_id: str | None = None) -> SignwalkError:
    """The exception for an error in the service's form, which with no `status` comes from the program."""
    kind: type[SignwalkError] = InputError if status in (None, 400, 413, 422) else ServiceError
    if status is None and body["code"] in ("numerical", "internal"):
        kind = JobError
    return kind(body["code"], with_keywords(body["detail"]), body.get("place"), status, request_id)


def warn(message: str) -> None:
    """At the line that called into this package."""
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(with_keywords(message), SignwalkWarning, stacklevel=level)
