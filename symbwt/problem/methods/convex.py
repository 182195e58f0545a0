"""A problem that is linear in |H|², solved over all magnitude responses at once.

In x = cos ω, the bank is orthogonal with m moments just when P = |H|² is 1 plus an odd polynomial,
P = (1 + x)^m Q, and Q ≥ 0 on [-1, 1]. That is a linear programme with a row for each x. Rows are
added where the latest solution fails, and its dual weights bound every bank.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from symbwt.certify.identity import as_decimal
from symbwt.certify.subdivision.torus import MARGIN
from symbwt.core.optional import flint
from symbwt.core.progress import tracked
from symbwt.optimise.exchange import Exchange, InfeasibleError, Row
from symbwt.problem.constants import Ball, ball, rational
from symbwt.problem.expansion import TooLargeError
from symbwt.problem.findings import Candidate, Findings
from symbwt.problem.instance import Instance
from symbwt.problem.local.charts import Taps
from symbwt.problem.methods.lags import LagForm, LagProblem
from symbwt.problem.methods.spectral import factors_of

_MOST_ROUNDS = 150
_MEMORY = 8
_FLOOR = "floor", 0


class Duals(NamedTuple):
    """The weights of the bound. A row is "floor", "peak" or "limit", which one, x, and a weight."""

    digits: int
    support: range
    rows: list[tuple[str, int, str, str]]


def response_family(taps: int, moments: int) -> list[Any]:
    """Daubechies' P for these moments, then the polynomials whose multiples may be added to it."""
    x = flint.fmpq_poly([0, 1])
    rise = ((1 - x**2) ** max(moments - 1, 0)).integral()
    free = range(taps // 2 - moments)
    first = 1 + rise / rise(1) if moments else x**0
    return [first, *((1 - x**2) ** moments * x ** (2 * j + 1) for j in free)]


def by_convexity(instance: Instance) -> Findings:
    half = len(instance.family.taps) // 2
    # Near a double zero, the taps are only as good as the square root of P.
    bits = 2 * math.ceil(3.33 * (instance.digits + 1))
    with flint.ctx.workprec(3 * bits + 30 * half + 64):
        programme = _Programme(instance, bits)
        for _ in tracked(range(_MOST_ROUNDS + bits // 4), "convex programming"):
            if programme.advance():
                return programme.findings()
    raise TooLargeError("convex programming did not converge")


class _Programme:
    """The unknowns are the weights of the `response_family`, and the peak if it is minimised."""

    def __init__(self, instance: Instance, bits: int) -> None:
        self._instance, self._problem = instance, (problem := LagProblem(instance))
        self._taps, self._moments, self._bits = (
            len(problem.support),
            instance.family.moments[0],
            bits,
        )
        self._family = response_family(self._taps, self._moments)
        self._zeros_at_pi = flint.fmpq_poly([1, 1]) ** self._moments
        self._quotients = [each // self._zeros_at_pi for each in self._family]
        self._rounded_family = list(map(flint.arb_poly, self._family))
        self._rounded_quotients = list(map(flint.arb_poly, self._quotients))
        self._tops = [ball(band.edge).cos() for band in instance.peaks]
        self._levels = [None if b.level is None else ball(b.level) for b in instance.peaks]
        self._extra = [flint.arb(0)] * (instance.statement.edge is not None)
        # The solver keeps this far inside a limit, while the bound holds up to the limit itself.
        self._inside = flint.arb(-1, 1.01) * flint.arb(2) ** (3 - bits)

        self._level, *cost = (instance.sign * problem.goal.of(each) for each in self._family)
        cost_of_peak = [flint.arb(1)] * len(self._extra)
        self._cost = cost + cost_of_peak
        self._scale = _size([*problem.goal.weights[1::2], *cost_of_peak])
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
        self._fixed = list(self._fixed_rows())
        grid = [(flint.arb(k) / self._taps / 2).cos_pi().mid() for k in range(2 * self._taps)]
        self._cuts = [self._row(_FLOOR, x) for x in grid]
        self._older: list[Row] = []
        self._mixture = flint.arb(0)

    def _fixed_rows(self) -> Iterator[Row]:
        yield from (self._row(_FLOOR, flint.arb(x)) for x in (-1, 1))
        for place, top in enumerate(self._tops):
            yield from (self._row(("peak", place), x) for x in (top, flint.arb(-1)))
        for place, form in enumerate(self._problem.slacks):
            row = self._form_row(form, 1)
            yield Row(
                row.weights, row.offset + self._inside, (("limit", place), _size(form.weights))
            )
        for sign in (1, -1):
            yield from (self._form_row(form, sign) for form in self._problem.equations)
            # A zero of a response that is never negative is a double zero.
            for x in self._problem.zeros:
                for parts in (
                    self._rounded_quotients,
                    [q.derivative() for q in self._rounded_quotients],
                ):
                    offset, *weights = (sign * each(x) for each in parts)
                    yield Row(weights + self._extra, offset)

    def _form_row(self, form: LagForm, sign: int) -> Row:
        size = _size(form.weights)
        offset, *weights = (sign * form.of(each) / size for each in self._family)
        return Row(weights + self._extra, offset + form.error / size)

    def _row(self, kind: tuple[str, int], x: Ball) -> Row:
        """At x, Q is not negative, or P is at most one of the peaks."""
        if kind == _FLOOR:
            offset, *weights = (each(x) for each in self._rounded_quotients)
            return Row(weights + self._extra, offset, (kind, x))
        offset, *weights = (-each(x) for each in self._rounded_family)
        if (level := self._levels[kind[1]]) is None:
            return Row([*weights, flint.arb(1)], offset, (kind, x))
        return Row(weights + self._extra, offset + level + self._inside, (kind, x))

    def advance(self) -> bool:
        """Solve with the rows so far, and choose the next. True once none is needed."""
        try:
            self._exchange.solve([*self._fixed, *self._cuts], self._slack)
        except InfeasibleError as failure:
            if not failure.args[0]:
                raise TooLargeError(
                    "its constraints are met only at their very edge, if at all"
                ) from None
            raise self._instance.infeasible(True) from None
        point = self._exchange.point
        rows = [
            self._row(_FLOOR, x) for x in self._turning_points(self._combined(self._quotients), 1)
        ]
        # With no moment the two have the same turning points.
        places = [row.label[1] for row in rows]
        if self._tops and self._moments:
            places = self._turning_points(self._combined(self._family), 1)
        for place, top in enumerate(self._tops):
            rows += [self._row(("peak", place), x) for x in places if x < top]
        misses = [-(_dot(row.weights, point) + row.offset).mid() for row in rows]
        # Where the basis cannot hold a row on each side of each point of contact, the solution
        # swings to and fro, and only the older rows keep it from swinging back.
        swings = 2 * sum(miss > 0 for miss in misses) > len(point)
        self._older = [*rows, *self._older][: _MEMORY * len(rows) * swings]
        self._cuts = [*(self._older or rows), *self._brackets()]
        share = abs(self._level + _dot(self._cost, point)) / self._scale
        self._mixture = share.min(1).max(self._floor).mid() * flint.arb(2) ** -self._bits
        # Daubechies' Q is at least 2^-m, so this share of it makes up for what is missed.
        return all(miss < self._mixture / 2 ** (self._moments + 1) for miss in misses)

    def findings(self) -> Findings:
        instance, problem, share = self._instance, self._problem, rational(self._mixture)
        quotient = (self._combined(self._quotients) + share * self._quotients[0]) / (1 + share)
        value = self._level + _dot(self._cost, self._exchange.point) / (1 + share)
        if self._extra:
            response = quotient * self._zeros_at_pi
            places = [flint.arb(-1), self._tops[0], *self._turning_points(response, self._tops[0])]
            value = max(flint.arb_poly(response)(x).mid() for x in places)
        filters, count = factors_of(quotient, self._moments, self._taps, self._bits // 8)
        bound = self._level + self._exchange.bound(self._cost) - problem.goal.error
        margin = MARGIN * abs(value).max(self._floor * self._scale)
        chart = Taps(len(instance.family.taps), tuple(problem.support))
        # Equations hold only as well as the mixture lets them, and so do rounded limits.
        is_exact = not instance.equations and all(
            form.error < self._slack for form in problem.slacks
        )
        banks = []
        for point in filters:
            taps = point if chart.size == chart.taps else chart.balls(point)
            own = value if problem.goal.error < margin / 1e6 else instance.value_at(taps)
            standing: Any = "exact" if is_exact else "rough"
            banks.append(
                Candidate(taps, own, 1, True, chart, point, None, standing, is_refined=True)
            )
        listed = "" if count == len(filters) else f", {len(filters)} of {count}"
        remarks = [f"the points are the spectral factors of the best |H|²{listed}"]
        evidence = self._duals(abs(value).max(self._floor * self._scale) / self._scale)
        return Findings(
            "convex",
            banks,
            bound,
            margin + 2 * problem.goal.error,
            margin,
            remarks=remarks,
            evidence=evidence,
        )

    def _duals(self, share: Ball) -> Duals:
        digits = 25 + 4 * self._moments + max(int(-float(share.log()) / math.log(10)), 0)
        rows = []
        for row, weight in zip(self._exchange.basis, self._exchange.duals, strict=True):
            if row.label and weight > 0:
                (kind, place), x = row.label
                numbers = (x, weight / x if kind == "limit" else weight)
                x, weight = (str(as_decimal(rational(each), 2 * digits)) for each in numbers)
                rows.append((kind, place, x, weight))
        return Duals(digits, self._problem.support, rows)

    def _combined(self, polynomials: Sequence[Any]) -> Any:
        weights = map(rational, self._exchange.point)
        return sum((w * p for w, p in zip(weights, polynomials[1:], strict=False)), polynomials[0])

    def _turning_points(self, polynomial: Any, end: Any) -> list[Ball]:
        """Exact numbers that lie, within rounding, where the slope is zero from -1 to `end`."""
        with flint.ctx.workprec(self._bits):
            roots = polynomial.derivative().complex_roots()
        real = (root.real.mid() for root, _ in roots if root.imag.is_zero())
        return [root for root in real if -1 < root < end]

    def _active(self, kind: tuple[str, int]) -> list[tuple[Ball, Ball]]:
        """The places and duals of the basis's rows of one kind, from left to right."""
        pairs = zip(self._exchange.basis, self._exchange.duals, strict=True)
        return sorted((r.label[1].mid(), y) for r, y in pairs if r.label and r.label[0] == kind)

    def _brackets(self) -> Iterator[Row]:
        """Rows close round each point of contact, which make the convergence superlinear.

        Two rows of the basis lie either side of it, and their duals' mean finds it to second order.
        """
        for kind in (_FLOOR, *(("peak", place) for place in range(len(self._tops)))):
            for (left, first), (right, second) in pairwise(self._active(kind)):
                gap = right - left
                if first + second > 0 and 0 < gap < 0.01:
                    centre = (first * left + second * right) / (first + second)
                    for reach in (gap / 16, gap * gap.sqrt()):
                        ends = ((centre - reach).mid(), (centre + reach).mid())
                        yield from (self._row(kind, x) for x in ends if left < x < right)


def _size(weights: Sequence[Ball]) -> Ball:
    """A positive number to measure these weights by."""
    total = sum(map(abs, weights), flint.arb(0))
    return total.upper() if total > 0 else flint.arb(1)


def _dot(weights: Sequence[Ball], point: Sequence[Ball]) -> Ball:
    return sum((w * x for w, x in zip(weights, point, strict=True)), flint.arb(0))
