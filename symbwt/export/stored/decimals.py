"""How much a table of taps has lost to rounding, as far as its digits tell."""

import numpy as np

from symbwt.core.arrays import FloatArray

# Fewer decimals than this would excuse taps that are nothing like a wavelet's.
_FEWEST_DECIMALS = 3
# More would fail tables in common use, such as PyWavelets' symlets.
_MOST_DECIMALS = 11
# Of a float32: its spacing beside 1, and the decimals that show its rounding.
_SINGLE = 2.0**-23
_SINGLE_DECIMALS = 8


def unit_of(taps: FloatArray, decimals: int | None, is_single: bool, scale: float = 1) -> float:
    """The most that a tap can have lost, once it is multiplied by `scale`."""
    unit = (0 if decimals is None else 10.0**-decimals) + is_single * _SINGLE * np.abs(taps).max()
    return float(min(max(unit * scale, 10.0**-_MOST_DECIMALS), 10.0**-_FEWEST_DECIMALS))


def is_single_precision(taps: FloatArray, decimals: int | None) -> bool:
    """Whether each tap is a float32, to the places shown, and too long to be so by design."""
    if np.abs(taps).max() > 1e30 or not np.any(taps * 2**20 % 1):
        return False
    singles = taps.astype(np.float32)
    if decimals is None or decimals < _SINGLE_DECIMALS:
        return np.array_equal(singles, taps)
    is_rounded = np.abs(singles - taps) <= max(0.51 * 10.0**-decimals, 1e-15)
    is_shortest = taps == [float(str(single)) for single in singles]
    return bool(is_rounded.all() or is_shortest.all())
