"""The global search for the bank of largest gain. It is deterministic and reads only moments.

Many starts climb a rough surface that is cheap to evaluate. Every spectral factor of their best
summits is a summit of its own on real data, so those climb too. The most promising then race on
the exact surface, and the winner's factors get their turn until none is better.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from symbwt.generated import stage
from symbwt.numeric.arrays import FloatArray
from symbwt.numeric.factors import most_symmetric, spectral_factors
from symbwt.numeric.filters import lattice_filter, nearest_angles, wrap
from symbwt.numeric.gain import GainSurface
from symbwt.numeric.statistics import Statistics
from symbwt.numeric.stock import stock_lowpass
from symbwt.solvers.ascent import Climbers, inverse_curvature
from symbwt.solvers.rivals import placements, rivals
from symbwt.solvers.vanishing import VanishingMoments

# Effort is counted in operations, never in seconds, so that every machine searches alike.
_ROUGH_COST = 2e7
_SEED = 2011
_ROUGH_TOLERANCE = 1e-8
_TOLERANCE = 1e-19
_SAME_FILTER = 2e-3


@dataclass(frozen=True, eq=False)
class Search:
    """A search over filters of one length.

    Attributes
    ----------
    exact : GainSurface
        What is maximised.
    rough : list of GainSurface
        Stand-ins for it, cheapest first. There may be none.
    effort : float
        Scales how many starts are tried.
    """

    exact: GainSurface
    rough: list[GainSurface]
    moments: int = 1
    effort: float = 1.0

    @property
    def taps(self) -> int:
        return self.exact.tree.taps

    @property
    def _constraint(self) -> VanishingMoments:
        return VanishingMoments(self.taps, self.moments)

    def best_angles(self, known: Sequence[FloatArray] = ()) -> FloatArray:
        """The angles of the highest summit found. `known` has filters that are worth a try."""
        if self.taps == 2:
            return np.zeros(0)
        field = [rival.lowpass for rival in rivals(self.taps, self.moments)]
        full_length = [lowpass for lowpass in field if len(lowpass) == self.taps]
        if 2 * self.moments == self.taps:
            # No freedom is left: the factors of Daubechies' filter are all the solutions.
            factors = spectral_factors(full_length[0], self.moments)
            return self.angles_of(self._shortlist(factors, 1)[0])
        summits = self._explore(np.vstack([placements(lowpass, self.taps) for lowpass in field]))
        angles, value = self._race(np.vstack([*known, *full_length, summits]), 1.0)
        for _ in range(4):
            factors = spectral_factors(lattice_filter(angles), self.moments, 256)[1:]
            if not len(factors):
                break
            other, other_value = self._race(factors, 0.3, value)
            if other_value < value + 1e-9:
                break
            angles, value = other, other_value
        return wrap(angles)

    def polish(self, lowpass: FloatArray) -> FloatArray:
        """The angles of the summit above one filter."""
        if 2 * self.moments == self.taps:
            return self.angles_of(lowpass)
        return wrap(self._race(lowpass[None], 1.0)[0])

    def angles_of(self, lowpass: FloatArray) -> FloatArray:
        """The angles of a filter that has the moments to within rounding, made to hold them."""
        return wrap(self._constraint(nearest_angles(lowpass)[0][None])[0][0])

    def _afford(self, surface: GainSurface, operations: float, least: int, most: int) -> int:
        return int(
            np.clip(self.effort * operations / surface.cost, least, max(least, self.effort * most))
        )

    def _explore(self, stock: FloatArray) -> FloatArray:
        """Distinct summits of the rough surfaces, best first, as filters."""
        first = [*self.rough, self.exact][0]
        free = self.taps // 2 - self.moments
        count = self._afford(first, 1e9, 16, 8 * free * (1 + free))
        scattered = np.random.default_rng(_SEED).uniform(0, np.pi, (count, self.taps // 2 - 1))
        starts = np.vstack([scattered, _starting_angles(_best(first, stock, count // 4))])
        summits = self._summits(first, starts)
        for surface in self.rough:
            count = self._afford(surface, 5e8, 3, 8 * free * free)
            families = _distinct(summits, np.abs(np.fft.rfft(summits, 2 * self.taps)), 2e-2)[
                : 2 + free
            ]
            factors = [spectral_factors(lowpass, self.moments, 128)[1:] for lowpass in families]
            if surface is first:
                found, fresh = summits, np.vstack(factors)
            else:
                found, fresh = summits[:0], np.vstack([summits, *factors[:1]])
            if len(fresh):
                starts = _starting_angles(_best(surface, fresh, count))
                found = np.vstack([found, self._summits(surface, starts)])
            summits = _best(surface, _distinct(found, found, _SAME_FILTER), len(found))
        return summits

    def _summits(self, surface: GainSurface, starts: FloatArray) -> FloatArray:
        climbers = Climbers(surface, self._constraint, starts)
        climbers.advance(10 + 2 * self.taps, _ROUGH_TOLERANCE).keep(1 + len(starts) // 4)
        climbers.advance(3 * self.taps, _ROUGH_TOLERANCE)
        order = np.argsort(-climbers.values, kind="stable")[: np.isfinite(climbers.values).sum()]
        filters = lattice_filter(climbers.points[order])
        return _distinct(filters, filters, _SAME_FILTER)

    def _shortlist(self, filters: FloatArray, count: int) -> FloatArray:
        """The best on the exact surface. Where that is dear, only the first few are tried."""
        return _best(self.exact, filters[: self._afford(self.exact, 2e10, 12, 4096)], count)

    def _race(
        self, filters: FloatArray, share: float, to_beat: float = -np.inf
    ) -> tuple[FloatArray, float]:
        """Climb the exact surface, halving the field every few steps."""
        count = self._afford(self.exact, share * 2e9, 1, int(share * 2 * self.taps))
        starts = _starting_angles(self._shortlist(filters, count))
        metrics = inverse_curvature(
            [*self.rough, self.exact][-1 - bool(self.rough)], self._constraint, starts
        )
        climbers = Climbers(self.exact, self._constraint, starts, metrics)
        while count > 1:
            count = (count + 1) // 2
            climbers.advance(2 + self.taps // 4, _ROUGH_TOLERANCE).keep(count)
        climbers.advance(self._afford(self.exact, 1e11, 8, 300), _TOLERANCE)
        best = np.argmax(climbers.values)
        return climbers.points[best], float(climbers.values[best])


def _best(surface: GainSurface, filters: FloatArray, count: int) -> FloatArray:
    return filters[np.argsort(-surface.log_gains(filters), kind="stable")[:count]]


def _distinct(filters: FloatArray, features: FloatArray, apart: float) -> FloatArray:
    """The filters whose features are not close to those of an earlier one."""
    squares = np.vecdot(features, features)
    close = squares[:, None] + squares - 2 * features @ features.T < apart**2
    return filters[~np.tril(close, -1).any(axis=1)]


def _starting_angles(filters: FloatArray) -> FloatArray:
    """Angles for many filters at once. Plain peeling amplifies rounding, so it is checked."""
    angles, rest = np.empty((len(filters), filters.shape[1] // 2 - 1)), filters
    for column in angles.T:
        pairs = rest[:, 0::2] + 1j * rest[:, 1::2]
        column[:] = np.angle(pairs[:, 0] ** 2 - pairs[:, -1] ** 2) / 2
        even, odd = stage.rotate(column[:, None], pairs.real, pairs.imag)
        rest = np.stack([even[:, :-1], odd[:, 1:]], axis=-1).reshape(len(filters), -1)
    for row in np.flatnonzero(np.abs(lattice_filter(angles) - filters).max(axis=1) > 1e-9):
        angles[row] = nearest_angles(filters[row])[0]
    return angles


def subband_search(statistics: Statistics, moments: int, effort: float = 1.0) -> Search:
    """The search for the subband gain, with as many rough surfaces as make it quick."""
    exact = statistics.surface(statistics.tree.taps)
    levels = statistics.tree.levels
    rough = [statistics.rough_surface(levels)]
    if rough[0].cost > _ROUGH_COST:
        rough.insert(0, statistics.rough_surface(min(levels - 1, 3)))
    return Search(exact, rough, moments, effort)


def symmetric_daubechies_angles(taps: int) -> FloatArray:
    """The bank to fall back on where the data prefers none."""
    factors = spectral_factors(stock_lowpass(f"db{taps // 2}"), taps // 2)
    return nearest_angles(most_symmetric(factors))[0]
