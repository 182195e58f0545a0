"""A problem that is linear in |H|², solved over all magnitude responses at once.

In x = cos ω, the bank is orthogonal with m moments just when P = |H|² is 1 plus an odd polynomial,
P = (1 + x)^m Q, and Q ≥ 0 on [-1, 1]. That is a linear programme with a row for each x. Rows are
added where the latest solution fails, and its dual weights bound every bank.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import sympy as sp

from symbwt.certify.subdivision.torus import MARGIN
from symbwt.core.optional import flint
from symbwt.core.progress import tracked
from symbwt.optimise.exchange import Exchange, InfeasibleError, Row
from symbwt.problem.blocks import stopband_peak
from symbwt.problem.circuit import Circuit
from symbwt.problem.constants import Ball, ball, rational
from symbwt.problem.expansion import Ring, TooLargeError
from symbwt.problem.findings import Candidate, Findings, Instance, nothing_meets
from symbwt.problem.methods.spectral import factors_of

_MOST_ROUNDS = 150
_MEMORY = 8
# Terms this small beside the rest are taken for rounding in the user's numbers.
_NEGLIGIBLE = 1e-13

_NOT_LINEAR = "it is not linear in |H|²"
_CONSTRAINT_NOT_LINEAR = "a constraint is not linear in |H|² (give vanishing moments as moments=)"


@dataclass(frozen=True)
class LagForm:
    """A polynomial in orthogonal taps, as ``Σ weights[k] r_k`` within `error`.

    Here r_k is the taps' autocorrelation, which is 1 at lag 0 and 0 at the other even lags.
    """

    weights: list[Ball]
    error: Ball

    def of(self, response: Any) -> Ball:
        """Its value where |H|² is this polynomial in cos ω."""
        return sum(
            (
                weight * self.weights[lag] * math.comb(n, (n - lag) // 2) / 2**n
                for n, weight in enumerate(response.coeffs())
                for lag in range(n % 2, n + 1, 2)
                if weight
            ),
            flint.arb(0),
        )


def lag_terms(
    circuit: Circuit, moments: int, constant: Callable[[sp.Expr], Any]
) -> list[tuple[list[Any], list[Any]]]:
    """For the objective, then the user's constraints: each lag's weight, and what those leave.

    That rest is a list of coefficients of products of taps.
    """
    if max(circuit.degrees) > 2:
        raise TooLargeError(_NOT_LINEAR)
    ring, count, zero = Ring(circuit, len(circuit.taps)), len(circuit.taps), constant(sp.S.Zero)
    outputs, forms = ring.run(ring.variables), []
    for output in (outputs[0], *outputs[moments:]):
        terms = {
            tuple(k for k, power in enumerate(exponents) for _ in range(power)): sum(parts)
            for exponents, parts in ring.coefficients(output, constant).items()
        }
        weights, rest = [], []
        for lag in range(count):
            first, *others = (terms.pop((k, k + lag), zero) for k in range(count - lag))
            weights.append(first)
            rest += [other - first for other in others]
        weights[0] += terms.pop((), zero)
        forms.append((weights, [*rest, *terms.values()]))
    return forms


def _lag_forms(instance: Instance) -> Iterator[LagForm]:
    circuit, moments = instance.circuit, instance.statement.moments
    for place, (weights, rest) in enumerate(lag_terms(circuit, moments, ball), moments - 1):
        # No tap exceeds 1 in size.
        error = sum(map(abs, rest), flint.arb(0)).upper()
        if error <= _NEGLIGIBLE * sum(map(abs, weights[1:]), flint.arb(0)):
            yield LagForm(weights, error)
        elif place < moments:
            raise TooLargeError(_NOT_LINEAR)
        elif not instance.always_holds(place):
            raise TooLargeError(_CONSTRAINT_NOT_LINEAR)


def response_family(taps: int, moments: int) -> list[Any]:
    """Daubechies' P for these moments, then the polynomials whose multiples may be added to it."""
    x = flint.fmpq_poly([0, 1])
    rise = ((1 - x**2) ** (moments - 1)).integral()
    free = range(taps // 2 - moments)
    return [1 + rise / rise(1), *((1 - x**2) ** moments * x ** (2 * j + 1) for j in free)]


def by_convexity(instance: Instance) -> Findings:
    half = len(instance.statement.taps) // 2
    # Near a double zero, the taps are only as good as the square root of P.
    bits = 2 * math.ceil(3.33 * (instance.digits + 1))
    with flint.ctx.workprec(3 * bits + 30 * half + 64):
        programme = _Programme(instance, bits)
        for _ in tracked(range(_MOST_ROUNDS + bits // 4), "convex programming"):
            if programme.advance():
                return programme.findings()
    raise TooLargeError("convex programming did not converge")


class _Programme:
    """The unknowns are the weights of the `response_family`, and then the peak if there is one."""

    def __init__(self, instance: Instance, bits: int) -> None:
        statement = instance.statement
        self._taps, self._moments, self._bits = len(statement.taps), statement.moments, bits
        goal, *constraints = _lag_forms(instance)
        self._error = goal.error
        self._family = response_family(self._taps, self._moments)
        self._zeros_at_pi = flint.fmpq_poly([1, 1]) ** self._moments
        self._quotients = [each // self._zeros_at_pi for each in self._family]
        self._rounded_family = list(map(flint.arb_poly, self._family))
        self._rounded_quotients = list(map(flint.arb_poly, self._quotients))
        self._edge = None
        if statement.edge is not None:
            checked = stopband_peak(statement.taps, statement.edge_at(instance.values))
            self._edge = ball(checked.args[0]).cos()
        self._extra = [] if self._edge is None else [flint.arb(0)]

        self._level, *cost = (statement.sign * goal.of(each) for each in self._family)
        cost_of_peak = [flint.arb(1)] * len(self._extra)
        self._cost = cost + cost_of_peak
        self._scale = _size([*goal.weights[1::2], *cost_of_peak])
        # Optima below this share of the scale are resolved as if they were this large.
        self._floor = flint.arb(2) ** (-4 * self._taps)
        # |P - P₀| ≤ 2, so by Markov's bound on the coefficients of a polynomial that is small on
        # [-1/2, 1/2], no weight exceeds 4.83^taps.
        limit = flint.arb(5) ** self._taps
        self._slack = self._floor / limit * flint.arb(2) ** (-bits - self._moments - 16)
        # Among optima that tie, this prefers the least ∫ P over [-1, 0], so pivots never cycle.
        nudges = [-each.integral()(-1) for each in self._family[1:]] + self._extra
        nudged = [
            c + self._scale * self._slack * n for c, n in zip(self._cost, nudges, strict=True)
        ]
        self._exchange = Exchange(nudged, limit)

        self._fixed = [self._floor_row(flint.arb(-1))]
        self._fixed += [] if self._edge is None else [self._peak_row(self._edge)]
        for form in constraints:
            size = _size(form.weights)
            for sign in (1, -1):
                offset, *weights = (sign * form.of(each) / size for each in self._family)
                self._fixed.append(Row(weights + self._extra, offset + form.error / size))
        grid = [(flint.arb(k) / self._taps / 2).cos_pi().mid() for k in range(2 * self._taps)]
        self._cuts = [self._floor_row(x) for x in grid]
        self._older: list[Row] = []
        self._mixture = flint.arb(0)

    def advance(self) -> bool:
        """Solve with the rows so far, and choose the next. True once none is needed."""
        try:
            self._exchange.solve([*self._fixed, *self._cuts], self._slack)
        except InfeasibleError as failure:
            raise nothing_meets(*failure.args) from None
        point = self._exchange.point
        rows = [
            self._floor_row(x) for x in self._turning_points(self._combined(self._quotients), 1)
        ]
        if self._edge is not None:
            rows += map(
                self._peak_row, self._turning_points(self._combined(self._family), self._edge)
            )
        misses = [-(_dot(row.weights, point) + row.offset).mid() for row in rows]
        # Where the basis cannot hold a row on each side of each point of contact, the solution
        # swings to and fro, and only the older rows keep it from swinging back.
        swings = 2 * sum(miss > 0 for miss in misses) > len(point)
        self._older = [*rows, *self._older][: _MEMORY * len(rows) * swings]
        self._cuts = [*(self._older or rows), *self._brackets()]
        share = abs(self._level + _dot(self._cost, point)) / self._scale
        self._mixture = share.min(1).max(self._floor).mid() * flint.arb(2) ** -self._bits
        # Daubechies' Q is at least 2^(1 - m), so this share of it makes up for what is missed.
        return all(miss < self._mixture / 2**self._moments for miss in misses)

    def findings(self) -> Findings:
        share = rational(self._mixture)
        quotient = (self._combined(self._quotients) + share * self._quotients[0]) / (1 + share)
        value = self._level + _dot(self._cost, self._exchange.point) / (1 + share)
        if self._edge is not None:
            response = quotient * self._zeros_at_pi
            places = [self._edge, *self._turning_points(response, self._edge)]
            value = max(flint.arb_poly(response)(x).mid() for x in places)
        filters, count = factors_of(quotient, self._moments, self._taps, self._bits // 8)
        bound = self._level + self._exchange.bound(self._cost) - self._error
        margin = MARGIN * abs(value).max(self._floor * self._scale) + 2 * self._error
        listed = "" if count == len(filters) else f", {len(filters)} of {count}"
        remark = f"the points are the spectral factors of the best |H|²{listed}"
        banks = [Candidate(taps, value, 1) for taps in filters]
        return Findings("convex", banks, bound, margin, margin, remarks=[remark])

    def _combined(self, polynomials: Sequence[Any]) -> Any:
        weights = map(rational, self._exchange.point)
        return sum((w * p for w, p in zip(weights, polynomials[1:], strict=False)), polynomials[0])

    def _turning_points(self, polynomial: Any, end: Any) -> list[Ball]:
        """Exact numbers that lie, within rounding, where the slope is zero from -1 to `end`."""
        with flint.ctx.workprec(self._bits):
            roots = polynomial.derivative().complex_roots()
        real = (root.real.mid() for root, _ in roots if root.imag.is_zero())
        return [root for root in real if -1 < root < end]

    def _floor_row(self, x: Ball) -> Row:
        offset, *weights = (each(x) for each in self._rounded_quotients)
        return Row(weights + self._extra, offset, (self._floor_row, x))

    def _peak_row(self, x: Ball) -> Row:
        offset, *weights = (-each(x) for each in self._rounded_family)
        return Row([*weights, flint.arb(1)], offset, (self._peak_row, x))

    def _active(self, make: Callable[[Ball], Row]) -> list[tuple[Ball, Ball]]:
        """The places and duals of the basis's rows of one kind, from left to right."""
        pairs = zip(self._exchange.basis, self._exchange.duals, strict=True)
        return sorted((r.label[1].mid(), y) for r, y in pairs if r.label and r.label[0] == make)

    def _brackets(self) -> Iterator[Row]:
        """Rows close round each point of contact, which make the convergence superlinear.

        Two rows of the basis lie either side of it, and their duals' mean finds it to second order.
        """
        for make in (self._floor_row, self._peak_row):
            for (left, first), (right, second) in pairwise(self._active(make)):
                gap = right - left
                if first + second > 0 and 0 < gap < 0.01:
                    centre = (first * left + second * right) / (first + second)
                    for reach in (gap / 16, gap * gap.sqrt()):
                        ends = ((centre - reach).mid(), (centre + reach).mid())
                        yield from (make(x) for x in ends if left < x < right)


def _size(weights: Sequence[Ball]) -> Ball:
    """A positive number to measure these weights by."""
    total = sum(map(abs, weights), flint.arb(0))
    return total.upper() if total > 0 else flint.arb(1)


def _dot(weights: Sequence[Ball], point: Sequence[Ball]) -> Ball:
    return sum((w * x for w, x in zip(weights, point, strict=True)), flint.arb(0))
