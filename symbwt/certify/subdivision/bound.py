"""A proved lower bound on a series, over the points of a box that meet some constraints.

The bound is the least of a quadratic model, less a cubic remainder. So it also closes along a
curve of minima, where no stationary point can be isolated.
"""

from collections.abc import Sequence

import numpy as np

from symbwt.certify.subdivision.series import TURN, Series
from symbwt.core.arrays import FloatArray
from symbwt.core.rounding import ROUNDOFF, UPWARD

Quadratic = tuple[FloatArray, FloatArray, FloatArray]


def multipliers(slopes: FloatArray, normals: FloatArray) -> FloatArray:
    """The λ (n, m) for which slopes (n, d) + λ·normals (n, m, d) is least."""
    return np.asarray(-np.einsum("nd,ndm->nm", slopes, np.linalg.pinv(normals, rcond=1e-11)))


def lower_bounds(
    objective: Series, constraints: Sequence[Series], boxes: FloatArray, half_width: float
) -> FloatArray:
    """One bound for each box (centres and half-width in turns). The series are of size about 1."""
    radius = TURN * half_width * UPWARD
    reach = 1 + objective.dimension * radius

    def remainder(series: Series) -> float:
        # Taylor's theorem, and the rounding of the model's value, gradient and Hessian.
        return series.steepness(3) * radius**3 / 6 + series.rounding * reach**2

    value, slope, curvature = objective.expansion(boxes)
    plain = least_on_cube((value, slope, curvature), radius) - remainder(objective) * UPWARD
    if not constraints:
        return plain

    # Where the constraints hold, adding multiples of them changes nothing.
    parts = zip(*(constraint.expansion(boxes) for constraint in constraints), strict=True)
    misses, normals, bends = (np.stack(part, axis=1) for part in parts)
    weights = multipliers(slope, normals)
    error = remainder(objective) + np.abs(weights) @ [remainder(each) for each in constraints]
    # Nor do their linear models stray further than this from zero there. A penalty on the
    # excess makes the model convex across the constraint set.
    stray = np.array([c.steepness(2) * radius**2 / 2 + c.rounding * reach for c in constraints])
    penalty = 1 / max(radius, 1e-4) / 4
    error += penalty * float(stray @ stray)
    sizes = np.abs(misses) + np.abs(normals).sum(axis=2) * radius
    error += 64 * ROUNDOFF * penalty * np.vecdot(sizes, sizes)
    model = (
        value + np.vecdot(weights + penalty * misses, misses),
        slope + np.einsum("nm,nmd->nd", weights + 2 * penalty * misses, normals),
        curvature + np.einsum("nm,nmde->nde", weights, bends) + 2 * penalty * normals.mT @ normals,
    )
    return np.asarray(np.maximum(plain, least_on_cube(model, radius) - error * UPWARD))


def least_on_cube(quadratic: Quadratic, radius: float) -> FloatArray:
    """A lower bound on c + g·x + xᵀHx/2 where no entry of x exceeds `radius` in size.

    Along H's eigenvectors the form is a sum of parabolas. What the computed vectors leave of g and
    H is bounded apart, so nothing rests on their accuracy.
    """
    value, slope, curvature = quadratic
    bends, axes = np.linalg.eigh(curvature)
    tilts = np.einsum("ni,nij->nj", slope, axes)
    reaches = np.abs(axes).sum(axis=1) * radius * UPWARD
    inside = np.abs(tilts) < bends * reaches
    steps = np.where(inside, np.abs(tilts) / np.where(inside, bends, 1), reaches)
    parabolas = (bends * steps / 2 - np.abs(tilts)) * steps

    def size(linear: FloatArray, square: FloatArray) -> FloatArray:
        return np.asarray(
            np.abs(linear).sum(axis=1) * radius + np.abs(square).sum(axis=(1, 2)) * radius**2 / 2
        )

    left = size(
        slope - np.einsum("nij,nj->ni", axes, tilts), curvature - axes * bends[:, None] @ axes.mT
    )
    # No term passes through more operations than those of the products with the eigenvectors.
    rounding = 16 * slope.shape[1] ** 3 * ROUNDOFF * (np.abs(value) + size(slope, curvature))
    return np.asarray(value + parabolas.sum(axis=1) - (left + rounding) * UPWARD)
