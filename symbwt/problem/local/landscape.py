"""A problem in doubles, with its slopes, for descents from many starts at once.

Equations are kept by projection, and limits by a penalty. A peak is a limit at each frequency of a
grid; a peak that is the objective is one more coordinate, as an amplitude.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError
from symbwt.optimise.local import Constraint, Objective, unconstrained, zero_set
from symbwt.optimise.straight_line import Call, Gate, Layers
from symbwt.problem.findings import Candidate
from symbwt.problem.functions import has_corner, in_doubles
from symbwt.problem.instance import Instance
from symbwt.problem.local.charts import Lattice, chart_of

_SAMPLES = 64
_GRID_A_TAP = 3
_SAME_FILTER = 1e-4
# The groups of rows.
OBJECTIVE, EQUATIONS, SLACKS = range(3)

Rows = tuple[FloatArray, FloatArray]


class Landscape:
    """Each row is measured in its own typical slope.

    Attributes
    ----------
    unit : float
        That of the objective.
    spread : float
        The objective's range over some random members of the family.
    cost : int
        Roughly the work of one step at one point.
    softness : float
        How far corners are rounded off, as a share of the typical distance from them.
    picks : list of ndarray
        For each filter, the matrix that takes the unknowns to its taps.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.chart = instance, chart_of(instance.family)
        own = instance.moments if isinstance(self.chart, Lattice) else instance.own
        groups = [instance.goal], [*own, *instance.equations], instance.slacks
        self._own, self.equations = len(own), len(groups[EQUATIONS])
        self._widths: dict[int, float] = {}
        self.softness, self._layers = 0.0, list(map(self._layered, groups))
        self.has_corners = any(has_corner(call.function) for call in instance.circuit.calls)
        self.is_smooth = not (self.has_corners or instance.slacks or instance.peaks)
        self.extra = int(instance.statement.edge is not None)
        nodes = len(instance.circuit.needed([node for group in groups for node in group]))
        self.cost = nodes * (1 + self.equations + len(groups[SLACKS])) + self.chart.taps**3 // 16
        self.cost *= 4 if self.equations or not self.is_smooth else 1
        symbols = instance.family.taps
        self.picks = [
            np.array([[tap == s for s in symbols] for tap in taps], float)
            for taps in instance.family.filters
        ]
        self._units = [np.ones(len(group)) for group in groups]
        samples = self.starts(_SAMPLES, np.random.default_rng(1))
        with np.errstate(all="ignore"):
            self._units = [self._typical(group, samples) for group in range(3)]
            values = self.rows(OBJECTIVE, self._members(samples))[0] * self._units[OBJECTIVE]
        self.unit = 1.0 if self.extra else float(self._units[OBJECTIVE][0])
        values = values[np.isfinite(values)]
        self.spread = 2.0 if self.extra else float(np.ptp(values)) if values.size else 0.0

    def _layered(self, outputs: list[int]) -> Layers:
        circuit = self.instance.circuit
        kept = [*range(1 + len(circuit.taps)), *circuit.needed(outputs)]
        places = {node: place for place, node in enumerate(kept)}

        def copied(old: int) -> Gate | Call | float:
            if isinstance(node := circuit.nodes[old], Gate):
                return Gate(tuple(places[term] for term in node.terms), places[node.factor])
            if isinstance(node, Call):
                function = partial(self._call, old, in_doubles(node.function, len(node.arguments)))
                return Call(function, tuple(places[each] for each in node.arguments))
            return 1.0 if old <= len(circuit.taps) else float(self.instance.constant(node))

        return Layers(list(map(copied, kept)), [places[node] for node in outputs])

    def _call(self, node: int, function: Any, arguments: FloatArray) -> Any:
        if node not in self._widths:
            distances = np.abs(arguments[0] - (arguments[1] if len(arguments) > 1 else 0))
            self._widths[node] = float(np.median(np.nan_to_num(distances))) or 1.0
        return function(arguments, max(self.softness, 1e-20) * self._widths[node])

    def _typical(self, group: int, samples: FloatArray) -> FloatArray:
        taps, moves = self.chart.doubles(samples[:, : self.chart.size])
        values, slopes = self._layers[group](taps, slice(None))
        if self.instance.statement.is_polynomial and not np.isfinite(slopes).all():
            raise SymbwtError("this problem overflows the doubles of the search; scale it down")

        def median(gradients: FloatArray) -> FloatArray:
            sizes = np.hypot.reduce(gradients, 2, initial=0).T
            kept = (row[ok] for row, ok in zip(sizes, np.isfinite(values.T + sizes), strict=True))
            return np.array([np.median(row) if len(row) else 0 for row in kept])

        units, sizes = median(slopes @ moves), median(slopes)
        # A row that no coordinate changes has a slope of rounding alone.
        return np.where(units > 1e-12 * sizes, units, np.where(sizes > 0, sizes, 1))

    def starts(self, count: int, random: np.random.Generator) -> FloatArray:
        """Random points. Taps lie round a low-pass filter, and further from it row by row."""
        if isinstance(self.chart, Lattice):
            points = random.uniform(0, np.pi, (count, self.chart.size))
            if not self.chart.has_moment:
                points[:, -1] -= np.pi / 2
            return self.lifted(points)
        bands = self.instance.family.bands
        middles = random.uniform(-0.3, 0.3, (count, 1)) * self.instance.family.is_orthogonal
        ideal = 0 * random.normal(size=(count, self.chart.size))
        for picks in self.picks:
            offsets = np.arange(len(picks)) - (len(picks) - 1) * (0.5 + middles)
            ideal += np.sinc(offsets / bands) / bands**0.5 @ (picks / np.maximum(picks.sum(0), 1))
        widths = np.geomspace(0.05, 3, count)[:, None] / self.chart.size**0.5
        return self.lifted(ideal + widths * random.normal(size=ideal.shape))

    def lifted(self, points: FloatArray) -> FloatArray:
        """The points with the objective's peak as their last coordinate, if it is one."""
        if not self.extra:
            return points
        points = np.pad(points, [(0, 0), (0, 1)])
        points[:, -1] = -self.peak_rows(points, self.grids()[:1])[0].min(axis=1)
        return points

    def _members(self, points: FloatArray) -> FloatArray:
        """Those that reach the family, unless the angles keep them in it."""
        if isinstance(self.chart, Lattice):
            return points

        def own_rows(x: FloatArray) -> Rows:
            values, slopes = self.rows(EQUATIONS, x)
            return values[:, : self._own], slopes[:, : self._own]

        ends, _, arrived = zero_set(own_rows)(points)
        return np.asarray(ends[arrived] if arrived.any() else points)

    def rows(self, group: int, points: FloatArray, chart: Rows | None = None) -> Rows:
        taps, moves = chart or self.chart.doubles(points[:, : self.chart.size])
        values, slopes = self._layers[group](taps, slice(None))
        slopes = slopes @ moves / self._units[group][:, None]
        if self.extra:
            slopes = np.pad(slopes, [(0, 0), (0, 0), (0, 1)])
        return values / self._units[group], slopes

    def grids(self) -> list[FloatArray]:
        count = _GRID_A_TAP * max(map(len, self.picks))
        return [np.linspace(float(band.edge), np.pi, count) for band in self.instance.peaks]

    def peak_rows(self, points: FloatArray, grids: Sequence[FloatArray]) -> Rows:
        """How far |H| lies below its level at each frequency."""
        taps, moves = self.chart.doubles(points[:, : self.chart.size])
        values, slopes = [], []
        for band, grid in zip(self.instance.peaks, grids, strict=False):
            picks = self.picks[band.filter]
            phasors = np.exp(1j * np.outer(grid, np.arange(len(picks)))) @ picks
            response = taps @ phasors.T
            level = points[:, -1:] if band.level is None else max(float(band.level), 0) ** 0.5
            values.append(level - np.abs(response))
            slope = -(np.exp(-1j * np.angle(response))[..., None] * phasors).real @ moves
            slopes.append(
                np.pad(slope, [(0, 0), (0, 0), (0, self.extra)], constant_values=band.level is None)
            )
        return np.hstack(values), np.hstack(slopes)

    def objective(self, points: FloatArray, chart: Rows | None = None) -> Rows:
        if self.extra:
            return points[:, -1], np.tile(np.eye(points.shape[1])[-1], (len(points), 1))
        values, slopes = self.rows(OBJECTIVE, points, chart)
        return self.instance.sign * values[:, 0], self.instance.sign * slopes[:, 0]

    def limits(self, points: FloatArray, grids: Sequence[FloatArray], chart: Rows) -> Rows:
        parts = [self.rows(SLACKS, points, chart)]
        parts += [self.peak_rows(points, grids)] if grids else []
        return np.hstack([values for values, _ in parts]), np.hstack(
            [slopes for _, slopes in parts]
        )

    @property
    def surface(self) -> Constraint:
        return zero_set(partial(self.rows, EQUATIONS)) if self.equations else unconstrained

    def height(self, penalty: float) -> Objective:
        """What an ascent climbs: minus the objective, and minus the limits' squared misses."""
        grids = self.grids()

        def evaluate(points: FloatArray) -> Rows:
            chart = self.chart.doubles(points[:, : self.chart.size])
            values, slopes = self.objective(points, chart)
            if self.instance.slacks or grids:
                slacks, normals = self.limits(points, grids, chart)
                misses = np.minimum(slacks, 0)
                values = values + penalty * np.vecdot(misses, misses)
                slopes = slopes + 2 * penalty * (misses[:, None] @ normals)[:, 0]
            is_defined = np.isfinite(values) & np.isfinite(slopes).all(axis=1)
            return np.where(is_defined, -values, -np.inf), np.where(is_defined[:, None], -slopes, 0)

        return evaluate

    def distinct(
        self, points: Sequence[FloatArray], apart: float = _SAME_FILTER
    ) -> list[FloatArray]:
        """Each filter once, in the order given."""
        if not len(points):
            return []
        filters = self.chart.doubles(np.array(points)[:, : self.chart.size])[0]
        is_near = np.abs(filters[:, None] - filters).max(axis=2) < apart
        return [x for x, row in zip(points, np.tril(is_near, -1), strict=True) if not row.any()]

    def candidates(self, points: Sequence[FloatArray]) -> list[Candidate]:
        banks, bend = [], 1 if self.equations < self.chart.size else None
        for point in self.distinct(points):
            taps = self.chart.balls(coordinates := point[: self.chart.size].tolist())
            if (value := self.instance.value_at(taps)).is_finite():
                banks.append(Candidate(taps, value, bend, chart=self.chart, point=coordinates))
        return banks
