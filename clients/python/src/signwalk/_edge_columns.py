"""The weightings of a graph that keeps its edges' attributes in columns, as a frame and igraph do."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from ._errors import InputError
from ._listing import Indices, Selection, Weights, checked_weights, on_lack
from ._networkx import listed_weightings
from ._splits import is_missing


class EdgeColumns:
    """`column` gives the values under one of the `names`. `noun` is the user's word for such a column."""

    def __init__(
        self,
        names: Sequence[Hashable],
        column: Callable[[Any], list[Any]],
        nodes: Sequence[Any],
        ends: Indices,
        noun: str,
    ) -> None:
        self._names, self._column, self._nodes, self._ends, self._noun = list(names), column, nodes, ends, noun

    def weightings(self, weights: Any, named: Sequence[Hashable] = ()) -> tuple[list[Hashable], Weights, list[str]]:
        """Each weighting's name or None, their numbers, and remarks. Those of `named` stand in for `weights`."""
        if weights is None and not named:
            named = [name for name in ("weight", "Weight") if name in self._names][:1]
            if not named:
                return [None], np.ones((1, len(self._ends))), []
        elif isinstance(weights, int):
            named = [weights]
        given = list(named) or listed_weightings(weights)
        names = [each if named or isinstance(each, str) else None for each in given]
        remarks: list[str] = []
        rows = []
        for at, (name, values) in enumerate(zip(names, given, strict=True)):
            if name is not None:
                values = self._named(name, remarks)
            elif callable(values):
                values = self._computed(values)
            place = f"weights[{at}]" if name is None else f"the {self._noun} {name!r}"
            rows.append(checked_weights(values, len(self._ends), place, self._pair))
        return names, np.array(rows), remarks

    def _pair(self, edge: int) -> tuple[Any, Any]:
        return self._nodes[self._ends[edge, 0]], self._nodes[self._ends[edge, 1]]

    def _named(self, name: Hashable, remarks: list[str]) -> list[Any]:
        if name not in self._names:
            known = ", ".join(map(repr, self._names[:30])) or "none"
            raise InputError("missing_field", f"the edges have no {self._noun} {name!r}; they have {known}", "weights")
        values = self._column(name)
        lacking = [edge for edge, value in enumerate(values) if is_missing(value)]
        if not lacking:
            return values
        remarks.append(on_lack(f"the {self._noun} {name!r}", len(lacking), len(values), self._pair(lacking[0])))
        return [0 if is_missing(value) else value for value in values]

    def _computed(self, function: Callable[..., float]) -> list[float]:
        columns = {name: self._column(name) for name in self._names}
        return [
            function(*self._pair(edge), {name: values[edge] for name, values in columns.items()})
            for edge in range(len(self._ends))
        ]


def changed_columns(names: Sequence[Hashable], selection: Selection) -> dict[Any, Weights]:
    """The columns that an answer sets, given each weighting's name or None."""
    if selection.multipliers is None and not selection.is_merged:
        return {}
    unnamed = ["weight"] if len(names) == 1 else [f"weight_{at}" for at in range(len(names))]
    columns: dict[Any, Weights] = {
        other if name is None else name: weights
        for name, other, weights in zip(names, unnamed, selection.weights, strict=True)
    }
    return columns if selection.multipliers is None else columns | {"multiplier": selection.multipliers}
