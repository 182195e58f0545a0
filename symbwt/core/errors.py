"""The one error and the one warning that symbwt raises, and how their messages name things."""

import sys
import warnings
from collections.abc import Collection, Sequence
from types import FrameType

_LONGEST_VALUE = 60


class SymbwtError(ValueError):
    """Bad input. The message is one line that names the cause and the remedy."""

    # The released name, which tracebacks, pickles and warning filters show.
    __module__ = "symbwt.errors"


class SymbwtWarning(UserWarning):
    """The result is defined, but comes with a caveat."""

    __module__ = "symbwt.errors"


def warn(message: str) -> None:
    """Issue a `SymbwtWarning` that points at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] == "symbwt":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SymbwtWarning, stacklevel=level)


def brief(value: object) -> str:
    """What a user passed, for a message: its repr if that is a short line, or else what it is.

    >>> brief("db99"), brief(list(range(500)))
    ("'db99'", 'a list of 500 items')
    """
    if isinstance(value, int) and value.bit_length() > 128:
        return "a number that large"
    if len(text := repr(value)) <= _LONGEST_VALUE and "\n" not in text:
        return text
    if isinstance(value, str):
        return f"{text[: _LONGEST_VALUE - 3]}..."
    if shape := getattr(value, "shape", None):
        return f"an array of shape {shape}"
    name = type(value).__name__
    count = f" of {len(value)} items" if isinstance(value, Collection) else ""
    return f"{'an' if name[0] in 'AEIOUaeiou' else 'a'} {name}{count}"


def listed(names: Sequence[str], most: int = 8) -> str:
    """Names for a one-line message."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
