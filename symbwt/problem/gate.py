"""The last check of a result: its taps in the user's own expressions, in ball arithmetic.

The methods work on rewritten forms of a problem. Here nothing is rewritten, so that a term which
one of them lost, or a constraint which it met only roughly, cannot pass as proved.
"""

from collections.abc import Iterator
from typing import Any

import sympy as sp

from symbwt.core.optional import flint
from symbwt.problem.constants import Ball, brief, is_rounded
from symbwt.problem.findings import Candidate, Findings
from symbwt.problem.instance import Instance
from symbwt.problem.intervals import evaluator

# A method's own value may differ from the true one by this share of it.
_AGREEMENT = 1e-9
# A constraint with rounded floats may be missed by this share of the size of its terms.
_FLOAT_NOISE = 1e-13
# That size is read from how far it can move where the taps move by this much.
_STEP = 2.0**-10


class Gate:
    """The objective and the constraints on balls round one bank's taps.

    Attributes
    ----------
    value : ball
        The objective, signed so that less is better.
    """

    def __init__(self, instance: Instance, bank: Candidate) -> None:
        self._instance, self._statement = instance, instance.statement
        self._taps, self._evaluate = bank.taps, self._evaluator(bank.taps)
        objective = self._statement.objective
        self.value: Ball = flint.arb(0)
        if objective is not None:
            self.value = instance.sign * self._real(objective)

    def _evaluator(self, taps: list[Ball]) -> Any:
        return evaluator(
            dict(zip(map(str, self._statement.taps), taps, strict=True)), self._instance.values
        )

    def _real(self, expression: sp.Expr) -> Ball:
        """NaN where a root or a logarithm has left the real numbers."""
        value = self._evaluate(expression)
        is_real = self._statement.is_polynomial or value.imag.contains(0)
        return value.real if is_real else flint.arb.nan()

    def misses(self) -> Iterator[str]:
        """Each constraint that the bank is shown to break, or at which it is undefined."""
        family = self._statement.family
        is_member = all(self._evaluate(zero).contains(0) for zero in family.equations())
        if not is_member or self._real(sp.Add(*family.filters[0])) < 0:
            yield "the taps miss the family's own conditions"
        for zero in self._statement.constraints:
            value = self._evaluate(zero)
            if not value.is_finite() or not abs(value).lower() <= self._allowance(zero):
                yield f"the taps miss the constraint {brief(zero)} by {float(abs(value)):.2g}"
        for limit in self._statement.limits:
            slack = self._real(limit.large) - self._real(limit.small)
            if not slack.is_finite() or slack < 0:
                yield f"the taps pass the limit {brief(limit.given)} by {-float(slack):.2g}"

    def _allowance(self, zero: sp.Expr) -> Ball:
        if not self._instance.is_lenient or not is_rounded(zero, *self._instance.values.values()):
            return flint.arb(0)
        nearby = self._evaluator([tap + flint.arb(0, _STEP) for tap in self._taps])(zero)
        return _FLOAT_NOISE * nearby.abs_upper() / _STEP if nearby.is_finite() else flint.arb(0)

    def contradictions(self, found: Findings, claimed: Ball) -> Iterator[str]:
        """Where the objective disagrees with what the method said of it."""
        allowed = found.margin.min(_AGREEMENT * abs(claimed).max(1)).max(_AGREEMENT * abs(claimed))
        if not abs(self.value - claimed).lower() <= allowed.upper():
            value = float(self._instance.sign * self.value)
            yield f"the objective is {value:.10g} at these taps, and not what the method found"
        elif found.bound is not None and self.value < found.bound:
            yield "these taps do better than the method's bound"
