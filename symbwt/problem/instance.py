"""A problem with a number for each parameter, in the form that the methods take."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import sympy as sp

from symbwt.certify.check import MOST_DEGREE
from symbwt.certify.identity import Ideal, Polynomial, constant_of, largest, noise_of, spread
from symbwt.core.errors import SymbwtError
from symbwt.core.optional import flint
from symbwt.problem.circuit import Circuit
from symbwt.problem.constants import Ball, at, ball, digits_of, is_rounded
from symbwt.problem.constraints import Values, square_roots, untangled
from symbwt.problem.expansion import TooLargeError, expanded
from symbwt.problem.intervals import peak
from symbwt.problem.statement import Statement

# Where the user's floats are rounded, a share this small of an equation is taken for that.
_FLOAT_NOISE = 1e-14
_MOST_MONOMIALS = 50_000


def nothing_meets(is_proved: bool, kind: str = "orthogonal") -> SymbwtError:
    remedy = "drop or loosen some, or use more taps"
    if is_proved:
        return SymbwtError(
            f"it is proved that no {kind} bank meets the constraints and the moments; {remedy}"
        )
    return SymbwtError(
        "no bank was found that meets the constraints and the moments, but it is not proved that "
        f"none does; {remedy}, or give solve a filter as start= that nearly meets them"
    )


@dataclass(frozen=True)
class Inequality:
    """The node ``large - small``, which must not be negative, of the limit at some `place`."""

    place: int
    small: int
    large: int
    slack: int


@dataclass(frozen=True)
class Peak:
    """A filter's peak in a stop band. With no `level` it is the objective."""

    place: int | None
    filter: int
    edge: sp.Expr
    level: sp.Expr | None


class Instance:
    """Its parts are nodes of one circuit. Balls must be made at its `precision`, in digits.

    Attributes
    ----------
    digits : int
        Those that the answer is to have.
    goal : int
        The objective as it was given, which is 0 for a peak.
    inequalities, peaks : list
        The limits, but for those that can only hold with equality. These are `equations`, and
        their places are in `tight`.
    """

    def __init__(self, statement: Statement, values: Values, digits: int) -> None:
        self.statement, self.values, self.digits = statement, values, digits
        self.family, self.sign, self.constant = statement.family, statement.sign, cache(ball)
        self.circuit = circuit = Circuit(statement.taps, values)
        self.goal = statement.goal(circuit)
        self.moments = self.nodes(self.family.moment_equations(first=1))
        zeros = [(zero, untangled(zero, self.family, values)) for zero in statement.constraints]
        self.inequalities: list[Inequality] = []
        self.peaks: list[Peak] = []
        self.tight: list[int] = []
        if statement.objective is not None and statement.edge is not None:
            self._add_peak(None, statement.objective, None)
        for place, limit in enumerate(statement.limits):
            small, large = limit.sides(self.family)
            if limit.is_peak:
                self._add_peak(place, small, at(large, values))
            elif roots := square_roots(small - large, self.family, values):
                zeros.append(
                    (small - large, [z for r in roots for z in untangled(r, self.family, values)])
                )
                self.tight.append(place)
            else:
                sides = circuit.add(small)[0], circuit.add(large)[0]
                self.inequalities.append(
                    Inequality(place, *sides, circuit.difference(*sides[::-1]))
                )
        self._stated = {
            node: is_rounded(zero, *values.values())
            for zero, parts in zeros
            for node in self.nodes(parts)
        }
        nodes = circuit.needed([*self._stated, *(each.slack for each in self.inequalities)])
        leaves = (circuit.nodes[node] for node in nodes)
        longest = digits_of(leaf for leaf in leaves if isinstance(leaf, sp.Expr))
        self.precision = 2 * digits + 50 + 2 * max(longest - 20, 0)

    def _add_peak(self, place: int | None, function: sp.Expr, level: sp.Expr | None) -> None:
        edge, *taps = function.args
        which = self.family.filters.index(tuple(taps))
        self.peaks.append(Peak(place, which, at(edge, self.values), level))

    def nodes(self, zeros: list[sp.Expr]) -> list[int]:
        parts = (part for zero in zeros if zero != 0 for part in self.circuit.add(zero))
        return [part for part in parts if part is not None]

    @cached_property
    def own(self) -> list[int]:
        """The family's equations, with the moments."""
        return self.nodes(self.family.equations())

    @cached_property
    def slacks(self) -> list[int]:
        """All that must not be negative, but for the peaks: the limits, then the taps' sum."""
        sums = [] if any(self.family.moments) else [sp.Add(*self.family.filters[0])]
        return [each.slack for each in self.inequalities] + self.nodes(sums)

    @property
    def equations(self) -> list[int]:
        """The user's, without those that are sums of multiples of the family's and earlier ones."""
        return self._sifted[0]

    @property
    def is_lenient(self) -> bool:
        """Whether one was left out that is such a sum only within the rounding of its floats."""
        return self._sifted[1]

    @cached_property
    def _sifted(self) -> tuple[list[int], bool]:
        if not self._stated:
            return [], False
        known, kept, is_lenient = self.polynomials(self.own), [], False
        ideal, degrees = Ideal(known), self.circuit.selected(list(self._stated)).degrees
        for _, node in sorted(zip(degrees, self._stated, strict=True)):
            try:
                (equation,) = self.polynomials([node])
            except TooLargeError:
                kept.append(node)
                continue
            rest, noise = ideal.rest(equation), noise_of(equation)
            if self._stated[node] and largest(rest) > noise:
                noise = largest(equation) * flint.fmpq(*_FLOAT_NOISE.as_integer_ratio())
                is_lenient |= largest(rest) <= noise
            if largest(rest) <= noise:
                continue
            if spread(rest) < abs(constant_of(rest)) and (
                self.family.is_orthogonal or not spread(rest)
            ):
                raise self.infeasible(True)
            kept.append(node)
            ideal = Ideal(known := [*known, equation])
        return kept, is_lenient

    @property
    def in_lattice(self) -> Circuit:
        """The objective, then what a lattice with one vanishing moment leaves to be met."""
        if not self.family.is_wavelet or self.has_limits:
            raise TooLargeError("")
        return self.circuit.selected([self.goal, *self.moments, *self.equations])

    @property
    def has_limits(self) -> bool:
        return bool(self.inequalities or self.peaks)

    @property
    def has_constraints(self) -> bool:
        return bool(self._stated or self.slacks or self.peaks)

    @property
    def remarks(self) -> list[str]:
        return self.is_lenient * [
            "a constraint that holds anyway, but for the rounding of its floats, is taken as met"
        ]

    def infeasible(self, is_proved: bool) -> SymbwtError:
        return nothing_meets(
            is_proved, "orthogonal" if self.family.is_orthogonal else "biorthogonal"
        )

    def polynomials(self, nodes: list[int]) -> list[Polynomial]:
        """Multiplied out, with the irrational numbers rounded to the working precision."""
        circuit = self.circuit.selected(nodes)
        # Eliminating a tap fills in nearly every monomial of a polynomial's degree.
        degree = int(min(max(circuit.degrees, default=0), MOST_DEGREE + 1))
        if degree > MOST_DEGREE or math.comb(len(circuit.taps) + degree, degree) > _MOST_MONOMIALS:
            raise TooLargeError("its degree is too high for a relaxation")
        return expanded(circuit, self.constant)

    def peak_at(self, band: Peak, taps: list[Ball]) -> Ball:
        return peak(self.family.spread(taps)[band.filter], self.constant(band.edge).cos())

    def value_at(self, taps: list[Ball]) -> Ball:
        """The objective, signed so that less is better."""
        if self.statement.edge is not None:
            return self.peak_at(self.peaks[0], taps)
        return self.sign * self.circuit.selected([self.goal]).run(taps, self.constant)[0]
