"""Better estimates of the coefficients than the plain multiples of the step.

The mean of a quantiser bin is not its centre, and neighbours in a band of an orthogonal transform
stay correlated, so a zero between two large values is seldom really zero. The encoder fits a few
weights for each band of a tile, and the decoder adds the weighted features.
"""

from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.codec.entropy import Coder, Integers

FEATURES = 4
WEIGHT_UNIT = 64  # weights count in steps / WEIGHT_UNIT
_WEIGHT_BITS = 5
_LARGEST_WEIGHT = 15  # which keeps a weighted sum of the features within int8
_RIDGE = 8 * np.eye(FEATURES)


def _features(indices: Integers) -> list[NDArray[np.int8]]:
    """For a tile's indices: the sign of a ±1, that of a larger index, and round a zero the sum
    of its two neighbours in the row and that in the column, each taken as at most 2."""
    *bands, height, width = indices.shape
    bordered = np.zeros((*bands, height + 2, width + 2), np.int8)
    centre = indices.clip(np.int32(-2), np.int32(2)).astype(np.int8)
    bordered[..., 1:-1, 1:-1] = centre
    is_zero = (centre == 0).view(np.int8)
    ones = centre * (centre & 1)
    return [
        ones,
        (centre - ones) // 2,
        is_zero * (bordered[..., 1:-1, :-2] + bordered[..., 1:-1, 2:]),
        is_zero * (bordered[..., :-2, 1:-1] + bordered[..., 2:, 1:-1]),
    ]


def fit_weights(scaled: NDArray[Any], indices: Integers, bit_price: float) -> Integers:
    """Least-squares weights (band, feature), or zeros where they are not worth their bits.

    `scaled` holds the coefficients over the step, and a bit is worth `bit_price` squared steps.
    """
    features = np.stack(_features(indices), axis=1, dtype=np.float32).reshape(3, FEATURES, -1)
    errors = np.subtract(scaled, indices, dtype=np.float32).reshape(3, -1, 1)
    gram, moments = features @ features.mT, features @ errors
    whole = np.rint(WEIGHT_UNIT * np.linalg.solve(gram + _RIDGE, moments))
    whole = whole.clip(-_LARGEST_WEIGHT, _LARGEST_WEIGHT)
    weights = whole / WEIGHT_UNIT
    saved = (weights * (2 * moments - gram @ weights)).sum(axis=(1, 2))
    whole[saved < bit_price * FEATURES * _WEIGHT_BITS] = 0
    fitted: Integers = whole[..., 0].astype(np.int8)
    return fitted


def code_weights(coder: Coder, weights: Integers) -> None:
    """A flag for each band, then the weights of the flagged. A reader fills them in."""
    for band in weights:
        if coder.choice(2, int(band.any())):
            band[:] = [
                coder.choice(2 * _LARGEST_WEIGHT + 1, weight + _LARGEST_WEIGHT) - _LARGEST_WEIGHT
                for weight in band.tolist()
            ]


def refine(indices: Integers, weights: Integers, step: float, out: NDArray[np.float64]) -> None:
    """Write the estimates of a tile's coefficients, a band at a time to stay in the cache."""
    for band, band_weights, estimates in zip(indices, weights, out, strict=True):
        estimates[:] = band
        if band_weights.any():
            terms = zip(_features(band), band_weights, strict=True)
            estimates *= WEIGHT_UNIT
            estimates += reduce(np.add, (feature * weight for feature, weight in terms))
            estimates *= step / WEIGHT_UNIT
        else:
            estimates *= step
