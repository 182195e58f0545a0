"""The dead-zone quantiser, plain and rate–distortion-aware."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.codec.entropy import Integers
from symbwt.core.arrays import FloatArray

# The squared error, in squared steps, that the encoder accepts to save one bit.
BIT_PRICE = 0.11

# In steps, tuned for the least BD-rate on the images that the context model is trained on.
_LONELY_THRESHOLD = 0.81
_CROWDED_THRESHOLD = 0.5
_ROUNDING = 0.46
_NOISE_FLOOR = 0.45
_HALF_CROWDED = 0.68
# Drawings have thousands of equal coefficients. Tilting the thresholds from the first row to the
# last makes them change index a row at a time as the step moves, so that a target can be met.
_TILT = 0.01


def quantise(
    values: NDArray[np.floating[Any]], step: float, rounding: float = 0.375
) -> NDArray[np.int32]:
    """Indices `sign(x) floor(|x| / step + rounding)`. A rounding below ½ widens the zero bin.

    >>> quantise(np.array([-1.7, 0.6, 0.7]), 1.0)
    array([-2,  0,  1], dtype=int32)
    """
    scaled = values / step
    scaled += np.copysign(rounding, values)
    return scaled.astype(np.int32)


def dequantise(indices: Integers, step: float, shrink: float = 0.0) -> FloatArray:
    """The values `sign(q) (|q| - shrink) step` that indices stand for.

    >>> dequantise(np.array([-2, 0, 1]), 4.0, shrink=0.25)
    array([-7.,  0.,  3.])
    """
    values: FloatArray = (indices - shrink * np.sign(indices)) * float(step)
    return values


def quantise_bands(scaled: NDArray[np.float32]) -> NDArray[np.int32]:
    """Indices for bands (3, rows, columns) that are already divided by the step.

    Taking 1 rather than 0 for a magnitude m saves a squared error of 2m - 1 and costs extra bits,
    so it pays above a threshold that rises with those bits. They are many among zeros, where a 1
    is a surprise and also spoils its neighbours' contexts, and few in a crowd. So the dead zone
    of each coefficient narrows as its eight neighbours grow.
    """
    magnitudes = np.abs(scaled)
    magnitudes += (
        _TILT * (np.arange(scaled.shape[1], dtype=np.float32) / scaled.shape[1] - 0.5)[:, None]
    )
    sizes = np.zeros((3, scaled.shape[1] + 2, scaled.shape[2] + 2), np.float32)
    sizes[:, 1:-1, 1:-1] = (magnitudes - _NOISE_FLOOR).clip(0, 1)
    vertical = sizes[:, :-2] + sizes[:, 2:]
    sideways = sizes[:, 1:-1] + vertical * (1 / 3)  # diagonal neighbours count a third
    crowd = vertical[..., 1:-1] + sideways[..., :-2] + sideways[..., 2:]
    extra = (_LONELY_THRESHOLD - _CROWDED_THRESHOLD) * _HALF_CROWDED / (_HALF_CROWDED + crowd)
    kept = (magnitudes + _ROUNDING) * (magnitudes > _CROWDED_THRESHOLD + extra)
    indices: NDArray[np.int32] = np.copysign(kept, scaled).astype(np.int32)
    return indices
