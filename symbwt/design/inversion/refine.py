"""Refines a stationary point to any number of digits.

At a regular point each step of Newton's method doubles the digits. The gradient and the Hessian are
those of the derivation, printed for mpmath.
"""

import numpy as np
from mpmath import mp
from numpy.typing import NDArray

from symbwt.core.precision import mpmath_digits
from symbwt.design.inversion.all_points import in_fixed_order
from symbwt.design.inversion.points import PrecisePoint, StationaryPoint
from symbwt.design.inversion.targets import Target
from symbwt.generated import precise4, precise8

_GUARD_DIGITS = 20

# Newton's method must stay with the point that it was given.
_FARTHEST_MOVE = 1e-6


def refine(
    points: tuple[StationaryPoint, ...], target: Target, digits: int
) -> list[PrecisePoint | None]:
    """Each point to `digits` decimals, or None where it is not a regular stationary point."""
    with mpmath_digits(digits + _GUARD_DIGITS):
        matrix = target.precise()
        return [_newton(point, matrix, digits) for point in points]


def _newton(
    point: StationaryPoint, target: NDArray[np.object_], digits: int
) -> PrecisePoint | None:
    kernels = precise4 if len(target) == 4 else precise8
    target = in_fixed_order(target, point.matching)
    forms = kernels.linear_forms(target)
    angles = np.array([mp.mpf(angle) for angle in point.angles], dtype=object)
    for _ in range(digits.bit_length() + 4):
        hessian = mp.matrix(kernels.hessian(forms, angles).tolist())
        if abs(mp.det(hessian)) <= 1e-14 * max(abs(forms)) ** len(angles):
            return None
        step = mp.lu_solve(hessian, kernels.gradient(forms, angles).tolist())
        angles = angles - list(step)
        if max(abs(angles - point.angles)) > _FARTHEST_MOVE:
            return None
        if mp.norm(step) < mp.mpf(10) ** -(digits + 2):
            lowpass, error = kernels.lowpass(angles), kernels.error(target, angles)
            return PrecisePoint(digits, tuple(angles), tuple(lowpass), error)
    return None
