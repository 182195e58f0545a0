"""The global search for the bank of largest gain. It is deterministic and reads only moments.

Many starts ascend rough surfaces, which are cheap approximations of the gain. On real data every
spectral factor of a local maximum lies near another, so those ascend too. The most promising then
go on to the exact surface, where successive halving drops the lower half every few steps. The
winner's factors get their turn, until none is better.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from symbwt.banks.factors import most_symmetric, spectral_factors
from symbwt.banks.lattice import lattice_filter, nearest_angles, peel_stage
from symbwt.banks.stock import stock_lowpass
from symbwt.banks.vanishing import VanishingMoments
from symbwt.core.arrays import FloatArray
from symbwt.core.progress import task
from symbwt.data.statistics.second_moments import Statistics
from symbwt.data.statistics.surface import GainSurface
from symbwt.design.gain.stock_rivals import placements, rivals
from symbwt.optimise.local import Ascents, inverse_curvature

# Effort is counted in operations, never in seconds, so that every machine searches alike. These
# bound one step of a whole set of ascents, or one look at each of a list of filters.
_EXPLORING = 3e8
_HALVING = 3e9
_SCREENING = 2.5e10
_FINISHING = 2e11
# A rough surface drops its last stages until it costs less than these: first to explore, then
# to refine.
_ROUGH_COSTS = (2e6, 5e7)

_SEED = 2011
# After so many steps an ascent in the lower half has no chance to speak of.
_STEPS_TO_THINNING = 42
_STEPS_REPORTED = 10
_ROUGH_TOLERANCE = 1e-8
_TOLERANCE = 1e-19
_SAME_FILTER = 2e-3
_SAME_RESPONSE = 2e-2
_TIED = 1e-9


@dataclass(frozen=True, eq=False)
class Search:
    """A search over filters of one length.

    Attributes
    ----------
    exact : GainSurface
        What is maximised.
    rough : sequence of GainSurface
        Stand-ins for it, cheapest first.
    effort : float
        Scales how many starts are tried.
    factors_tie : bool
        Whether the gain depends on the magnitude response alone, so that one factor will do.
    """

    exact: GainSurface
    moments: int = 1
    rough: Sequence[GainSurface] = ()
    effort: float = 1.0
    factors_tie: bool = False

    def best_angles(self, known: Sequence[FloatArray] = ()) -> FloatArray:
        """The angles of the highest maximum found. `known` has filters that are worth a try."""
        if not self._freedom:
            factors = spectral_factors(stock_lowpass(f"db{self.moments}"), self.moments)
            return self.angles_of(
                factors[0] if self.factors_tie else _best(self.exact, factors, 1)[0]
            )
        angles, value = self._halving(self._candidates(known), 1.0, _TOLERANCE)
        for _ in range(0 if self.factors_tie else self._afford(self.exact, _HALVING, 1, 4)):
            factors = spectral_factors(lattice_filter(angles), self.moments, 256)[1:]
            if not len(factors):
                break
            other, other_value = self._halving(factors, 0.25)
            if other_value < value + _TIED:
                break
            angles, value = self._halving(lattice_filter(other[None]), 0, _TOLERANCE)
        # A stand-in misjudges the ends, so it can lead every ascent away from their maximum. The
        # longest rivals go first, in case not all can be screened.
        if self.exact.tree.kind == "dyadic" and self.rough and self.exact.share_at_ends > 0.5:
            other, other_value = self._halving(self._placed_rivals[::-1], 0.25)
            if other_value > value + _TIED:
                angles = self._halving(lattice_filter(other[None]), 0, _TOLERANCE)[0]
        return self._constraint.settled(angles)

    def quick_angles(self) -> FloatArray:
        """A high maximum for much less work: one halving, and not to the last digits."""
        if not self._freedom:
            return self.best_angles()
        coarse = replace(self, rough=self.rough[:1]) if self.exact.tree.kind == "dyadic" else self
        return self._halving(coarse._candidates(()), 1.0)[0]

    def polish(self, lowpass: FloatArray) -> FloatArray:
        """The angles of the maximum above one filter."""
        if not self._freedom:
            return self.angles_of(lowpass)
        return self._constraint.settled(self._halving(lowpass[None], 0, _TOLERANCE)[0])

    def angles_of(self, lowpass: FloatArray) -> FloatArray:
        """The angles of a filter that has the moments to within rounding, made to hold them."""
        return self._constraint.settled(nearest_angles(lowpass)[0])

    @cached_property
    def maxima(self) -> FloatArray:
        """The distinct maxima found on the best stand-in, as filters, highest first."""
        free, generator = self._freedom, np.random.default_rng(_SEED)
        found = self._placed_rivals
        for surface in (surfaces := self.rough or [self.exact]):
            count = self._afford(surface, _EXPLORING, 2, 16 + 2 * free**2)
            scattered = generator.uniform(0, np.pi, (count, self._taps // 2 - 1))
            inherited = _starting_angles(_best(surface, found, 2 + count // 3))
            # The later stages of a dyadic tree weigh little, so that a few fresh starts never catch
            # up with the best of the many that came before.
            refining = surface is not surfaces[0] and surface.tree.kind == "dyadic"
            starts = inherited if refining else np.vstack([inherited, scattered])
            found = self._ascend(surface, starts, len(inherited) + count)
        responses = np.abs(np.fft.rfft(found, 2 * self._taps))
        families = _distinct(found, responses, _SAME_RESPONSE)
        if self.factors_tie:
            return families
        factors = np.vstack(
            [spectral_factors(h, self.moments, 128)[1:] for h in families[: 2 + free]]
        )
        if len(factors):
            factors = _best(surface, factors[: self._afford(surface, _SCREENING, 64, 4096)], 4096)
            ascended = self._ascend(surface, _starting_angles(factors[:count]))
            found = _best(surface, np.vstack([found, ascended, factors[count:][:512]]), 512)
        return _distinct(found, found, _SAME_FILTER)

    @property
    def _taps(self) -> int:
        return self.exact.tree.taps

    @property
    def _freedom(self) -> int:
        return self._taps // 2 - self.moments

    @cached_property
    def _placed_rivals(self) -> FloatArray:
        stock = rivals(self._taps, self.moments)
        return np.vstack([placements(rival.lowpass, self._taps) for rival in stock])

    @cached_property
    def _constraint(self) -> VanishingMoments:
        return VanishingMoments(self._taps, self.moments)

    def _afford(self, surface: GainSurface, operations: float, least: int, most: float) -> int:
        return max(least, int(self.effort * min(operations / surface.cost, most)))

    def _candidates(self, known: Sequence[FloatArray]) -> FloatArray:
        """Stock wavelets are candidates as they are, so the winner is never below one."""
        stock = [rival.lowpass for rival in rivals(self._taps, self.moments)]
        return np.vstack([*known, *(h for h in stock if len(h) == self._taps), self.maxima])

    def _ascend(self, surface: GainSurface, starts: FloatArray, total: int = 0) -> FloatArray:
        """Distinct maxima. A quarter of `total`, or else of the starts, reach a second round.

        A long round drops its lower half on the way.
        """
        ascents, total = Ascents(surface, self._constraint, starts), total or len(starts)
        for steps, kept in (4 + 5 * self._freedom, total), (6 * self._freedom, 2 + total // 4):
            _advance(ascents.keep(kept), min(steps, _STEPS_TO_THINNING)).keep(1 + kept // 2)
            _advance(ascents, max(steps - _STEPS_TO_THINNING, 0))
        order = np.argsort(-ascents.values, kind="stable")[: np.isfinite(ascents.values).sum()]
        filters = lattice_filter(ascents.points[order])
        return _distinct(filters, filters, _SAME_FILTER)

    def _halving(
        self, filters: FloatArray, share: float, tolerance: float = _ROUGH_TOLERANCE
    ) -> tuple[FloatArray, float]:
        """Ascend the exact surface from the best of these, keeping half every few steps."""
        count = self._afford(self.exact, share * _HALVING, 1, share * (self._freedom**2 + 1))
        screened = filters[: self._afford(self.exact, share * _SCREENING, 16, 4096)]
        starts = _starting_angles(_best(self.exact, screened, count))
        guide = self.rough[-1] if self.rough else self.exact
        metrics = inverse_curvature(guide, self._constraint, starts)
        ascents = Ascents(self.exact, self._constraint, starts, metrics)
        while count > 1:
            count = (count + 1) // 2
            _advance(ascents, self._freedom).keep(count)
        steps = self._afford(self.exact, _FINISHING, 10, 400)
        _advance(ascents, steps if tolerance == _TOLERANCE else max(steps // 4, 10), tolerance)
        best = np.argmax(ascents.values)
        return ascents.points[best], float(ascents.values[best])


def subband_search(statistics: Statistics, moments: int, effort: float = 1.0) -> Search:
    """The search for the subband gain, with the rough surfaces that make it quick."""
    surface = statistics.rough_surface(statistics.tree.levels)
    rough: list[GainSurface] = []
    for limit in reversed(_ROUGH_COSTS):
        while surface.cost > limit and surface.tree.levels > 3:
            surface = statistics.rough_surface(surface.tree.levels - 1)
        if not rough or rough[0] is not surface:
            rough.insert(0, surface)
    exact = statistics.surface(statistics.tree.taps)
    return Search(exact, moments, rough, effort, statistics.is_model)


def symmetric_daubechies_angles(taps: int) -> FloatArray:
    """The bank to fall back on where the data prefers none."""
    factors = spectral_factors(stock_lowpass(f"db{taps // 2}"), taps // 2)
    return nearest_angles(most_symmetric(factors))[0]


def _advance(ascents: Ascents, steps: int, tolerance: float = _ROUGH_TOLERANCE) -> Ascents:
    with task("Maximising the gain", steps) as work:
        for first in range(0, steps, _STEPS_REPORTED):
            work.done = first
            ascents.advance(min(_STEPS_REPORTED, steps - first), tolerance)
    return ascents


def _best(surface: GainSurface, filters: FloatArray, count: int) -> FloatArray:
    return filters[np.argsort(-surface.log_gains(filters), kind="stable")[:count]]


def _distinct(filters: FloatArray, features: FloatArray, apart: float) -> FloatArray:
    """The filters whose features are not close to those of an earlier one."""
    squares = np.vecdot(features, features)
    close = squares[:, None] + squares - 2 * features @ features.T < apart**2
    return np.asarray(filters[~np.tril(close, -1).any(axis=1)])


def _starting_angles(filters: FloatArray) -> FloatArray:
    """Angles for many filters at once. Plain peeling amplifies rounding, so it is checked."""
    angles, rest = np.empty((len(filters), filters.shape[1] // 2 - 1)), filters
    for column in angles.T:
        column[:], rest = peel_stage(rest)
    for row in np.flatnonzero(np.abs(lattice_filter(angles) - filters).max(axis=1) > 1e-9):
        angles[row] = nearest_angles(filters[row])[0]
    return angles
