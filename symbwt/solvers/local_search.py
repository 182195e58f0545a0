"""BFGS from many starts at once.

SciPy's minimisers take one start a call, and on problems this small their time is all overhead.
"""

from collections.abc import Callable

import numpy as np

from symbwt.numeric.arrays import FloatArray

Objective = Callable[[FloatArray], tuple[FloatArray, FloatArray]]

_SUFFICIENT_DECREASE = 1e-4
_LONGEST_STEP = 0.5
_SHORTEST_STEP = 1e-8


def minimise(
    objective: Objective,
    starts: FloatArray,
    iterations: int = 200,
    tolerance: float = 1e-9,
) -> tuple[FloatArray, FloatArray]:
    """Descend from each row of `starts`; return the points reached and their values.

    `objective` maps points (n, d) to values (n,) and gradients (n, d); it is called once an
    iteration, with the runs still going. A run ends when no slope exceeds `tolerance` or no step
    helps. It may also run out of iterations, so a point is not promised to be stationary.
    """
    points = np.array(starts, dtype=np.float64)
    values, gradients = (np.array(part) for part in objective(points))
    count, dimension = points.shape
    inverse_hessians = np.tile(np.eye(dimension), (count, 1, 1))
    lengths = np.ones(count)
    for _ in range(iterations):
        steep = np.abs(gradients).max(axis=1, initial=0) > tolerance
        going = np.flatnonzero(steep & (lengths > _SHORTEST_STEP))
        if not going.size:
            break
        directions = -np.einsum("nij,nj->ni", inverse_hessians[going], gradients[going])
        reach = np.maximum(np.linalg.norm(directions, axis=1) / _LONGEST_STEP, 1)
        steps = directions * (lengths[going] / reach)[:, None]
        new_values, new_gradients = objective(points[going] + steps)
        predicted = np.einsum("ni,ni->n", steps, gradients[going])
        accepted = new_values < values[going] + _SUFFICIENT_DECREASE * np.minimum(predicted, 0)

        # A refused step is tried again, shorter, in the next iteration.
        lengths[going] = np.where(accepted, np.minimum(4 * lengths[going], 1), lengths[going] / 4)
        moved = going[accepted]
        inverse_hessians[moved] = bfgs_update(
            inverse_hessians[moved], steps[accepted], new_gradients[accepted] - gradients[moved]
        )
        points[moved] += steps[accepted]
        values[moved], gradients[moved] = new_values[accepted], new_gradients[accepted]
    return points, values


def bfgs_update(inverses: FloatArray, steps: FloatArray, changes: FloatArray) -> FloatArray:
    """The BFGS update, skipped where the step met no positive curvature."""
    curvatures = np.einsum("ni,ni->n", steps, changes)
    convex = curvatures > 1e-10 * np.linalg.norm(steps, axis=1) * np.linalg.norm(changes, axis=1)
    weights = np.divide(1, curvatures, out=np.zeros_like(curvatures), where=convex)[:, None, None]
    projector = np.eye(steps.shape[1]) - weights * steps[:, :, None] * changes[:, None, :]
    updated: FloatArray = projector @ inverses @ np.swapaxes(projector, 1, 2)
    updated += weights * steps[:, :, None] * steps[:, None, :]
    # With no curvature to learn from, longer steps get out of the concave region.
    updated[~convex] *= 2
    return updated
