"""A problem near one bank, in balls: the objective, the equations and the active limits."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from symbwt.banks.factors import local_maxima
from symbwt.core.optional import flint
from symbwt.problem.constants import Ball
from symbwt.problem.instance import Instance, Peak
from symbwt.problem.local.charts import Chart, Lattice

# A limit whose boundary is nearer than this, in the taps, is active.
ACTIVE = 1e-7

Column = Any
Row = tuple[Ball, list[Ball]]


class System:
    """Each row is scaled to a slope of about 1, and a limit's row is zero at `margin` inside it.

    A peak has a row for each local maximum of the response that reaches its level.

    Attributes
    ----------
    equations, constraints : int
        How many rows are equations, and how many those and the active limits are.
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
        self._nodes = [instance.goal, *own, *instance.equations]
        self.equations, taps = len(self._nodes) - 1, chart.balls(point)
        # Where a constraint touches zero it has no slope, so that at other taps counts too.
        others = [flint.arb(k + 2).sqrt().sin() / len(taps) ** 0.5 for k in range(len(taps))]
        nodes = [*self._nodes, *instance.slacks]
        here, there = (self._of_nodes(nodes, each) for each in (taps, others))
        scales = [_scale(a[1], b[1]) for a, b in zip(here, there, strict=True)]
        self.is_finite = all(value.is_finite() for value, _ in here)
        self._scales, self.active = scales[: len(self._nodes)], set[int]()

        def admit(row: Row, scale: Ball, place: int | None) -> bool:
            is_active = row[0].mid() < reach * norm(row[1]) + 2 * margin * scale
            self._scales += [scale] * is_active
            self.active |= {place} if is_active and place is not None else set()
            return bool(is_active)

        places = {each.slack: each.place for each in instance.inequalities}
        limits = list(zip(nodes, here, scales, strict=True))[len(self._nodes) :]
        self._nodes += [node for node, row, scale in limits if admit(row, scale, places.get(node))]
        self._contacts: list[tuple[Peak, float]] = []
        for band in (band for band in instance.peaks if band.level is not None):
            doubles = np.array(instance.family.spread(taps)[band.filter], float)
            for frequency in local_maxima(doubles, float(band.edge)):
                row = self._below_peak(band, frequency, taps)
                if admit(row, _scale(row[1]), band.place):
                    self._contacts.append((band, frequency))
        self.constraints = len(self._scales) - 1

    def __call__(self, point: Sequence[Ball], first: int = 1) -> tuple[Column, Any]:
        """The rows from `first` on, where the objective is row 0: their values and their slopes."""
        taps = self._chart.balls(point)
        rows = self._of_nodes(self._nodes[first:], taps)
        rows += [self._below_peak(band, frequency, taps) for band, frequency in self._contacts]
        values, entries = [], []
        for number, (value, slopes) in enumerate(rows, first):
            scale = self._scales[number]
            values.append(value / scale - self._margin * (number > self.equations))
            entries += [slope / scale for slope in slopes]
        in_taps = flint.arb_mat(len(rows), len(taps), entries)
        return column(values), in_taps * self._chart.slopes(point)

    def _of_nodes(self, nodes: list[int], taps: list[Ball]) -> list[Row]:
        circuit = self._instance.circuit.selected(nodes)
        return list(zip(*circuit.gradients(taps, self._instance.constant), strict=True))

    def _below_peak(self, band: Peak, near: float, taps: list[Ball]) -> Row:
        """The level less |H|² at a local maximum, whose own move changes nothing to first order."""
        instance, family = self._instance, self._instance.family
        h = family.spread(taps)[band.filter]
        is_edge = near == float(band.edge)
        frequency = instance.constant(band.edge) if is_edge else _maximum(h, flint.arb(near))
        phasors = [flint.acb(0, k * frequency).exp() for k in range(len(h))]
        response = sum(tap * phasor for tap, phasor in zip(h, phasors, strict=True))
        slopes = dict.fromkeys(family.taps, flint.arb(0))
        for symbol, phasor in zip(family.filters[band.filter], phasors, strict=True):
            slopes[symbol] -= 2 * (phasor * response.conjugate()).real
        return instance.constant(band.level) - abs(response) ** 2, list(slopes.values())


def _maximum(taps: list[Ball], frequency: Ball) -> Ball:
    """Newton's method for a local maximum of |H|², from one that is known in doubles."""
    sums = [
        flint.acb_poly([tap.mid() * flint.acb(0, k) ** n for k, tap in enumerate(taps)])
        for n in range(3)
    ]
    for _ in range(flint.ctx.prec.bit_length() - 4):
        value, slope, bend = (each(flint.acb(0, frequency).exp()) for each in sums)
        curvature = (bend * value.conjugate()).real + abs(slope) ** 2
        frequency = (frequency - (slope * value.conjugate()).real / curvature).mid()
    return frequency


def _scale(*gradients: list[Ball]) -> Ball:
    return max((size for size in map(norm, gradients) if size > 0), default=flint.arb(1))


def column(entries: Sequence[Any]) -> Column:
    return flint.arb_mat(len(entries), 1, list(entries))


def norm(entries: Sequence[Ball]) -> Ball:
    return sum((entry.mid() ** 2 for entry in entries), flint.arb(0)).mid().sqrt().mid()
