"""A client for the signwalk service. The scikit-learn splitter is in `signwalk.sklearn`."""

from ._client import Client
from ._errors import InputError, JobError, ServiceError, SignwalkError, Unreachable
from ._job import Job
from ._results import Result, Signing, Sparsifier, Split, ThinTree
from ._submit import Options, Submitter

__all__ = [
    "Client",
    "InputError",
    "Job",
    "JobError",
    "Options",
    "Result",
    "ServiceError",
    "Signing",
    "SignwalkError",
    "Sparsifier",
    "Split",
    "Submitter",
    "ThinTree",
    "Unreachable",
]
