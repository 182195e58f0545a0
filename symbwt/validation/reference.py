"""The definitions, written a second time, plainly and slowly, for the checks to compare with.

Nothing here comes from a derivation or calls the package's numerical code. Arrays hold floats or
mpmath numbers alike.
"""

from typing import Any

import numpy as np
import pywt
from mpmath import mp
from numpy.typing import NDArray

from symbwt.banks.conventions import Matching

Numbers = NDArray[Any]

DIGITS = 50


def precise(values: Any) -> Any:
    """The same doubles as mpmath numbers."""
    return np.frompyfunc(mp.mpf, 1, 1)(values)


def lowpass(angles: Any, dtype: type = object) -> Numbers:
    """The first row of R(θ_K) Λ(z) … Λ(z) R(θ₁), worked out by mpmath."""
    free = [mp.mpf(angle) for angle in angles]
    # Entry [i, n, j] is the coefficient of z^-n in row i and column j.
    polyphase = np.zeros((2, len(free) + 1, 2), dtype=object)
    polyphase[:, 0] = [[1, 0], [0, 1]]
    for angle in [*free, mp.pi / 4 - sum(free)]:
        cosine, sine = mp.cos(angle), mp.sin(angle)
        upper, lower = polyphase
        delayed = np.roll(lower * cosine - upper * sine, 1, axis=0)
        polyphase = np.array([upper * cosine + lower * sine, delayed])
    return np.array(polyphase[0].ravel(), dtype=dtype)


def highpass(taps: Numbers) -> Numbers:
    return np.array([(-1) ** k * tap for k, tap in enumerate(taps[::-1])])


def band_filters(taps: Numbers, size: int) -> list[Numbers]:
    """Each band of the full tree as one filter, by the noble identities."""
    bands, spacing = [np.ones(1, dtype=taps.dtype)], 1
    while spacing < size:
        spread = np.zeros((2, spacing * (len(taps) - 1) + 1), dtype=taps.dtype)
        spread[:, ::spacing] = taps, highpass(taps)
        bands = [np.convolve(band, stage) for band in bands for stage in spread]
        spacing *= 2
    return bands


def matrix(taps: Numbers, size: int) -> Numbers:
    """The BWT matrix: each band's filter, reversed and folded to one period."""
    return np.array(
        [[band[-j % size :: size].sum() for j in range(size)] for band in band_filters(taps, size)]
    )


def matched(unmatched: Numbers, matching: Matching) -> Numbers:
    return np.array(
        [
            [sign * unmatched[row - 1, column - 1] for column in matching.columns]
            for row, sign in zip(matching.rows, matching.signs, strict=True)
        ]
    )


def error(target: Numbers, angles: Any, matching: Matching) -> Any:
    return ((matched(matrix(lowpass(angles), len(target)), matching) - target) ** 2).sum()


def gain(variances: Any) -> Any:
    """The arithmetic over the geometric mean."""
    return mp.fsum(variances) / len(variances) / mp.root(mp.fprod(variances), len(variances))


def ar1_covariance(rho: Any, size: int) -> Numbers:
    powers = np.array([rho**lag for lag in range(size)])
    return np.asarray(powers[np.abs(np.subtract.outer(range(size), range(size)))])


def ar1_gain(rho: Any, taps: Numbers, size: int) -> Any:
    """The subband gain of an endless AR(1) signal."""
    bands = band_filters(taps, size)
    covariance = ar1_covariance(rho, len(bands[0]))
    return gain([band @ covariance @ band for band in bands])


def klt(moments: Numbers) -> Numbers:
    rows = np.linalg.eigh(moments)[1].T[::-1]
    return np.asarray(rows * np.sign(rows[:, :1]))


def wavelet(taps: Numbers) -> Any:
    """The bank for PyWavelets, with `taps` as its analysis low-pass filter."""
    return pywt.Wavelet("reference", [taps, highpass(taps), taps[::-1], highpass(taps)[::-1]])


def packet_bands(lines: Numbers, taps: Numbers, size: int, mode: str) -> list[Numbers]:
    """The bands of PyWavelets' own packet tree, along the last axis."""
    levels = size.bit_length() - 1
    tree = pywt.WaveletPacket(lines, wavelet(taps), mode, maxlevel=levels)
    return [node.data for node in tree.get_level(levels, "natural")]
