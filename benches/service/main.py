#!/usr/bin/env python3
"""Measures a signwalk binary against the service's targets, on loopback. polling and growth need wrk.

polling     while every worker is busy, polls reach half the rate of /healthz, with p99 under 50 ms
throughput  10,000 tiny jobs pass through, and none is lost
growth      polling and listing are no slower at 100,000 stored jobs than at 1,000
kills       200 jobs end and are announced by webhook, each under one id, through 20 kills of the server
filters     at 100,000 stored jobs, a filtered page takes at most twice as long as a plain one
"""

import argparse
import json
import random
import re
import shutil
import statistics
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from filters import filters
from kills import kills

from service import Service, serving, verdict, wait_until

TINY = json.dumps({"problem": {"kind": "matrices", "vectors": [[1, 0], [0.6, 0.8]]}})
MILLISECONDS = {"us": 1e-3, "ms": 1.0, "s": 1e3, "m": 6e4}

# Two measurements of the same thing differ by about this share.
NOISE = 0.1


class Load(NamedTuple):
    rate: float
    p99_ms: float


def wrk(service: Service, path: str, args: argparse.Namespace) -> Load:
    url = f"http://127.0.0.1:{service.port}{path}"
    command = ["wrk", "-t1", f"-c{args.connections}", f"-d{args.seconds}s", "--timeout", "30s", "--latency", url]
    report = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    rate, p99 = re.search(r"Requests/sec:\s+([\d.]+)", report), re.search(r"99%\s+([\d.]+)(\w+)", report)
    if rate is None or p99 is None or "Non-2xx" in report or "Socket errors" in report:
        raise SystemExit(f"requests failed:\n{report}")
    return Load(float(rate[1]), float(p99[1]) * MILLISECONDS[p99[2]])


def measure(service: Service, paths: dict[str, str], args: argparse.Namespace) -> dict[str, Load]:
    """The median of several rounds, each of which visits every path, so that a drift touches all alike."""
    rounds = [{name: wrk(service, path, args) for name, path in paths.items()} for _ in range(args.rounds)]
    if service.counts()["running"] < args.workers:
        raise SystemExit("the workers did not stay busy")
    return {name: Load(*map(statistics.median, zip(*(loads[name] for loads in rounds), strict=True))) for name in paths}


def occupy_workers(service: Service, workers: int) -> str:
    """Queues far more work than a run lasts, and returns a running job."""
    numbers = random.Random(0)
    vectors = [[round(numbers.gauss(0, 1), 3) for _ in range(100)] for _ in range(3000)]
    job = json.dumps({"problem": {"kind": "matrices", "vectors": vectors}, "options": {"method": "stepwise"}})
    ids = [service.submit(job) for _ in range(4 * workers)]
    wait_until("every worker is busy", lambda: service.counts()["running"] >= workers, 60)
    return ids[0]


def polling(args: argparse.Namespace) -> None:
    with serving(args.binary, workers=args.workers) as service:
        job = occupy_workers(service, args.workers)
        loads = measure(service, {"/healthz": "/healthz", "poll": f"/v1/jobs/{job}"}, args)
    for name, load in loads.items():
        print(f"{name:10} {load.rate:9,.0f} requests/s   p99 {load.p99_ms:6.1f} ms")
    share, p99_ms = loads["poll"].rate / loads["/healthz"].rate, loads["poll"].p99_ms
    print(f"polls reach {share:.2f} of /healthz: {verdict(share >= 0.5)}; p99 under 50 ms: {verdict(p99_ms < 50)}")


def throughput(args: argparse.Namespace) -> None:
    with serving(args.binary, workers=args.workers) as service, ThreadPoolExecutor(8) as clients:
        start = time.monotonic()
        accepted = set(clients.map(service.submit, [TINY] * args.jobs))
        submitted = time.monotonic() - start
        wait_until("the jobs end", lambda: not any(map(service.counts().get, ["queued", "running"])), 900)
        ended = time.monotonic() - start
        lost = args.jobs - len(accepted & service.listed("succeeded"))
    print(f"{args.jobs:,} jobs accepted in {submitted:.1f} s and ended in {ended:.1f} s ({args.jobs / ended:,.0f}/s)")
    print(f"{lost} lost or failed: {verdict(lost == 0)}")


def growth(args: argparse.Namespace) -> None:
    """Half of the stored jobs have succeeded, and half are queued behind the busy workers."""
    loads = []
    with serving(args.binary, workers=args.workers, short_job_s=0) as service:
        finished = service.submit(TINY)
        service.get(f"/v1/jobs/{finished}?wait=60")
        occupy_workers(service, args.workers)
        queued = service.submit(TINY)
        for size in (1000, args.stored):
            for job, status in ((finished, "succeeded"), (queued, "queued")):
                service.copy_jobs([job] * (size // 2 - service.counts()[status]))
            last = service.get("/v1/jobs?status=queued&limit=1")["jobs"][0]["id"]
            paths = {
                "/healthz, as a control": "/healthz",
                "poll a finished job": f"/v1/jobs/{finished}",
                "poll the last in the queue": f"/v1/jobs/{last}",
                "list 50 queued": "/v1/jobs",
                "list 50 succeeded": "/v1/jobs?status=succeeded",
            }
            loads.append(measure(service, paths, args))
    print(f"{'requests/s with stored jobs:':28} {1000:9,} {args.stored:9,}  ratio (met from {1 - NOISE})")
    for name, few in loads[0].items():
        ratio = loads[1][name].rate / few.rate
        print(f"{name:28} {few.rate:9,.0f} {loads[1][name].rate:9,.0f}  {ratio:.2f} {verdict(ratio >= 1 - NOISE)}")


def main() -> None:
    sections = {section.__name__: section for section in (polling, throughput, growth, kills, filters)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path, help="such as target/release/signwalk")
    parser.add_argument("--only", choices=sections, help="run one section")
    for flag, default, meaning in [
        ("--seconds", 2, "the length of one wrk run"),
        ("--rounds", 3, "wrk runs for each figure"),
        ("--connections", 32, "wrk's connections"),
        ("--workers", 2, "the server's workers"),
        ("--jobs", 10_000, "tiny jobs to pass through"),
        ("--stored", 100_000, "jobs in the larger database"),
        ("--announced", 200, "jobs with a webhook"),
        ("--kills", 20, "kills of the server"),
    ]:
        parser.add_argument(flag, type=int, default=default, help=f"{meaning} (default {default})")
    args = parser.parse_args()
    chosen = [args.only] if args.only else list(sections)
    if {"polling", "growth"} & set(chosen) and shutil.which("wrk") is None:
        parser.error("wrk is not installed")
    for name in chosen:
        print(f"\n## {name}", flush=True)
        sections[name](args)


if __name__ == "__main__":
    main()
