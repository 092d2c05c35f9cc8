"""Balanced splits, signs, thin spanning trees and sparsifiers. The functions solve here; `Client` asks a service."""

from typing import TYPE_CHECKING, Any

from ._client import Client
from ._errors import InputError, JobError, ServiceError, SignwalkError, SignwalkWarning, Unreachable
from ._job import Job
from ._local import color, sign, sparsify, split, thin_tree
from ._remarks import Remark, Subject
from ._results import Pinned, Profile, Result, Signing, Sparsifier, Split, ThinTree
from ._submit import Options, Submitter
from ._tables import TableSplit

if TYPE_CHECKING:
    from .sklearn import BalancedKFold as BalancedKFold

__all__ = [
    "Client",
    "InputError",
    "Job",
    "JobError",
    "Options",
    "Pinned",
    "Profile",
    "Remark",
    "Result",
    "ServiceError",
    "Signing",
    "SignwalkError",
    "SignwalkWarning",
    "Sparsifier",
    "Split",
    "Subject",
    "Submitter",
    "TableSplit",
    "ThinTree",
    "Unreachable",
    "color",
    "sign",
    "sparsify",
    "split",
    "thin_tree",
]


def __getattr__(name: str) -> Any:
    # Only on demand, since it needs scikit-learn.
    if name == "BalancedKFold":
        from .sklearn import BalancedKFold

        return BalancedKFold
    raise AttributeError(f"module 'signwalk' has no attribute {name!r}")
