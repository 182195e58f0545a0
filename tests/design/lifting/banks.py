"""Schemes that several tests use, and PyWavelets' transform to hold them to."""

import warnings
from functools import cache

import numpy as np
import pywt

from symbwt.design.lifting.factor import lifting_scheme

scheme = cache(lifting_scheme)

STOCK = [name for name in pywt.wavelist(kind="discrete") if name != "dmey"]


def wavedec(x, wavelet, levels):
    decompose = pywt.wavedec if np.ndim(x) == 1 else pywt.wavedec2
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return decompose(x, wavelet, "periodization", levels)


def arrays(bands):
    return [part for band in bands for part in (band if isinstance(band, tuple) else [band])]


def gap(found, expected):
    """The largest difference between two lists of bands, which must agree in shape."""
    pairs = list(zip(arrays(found), arrays(expected), strict=True))
    assert [first.shape for first, _ in pairs] == [second.shape for _, second in pairs]
    return max(np.abs(first - second).max(initial=0) for first, second in pairs)


def interleaved(bands):
    """The bands where an in-place transform leaves them."""
    low = bands[0]
    for detail in bands[1:]:
        if low.ndim == 1:
            whole = np.empty(len(low) + len(detail), low.dtype)
            whole[0::2], whole[1::2] = low, detail
        else:
            whole = np.empty(np.add(low.shape, detail[2].shape), low.dtype)
            whole[0::2, 0::2] = low
            whole[1::2, 0::2], whole[0::2, 1::2], whole[1::2, 1::2] = detail
        low = whole
    return low
