"""HTTP requests, repeated while the failure may pass."""

import gzip
import itertools
import json
import random
import time
from typing import Any

import httpx
import numpy as np

from ._errors import InputError, ServiceError, SignwalkError, Unreachable

_PASSING = {408, 429, 502, 503, 504}
_LONGEST_PAUSE = 60.0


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

    def __init__(self, url: str, api_key: str | None, retries: int, timeout: float) -> None:
        address = httpx.URL(url if "://" in url else f"http://{url}")
        if address.scheme not in ("http", "https") or not address.host:
            raise ValueError(f"{url!r} is not an HTTP address, such as http://127.0.0.1:8080")
        self.url, self._api_key, self._retries, self._timeout = str(address), api_key, retries, timeout
        self._http = httpx.Client(
            base_url=address,
            headers={"Authorization": f"Bearer {api_key.strip()}"} if api_key else {},
            # A proxy's loopback is not this machine's.
            trust_env=address.host not in ("localhost", "127.0.0.1", "::1"),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # scikit-learn copies and pickles splitters, and open connections allow neither.
        return Transport, (self.url, self._api_key, self._retries, self._timeout)

    def close(self) -> None:
        self._http.close()

    def request(self, method: str, path: str, *, held: float = 0, **arguments: Any) -> Any:
        """The reply's JSON. `held` is how long the service has been asked to hold it back."""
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
                if reply.status_code == 204 or (method == "DELETE" and attempt and reply.status_code == 404):
                    return None
                if reply.status_code not in _PASSING or attempt >= self._retries:
                    return _read(reply)
                if (asked := reply.headers.get("Retry-After", "")).isdecimal():
                    pause = max(pause, float(asked))
            time.sleep(min(pause, _LONGEST_PAUSE))


def _read(reply: httpx.Response) -> Any:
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
    kind: type[SignwalkError] = InputError if status in (400, 413, 422) else ServiceError
    raise kind(body["code"], body["detail"], body.get("place"), status, request_id)
