"""From pixels to subbands in floating point, and back in exact arithmetic.

The way back decides the decoded pixels, so it must not depend on the machine. Samples are whole
numbers below 2^27 and matrix entries multiples of 2^-22: every sum of products fits in float64
without rounding, in whatever order BLAS takes it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.banks.transforms.banded import BandedMatrix
from symbwt.banks.transforms.level import merge_level, split_level
from symbwt.banks.transforms.stages import OrthogonalStages, stretch
from symbwt.codec.layout import LEVELS, Shape, halved
from symbwt.core.arrays import FloatArray

MATRIX_BITS = 22
_SAMPLE_BITS = 20  # the full range of a pixel, at either depth
_SAMPLE_LIMIT = 2.0**27 - 1
_PIXELS_AT_ONCE = 1 << 15
_LEAST_GAIN = 1 / 16

# The three-point DCT. It is orthogonal, so one step suits all channels.
_OPPONENTS = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])
_COLOURS = {1: np.ones((1, 1)), 3: np.rint(_OPPONENTS * 2**MATRIX_BITS) / 2**MATRIX_BITS}


@dataclass(frozen=True)
class Pyramid:
    """One channel's coarsest low band, and its detail bands (3, rows, columns), finest first."""

    base: NDArray[Any]
    details: list[NDArray[Any]]


class Transform:
    """The colour and subband transforms for one bank, image shape and bit depth."""

    def __init__(self, lowpass: FloatArray, shape: Shape, depth: int) -> None:
        self.shape = shape
        self.unit = 2.0 ** (_SAMPLE_BITS - depth)  # one grey level, in fixed point
        self._depth = depth
        stages = OrthogonalStages(lowpass[::-1], MATRIX_BITS)
        self._axes = [list(stages.cascade(length, LEVELS)) for length in shape]

    def _stages(self, level: int) -> list[BandedMatrix]:
        """The matrices for the columns and the rows; level 0 is the finest."""
        return [axis[level][0] for axis in self._axes]

    def analyse(self, pixels: NDArray[Any]) -> list[Pyramid]:
        """The float32 pyramid of each channel of (height, width, 1 or 3) pixels."""
        return [self._split(plane) for plane in opponent_planes(pixels)]

    def _split(self, low: NDArray[Any]) -> Pyramid:
        details = []
        for level in range(LEVELS):
            bands = np.zeros((4, *halved(low.shape)), np.float32)
            split_level(self._stages(level), low, list(bands))
            low = bands[0]
            details.append(bands[1:])
        return Pyramid(low, details)

    def merge(self, low: FloatArray, details: FloatArray, level: int) -> FloatArray:
        """Undo one level, in fixed point."""
        merged = np.empty(halved(self.shape, level))
        merge_level(self._stages(level), [low, *details], merged, _to_fixed)
        return merged

    def to_pixels(self, planes: list[FloatArray], reduce: int) -> NDArray[Any]:
        """Pixels (height, width, channels) from the low bands that are `reduce` levels down."""
        if reduce:
            # A flat image is not flat at the ends of a low band, so divide by what it is there.
            gains = (
                stretch(axis[reduce - 1][1], length)
                for axis, length in zip(self._axes, planes[0].shape, strict=True)
            )
            rows, columns = (np.where(np.abs(gain) < _LEAST_GAIN, 1, gain) for gain in gains)
            planes = [plane / (2**reduce * (rows[:, None] * columns)) for plane in planes]
        inverse = _COLOURS[len(planes)] / self.unit
        pixels = np.empty((planes[0].size, len(planes)), f"u{self._depth // 8}")
        for start in range(0, len(pixels), _PIXELS_AT_ONCE):
            run = slice(start, start + _PIXELS_AT_ONCE)
            parts = [plane.ravel()[run] for plane in planes]
            if len(parts) == 1:
                samples = parts[0][:, None] * inverse
            else:
                samples = _to_fixed(np.array(parts)).T @ inverse
            np.rint(samples, out=samples)
            samples += 2 ** (self._depth - 1)
            pixels[run] = samples.clip(0, 2**self._depth - 1, out=samples)
        return pixels.reshape(*planes[0].shape, -1)


def opponent_planes(pixels: NDArray[Any]) -> Iterator[NDArray[np.float32]]:
    """Each channel after the colour transform, with mid-grey at zero."""
    middle = np.float32(2 ** (8 * pixels.itemsize - 1))
    for weights in _COLOURS[pixels.shape[2]].astype(np.float32):
        plane = (pixels[..., 0] - middle) * weights[0]
        for channel in range(1, len(weights)):
            plane += (pixels[..., channel] - middle) * weights[channel]
        yield np.ascontiguousarray(plane)


def _to_fixed(samples: NDArray[Any]) -> FloatArray:
    """Round and limit in place."""
    np.rint(samples, out=samples).clip(-_SAMPLE_LIMIT, _SAMPLE_LIMIT, out=samples)
    return samples
