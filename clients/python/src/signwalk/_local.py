"""Solving with no server: each call runs the program, in a process that ends with the call."""

import dataclasses
import functools
import json
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from importlib import metadata
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import Concatenate, ParamSpec, TypeVar

from ._backend import Request
from ._errors import InputError, JobError, Unreachable, refusal
from ._job import Job
from ._results import Document, Result, raise_warnings
from ._submit import Problems
from ._transport import to_json

P = ParamSpec("P")
R = TypeVar("R", bound=Result)


@functools.cache
def bundled_program() -> str | None:
    """The program that was installed with this package, if one was."""
    try:
        files = metadata.files("signwalk") or []
    except metadata.PackageNotFoundError:
        return None
    paths = (Path(str(file.locate())) for file in files if file.name in ("signwalk", "signwalk.exe"))
    return next((str(path.resolve()) for path in paths if path.is_file()), None)


class Finished(Job[R]):
    """A job that only has its answer to give."""

    def __init__(self, answer: R) -> None:
        self._answer = answer

    def result(self) -> R:
        return self._answer


class Program:
    takes_every_frame_as_table = True

    def __init__(self) -> None:
        self._page = ""

    def start(self, request: Request, read: Callable[[str, Document], R]) -> Job[R]:
        _refuse_webhook(request)
        with tempfile.TemporaryDirectory(prefix="signwalk-") as folder:
            [(name, content)] = request.files or [("job.json", to_json(request.job).encode())]
            Path(folder, name).write_bytes(content)
            flags = [f"--options={to_json(request.for_solver)}"] if request.files else []
            fields = request.fields or {}
            if split := fields.get("split"):
                # Groups would not fit on a command line.
                Path(folder, "split.json").write_text(split, encoding="utf-8")
                fields = fields | {"split": None, "split_file": "split.json"}
            flags += _flags(fields)
            report = Path(folder, "report.html")
            flags += [f"--report={report.name}"] if fields.get("layout") == "table" else []
            document = _run(["solve", name, "--format=json", "--epochs=.epochs.json", *flags], folder)
            epochs = json.loads(Path(folder, ".epochs.json").read_bytes())["epochs"]
            self._page = report.read_text(encoding="utf-8") if report.exists() else ""
        raise_warnings(document, request.expected)
        return Finished(dataclasses.replace(read("", document), epochs=epochs))

    def start_on_files(self, request: Request, read: Callable[[Document, str, Document], R]) -> Job[R]:
        """A result names edges by their indices, so the program is first asked which edges the files hold."""
        _refuse_webhook(request)
        with tempfile.TemporaryDirectory(prefix="signwalk-") as folder:
            names: list[str] = []
            for index, (name, content) in enumerate(request.files or []):
                # Two files may have one name.
                names.append(f"{index}/{name}" if name in names else name)
                Path(folder, names[-1]).parent.mkdir(exist_ok=True)
                Path(folder, names[-1]).write_bytes(content)
            problem = _run(["solve", "--print-job", *_flags(request.fields or {}), "--", *names], folder)["problem"]
        return self.start(Request(request.options, problem), functools.partial(read, problem))

    def page(self, job_id: str) -> Callable[[], str]:
        return functools.partial(str, self._page)


def _refuse_webhook(request: Request) -> None:
    """Metadata and a priority can be ignored, but someone would wait for a webhook in vain."""
    if "webhook" in request.handling:
        raise InputError("invalid_option", "webhook needs a server: use the method of a signwalk.Client", "webhook")


def _flags(fields: Mapping[str, str | list[str] | None]) -> list[str]:
    flags = []
    for field, given in fields.items():
        flag = f"--{field.replace('_', '-')}"
        values = given if isinstance(given, list) else [given] if given else []
        flags += [flag if field in ("whiten", "transpose", "group_copies") else f"{flag}={value}" for value in values]
    return flags


def _program() -> str:
    program = bundled_program() or shutil.which("signwalk")
    if program is None:
        raise Unreachable(
            "no_program",
            "this installation has only the client. Use signwalk.Client with a server, "
            "or run `pip install .` at the top of signwalk's repository",
        )
    return str(Path(program).absolute())


def _run(arguments: list[str], folder: str) -> Document:
    command = [_program(), "--json-errors", *arguments]
    with subprocess.Popen(command, cwd=folder, stdin=DEVNULL, stdout=PIPE, stderr=PIPE) as ended:
        try:
            output, errors = ended.communicate()
        finally:
            # After Ctrl-C it would go on to certify an answer that nobody waits for.
            ended.kill()
            ended.wait()
    if ended.returncode == 0:
        return dict(json.loads(output))
    said = errors.decode(errors="replace").strip()
    if (last := said.rpartition("\n")[2]).startswith("{"):
        raise refusal(json.loads(last))
    if ended.returncode == 2:
        raise refusal({"code": "invalid_option", "detail": said.partition("\n\n")[0].removeprefix("error: ")})
    raise JobError("internal", f"the solver ended with the status {ended.returncode}: {said[-300:]}")


def _here(submit: Callable[Concatenate[Problems, P], Job[R]]) -> Callable[P, R]:
    """The function that solves what `submit` would send to a service."""

    def function(*arguments: P.args, **keywords: P.kwargs) -> R:
        return submit(Problems(Program()), *arguments, **keywords).result()

    functools.update_wrapper(function, functools.partial(submit, Problems(Program())), assigned=())
    function.__doc__, function.__module__ = submit.__doc__, "signwalk"
    function.__name__ = function.__qualname__ = submit.__name__
    return function


sign = _here(Problems.sign)
color = _here(Problems.color)
thin_tree = _here(Problems.thin_tree)
sparsify = _here(Problems.sparsify)
split = _here(Problems.split)
split_edges = _here(Problems.split_edges)
