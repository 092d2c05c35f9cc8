"""A cross-validator for scikit-learn whose folds each look like the whole."""

import contextlib
import importlib
import os
from collections.abc import Iterator
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.model_selection import BaseCrossValidator
from sklearn.utils import indexable

from . import _local
from ._arrays import numeric
from ._client import Client
from ._errors import InputError
from ._splits import indicators
from ._transport import Transport

__all__ = ["BalancedKFold"]

_QUANTILES = 20

# `n_jobs` reaches its workers through loky's own pickler, which joblib either carries or imports.
for _loky in "joblib.externals.loky", "loky":
    with contextlib.suppress(ImportError):
        importlib.import_module(f"{_loky}.backend.reduction").register(Transport, Transport.reduce_with_key)


class BalancedKFold(BaseCrossValidator):  # type: ignore[misc]
    """Folds of equal size that share out every label, class or quantile of `y`, and keep `groups` together.

    `target` says how to read the columns of `y`. With `auto`, a column of numbers is continuous if it has a fraction,
    or so many values that the average one could not reach every fold. With no `y`, the means and covariances of `X`
    are balanced. The same data and `seed` give the same folds.

    With no `client` it solves here, if the program was installed with this package and SIGNWALK_URL is not set.
    """

    _default_client: Client | None = None

    # Asks for `groups` when metadata routing is on, as GroupKFold does.
    __metadata_request__split: ClassVar[dict[str, bool]] = {"groups": True}

    def __init__(
        self,
        n_splits: int = 5,
        *,
        client: Client | None = None,
        target: Literal["auto", "classes", "continuous"] = "auto",
        weigh_labels: bool = False,
        effort: Literal["fast", "default", "thorough"] = "default",
        seed: int = 0,
    ) -> None:
        if not isinstance(n_splits, int | np.integer) or n_splits < 2:
            raise ValueError(f"n_splits must be an integer of at least 2, not {n_splits!r}")
        if target not in ("auto", "classes", "continuous"):
            raise ValueError(f"target must be 'auto', 'classes' or 'continuous', not {target!r}")
        self.n_splits, self.client, self.target = n_splits, client or Client(), target
        self._default_client = None if client else self.client
        self.weigh_labels, self.effort, self.seed = weigh_labels, effort, seed

    def get_n_splits(self, X: Any = None, y: Any = None, groups: Any = None) -> int:
        """The number of folds."""
        return self.n_splits

    def split(self, X: Any, y: Any = None, groups: Any = None) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        """Yields the training and test indices of each fold."""
        X, y, groups = indexable(X, y, groups)
        data: dict[str, Any] = (
            {"covariates": X} if y is None else {"labels": self._labels(y), "weigh_labels": self.weigh_labels}
        )
        is_here = (
            self.client is self._default_client and not os.environ.get("SIGNWALK_URL") and _local.bundled_program()
        )
        split = _local.split if is_here else self.client.split
        folds = split(**data, parts=self.n_splits, groups=groups, effort=self.effort, seed=self.seed)
        if not folds.sizes.all():
            raise InputError("impossible_split", f"the groups leave a fold empty: the sizes are {folds.sizes.tolist()}")
        for fold, test in enumerate(folds.indices):
            yield np.flatnonzero(folds.assignment != fold), test

    def _labels(self, y: Any) -> Any:
        if sparse.issparse(y):
            return y
        table = np.asarray(y)
        if table.ndim not in (1, 2) or not table.size:
            raise InputError("wrong_type", f"y must be a column or a table, but has the shape {table.shape}", "y")
        columns = [_typed(each) for each in table.reshape(len(table), -1).T]
        if self.target != "continuous" and len(columns) > 1 and all(map(_is_indicator, columns)):
            return sparse.csr_array(table == 1)
        blocks = [_below_quantiles(each) if self._is_continuous(each) else indicators(each, "y") for each in columns]
        return sparse.hstack(blocks)

    def _is_continuous(self, column: NDArray[Any]) -> bool:
        if self.target != "auto" or column.dtype.kind not in "iuf":
            return self.target == "continuous"
        values = np.unique(column[np.isfinite(column)])
        return bool((values % 1).any()) or len(values) > max(2, len(column) / self.n_splits)


def _typed(column: NDArray[Any]) -> NDArray[Any]:
    """A data frame with columns of several types arrives as objects, its numbers too."""
    if column.dtype == object and all(isinstance(value, int | float | np.number | np.bool_) for value in column):
        return np.array(column.tolist())
    return column


def _is_indicator(column: NDArray[Any]) -> bool:
    return column.dtype.kind in "biuf" and bool(((column == 0) | (column == 1)).all())


def _below_quantiles(column: NDArray[Any]) -> Any:
    """Nested sets balance the distribution function itself, where the errors of separate bins would add up."""
    values = numeric(column, "y").astype(float)
    missing = np.isnan(values)
    levels = np.arange(1, _QUANTILES + 1) / _QUANTILES
    limits = np.empty(0) if missing.all() else np.unique(np.quantile(values[~missing], levels, method="lower"))
    return sparse.csr_array(np.column_stack([missing, *(values <= limit for limit in limits)]))
