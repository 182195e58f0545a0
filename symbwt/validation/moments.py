"""How many moments of a table vanish, as far as its decimals can tell."""

from dataclasses import dataclass

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError
from symbwt.validation.check import Check
from symbwt.validation.conditions import moment_rows

_SMALL = 1e-4
# Moments that do not vanish grow by less than this from one to the next.
_LEAP = 50


@dataclass(frozen=True)
class Moments:
    """For each degree, a moment's size and the most that rounding can have made of a zero.

    No exact filter of its kind has more than `most`.
    """

    sizes: FloatArray
    tolerances: FloatArray
    most: int

    @classmethod
    def of(cls, filters: FloatArray, unit: float, step: int | None, most: int) -> "Moments":
        """Those that a low-pass filter implies, or without a `step`, the worst of wavelets' own."""
        length = filters.shape[-1]
        rows = moment_rows(length, step, min(most + 1, length // ((step or 2) - 1)))
        sizes = np.abs(rows @ np.atleast_2d(filters).T).max(axis=2)
        tolerances = unit * np.abs(rows).sum(axis=2)
        worst = np.arange(len(rows)), np.argmax(sizes / tolerances, axis=1)
        return cls(sizes[worst], tolerances[worst], most)

    @property
    def count(self) -> int:
        return min(int(np.argmin([*(self.sizes <= self.tolerances), False])), self.most)

    @property
    def is_clear(self) -> bool:
        """Whether the next one stands so far out that those before it can hardly be just small."""
        if self.count in (0, 1, len(self.sizes)):
            return True
        last = self.count - 1
        return bool(self.sizes[last + 1] > _LEAP * self.tolerances[last])

    def check(self, wanted: int, name: str = "vanishing moments") -> list[Check]:
        """No check if none is wanted."""
        if not wanted:
            return []
        weakest = np.argmax(self.sizes[:wanted] / self.tolerances[:wanted])
        found = f"{self.count} found, {wanted} wanted"
        return [Check(name, self.sizes[weakest], self.tolerances[weakest], found)]

    def wanted(self, misfit: Check) -> int:
        """One, unless the first is missing by design. A mistyped tap spoils the products more."""
        return int(self.count > 0 or self.sizes[0] < 3 * misfit.deviation)

    def remarks(self, wanted: int, is_exact: bool, what: str) -> list[str]:
        """Advice on asking for the moments that vanish only nearly."""
        peaks = np.maximum.accumulate(self.sizes)
        leaps = (peaks < _SMALL) & (np.append(self.sizes[1:], 1) > _LEAP * peaks)
        near = int(np.flatnonzero(leaps[: self.most]).max(initial=-1)) + 1
        if near > max(self.count, wanted):
            which = f"{near} moments nearly vanish" if near > 1 else "a moment nearly vanishes"
            return [
                f"{which} (to {peaks[near - 1]:.1e}), though not within rounding; "
                f"--moments {near} gives {what} in which that is exact"
            ]
        if self.count > wanted and not is_exact and self.is_clear:
            return [f"--moments {self.count} gives {what} in which as many vanish exactly"]
        return []


def check_wanted(wanted: int | None, moments: Moments, subject: str) -> None:
    if wanted is not None and not 0 <= wanted <= moments.most:
        raise SymbwtError(f"{subject} from 0 to {moments.most} moments, not {wanted}")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
