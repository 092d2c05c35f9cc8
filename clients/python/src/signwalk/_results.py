"""Answers, as arrays and graphs."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._errors import warn
from ._remarks import Remark, read_remarks

Document = dict[str, Any]


def raise_warnings(document: Document, expected: Collection[str] = ()) -> None:
    """Remarks with the `expected` codes would be no news to the caller."""
    for remark in read_remarks(document):
        # A script shows no notes, and a column that was left out must not pass unseen.
        if (remark.level != "note" or remark.code == "not_balanced") and remark.code not in expected:
            warn(remark.message)


@dataclass(frozen=True, eq=False)
class Result:
    """What every answer has. `document` is the service's whole result, with the certificate.

    `epochs` are those of the walk, for a call with no server. A server keeps its own, and `Job.epochs` fetches them.
    """

    job_id: str = field(repr=False)
    document: Document = field(repr=False)
    epochs: list[Document] | None = field(default=None, repr=False, kw_only=True)

    @property
    def upper_bound(self) -> float:
        """A proved bound on this answer's value."""
        return float(self.document["certificate"]["upper_bound"])

    @property
    def lower_bound(self) -> float:
        """A proved bound on every answer's value."""
        return float(self.document["certificate"]["lower_bound"])

    @property
    def optimal(self) -> bool:
        """Whether the bounds meet."""
        return bool(self.document["certificate"]["optimal"])

    @property
    def proof(self) -> str:
        """`rigorous`, or `randomised` if the upper bound rests on a test with random vectors."""
        return str(self.document["certificate"].get("proof", "rigorous"))

    @property
    def value_is_upper_bound(self) -> bool:
        """Whether the value could not be confirmed, so that a proved upper bound stands in its place."""
        return bool(self.document.get("value_is_upper_bound", False))

    @property
    def upper_bounds_at(self) -> list[int]:
        """The weightings or parts whose own values are only upper bounds."""
        return list(self.document.get("upper_bounds_at", []))

    @property
    def stopped_by(self) -> str | None:
        """`time_limit` or `cancel`, if the search was cut short."""
        return self.document.get("stopped_by")

    @property
    def remarks(self) -> list[Remark]:
        """What is worth knowing about the input, the run or the answer."""
        return read_remarks(self.document)

    @property
    def warnings(self) -> list[str]:
        """The messages of `remarks`, in the same order."""
        return list(self.document["warnings"])


@dataclass(frozen=True, eq=False)
class Signing(Result):
    """A sign, 1 or -1, for each vector, matrix or column. NumPy takes the object for its `signs`."""

    signs: NDArray[np.int64]
    discrepancy: float

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.signs, dtype) if copy else np.asarray(self.signs, dtype)


@dataclass(frozen=True, eq=False)
class Split(Result):
    """A part, from 0, for each item. NumPy takes the object for its `assignment`."""

    assignment: NDArray[np.int64]
    sizes: NDArray[np.int64]
    deviation: float
    deviation_by_part: NDArray[np.float64]
    size_deviation: float

    @property
    def indices(self) -> list[NDArray[np.intp]]:
        """Each part's items, ascending: `train, test = split.indices`."""
        return [np.flatnonzero(self.assignment == part) for part in range(len(self.sizes))]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.assignment, dtype) if copy else np.asarray(self.assignment, dtype)


@dataclass(frozen=True, eq=False)
class Profile:
    """For each level of `leverage`, how many of the tree's `edges` have at most that, and the `thinness` of those alone.

    Unless it is `certified`, it is an estimate and no part of the certificate.
    """

    leverage: NDArray[np.float64]
    edges: NDArray[np.int64]
    thinness: NDArray[np.float64]
    certified: bool

    def __repr__(self) -> str:
        title = f"The profile ({'certified' if self.certified else 'an estimate, not certified'}):"
        levels = zip(self.leverage, self.edges, self.thinness, strict=True)
        rows = [f"{leverage:16g}  {edges:10,}  {thinness:14.3g}" for leverage, edges, thinness in levels]
        return "\n".join([title, "  leverage up to  tree edges  their thinness", *rows])


@dataclass(frozen=True)
class Pinned:
    """A few `edges`, as pairs of nodes, that force most of the thinness on every tree. The `note` says why."""

    edges: list[tuple[Any, ...]]
    note: str


@dataclass(frozen=True, eq=False)
class ThinTree(Result):
    """A spanning tree or forest, in the form in which the graph was given. `edges` has it as pairs of nodes.

    Where the thinness is `pinned`, it says little about the tree, and the `profile` says more.
    """

    tree: Any
    thinness: float
    thinness_by_weighting: NDArray[np.float64]
    edges: list[tuple[Any, ...]] | None = None
    pinned: Pinned | None = None

    @property
    def thinness_without_bridges(self) -> float | None:
        """For a graph with bridges, whose `thinness` is always 1: the tree's thinness in the rest of it."""
        return self.document.get("thinness_without_bridges")

    @property
    def components(self) -> int:
        """How many components the graph has, with the nodes that have no edge. The forest has a tree for each."""
        return int(self.document.get("components", 1))

    @property
    def profile(self) -> Profile | None:
        """How thin the tree is in its edges of low leverage.

        A large graph under a tight time limit has none, and nor has a tree with a value that could not be confirmed.
        """
        if (profile := self.document.get("profile")) is None:
            return None
        leverage, edges, thinness = ([at[key] for at in profile["levels"]] for key in ("leverage", "edges", "thinness"))
        return Profile(
            np.array(leverage, float), np.array(edges, np.int64), np.array(thinness, float), profile["certified"]
        )

    def __repr__(self) -> str:
        size = len(self.document["tree"])
        edges = f"{size:,} edge{'' if size == 1 else 's'}"
        shape = f"tree of {edges}" if self.components == 1 else f"forest of {edges} in {self.components:,} components"
        bound = "proved optimal" if self.optimal else f"and no tree is under {self.lower_bound:.4g}"
        stated = (
            f"at most {self.thinness} (an upper bound only)" if self.value_is_upper_bound else f"{self.thinness:.4g}"
        )
        value = [f"Thinness {stated}, {bound}."]
        profile = [] if self.profile is None else [repr(self.profile)]
        if self.pinned is None:
            return "\n".join([f"ThinTree: a spanning {shape}.", *value, *profile])
        note = f"{self.pinned.note[:1].upper()}{self.pinned.note[1:]}."
        return "\n".join([f"ThinTree: a spanning {shape}.", *profile, note, *value])


@dataclass(frozen=True, eq=False)
class Sparsifier(Result):
    """The edges or matrices that are `kept`, and their `multipliers`.

    For a graph, `graph` is the sparsifier in the form in which the graph was given, with its weights multiplied.
    """

    kept: NDArray[np.int64]
    multipliers: NDArray[np.float64]
    error: float
    graph: Any = None

    @property
    def components(self) -> int | None:
        """For a graph, how many components it has, with the nodes that have no edge."""
        return int(self.document.get("components", 1)) if self.document["kind"] == "graph" else None


def read_signing(job_id: str, document: Document) -> Signing:
    return Signing(job_id, document, np.array(document["signs"], np.int64), document["discrepancy"])


def read_split(job_id: str, document: Document) -> Split:
    return Split(
        job_id,
        document,
        np.array(document["assignment"], np.int64),
        np.array(document["sizes"], np.int64),
        document["deviation"],
        np.array(document["deviation_by_part"], np.float64),
        document["size_deviation"],
    )


def read_sparsifier(job_id: str, document: Document, graph: Any = None) -> Sparsifier:
    kept, multipliers = np.array(document["kept"], np.int64), np.array(document["multipliers"], np.float64)
    return Sparsifier(job_id, document, kept, multipliers, document["error"], graph)


def read_tree(job_id: str, document: Document, tree: Any, pair: Callable[[int], tuple[Any, ...]]) -> ThinTree:
    """`pair` gives the nodes of the edge with an index."""
    by_weighting = np.array(document["thinness_by_weighting"], np.float64)
    place = document.get("pinned")
    pinned = None if place is None else Pinned([pair(edge) for edge in place["edges"]], place["note"])
    edges = [pair(edge) for edge in document["tree"]]
    return ThinTree(job_id, document, tree, document["thinness"], by_weighting, edges, pinned)
