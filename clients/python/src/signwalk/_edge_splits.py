"""The split of a graph's edges, with each part in the form in which the graph was given."""

from __future__ import annotations

import functools
import numbers
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _splits
from ._errors import InputError
from ._listing import Indices, Listing, Repeats
from ._results import Document, Split, read_split


@dataclass(frozen=True, eq=False)
class SplitProfile:
    """For each level of `leverage`, the parts' `sizes` in the edges with at most that, and the `deviation` of those.

    Unless it is `certified`, it is an estimate and no part of the certificate.
    """

    leverage: NDArray[np.float64]
    sizes: NDArray[np.int64]
    deviation: NDArray[np.float64]
    certified: bool

    def __repr__(self) -> str:
        title = f"The profile ({'certified' if self.certified else 'an estimate, not certified'}):"
        levels = zip(self.leverage, self.sizes.sum(axis=1), self.deviation, strict=True)
        rows = [f"{leverage:16g}  {edges:10,}  {deviation:15.3g}" for leverage, edges, deviation in levels]
        return "\n".join([title, "  leverage up to       edges  their deviation", *rows])


@dataclass(frozen=True, eq=False, repr=False)
class EdgeSplit(Split):
    """Parts of a graph's edges: `train, test = split.parts`, `split["train"]` or `split[0]`.

    `assignment` has a part for each edge as it was given, and -1 for a self-loop or an edge with no weight. `sizes`
    count the edges after repeated pairs are merged.
    """

    _listing: Listing = field(repr=False)
    # Gives the graph with just the edges that a mask marks.
    _subgraph: Callable[[NDArray[np.bool_]], Any] = field(repr=False)

    @property
    def names(self) -> list[Any]:
        """The parts' names, or else their numbers."""
        return list(self.document.get("part_names") or range(len(self.sizes)))

    @functools.cached_property
    def parts(self) -> list[Any]:
        """Each part as a graph, with all the nodes."""
        return [self._subgraph(self.assignment == part) for part in range(len(self.sizes))]

    @property
    def unassigned(self) -> Any:
        """The graph of what is in no part: the self-loops, and the edges with no weight."""
        return self._subgraph(self.assignment < 0)

    @property
    def edges(self) -> list[tuple[Any, Any]]:
        """The graph's edges as pairs of nodes, in the order of `assignment`."""
        nodes = self._listing.nodes
        return [(nodes[u], nodes[v]) for u, v in self._listing.ends.tolist()]

    def without(self, part: int | str) -> Any:
        """The whole graph less this part's edges. It keeps those that are `unassigned`."""
        return self._subgraph(self.assignment != self._number(part))

    def folds(self) -> Iterator[tuple[Any, Any]]:
        """For each part, the graph without it and the part: `for train, test in split.folds()`."""
        for part in range(len(self.sizes)):
            yield self.without(part), self._subgraph(self.assignment == part)

    @property
    def degree_deviation(self) -> float:
        """The most by which a node's edges in a part are from its share of them."""
        return float(self.document["degree_deviation"])

    @property
    def components(self) -> int:
        """How many components the graph has, with the nodes that have no edge."""
        return int(self.document.get("components", 1))

    @property
    def components_by_part(self) -> NDArray[np.int64]:
        """The same for each part. One that connects what the graph connects has as many as the graph."""
        return np.array(self.document["components_by_part"], np.int64)

    @property
    def components_without_part(self) -> NDArray[np.int64] | None:
        """With `connected="complements"`, the same for what is left without each part."""
        counts = self.document.get("components_without_part")
        return None if counts is None else np.array(counts, np.int64)

    @property
    def profile(self) -> SplitProfile | None:
        """How even the split is in the edges of low leverage. A large graph under a tight time limit may have none."""
        if (profile := self.document.get("deviation_profile")) is None:
            return None
        leverage, sizes, deviation = (
            [at[key] for at in profile["levels"]] for key in ("leverage", "sizes", "deviation")
        )
        by_part = np.array(sizes, np.int64).reshape(-1, len(self.sizes))
        return SplitProfile(np.array(leverage, float), by_part, np.array(deviation, float), profile["certified"])

    def __getitem__(self, part: int | str) -> Any:
        return self.parts[self._number(part)]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.parts)

    def __len__(self) -> int:
        return len(self.sizes)

    def __repr__(self) -> str:
        loose = int((self.assignment < 0).sum())
        sizes = f"{self.sizes.sum():,} edges in {len(self)} parts ({self._by_part(self.sizes)})"
        without = self.components_without_part
        by_part = f"in each part {self._by_part(self.components_by_part)}"
        pieces = by_part if without is None else f"without each part {self._by_part(without)}"
        value = f"{'at most ' if self.value_is_upper_bound else ''}{self.deviation:.3g}"
        if self.document["certificate"].get("witness", {}).get("type") == "bridge":
            value += f", and a bridge forces at least {self.lower_bound:.3g}"
            value += "" if self.profile is None else ". The profile says more"
        lines = [
            f"EdgeSplit: {sizes}{f', and {loose:,} unassigned' if loose else ''}.",
            f"Components: {self.components:,} in the graph; {pieces}.",
            f"Each node's edges in a part are within {self.degree_deviation:.3g} of its share.",
            f"Deviation {value}.",
        ]
        return "\n".join(lines)

    def _by_part(self, counts: NDArray[np.int64]) -> str:
        if len(counts) > 5:
            return f"{counts.min():,}" if counts.min() == counts.max() else f"{counts.min():,} to {counts.max():,}"
        names = [f"{name} " for name in self.document.get("part_names") or []] or [""] * len(counts)
        return ", ".join(f"{name}{count:,}" for name, count in zip(names, counts, strict=True))

    def _number(self, part: int | str) -> int:
        if isinstance(part, str) and part in self.names:
            return self.names.index(part)
        if not isinstance(part, str) and -len(self) <= part < len(self):
            return range(len(self))[part]
        raise (KeyError if isinstance(part, str) else IndexError)(
            f"there is no part {part!r}: the parts are {self.names}"
        )


def request(parts: int | None, shares: Any, connected: int | str | None) -> Document:
    """The problem's `split`."""
    is_number = isinstance(connected, numbers.Integral) and not isinstance(connected, bool) and int(connected) >= 0
    if not is_number and not isinstance(connected, str | None):
        message = f"connected must be a part's name or number from 0, or 'complements' for folds, not {connected!r}"
        raise InputError("wrong_type", message, "connected")
    split = _splits.request(2 if parts is None and shares is None else parts, shares, True, None, None)
    return split if connected is None else split | {"connected": connected}


def read_edge_split(
    job_id: str, document: Document, listing: Listing, repeats: Repeats, subgraph: Callable[[NDArray[np.bool_]], Any]
) -> EdgeSplit:
    fields = vars(read_split(job_id, document))
    if repeats != "separate":
        fields["assignment"] = _spread(fields["assignment"], listing.pairs())
    return EdgeSplit(**fields, _listing=listing, _subgraph=subgraph)


def _spread(assignment: NDArray[np.int64], pairs: Indices) -> NDArray[np.int64]:
    """The service gives a merged pair's part to one of its listings. Here all of them get it."""
    distinct, pair = np.unique(pairs, return_inverse=True)
    parts = np.full(len(distinct), -1, np.int64)
    np.maximum.at(parts, pair, assignment)
    return parts[pair]
