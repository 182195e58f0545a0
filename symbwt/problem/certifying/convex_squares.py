"""The convex method's dual weights as a certificate's identity.

Each weight multiplies Q(x) = |H|² / (1 + x)^m at one frequency. That is 2^m times the squared
modulus of the filter less its m zeros at π, whose taps are linear in the filter's own. So it is a
sum of two squares.
"""

from itertools import accumulate

from symbwt.certify.identity import Polynomial, Term, fraction, rounded
from symbwt.certify.proof import Certificate
from symbwt.core.optional import flint
from symbwt.core.precision import working_digits
from symbwt.problem.certifying.bounding import Bounding
from symbwt.problem.constants import Ball, rational
from symbwt.problem.constraints import Values
from symbwt.problem.findings import Candidate
from symbwt.problem.instance import Instance
from symbwt.problem.methods.convex import Duals
from symbwt.problem.statement import Statement


def convex_certificate(
    statement: Statement, values: Values, duals: Duals, best: Candidate
) -> Certificate | None:
    instance = Instance(statement, values, duals.digits)
    with working_digits(instance.precision):
        bounding = Bounding(instance)
        one = bounding.goal**0
        terms = [Term("objective", -bounding.goal, [one])] * (statement.edge is None)
        roots = []
        for kind, place, x, weight in duals.rows:
            size = flint.arb(fraction(weight)).sqrt()
            if kind == "floor":
                roots += _roots(bounding, duals.support, flint.arb(fraction(x)), size)
                continue
            term = (
                bounding.inequalities[place]
                if kind == "limit"
                else bounding.cut(instance.peaks[place], fraction(x), duals.digits)
            )
            terms.append(term._replace(roots=[rounded(one * rational(size), duals.digits)]))
        terms.append(Term("1", one, [rounded(root, duals.digits) for root in roots if root]))
        return bounding.proved_bound(terms, {}, best, duals.digits)[1]


def _roots(bounding: Bounding, support: range, x: Ball, size: Ball) -> list[Polynomial]:
    moments, phasor = bounding.instance.family.moments[0], flint.acb(0, x.acos()).exp()
    weights = [
        size * flint.arb(2).sqrt() ** moments * phasor**k for k in range(len(support) - moments)
    ]
    # Dividing the taps by 1 + z is a running alternating sum, and this is its transpose.
    for _ in range(moments):
        weights = list(accumulate(reversed(weights), lambda later, own: own - later))[::-1]
    taps = bounding.variables[support.start :]
    return [
        sum(rational(getattr(w, part)) * tap for w, tap in zip(weights, taps, strict=False))
        for part in ("real", "imag")
    ]
