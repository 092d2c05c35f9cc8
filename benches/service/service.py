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

    def listed(self, status: str) -> set[str]:
        ids, cursor = set(), ""
        while True:
            page = self.get(f"/v1/jobs?status={status}&limit=500{cursor}")
            ids |= {job["id"] for job in page["jobs"]}
            if page["next_cursor"] is None:
                return ids
            cursor = f"&cursor={page['next_cursor']}"

    def copy_job(self, job: str, times: int) -> None:
        """Copies a job's rows inside the database, which is far quicker than submitting and solving it again."""
        tables = {"inputs": "job_id", "input_parts": "job_id", "jobs": "id", "epochs": "job_id", "results": "job_id"}
        with closing(sqlite3.connect(self.database, timeout=60, isolation_level=None)) as database:
            inserts = []
            for table, key in tables.items():
                names = [column[1] for column in database.execute(f"PRAGMA table_info({table})")]
                rest = ", ".join(name for name in names if name not in (key, "seq"))
                inserts.append(f"INSERT INTO {table} ({key}, {rest}) SELECT ?, {rest} FROM {table} WHERE {key} = ?")
            # Short transactions with pauses, so that the workers can renew their leases.
            for done in range(0, times, 2000):
                copies = [(str(uuid.uuid4()), job) for _ in range(min(2000, times - done))]
                database.execute("BEGIN IMMEDIATE")
                for insert in inserts:
                    database.executemany(insert, copies)
                database.execute("COMMIT")
                time.sleep(0.15)
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def wait_until(what: str, holds: Callable[[], bool], seconds: float) -> None:
    deadline = time.monotonic() + seconds
    while not holds():
        if time.monotonic() > deadline:
            raise SystemExit(f"gave up waiting until {what}")
        time.sleep(0.05)


@contextmanager
def serving(binary: Path, **settings: int) -> Iterator[Service]:
    variables = {name: value for name, value in os.environ.items() if not name.startswith("SIGNWALK_")}
    variables |= {f"SIGNWALK_{name.upper()}": str(value) for name, value in settings.items()}
    with tempfile.TemporaryDirectory() as home, open(log := Path(home, "log"), "w") as stderr:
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
