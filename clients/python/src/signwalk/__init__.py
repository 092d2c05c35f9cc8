"""Balanced splits, signs, thin spanning trees and sparsifiers. The functions solve here; `Client` asks a service."""

from typing import TYPE_CHECKING, Any

from ._best import BestAnswer
from ._client import Client
from ._edge_splits import EdgeSplit, SplitProfile
from ._errors import InputError, JobError, ServiceError, SignwalkError, SignwalkWarning, Unreachable, WebhookError
from ._filters import Filters
from ._job import Delivery, Job
from ._local import color, sign, sparsify, split, split_edges, thin_tree
from ._options import Options
from ._remarks import Remark, Subject
from ._results import Pinned, Profile, Result, Signing, Sparsifier, Split, ThinTree
from ._submit import Submitter
from ._tables import TableSplit
from ._webhooks import Event, verify_webhook

if TYPE_CHECKING:
    from .sklearn import BalancedKFold as BalancedKFold

__all__ = [
    "BestAnswer",
    "Client",
    "Delivery",
    "EdgeSplit",
    "Event",
    "Filters",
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
    "SplitProfile",
    "Subject",
    "Submitter",
    "TableSplit",
    "ThinTree",
    "Unreachable",
    "WebhookError",
    "color",
    "sign",
    "sparsify",
    "split",
    "split_edges",
    "thin_tree",
    "verify_webhook",
]


def __getattr__(name: str) -> Any:
    # Only on demand, since it needs scikit-learn.
    if name == "BalancedKFold":
        from .sklearn import BalancedKFold

        return BalancedKFold
    raise AttributeError(f"module 'signwalk' has no attribute {name!r}")
