"""Better estimates of the coefficients than the plain multiples of the step.

The mean of a quantiser bin is not its centre, and neighbours in a band of an orthogonal transform
stay correlated, so a zero between two large values is seldom really zero. The encoder fits a few
weights for each band of a tile, and the decoder adds the weighted features.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.codec.contexts import small_sign
from symbwt.codec.entropy import Coder, Integers

FEATURES = 4
WEIGHT_UNIT = 64  # weights count in steps / WEIGHT_UNIT
_WEIGHT_BITS = 5
_WEIGHT_OFFSET = 1 << (_WEIGHT_BITS - 1)
_RIDGE = 8 * np.eye(FEATURES)


def _features(indices: Integers) -> NDArray[np.int8]:
    """(band, feature, rows, columns) for the indices of a tile."""
    _, height, width = indices.shape
    bordered = np.zeros((3, height + 2, width + 2), np.int8)
    bordered[:, 1:-1, 1:-1] = indices.clip(-2, 2)
    centre = bordered[:, 1:-1, 1:-1].copy()
    is_zero = (centre == 0).view(np.int8)
    features = np.empty((3, FEATURES, height, width), np.int8)
    features[:, 0] = centre * (centre & 1)
    features[:, 1] = small_sign(centre) - features[:, 0]
    features[:, 2] = is_zero * (bordered[:, 1:-1, :-2] + bordered[:, 1:-1, 2:])
    features[:, 3] = is_zero * (bordered[:, :-2, 1:-1] + bordered[:, 2:, 1:-1])
    return features


def fit_weights(scaled: NDArray[Any], indices: Integers, bit_price: float) -> Integers:
    """Least-squares weights (band, feature), or zeros where they are not worth their bits.

    `scaled` holds the coefficients over the step, and a bit is worth `bit_price` squared steps.
    """
    features = _features(indices).reshape(3, FEATURES, -1).astype(np.float32)
    errors = np.subtract(scaled, indices, dtype=np.float32).reshape(3, -1, 1)
    gram, moments = features @ features.mT, features @ errors
    whole = np.rint(WEIGHT_UNIT * np.linalg.solve(gram + _RIDGE, moments))
    whole = whole.clip(-_WEIGHT_OFFSET, _WEIGHT_OFFSET - 1)
    weights = whole / WEIGHT_UNIT
    saved = (weights * (2 * moments - gram @ weights)).sum(axis=(1, 2))
    whole[saved < bit_price * FEATURES * _WEIGHT_BITS] = 0
    fitted: Integers = whole[..., 0].astype(np.int16)
    return fitted


def code_weights(coder: Coder, weights: Integers) -> None:
    """A flag for each band, then the weights of the flagged. A reader fills them in."""
    used = coder.bits(np.ones(3, int), weights.any(axis=1).astype(int)) > 0
    values = weights[used].ravel() + _WEIGHT_OFFSET
    values = coder.bits(np.full(len(values), _WEIGHT_BITS), values)
    weights[used] = values.reshape(-1, FEATURES) - _WEIGHT_OFFSET


def refined(indices: Integers, weights: Integers) -> NDArray[np.float64]:
    """The estimates of a tile's coefficients, as whole numbers of steps / WEIGHT_UNIT."""
    estimates: NDArray[np.float64] = indices * float(WEIGHT_UNIT)
    if weights.any():
        estimates += (_features(indices) * weights[..., None, None]).sum(axis=1, dtype=np.int16)
    return estimates
