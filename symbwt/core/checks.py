"""Checks of arguments. Each refuses a bad one with a line that names it and what would do."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from symbwt.core.errors import SymbwtError, brief, warn

_LARGEST_SIZE = 1024


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    """Refuse an option that is not one of its choices."""
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise SymbwtError(f"{name} must be one of {listed}, not {brief(value)}")


def check_count(name: str, value: Any, least: int = 1, most: int | None = None) -> int:
    """Refuse all but a whole number within these limits, and return it as an int."""
    if not isinstance(value, Integral) or value < least or (most is not None and int(value) > most):
        limits = f", {least} or more" if most is None else f" from {least} to {most}"
        raise SymbwtError(f"{name} must be a whole number{limits}, not {brief(value)}")
    _doubt_flag(name, value)
    return int(value)


def check_positive(name: str, value: Any, *, finite: bool = True) -> None:
    """Refuse all but a number above zero."""
    if (
        not isinstance(value, Real)
        or value != value
        or value <= 0
        or (finite and value == math.inf)
    ):
        kind = "positive, finite" if finite else "positive"
        raise SymbwtError(f"{name} must be a {kind} number, not {brief(value)}")
    _doubt_flag(name, value)


def check_flag(name: str, value: object) -> None:
    """Refuse all but True and False, since any text, even "no", would count as true."""
    if not isinstance(value, bool | np.bool_):
        raise SymbwtError(f"{name} must be True or False, not {brief(value)}")


def check_size(size: int, largest: int = _LARGEST_SIZE) -> int:
    """Refuse a block size that no full tree has, and return the tree's number of stages."""
    if not isinstance(size, Integral) or size < 2 or size & (size - 1):
        raise SymbwtError(f"size must be a power of two (2, 4, 8, ...), not {brief(size)}")
    if size > largest:
        raise SymbwtError(f"size {size} is too large here; use at most {largest}")
    return int(size).bit_length() - 1


def check_taps(taps: int, largest: int | None = None) -> None:
    """Refuse a filter length that no orthogonal two-channel bank has."""
    if not isinstance(taps, Integral) or taps < 2 or taps % 2:
        raise SymbwtError(
            f"an orthogonal bank needs an even number of taps, 2 or more, not {brief(taps)}"
        )
    if largest is not None and taps > largest:
        raise SymbwtError(f"{taps} taps are too many here; use at most {largest}")


def _doubt_flag(name: str, value: object) -> None:
    if isinstance(value, bool):
        warn(f"{name} is a number, not a switch; {value} is taken as {value:d}")
