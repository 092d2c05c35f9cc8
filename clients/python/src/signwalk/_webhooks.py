"""Checking a webhook's signature, by the Standard Webhooks specification."""

import base64
import hmac
import json
import re
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Protocol

from ._errors import InputError, WebhookError


class Headers(Protocol):
    """A dictionary, or the headers of any web framework."""

    def items(self) -> Iterable[tuple[str, str]]: ...


@dataclass(frozen=True)
class Event:
    """The end of a job. `id` is the same whenever that end is announced, and `data["id"]` is the job's."""

    id: str
    type: str
    timestamp: str
    data: dict[str, Any]


def verify_webhook(
    body: bytes | str, headers: Headers, secret: str | Iterable[str], *, tolerance: float = 300.0
) -> Event:
    """The event in a request, if it was signed with `secret` within `tolerance` seconds of now.

    `body` must be exactly what was received. While a secret is being replaced, give a list of both. Raises
    `WebhookError` for a request that is not to be trusted, and `InputError` for a malformed secret or body argument.
    """
    keys = _keys(secret)
    if not isinstance(body, bytes | bytearray | memoryview | str):
        raise InputError("wrong_type", f"body must be the bytes as received, not a {type(body).__name__}", "body")
    content = _encoded(body) if isinstance(body, str) else bytes(body)
    event_id, sent_at, offered = (_header(headers, f"webhook-{name}") for name in ("id", "timestamp", "signature"))
    if not re.fullmatch(r"[0-9]{1,15}", sent_at):
        raise WebhookError("invalid_timestamp", "the header webhook-timestamp is not a whole number of seconds")
    signed = _encoded(f"{event_id}.{sent_at}.") + content
    expected = [b"v1," + base64.b64encode(hmac.digest(key, signed, "sha256")) for key in keys]
    if not any(hmac.compare_digest(ours, theirs) for ours in expected for theirs in _encoded(offered).split()):
        raise WebhookError("wrong_signature", "no signature matches: the secret differs, or the request was changed")
    age = time.time() - int(sent_at)
    if not abs(age) <= tolerance:
        when = f"{age:.0f} s ago" if age > 0 else f"{-age:.0f} s ahead of this clock"
        raise WebhookError("stale_timestamp", f"the webhook was signed {when}, and the tolerance is {tolerance:g} s")
    try:
        event = json.loads(content)
        return Event(event_id, event["type"], event["timestamp"], event["data"])
    except (ValueError, KeyError, TypeError) as error:
        raise WebhookError("invalid_event", "the body is signed, but is not an event") from error


def _keys(secret: object) -> list[bytes]:
    given = list(secret) if isinstance(secret, Iterable) and not isinstance(secret, str) else [secret]
    keys = [_key(each) for each in given]
    if not keys or not all(keys):
        raise InputError("invalid_option", "a secret must be `whsec_` followed by its bytes in Base64", "secret")
    return keys


def _key(secret: object) -> bytes:
    """Empty if the secret is malformed."""
    text = secret.strip().removeprefix("whsec_") if isinstance(secret, str) else ""
    try:
        return base64.b64decode(text + "=" * (-len(text) % 4), validate=True)
    except ValueError:
        return b""


def _header(headers: Headers, name: str) -> str:
    """The values of a repeated header are joined by spaces, as several signatures are."""
    if not (value := " ".join(str(value).strip() for key, value in headers.items() if key.lower() == name)):
        raise WebhookError("missing_header", f"the request has no header {name}")
    return value


def _encoded(text: str) -> bytes:
    # A web server may hand on bytes that were not UTF-8 as surrogates.
    return text.encode(errors="surrogatepass")
