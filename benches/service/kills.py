"""Whether every job ends and is announced, though the server is killed again and again."""

import argparse
import base64
import hmac
import json
import random
import secrets
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, NamedTuple

from service import Service, serving_in, verdict

# The receiver is this slow to reply, so that some kills fall between a delivery and its record.
REPLY_S = 0.1
LONGEST_LIFE_S = 0.8
LONGEST_RECOVERY_S = 90


class Call(NamedTuple):
    webhook_id: str
    is_signed: bool
    event: dict[str, Any]


@contextmanager
def receiving(key: bytes) -> Iterator[tuple[str, list[Call]]]:
    calls: list[Call] = []

    class Receiver(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            with suppress(ConnectionError):
                length = int(self.headers.get("Content-Length", 0))
                body = self.rfile.read(length)
                if not body or len(body) < length:
                    return  # The sender was killed halfway through.
                webhook_id, sent_at = self.headers["webhook-id"], self.headers["webhook-timestamp"]
                digest = hmac.digest(key, f"{webhook_id}.{sent_at}.".encode() + body, "sha256")
                is_signed = f"v1,{base64.b64encode(digest).decode()}" in self.headers["webhook-signature"].split()
                calls.append(Call(webhook_id, is_signed, json.loads(body)))
                time.sleep(REPLY_S)
                self.send_response(204)
                self.end_headers()

        def log_message(self, *_: object) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/", calls
        finally:
            server.shutdown()


def job_for(webhook: str, numbers: random.Random) -> str:
    vectors = [[round(numbers.gauss(0, 1), 3) for _ in range(6)] for _ in range(100)]
    problem = {"kind": "matrices", "vectors": vectors}
    return json.dumps({"problem": problem, "options": {"effort": "fast"}, "webhook": webhook})


def settled(service: Service) -> list[dict[str, Any]]:
    """Every job's record, once all are delivered or the time is up."""
    deadline = time.monotonic() + LONGEST_RECOVERY_S
    while True:
        records = list(service.records())
        if all(job["webhook"]["state"] == "delivered" for job in records) or time.monotonic() > deadline:
            return records
        time.sleep(0.25)


def report(accepted: set[str], records: list[dict[str, Any]], calls: list[Call]) -> None:
    jobs = {job["id"]: job for job in records if job["id"] in accepted}
    heard = defaultdict(list)
    for call in calls:
        heard[call.event["data"]["id"]].append(call)
    ids = {job: {call.webhook_id for call in heard[job]} for job in jobs}
    types = {job: {call.event["type"] for call in heard[job]} for job in jobs}
    counts = {
        "succeeded": sum(job["status"] == "succeeded" for job in jobs.values()),
        "announced as succeeded": sum(types[job] == {"job.succeeded"} for job in jobs),
        "under one id, the record's": sum(ids[job] == {jobs[job]["webhook"]["id"]} for job in jobs),
        "under an id of its own": len(set().union(*ids.values())),
        "always with a valid signature": sum({call.is_signed for call in heard[job]} == {True} for job in jobs),
        "recorded as delivered": sum(job["webhook"]["state"] == "delivered" for job in jobs.values()),
    }
    for claim, count in counts.items():
        print(f"{claim:30} {count} of {len(accepted)}: {verdict(count == len(accepted))}")
    restarted, repeated = sum(job["attempts"] > 1 for job in jobs.values()), sum(len(heard[job]) > 1 for job in jobs)
    print(f"{restarted} jobs were started more than once, and {repeated} announced more than once")


def kills(args: argparse.Namespace) -> None:
    """Each life of the server takes its share of the jobs, and ends in SIGKILL at a random moment."""
    key, numbers = secrets.token_bytes(32), random.Random(0)
    settings: dict[str, int | str] = {
        "workers": args.workers,
        "lease_s": 1,
        "max_attempts": args.kills + 1,
        "webhook_hosts": "127.0.0.1",
        "webhook_secret": f"whsec_{base64.b64encode(key).decode()}",
    }
    accepted: set[str] = set()
    with tempfile.TemporaryDirectory() as home, receiving(key) as (url, calls):
        for life in range(args.kills):
            with serving_in(Path(home), args.binary, **settings) as service:
                accepted |= {service.submit(job_for(url, numbers)) for _ in range(life, args.announced, args.kills)}
                time.sleep(numbers.uniform(0, LONGEST_LIFE_S))
        last_kill = time.monotonic()
        with serving_in(Path(home), args.binary, **settings) as service:
            records = settled(service)
        print(f"{len(accepted)} jobs and {args.kills} kills, and then a wait of {time.monotonic() - last_kill:.1f} s")
    report(accepted, records, calls)
