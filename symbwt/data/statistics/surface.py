"""The band variances and the gain of some data, as functions of the filter.

A variance pools the coefficients inside the lines with those at each end. Every step hands back its
own chain rule, a pullback, so the gradient in all the angles costs about as much as the value.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from symbwt.banks.gain import log_gain
from symbwt.banks.lattice import highpass, lattice_pullback
from symbwt.banks.tree import Tree
from symbwt.core.arrays import FloatArray
from symbwt.core.rounding import ROUNDOFF, VarianceError
from symbwt.data.statistics.band_sums import InteriorSums
from symbwt.data.statistics.edge_sums import EdgeSums
from symbwt.generated import gain_rule

# Intermediate numbers held at once: enough to spread NumPy's overhead, few enough for the cache.
_BATCH_FOOTPRINT = 1 << 19
# With this many filters a product with the moments is as quick as it gets.
_AMPLE_BATCH = 128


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
        lowpass, to_angles = lattice_pullback(angles)
        for batch in self._batches(lowpass):
            variances, pullback = self._evaluate(batch)
            value, slopes = log_gain(variances, rates)
            values.append(value)
            tap_slopes.append(pullback(slopes))
        return np.concatenate(values), to_angles(np.concatenate(tap_slopes))

    def rounding(self) -> tuple[VarianceError, VarianceError]:
        """Bounds on two errors of `variances`, for the correctly rounded taps of any bank.

        The first is what the stored moments, used exactly, differ by from the data. The second is
        what evaluating them adds.
        """
        counts = self.counts
        direct, root_errors, mean_error = np.zeros((3, 2, *counts.shape))
        if self.interior:
            direct, mean_error = self.interior.rounding().swapaxes(0, 1)
        for axis, edge in self.edges:
            scatter, root_error = edge.rounding().swapaxes(0, 1)
            direct[:, axis] += scatter
            root_errors[:, axis] += root_error**2
        # An error in the interior's mean is, to a variance, the opposite one in all the rest.
        root_errors = np.sqrt(root_errors / counts) + mean_error * np.sqrt(
            1 - self._sizes[0] / counts
        )
        adding = max((edge.operations for _, edge in self.edges), default=0) + len(self._sizes) + 12
        return (
            VarianceError(direct[0] / counts, root_errors[0]),
            VarianceError(direct[1] / counts, root_errors[1], adding * ROUNDOFF),
        )

    @cached_property
    def counts(self) -> FloatArray:
        """How many coefficients each band has: (axes, bands)."""
        return np.asarray(self._sizes.sum(axis=0))

    @property
    def share_at_ends(self) -> float:
        """The largest share of a band's coefficients that the interior's windows leave out."""
        return float(1 - (self._sizes[0] / self.counts).min())

    @cached_property
    def _sizes(self) -> FloatArray:
        """The `counts` of the interior, then of each edge."""
        axes = len(self.interior.counts) if self.interior else 1 + self.edges[-1][0]
        sizes = np.zeros((1 + len(self.edges), axes, len(self.tree.rates)))
        if self.interior:
            sizes[0] = self.interior.counts
        for part, (axis, edge) in enumerate(self.edges, 1):
            sizes[part, axis] = edge.counts
        return sizes

    @property
    def _parts(self) -> list[InteriorSums | EdgeSums]:
        return [*filter(None, [self.interior]), *(edge for _, edge in self.edges)]

    def _batches(self, lowpass: FloatArray) -> list[FloatArray]:
        # Where the interior's moments overflow the cache anyway, a batch must repay reading them.
        footprint = max(part.footprint for part in self._parts)
        repaying = min(8 * self.tree.span**2 // footprint, _AMPLE_BATCH) * bool(self.interior)
        step = 1 + max(_BATCH_FOOTPRINT // footprint, repaying)
        return [lowpass[first : first + step] for first in range(0, len(lowpass), step)]

    def _evaluate(
        self, lowpass: FloatArray
    ) -> tuple[FloatArray, Callable[[FloatArray], FloatArray]]:
        pair = np.stack([lowpass, highpass(lowpass)], axis=1)
        own = slice(self.padding[0], self.padding[0] + self.tree.taps)
        sizes, counts = self._sizes[:, None], self.counts
        totals = np.zeros((2, len(sizes), len(pair), *counts.shape))
        if self.interior:
            padded = np.zeros((len(pair), 2, own.stop + self.padding[1]))
            padded[..., own] = pair
            totals[:, 0], interior_pullback = self.interior(padded)
        pullbacks = []
        for part, (axis, edge) in enumerate(self.edges, 1):
            totals[:, part, :, axis], edge_pullback = edge(pair)
            pullbacks.append((part, axis, edge_pullback))
        # A variance is the same about any centre, and about the mean nothing in it cancels.
        scatters, means = totals
        deviations = means - (sizes / counts * means).sum(axis=0)
        sums = sizes * deviations
        squares = (scatters + sums * deviations).sum(axis=0)
        variances, by_squares, by_sum = gain_rule.variance(squares, sums.sum(axis=0), counts)

        def pullback(slopes: FloatArray) -> FloatArray:
            by_totals = np.empty(totals.shape)
            by_totals[0] = slopes * by_squares
            by_totals[1] = slopes * (2 * sums * by_squares + sizes * by_sum)
            by_pair = np.zeros(pair.shape)
            if self.interior:
                by_pair += interior_pullback(by_totals[:, 0])[..., own]
            for part, axis, edge_pullback in pullbacks:
                by_pair += edge_pullback(by_totals[:, part, :, axis])
            # The alternating flip is an antisymmetric map.
            return np.asarray(by_pair[:, 0] - highpass(by_pair[:, 1]))

        return variances, pullback
