"""From what a split should balance to what the service takes."""

import operator
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._arrays import numeric, shaped
from ._errors import InputError

# In the outer product of (3, z), a mean counts three times as much as a covariance.
_INTERCEPT = 3.0


def is_missing(value: Any) -> bool:
    try:
        return value is None or bool(value != value)  # noqa: PLR0124 (NaN and NaT differ from themselves)
    except TypeError:
        # pandas.NA has no truth value.
        return True


def numbered(values: Iterable[Hashable], place: str) -> list[int | None]:
    """Equal values get equal numbers, from 0 in order of appearance. A missing value gets None."""
    if getattr(values, "ndim", 1) != 1:
        column = np.asarray(values)
        if column.shape[1:] != (1,):
            raise InputError("wrong_type", f"{place} must be one column, but has the shape {column.shape}", place)
        values = column[:, 0]
    numbers: dict[Hashable, int] = {}
    try:
        return [None if is_missing(value) else numbers.setdefault(value, len(numbers)) for value in values]
    except TypeError as error:
        raise InputError("wrong_type", f"{place} must have a hashable value for each item: {error}", place) from error


def indicators(classes: Iterable[Hashable], place: str) -> Any:
    """A sparse column for each class. Missing values are a class of their own."""
    columns = np.array([0 if number is None else number + 1 for number in numbered(classes, place)], np.int64)
    present, columns = np.unique(columns, return_inverse=True)
    rows = np.arange(len(columns))
    return sparse.csr_array((np.ones(len(rows), np.int8), (rows, columns)), shape=(len(rows), len(present)))


def label_matrix(labels: Any) -> Any:
    """Items × labels, from such a matrix or from a class for each item."""
    if isinstance(labels, list | tuple):
        flat = not any(isinstance(item, list | tuple | np.ndarray) for item in labels)
    else:
        flat = not sparse.issparse(labels) and np.ndim(labels) == 1
    return indicators(labels, "labels") if flat else shaped(labels, "labels", (2,))


def covariate_vectors(covariates: Any) -> NDArray[np.float64]:
    """An intercept, then the covariates with mean zero and the identity for covariance."""
    table = shaped(numeric(covariates, "covariates"), "covariates", (1, 2))
    if np.iscomplexobj(table):
        raise InputError("wrong_type", "covariates must be real", "covariates")
    if not table.size:
        raise InputError("empty", "covariates is empty", "covariates")
    table = table.astype(float).reshape(len(table), -1)
    if (bad := np.argwhere(~np.isfinite(table))).size:
        place = f"covariates[{bad[0, 0]}][{bad[0, 1]}]"
        raise InputError("not_finite", f"{place} is {table[tuple(bad[0])]}; fill in missing values first", place)
    vectors = [np.full((len(table), 1), _INTERCEPT)]
    table = table[:, table.max(axis=0) > table.min(axis=0)]
    if table.size:
        # Scaling first keeps a column in small units from passing for rounding error.
        table -= table.mean(axis=0)
        table /= np.abs(table).max(axis=0)
        directions, spreads, _ = np.linalg.svd(table, full_matrices=False)
        vectors.append(directions[:, spreads > 1e-7 * spreads[0]] * np.sqrt(len(table)))
    return np.hstack(vectors)


def fixed_pairs(fixed: Mapping[int, int] | Iterable[tuple[int, int]], names: list[Any]) -> list[tuple[int, int]]:
    try:
        pairs = fixed.items() if hasattr(fixed, "items") else fixed
        return [
            (operator.index(item), names.index(part) if isinstance(part, str) else operator.index(part))
            for item, part in pairs
        ]
    except (TypeError, ValueError) as error:
        raise InputError("wrong_type", f"fixed must map items' positions to parts: {error}", "fixed") from error


def request(parts: int | None, shares: Any, exact_sizes: bool, size_tolerance: Any, fixed: Any) -> dict[str, Any]:
    """All of a `split` that does not depend on what is split."""
    if isinstance(shares, int | float):
        raise InputError("wrong_type", "shares needs a number for each part, such as [0.8, 0.2]", "shares")
    is_named = isinstance(shares, Mapping)
    fields = {
        "parts": parts,
        "shares": None if shares is None else list(shares.values() if is_named else shares),
        "names": [str(name) for name in shares] if is_named else None,
        "exact_sizes": bool(exact_sizes),
        "size_tolerance": size_tolerance,
        "fixed": None if fixed is None else fixed_pairs(fixed, list(shares) if is_named else []),
    }
    return {field: value for field, value in fields.items() if value is not None}
