"""Arrays on their way to the service."""

import io
from collections.abc import Iterable
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ._errors import InputError


class Sparse(Protocol):
    """Any of SciPy's sparse arrays and matrices."""

    def tocsr(self) -> Any: ...


Matrix = ArrayLike | Sparse


def numeric(data: Any, place: str) -> NDArray[Any]:
    """A dense array of numbers, from anything that holds one."""
    if sparse.issparse(data):
        return np.asarray(data.toarray())
    if np.ma.is_masked(data):
        raise InputError("not_finite", f"{place} has masked entries; fill them in first", place)
    if isinstance(data, list | tuple) and any(map(sparse.issparse, data)):
        data = [numeric(item, place) for item in data]
    try:
        array = np.asarray(data)
    except ValueError as error:
        raise InputError("ragged", f"{place} has rows of different lengths", place) from error
    if array.dtype.kind in "biufc":
        # The service's `longdouble` may be another machine's.
        return array.astype({"g": float, "G": complex}.get(array.dtype.char, array.dtype), copy=False)
    if array.dtype.kind != "O":
        raise InputError("wrong_type", f"{place} must hold numbers, not {array.dtype}", place)
    try:
        # A data frame with columns of several types arrives as objects.
        return array.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError("wrong_type", f"{place} must hold numbers: {error}", place) from error


def is_tensor(data: object) -> bool:
    """Whether it is one of PyTorch's, which need not be installed."""
    return hasattr(type(data), "new_tensor")


def on_host(data: Any) -> Any:
    """A tensor as an array, whatever its device and gradient, and anything else as it is."""
    if not is_tensor(data):
        return data
    tensor = data.detach().cpu()
    # NumPy lacks some of the narrow types.
    return (tensor.double() if tensor.is_floating_point() else tensor).numpy()


def shaped(data: Any, place: str, dimensions: tuple[int, ...]) -> Any:
    """A sparse matrix as it is, and anything else as an array, with one of these numbers of dimensions."""
    array = data if sparse.issparse(data) and data.ndim == 2 else numeric(data, place)
    if array.ndim not in dimensions:
        wanted = " or ".join(map(str, dimensions))
        raise InputError("wrong_type", f"{place} must have {wanted} dimensions, but has the shape {array.shape}", place)
    return array


def as_file(array: Any, stem: str) -> tuple[str, bytes]:
    """The name and content of a .npy file, or of a .npz for a sparse matrix."""
    file = io.BytesIO()
    if sparse.issparse(array):
        sparse.save_npz(file, array.tocsr(), compressed=False)
        return f"{stem}.npz", file.getvalue()
    np.save(file, array, allow_pickle=False)
    return f"{stem}.npy", file.getvalue()


def factor_lists(factors: Iterable[ArrayLike]) -> list[Any]:
    """The JSON form of `factors`, in which a complex number is a pair."""
    lists: list[Any] = []
    for item, factor in enumerate(factors):
        rows = shaped(numeric(factor, f"factors[{item}]"), f"factors[{item}]", (1, 2))
        rows = np.atleast_2d(rows) if rows.size else np.empty(0)
        rows = np.stack([rows.real, rows.imag], axis=-1) if np.iscomplexobj(rows) else rows
        lists.append(rows.astype(float).tolist())
    return lists
