"""How much noise each band of a tree holds, from a recording of the noise or from the noisy signal.

A median magnitude ignores the few large coefficients of a sparse signal, so it measures the noise
(Donoho and Johnstone). Where a signal fills a band, it measures that too. So the quietest
frequencies are trusted most: white noise is as strong everywhere as there, and coloured noise is
taken to rise from there no faster than pink noise does.
"""

from collections.abc import Iterable
from itertools import compress

import numpy as np
import pywt
from numpy.typing import NDArray

from symbwt.banks.transforms.banded import Samples
from symbwt.banks.transforms.packet import PacketTransform
from symbwt.core.arrays import FloatArray
from symbwt.design.sparse import tuning

# A spectrum needs this many samples.
FEWEST_SAMPLES = 256

# The median magnitude of a standard normal variable.
_MEDIAN = 0.6744897501960817
# The relative standard error of that median, for one sample.
_MEDIAN_ERROR = 1.166
# A shorter constant run may be chance, and less between two runs may be one clean event.
_LEAST_SILENCE, _LEAST_NOISY = 32, 256
# In cycles a sample. Above this an anti-aliasing filter may have cut the noise too.
_PASSBAND = 0.375
# In dB from a peak of 1: a floor below this is no noise.
_ROUNDING = -240
_DECIBELS = 20 / np.log(10)


def silences(signal: Samples) -> NDArray[np.bool_]:
    """Which samples lie in constant stretches, such as padding or dropouts, that hide the noise."""
    is_silent = _run_lengths(signal) >= _LEAST_SILENCE
    # Under a coarse converter faint noise makes such runs too, and leaves them by one step.
    if (step := converter_step(signal)) and np.mean(np.abs(np.diff(signal)) > 1.5 * step) < 0.01:
        is_silent = _run_lengths(signal) >= _LEAST_NOISY
    return is_silent & np.any(~is_silent & (_run_lengths(is_silent) >= _LEAST_NOISY))


def _run_lengths(values: np.ndarray) -> np.ndarray:
    """For each value, how many equal ones in a row it is among."""
    lengths = np.diff(np.flatnonzero(np.r_[True, values[1:] != values[:-1], True]))
    return np.repeat(lengths, lengths)


def converter_step(signal: Samples) -> float:
    """The least change between samples, if changes that small are common enough to be noise."""
    changes = np.abs(np.diff(signal))
    step = changes[changes > 0].min(initial=np.inf)
    is_common = np.count_nonzero((changes > 0) & (changes < 1.5 * step)) * 32 > len(signal)
    return float(step) if is_common else 0.0


def deviation(coefficients: Samples, step: float) -> float:
    """That of the noise in these coefficients, for a converter with this step.

    Noise within a step leaves most samples alike, and the median at or near zero. But it also
    cannot reach beyond a few steps, so it is the root mean square of all that lie within those.
    """
    sizes = np.abs(coefficients)
    estimate = float(np.median(sizes)) / _MEDIAN
    return estimate if estimate >= step else float(np.sqrt(np.mean(sizes[sizes < 3 * step] ** 2)))


def white_level(bands: Iterable[Samples], step: float = 0.0) -> float:
    """The deviation of white noise, from the quietest bands.

    The quietest of many is too quiet by chance, so all that cannot be told from it are pooled.
    """
    bands = [band for band in bands if band.size]
    levels = np.array([deviation(band, step) for band in bands])
    margins = np.exp(2.5 * _MEDIAN_ERROR / np.sqrt([band.size for band in bands]))
    is_quiet = levels / margins <= np.min(levels * margins)
    return deviation(np.concatenate([*compress(bands, is_quiet)]), step)


class Floor:
    """What lies under a signal's events, as a deviation in each quarter of each octave.

    It has a tree of its own, since a fitted one may leave half of the spectrum in one band.
    """

    def __init__(self, signal: FloatArray, step: float) -> None:
        low = signal - np.linspace(signal[0], signal[-1], len(signal))  # no jump at the wrap
        top, bands = 0.5, []
        while len(low) >= FEWEST_SAMPLES:
            low, high = pywt.dwt(low, "sym12", "periodization")
            # A high band is mirrored in frequency, so these run from the top down.
            quarters = pywt.WaveletPacket(high, "sym12", "periodization", 2).get_level(2, "freq")
            for at, node in enumerate(quarters):
                bands.append((top * (1 - (at + 0.5) / 8), top / 4, deviation(node.data, step)))
            top /= 2
        bands.append((top / 2, 2 * top, deviation(low, step)))
        self._centres, self._shares, levels = np.array(bands[::-1]).T
        self._logs = np.log(np.maximum(levels, 1e-30))
        # In dB: the standard error of the widest bands' levels.
        self._error = _DECIBELS * _MEDIAN_ERROR / np.sqrt(len(signal) / 8)

    def _quantile(self, logs: FloatArray, share: float) -> float:
        """In dB: the level that this share of the spectrum lies below."""
        order = np.argsort(logs)
        return float(_DECIBELS * np.interp(share, self._shares[order].cumsum(), logs[order]))

    def _spread(self, logs: FloatArray) -> float:
        return self._quantile(logs, 5 / 8) - self._quantile(logs, 1 / 4)

    def shortfall(self, level: float | None) -> float:
        """By how many dB the quietest quarter lies below this level, or else below the rest.

        It is 0 where white noise explains that, and where the signal has no noise at all.
        """
        logs, allowed = self._logs, max(tuning.FLATNESS, 3 * self._error)
        if (quietest := self._quantile(logs, 1 / 4)) < _ROUNDING:
            return 0.0
        if level is not None:  # which is seldom exact, and so is allowed twice as much
            gap = float(_DECIBELS * np.log(level)) - quietest
            return gap if gap > 2 * allowed else 0.0
        # Noise mostly falls or rises throughout. A hump is more often the signal's own resonance.
        falling, rising = np.minimum.accumulate(logs), np.minimum.accumulate(logs[::-1])[::-1]
        tilt, gap = max(self._spread(falling), self._spread(rising)), self._spread(logs)
        return gap if tilt > allowed or gap > 3 * allowed else 0.0

    def band_levels(self, tree: PacketTransform) -> dict[str, float]:
        """Those of the highest spectrum under the floor that is nowhere too steep for noise."""
        places = np.log(self._centres)
        reach = self._logs + tuning.STEEPEST / 2 * np.abs(places[:, None] - places)
        logs = np.minimum(reach[:, self._centres < _PASSBAND].min(axis=1), self._logs)
        return _band_levels(tree, self._centres, np.exp(2 * logs))


def recorded_levels(tree: PacketTransform, noise: FloatArray) -> dict[str, float]:
    """The deviation in each band, by Welch's spectrum of a recording of the noise alone."""
    from scipy.signal import welch

    window = min(max(4 << tree.depth, FEWEST_SAMPLES), len(noise) // 4)
    frequencies, power = welch(
        noise - noise.mean(), nperseg=window, detrend=False, return_onesided=False
    )
    return _band_levels(tree, frequencies[: window // 2], power[: window // 2])


def _band_levels(tree: PacketTransform, at: FloatArray, power: FloatArray) -> dict[str, float]:
    """A band's variance is the mean of the noise's power, weighted by the band's response."""
    fine = np.interp(tree.frequencies, at, power)
    return {path: float(np.sqrt(share @ fine / share.sum())) for path, share in tree.responses()}
