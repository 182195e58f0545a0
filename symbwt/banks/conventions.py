"""The rules on sizes and matchings that the symbolic and the numeric layer share."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.core.checks import check_size
from symbwt.core.errors import SymbwtError, brief


def most_inverted_taps(size: int) -> int:
    """Twice the size has reached the least error over all lengths in every trial."""
    return max(32, 2 * size)


@dataclass(frozen=True)
class Matching:
    """How a BWT matrix is reordered and signed before it is compared with a target.

    Entry (i, j) of the matched matrix is ``signs[i]`` times the entry of B in row ``rows[i]`` and
    column ``columns[j]``. Orders count from 1, as in print. Rows and signs default to no change.

    >>> matching = Matching(columns=(4, 1, 3, 2), signs=(1, 1, -1, 1))
    >>> print(matching)
    columns=4,1,3,2 rows=1,2,3,4 signs=++-+
    >>> Matching.parse("columns=4-1-3-2 signs=++-+") == matching
    True
    """

    columns: tuple[int, ...]
    rows: tuple[int, ...] = ()
    signs: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        size = np.size(self.columns)
        order = list(range(1, size + 1))
        for field, default in (("columns", order), ("rows", order), ("signs", [1] * size)):
            values = np.ravel(getattr(self, field)).tolist() or default
            if field == "signs":
                if len(values) != size or not set(values) <= {1, -1}:
                    raise SymbwtError(
                        f"a matching's signs must be {size} of +1 and -1, not {brief(values)}"
                    )
            elif len(values) != size or set(values) != set(order):
                raise SymbwtError(
                    f"a matching's {field} must list each of 1 to {size} once, not {brief(values)}"
                )
            object.__setattr__(self, field, tuple(map(int, values)))
        if size < 2:
            raise SymbwtError("a matching needs an order of two or more columns")

    @property
    def size(self) -> int:
        return len(self.columns)

    @classmethod
    def parse(cls, text: str) -> "Matching":
        """Read what ``str`` writes. Any of the three parts may be left out."""
        head, *parts = re.split(r"\b(columns|rows|signs)\s*=", text)
        fields = {
            name: re.sub(r"[\s,;]+", "" if name == "signs" else " ", value.replace("−", "-"))
            for name, value in zip(parts[::2], parts[1::2], strict=True)
        }
        readable = all(
            re.fullmatch(r"([+-]1?)+" if name == "signs" else r" ?[0-9]+([ -][0-9]+)* ?", value)
            for name, value in fields.items()
        )
        if head.strip() or not fields or not readable or 2 * len(fields) != len(parts):
            raise SymbwtError(
                f"cannot read the matching {brief(text)}; use fixed, sequency, best, none, or a "
                "text like 'columns=4,1,3,2 rows=1,2,3,4 signs=++-+'"
            )
        values = {
            name: tuple(int(f"{sign}1") for sign in re.findall("[+-]", value))
            if name == "signs"
            else tuple(map(int, re.findall("[0-9]+", value)))
            for name, value in fields.items()
        }
        values.setdefault("columns", tuple(range(1, max(map(len, values.values())) + 1)))
        return cls(**values)

    def __str__(self) -> str:
        columns, rows = (",".join(map(str, order)) for order in (self.columns, self.rows))
        signs = "".join("+" if sign > 0 else "-" for sign in self.signs)
        return f"columns={columns} rows={rows} signs={signs}"

    def apply(self, matrix: NDArray[Any]) -> NDArray[Any]:
        """The matched form of a matrix, or of each in a stack."""
        rows, columns = np.array(self.rows) - 1, np.array(self.columns) - 1
        matched: NDArray[Any] = matrix[..., rows[:, None], columns] * np.array(self.signs)[:, None]
        return matched

    def undo(self, matrix: NDArray[Any]) -> NDArray[Any]:
        """The inverse of `apply`: it carries a target into B's own order."""
        rows, columns = np.argsort(self.rows), np.argsort(self.columns)
        signed: NDArray[Any] = matrix * np.array(self.signs)[:, None]
        return signed[..., rows[:, None], columns]


def identity_matching(size: int) -> Matching:
    """B as it stands."""
    return Matching(tuple(range(1, size + 1)))


@cache
def fixed_matching(size: int) -> Matching:
    """The matching called "fixed", which lines a bank's matrix up with the DCT.

    At sizes 4 and 8 it is the one chosen in the thesis behind BWT inversion. The rule below gives
    that at size 8, and extends it; the thesis's size 4 is its mirror image.

    >>> print(fixed_matching(8))
    columns=1,8,2,7,3,6,4,5 rows=1,2,3,8,5,6,7,4 signs=++--+++-
    """
    check_size(size)
    if size == 2:
        return identity_matching(2)
    if size == 4:
        return Matching((4, 1, 3, 2), signs=(1, 1, -1, 1))
    half = size // 2
    # Taking columns from both ends in turn makes DCT row k a sinusoid of min(k, size - k) cycles.
    columns = [column for k in range(half) for column in (1 + k, size - k)]
    # Each such frequency lies between two bands, and tree order is the Gray code of band order.
    bands = [0, *range(1, size, 2), *range(size - 2, 0, -2)]
    rows = [1 + (band ^ band >> 1) for band in bands]
    signs = [1, -1]
    while (middle := len(signs) // 2) < half:
        signs = [*signs[:middle], -signs[middle], *signs[middle + 1 :], *signs]
    return Matching(tuple(columns), tuple(rows), tuple(signs))


def definite_matching(matching: str | Matching, size: int) -> Matching:
    """The `Matching` that "fixed", "none" or a matching's text stands for."""
    if isinstance(matching, str) and matching in ("sequency", "best"):
        raise SymbwtError(
            f"the matching {brief(matching)} changes with the bank; give a definite one here, such "
            "as 'fixed' or the one that `symbwt solve` prints"
        )
    if isinstance(matching, str):
        if matching in ("fixed", "none"):
            return fixed_matching(size) if matching == "fixed" else identity_matching(size)
        matching = Matching.parse(matching)
    if not isinstance(matching, Matching):
        raise SymbwtError(
            f"matching must be a name such as 'fixed' or a Matching, not {brief(matching)}"
        )
    if matching.size != size:
        raise SymbwtError(f"the matching is for size {matching.size}, but the size is {size}")
    return matching
