"""A throwaway `signwalk serve` on loopback, and the ways to put jobs into it."""

import http.client
import json
import os
import re
import sqlite3
import subprocess
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass
class Service:
    port: int
    database: Path

    def call(self, method: str, path: str, body: str | None = None) -> bytes:
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request(method, path, body)
            reply = connection.getresponse()
            if reply.status >= 300:
                raise SystemExit(f"{method} {path} gave {reply.status}: {reply.read().decode()}")
            return reply.read()

    def get(self, path: str) -> Any:
        return json.loads(self.call("GET", path))

    def submit(self, job: str) -> str:
        return str(json.loads(self.call("POST", "/v1/jobs", job))["id"])

    def counts(self) -> dict[str, int]:
        metrics = self.call("GET", "/metrics").decode()
        return {status: int(count) for status, count in re.findall(r'signwalk_jobs{status="(\w+)"} (\d+)', metrics)}

    def records(self, filters: str = "") -> Iterator[dict[str, Any]]:
        """`filters` is empty, or starts with `&`."""
        cursor = ""
        while True:
            page = self.get(f"/v1/jobs?limit=500{filters}{cursor}")
            yield from page["jobs"]
            if page["next_cursor"] is None:
                return
            cursor = f"&cursor={page['next_cursor']}"

    def listed(self, status: str) -> set[str]:
        return {job["id"] for job in self.records(f"&status={status}")}

    def copy_jobs(self, jobs: list[str], pause_s: float = 0.15) -> None:
        """Copies each job's rows inside the database, which is far quicker than submitting and solving it again."""
        tables = {"inputs": "job_id", "input_parts": "job_id", "jobs": "id", "epochs": "job_id", "results": "job_id"}
        with closing(sqlite3.connect(self.database, timeout=60, isolation_level=None)) as database:
            inserts = []
            for table, key in tables.items():
                names = [column[1] for column in database.execute(f"PRAGMA table_info({table})")]
                rest = ", ".join(name for name in names if name not in (key, "seq"))
                inserts.append(f"INSERT INTO {table} ({key}, {rest}) SELECT ?, {rest} FROM {table} WHERE {key} = ?")
            inserts.append(
                "INSERT INTO job_metadata (seq, key, value, owner)"
                " SELECT (SELECT seq FROM jobs WHERE id = ?), key, value, owner FROM job_metadata"
                " WHERE seq = (SELECT seq FROM jobs WHERE id = ?)"
            )
            # Short transactions with pauses, so that the workers can renew their leases.
            for done in range(0, len(jobs), 2000):
                copies = [(str(uuid.uuid4()), job) for job in jobs[done : done + 2000]]
                database.execute("BEGIN IMMEDIATE")
                for insert in inserts:
                    database.executemany(insert, copies)
                database.execute("COMMIT")
                time.sleep(pause_s)
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def wait_until(what: str, holds: Callable[[], bool], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while not holds():
        if time.monotonic() > deadline:
            raise SystemExit(f"gave up waiting until {what}")
        time.sleep(0.05)


@contextmanager
def serving(binary: Path, **settings: int | str) -> Iterator[Service]:
    with tempfile.TemporaryDirectory() as home, serving_in(Path(home), binary, **settings) as service:
        yield service


@contextmanager
def serving_in(home: Path, binary: Path, **settings: int | str) -> Iterator[Service]:
    """Serves the database in `home`, and ends with SIGKILL."""
    variables = {name: value for name, value in os.environ.items() if not name.startswith("SIGNWALK_")}
    variables |= {f"SIGNWALK_{name.upper()}": str(value) for name, value in settings.items()}
    with open(log := Path(home, "log"), "w") as stderr:
        command = [str(binary.resolve()), "serve", "--listen", "127.0.0.1:0"]
        process = subprocess.Popen(command, cwd=home, env=variables, stderr=stderr)
        try:
            wait_until("it listens", lambda: "listening on" in log.read_text() or process.poll() is not None, 30)
            address = re.search(r"listening on http://127.0.0.1:(\d+)", log.read_text())
            if address is None:
                raise SystemExit(log.read_text())
            yield Service(int(address[1]), Path(home, "signwalk.db"))
        finally:
            process.kill()
            process.wait()
