"""What each method hands back. Here the objective is always to be minimised."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp

from symbwt.certify.proof import is_narrow
from symbwt.core.optional import flint
from symbwt.problem.constants import Ball
from symbwt.problem.local.charts import Chart

Method = Literal["closed form", "elimination", "subdivision", "convex", "relaxation", "search"]

_SHARP = 1e-6
# As a share of the value, or of 1. Under a huge penalty, one of the objective's size is wider.
_WIDEST_TIE = 1e-9


@dataclass(frozen=True)
class Candidate:
    """The unknown taps, and their value.

    Attributes
    ----------
    bend : int or None
        1 at a local minimum, -1 at a maximum, 0 at a saddle; None where that is not known.
    chart, point
        Given where the taps may have to be refined: their coordinates.
    standing : str
        How well the constraints hold: "exact" if the balls hold a bank that meets them all;
        "dependent" if the equations have no full rank there, but hold to the working precision;
        "unmet" if they cannot be made to; and "rough" before any of this is known.
    """

    taps: list[Ball]
    value: Ball
    bend: int | None = None
    isolated: bool = True
    chart: Chart | None = None
    point: Sequence[Any] = ()
    exact: Callable[[], sp.ImmutableMatrix] | None = None
    standing: Literal["exact", "dependent", "unmet", "rough"] = "rough"
    is_refined: bool = False


@dataclass(frozen=True)
class Findings:
    """Banks in any order, a proved lower bound if there is one, and remarks for the user.

    The least value counts as proved if it is within `margin` of the bound, and values within `tie`
    of each other count as equal. `evidence` is what a certificate of the bound can start from.
    """

    method: Method
    banks: list[Candidate]
    bound: Ball | None
    margin: Ball
    tie: Ball
    complete: bool = False
    remarks: list[str] = field(default_factory=list)
    spare: int = 0
    evidence: Any = None

    @property
    def least(self) -> Ball:
        return min(bank.value.mid() for bank in self.banks)

    @property
    def gap(self) -> Ball:
        return flint.arb.pos_inf() if self.bound is None else (self.least - self.bound).upper()

    @property
    def proved(self) -> bool:
        return is_narrow(self.gap, self.least, self.margin)

    def ties(self, value: Ball, lower: Ball) -> bool:
        return bool(value.mid() - lower.mid() <= self.tie.min(_WIDEST_TIE * abs(lower).max(1)))

    @property
    def is_vague(self) -> bool:
        """Whether a subdivision's gap, set by the objective's size, is wide beside the value."""
        return self.method == "subdivision" and not self.gap <= _SHARP * abs(self.least)
