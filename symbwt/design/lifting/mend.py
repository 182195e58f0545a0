"""A pair of low-pass filters, moved a little so that it reconstructs to any number of digits.

Euclid's algorithm needs its remainders to cancel exactly, which rounded taps do not. A pair
reconstructs when every second tap of its product is zero, but for the middle one. Those equations
are bilinear, and Newton's method meets them in `decimal`.
"""

from collections.abc import Sequence
from decimal import Decimal, getcontext
from typing import Any

import numpy as np

from symbwt.banks.pairs import paired, reconstruction_error
from symbwt.core.arrays import FloatArray

_MOST_SETBACKS = 8


def in_decimal(values: Any) -> Any:
    """The same numbers, as an array of `Decimal`."""
    return np.frompyfunc(Decimal, 1, 1)(np.asarray(values, dtype=np.float64))


def mended_pair(pair: FloatArray, moments: Sequence[int] = (0, 0)) -> tuple[Any, Decimal]:
    """The aligned dec_lo and rec_lo at the working precision, and the misfit that is left.

    Each gets that many zeros at π, and if it has any, the sum √2. Newton's steps are the
    shortest in which zeros stay, tiny taps stay tiny, and a symmetric filter stays so.
    """
    length = pair.shape[1]
    rows, wanted = _linear_conditions(length, moments)
    noise = max(reconstruction_error(paired(*pair)), 1e-16)
    taps, weights = in_decimal(pair.ravel()), np.minimum(np.abs(pair.ravel()) / (10 * noise), 1)
    lags = np.arange(1, 2 * length - 1, 2)[:, None] - np.arange(length)
    mirrors = [_mirror(filter_) for filter_ in pair]
    mirror = np.concatenate([mirrors[0], length + mirrors[1]])
    best, least, setbacks = taps, Decimal("inf"), 0
    while least > Decimal(10) ** (4 - getcontext().prec) and setbacks < _MOST_SETBACKS:
        taps = (taps + taps[mirror]) / 2
        product = np.convolve(taps[:length], taps[length:])[1::2]
        product[length // 2 - 1] -= 1
        residual = np.concatenate([product, rows @ taps - wanted])
        padded = np.pad(taps.astype(np.float64).reshape(2, -1), ((0, 0), (0, length)))
        slopes = np.vstack([np.hstack([padded[1, lags], padded[0, lags]]), rows.astype(np.float64)])
        sizes = np.linalg.norm(slopes * weights, axis=1)
        sizes[sizes == 0] = 1
        residual /= in_decimal(sizes)
        misfit = np.abs(residual).max()
        setbacks += not misfit < least / 2
        if misfit < least:
            best, least = taps, misfit
        if not 0 < misfit < 1:
            break
        # Doubles suffice for the steps, since each only has to add some digits.
        system, right = slopes * weights / sizes[:, None], (residual / misfit).astype(np.float64)
        taps = taps - in_decimal(weights * np.linalg.lstsq(system, right, rcond=1e-13)[0]) * misfit
    return best.reshape(2, -1), least


def _mirror(taps: FloatArray) -> Any:
    """The place of each tap's mirror image if the filter is symmetric, or else its own."""
    places = np.arange(len(taps))
    first, last = np.flatnonzero(taps)[[0, -1]]
    if np.allclose(taps[first : last + 1], taps[first : last + 1][::-1], rtol=1e-12, atol=0):
        places[first : last + 1] = np.arange(last, first - 1, -1)
    return places


def _linear_conditions(length: int, moments: Sequence[int]) -> tuple[Any, Any]:
    rows: list[list[int]] = []
    wanted = []
    for side, count in enumerate(moments):
        own = [[(-1) ** k * (2 * k - length) ** n for k in range(length)] for n in range(count)]
        own += [[1] * length] * bool(count)
        rows += [[0] * length * side + row + [0] * length * (1 - side) for row in own]
        wanted += [Decimal(0)] * count + [Decimal(2).sqrt()] * bool(count)
    return np.array(rows, dtype=object).reshape(-1, 2 * length), np.array(wanted, dtype=object)
