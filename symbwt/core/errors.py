"""The one error and the one warning that symbwt raises."""

import sys
import warnings
from collections.abc import Sequence
from types import FrameType


class SymbwtError(ValueError):
    """Bad input. The message is one line that names the cause and the remedy."""


class SymbwtWarning(UserWarning):
    """The result is defined, but comes with a caveat."""


def warn(message: str) -> None:
    """Issue a `SymbwtWarning` that points at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] == "symbwt":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SymbwtWarning, stacklevel=level)


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    """Refuse an option that is not one of its choices."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise SymbwtError(f"{name} must be one of {listed}, not {value!r}")
