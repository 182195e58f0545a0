"""Newton's method in high precision: onto the constraints, and to a stationary point on them.

Steps are Levenberg and Marquardt's, damped by the square of the residual. They converge also where
the equations repeat each other or the optima form a curve, and linearly where one touches zero.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from symbwt.banks.factors import local_maxima
from symbwt.core.optional import flint
from symbwt.problem.charts import Chart, Lattice
from symbwt.problem.constants import Ball
from symbwt.problem.findings import Candidate
from symbwt.problem.instance import Instance, Peak

# A limit whose boundary is nearer than this, in the coordinates, is active.
ACTIVE = 1e-7
# A point that moves further than this has not been refined, but replaced.
_FARTHEST = 1e-3
_MOST_SETTLING_STEPS = 250

Column = Any


class System:
    """The objective, the equations and the limits that are active at one point.

    Each row is scaled to a slope of about 1, and a limit's row is zero at `margin` inside it.

    Attributes
    ----------
    active : set of int
        The places of those limits.
    """

    def __init__(
        self,
        instance: Instance,
        chart: Chart,
        point: Sequence[Any],
        margin: Any = 0,
        reach: float = ACTIVE,
    ) -> None:
        self._instance, self._chart, self._margin = instance, chart, margin
        own = instance.moments if isinstance(chart, Lattice) else instance.own
        self._nodes = [instance.goal, *own, *instance.equations, *instance.slacks]
        self.equations = len(self._nodes) - 1 - len(instance.slacks)
        taps = chart.balls(point)
        self._contacts = [
            (band, frequency)
            for band in instance.peaks
            if band.level is not None
            for frequency in local_maxima(
                np.array(instance.family.spread(taps)[band.filter], float), float(band.edge)
            )
        ]
        values, slopes = self._in_taps(taps, 0)
        # Where a constraint touches zero it has no slope, so that at other taps counts too.
        others = self._in_taps(
            [flint.arb(k + 2).sqrt().sin() / len(taps) ** 0.5 for k in range(len(taps))], 0, False
        )[1]
        sizes = [_norm(row) for row in slopes]
        elsewhere = [*map(_norm, others), *sizes[len(others) :]]
        self._scales = [
            max((size for size in pair if size > 0), default=flint.arb(1))
            for pair in zip(sizes, elsewhere, strict=True)
        ]
        self.is_finite = all(value.is_finite() for value in values)
        first = 1 + self.equations
        rows = [
            row
            for row in range(first, len(values))
            if values[row].mid() < reach * sizes[row] + 2 * margin * self._scales[row]
        ]
        places: list[int | None] = [each.place for each in instance.inequalities]
        places += [None] * (len(instance.slacks) - len(places)) + [
            band.place for band, _ in self._contacts
        ]
        self.active = {place for row in rows if (place := places[row - first]) is not None}
        count = len(self._nodes)
        self._contacts = [self._contacts[row - count] for row in rows if row >= count]
        self._nodes = self._nodes[:first] + [self._nodes[row] for row in rows if row < count]
        self._scales = self._scales[:first] + [self._scales[row] for row in rows]
        self.constraints = len(self._scales) - 1

    def __call__(self, point: Sequence[Ball], first: int = 1) -> tuple[Column, Any]:
        """The rows from `first` on, where the objective is row 0: their values and their slopes."""
        values, slopes = self._in_taps(taps := self._chart.balls(point), first)
        scales = self._scales[first:]
        margins = ([0] * (1 + self.equations) + [self._margin] * len(scales))[first:]
        scaled = [v / s - m for v, s, m in zip(values, scales, margins, strict=False)]
        entries = [entry / s for row, s in zip(slopes, scales, strict=True) for entry in row]
        return _column(scaled), flint.arb_mat(len(scales), len(taps), entries) * self._chart.slopes(
            point
        )

    def _in_taps(
        self, taps: list[Ball], first: int, peaks: bool = True
    ) -> tuple[list[Ball], list[list[Ball]]]:
        circuit = self._instance.circuit.selected(self._nodes[first:])
        values, slopes = circuit.gradients(taps, self._instance.constant)
        for band, frequency in self._contacts if peaks else ():
            value, slope = self._below_peak(band, frequency, taps)
            values.append(value)
            slopes.append(slope)
        return values, slopes

    def _below_peak(self, band: Peak, near: float, taps: list[Ball]) -> tuple[Ball, list[Ball]]:
        """The level less |H|² at a local maximum, whose own move changes nothing to first order."""
        instance, family = self._instance, self._instance.family
        h = family.spread(taps)[band.filter]
        frequency = instance.constant(band.edge)
        if near != float(band.edge):
            frequency = flint.arb(near)
            sums = [
                flint.acb_poly([tap.mid() * flint.acb(0, k) ** n for k, tap in enumerate(h)])
                for n in range(3)
            ]
            for _ in range(flint.ctx.prec.bit_length() - 4):
                value, slope, bend = (each(flint.acb(0, frequency).exp()) for each in sums)
                rise = (slope * value.conjugate()).real
                frequency = (
                    frequency - rise / (bend * value.conjugate() + abs(slope) ** 2).real
                ).mid()
        phasors = [flint.acb(0, k * frequency).exp() for k in range(len(h))]
        response = sum(tap * phasor for tap, phasor in zip(h, phasors, strict=True))
        slopes = dict.fromkeys(family.taps, flint.arb(0))
        for symbol, phasor in zip(family.filters[band.filter], phasors, strict=True):
            slopes[symbol] -= 2 * (phasor * response.conjugate()).real
        return instance.constant(band.level) - abs(response) ** 2, list(slopes.values())


def inner_margin() -> Ball:
    """How far inside its active limits a bank is put, so that balls can show that it meets them."""
    return flint.arb(10) ** -int(0.45 * flint.ctx.dps)


def projected(system: System, point: Sequence[Any], digits: int) -> list[Ball] | None:
    """The nearby point at which the constraints hold to this many digits, if there is one."""
    x = start = _column(point)
    sizes: list[Ball] = []
    for _ in range(_MOST_SETTLING_STEPS + digits):
        misses, slopes = system(x.entries())
        sizes.append(_norm(misses.entries()))
        if sizes[-1] < flint.arb(10) ** -digits:
            return list(x.entries())
        is_stalled = len(sizes) > 5 and not sizes[-1] < sizes[-5] / 2
        if (
            is_stalled
            or not sizes[-1].is_finite()
            or _norm((x - start).entries()) > 100 * _FARTHEST
        ):
            break
        x = (x - _inverse(slopes, sizes[-1]) * misses).mid()
    return None


def settled(instance: Instance, bank: Candidate) -> Candidate:
    """The bank moved onto its constraints, with balls that hold an exact one if they can."""
    chart = bank.chart
    assert chart is not None
    if isinstance(chart, Lattice) and not (instance.has_constraints or instance.moments):
        return replace(bank, standing="exact")
    for margin in (inner_margin(), 0):
        system = System(instance, chart, bank.point, margin)
        point = projected(system, bank.point, int(0.65 * flint.ctx.dps))
        if point is not None:
            box = _enclosure(system, point) if margin else None
            # Dependent equations hold to the working precision, and so within balls this wide.
            taps = chart.balls(box or [x + flint.arb(0, inner_margin()) for x in point])
            standing: Any = "exact" if box else "dependent"
            return replace(
                bank, taps=taps, value=instance.value_at(taps), point=point, standing=standing
            )
        if system.constraints == system.equations:
            break
    return replace(bank, standing="unmet")


def _enclosure(system: System, point: list[Ball]) -> list[Ball] | None:
    """A box that holds an exact solution of the equations, by Krawczyk's test.

    With Y about an inverse of their slopes, t -> t - g(x + Yt) maps a small cube into itself.
    """
    misses, slopes = system(point)
    # An equation with no slope and no value may be zero throughout, as when taps are held at zero.
    table = zip(misses.tolist()[: system.equations], slopes.tolist(), strict=False)
    rows = [i for i, (miss, row) in enumerate(table) if not all(x == 0 for x in (*miss, *row))]
    inverse = _inverse(_rows(slopes, rows), flint.arb(0))
    radius = 4 * sum(misses[i, 0].abs_upper() for i in rows) + flint.arb(10) ** -flint.ctx.dps
    box = (_column(point) + inverse * _column([flint.arb(0, radius.upper())] * len(rows))).entries()
    values, slopes = system(box)
    product = (_rows(slopes, rows) * inverse).tolist()
    contracts = all(
        sum(abs(x - (i == j)) for j, x in enumerate(row)) < 0.5 for i, row in enumerate(product)
    )
    are_zero = all(values[i, 0] == 0 for i in range(system.equations) if i not in rows)
    return list(box) if contracts and are_zero and radius < inner_margin() else None


def refined(instance: Instance, bank: Candidate) -> Candidate | None:
    """Newton's method on Lagrange's equations, or None where it does not converge quickly."""
    chart = bank.chart
    assert chart is not None
    system, size = System(instance, chart, bank.point, inner_margin()), chart.size
    if instance.statement.edge is not None or not system.is_finite or not size:
        return None

    def lagrange(unknowns: list[Ball]) -> tuple[Column, Any]:
        values, slopes = system(unknowns[:size], 0)
        stationary = slopes.transpose() * _column([1, *unknowns[size:]])
        return _column(stationary.entries() + values.entries()[1:]).mid(), slopes

    def jacobian(unknowns: list[Ball], residuals: Column, slopes: Any) -> Any:
        step = flint.arb(2) ** -(flint.ctx.prec // 2)
        moved = ([x + step * (i == j) for i, x in enumerate(unknowns)] for j in range(size))
        columns = [((lagrange(each)[0] - residuals) / step).entries() for each in moved]
        columns += [row + [0] * system.constraints for row in slopes.tolist()[1:]]
        return flint.arb_mat(columns).transpose()

    slopes = system(list(map(flint.arb, bank.point)), 0)[1]
    normals = _rows(slopes, range(1, slopes.nrows())).transpose()
    weights = -_inverse(normals, flint.arb(1e-12)) * _rows(slopes, [0]).transpose()
    x = start = _column([*bank.point, *weights.mid().entries()])
    last, inverse = flint.arb(1), None
    for count in range(16 + instance.digits // 4):
        residuals, slopes = lagrange(x.entries())
        miss = _norm(residuals.entries())
        if inverse is None or not miss < last * 1e-6:
            inverse = _inverse(jacobian(x.entries(), residuals, slopes), miss)
        move = inverse * residuals
        x, length = (x - move).mid(), _norm(move.entries()[:size]).max(miss)
        if not _norm((x - start).entries()[:size]) < _FARTHEST or (
            count > 8 and not miss < last / 100
        ):
            break
        if length < flint.arb(10) ** -(instance.digits + 5):
            taps = chart.balls(point := x.entries()[:size])
            return replace(
                bank,
                taps=taps,
                value=instance.value_at(taps),
                point=point,
                standing="rough",
                is_refined=True,
            )
        last = miss
    return None


def _inverse(slopes: Any, residual: Ball) -> Any:
    """Aᵀ(AAᵀ + μI)⁻¹, where μ is the residual's square, or what rounding needs."""
    slopes = slopes.mid()
    square = slopes * slopes.transpose()
    damping = (residual**2).max(flint.arb(10) ** (10 - flint.ctx.dps))
    for i in range(square.nrows()):
        square[i, i] += damping
    if not slopes.nrows() or not slopes.ncols():
        return slopes.transpose()
    return square.solve(slopes, nonstop=True, algorithm="approx").transpose().mid()


def _column(entries: Sequence[Any]) -> Column:
    return flint.arb_mat(len(entries), 1, list(entries))


def _rows(matrix: Any, rows: Sequence[int]) -> Any:
    entries = [matrix[i, j] for i in rows for j in range(matrix.ncols())]
    return flint.arb_mat(len(rows), matrix.ncols(), entries)


def _norm(entries: Sequence[Ball]) -> Ball:
    return sum((entry.mid() ** 2 for entry in entries), flint.arb(0)).mid().sqrt().mid()
