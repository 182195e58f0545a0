"""What each method hands back. Here the objective is always to be minimised."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import sympy as sp

from symbwt.core.errors import SymbwtError
from symbwt.core.optional import flint
from symbwt.problem.circuit import Circuit
from symbwt.problem.constants import Ball
from symbwt.problem.expansion import lattice_balls
from symbwt.problem.statement import Statement, Values

Method = Literal["closed form", "elimination", "subdivision", "convex", "search"]

# What is this small beside the rest is taken for rounding in the user's numbers.
NEGLIGIBLE = 1e-14
_SHARP = 1e-6
# As shares of the value, or of 1. Under a huge penalty, a share of the waves' size would be wider.
_WIDEST_GAP = 1e-3
_WIDEST_TIE = 1e-9


@dataclass(frozen=True)
class Instance:
    """A problem with a value for each parameter, and the digits that its answer is to have."""

    statement: Statement
    values: Values
    circuit: Circuit
    constant: Callable[[sp.Expr], Ball]
    digits: int

    def value_at(self, taps: list[Ball]) -> Ball:
        return self.statement.sign * self.circuit.run(taps, self.constant)[0]

    def always_holds(self, output: int) -> bool:
        """Whether a constraint is zero for every bank, as ``sum(h) - 2**0.5`` is meant to be.

        A few random banks decide it. Leaving a constraint out can only loosen a bound.
        """
        count, random = len(self.circuit.taps), np.random.default_rng(0)
        banks = map(lattice_balls, random.uniform(0, np.pi, (3, count // 2 - 1)))
        # The size is what its terms come to if none cancels.
        size, *misses = (
            self.circuit.run(taps, self.constant, chosen=slice(output, output + 1))[0].abs_upper()
            for taps in ([flint.arb(0, 1 / count)] * count, *banks)
        )
        return bool(max(misses) <= NEGLIGIBLE * size)


@dataclass(frozen=True)
class Candidate:
    """Taps and their value.

    Attributes
    ----------
    bend : int or None
        1 at a local minimum, -1 at a maximum, 0 at a saddle; None where that is not known.
    angles : list of float or None
        Given where the taps are only as good as doubles, so that they can be refined.
    """

    taps: list[Ball]
    value: Ball
    bend: int | None = None
    isolated: bool = True
    angles: list[float] | None = None
    exact: Callable[[], sp.ImmutableMatrix] | None = None


@dataclass(frozen=True)
class Findings:
    """Banks in any order, a proved lower bound if there is one, and remarks for the user.

    The least value counts as proved if it is within `margin` of the bound, and values within `tie`
    of each other count as equal.
    """

    method: Method
    banks: list[Candidate]
    bound: Ball | None
    margin: Ball
    tie: Ball
    complete: bool = False
    remarks: list[str] = field(default_factory=list)
    spare: int = 0

    @property
    def least(self) -> Ball:
        return min(bank.value.mid() for bank in self.banks)

    @property
    def gap(self) -> Ball:
        return flint.arb.pos_inf() if self.bound is None else (self.least - self.bound).upper()

    @property
    def proved(self) -> bool:
        return bool(self.gap <= self.margin.min(_WIDEST_GAP * abs(self.least).max(1)))

    def ties(self, value: Ball, lower: Ball) -> bool:
        return bool(value.mid() - lower.mid() <= self.tie.min(_WIDEST_TIE * abs(lower).max(1)))

    @property
    def is_vague(self) -> bool:
        """Whether the subdivision's gap, which the waves' size sets, is wide beside the value."""
        return self.method == "subdivision" and not self.gap <= _SHARP * abs(self.least)


def nothing_meets(is_proved: bool) -> SymbwtError:
    cause = "no orthogonal bank meets" if is_proved else "no bank was found that meets"
    return SymbwtError(f"{cause} the constraints and the moments; drop some, or use more taps")
