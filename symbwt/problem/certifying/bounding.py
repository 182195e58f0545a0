"""A problem as a certificate states it, and the half of the certificate that bounds it."""

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from typing import Any, cast

import numpy as np

from symbwt.banks.factors import local_maxima
from symbwt.certify import check
from symbwt.certify.identity import (
    Ideal,
    Polynomial,
    Term,
    constant_of,
    fraction,
    largest,
    magnitude,
    spread,
)
from symbwt.certify.proof import Certificate
from symbwt.certify.relaxation import MOST_MOMENTS, LowOrderError, Relaxation, moment_count
from symbwt.core.arrays import FloatArray
from symbwt.core.optional import flint
from symbwt.problem.certifying.energy import Beyond, beyond, energy_of
from symbwt.problem.certifying.formulas import (
    exact_text,
    polynomial_text,
    problem_record,
    tap_names,
)
from symbwt.problem.constants import Ball, rational
from symbwt.problem.expansion import TooLargeError
from symbwt.problem.families import powers
from symbwt.problem.findings import Candidate
from symbwt.problem.instance import Instance, Peak

# Past the least order that applies, at most so many more are tried.
_MORE_ORDERS = 2
_ASSUMED_ENERGY = 16
_CUT_DIGITS = 30


class Bounding:
    """The polynomials of an instance, with its objective signed so that less is better.

    Attributes
    ----------
    size : fraction
        The summed sizes of the objective's coefficients.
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
        names = (f"constraint {number}" for number in count(len(instance.equations) + 1))
        self.inequalities = [Term(next(names), p) for p in slacks[: len(instance.inequalities)]]
        self.inequalities += [Term("sum", p) for p in slacks[len(instance.inequalities) :]]
        self._names = {b: "objective" if b.level is None else next(names) for b in instance.peaks}
        self._filters = family.spread(self.variables)
        self._lags = {band: _lags(self._filters[band.filter]) for band in instance.peaks}
        # A pair's taps have a limit on their energy, and perhaps a proof of it.
        self._energy, self._beyond = 0, cast(Beyond | None, None)

    @property
    def reach(self) -> int:
        """No tap is larger. Orthogonal taps have squares that sum to 1."""
        return math.isqrt(max(self._energy - 1, 0)) + 1

    @property
    def assumptions(self) -> list[str]:
        words = f"the bound assumes that the squares of all taps sum to at most {self._energy}"
        return [words] * bool(self._energy and not self._beyond)

    @property
    def highest(self) -> Any:
        """No bank's objective is higher, so a bound above this shows that there is no bank."""
        if self.instance.statement.edge is not None:
            return flint.fmpq(len(self._lags[self.instance.peaks[0]]) ** 2 * self.reach**2)
        return constant_of(self.goal) + spread(self.goal, self.reach)

    @property
    def ceiling(self) -> Any:
        """A bound that is safely above the `highest`."""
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
        weights = (flint.arb(x).chebyshev_t(k) * (2 if k else 1) for k in count())
        power = sum(lag * rational(w) for lag, w in zip(self._lags[band], weights, strict=False))
        level = 0 if band.level is None else rational(self.instance.constant(band.level))
        return Term(self._names[band], level - power, (), exact_text(x))

    def _cuts(self, band: Peak, best: Candidate | None) -> list[Term]:
        """On a grid, and at the best bank's local maxima."""
        edge = float(band.edge)
        grid = np.linspace(edge, np.pi, 3 + int(2 * len(self._lags[band]) * (1 - edge / np.pi)))
        terms = [
            self.cut(band, x) for x in (flint.fmpq(1), *map(fraction, np.cos(grid[1:]).tolist()))
        ]
        if best:
            taps = np.array(self.instance.family.spread(best.taps)[band.filter], float)
            terms += [
                self.cut(band, fraction(math.cos(w)))
                for w in local_maxima(taps, edge)
                if edge < w < np.pi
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
        taps = [tap for each in self._filters for tap in each]
        if not self.instance.family.is_orthogonal:
            self._limit_energy(taps, leader())
        polynomials = self.goal, *self.ideal.curved.values(), *(p.factor for p in self.inequalities)
        last = (max(2, *(p.total_degree() for p in polynomials)) + 1) // 2 + _MORE_ORDERS
        for order in range(1, min(last, check.MOST_DEGREE // 2) + 1):
            if moment_count(len(self.ideal.free), order) > MOST_MOMENTS:
                return
            objectives, limits = self._parts(leader())
            if self._energy:
                limits.append(Term("energy", self._energy - energy_of(taps)))
            with suppress(LowOrderError):
                yield Relaxation(self.ideal, objectives, limits, order)

    def _limit_energy(self, taps: list[Polynomial], best: Candidate | None) -> None:
        self._energy = _ASSUMED_ENERGY
        if best:
            own = energy_of(taps)(*map(rational, best.taps))
            level = rational(best.value.upper()) + self.size / 10**6
            self._beyond = beyond(self.ideal, taps, *self._parts(best), level)
            self._energy = (
                self._beyond.limit if self._beyond else max(self._energy, int(4 * own.ceil()))
            )

    def proved_bound(
        self,
        terms: Sequence[Term],
        known: Mapping[int, Polynomial],
        best: Candidate | None,
        digits: int = 17,
    ) -> tuple[Ball | None, Certificate | None]:
        """The bound that the checker passes for these terms, and a certificate with no bank yet."""
        instance, family = self.instance, self.instance.family
        # The moments' equations have long coefficients, and their multiples cancel.
        digits += 8 + 2 * sum(family.moments)
        multipliers, total = self.ideal.completed(terms, known, digits)
        weight = sum(constant_of(term.weight()) for term in terms if term.name == "objective")
        bound = -(constant_of(total) + spread(total, self.reach)) / weight
        # Rounded down, it keeps two digits of the gap, or 14 of the value.
        gap = abs(bound - (rational(best.value) if best else 0))
        least = (self.size or flint.fmpq(1)) / 10 ** (2 * digits)
        places = magnitude(max(gap, min(abs(bound), self.size) / 10**12, least)) - 2
        bound = ((bound / flint.fmpq(10) ** places).floor() - 1) * flint.fmpq(10) ** places
        # The checker's fixed point must span the largest and the smallest of these.
        polynomials = self.goal, *multipliers, *self.ideal.equations, *(t.factor for t in terms)
        scales = [0, places, *(magnitude(largest(p)) for p in polynomials if p)]
        record: dict[str, Any] = {
            "format": check.FORMAT,
            "version": check.VERSION,
            "problem": problem_record(instance),
            "bound": exact_text(instance.sign * bound),
            "digits": 70 + len(family.taps) // 2 + max(scales) - min(scales),
            "identity": self._identity_record(terms, multipliers),
        }
        if self._energy:
            record["energy"] = self._energy
        if outer := self._beyond:
            lowered = outer.terms_at(min(bound, outer.level))
            record["beyond"] = self._identity_record(lowered, outer.multipliers)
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


def _lags(taps: list[Polynomial]) -> list[Polynomial]:
    return [sum(map(operator.mul, taps, taps[lag:])) for lag in range(len(taps))]
