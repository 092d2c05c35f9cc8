"""HTTP requests, repeated while the failure may pass."""

import gzip
import itertools
import json
import os
import random
import secrets
import time
from multiprocessing.reduction import ForkingPickler
from typing import Any

import httpx
import numpy as np

from ._errors import InputError, ServiceError, Unreachable, refusal

_PASSING = {408, 429, 502, 503, 504}
_LONGEST_PAUSE = 60.0
_USUAL_URL = "http://127.0.0.1:8080"

_Arguments = tuple[str | None, str | None, int, float]

# A pickle holds a ticket in place of its key, which only this process and its forks can redeem.
_tickets: dict[str, str] = {}


def to_json(value: object) -> str:
    def plain(item: object) -> Any:
        if isinstance(item, np.ndarray | np.generic):
            return item.tolist()
        raise InputError("wrong_type", f"a {type(item).__name__} cannot be sent as JSON")

    return json.dumps(value, default=plain, separators=(",", ":"))


def json_body(value: object) -> dict[str, Any]:
    """The arguments of `Transport.request` that send a value as gzipped JSON."""
    return {
        "content": gzip.compress(to_json(value).encode(), compresslevel=1),
        "headers": {"Content-Type": "application/json", "Content-Encoding": "gzip"},
    }


class Transport:
    """Every request that goes through here must be safe to repeat."""

    def __init__(self, url: str | None, api_key: str | None, retries: int, timeout: float) -> None:
        self._given = url, api_key, retries, timeout
        url = url or os.environ.get("SIGNWALK_URL") or _USUAL_URL
        api_key = os.environ.get("SIGNWALK_API_KEY") if api_key is None else api_key
        self._found = url, api_key, retries, timeout
        address = httpx.URL(url if "://" in url else f"http://{url}")
        if address.scheme not in ("http", "https") or not address.host:
            raise ValueError(f"{url!r} is not an HTTP address, such as {_USUAL_URL}")
        self.url, self._retries, self._timeout = str(address), retries, timeout
        self._http = httpx.Client(
            base_url=address,
            headers={"Authorization": f"Bearer {api_key.strip()}"} if api_key else {},
            # A proxy's loopback is not this machine's.
            trust_env=address.host not in ("localhost", "127.0.0.1", "::1"),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # scikit-learn copies and pickles splitters, and open connections allow neither.
        url, api_key, retries, timeout = self._given
        ticket = None if api_key is None else _tickets.setdefault(api_key, secrets.token_hex(16))
        return _redeemed, (url, ticket, retries, timeout)

    def reduce_with_key(self) -> tuple[Any, ...]:
        """For the pipe to a worker process, which nothing saves."""
        return _received, (self._given, self._found)

    def close(self) -> None:
        self._http.close()

    def request(self, method: str, path: str, *, held: float = 0, **arguments: Any) -> Any:
        """The reply's JSON, or the text of a page. `held` is how long the service has been asked to hold it back."""
        timeout = httpx.Timeout(self._timeout + held, connect=min(self._timeout, 10))
        for attempt in itertools.count():
            pause = 0.25 * 2 ** min(attempt, 6) * random.SystemRandom().uniform(0.75, 1.25)
            try:
                reply = self._http.request(method, path, timeout=timeout, **arguments)
            except httpx.TransportError as error:
                if attempt >= self._retries:
                    message = f"no reply from {self.url}: {error}. Is `signwalk serve` running there?"
                    raise Unreachable("unreachable", message) from error
            else:
                # An earlier attempt may have deleted the job and lost its reply.
                is_gone = method == "DELETE" and attempt and reply.status_code == 404 and path != "/v1/jobs"
                if reply.status_code == 204 or is_gone:
                    return None
                if reply.status_code not in _PASSING or attempt >= self._retries:
                    return _read(reply)
                if (asked := reply.headers.get("Retry-After", "")).isdecimal():
                    pause = max(pause, float(asked))
            time.sleep(min(pause, _LONGEST_PAUSE))


ForkingPickler.register(Transport, Transport.reduce_with_key)


def _redeemed(url: str | None, ticket: str | None, retries: int, timeout: float) -> Transport:
    """Saved pickles name this function."""
    api_key = next((key for key, issued in _tickets.copy().items() if issued == ticket), None)
    return Transport(url, api_key, retries, timeout)


def _received(given: _Arguments, found: _Arguments) -> Transport:
    """A worker's own environment may be older than its parent's."""
    transport = Transport(*found)
    transport._given = given
    return transport


def _read(reply: httpx.Response) -> Any:
    if reply.is_success and reply.request.url.params.get("format") == "html":
        return reply.text
    try:
        body = reply.json()
    except ValueError:
        body = None
    status, request_id = reply.status_code, reply.headers.get("X-Request-Id")
    if reply.is_success and isinstance(body, dict):
        return body
    if not (isinstance(body, dict) and "code" in body and "detail" in body):
        message = f"the reply {status} {reply.reason_phrase} is not signwalk's: {reply.text[:200]!r}"
        raise ServiceError("unexpected_reply", message, None, status, request_id)
    raise refusal(body, status, request_id)
