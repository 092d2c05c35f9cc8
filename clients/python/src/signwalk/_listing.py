"""A graph's edges as they were listed, in terms that every form of a graph shares.

Each form gives a `Listing`, and turns a `Selection` of its edges back into that form. The service merges repeated
pairs, but its result has only indices, so the merging is repeated here to find the weights that come back.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from ._arrays import numeric
from ._errors import InputError

Repeats = Literal["separate", "once", "add"]
Indices = NDArray[np.intp]
Weights = NDArray[np.float64]


@dataclass(frozen=True)
class Listing:
    """`ends` has two positions in `nodes` for each edge, and `weights` a row for each weighting."""

    nodes: Sequence[Hashable]
    ends: Indices
    weights: Weights
    is_directed: bool = False
    remarks: list[str] = field(default_factory=list)
    # Whether the form writes an undirected edge as two opposite ones, so that an answer must do so too.
    may_list_both_ways: bool = False

    def pairs(self) -> Indices:
        """A number for each edge, which it shares with those between the same two nodes."""
        return np.asarray(self.ends.min(axis=1) * len(self.nodes) + self.ends.max(axis=1))

    def proper(self) -> Indices:
        """The edges that are no loops, and that some weighting has."""
        return np.flatnonzero((self.ends[:, 0] != self.ends[:, 1]) & self.weights.any(axis=0))

    def repeats_a_pair(self) -> bool:
        pairs = self.pairs()[self.proper()]
        return len(np.unique(pairs)) < len(pairs)

    def arcs(self) -> Indices:
        """A number for each edge, which it shares with those from and to the same nodes."""
        return np.asarray(2 * self.pairs() + (self.ends[:, 0] < self.ends[:, 1]))

    def has_every_opposite(self) -> bool:
        """Whether every pair is listed in both directions."""
        edges = self.proper()
        return len(np.unique(self.arcs()[edges])) == 2 * len(np.unique(self.pairs()[edges])) > 0

    def is_both_ways(self) -> bool:
        """Whether every pair is listed in both directions, and always with the same weights."""
        edges = self.proper()
        _, first, pair = np.unique(self.pairs()[edges], return_index=True, return_inverse=True)
        return self.has_every_opposite() and bool((self.weights[:, edges] == self.weights[:, edges[first[pair]]]).all())

    def merged(self, repeats: Repeats) -> Weights:
        """The weights, with each pair's moved to the first of its listings that has any."""
        if repeats == "separate":
            return self.weights
        edges = self.proper()
        _, first, pair = np.unique(self.pairs()[edges], return_index=True, return_inverse=True)
        merged = np.zeros_like(self.weights)
        for total, listed in zip(merged, self.weights, strict=True):
            (np.maximum if repeats == "once" else np.add).at(total, edges[first[pair]], listed[edges])
        return merged


@dataclass(frozen=True)
class Selection:
    """The `edges` of a listing that an answer has, with their `weights` after any merging and multiplying."""

    edges: Indices
    weights: Weights
    multipliers: Weights | None  # A tree has none.
    is_merged: bool  # Whether merging changed the weight of any pair.
    has_parallels: bool  # Whether the graph still has two edges between some pair.

    def both_ways(self, listing: Listing) -> Selection:
        """With the first listing of each edge's opposite, which must have one."""
        arcs = listing.arcs()
        distinct, first = np.unique(arcs, return_index=True)
        edges = np.concatenate([self.edges, first[distinct.searchsorted(arcs[self.edges] ^ 1)]])
        order = np.argsort(edges)
        own = order % len(self.edges)
        multipliers = None if self.multipliers is None else self.multipliers[own]
        return replace(self, edges=edges[order], weights=self.weights[:, own], multipliers=multipliers)


class Form(Protocol):
    listing: Listing

    def rebuilt(self, selection: Selection) -> Any:
        """Those edges, in the form in which the graph was given."""

    def part(self, edges: Indices) -> Any:
        """The graph with only these edges, which ascend. They stay just as they were given."""

    def attribute(self, name: str) -> list[Any] | None:
        """Each edge's value under this name, or None if no edge has one."""


def numbered(nodes: Iterable[Hashable], places: dict[Hashable, int]) -> Indices:
    """The position of each node in `places`, which gains those that are new."""
    return np.array([places.setdefault(node, len(places)) for node in nodes], np.intp)


def union(listings: Sequence[Listing]) -> tuple[Listing, list[Indices]]:
    """One listing with all their weightings, and where the edges of each are in it.

    Edges are numbered as they first appear, and the k-th listing of a pair in one is its k-th in another.
    """
    if len(listings) == 1:
        return listings[0], [np.arange(len(listings[0].ends))]
    places: dict[Hashable, int] = {}
    ends = np.concatenate([numbered(listing.nodes, places)[listing.ends] for listing in listings])
    ranks = np.concatenate([_ranks(listing.pairs()) for listing in listings])
    pairs = np.unique(ends.min(axis=1) * len(places) + ends.max(axis=1), return_inverse=True)[1]
    _, first, edge = np.unique(ranks * len(ends) + pairs, return_index=True, return_inverse=True)
    numbers = np.argsort(np.argsort(first))[edge]
    positions = np.split(numbers, np.cumsum([len(listing.ends) for listing in listings])[:-1])
    weights = [np.zeros((len(listing.weights), len(first))) for listing in listings]
    for spread, listing, own in zip(weights, listings, positions, strict=True):
        spread[:, own] = listing.weights
    return Listing(list(places), ends[np.sort(first)], np.concatenate(weights)), positions


def _ranks(values: Indices) -> Indices:
    """How often each value has occurred before."""
    order = np.argsort(values, kind="stable")
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return ranks


def on_lack(what: str, lacking: int, count: int, first: object) -> str:
    """The remark on a weighting that some edges have no value in."""
    where = f"{lacking} of the {count} edges, first {first!r}"
    return f"{what} is missing on {where}: such an edge is absent from that weighting"


def checked_weights(given: Any, count: int, place: str, edge_at: Callable[[int], object]) -> Weights:
    """One weighting of `count` edges. A refusal names the edge in the user's terms."""
    values = numeric(given, place)
    if values.shape != (count,):
        raise InputError("ragged", f"{place} has the shape {values.shape} for {count} edges", place)
    if np.iscomplexobj(values):
        raise InputError("wrong_type", f"{place} must be real", place)
    if (bad := np.flatnonzero(~np.isfinite(values) | (values < 0))).size:
        value, edge = values[bad[0]], edge_at(int(bad[0]))
        message = f"{place} must be positive, or 0 for no edge, but is {value} on the edge {edge!r}"
        raise InputError("weight_not_positive" if value < 0 else "not_finite", message, place)
    return values.astype(float)
