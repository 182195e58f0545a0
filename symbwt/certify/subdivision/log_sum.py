"""The maximum over a torus of a weighted sum of logarithms of series, by branch and bound.

The logarithm of a coding gain is such a sum. Bounding each series by an interval would lose all
that cancels between them, and converge only linearly. Here each keeps its part that is affine in
every angle, so the bound on a box is tight to second order in its width.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from symbwt.certify.subdivision.boxes import branch_and_bound, whole_torus
from symbwt.certify.subdivision.taylor import SeriesStack
from symbwt.core.arrays import FloatArray
from symbwt.core.progress import task

# Far more than a few dozen logarithms are off by, in any C library.
_LOGARITHMS = 1e-11
# In turns: more than a position is off by after its conversion from angles.
_POINT = 2.0**-50
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class LogSum:
    """Σ weights[j] · ln series[j], on the set where all of `constraints` vanish.

    `floors` are lower bounds on the series, which stand in where a box is too wide for better.
    """

    series: SeriesStack
    weights: FloatArray
    constraints: SeriesStack | None = None
    floors: FloatArray | float = 0.0

    def value(self, position: FloatArray) -> tuple[float, float]:
        """A lower bound on the value at one position, and how far above that it can lie."""
        known = self.series.enclose(position[None], _POINT)
        lowest = (known.corners.min(axis=0) - known.below)[:, 0]
        highest = (known.corners.max(axis=0) + known.above)[:, 0]
        if lowest.min() <= _TINY:
            return -np.inf, np.inf
        least, most = np.sort(self.weights * np.log([lowest, highest]), axis=0).sum(axis=1).tolist()
        return least - _LOGARITHMS, most - least + 2 * _LOGARITHMS

    def ceilings(self, centres: FloatArray, half_width: float) -> tuple[FloatArray, FloatArray]:
        """An upper bound on each box, and an estimate of the value in its middle.

        A logarithm lies below its tangent, and its negative is convex. So the sum lies below a
        function that is convex in each angle, and that one is largest at a corner.
        """
        known, rising = self.series.enclose(centres, half_width), self.weights > 0
        middles = np.maximum(known.corners.mean(axis=0), _TINY)
        lowest = known.corners[:, ~rising] - known.below[~rising]
        floors = np.broadcast_to(self.floors, rising.shape)[~rising, None]
        lowest = np.where(lowest.min(axis=0) > floors, lowest, floors)
        highest = known.corners[:, rising] + known.above[rising]
        # Any point of contact gives a valid tangent.
        contact = np.maximum(middles[rising], known.above[rising] + _TINY)
        corners = self.weights[rising] @ (np.log(contact) + highest / contact - 1)
        corners += self.weights[~rising] @ np.log(np.maximum(lowest, _TINY))
        corners += _LOGARITHMS
        bounded = lowest.min(axis=(0, 1)) > _TINY
        ceilings = np.where(bounded, corners.max(axis=0), np.inf)
        estimates = self.weights @ np.log(middles)
        if self.constraints:
            residuals = self.constraints.enclose(centres, half_width)
            slack = np.maximum(residuals.below, residuals.above)
            multipliers = _levelling(residuals.corners, corners)
            penalties = (multipliers * residuals.corners).sum(axis=1)
            levelled = (corners + penalties).max(axis=0) + (np.abs(multipliers) * slack).sum(axis=0)
            ceilings = np.where(bounded, np.minimum(ceilings, levelled), np.inf)
            estimates += penalties.mean(axis=0)
            nearest = np.maximum(residuals.corners.min(axis=0), -residuals.corners.max(axis=0))
            ceilings[(nearest > slack).any(axis=0)] = -np.inf
        return ceilings, np.minimum(estimates, ceilings)


def _levelling(residuals: FloatArray, values: FloatArray) -> FloatArray:
    """Lagrange multipliers that make the corners' values most alike. Any give a valid bound."""
    slopes = (residuals - residuals.mean(axis=0)).T
    normal = slopes @ slopes.mT
    ridge = 1e-12 * np.trace(normal, axis1=1, axis2=2) + 1e-100
    normal += ridge[:, None, None] * np.eye(normal.shape[1])
    spread = (values - values.mean(axis=0)).T[..., None]
    return np.asarray(-np.linalg.solve(normal, slopes @ spread)[..., 0].T)


@dataclass(frozen=True, eq=False)
class Maximum:
    """The value at `position` is at least `reached`, and none anywhere is above `bound`.

    `rounding_limited` says that rounding alone kept the two further apart than was asked.
    """

    position: FloatArray
    reached: float
    bound: float
    rounding_limited: bool


def highest(
    objective: LogSum,
    start: FloatArray,
    ascend: Callable[[FloatArray], FloatArray | None],
    margin: float,
    budget: int,
) -> Maximum:
    """Bound the maximum to within `margin` of a known value, or test `budget` boxes trying.

    `start` meets the constraints. So does what `ascend` finds from a position that looks higher.
    """
    position, (reached, uncertainty) = start, objective.value(start)
    if not np.isfinite(uncertainty):
        return Maximum(start, reached, np.inf, True)

    def floors(centres: FloatArray, half_width: float) -> FloatArray:
        nonlocal position, reached, uncertainty
        work.done += len(centres)
        ceilings, estimates = objective.ceilings(centres, half_width)
        if estimates.max() > reached + uncertainty:
            found = ascend(centres[estimates.argmax()])
            if found is not None and objective.value(found)[0] > reached + uncertainty:
                position, (reached, uncertainty) = found, objective.value(found)
        return -ceilings

    def level() -> float:
        # Boxes cannot be told apart more finely than points can.
        return -reached - max(margin, 1.5 * uncertainty)

    with task("Bounding boxes") as work:
        bound = -branch_and_bound(whole_torus(objective.series.dimension), floors, level, budget)
    return Maximum(position, reached, max(bound, reached + uncertainty), 1.5 * uncertainty > margin)
