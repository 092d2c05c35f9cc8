"""How long a filtered page of jobs takes against a plain one, in a large database.

The jobs that a rare filter finds are the oldest, so a search that starts from the newest has the whole way to go.
"""

import argparse
import http.client
import json
import sqlite3
import statistics
import tempfile
import time
from contextlib import closing
from datetime import datetime, timedelta, timezone
from pathlib import Path

from service import Service, serving_in, verdict, wait_until

PAGE = 50
TARGET = 2.0
# A filter is timed this often, or until it has had this long.
REQUESTS, LONGEST_S = 200, 2.0
SPACING = timedelta(minutes=1)

VECTORS = {"kind": "matrices", "vectors": [[1, 0], [0.6, 0.8]]}
GRAPH = {"kind": "graph", "edges": [[0, 1], [1, 2], [2, 0]]}
TABLE = {"kind": "table", "columns": [{"name": "age", "numbers": [1.5, 2.5, 3.5, 4.5]}], "split": {"parts": 2}}


def job(problem: object, name: str, **metadata: str) -> str:
    return json.dumps({"problem": problem, "name": name, "metadata": metadata})


def queries(long_ago: datetime) -> dict[str, str]:
    after, before = (f"{time:%Y-%m-%dT%H:%M:%SZ}" for time in (long_ago, long_ago + 2 * PAGE * SPACING))
    return {
        "no filter": "",
        "a rare metadata value": "metadata.run=pilot",
        "a common metadata value": "metadata.team=a",
        "two keys, both common": "metadata.team=a&metadata.site=x",
        "two keys, common and rare": "metadata.team=a&metadata.run=pilot",
        "two keys, common but rarely together": "metadata.team=a&metadata.site=y",
        "a common value and a rare status": "metadata.team=a&status=cancelled",
        "a rare name": "name=backbone",
        "a rare kind": "kind=graph",
        "a rare question": "question=tree",
        "tables, which are rare": "table=true",
        "no tables": "table=false",
        "a time window long ago": f"created_after={after}&created_before={before}",
        "several statuses, all rare": "status=failed,cancelled",
        "several statuses, one common": "status=succeeded,cancelled",
        "search for a common word": "search=nightly",
        "search for a rare word": "search=backb",
    }


def fill(home: Path, args: argparse.Namespace) -> datetime:
    """Stores the jobs, each a minute after the one before, and returns a time when the database was young."""
    with serving_in(home, args.binary, workers=0) as service:
        for _ in range(PAGE):
            cancelled = service.submit(job(VECTORS, "mistake", team="a", site="x", run="mistake"))
            service.call("POST", f"/v1/jobs/{cancelled}/cancel")
            service.submit(job(GRAPH, "backbone", team="a", site="y", run="pilot"))
            service.submit(job(TABLE, "cohort", team="b", site="x", run="cohort"))
        usual = [
            service.submit(job(VECTORS, f"nightly {run}", team="ab"[run % 2], site="xy"[run % 2], run=str(run)))
            for run in range(100)
        ]
    with serving_in(home, args.binary, workers=args.workers) as service:
        wait_until("the jobs end", lambda: not any(map(service.counts().get, ["queued", "running"])), 60)
        stored = sum(service.counts().values())
    service.copy_jobs([usual[copy % len(usual)] for copy in range(args.stored - stored)], pause_s=0)
    start: datetime = datetime.now(timezone.utc) - (args.stored + 1) * SPACING
    with closing(sqlite3.connect(service.database)) as database, database:
        milliseconds = int(1000 * start.timestamp()), int(1000 * SPACING.total_seconds())
        database.execute("UPDATE jobs SET created_at = ? + seq * ?", milliseconds)
    return start + int(args.stored // 100) * SPACING


def median_ms(service: Service, query: str) -> tuple[float, float]:
    """The times of a filtered and a plain page, which are asked for in turns so that a drift touches both alike."""
    times: tuple[list[float], list[float]] = [], []
    deadline = time.monotonic() + LONGEST_S
    with closing(http.client.HTTPConnection("127.0.0.1", service.port, timeout=120)) as connection:
        while len(times[0]) < REQUESTS and time.monotonic() < deadline:
            for taken, asked in zip(times, (query, ""), strict=True):
                start = time.perf_counter()
                connection.request("GET", f"/v1/jobs?limit={PAGE}&{asked}".rstrip("&"))
                body = connection.getresponse().read()
                taken.append(1000 * (time.perf_counter() - start))
                if len(json.loads(body).get("jobs", ())) != PAGE:
                    raise SystemExit(f"?{asked} did not give a full page: {body[:300]!r}")
    return statistics.median(times[0]), statistics.median(times[1])


def filters(args: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as home:
        long_ago = fill(Path(home), args)
        with serving_in(Path(home), args.binary, workers=0) as service:
            heading = f"a page of {PAGE} among {sum(service.counts().values()):,} jobs"
            print(f"{heading:38} {'ms':>7} {'plain':>7}  ratio (met up to {TARGET})")
            for name, query in queries(long_ago).items():
                filtered, plain = median_ms(service, query)
                ratio = filtered / plain
                print(f"{name:38} {filtered:7.2f} {plain:7.2f} {ratio:6.2f} {verdict(ratio <= TARGET)}", flush=True)
