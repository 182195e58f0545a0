"""Bounds on rounding, by the standard model: each operation errs by one roundoff at most.

A sum of products in which no term passes through more than k operations, in whatever order, errs
by at most ``k * ROUNDOFF`` times the sum of the terms' sizes.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from symbwt.core.arrays import FloatArray

# Half a unit in the last place of a double. The hundredth more covers terms of second order.
ROUNDOFF = 1.01 * 2.0**-53
# Bounds are sums and products of under 100,000 positive numbers; this covers their own rounding.
UPWARD = 1 + 2.0**-36

_RUN = 256
_UNDERFLOW = 1e-280


def cross(left: FloatArray, right: FloatArray) -> FloatArray:
    """``left.T @ right``, summed in runs, so that its rounding is bounded by `operations`."""
    whole = len(left) // _RUN * _RUN
    product: FloatArray = left[whole:].T @ right[whole:]
    if whole:
        first, second = (rows[:whole].reshape(-1, _RUN, rows.shape[1]) for rows in (left, right))
        product += (first.mT @ second).sum(axis=0)
    return product


def column_sums(rows: FloatArray) -> FloatArray:
    return np.asarray(cross(np.ones((len(rows), 1)), rows)[0])


def operations(terms: int) -> int:
    """The most operations that a term passes through in `cross`."""
    return min(terms, _RUN) + terms // _RUN


def norm(array: FloatArray) -> float:
    """The root of the sum of squares. For a matrix it is at least the spectral norm."""
    return float(np.sqrt(np.vdot(array, array)))


def square_error(size: Any, root_error: Any) -> Any:
    """How far a square can move when its root, of at most `size`, moves by at most `root_error`."""
    return root_error * (2 * size + root_error)


@dataclass(frozen=True, eq=False)
class VarianceError:
    """A bound on the error of each band's variance, for any orthogonal bank: (axes, bands).

    One part is in the variance itself, and one, `root_error`, in the standard deviation.
    """

    direct: FloatArray
    root_error: FloatArray
    relative: float = 0.0

    def at(self, variances: FloatArray) -> FloatArray:
        """The bound where the variances, true or computed, are at most these."""
        largest = np.abs(variances) + self.direct
        moved: FloatArray = square_error(np.sqrt(largest), self.root_error)
        return self.direct + moved + self.relative * largest + _UNDERFLOW
