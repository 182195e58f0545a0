"""One periodic two-band stage on many lines at once, with its gradients.

The stage is PyWavelets' "periodization". Each line is cut into overlapping windows, so that the
stage and its gradients are all dense products.
"""

import math
from functools import cache

import numpy as np

from symbwt.banks.lattice import highpass
from symbwt.banks.transforms.banded import Samples
from symbwt.core.arrays import FloatArray, IntArray

# The samples of a line that one window answers for.
_BLOCK = 32


class Split:
    """Stacks of lines (stack, line, sample), each under its own analysis low-pass filter.

    `lowpass` is (stack, tap), or has one row for all. `upstream` is the cost's gradient in the
    bands, as in backpropagation.

    Attributes
    ----------
    bands : ndarray
        Each stack's low band and then its high band, as twice the stacks of half the length.
    """

    def __init__(self, stacks: Samples, lowpass: FloatArray) -> None:
        self._stacks, self._taps = stacks, lowpass.shape[1]
        count, lines, length = stacks.shape
        self._block = block = math.gcd(_BLOCK, length)
        # The rows of the stage, each with a zero tap that fills the rest of a dense block.
        self._rows = np.zeros((len(lowpass), 2, self._taps + 1), stacks.dtype)
        self._rows[:, 0, :-1], self._rows[:, 1, :-1] = lowpass[:, ::-1], highpass(lowpass[:, ::-1])
        self._windows = self._input_windows(block)
        products = self._windows @ self._rows.take(_taps_forward(self._taps, block), axis=2)
        self.bands: Samples = products.reshape(2 * count, lines, length // 2)

    def tap_gradient(self, upstream: Samples) -> FloatArray:
        """The gradient in each stack's filter."""
        count, half = len(self._stacks), self._block // 2
        products = (self._windows.mT @ upstream.reshape(count, 2, -1, half)).reshape(count, 2, -1)
        slopes = products.take(_places(self._taps, half), axis=2).sum(axis=-1, dtype=float)
        # The transpose of the alternating flip is its negative.
        slope: FloatArray = (slopes[:, 0] - highpass(slopes[:, 1]))[:, ::-1]
        return slope

    def input_gradient(self, upstream: Samples) -> Samples:
        """The gradient in the lines."""
        count, lines, _ = self._stacks.shape
        windows = _windows(upstream, self._block // 2, self._taps // 4)
        both = np.moveaxis(windows.reshape(count, 2, *windows.shape[1:]), 1, -2)
        rows = self._rows.reshape(len(self._rows), -1)
        matrices = rows.take(_taps_backward(self._taps, self._block), axis=1)
        products: Samples = both.reshape(count, -1, matrices.shape[1]) @ matrices
        return products.reshape(count, lines, -1)

    def tap_curvature(self, upstream: Samples) -> FloatArray:
        """A stand-in for each filter's Hessian: the Gram matrix of the terms of `tap_gradient`."""
        windows = self._input_windows(2)[:, 0].astype(float)
        upstreams = upstream.reshape(len(windows), 2, -1, 1)
        low, high = (
            terms.mT @ terms for terms in (windows * upstreams[:, band] for band in (0, 1))
        )
        curvature: FloatArray = (low + highpass(highpass(high).mT))[:, ::-1, ::-1]
        return curvature

    def _input_windows(self, step: int) -> Samples:
        windows = np.ascontiguousarray(_windows(self._stacks, step, self._taps // 2 - 1))
        return windows.reshape(len(windows), 1, -1, windows.shape[-1])


def _windows(stacks: Samples, step: int, reach: int) -> Samples:
    """A view (stack, line, window, sample) of every `step` samples, with `reach` on either side."""
    length = stacks.shape[-1]
    before, after = (
        stacks.take(np.arange(start, start + reach), axis=-1, mode="wrap") for start in (-reach, 0)
    )
    wrapped = np.empty((*stacks.shape[:2], length + 2 * reach), stacks.dtype)
    np.concatenate([before, stacks, after], axis=-1, out=wrapped)
    shape = (*stacks.shape[:2], length // step, step + 2 * reach)
    strides = (*wrapped.strides[:2], step * wrapped.itemsize, wrapped.itemsize)
    return np.ndarray(shape, wrapped.dtype, wrapped, 0, strides)


def _or_zero_tap(positions: IntArray, taps: int) -> IntArray:
    return np.where((positions >= 0) & (positions < taps), positions, taps)


@cache
def _taps_forward(taps: int, block: int) -> IntArray:
    """The tap that joins each sample of a window to each of its coefficients."""
    return _or_zero_tap(np.arange(block + taps - 2)[:, None] - np.arange(0, block, 2), taps)


@cache
def _taps_backward(taps: int, block: int) -> IntArray:
    """The tap that joins each coefficient of a low and a high window to each of their samples."""
    reach = taps // 4
    starts = 2 * np.arange(-reach, block // 2 + reach) - (taps // 2 - 1)
    low = _or_zero_tap(np.arange(block) - starts[:, None], taps)
    return np.vstack([low, low + taps + 1])


@cache
def _places(taps: int, coefficients: int) -> IntArray:
    """Where each tap stands in the flattened `_taps_forward`."""
    columns = np.arange(coefficients)
    return (np.arange(taps)[:, None] + 2 * columns) * coefficients + columns
