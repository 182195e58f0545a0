"""Families of banks: their taps as symbols, and the equations that every member meets.

In the taps, orthogonality and biorthogonality are quadratic equations and vanishing moments are
linear ones. So the methods that work in the taps need know nothing more of a family.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import islice
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp

from symbwt.certify.check import MOST_TAPS
from symbwt.core.checks import check_count, check_flag, check_taps
from symbwt.core.errors import SymbwtError, brief
from symbwt.symbolic.lattice import correlation

Filter = tuple[sp.Symbol, ...]


class Orthogonal:
    """The orthogonal banks with a low-pass filter of this many taps, and two bands or more.

    Only the low-pass filter is designed; a result's `bank` has the others too.

    >>> Orthogonal(6, bands=3).lowpass
    (h0, h1, h2, h3, h4, h5)
    """

    def __init__(self, taps: int, bands: int = 2) -> None:
        self.bands = check_count("bands", bands, 2, MOST_TAPS)
        if bands == 2:
            check_taps(taps, MOST_TAPS)
        self.lowpass = _symbols("h", check_count("taps", taps, self.bands, MOST_TAPS))

    def __repr__(self) -> str:
        return f"Orthogonal({len(self.lowpass)}{f', bands={self.bands}' * (self.bands > 2)})"


class Biorthogonal:
    """The two-band banks whose analysis and synthesis low-pass filters have these lengths.

    The two are centred on each other. In a `symmetric` family each tap is its mirror image.

    >>> family = Biorthogonal(5, 3, symmetric=True)
    >>> family.lowpass, family.dual
    ((h0, h1, h2, h1, h0), (d0, d1, d0))
    """

    def __init__(self, taps: int, dual_taps: int, symmetric: bool = False) -> None:
        total = sum(check_count("a length", n, 2, MOST_TAPS // 2) for n in (taps, dual_taps))
        check_flag("symmetric", symmetric)
        if total % (4 if symmetric else 2):
            kind, rule = ("symmetric ", "a multiple of 4") if symmetric else ("", "an even number")
            raise SymbwtError(
                f"no {kind}biorthogonal pair has {taps} and {dual_taps} taps: it is proved that "
                f"the lengths add up to {rule}, as in 9/7 or 6/10, or else an outer tap is zero"
            )
        self.symmetric = bool(symmetric)
        self.lowpass = _symbols("h", taps, symmetric)
        self.dual = _symbols("d", dual_taps, symmetric)

    def __repr__(self) -> str:
        lengths = f"{len(self.lowpass)}, {len(self.dual)}"
        return f"Biorthogonal({lengths}{', symmetric=True' * self.symmetric})"


def _symbols(letter: str, count: int, symmetric: bool = False) -> Filter:
    places = (min(k, count - 1 - k) if symmetric else k for k in range(count))
    return tuple(sp.Symbol(f"{letter}{k}", real=True) for k in places)


def powers(points: int, count: int) -> list[list[int]]:
    """The powers of twice the distance from a filter's middle, as a certificate weights taps."""
    return [[(2 * k + 1 - points) ** power for k in range(points)] for power in range(count)]


@cache
def orthogonal_polynomials(points: int, count: int) -> list[list[int]]:
    """Whole-number values of those of rising degree. Plain powers would be nearly dependent."""
    x = np.array([Fraction(2 * k + 1 - points) for k in range(points)])
    rows = [x**0, x]
    while len(rows) < count:
        rows.append(x * rows[-1] - rows[-1] @ rows[-1] / (rows[-2] @ rows[-2]) * rows[-2])
    whole = [row * math.lcm(*(value.denominator for value in row)) for row in rows[:count]]
    return [list(map(int, row / math.gcd(*map(int, row)))) for row in whole]


Weights = Callable[[int, int], list[list[int]]]


@dataclass(frozen=True)
class Family:
    """The banks that compete in a problem: one or two low-pass filters, and their moments."""

    filters: tuple[Filter, ...]
    moments: tuple[int, ...]
    bands: int = 2
    is_symmetric: bool = False

    @classmethod
    def of(cls, given: Any, moments: Any) -> "Family":
        """From a `Biorthogonal`, an `Orthogonal`, or plain symbols, which have two bands."""
        if isinstance(given, Biorthogonal):
            filters = given.lowpass, given.dual
            pair = tuple(moments) if isinstance(moments, list | tuple) else (moments, moments)
            if len(pair) != 2:
                raise SymbwtError(f"moments is one number, or one a filter, not {brief(moments)}")
            counts = tuple(_moments(m, h, len(h) - 1) for m, h in zip(pair, filters, strict=True))
            if sum(counts) > (most := sum(map(len, filters)) // 4 * 2):
                raise SymbwtError(
                    f"no biorthogonal pair of these lengths has {counts[0]} and {counts[1]} "
                    f"vanishing moments: it is proved that they add up to {most} at most"
                )
            return cls(filters, counts, is_symmetric=given.symmetric)
        h, bands = (given.lowpass, given.bands) if isinstance(given, Orthogonal) else (given, 2)
        h = tuple(islice(h, MOST_TAPS + 2)) if np.iterable(h) else (h,)
        if len(h) > MOST_TAPS:
            raise SymbwtError(f"these taps are too many here; use at most {MOST_TAPS}")
        if len({tap.name for tap in h if isinstance(tap, sp.Symbol)}) != len(h):
            raise SymbwtError(
                "the taps must be a family, such as Orthogonal(8), or distinct SymPy symbols"
            )
        if bands == 2:
            check_taps(len(h))
        return cls((h,), (_moments(moments, h, len(h) // bands),), bands)

    @property
    def taps(self) -> Filter:
        """The unknowns: every tap once."""
        return tuple(dict.fromkeys(tap for taps in self.filters for tap in taps))

    @property
    def is_orthogonal(self) -> bool:
        return len(self.filters) == 1

    @property
    def has_lattice(self) -> bool:
        """Whether angles give every member, as with two orthogonal bands."""
        return self.is_orthogonal and self.bands == 2

    @property
    def is_wavelet(self) -> bool:
        """Whether those angles sum to π/4, which gives a vanishing moment."""
        return self.has_lattice and self.moments[0] > 0

    @property
    def lag(self) -> int:
        """That at which a pair's correlation is 1. An odd number of lags lies beyond it."""
        h, d = map(len, (self.filters[0], self.filters[-1]))
        return 0 if self.is_orthogonal else d - (h + d) // 4 * 2

    def spread(self, unknowns: Sequence[Any]) -> list[list[Any]]:
        """Each filter's taps, from values of the unknowns."""
        by_symbol = dict(zip(self.taps, unknowns, strict=True))
        return [[by_symbol[tap] for tap in taps] for taps in self.filters]

    def moment_equations(
        self, first: int = 0, weights: Weights = orthogonal_polynomials
    ) -> list[sp.Expr]:
        """Weighted with a polynomial of low degree, each phase of a filter has the same sum."""
        found = []
        for taps, count in zip(self.filters, self.moments, strict=True):
            for row in weights(len(taps), count)[first:]:
                terms = list(map(sp.Mul, row, taps))
                zeroth, *others = (sp.Add(*terms[j :: self.bands]) for j in range(self.bands))
                found += [other - zeroth for other in others]
        return found

    def equations(self, weights: Weights = orthogonal_polynomials) -> list[sp.Expr]:
        """All that is zero for a member, in a certificate's order. Symmetry leaves some as 0.

        With a moment, the unit correlation follows from the rest, and is left out. Without one,
        the sign of the taps is fixed by an inequality instead: their sum is not negative.
        """
        h, d, has_moment = self.filters[0], self.filters[-1], any(self.moments)
        found = [sp.Add(*taps) - sp.sqrt(self.bands) for taps in self.filters if has_moment]
        if not has_moment and not self.is_orthogonal:
            found.append(sp.Add(*h) - sp.Add(*d))
        found += self.moment_equations(0, weights)
        first = self.lag if self.is_orthogonal or self.is_symmetric else 1 - len(h)
        for lag in range(first, len(d)):
            if (lag - self.lag) % self.bands == 0 and not (lag == self.lag and has_moment):
                product = correlation(h, d, lag) if lag >= 0 else correlation(d, h, -lag)
                found.append(product - int(lag == self.lag))
        return found

    def record(self) -> dict[str, Any]:
        """The family as a certificate states it."""
        lengths = list(map(len, self.filters))
        if self.is_orthogonal:
            kind = {"kind": "orthogonal", "taps": lengths[0], "bands": self.bands}
            return kind | {"moments": self.moments[0]}
        kind = {"kind": "biorthogonal", "taps": lengths, "symmetric": self.is_symmetric}
        return kind | {"moments": list(self.moments)}

    def __str__(self) -> str:
        taps = "/".join(str(len(taps)) for taps in self.filters)
        return f"{taps} taps" + f", {self.bands} bands" * (self.bands > 2)


def _moments(count: Any, taps: Filter, most: int) -> int:
    if not isinstance(count, Integral) or not 0 <= int(count) <= most:
        raise SymbwtError(
            f"{len(taps)} taps have from 0 to {most} vanishing moments, not {brief(count)}"
        )
    return int(count)
