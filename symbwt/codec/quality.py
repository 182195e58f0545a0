"""PSNR, and the Bjøntegaard difference between two rate–distortion curves."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symbwt.core.errors import SymbwtError

_SAMPLES_AT_ONCE = 1 << 16


def psnr(original: NDArray[Any], decoded: NDArray[Any], peak: float | None = None) -> float:
    """Peak signal-to-noise ratio in dB over all samples; infinite for equal arrays.

    `peak` defaults to the largest value of the original's integer dtype.

    >>> round(psnr(np.array([10, 20], np.uint8), np.array([11, 19], np.uint8)), 2)
    48.13
    """
    if peak is None:
        peak = np.iinfo(original.dtype).max
    rows = max(1, _SAMPLES_AT_ONCE * len(original) // original.size)
    squared_error = 0.0
    for top in range(0, len(original), rows):
        error = np.subtract(original[top : top + rows], decoded[top : top + rows], dtype=float)
        squared_error += float(np.vdot(error, error))
    return 10 * math.log10(peak**2 * original.size / squared_error) if squared_error else math.inf


def bd_rate(reference: ArrayLike, curve: ArrayLike) -> float:
    """The percentage of extra bits that `curve` needs for the PSNR of `reference`.

    Each is a list of (rate, PSNR) points. The logarithm of the rate is interpolated with
    monotone cubics and averaged over the range of PSNR that both cover.

    >>> round(bd_rate([(1, 30), (2, 35), (4, 41)], [(0.9, 30), (1.8, 35), (3.6, 41)]), 6)
    -10.0
    """
    from scipy.interpolate import PchipInterpolator

    log_rates = []
    for points in (reference, curve):
        rates, qualities = np.asarray(points, dtype=float).T
        qualities, first = np.unique(qualities, return_index=True)
        finite = np.isfinite(qualities)
        if finite.sum() < 2:
            raise SymbwtError("a BD-rate needs two points of different, finite PSNR on each curve")
        log_rates.append(PchipInterpolator(qualities[finite], np.log(rates[first][finite])))
    low, high = max(f.x[0] for f in log_rates), min(f.x[-1] for f in log_rates)
    if low >= high:
        raise SymbwtError("the two curves share no range of PSNR, so they have no BD-rate")
    before, after = (f.integrate(low, high) / (high - low) for f in log_rates)
    return 100 * math.expm1(after - before)
