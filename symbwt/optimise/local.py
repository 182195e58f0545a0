"""BFGS from many starts at once, free or on a constraint set.

SciPy's minimisers take one start a call, and on problems this small their time is all overhead.
"""

from collections.abc import Callable

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.optimise.newton import Equations, newton_steps

# Maps points (n, d) to values (n,) and gradients (n, d).
Objective = Callable[[FloatArray], tuple[FloatArray, FloatArray]]
# Moves points onto the set. Returns them, their tangent projectors, and whether each arrived.
Constraint = Callable[[FloatArray], tuple[FloatArray, FloatArray, np.ndarray]]

_LONGEST_STEP = 0.4
_SHORTEST_STEP = 1e-11
_DIFFERENCE_STEP = 1e-5
_ROUNDING = 1e-12


def unconstrained(points: FloatArray) -> tuple[FloatArray, FloatArray, np.ndarray]:
    count, dimension = points.shape
    return points, np.tile(np.eye(dimension), (count, 1, 1)), np.ones(count, bool)


def zero_set(
    equations: Equations,
    met: float = 1e-13,
    *,
    enough: float = 0.0,
    steps: int = 30,
    longest: float = _LONGEST_STEP,
    flat: float = 1e-11,
) -> Constraint:
    """The points at which no residual exceeds `met`. The options are those of `newton_steps`."""

    def project(points: FloatArray) -> tuple[FloatArray, FloatArray, np.ndarray]:
        points, misses, tangents = newton_steps(equations, points, steps, flat, longest, enough)
        return points, tangents, misses <= met

    return project


def minimise(
    objective: Objective,
    starts: FloatArray,
    steps: int = 200,
    slope: float = 1e-9,
    constraint: Constraint = unconstrained,
) -> tuple[FloatArray, FloatArray]:
    """Descend from each row of `starts` to about this slope; return the ends and their values.

    A run may stall or run out of steps, so an end is not promised to be stationary. One that
    never reaches the constraint set has an infinite value.
    """

    def negated(points: FloatArray) -> tuple[FloatArray, FloatArray]:
        values, gradients = objective(points)
        return -values, -gradients

    ascents = Ascents(negated, constraint, starts).advance(steps, slope**2 / 2)
    return ascents.points, -ascents.values


def _evaluate(
    objective: Objective, constraint: Constraint, points: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    points, tangents, arrived = constraint(points)
    values, gradients = objective(points)
    return points, tangents, np.where(arrived, values, -np.inf), _times(tangents, gradients)


def _times(matrices: FloatArray, vectors: FloatArray) -> FloatArray:
    return (matrices @ vectors[..., None])[..., 0]


def inverse_curvature(
    objective: Objective, constraint: Constraint, points: FloatArray
) -> FloatArray:
    """A positive definite stand-in for each point's inverse Hessian, from differenced gradients."""
    count, dimension = points.shape
    probes = points[:, None] + _DIFFERENCE_STEP * np.eye(dimension + 1, dimension)
    _, tangents, _, gradients = _evaluate(objective, constraint, probes.reshape(-1, dimension))
    gradients, tangents = (
        gradients.reshape(count, -1, dimension),
        tangents[dimension :: dimension + 1],
    )
    hessians = tangents @ (gradients[:, :-1] - gradients[:, -1:]) @ tangents / _DIFFERENCE_STEP
    curvatures, directions = np.linalg.eigh((hessians + hessians.mT) / 2)
    least = 1e-6 * np.abs(curvatures).max(axis=1, keepdims=True) + 1e-3
    return np.asarray(directions / np.maximum(np.abs(curvatures), least)[:, None] @ directions.mT)


class Ascents:
    """A set of ascents that can be advanced a few steps at a time, and thinned in between.

    Each step costs one call of the objective. A refused step still teaches its curvature, and
    shortens the next.
    """

    def __init__(
        self,
        objective: Objective,
        constraint: Constraint,
        starts: FloatArray,
        metrics: FloatArray | None = None,
    ) -> None:
        self._objective, self._constraint = objective, constraint
        self.points, self._tangents, self.values, self._gradients = _evaluate(
            objective, constraint, np.array(starts)
        )
        count, dimension = starts.shape
        self._metrics = np.tile(np.eye(dimension), (count, 1, 1)) if metrics is None else metrics
        self._radii = np.where(np.isfinite(self.values), _LONGEST_STEP / 2, 0)

    def advance(self, steps: int, tolerance: float) -> "Ascents":
        """Ascend until no step promises more than `tolerance`, or for at most `steps`."""
        for _ in range(steps):
            moves = _times(self._tangents, _times(self._metrics, self._gradients))
            promising = np.vecdot(moves, self._gradients) > 2 * tolerance
            going = np.flatnonzero(promising & (self._radii > _SHORTEST_STEP))
            if not going.size:
                break
            self._step(going, moves[going])
        return self

    def keep(self, count: int) -> "Ascents":
        """Halt all but the highest `count`."""
        self._radii[np.argsort(-self.values, kind="stable")[count:]] = 0
        return self

    def _step(self, going: np.ndarray, moves: FloatArray) -> None:
        full = np.linalg.norm(moves, axis=1)
        lengths = np.minimum(full, self._radii[going])
        trials = self.points[going] + moves * (lengths / full)[:, None]
        points, tangents, values, gradients = _evaluate(self._objective, self._constraint, trials)

        steps = _times(tangents, points - self.points[going])
        changes = _times(tangents, self._gradients[going]) - gradients
        known = np.isfinite(values)
        self._metrics[going[known]] = _bfgs_update(self._metrics[going], steps, changes)[known]

        # Near a maximum the values drown in rounding, and only the gradients still tell.
        blind = np.vecdot(moves, self._gradients[going]) < _ROUNDING
        flatter = np.vecdot(gradients, gradients) < np.sum(self._gradients[going] ** 2, axis=1)
        better = np.where(
            blind, flatter & (values > self.values[going] - _ROUNDING), values > self.values[going]
        )
        widened = np.clip(2 * lengths, self._radii[going], _LONGEST_STEP)
        self._radii[going] = np.where(better, widened, np.where(blind, 0, lengths / 2))
        moved = going[better]
        self.points[moved], self._tangents[moved] = points[better], tangents[better]
        self.values[moved], self._gradients[moved] = values[better], gradients[better]


def _bfgs_update(inverses: FloatArray, steps: FloatArray, changes: FloatArray) -> FloatArray:
    curvatures = np.einsum("ni,ni->n", steps, changes)
    convex = curvatures > 1e-10 * np.linalg.norm(steps, axis=1) * np.linalg.norm(changes, axis=1)
    weights = np.divide(1, curvatures, out=np.zeros_like(curvatures), where=convex)[:, None, None]
    projector = np.eye(steps.shape[1]) - weights * steps[:, :, None] * changes[:, None, :]
    updated: FloatArray = projector @ inverses @ projector.mT
    updated += weights * steps[:, :, None] * steps[:, None, :]
    # With no curvature to learn from, longer steps get out of the region that lacks it.
    updated[~convex] *= 2
    return updated
