"""Runs the commands of each guide in order, and checks that they print what the guide shows.

Figures may differ on another type of CPU, so numbers are masked, and the rows of a CSV file are not compared.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

TOP = Path(__file__).parents[1]
BLOCK = re.compile(r"^```console\n(.*?)^```", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"-?\d+(\.\d+)?(e-?\d+)?")
CSV_ROW = re.compile(r"\w*\d,\S+")


def masked(line: str) -> str:
    return " ".join(NUMBER.sub("#", line).split())


def check(command: str, shown: list[str], folder: str, path: str) -> None:
    done = subprocess.run(
        ["bash", "-c", command],
        cwd=folder,
        env=os.environ | {"PATH": path},
        text=True,
        capture_output=True,
        check=False,
    )
    said = done.stderr + done.stdout
    printed = {masked(line) for line in said.splitlines()}
    missing = [line for line in shown if line and not CSV_ROW.fullmatch(line) and masked(line) not in printed]
    if done.returncode or missing:
        sys.exit(f"$ {command}\n{said}\nended with {done.returncode}; the guide also shows {missing}")


def main() -> None:
    path = f"{Path(sys.argv[1]).resolve().parent}{os.pathsep}{os.environ['PATH']}"
    for guide in sorted((TOP / "docs/guides").glob("*.md")):
        steps = re.split(r"^\$ ", "".join(BLOCK.findall(guide.read_text(encoding="utf-8"))), flags=re.MULTILINE)[1:]
        if not steps:
            # The guide to webhooks needs a server, so examples.py runs it.
            if guide.name == "webhooks.md":
                continue
            sys.exit(f"{guide.name} has no commands")
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(TOP / "examples", Path(folder, "examples"))
            for command, *shown in map(str.splitlines, steps):
                check(command, shown, folder, path)
        print(f"{guide.name}: {len(steps)} commands print what it shows")


if __name__ == "__main__":
    main()
