"""A 2×E `edge_index` with its weights, as arrays or as PyTorch's tensors, and answers back as such."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._arrays import is_tensor, numeric, on_host
from ._errors import InputError
from ._frames import is_frame, library_of
from ._listing import Indices, Listing, Selection, checked_weights


def is_edge_index(graph: Any) -> bool:
    """Alone or paired with its weights. A 2×2 array alone is an adjacency matrix."""
    if isinstance(graph, tuple) and len(graph) == 2 and _has_two_rows(graph[0]):
        return _are_weights(graph[1], graph[0])
    return _has_two_rows(graph) and graph.shape[1] != 2


def _are_weights(second: Any, index: Any) -> bool:
    """Whether what follows an array of two rows is its weights, and not another graph."""
    if _has_two_rows(second):
        return index.shape[1] != 2 and [on_host(each).dtype.kind == "f" for each in (index, second)] == [False, True]
    is_array = hasattr(second, "shape") and not sparse.issparse(second) and not is_frame(second)
    return is_array or second is None or isinstance(second, list | tuple)


def _has_two_rows(array: Any) -> bool:
    is_dense = not sparse.issparse(array) and library_of(array) is None
    return is_dense and getattr(array, "ndim", None) == 2 and array.shape[0] == 2


class EdgeIndex:
    """Each column is an edge. The nodes are the numbers that occur."""

    def __init__(self, given: Any, weights: Any, place: str) -> None:
        if isinstance(given, tuple):
            if weights is not None:
                raise InputError("conflicting_fields", f"{place} has its weights already; leave out weights", "weights")
            given, weights = given
        self._index = np.array(numeric(on_host(given), place))
        nodes, ends = np.unique(_node_numbers(self._index, place).T.ravel(), return_inverse=True)
        count = self._index.shape[1]
        self._weights = None if weights is None else _weight_array(weights)
        # As in an `edge_attr`, the weightings may be columns.
        is_by_column = self._weights is not None and self._weights.shape[0] == count != self._weights.shape[-1]
        self._axis = 0 if is_by_column else -1
        rows = np.ones((1, count)) if self._weights is None else np.moveaxis(self._weights, self._axis, -1)
        checked = [
            checked_weights(row, count, "weights", lambda edge: tuple(self._index[:, edge].tolist()))
            for row in np.atleast_2d(rows)
        ]
        # Empty tensors, which remember the type and the device.
        self._like_index, self._like_weights = (_emptied(each) for each in (given, weights))
        self.listing = Listing(nodes.tolist(), ends.reshape(-1, 2), np.array(checked), may_list_both_ways=True)

    def rebuilt(self, selection: Selection) -> Any:
        if selection.multipliers is None and not selection.is_merged:
            return self.part(selection.edges)
        given, like = self._weights, self._like_index if self._like_weights is None else self._like_weights
        weights = selection.weights[0] if given is None or given.ndim == 1 else selection.weights
        weights = np.moveaxis(weights, -1, self._axis)
        if like is not None:
            weights = (like if like.is_floating_point() else like.float()).new_tensor(weights)
        elif given is not None and given.dtype.kind == "f":
            weights = weights.astype(given.dtype)
        return _like(self._like_index, self._index[:, selection.edges]), weights

    def part(self, edges: Indices) -> Any:
        index = _like(self._like_index, self._index[:, edges])
        if self._weights is None:
            return index
        return index, _like(self._like_weights, self._weights.take(edges, self._axis))

    def attribute(self, name: str) -> None:
        return None


def _node_numbers(index: NDArray[Any], place: str) -> NDArray[np.int64]:
    if index.dtype.kind not in "iuf" or not (np.isfinite(index) & (index >= 0) & (index == index.round())).all():
        message = (
            f"{place} has two rows, as an edge_index does, so it must hold the numbers of nodes: 0, 1, 2 and so on"
        )
        raise InputError("wrong_type", message, place)
    return index.astype(np.int64)


def _weight_array(weights: Any) -> NDArray[Any]:
    if isinstance(weights, str) or callable(weights):
        raise InputError("wrong_type", "the weights of an edge_index are numbers, one for each column", "weights")
    listed = [on_host(each) for each in weights] if isinstance(weights, list | tuple) else on_host(weights)
    array = np.array(numeric(listed, "weights"))
    if array.ndim not in (1, 2) or not array.size:
        message = (
            f"weights needs a number for each edge, or a row of them for each weighting, not the shape {array.shape}"
        )
        raise InputError("wrong_type", message, "weights")
    return array


def _emptied(array: Any) -> Any:
    array = array[0] if isinstance(array, list | tuple) and array else array
    return array.new_empty(0) if is_tensor(array) else None


def _like(tensor: Any, array: NDArray[Any]) -> Any:
    array = np.ascontiguousarray(array)
    return array if tensor is None else tensor.new_tensor(array)
