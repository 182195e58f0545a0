"""The coding gain: the arithmetic mean of the band variances over their geometric mean."""

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.generated import gain_rule

# A band is credited with at least this share of the mean variance, so that no gain is infinite.
VARIANCE_FLOOR = 1e-12
FLOOR_WARNING = (
    "a band has no variance (as in an image enlarged by repeating pixels), so the true gain is "
    f"unbounded; the figure given credits such a band with {VARIANCE_FLOOR:g} of the mean variance"
)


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
