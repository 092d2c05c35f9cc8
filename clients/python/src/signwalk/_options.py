"""The keywords that the solving functions share, and the checks on which go together."""

from collections.abc import Mapping
from typing import Literal, TypedDict

from ._errors import InputError
from ._frames import TableOptions
from ._graph_files import FileOptions


class Options(TypedDict, total=False):
    """The keywords that every submission takes: the solver's options, and then how the job is to be handled."""

    effort: Literal["fast", "default", "thorough"]
    seed: int
    time_limit_s: float | None
    method: Literal["auto", "stepwise", "reference"]
    polish: bool
    halving_edges: bool
    audit: bool
    constants: Mapping[str, float] | Literal["paper"]
    name: str
    idempotency_key: str
    metadata: Mapping[str, str] | None
    priority: int | None
    webhook: str | None


class SplitOptions(Options, TableOptions, total=False):
    """Those of `split`."""


class GraphOptions(Options, FileOptions, total=False):
    """Those of `thin_tree`, `sparsify` and `split_edges`."""


def refuse(suited: str, **options: object) -> None:
    """Refuses any of these options that was given, since it applies only to what is `suited`."""
    for option, value in options.items():
        if value is not None:
            raise InputError("invalid_option", f"{option} applies only to {suited}", option)


def one_of(**forms: object) -> str:
    given = [form for form, value in forms.items() if value is not None]
    if len(given) != 1:
        raise InputError("conflicting_fields" if given else "missing_field", f"give exactly one of {', '.join(forms)}")
    return given[0]
