"""A problem as a certificate states it, and the half of the certificate that bounds it.

Orthogonal taps are at most 1 in size, which bounds what rounding leaves of an identity. A pair's
taps have no such limit. So its identity holds up to some `energy`, the sum of all squared taps,
and a second identity shows that beyond it the objective is worse, if a relaxation can show that.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from symbwt.banks.factors import local_maxima
from symbwt.certify import check
from symbwt.certify.identity import (
    Ideal,
    Polynomial,
    Term,
    as_decimal,
    constant_of,
    fraction,
    largest,
    magnitude,
    spread,
)
from symbwt.certify.proof import Certificate
from symbwt.certify.relaxation import MOST_MOMENTS, Relaxation, moment_count
from symbwt.core.arrays import FloatArray
from symbwt.core.optional import flint
from symbwt.problem.constants import Ball, rational
from symbwt.problem.expansion import TooLargeError
from symbwt.problem.families import powers
from symbwt.problem.findings import Candidate
from symbwt.problem.formulas import exact_text, polynomial_text, problem_record, tap_names
from symbwt.problem.instance import Instance, Peak

# Past the least order that applies, at most so many more are tried.
_MORE_ORDERS = 2
# Beyond this energy, rounding in the identity would cost more than the margin.
_MOST_ENERGY = 400
_CUT_DIGITS = 30


class Bounding:
    """The polynomials of an instance, with its objective signed so that less is better.

    Attributes
    ----------
    size : fraction
        The summed sizes of the objective's coefficients.
    reach : int
        No tap is larger.
    assumption : str
        What the bound assumes of a pair's taps, if it must.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, family = instance, instance.family
        if not instance.statement.is_polynomial:
            raise TooLargeError("it is no polynomial")
        own = [instance.circuit.add(equation)[0] for equation in family.equations(powers)]
        self.ideal = Ideal(instance.polynomials([*own, *instance.equations]))
        goal, *slacks = instance.polynomials([instance.goal, *instance.slacks])
        self.goal, self.variables = instance.sign * goal, goal.context().gens()
        self.size = flint.fmpq(2) if instance.statement.edge is not None else spread(goal)
        first = len(instance.equations) + 1
        self._peak_names = {
            band.place: f"constraint {number}"
            for number, band in enumerate(
                filter(_is_limit, instance.peaks), first + len(instance.inequalities)
            )
        } | {None: "objective"}
        names = [f"constraint {first + k}" for k in range(len(instance.inequalities))] + ["sum"]
        self.inequalities = list(map(Term, names, slacks))
        filters = family.spread(self.variables)
        self._energy: Polynomial = sum(tap * tap for taps in filters for tap in taps)
        self._lags = {
            band.filter: [
                sum(a * b for a, b in zip(h, h[lag:], strict=False)) for lag in range(len(h))
            ]
            for band in instance.peaks
            for h in [filters[band.filter]]
        }
        self.reach, self.assumption, self._limit = 1, "", 0
        self._beyond: tuple[list[Term], Mapping[int, Polynomial], Any] | None = None

    @property
    def highest(self) -> Any:
        """No bank's objective is higher, so a bound above this shows that there is no bank."""
        if self.instance.statement.edge is not None:
            return flint.fmpq(len(self._lags[self.instance.peaks[0].filter]) ** 2 * self.reach**2)
        return constant_of(self.goal) + spread(self.goal, self.reach)

    @property
    def ceiling(self) -> Any:
        return self.highest + (self.size or 1)

    def taps_at(self, free: FloatArray) -> FloatArray:
        """All the unknowns, from those that the linear equations leave free."""
        point = np.zeros(len(self.variables))
        point[self.ideal.free] = free
        numbers = list(map(fraction, point.tolist()))
        return np.array([float(self.ideal.divide(x)[0](*numbers)) for x in self.variables])

    def cut(self, band: Peak, x: Any, digits: int = _CUT_DIGITS) -> Term:
        """The peak's level less |H|² at about cos ω = x. The objective's level comes later."""
        top = rational(self.instance.constant(band.edge).cos())
        unit = flint.fmpq(1, 10**digits)
        x = max(min((x / unit).round(), (top / unit).floor() - 1) * unit, flint.fmpq(-1))
        weights = [
            flint.arb(x).chebyshev_t(lag) * (2 - (not lag))
            for lag in range(len(self._lags[band.filter]))
        ]
        power = sum(
            rational(w) * lag for w, lag in zip(weights, self._lags[band.filter], strict=True)
        )
        level = 0 if band.level is None else rational(self.instance.constant(band.level))
        return Term(self._peak_names[band.place], level - power, (), str(as_decimal(x, digits + 1)))

    def _cuts(self, band: Peak, best: Candidate | None) -> list[Term]:
        """At the best bank's local maxima, and with constant weights on a grid."""
        length, edge = len(self._lags[band.filter]), float(band.edge)
        terms = [
            self.cut(band, fraction(x))._replace(roots=[1])
            for x in np.cos(np.linspace(edge, np.pi, 2 * length))[1:].tolist()
        ]
        terms.append(self.cut(band, flint.fmpq(1)))
        if best:
            taps = np.array(self.instance.family.spread(best.taps)[band.filter], float)
            terms += [
                self.cut(band, fraction(math.cos(w))) for w in local_maxima(taps, edge) if w > edge
            ]
        return terms

    def _parts(self, best: Candidate | None) -> tuple[list[Term], list[Term]]:
        """The objectives, as minus themselves, and the inequalities."""
        cuts = [term for band in self.instance.peaks for term in self._cuts(band, best)]
        objectives = [term for term in cuts if term.name == "objective"]
        limits = [*self.inequalities, *(term for term in cuts if term.name != "objective")]
        return objectives or [Term("objective", -self.goal)], limits

    def relaxations(self, leader: Callable[[], Candidate | None]) -> Iterator[Relaxation]:
        """Those that apply and are not too large, by rising order. `leader` gives the best bank."""
        if not self.instance.family.is_orthogonal:
            self._limit_energy(leader())
        degrees = [
            p.total_degree()
            for p in (*self.ideal.curved.values(), *(t.factor for t in self.inequalities))
        ]
        last = (max(self.goal.total_degree(), *degrees, 2) + 1) // 2 + _MORE_ORDERS
        for order in range(1, min(last, check.MOST_DEGREE // 2) + 1):
            if moment_count(len(self.ideal.free), order) > MOST_MOMENTS:
                return
            objectives, limits = self._parts(leader())
            if self._limit:
                limits.append(Term("energy", self._limit - self._energy))
            if (relaxation := Relaxation(self.ideal, objectives, limits, order)).applies:
                yield relaxation

    def _limit_energy(self, best: Candidate | None) -> None:
        own = float(self._energy(*map(rational, best.taps))) if best else 0
        self._limit = max(16, math.ceil(4 * own))
        self.assumption = (
            f"the bound assumes that the squares of all taps sum to at most {self._limit}"
        )
        objectives, limits = self._parts(best)
        for order in (1, 2) if best else ():
            if moment_count(len(self.ideal.free), order) > MOST_MOMENTS:
                break
            assert best is not None
            level = rational(best.value.upper()) + self.size / 10**6
            limits_now = [
                *limits,
                *(term._replace(factor=level + term.factor) for term in objectives),
            ]
            goal = Term("goal", self._energy**order)
            dual = Relaxation(self.ideal.at_full_degree(), [goal], limits_now, order).solve(
                flint.fmpq(0), 1
            )
            # The identity says that energy^order <= -bound. Twice that leaves room for rounding.
            limit = math.ceil(max(-2.2 * float(dual.bound), 2.0) ** (1 / order))
            if limit <= _MOST_ENERGY:
                beyond = self._scaled_beyond(dual.terms[1:], dual.multipliers, limit, order)
                if beyond is not None:
                    self._limit, self.assumption, self._beyond = limit, "", (*beyond, level)
                    break
        self.reach = math.isqrt(self._limit - 1) + 1

    def _scaled_beyond(
        self, terms: list[Term], multipliers: Mapping[int, Polynomial], limit: int, order: int
    ) -> tuple[list[Term], Mapping[int, Polynomial]] | None:
        """The terms sum to about γ - S^order, for the energy S. These sum to about -S^order.

        They are twice those, and S^order - limit^order, and a constant.
        """
        one = self._energy**0
        root = flint.fmpq(141421356237, 10**11)
        terms = [term._replace(roots=[each * root for each in term.roots]) for term in terms]
        known = {place: q * root**2 for place, q in multipliers.items()}
        taps = [tap for each in self.instance.family.spread(self.variables) for tap in each]
        roots = [one] if order == 1 else [*taps, one * fraction(repr(math.sqrt(limit)))]
        terms.append(Term("energy", self._energy - limit, roots))
        rest = self._completed(terms, known, order)[1]
        spare = max(-float(constant_of(rest)), 0)
        terms.append(Term("1", one, [one * fraction(repr(math.sqrt(spare)))]))
        return (
            (terms, known) if spread(rest) + max(constant_of(rest), 0) < flint.fmpq(9, 10) else None
        )

    def _completed(
        self, terms: list[Term], known: Mapping[int, Polynomial], order: int
    ) -> tuple[list[Polynomial], Polynomial]:
        aim = Term("", self._energy**order, [self._energy**0])
        return self.ideal.completed([*terms, aim], known, 30)

    def proved_bound(
        self,
        terms: Sequence[Term],
        known: Mapping[int, Polynomial],
        best: Candidate | None,
        digits: int = 17,
    ) -> tuple[Ball | None, Certificate | None]:
        """The bound that the checker passes for these terms, and a certificate with no bank yet."""
        instance, family = self.instance, self.instance.family
        digits += 8 + 2 * sum(family.moments)
        multipliers, total = self.ideal.completed(terms, known, digits)
        weight = sum(constant_of(term.weight()) for term in terms if term.name == "objective")
        bound = -(constant_of(total) + spread(total, self.reach)) / weight
        # Rounded down, it keeps one digit of the gap, or 13 of the value.
        gap = abs(rational(best.value) - bound) if best else abs(bound)
        step = max(
            gap,
            min(abs(bound), self.size) / 10**12,
            (self.size or flint.fmpq(1)) / 10 ** (2 * digits),
        )
        unit = flint.fmpq(10) ** (magnitude(step) - 2)
        bound = ((bound / unit).floor() - 1) * unit
        sizes = [
            unit,
            *(
                largest(p)
                for p in (
                    self.goal,
                    *multipliers,
                    *self.ideal.equations,
                    *(t.factor for t in terms),
                )
                if p
            ),
        ]
        scales = [magnitude(size) for size in sizes]
        record: dict[str, Any] = {
            "format": check.FORMAT,
            "version": check.VERSION,
            "problem": problem_record(instance),
            "bound": exact_text(instance.sign * bound),
            "digits": 70 + len(family.taps) // 2 + max(max(scales), 0) + max(-min(scales), 0),
            "identity": self._identity_record(terms, multipliers),
        }
        if self._limit:
            record["energy"] = self._limit
        if self._beyond:
            outer, known, level = self._beyond
            if level < bound:
                return None, None
            # These terms were found for a level above the bound. Squares make up the difference.
            lift = fraction(repr(math.sqrt(float(level - bound))))
            extra = [
                root * lift for term in outer if term.name == "objective" for root in term.roots
            ]
            order = (
                max(
                    term.factor.total_degree() + 2 * root.total_degree()
                    for term in outer
                    for root in term.roots
                )
                // 2
            )
            multipliers = self._completed(outer, known, order)[0]
            record["beyond"] = self._identity_record([*outer, Term("1", None, extra)], multipliers)
        try:
            check.check_bound(record)
        except (check.UnprovedError, check.MalformedError):
            return None, None
        return flint.arb(bound), record

    def _identity_record(
        self, terms: Sequence[Term], multipliers: Sequence[Polynomial]
    ) -> dict[str, Any]:
        names = tap_names(self.instance.family)
        squares = [
            {"times": term.name}
            | ({"at": term.at} if term.at else {})
            | {"of": [polynomial_text(root, names) for root in term.roots]}
            for term in terms
            if term.roots
        ]
        return {"multipliers": [polynomial_text(q, names) for q in multipliers], "squares": squares}


def _is_limit(band: Peak) -> bool:
    return band.level is not None
