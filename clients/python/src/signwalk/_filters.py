"""The filters that choose jobs, and the query that they make."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime, timezone
from typing import Any, Literal, TypedDict

from ._errors import InputError
from ._metadata import checked_metadata

Statuses = str | Iterable[str]


class Filters(TypedDict, total=False):
    """The keywords that choose jobs, beside `status`. All must hold, and one that is None is left out."""

    metadata: Mapping[str, str] | None
    name: str | None
    search: str | None
    kind: str | None
    question: Literal["signs", "tree", "split", "sparsifier"] | None
    table: bool | None
    created_after: datetime | date | str | None
    created_before: datetime | date | str | None


def query_of(status: Statuses | None, filters: Mapping[str, Any]) -> dict[str, str]:
    """The query's parameters. It has none for a filter that every job would pass."""
    query = {} if status is None or status == "" else {"status": _statuses(status)}
    for keyword, value in filters.items():
        if keyword not in Filters.__annotations__:
            known = ", ".join(["status", *Filters.__annotations__])
            raise InputError("invalid_query", f"there is no filter {keyword!r}: the filters are {known}", keyword)
        if value is None or (keyword == "search" and value == ""):
            continue
        if keyword == "metadata":
            query |= {f"metadata.{key}": text for key, text in checked_metadata(value).items()}
        else:
            query[keyword] = _text(value).lower() if keyword == "table" else _text(value)
    return query


def narrowing_query_of(status: Statuses | None, filters: Mapping[str, Any]) -> dict[str, str]:
    """The same for a request that changes the jobs, which must not reach all of them by accident."""
    for keyword, value in {"status": status, **filters}.items():
        # A list leaves these out, but here that would widen what an unset variable was meant to narrow.
        if keyword in ("status", "search", "metadata") and isinstance(value, str | Mapping) and not value:
            raise InputError("invalid_query", f"{keyword} is empty; pass None to leave that filter out", keyword)
    if not (query := query_of(status, filters)):
        raise InputError("invalid_query", "give at least one filter; to choose every job, list every status")
    return query


def _statuses(given: Statuses) -> str:
    if not (statuses := [given] if isinstance(given, str) else list(given)):
        raise InputError("invalid_query", "status is an empty list, which no job can match", "status")
    return ",".join(statuses)


def _text(value: object) -> str:
    if isinstance(value, datetime):
        # A plain datetime with no zone converts as local time, which a pandas Timestamp refuses to do.
        return datetime.combine(value.date(), value.timetz()).astimezone(timezone.utc).isoformat()
    return str(value)
