"""`verify_webhook`, on requests that the specification's own library has signed."""

import json
import math
from datetime import datetime, timedelta, timezone

import pytest
from conftest import SECRET
from standardwebhooks import Webhook

from signwalk import Event, InputError, WebhookError, verify_webhook

OTHER = "whsec_" + "A" * 32
FIELDS = {"type": "job.succeeded", "timestamp": "2026-01-02T03:04:05.678Z", "data": {"name": "café"}}
BODY = json.dumps(FIELDS, ensure_ascii=False).encode()
EVENT = Event("msg_1", **FIELDS)


def signed(body=BODY, secret=SECRET, age=0):
    at = datetime.now(timezone.utc) - timedelta(seconds=age)
    signature = Webhook(secret).sign("msg_1", at, body.decode())
    return {"webhook-id": "msg_1", "webhook-timestamp": str(int(at.timestamp())), "webhook-signature": signature}


def refusal(body, headers):
    with pytest.raises(WebhookError) as caught:
        verify_webhook(body, headers, SECRET)
    return caught.value.code


@pytest.mark.parametrize("body", [BODY, BODY.decode(), bytearray(BODY)], ids=["bytes", "text", "bytearray"])
@pytest.mark.parametrize("case", [str.lower, str.upper, str.title])
def test_a_signed_request_gives_its_event(body, case):
    assert verify_webhook(body, {case(name): value for name, value in signed().items()}, SECRET) == EVENT


def test_one_good_signature_and_one_good_secret_are_enough():
    headers = signed()
    good, bad = headers["webhook-signature"], signed(secret=OTHER)["webhook-signature"]
    headers["webhook-signature"] = f"v1a,AAAA junk {bad} {good} {bad}"
    assert verify_webhook(BODY, headers, SECRET) == EVENT
    assert verify_webhook(BODY, signed(), [OTHER, SECRET]) == EVENT


@pytest.mark.parametrize("secret", [SECRET + "\n", SECRET.rstrip("="), SECRET.removeprefix("whsec_")])
def test_a_secret_may_be_written_loosely(secret):
    assert verify_webhook(BODY, signed(), secret) == EVENT


def test_any_change_breaks_the_signature():
    headers = signed()
    assert refusal(BODY + b" ", headers) == "wrong_signature"
    assert refusal(BODY, signed(secret=OTHER)) == "wrong_signature"
    for name, value in [
        ("webhook-id", "msg_2"),
        ("webhook-timestamp", str(int(headers["webhook-timestamp"]) + 1)),
        ("webhook-signature", headers["webhook-signature"].replace("v1,", "v2,")),
        ("webhook-signature", "v1,"),
        ("webhook-signature", "v1,é\udcff"),
    ]:
        assert refusal(BODY, headers | {name: value}) == "wrong_signature"


@pytest.mark.parametrize("name", ["webhook-id", "webhook-timestamp", "webhook-signature"])
def test_every_header_is_needed(name):
    assert refusal(BODY, {key: value for key, value in signed().items() if key != name}) == "missing_header"


@pytest.mark.parametrize("timestamp", ["nan", "1e9", "-1", "²", "9" * 5000], ids=lambda text: text[:4])
def test_a_timestamp_is_a_whole_number(timestamp):
    assert refusal(BODY, signed() | {"webhook-timestamp": timestamp}) == "invalid_timestamp"


@pytest.mark.parametrize("age", [3600, -3600])
def test_a_timestamp_must_be_within_the_tolerance(age):
    assert refusal(BODY, signed(age=age)) == "stale_timestamp"
    for tolerance in (7200, math.inf):
        assert verify_webhook(BODY, signed(age=age), SECRET, tolerance=tolerance) == EVENT


@pytest.mark.parametrize("body", [b"", b"[]", b"{}"])
def test_a_signed_body_must_be_an_event(body):
    assert refusal(body, signed(body)) == "invalid_event"


@pytest.mark.parametrize("secret", ["", "whsec_", "whsec_not base64!", None, [], [SECRET, ""], SECRET.encode()])
def test_a_malformed_secret_is_the_callers_error_and_is_not_shown(secret):
    with pytest.raises(InputError, match="^a secret must be `whsec_` followed by its bytes in Base64"):
        verify_webhook(BODY, signed(), secret)


def test_a_parsed_body_is_the_callers_error():
    with pytest.raises(InputError, match="bytes as received, not a dict"):
        verify_webhook(FIELDS, signed(), SECRET)
