"""Coding gains from band variances, and band variances as functions of the filter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from symbwt.generated import gain_rule
from symbwt.numeric.arrays import FloatArray
from symbwt.numeric.band_sums import EdgeSums, InteriorSums
from symbwt.numeric.filters import highpass, lattice_filter, lattice_jacobian
from symbwt.numeric.tree import Tree

# A band is credited with at least this share of the mean variance, so that no gain is infinite.
VARIANCE_FLOOR = 1e-12
FLOOR_WARNING = (
    "a band has no variance (as in an image enlarged by repeating pixels), so the true gain is "
    f"unbounded; the figure given credits such a band with {VARIANCE_FLOOR:g} of the mean variance"
)

# Intermediate numbers held at once: enough to spread NumPy's overhead, few enough for the cache.
_BATCH_FOOTPRINT = 1 << 19


def log_gain(variances: FloatArray, rates: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The log of the gain of (…, axes, bands) variances, and its slope with respect to each.

    The gain of several axes is the geometric mean of theirs.
    """
    # A rough surface can miss all the variance of a lone spike at an end, and is then flat.
    variances = np.where((variances @ rates)[..., None] > 0, variances, 1)
    mean = (variances @ rates)[..., None]
    floored = np.maximum(variances, VARIANCE_FLOOR * mean)
    terms, slopes = gain_rule.band_term(rates, floored, mean)
    axes = variances.shape[-2]
    return terms.sum(axis=(-2, -1)) / axes, np.where(floored > variances, 0, slopes / axes)


def gain_of(variances: FloatArray, rates: FloatArray | None = None) -> float:
    """The linear gain of (axes, bands) variances. The rates default to equal ones."""
    bands = variances.shape[-1]
    return float(
        np.exp(log_gain(variances, np.full(bands, 1 / bands) if rates is None else rates)[0])
    )


def faint_bands(
    variances: FloatArray, rates: FloatArray | None = None, share: float = VARIANCE_FLOOR
) -> int:
    """The most bands, along any axis, that have less than this share of the mean variance."""
    mean = np.average(variances, axis=1, weights=rates, keepdims=True)
    return int(np.sum(variances < share * mean, axis=1).max())


def decibels(gain: float) -> float:
    return float(10 * np.log10(gain))


@dataclass(frozen=True)
class GainSurface:
    """The band variances and the gain of one body of data, for any stack of low-pass filters.

    Attributes
    ----------
    tree : Tree
        Its taps are those of the filters, which may be fewer than the interior's.
    edges : sequence of (axis, EdgeSums)
    padding : (int, int)
        The zeros around a filter that line it up with the interior's windows.
    """

    tree: Tree
    interior: InteriorSums | None
    edges: Sequence[tuple[int, EdgeSums]] = ()
    padding: tuple[int, int] = (0, 0)

    @property
    def cost(self) -> float:
        """Roughly the operations of one gain with its gradient. It sets a search's effort."""
        chain = 2e4 * self.tree.taps
        return chain + sum(part.cost for part in self._parts)

    def variances(self, lowpass: FloatArray) -> FloatArray:
        """(filters, axes, bands)."""
        return np.concatenate([self._evaluate(batch)[0] for batch in self._batches(lowpass)])

    def log_gains(self, lowpass: FloatArray) -> FloatArray:
        return log_gain(self.variances(lowpass), self.tree.rates)[0]

    def __call__(self, angles: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The log gain at each row of lattice angles, and its gradient."""
        values, tap_slopes, rates = [], [], self.tree.rates
        for batch in self._batches(lattice_filter(angles)):
            variances, pullback = self._evaluate(batch)
            value, slopes = log_gain(variances, rates)
            values.append(value)
            tap_slopes.append(pullback(slopes))
        gradient = np.einsum("sk,ska->sa", np.concatenate(tap_slopes), lattice_jacobian(angles))
        return np.concatenate(values), gradient

    @property
    def _parts(self) -> list[InteriorSums | EdgeSums]:
        return [*filter(None, [self.interior]), *(edge for _, edge in self.edges)]

    def _batches(self, lowpass: FloatArray) -> list[FloatArray]:
        step = 1 + _BATCH_FOOTPRINT // max(part.footprint for part in self._parts)
        return [lowpass[first : first + step] for first in range(0, len(lowpass), step)]

    def _evaluate(
        self, lowpass: FloatArray
    ) -> tuple[FloatArray, Callable[[FloatArray], FloatArray]]:
        pair = np.stack([lowpass, highpass(lowpass)], axis=1)
        own = slice(self.padding[0], self.padding[0] + self.tree.taps)
        if self.interior:
            padded = np.zeros((len(pair), 2, own.stop + self.padding[1]))
            padded[..., own] = pair
            totals, interior_pullback = self.interior(padded)
            counts = self.interior.counts.copy()
        else:
            counts = np.zeros((1 + max(axis for axis, _ in self.edges), len(self.tree.rates)))
            totals = np.zeros((2, len(pair), *counts.shape))
        pullbacks = []
        for axis, edge in self.edges:
            edge_totals, edge_pullback = edge(pair)
            totals[:, :, axis] += edge_totals
            counts[axis] += edge.counts
            pullbacks.append((axis, edge_pullback))
        variances, by_squares, by_sum = gain_rule.variance(totals[0], totals[1], counts)

        def pullback(slopes: FloatArray) -> FloatArray:
            by_totals = np.stack([slopes * by_squares, slopes * by_sum])
            by_pair = (
                interior_pullback(by_totals)[..., own] if self.interior else np.zeros(pair.shape)
            )
            for axis, edge_pullback in pullbacks:
                by_pair += edge_pullback(by_totals[:, :, axis])
            # The alternating flip is an antisymmetric map.
            return np.asarray(by_pair[:, 0] - highpass(by_pair[:, 1]))

        return variances, pullback
