"""The dead-zone quantiser."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.codec.entropy import Integers
from symbwt.numeric.arrays import FloatArray


def quantise(
    values: NDArray[np.floating[Any]], step: float, rounding: float | NDArray[Any] = 0.375
) -> NDArray[np.int32]:
    """Indices `sign(x) floor(|x| / step + rounding)`. A rounding below ½ widens the zero bin.

    >>> quantise(np.array([-1.7, 0.6, 0.7]), 1.0)
    array([-2,  0,  1], dtype=int32)
    """
    indices: NDArray[np.int32] = (values / step + np.copysign(rounding, values)).astype(np.int32)
    return indices


def dequantise(indices: Integers, step: float, shrink: float = 0.0) -> FloatArray:
    """The values `sign(q) (|q| - shrink) step` that indices stand for.

    >>> dequantise(np.array([-2, 0, 1]), 4.0, shrink=0.25)
    array([-7.,  0.,  3.])
    """
    values: FloatArray = (indices - shrink * np.sign(indices)) * float(step)
    return values
