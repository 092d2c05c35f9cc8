"""Runs the examples of the README, docs/python.md and the guide to webhooks as they are written, but on free ports."""

import itertools
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

TOP = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# What each of the README's examples prints, in their order.
EXPECTED = ['"thinness":', "SMD", "edge,source,target", "smd"]
# The same for the guide to webhooks.
EXPECTED_OF_GUIDE = ["job.succeeded {'trial': 'T-17'}", "\nvalid: this answer is at most"]


def run(command: list[str], address: str) -> str:
    done = subprocess.run(
        command, cwd=TOP, env=os.environ | {"SIGNWALK_URL": address}, text=True, capture_output=True, check=False
    )
    if done.returncode:
        sys.exit(f"this example failed:\n{command[-1]}\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def check(address: str) -> None:
    section = (TOP / "README.md").read_text(encoding="utf-8").partition("\n## Try it\n")[2].partition("\n## ")[0]
    # curl succeeds on an error's reply too, so each must be seen to give its answer.
    for (language, code), expected in zip(BLOCK.findall(section), EXPECTED, strict=True):
        runner = ["bash", "-e", "-c"] if language == "sh" else [sys.executable, "-c"]
        if expected not in (said := run([*runner, code.replace("localhost:8080", address)], address)):
            sys.exit(f"this example did not print {expected}:\n{code}\n{said}")
    blocks = BLOCK.findall((TOP / "docs/python.md").read_text(encoding="utf-8"))
    run([sys.executable, "-c", "\n".join(code for language, code in blocks if language == "python")], address)


def on_free_ports(text: str) -> str:
    with socket.create_server(("127.0.0.1", 0)) as service, socket.create_server(("127.0.0.1", 0)) as receiver:
        ports = {"8080": service.getsockname()[1], "9000": receiver.getsockname()[1]}
    return re.sub(r"\b(8080|9000)\b", lambda port: str(ports[port[0]]), text)


def check_webhook_guide(binary: Path) -> None:
    """Runs the guide as one shell script, in which neighbouring Python blocks make one program."""
    blocks = BLOCK.findall(on_free_ports((TOP / "docs/guides/webhooks.md").read_text(encoding="utf-8")))
    script = ["trap 'kill $(jobs -p); wait' EXIT"]
    for language, neighbours in itertools.groupby(blocks, key=lambda block: block[0]):
        code = "\n".join(code for _, code in neighbours)
        script.append(code if language == "sh" else shlex.join([sys.executable, "-c", code]))
    variables = {name: value for name, value in os.environ.items() if not name.startswith("SIGNWALK_")}
    variables |= {"PATH": f"{binary.parent}{os.pathsep}{os.environ['PATH']}", "no_proxy": "127.0.0.1"}
    with tempfile.TemporaryDirectory() as home:
        shutil.copytree(TOP / "examples", Path(home, "examples"))
        command = ["bash", "-e", "-c", "\n".join(script)]
        done = subprocess.run(command, cwd=home, env=variables, text=True, capture_output=True, check=False)
    said = done.stdout + done.stderr
    if done.returncode or not all(expected in said for expected in EXPECTED_OF_GUIDE):
        sys.exit(f"the guide to webhooks ended with {done.returncode}, and should print {EXPECTED_OF_GUIDE}:\n{said}")


def main() -> None:
    binary = Path(sys.argv[1]).resolve()
    check_webhook_guide(binary)
    command = [str(binary), "serve", "--listen", "127.0.0.1:0"]
    with (
        tempfile.TemporaryDirectory() as home,
        subprocess.Popen(command, cwd=home, stderr=subprocess.PIPE, text=True) as server,
    ):
        try:
            lines = (re.search(r"listening on http://([\d.:]+)", line) for line in server.stderr or ())
            check(next(found[1] for found in lines if found))
        finally:
            server.kill()


if __name__ == "__main__":
    main()
