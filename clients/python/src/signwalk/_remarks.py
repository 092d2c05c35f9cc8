"""A result's remarks, each with its code, level and subject."""

from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Subject:
    """What a remark is about. A tuple has at most the first 12, and is empty where it does not apply.

    `rows` are numbered from 1, as the lines of `file` are; `parts`, `edges` and `weightings` from 0.
    """

    file: str | None = None
    rows: tuple[int, ...] = ()
    columns: tuple[str, ...] = ()
    parts: tuple[int, ...] = ()
    edges: tuple[int, ...] = ()
    weightings: tuple[int, ...] = ()
    option: str | None = None


@dataclass(frozen=True)
class Remark:
    """Match on `code`, which is stable; `message` is for people. A `note` only says how the input was used."""

    code: str
    level: Literal["note", "warning"]
    subject: Subject
    message: str


def read_remarks(document: dict[str, Any]) -> list[Remark]:
    """The result of an earlier release has only the messages, which become warnings with the code `general`."""
    if not document.get("remarks"):
        return [Remark("general", "warning", Subject(), message) for message in document["warnings"]]
    return [_remark(each) for each in document["remarks"]]


def _remark(given: dict[str, Any]) -> Remark:
    about = given.get("subject", {})
    lists = {name: tuple(about.get(name, ())) for name in ("rows", "columns", "parts", "edges", "weightings")}
    subject = Subject(file=about.get("file"), option=about.get("option"), **lists)
    return Remark(given["code"], "note" if given["level"] == "note" else "warning", subject, given["message"])
