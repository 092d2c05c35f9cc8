"""The best answer that a job has so far."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._results import Document


@dataclass(frozen=True, eq=False)
class BestAnswer:
    """An answer as indices into what was submitted. Of the arrays, it has only those that the job asks for.

    Until it is `certified`, nothing has checked it, and `value` is the search's own estimate.
    """

    certified: bool
    value: float
    signs: NDArray[np.int64] | None = None
    assignment: NDArray[np.int64] | None = None
    tree: NDArray[np.int64] | None = None
    kept: NDArray[np.int64] | None = None
    multipliers: NDArray[np.float64] | None = None

    def __repr__(self) -> str:
        return f"BestAnswer: the value is {self.value:.4g}, {'certified' if self.certified else 'not yet certified'}."


def read_best(document: Document) -> BestAnswer:
    arrays: dict[str, NDArray[Any]] = {
        name: np.array(document[name], np.float64 if name == "multipliers" else np.int64)
        for name in ("signs", "assignment", "tree", "kept", "multipliers")
        if name in document
    }
    return BestAnswer(document["certified"], document["value"], **arrays)
