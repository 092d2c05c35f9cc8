"""Data frames on their way to the service. They go as CSV, so that they are read just as a file is."""

import csv
import datetime
import io
import numbers
import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypedDict

import numpy as np

from ._errors import InputError
from ._results import Document
from ._splits import is_missing, numbered

Columns = Hashable | Iterable[Hashable]

# A frame has no title, footer or comment, and leaves nothing to guess.
_EXACTLY = {"header": "yes", "skip": "0", "footer": "0", "delimiter": "comma", "decimal": "point", "encoding": "utf-8"}
_MISSING = {"na", "n/a", "#n/a", "nan", "null", "none", "<na>", "?", "-", ".", "--"}
_NUMBER = re.compile(r"[-+$€£]?\d[\d.,:/-]*%?")


class TableOptions(TypedDict, total=False):
    """The keywords that only the split of a table takes. They are the flags of `signwalk split`."""

    stratify: Columns
    weigh: Mapping[Hashable, float]
    columns: Columns
    categorical: Columns
    tags: Columns
    size_by: Hashable
    ignore: Columns
    missing: str | float | Iterable[str | float]
    merge_spellings: Columns
    group_copies: bool
    dates: str


def library_of(data: object) -> str | None:
    """`pandas` or `polars`, for their frames and series."""
    libraries = (kind.__module__.partition(".")[0] for kind in type(data).__mro__)
    return next((library for library in libraries if library in ("pandas", "polars")), None)


def is_frame(data: object) -> bool:
    return library_of(data) is not None and hasattr(type(data), "columns")


def holds_only_indicators(frame: Any) -> bool:
    """Whether it is a matrix of labels."""
    return all(
        isinstance(value, numbers.Number | np.bool_) and value in (0, 1)
        for _, column in _columns(frame)
        for value in column.to_list()
    )


def is_measurement(column: Any) -> bool:
    """Whether a value for each item is no class: a number or a date with many values, or whole ones that hardly recur."""
    if isinstance(column, list | tuple) and any(isinstance(item, list | tuple | np.ndarray) for item in column):
        return False
    if not (isinstance(column, list | tuple | range) or len(getattr(column, "shape", ())) == 1):
        return False
    values = [value for value in _listed(column) if not is_missing(value)]
    distinct = set(values) if all(isinstance(value, numbers.Real | datetime.date) for value in values) else set()
    has_fractions = any(isinstance(value, float) and value % 1 for value in distinct)
    is_many, is_mostly_new = len(distinct) > 10, 2 * len(distinct) > len(values)
    return is_many or is_mostly_new if has_fractions else is_many and is_mostly_new


def _listed(column: Any) -> list[Any]:
    if isinstance(column, np.ndarray):
        return list((column.astype("datetime64[us]") if column.dtype.kind == "M" else column).tolist())
    return list(column.to_list() if hasattr(column, "to_list") else column)


def _columns(data: Any) -> list[tuple[Hashable, Any]]:
    if not is_frame(data):
        name = getattr(data, "name", None)
        return [("value" if name in (None, "") else name, data)]
    if library_of(data) == "polars":
        if not hasattr(data, "get_columns"):
            raise InputError("wrong_type", "data is a lazy frame: call its collect() first", "data")
        return [(series.name, series) for series in data.get_columns()]
    return list(data.items())


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple | set | frozenset | np.ndarray)


def _cell(value: Any) -> str:
    if _is_list(value):
        return "|".join(sorted(str(tag).replace("|", "/").replace(";", ",") for tag in value)) + "|"
    if is_missing(value):
        # An empty cell would do, but a row of them is a blank line.
        return "NA"
    value = getattr(value, "start_time", value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() / 86_400:.9f} days"
    return str(value).replace("\0", "").strip() or "NA"


def _cells(values: list[Any], holds_names: bool, missing: list[str]) -> list[str]:
    """Among words, a word such as NA is one too, and quotes keep it from being read as missing.

    `holds_names` says that the column is one of words, whatever they look like. The words of `missing` stay as they are.
    """
    cells = [_cell(value) for value in values]
    if not holds_names and any(_NUMBER.fullmatch(cell) for cell in cells):
        return cells
    words = _MISSING - {word.lower() for word in missing}
    for at, value in enumerate(values):
        if isinstance(value, str) and cells[at].lower() in words and (value.strip() or holds_names):
            cells[at] = f"'{value.strip()}'"
    return cells


def _words(missing: Any) -> list[str]:
    if missing is None:
        return []
    return [str(word) for word in ([missing] if isinstance(missing, str | numbers.Real) else missing)]


def _are_codes(values: list[Any]) -> bool:
    """Whether it is text such as 007 that recurs, and so no number and no id."""
    has_zero = any(isinstance(value, str) and value[:1] == "0" and value[1:].isdigit() for value in values)
    return has_zero and 2 * len(set(values)) <= len(values)


class Table:
    """A frame, or one column."""

    def __init__(self, data: Any) -> None:
        self.data = data
        self._columns = _columns(data)
        self._names = [name for name, _ in self._columns]
        if not self._columns or not len(data):
            raise InputError("empty", "the table is empty", "data")

    def upload(self, options: TableOptions, groups: Any) -> tuple[Document, Document, tuple[str, bytes]]:
        """The form's fields, what the `split` gains, and the file."""
        values = [_listed(column) for _, column in self._columns]
        fields: Document = dict(_EXACTLY)
        for option in "stratify", "columns", "categorical", "tags", "size_by", "ignore", "merge_spellings":
            if (names := options.get(option)) is not None:
                fields[option] = self._numbers(names, option)
        if not is_frame(self.data):
            fields["columns"] = ["#1"]
        for at, (_, column) in enumerate(self._columns):
            number, kind = f"#{at + 1}", str(getattr(column, "dtype", "")).lower()
            if number in fields.get("tags", ()) or number in fields.get("categorical", ()):
                continue
            if any(map(_is_list, values[at])):
                fields.setdefault("tags", []).append(number)
            elif kind.startswith(("categor", "enum")) or _are_codes(values[at]):
                fields.setdefault("categorical", []).append(number)
        weights = dict(options.get("weigh") or {}).items()
        fields["weigh"] = [
            f"{number}={float(weight)!r}" for name, weight in weights for number in self._numbers(name, "weigh")
        ]
        fields["dates"] = options.get("dates")
        fields["group_copies"] = "true" if options.get("group_copies") else None
        fields["missing"] = _words(options.get("missing"))

        split: Document = {}
        if self._names_columns(groups):
            fields["group"] = self._numbers(groups, "groups")
        elif groups is not None:
            split["groups"] = numbered(self._aligned(groups), "groups")

        text = io.StringIO()
        writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
        writer.writerow(str(name).strip() or f"column {at + 1}" for at, name in enumerate(self._names))
        grouping = set(fields.get("group", ()))
        cells = [_cells(column, f"#{at + 1}" in grouping, fields["missing"]) for at, column in enumerate(values)]
        writer.writerows(zip(*cells, strict=True))
        return fields, split, ("frame", text.getvalue().encode(errors="replace"))

    def _names_columns(self, groups: Any) -> bool:
        if isinstance(groups, list | tuple):
            is_short = len(groups) <= len(self._names) and len(groups) != len(self.data)
            return is_short or all(isinstance(name, str) and name in self._names for name in groups)
        return isinstance(groups, str | int)

    def _aligned(self, groups: Any) -> Any:
        if library_of(groups) != "pandas" or library_of(self.data) != "pandas" or not hasattr(groups, "index"):
            return groups
        index = self.data.index
        is_reordered = groups.index.is_unique and not groups.index.equals(index) and index.isin(groups.index).all()
        return groups.loc[index] if is_reordered else groups

    def _numbers(self, names: Any, place: str) -> list[str]:
        """The service's way to name columns by their places."""
        is_one = (
            isinstance(names, str)
            or not isinstance(names, Iterable)
            or (isinstance(names, tuple) and names in self._names)
        )
        numbers = []
        for name in [names] if is_one else names:
            if name not in self._names:
                known = ", ".join(map(str, self._names[:30]))
                raise InputError("invalid_option", f"{place} names {name!r}, but the columns are {known}", place)
            numbers.append(f"#{self._names.index(name) + 1}")
        return numbers
