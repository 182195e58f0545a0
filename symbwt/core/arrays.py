"""Array types, and the check that turns what a user passed into one."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symbwt.core.errors import SymbwtError

FloatArray = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]
IntArray = NDArray[np.intp]


def real_array(values: ArrayLike, name: str) -> NDArray[Any]:
    """View `values` as an array of real numbers, in their own dtype."""
    if np.ma.is_masked(values):
        raise SymbwtError(f"{name} has masked values; fill them or cut them out")
    try:
        array = np.asarray(values)
        # Fractions, mpmath and SymPy numbers arrive as objects.
        array = array.astype(np.float64) if array.dtype == object else array
    except (TypeError, ValueError, OverflowError):
        raise SymbwtError(f"{name} must be a rectangular array of real numbers") from None
    if array.dtype.kind not in "biuf":
        raise SymbwtError(f"{name} must hold real numbers, not {array.dtype.name}")
    return array


def finite_array(values: ArrayLike, name: str) -> FloatArray:
    """Copy `values` to float64, refusing NaN and infinity."""
    array = real_array(values, name).astype(np.float64)
    if not np.isfinite(array).all():
        raise SymbwtError(f"{name} holds NaN or infinity; every value must be finite")
    return array
