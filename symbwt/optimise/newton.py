"""Newton's method, for stationary points and for zeros, either of which may be degenerate."""

from collections.abc import Callable

import numpy as np

from symbwt.core.arrays import FloatArray

Field = Callable[[FloatArray], FloatArray]
# Maps points (n, d) to residuals (n, m) and Jacobians (n, m, d).
Equations = Callable[[FloatArray], tuple[FloatArray, FloatArray]]

_LONGEST_STEP = 0.1


def newton_polish(
    gradient: Field, hessian: Field, starts: FloatArray, iterations: int, flat: float = 1e-11
) -> FloatArray:
    """For each row of `starts`, the iterate of least slope.

    Directions whose curvature is below `flat` times the largest are left alone.
    """
    return newton_zeros(lambda x: (gradient(x), hessian(x)), starts, iterations, flat)[0]


def newton_zeros(
    equations: Equations,
    starts: FloatArray,
    iterations: int,
    flat: float = 1e-11,
    longest: float = _LONGEST_STEP,
) -> tuple[FloatArray, FloatArray]:
    """For each row of `starts`, the iterate of least residual, and that residual's largest entry.

    The equations may be more or fewer than the unknowns; a step is then the least-squares one.
    """
    points, best, least = starts, starts.copy(), np.full(len(starts), np.inf)
    going = np.arange(len(starts))
    for _ in range(iterations):
        if not going.size:
            break
        residuals, jacobians = equations(points)
        sizes = np.abs(residuals).max(axis=1, initial=0)
        better = sizes < least[going]
        best[going[better]], least[going[better]] = points[better], sizes[better]
        steps = (np.linalg.pinv(jacobians, rcond=flat) @ residuals[..., None])[..., 0]
        lengths = np.linalg.norm(steps, axis=1)
        points = points - steps / np.maximum(lengths / longest, 1)[:, None]
        # A tiny step that follows no progress is rounding alone.
        moving = lengths > np.where(better, 1e-16, 1e-12)
        points, going = points[moving], going[moving]
    return best, least
