"""The split of a table, as frames and as a notebook shows it."""

import importlib
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ._frames import library_of
from ._results import Document, Split, read_split


@dataclass(frozen=True, eq=False)
class TableSplit(Split):
    """A part for each row. `split["train"]` or `split[0]` gives that part's rows, and `train, test = split` them all."""

    data: Any = field(repr=False)
    _page: Callable[[], str] = field(repr=False)

    @property
    def names(self) -> list[Any]:
        """The parts' names, or else their numbers."""
        return list(self.document.get("part_names") or range(len(self.sizes)))

    @property
    def parts(self) -> Any:
        """Each row's part: a series, which for pandas is on the frame's index."""
        parts = np.array(self.names)[self.assignment]
        match library_of(self.data):
            case "pandas":
                return importlib.import_module("pandas").Series(parts, index=self.data.index, name="part")
            case "polars":
                return importlib.import_module("polars").Series("part", parts)
        return parts

    @property
    def balance(self) -> Any:
        """A frame with a row for each figure: a column's mean or SD, or a category's count; in all, by part, and its SMD.

        A date is in days since 1970. It is a polars frame for polars' data, and otherwise needs pandas.
        """
        parts = [f"{name} (part)" if name in ("column", "figure", "all", "smd") else name for name in self.names]
        rows: list[list[Any]] = []
        for column in self.document["balance"]["columns"]:
            name = column["name"]
            if numbers := column.get("numbers"):
                rows.append([name, "mean", numbers["mean"], *numbers["mean_by_part"], column["smd"]])
                rows.append([name, "sd", numbers["sd"], *numbers["sd_by_part"], None])
            rows += [
                [name, each["name"], each["count"], *each["count_by_part"], each["smd"]]
                for each in column["categories"]
            ]
        headings = ["column", "figure", "all", *parts, "smd"]
        if library_of(self.data) == "polars":
            schema = {str(heading): str if at < 2 else float for at, heading in enumerate(headings)}
            return importlib.import_module("polars").DataFrame(rows, schema, orient="row")
        return importlib.import_module("pandas").DataFrame(rows, columns=headings).set_index(headings[:2]).astype(float)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Writes the verdict, the plot, the rows by part and the balance as one HTML file."""
        Path(path).write_text(self._page(), encoding="utf-8")

    def __getitem__(self, part: int | str) -> Any:
        if isinstance(part, str) and part not in self.names:
            raise KeyError(f"there is no part {part!r}: the parts are {self.names}")
        rows = self.indices[self.names.index(part) if isinstance(part, str) else part]
        library = library_of(self.data)
        return self.data.iloc[rows] if library == "pandas" else (self.data if library else np.asarray(self.data))[rows]

    def __repr__(self) -> str:
        worst = max(self.document["balance"]["columns"], key=lambda column: (column["weight"] > 0, column["smd"]))
        sizes = dict(zip(self.names, self.sizes.tolist(), strict=True))
        return f"TableSplit(sizes={sizes}, largest SMD {worst['smd']:.2g} in {worst['name']!r})"

    def _repr_html_(self) -> str:
        """The verdict and the plot."""
        page = self._page()
        style = page[page.index("<style>") : page.index("</head>")]
        return style + page[page.index('<div class="signwalk">') : page.index('<section class="rows">')] + "</div>"


def read_table_split(job_id: str, document: Document, data: Any, page: Callable[[], str]) -> TableSplit:
    return TableSplit(**vars(read_split(job_id, document)), data=data, _page=page)
