"""A whole certificate, made on demand: a bound, and a bank that is shown to reach the value."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from symbwt.certify import check
from symbwt.certify.identity import fraction, magnitude
from symbwt.certify.proof import Certificate
from symbwt.certify.verify import checked
from symbwt.core.errors import SymbwtError
from symbwt.core.optional import flint
from symbwt.core.precision import working_digits
from symbwt.core.progress import task
from symbwt.problem.certifying.convex_squares import convex_certificate
from symbwt.problem.certifying.formulas import exact_text
from symbwt.problem.constants import Ball, rational
from symbwt.problem.constraints import Values
from symbwt.problem.findings import Candidate
from symbwt.problem.instance import Instance
from symbwt.problem.local.charts import Taps
from symbwt.problem.local.precise import projected
from symbwt.problem.local.system import ACTIVE, System
from symbwt.problem.methods.convex import Duals
from symbwt.problem.methods.relaxation import by_relaxation
from symbwt.problem.statement import Statement

_DIGITS = 40
# How far inside its active limits the bank is put.
_INSIDE = 1e-38
_ORDER = "format version problem bound value taps dual radius digits energy identity beyond"


@dataclass(frozen=True)
class Recipe:
    """What a solution keeps in order to make its certificate. The taps are decimals.

    `evidence` is a certificate that lacks only the bank, or the convex method's weights, or None.
    """

    statement: Statement
    values: Values
    taps: tuple[str, ...]
    is_proved: bool
    evidence: Any = None
    objective_text: str = ""

    def __call__(self) -> Certificate:
        instance = Instance(self.statement, self.values, _DIGITS)
        with working_digits(instance.precision), task("making the certificate"):
            taps = list(map(flint.arb, map(fraction, self.taps)))
            best, record = Candidate(taps, instance.value_at(taps)), self.evidence
            if isinstance(record, Duals):
                record = convex_certificate(self.statement, self.values, record, best)
            elif record is None:
                record = by_relaxation(instance, [best]).evidence
            if not isinstance(record, dict):
                raise SymbwtError("no identity was found that the checker passes")
        if self.objective_text:
            problem = {"family": record["problem"]["family"], "minimise": self.objective_text}
            record = record | {"problem": problem | {"subject_to": []}}
        for extra in (0, 150):
            for bank in self._banks(record, record["digits"] + extra):
                whole = record | bank
                whole = {key: whole[key] for key in _ORDER.split() if key in whole}
                try:
                    check.check_bank(whole)
                    proof = checked(whole)
                except check.UnprovedError:
                    continue
                except check.MalformedError as limit:
                    raise SymbwtError(f"it would pass a limit of the format: {limit}") from None
                if proof.bound is not None and (proof.proved or not self.is_proved):
                    return whole
                raise SymbwtError(f"sums of squares leave a gap of {proof.gap or np.inf:.2g} here")
        raise SymbwtError(
            "the constraints are degenerate at the optimum, and no bank there is shown to meet them"
        )

    def _banks(self, record: Certificate, digits: int) -> Iterator[dict[str, Any]]:
        """Ways to state the bank. The checker needs equations of full rank next to it.

        Where outer taps vanish they have none, so those are held at zero or else nudged away.
        """
        instance = Instance(self.statement, self.values, digits // 2)
        with working_digits(instance.precision):
            taps = np.array(list(map(flint.arb, map(fraction, self.taps))))
            sizes, count = np.abs(taps.astype(float)), len(taps)
            supports = [tuple(np.flatnonzero(sizes > floor).tolist()) for floor in (1e-30, 1e-7)]
            nudged = taps + 1e-14 * np.random.default_rng(0).normal(size=count)
            tries = [(Taps(count, free), taps) for free in dict.fromkeys(supports)]
            bound = instance.sign * fraction(record["bound"])
            first = abs(rational(instance.value_at(list(taps))) - bound)
            for chart, start in [*tries, (Taps.every(count), nudged)]:
                for reach in (0, ACTIVE) if instance.slacks or instance.peaks else (0,):
                    near = list(chart.point_of(start))
                    point = projected(System(instance, chart, near, _INSIDE, reach), near, digits)
                    if point is None:
                        continue
                    value = rational(instance.value_at(settled := chart.balls(point)).upper())
                    if value - bound <= 2 * first or not self.is_proved or start is nudged:
                        yield _bank_record(instance, settled, value, abs(value - bound), digits)


def _bank_record(
    instance: Instance, taps: list[Ball], value: Any, gap: Any, digits: int
) -> dict[str, Any]:
    unit = flint.fmpq(10) ** (magnitude(gap) - 2)
    texts = [
        exact_text(flint.fmpq((rational(tap) * 10**digits).round(), 10**digits)) for tap in taps
    ]
    return dict(zip(("taps", "dual"), instance.family.spread(texts), strict=False)) | {
        "value": exact_text(instance.sign * ((value / unit).ceil() + 1) * unit),
        "radius": f"1e-{digits * 3 // 5}",
        "digits": digits,
    }
