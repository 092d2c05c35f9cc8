"""A graph in any form as a problem, and its tree, sparsifier or parts back in that form."""

from __future__ import annotations

import functools
import re
from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from ._edge_splits import EdgeSplit, read_edge_split
from ._errors import InputError
from ._forms import forms_of, is_adjacency, is_several
from ._listing import Indices, Listing, Repeats, Selection, Weights, numbered, union
from ._must_keep import edges_to_keep
from ._results import Document, Sparsifier, ThinTree, read_sparsifier, read_tree


class GivenGraph:
    """One graph, or several as weightings on the union of their edges."""

    def __init__(self, graph: Any, weights: Any, repeats: Repeats | None, columns: Any, split: Document | None) -> None:
        self._is_several = is_several(graph)
        given = {f"graph[{at}]": each for at, each in enumerate(graph)} if self._is_several else {"graph": graph}
        self._forms = forms_of(given, weights, columns, lists_loops=split is not None)
        listings = {place: form.listing for place, form in zip(given, self._forms, strict=True)}
        _check_sizes(listings, [place for place, form in zip(given, self._forms, strict=True) if is_adjacency(form)])
        self._whole, self._positions = union(list(listings.values()))
        self._is_plain = all(map(_is_plain, self._whole.nodes))
        self._repeats = checked_repeats(repeats) or _default_repeats(listings.values())
        self._remarks = [remark for listing in listings.values() for remark in listing.remarks]
        for place, listing in _directed(listings):
            if split is None:
                self._remarks.append(_on_directions(place, listing, repeats, self._repeats))
            elif "connected" in split and not listing.has_every_opposite():
                self._remarks.append(
                    f"{place} is directed: the parts keep the directions, but `connected` ignores them"
                )

    def problem(self) -> Document:
        whole = self._whole
        # Where JSON can carry the nodes themselves, the service's messages name them.
        names = np.array(whole.nodes, object) if self._is_plain else np.arange(len(whole.nodes))
        # Fields that say nothing are left out, for the sake of older services.
        optional = {
            "vertices": np.delete(names, whole.ends.ravel()).tolist(),
            "repeats": None if self._repeats == "separate" else self._repeats,
            "remarks": self._remarks,
        }
        problem = {"kind": "graph", "edges": names[whole.ends], "weightings": whole.weights}
        return problem | {field: value for field, value in optional.items() if value}

    def expected_remarks(self) -> tuple[str, ...]:
        """In an edge_index or a frame, to list each edge once in each direction is the usual way, and no repeat."""
        whole = self._whole
        is_usual = self._repeats == "once" and all(form.listing.may_list_both_ways for form in self._forms)
        if is_usual and whole.is_both_ways() and len(np.unique(whole.arcs()[whole.proper()])) == len(whole.proper()):
            return ("repeated_edges",)
        return ()

    def edges_to_keep(self, must_keep: Any, is_tree: bool) -> list[int]:
        return list(np.unique(edges_to_keep(must_keep, self._forms, self._positions, self._whole, is_tree)).tolist())

    def read(self, job_id: str, document: Document) -> ThinTree:
        tree = read_tree(job_id, document, self._rebuilt(document), self._pair)
        if tree.pinned is None or self._is_plain:
            return tree
        # The service knows these nodes only by their positions.
        edge = re.compile(r"(edges\[(\d+)\]) \(\d+, \d+\)")
        note = edge.sub(lambda found: f"{found[1]} {self._pair(int(found[2]))!r}", tree.pinned.note)
        return replace(tree, pinned=replace(tree.pinned, note=note))

    def read_sparsifier(self, job_id: str, document: Document) -> Sparsifier:
        return read_sparsifier(job_id, document, self._rebuilt(document))

    def read_split(self, job_id: str, document: Document) -> EdgeSplit:
        return read_edge_split(job_id, document, self._whole, self._repeats, self._subgraph)

    def _subgraph(self, mask: NDArray[np.bool_]) -> Any:
        parts = [form.part(np.flatnonzero(mask[own])) for form, own in zip(self._forms, self._positions, strict=True)]
        return parts if self._is_several else parts[0]

    def _pair(self, edge: int) -> tuple[Any, Any]:
        u, v = self._whole.ends[edge]
        return self._whole.nodes[u], self._whole.nodes[v]

    def _rebuilt(self, document: Document) -> Any:
        merged, multipliers = self._whole.merged(self._repeats), _multipliers(document, len(self._whole.ends))
        starts = np.cumsum([len(form.listing.weights) for form in self._forms])[:-1]
        answers = []
        for form, own, weights in zip(self._forms, self._positions, np.split(merged, starts), strict=True):
            selection = _selection(form.listing, weights[:, own], multipliers[own], is_tree="tree" in document)
            if form.listing.may_list_both_ways and self._repeats != "separate" and form.listing.has_every_opposite():
                selection = selection.both_ways(form.listing)
            answers.append(form.rebuilt(selection))
        return answers if self._is_several else answers[0]


def read_without_graph(problem: Document, job_id: str, document: Document) -> ThinTree | Sparsifier | EdgeSplit:
    """For a graph known only as JSON. An edge's attribute `weights` has a number for each weighting."""
    places: dict[Hashable, int] = {}
    ends = numbered((end for edge in problem["edges"] for end in edge), places).reshape(-1, 2)
    listing = Listing(list(places), ends, np.array(problem.get("weightings") or [[1] * len(ends)], float))
    repeats: Repeats = problem.get("repeats") or "separate"
    merged = listing.merged(repeats)
    if "assignment" in document:
        # A merged pair is one edge. What is in no part stays as it was listed.
        is_assigned = np.array(document["assignment"]) >= 0
        is_merged = np.isin(listing.pairs(), listing.pairs()[is_assigned]) & ~is_assigned & (repeats != "separate")
        standing = replace(listing, weights=np.where(is_assigned, merged, listing.weights))
        subgraph = functools.partial(_subgraph_of_problem, problem, standing, ~is_merged)
        return read_edge_split(job_id, document, listing, repeats, subgraph)
    multipliers = _multipliers(document, len(ends))
    chosen = _selection(listing, merged, multipliers, is_tree="tree" in document)
    graph = _without_edges(problem, listing, chosen.edges)
    for edge, weights in zip(chosen.edges, chosen.weights.T.tolist(), strict=True):
        multiplier = {} if chosen.multipliers is None else {"multiplier": float(multipliers[edge])}
        graph.add_edge(*problem["edges"][edge], weights=weights, **multiplier)
    if "tree" in document:
        return read_tree(job_id, document, graph, lambda edge: tuple(problem["edges"][edge]))
    return read_sparsifier(job_id, document, graph)


def _without_edges(problem: Document, listing: Listing, edges: Indices) -> Any:
    """A NetworkX graph with all the nodes, and of a class that can hold these `edges`."""
    import networkx

    has_parallels = len(np.unique(listing.pairs()[edges])) < len(edges)
    graph = networkx.MultiGraph() if has_parallels else networkx.Graph()
    graph.add_nodes_from([*listing.nodes, *(problem.get("vertices") or [])])
    if names := problem.get("weighting_names"):
        graph.graph["weighting_names"] = names
    return graph


def _subgraph_of_problem(
    problem: Document, listing: Listing, stands: NDArray[np.bool_], mask: NDArray[np.bool_]
) -> Any:
    edges = np.flatnonzero(stands & mask)
    graph = _without_edges(problem, listing, np.flatnonzero(stands))
    for edge, weights in zip(edges, listing.weights[:, edges].T.tolist(), strict=True):
        graph.add_edge(
            *problem["edges"][edge], weights=weights, **({"weight": weights[0]} if len(weights) == 1 else {})
        )
    return graph


def checked_repeats(repeats: Repeats | None) -> Repeats | None:
    if repeats is not None and repeats not in get_args(Repeats):
        raise InputError("invalid_option", f"repeats must be 'separate', 'once' or 'add', not {repeats!r}", "repeats")
    return repeats


def _check_sizes(listings: dict[str, Listing], matrices: list[str]) -> None:
    for place, listing in listings.items():
        if place in matrices and len(listing.nodes) != len(listings[matrices[0]].nodes):
            raise InputError("ragged", f"{place} does not have the shape of {matrices[0]}", place)
        if not listing.proper().size:
            raise InputError("empty", f"{place} is empty: it needs an edge with a weight between two nodes", place)


def _directed(listings: dict[str, Listing]) -> list[tuple[str, Listing]]:
    return [(place, listing) for place, listing in listings.items() if listing.is_directed]


def _default_repeats(listings: Collection[Listing]) -> Repeats:
    is_both_ways = [(each.is_directed or each.may_list_both_ways) and each.is_both_ways() for each in listings]
    # One rule serves all the graphs, and it must not merge the parallel edges of another.
    others = (listing for listing, both_ways in zip(listings, is_both_ways, strict=True) if not both_ways)
    return "once" if any(is_both_ways) and not any(map(Listing.repeats_a_pair, others)) else "separate"


def _on_directions(place: str, listing: Listing, asked: Repeats | None, taken: Repeats) -> str:
    if asked is None and taken == "once" and listing.is_both_ways():
        done = (
            "every edge is listed both ways with one weight, so each pair counts once unless `repeats` says otherwise"
        )
    else:
        done = {
            "separate": "each arc is an edge of its own",
            "once": "the arcs between two nodes are one edge, with their largest weight",
            "add": "the arcs between two nodes are one edge, with the sum of their weights",
        }[taken]
    return f"{place} is directed, and its directions were dropped: {done}"


def _multipliers(document: Document, count: int) -> Weights:
    """One for each edge of the problem: 0 outside the answer, and 1 in a tree."""
    multipliers = np.zeros(count)
    multipliers[document["tree" if "tree" in document else "kept"]] = document.get("multipliers", 1.0)
    return multipliers


def _selection(listing: Listing, merged: Weights, multipliers: Weights, is_tree: bool) -> Selection:
    remaining = replace(listing, weights=merged)
    present = remaining.proper()
    edges: Indices = present[multipliers[present] > 0]
    return Selection(
        edges,
        merged[:, edges] * multipliers[edges],
        None if is_tree else multipliers[edges],
        is_merged=bool((merged[:, present] != listing.weights[:, present]).any()),
        has_parallels=remaining.repeats_a_pair(),
    )


def _is_plain(node: object) -> bool:
    return (type(node) is str and node.isprintable()) or (type(node) is int and abs(node) < 2**53)
