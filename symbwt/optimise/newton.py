"""Newton's method from many starts at once, for zeros and for stationary points.

Each step solves the linearised equations by the pseudo-inverse. So the equations may be more or
fewer than the unknowns, or degenerate: the step is then the shortest of those that fit best.
"""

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
    return newton_steps(lambda x: (gradient(x), hessian(x)), starts, iterations, flat)[0]


def newton_steps(
    equations: Equations,
    starts: FloatArray,
    iterations: int,
    flat: float = 1e-11,
    longest: float = _LONGEST_STEP,
    enough: float = 0.0,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """For each row of `starts`: the iterate whose largest residual is least, that residual, and the
    projector onto the directions in which no equation changes there.

    A run stops once no residual exceeds `enough`.
    """
    count, dimension = starts.shape
    points, best, least = starts, starts.copy(), np.full(count, np.inf)
    going, normals = np.arange(count), np.zeros((count, dimension, dimension))
    for _ in range(iterations):
        if not going.size:
            break
        residuals, jacobians = equations(points)
        inverses = np.linalg.pinv(jacobians, rcond=flat)
        sizes = np.abs(residuals).max(axis=1, initial=0)
        better = sizes < least[going]
        kept = going[better]
        best[kept], least[kept] = points[better], sizes[better]
        normals[kept] = (inverses @ jacobians)[better]
        steps = (inverses @ residuals[..., None])[..., 0]
        lengths = np.linalg.norm(steps, axis=1)
        points = points - steps / np.maximum(lengths / longest, 1)[:, None]
        # A tiny step that follows no progress is rounding alone.
        moving = (sizes > enough) & (lengths > np.where(better, 1e-16, 1e-12))
        points, going = points[moving], going[moving]
    return best, least, np.eye(dimension) - normals
