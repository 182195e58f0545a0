"""Wavelet coding with the CDF 9/7 lifting steps, with and without coefficient correction.

Correction predicts each detail coefficient from the decoded low-pass picture of its level, so
that only the remainder is quantised. The prediction filters travel in the stream.
"""

from collections.abc import Callable
from itertools import cycle
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from symbwt.codec.quantiser import dequantise, quantise
from symbwt.compare.classical import ranged
from symbwt.compare.classical.bits import Reader, Writer
from symbwt.compare.classical.pictures import MID_GREY, Pixels, Shape, to_pixels
from symbwt.core.arrays import FloatArray
from symbwt.design.lifting.factor import lifting_scheme

_SCHEME = lifting_scheme("9/7")
_PYWT_ORDER = ((0, 0), (1, 0), (0, 1), (1, 1))
LEVELS = 4
DETAILS = ((0, 1), (1, 0), (1, 1))  # the row and column parities of a level's three detail bands

WINDOW = 5  # the side of the correction filter
WEIGHT_STEP = 1 / 128
_UPDATES, _BATCH, _MOST_BATCHES = 400, 256, 64  # of the sign-LMS fit


def analyse(picture: NDArray[Any]) -> FloatArray:
    """One level, interleaved: even rows and columns are low-pass, odd ones high-pass."""
    low, details = _SCHEME.transform(picture, 1, boundary="symmetric")
    level = np.empty(picture.shape)
    for (row, column), band in zip(_PYWT_ORDER, (low, *details), strict=True):
        level[row::2, column::2] = band
    return level


def synthesise(level: FloatArray) -> FloatArray:
    """The inverse of `analyse`."""
    low, *details = (level[row::2, column::2] for row, column in _PYWT_ORDER)
    return _SCHEME.inverse([low, details], boundary="symmetric")


def split_bands(pixels: Pixels) -> list[FloatArray]:
    """The last low-pass band, then the detail bands from the coarsest level to the finest."""
    low = pixels.astype(np.float64) - MID_GREY
    details: list[FloatArray] = []
    for _ in range(LEVELS):
        level = analyse(low)
        details[:0] = [level[row::2, column::2] for row, column in DETAILS]
        low = level[::2, ::2]
    return [low, *details]


def neighbourhoods(low: FloatArray, shape: Shape) -> FloatArray:
    """A view of the low-pass window round each coefficient of a detail band of this shape."""
    windows = sliding_window_view(np.pad(low, WINDOW // 2, mode="reflect"), (WINDOW, WINDOW))
    return windows[: shape[0], : shape[1]]


def fit_correction(windows: FloatArray, band: FloatArray) -> FloatArray:
    """Sign-LMS: step the filter along the inputs, by the sign of the error, in shrinking steps.

    The inputs are each window less its centre, so brightness predicts nothing.
    """
    weights = np.zeros(WINDOW**2)
    if not band.size:
        return weights
    places = np.random.default_rng(0).permutation(band.size)[: _MOST_BATCHES * _BATCH]
    drawn = np.unravel_index(places, band.shape)
    inputs, targets = windows[drawn].reshape(len(places), -1), band[drawn]
    inputs -= inputs[:, [WINDOW**2 // 2]]
    power = np.mean(inputs**2)
    if power > 1e-6:
        first_step = 0.5 * np.mean(np.abs(targets)) / (power * min(_BATCH, band.size))
        steps = first_step * np.linspace(1, 0, min(_UPDATES, band.size), endpoint=False) ** 2
        for step, start in zip(steps, cycle(range(0, len(places), _BATCH))):
            batch, target = inputs[start : start + _BATCH], targets[start : start + _BATCH]
            weights += step * (np.sign(target - batch @ weights) @ batch)
    return weights


def predict(windows: FloatArray, weights: NDArray[Any]) -> FloatArray:
    """The detail band that a filter expects."""
    expected: FloatArray = np.einsum("ijkl,kl->ij", windows, weights.reshape(WINDOW, WINDOW))
    expected -= weights.sum() * windows[..., WINDOW // 2, WINDOW // 2]
    return expected


def encode(pixels: Pixels, step: float, correction: bool = False) -> bytes:
    """The step, the range-coded bands, and the correction filters if any."""
    writer, indices, filters = Writer(), [], []
    step = float(writer.array(step, "<f4"))
    bands = iter(split_bands(pixels))

    def settle(shape: Shape, low: FloatArray | None) -> FloatArray:
        band, expected = next(bands), np.zeros(shape)
        if correction and low is not None:
            windows = neighbourhoods(low, shape)
            filters.append(np.rint(fit_correction(windows, band) / WEIGHT_STEP).astype(np.int64))
            expected = predict(windows, filters[-1] * WEIGHT_STEP)
        indices.append(quantise(band - expected, step))
        return expected + dequantise(indices[-1], step)

    rebuild(pixels.shape, settle)
    writer.blob(ranged.pack(indices))
    if correction:
        writer.blob(ranged.pack([np.array(filters)]))
    return bytes(writer)


def decode(stream: bytes, shape: Shape, correction: bool = False) -> Pixels:
    reader = Reader(stream)
    step = float(reader.array((), "<f4"))
    indices = ranged.Unpacker(reader.blob())
    if correction:
        weights = ranged.Unpacker(reader.blob()).array((LEVELS * len(DETAILS), WINDOW**2))
        filters = iter(weights * WEIGHT_STEP)

    def settle(shape: Shape, low: FloatArray | None) -> FloatArray:
        band = dequantise(indices.array(shape), step)
        if correction and low is not None:
            band += predict(neighbourhoods(low, shape), next(filters))
        return band

    return to_pixels(rebuild(shape, settle) + MID_GREY)


def rebuild(shape: Shape, settle: Callable[[Shape, FloatArray | None], FloatArray]) -> FloatArray:
    """Synthesise from coarse to fine, in the order of `split_bands`.

    `settle` gets a band's shape and the low-pass picture so far, and gives the decoded band.
    """
    shapes = [tuple(-(-side // 2**level) for side in shape) for level in range(LEVELS + 1)]
    low = settle(shapes.pop(), None)
    for level_shape in reversed(shapes):
        level = np.empty(level_shape)
        level[::2, ::2] = low
        for row, column in DETAILS:
            band = level[row::2, column::2]
            band[:] = settle(band.shape, low)
        low = synthesise(level)
    return low
