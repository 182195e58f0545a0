"""Filters of any number of bands, made without the package."""

import mpmath
import numpy as np


def regular_lowpass(bands, moments):
    """The shortest with these moments (Steffen and others, 1993); for two bands, Daubechies'."""
    with mpmath.workdps(30 + 2 * moments):
        sines = [mpmath.sin(mpmath.pi * m / bands) ** 2 for m in range(1, bands)]
        series = np.array([mpmath.mpf(1)])
        for sine in sines * moments:
            series = np.convolve(series, [sine**-k for k in range(moments)])[:moments]
        taps = np.array([mpmath.mpf(1)])
        for _ in range(moments):
            taps = np.convolve(taps, [1] * bands)
        for root in mpmath.polyroots(list(series[::-1]), maxsteps=500, extraprec=200):
            zero = 1 - 2 * root + mpmath.sqrt((1 - 2 * root) ** 2 - 1)
            taps = np.convolve(taps, [1, -min(zero, 1 / zero, key=abs)])
        return np.array([float(mpmath.re(tap / sum(taps))) for tap in taps]) * bands**0.5


def lapped_bank(bands):
    """Malvar's modulated lapped transform, of twice as many taps as bands."""
    n, k = np.arange(2 * bands) + 0.5, np.arange(bands)[:, None] + 0.5
    window = np.sqrt(2 / bands) * np.sin(np.pi * n / (2 * bands))
    filters = window * np.cos(np.pi / bands * k * (n + bands / 2))
    return filters * np.sign(filters[0].sum())


def random_lowpass(bands, stages, seed):
    """A product of random stages of degree one. Its outer taps shrink fast with their number."""
    random, blocks = np.random.default_rng(seed), np.full((1, bands), bands**-0.5)
    for v in random.normal(size=(stages, bands)):
        moved = np.outer(blocks @ v, v) / (v @ v)
        blocks = np.pad(blocks - moved, [(0, 1), (0, 0)]) + np.pad(moved, [(1, 0), (0, 0)])
    return blocks.ravel()


def circulant(filters, step, length):
    """Every filter at every shift by `step`, wrapped round, as rows."""
    padded = np.pad(filters, [(0, 0), (0, length - filters.shape[1])])
    return np.vstack([np.roll(padded, shift, 1) for shift in range(0, length, step)])
