"""Proves that no bank of a few taps gains more than a given one, or finds the one that does.

The log gain is a weighted sum of the logarithms of the band variances, each a trigonometric
polynomial in the angles. `log_sum` bounds such a sum over all angles. The lattice has one vanishing
moment built in, and any more are constraints, so the bound is on the banks that have them.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from symbwt.certify.subdivision.log_sum import LogSum, highest
from symbwt.certify.subdivision.taylor import SeriesStack
from symbwt.core.arrays import FloatArray
from symbwt.core.rounding import ROUNDOFF
from symbwt.data.statistics.surface import GainSurface
from symbwt.design.fourier_series import moment_series
from symbwt.design.gain.variance_series import LOG_PER_DECIBEL, PROVED_WITHIN, variance_series

# In boxes, never in seconds, so that every machine decides alike. Photographs take a tenth of it.
BUDGET = 400_000
_MARGIN = PROVED_WITHIN * LOG_PER_DECIBEL


@dataclass(frozen=True, eq=False)
class GainBound:
    """The bank of `angles` has a log gain of at least `reached`, and none has above `bound`.

    `rounding_limited` says that rounding alone leaves a gap between them.
    """

    angles: FloatArray
    reached: float
    bound: float
    rounding_limited: bool

    @property
    def proved(self) -> bool:
        return self.bound - self.reached <= _MARGIN

    @property
    def gain(self) -> float | None:
        """The bound as a linear gain, if there is one."""
        return math.exp(self.bound) if math.isfinite(self.bound) else None

    def reason(self, banks: str) -> str:
        if self.proved:
            return f"no bank of {banks} gains {PROVED_WITHIN:g} dB more, rounding included"
        cause = (
            "a band is so faint that rounding shows"
            if self.rounding_limited
            else "it reached its limit of work"
        )
        if self.gain is None:
            return f"the proof gave up with no bound on the gain, since {cause}"
        # Two digits, and never rounded down.
        gap = 1.05 * (self.bound - self.reached) / LOG_PER_DECIBEL
        return f"the proof gave up, since {cause}; no bank of {banks} gains {gap:.2g} dB more"


def bound_gain(
    surface: GainSurface,
    moments: int,
    angles: FloatArray,
    ascend: Callable[[FloatArray], FloatArray | None],
) -> GainBound:
    """Start from these angles. `ascend` takes angles to those of a maximum that has the moments."""
    # Kept as they are, since the round trip through turns would round them.
    found = {(angles / np.pi).tobytes(): angles}

    def ascend_in_turns(turns: FloatArray) -> FloatArray | None:
        if (maximum := ascend(np.pi * turns)) is None:
            return None
        found[(maximum / np.pi).tobytes()] = maximum
        return maximum / np.pi

    objective = log_gain_sum(surface, moments)
    maximum = highest(objective, angles / np.pi, ascend_in_turns, 0.999 * _MARGIN, BUDGET)
    return GainBound(
        found[maximum.position.tobytes()], maximum.reached, maximum.bound, maximum.rounding_limited
    )


def log_gain_sum(surface: GainSurface, moments: int = 1) -> LogSum:
    """The log gain: of each axis's mean variance, less those of its bands, by their rates."""
    bands, rates = variance_series(surface), surface.tree.rates
    axes = len(bands.errors) // len(rates)
    means = np.kron(np.eye(axes), rates)
    series = SeriesStack(
        bands.frequencies,
        np.vstack([means @ bands.coefficients, bands.coefficients]),
        np.append(means @ (bands.errors + len(rates) * ROUNDOFF * bands.sizes), bands.errors),
    )
    weights = np.append(np.ones(axes), -np.tile(rates, axes)) / axes
    constraints = SeriesStack.of(moment_series(surface.tree.taps, moments)) if moments > 1 else None
    floors = np.zeros(len(weights))
    if surface.interior:
        # An equivalent filter has unit norm, so no band is below the scatter's least eigenvalue.
        floors[axes:] = 0.99 * (surface.interior.least_scatters() / surface.counts).ravel()
    return LogSum(series, weights, constraints, floors)
