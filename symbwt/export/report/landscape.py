"""The error and the gain over the lattice angles, on a fine grid, from few evaluations.

Each tap has degree one in each doubled angle. After L stages the matrix therefore has degree L and
a band variance degree 2L, so 4L + 1 samples along an angle give them exactly everywhere.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from symbwt.banks.bwt import bwt_matrices
from symbwt.banks.gain import log_gain
from symbwt.banks.lattice import lattice_filter, wrap
from symbwt.core.arrays import FloatArray
from symbwt.data.statistics.surface import GainSurface
from symbwt.design.result import Design
from symbwt.optimise.local import minimise

# Points along an angle, by the number of angles that vary together.
_FINE = {1: 721, 2: 121, 3: 61}
# In units of `GainSurface.cost`: a few seconds.
_BUDGET = 4e11
_BATCH = 256
_MOST_ASCENTS = 64

# A range of values that is no wider is only rounding.
FLAT = 1e-6


@dataclass(frozen=True, eq=False)
class Landscape:
    """Values at `grid`, which spans one period. The gain is in dB, and None without data.

    If `is_whole`, they have an axis for each angle. Otherwise row j holds the values as angle j
    alone moves away from the design's by `grid`.
    """

    is_whole: bool
    grid: FloatArray
    error: FloatArray
    gain: FloatArray | None


def landscape(design: Design, surface: GainSurface | None) -> Landscape:
    count, samples = len(design.angles), 4 * (design.size.bit_length() - 1) + 1
    nodes = np.pi * np.arange(samples) / samples
    if count in _FINE and (count == 1 or not surface or surface.cost * samples**count < _BUDGET):
        grid = np.linspace(0, np.pi, _FINE[count])
        angles = np.stack(np.meshgrid(*[nodes] * count, indexing="ij"), axis=-1)
        return Landscape(True, grid, *_values(design, surface, angles, grid, range(count)))
    grid = np.linspace(-np.pi / 2, np.pi / 2, _FINE[1])
    angles = design.angles + np.eye(count)[:, None] * nodes[:, None]
    return Landscape(False, grid, *_values(design, surface, angles, grid, [1]))


def gain_maxima(surface: GainSurface, grid: FloatArray, gain: FloatArray) -> FloatArray:
    """The angles of the maxima that are reached by ascent from the peaks of a whole landscape."""
    from scipy.ndimage import maximum_filter

    period = gain[(slice(-1),) * gain.ndim]
    if np.ptp(period) < FLAT:
        return np.zeros((0, gain.ndim))
    peaks = np.argwhere(period == maximum_filter(period, 3, mode="wrap"))
    highest = peaks[np.argsort(-period[tuple(peaks.T)], kind="stable")[:_MOST_ASCENTS]]

    def descent(angles: FloatArray) -> tuple[FloatArray, FloatArray]:
        values, slopes = surface(angles)
        return -values, -slopes

    # The grid holds lines of symmetry, on which an ascent could stop at a saddle.
    maxima = wrap(minimise(descent, grid[highest] + grid[1] / 3, slope=1e-7)[0])
    return np.asarray(maxima[np.unique(maxima.round(3), axis=0, return_index=True)[1]])


def _values(
    design: Design,
    surface: GainSurface | None,
    angles: FloatArray,
    grid: FloatArray,
    axes: Sequence[int],
) -> tuple[FloatArray, FloatArray | None]:
    def sampled(function: Callable[[FloatArray], FloatArray]) -> FloatArray:
        filters = lattice_filter(angles).reshape(-1, design.taps)
        batches = (filters[first : first + _BATCH] for first in range(0, len(filters), _BATCH))
        values = np.concatenate([function(batch) for batch in batches])
        values = values.reshape(*angles.shape[:-1], *values.shape[1:])
        for axis in axes:
            weights = _interpolation(values.shape[axis], grid)
            values = np.moveaxis(np.tensordot(weights, values, (1, axis)), 0, axis)
        return values

    def errors(filters: FloatArray) -> FloatArray:
        matrices = design.matching.apply(bwt_matrices(filters, design.size))
        return np.asarray(((matrices - design.target) ** 2).sum(axis=(-2, -1)))

    if surface is None:
        return sampled(errors), None
    logs = [log_gain(slab, surface.tree.rates)[0] for slab in sampled(surface.variances)]
    return sampled(errors), 10 / np.log(10) * np.array(logs)


def _interpolation(samples: int, grid: FloatArray) -> FloatArray:
    """The weights, (grid, samples), that carry an odd number of even samples of a period π."""
    offsets = 2 * grid[:, None] - 2 * np.pi * np.arange(samples) / samples
    frequencies = np.arange(samples) - samples // 2
    return np.asarray(np.cos(offsets[..., None] * frequencies).mean(axis=-1))
