"""Taking white noise out of the bands of an orthogonal transform."""

from collections.abc import Iterable
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from symbwt.banks.transforms.banded import Samples

# The median magnitude of a standard normal variable.
_MEDIAN = 0.6744897501960817
# Two and a half times the relative standard error of that median, for one sample.
_SPREAD = 2.9
# In variances of the noise: the squared magnitude over which "small" gives way to "large".
_WIDTH = 12
# A shorter constant run may be chance, and less between two runs may be one clean event.
_LEAST_SILENCE, _LEAST_NOISY = 32, 256


def silences(signal: Samples) -> NDArray[np.bool_]:
    """Which samples lie in constant stretches, such as padding or dropouts, that hide the noise."""
    is_silent = _run_lengths(signal) >= _LEAST_SILENCE
    return is_silent & np.any(~is_silent & (_run_lengths(is_silent) >= _LEAST_NOISY))


def _run_lengths(values: np.ndarray) -> np.ndarray:
    """For each value, how many equal ones in a row it is among."""
    lengths = np.diff(np.flatnonzero(np.r_[True, values[1:] != values[:-1], True]))
    return np.repeat(lengths, lengths)


def noise_level(bands: Iterable[Samples]) -> float:
    """The standard deviation of the noise, from the median magnitude in the quietest bands.

    The noise is as strong in every band, and a signal only adds to it. The quietest of many is too
    quiet by chance, so all the bands that cannot be told from it are pooled.
    """
    magnitudes = [np.abs(band) for band in bands if band.size]
    medians = np.array([np.median(band) for band in magnitudes])
    margins = np.exp(_SPREAD / np.sqrt([band.size for band in magnitudes]))
    is_quiet = medians / margins <= np.min(medians * margins)
    return float(np.median(np.concatenate([*compress(magnitudes, is_quiet)]))) / _MEDIAN


def shrunk(band: Samples, noise: float) -> Samples:
    """The band with one gain for its small coefficients and another for its large ones.

    The two gains minimise Stein's unbiased estimate of the squared error, which is quadratic in
    them.
    """
    if noise == 0 or not band.size:
        return band
    with np.errstate(over="ignore"):
        values = np.clip(band / noise, -1e100, 1e100)
    squares = values**2
    small = np.exp(-squares / _WIDTH)
    parts = values * np.array([small, 1 - small])
    slope = np.sum(small * (1 - 2 * squares / _WIDTH))
    gram, wanted = parts @ parts.T, parts @ values - [slope, band.size - slope]
    # The least of a convex quadratic on the unit square is inside it or on an edge.
    gram += 1e-9 * np.diag(1 + gram.diagonal())
    trials = [np.linalg.solve(gram, wanted)]
    for edge in (0, 1):
        free = (wanted - edge * gram[0, 1]) / gram.diagonal()
        trials += [np.array([edge, free[1]]), np.array([free[0], edge])]
    best = np.array([0, 1])  # risks are measured from here, so that large terms cancel exactly
    pull = wanted - gram @ best
    steps = np.clip(trials, 0, 1) - best
    for_small, for_large = best + min(steps, key=lambda step: step @ (gram @ step - 2 * pull))
    return np.asarray(band * (for_small * small + for_large * (1 - small)))
