"""From the ways to say which edges must stay, to their indices."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ._arrays import on_host
from ._edge_index import EdgeIndex
from ._errors import InputError
from ._forms import is_adjacency
from ._frames import is_frame
from ._igraph import Igraph
from ._listing import Form, Indices, Listing
from ._networkx import Snapshot, is_networkx
from ._splits import is_missing

MustKeep = str | ArrayLike | Iterable[tuple[Hashable, ...]]

_WAYS = "an attribute's or column's name, a boolean for each edge, or pairs of nodes"
_MARKS = dict.fromkeys(("1", "yes", "true", "x"), True) | dict.fromkeys(("0", "no", "false", ""), False)


def edges_to_keep(
    given: Any, forms: Sequence[Form], positions: list[Indices], whole: Listing, is_tree: bool
) -> Indices:
    """Indices into `whole`, in which the edges of each of the `forms` are at its `positions`."""
    if isinstance(given, str):
        return _marked(given, forms, positions)
    items = _items(given, forms[0])
    if not items or not all(isinstance(item, bool | np.bool_) for item in items):
        return _between(items, forms, whole, is_tree)
    if len(forms) > 1:
        raise _refusal("cannot be a mask for several graphs; give pairs of nodes, or an attribute's name")
    if len(items) != len(whole.ends):
        raise _refusal(f"has {len(items)} booleans for {len(whole.ends)} edges", "ragged")
    return np.flatnonzero(items)


def _refusal(cause: str, code: str = "invalid_option") -> InputError:
    return InputError(code, f"must_keep {cause}", "must_keep")


def _marked(name: str, forms: Sequence[Form], positions: list[Indices]) -> Indices:
    columns = [(form.attribute(name), own) for form, own in zip(forms, positions, strict=True)]
    marked = [own[[_is_mark(value, name) for value in values]] for values, own in columns if values is not None]
    if not marked:
        cause = f"names {name!r}, but the edges have no such attribute or column. It takes {_WAYS}"
        raise _refusal(cause, "missing_field")
    return np.concatenate(marked)


def _is_mark(value: Any, name: str) -> bool:
    if isinstance(value, str) and value.strip().lower() in _MARKS:
        return _MARKS[value.strip().lower()]
    if isinstance(value, Hashable) and (is_missing(value) or value in (0, 1)):
        return not is_missing(value) and bool(value)
    raise _refusal(f"names {name!r}, which holds {value!r:.60}; mark an edge with True, 1 or 'yes'", "wrong_type")


def _items(given: Any, form: Form) -> list[Any]:
    """Booleans, or pairs of nodes."""
    if is_networkx(given):
        return list(given.edges)
    given = given.to_numpy() if is_frame(given) else on_host(given)
    if getattr(given, "ndim", None) == 2:
        nodes = form.listing.nodes
        is_mask = sparse.issparse(given) or given.dtype == bool
        if is_mask and is_adjacency(form) and given.shape == (len(nodes), len(nodes)):
            return [(nodes[u], nodes[v]) for u, v in zip(*given.nonzero(), strict=True) if u != v]
        if not is_mask and given.shape[0] == 2 and isinstance(form, EdgeIndex):
            return list(given.T.tolist())
        if is_mask or given.shape[1] != 2:
            raise _refusal(f"has the shape {given.shape}, but takes {_WAYS}", "wrong_type")
    if not isinstance(given, Iterable):
        raise _refusal(f"takes {_WAYS}, not {given!r:.60}", "wrong_type")
    return list(given.tolist() if isinstance(given, np.ndarray) else given)


def _between(pairs: list[Any], forms: Sequence[Form], whole: Listing, is_tree: bool) -> Indices:
    """All the edges between each pair, but for a tree only the first. A multigraph's key chooses among them."""
    places = {node: place for place, node in enumerate(whole.nodes)}
    only = forms[0] if len(forms) == 1 else None
    if isinstance(only, Igraph) and all(isinstance(node, str) for node in places):
        # igraph's own functions take a vertex's index as well as its name.
        places |= {place: place for place in range(len(places))}
    proper = whole.proper()
    order = proper[np.argsort(whole.pairs()[proper], kind="stable")]
    keys = whole.pairs()[order]
    chosen: list[int] = []
    for at, pair in enumerate(pairs):
        sizes = (2, 3) if isinstance(only, Snapshot) and only.has_keys() else (2,)
        is_pair = isinstance(pair, tuple | list | np.ndarray) and len(pair) in sizes
        if not is_pair or not all(isinstance(node, Hashable) for node in pair):
            raise _refusal(f"takes {_WAYS}, but must_keep[{at}] is {pair!r:.60}", "wrong_type")
        if unknown := [node for node in pair[:2] if node not in places]:
            raise _refusal(f"names {tuple(pair)!r}, but the graph has no node {unknown[0]!r}")
        u, v = sorted(places[node] for node in pair[:2])
        key = u * len(whole.nodes) + v
        edges = order[keys.searchsorted(key) : keys.searchsorted(key, "right")].tolist()
        if len(pair) == 3 and isinstance(only, Snapshot):
            edges = only.with_key(edges, tuple(pair))
        if not edges:
            fault = "is a self-loop, so no answer holds it" if u == v else "is no edge of the graph, or has no weight"
            raise _refusal(f"names {tuple(pair)!r}, which {fault}")
        chosen += edges[:1] if is_tree else edges
    return np.array(chosen, np.intp)
