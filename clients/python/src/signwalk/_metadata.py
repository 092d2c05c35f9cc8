"""A job's own keys and values, as they are submitted or looked for."""

from collections.abc import Mapping

from ._errors import InputError


def checked_metadata(given: object) -> dict[str, str]:
    """The keys are sorted, so that equal dictionaries make the same request under one idempotency key."""
    if not isinstance(given, Mapping):
        raise InputError("wrong_type", f"metadata must be a dictionary, not {given!r}", "metadata")
    for key, value in given.items():
        if not (isinstance(key, str) and isinstance(value, str)):
            raise InputError(
                "wrong_type", f"metadata must map strings to strings, not {key!r} to {value!r}", "metadata"
            )
    return dict(sorted(given.items()))
