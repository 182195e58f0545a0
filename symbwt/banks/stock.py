"""Stock wavelets and the DCT, which designs are compared with."""

import numpy as np
import pywt

from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError

# PyWavelets also flags "dmey" as orthogonal, but its table is only an approximation.
_FAMILIES = ("haar", "db", "sym", "coif")


def stock_names(max_taps: int | None = None) -> list[str]:
    """PyWavelets' orthogonal wavelets of at most `max_taps` taps.

    >>> stock_names(6)
    ['haar', 'db1', 'db2', 'db3', 'sym2', 'sym3', 'coif1']
    """
    names = [name for family in _FAMILIES for name in pywt.wavelist(family)]
    return [name for name in names if max_taps is None or pywt.Wavelet(name).dec_len <= max_taps]


def stock_lowpass(name: str) -> FloatArray:
    """A stock wavelet's low-pass taps: PyWavelets' ``rec_lo``, so Daubechies' start large."""
    if name.lower() not in stock_names():
        raise SymbwtError(
            f"{name!r} is not an orthogonal PyWavelets wavelet; use haar, dbN, symN or coifN"
        )
    return np.array(pywt.Wavelet(name.lower()).rec_lo)


def dct_matrix(size: int) -> FloatArray:
    """The orthonormal DCT-II, one basis vector a row."""
    frequency, position = np.ogrid[:size, :size]
    cosines = np.cos(np.pi * frequency * (position + 0.5) / size)
    matrix: FloatArray = cosines / np.linalg.norm(cosines, axis=1, keepdims=True)
    return matrix
