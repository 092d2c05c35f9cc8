"""Running signwalk on a problem, with its time and its memory."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from problems import Problem

BINARY = os.environ.get("SIGNWALK_BIN", "target/release/signwalk")
INTERNALS = ["cargo", "bench", "--quiet", "--bench", "internals", "--"]


@dataclass
class Run:
    result: dict[str, Any]
    seconds: float
    mebibytes: float
    cpu_seconds: float

    @property
    def value(self) -> float:
        return float(
            next(self.result[key] for key in ("discrepancy", "thinness", "deviation", "error") if key in self.result)
        )


@contextmanager
def job_file(problem: Problem, options: dict[str, Any]) -> Iterator[str]:
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        file.write(json.dumps({"problem": problem, "options": options}))
        file.flush()
        yield file.name


def peak_mebibytes(pid: int) -> float:
    """Linux's high-water mark. Unlike getrusage, it does not count the memory of the parent that forked."""
    with open(f"/proc/{pid}/status") as status:
        return next((int(line.split()[1]) / 1024 for line in status if line.startswith("VmHWM")), 0.0)


def command(*arguments: str) -> Run:
    """The time is that of the whole command: starting, parsing, solving and certifying."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        started, peak, cpu_before = time.perf_counter(), 0.0, sum(os.times()[2:4])
        process = subprocess.Popen([BINARY, *arguments], stdout=out, stderr=errors)
        while process.poll() is None:
            peak = max(peak, peak_mebibytes(process.pid))
            time.sleep(min(0.02, 0.0005 + 0.02 * (time.perf_counter() - started)))
        seconds = time.perf_counter() - started
        out.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(errors.read().decode())
        return Run(json.load(out), seconds, peak, sum(os.times()[2:4]) - cpu_before)


def solve(problem: Problem, **options: Any) -> Run:
    with job_file(problem, options) as path:
        return command("solve", path)


def polish_alone(problem: Problem) -> float:
    with job_file(problem, {}) as path:
        return float(subprocess.check_output([*INTERNALS, "polish-alone", path]))
