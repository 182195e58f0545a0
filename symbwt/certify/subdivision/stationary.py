"""Proves where a series' stationary points are, and where they are not.

`enclose` shows that a box holds exactly one, because Newton's map contracts it. `excluded` shows
that a box holds none, because some part of the gradient is further from zero at the centre than it
can change. Both allow for every rounding error; see `Series`. The zeros of any other `Field` are
proved in the same way as those of a series' gradient.
"""

import math
from dataclasses import dataclass
from itertools import combinations, permutations
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from symbwt.certify.subdivision.series import TURN
from symbwt.core.arrays import FloatArray
from symbwt.core.rounding import UPWARD

# In radians: more than the rounding of any distance on the torus, or of an angle's conversion.
_DISTANCE_ROUNDING = 1e-14


class Field(Protocol):
    """As many functions as angles, which offer what a `Series` offers of its gradient."""

    dimension: int
    rounding: float

    def derivatives(self, turns: FloatArray) -> tuple[FloatArray, FloatArray]: ...

    def bend(self, directions: FloatArray) -> FloatArray: ...


@dataclass(frozen=True)
class Enclosures:
    """Cubes around `centres` (turns), with half-widths in radians.

    Where `proved`, a stationary point lies within `inner` of the centre and no other within
    `outer`, and the Hessian is regular throughout, so the centre's index is the point's.
    """

    centres: FloatArray
    inner: FloatArray
    outer: FloatArray
    proved: NDArray[np.bool_]

    def distances(self, positions: FloatArray) -> FloatArray:
        """Radians from each position (rows) to each centre (columns), in the maximum norm."""
        farthest = np.zeros((len(positions), len(self.centres)))
        for ours, theirs in zip(self.centres.T, positions.T, strict=True):
            gaps = theirs[:, None] - ours
            np.maximum(farthest, np.abs(gaps - np.rint(gaps)), out=farthest)
        return TURN * farthest

    def cover(self, boxes: FloatArray, half_width: float) -> NDArray[np.bool_]:
        """Which boxes (centres and half-width in turns) lie inside some outer cube."""
        room = np.where(self.proved, self.outer, 0) - TURN * half_width * UPWARD
        if not np.any(room > 0):
            return np.zeros(len(boxes), dtype=bool)
        return np.asarray((self.distances(boxes) + _DISTANCE_ROUNDING < room).any(axis=1))

    @property
    def all_distinct(self) -> bool:
        """Whether every enclosure is proved, and no two can hold the same point."""
        apart = self.distances(self.centres) > self.inner[:, None] + self.inner + _DISTANCE_ROUNDING
        return bool(self.proved.all() and (apart | np.eye(len(apart), dtype=bool)).all())


def enclose(series: Field, centres: FloatArray) -> Enclosures:
    """Krawczyk's test at each approximate stationary point.

    With Y near the inverse Hessian, the map x - Y g(x) has a derivative of norm at most
    ``defect + lipschitz * r`` within r of the centre. Where that is below 1 it has at most one
    fixed point, and it has one in any such cube that it maps into itself.
    """
    gradients, hessians = series.derivatives(centres)
    dimension = centres.shape[1]
    inverses = np.asarray(np.linalg.pinv(hessians), np.float64)
    slack = np.abs(inverses).sum(axis=2) * series.rounding
    residual = (np.abs(inverses @ gradients[..., None])[..., 0] + slack).max(axis=1) * UPWARD
    mismatch = np.abs(np.eye(dimension) - inverses @ hessians).sum(axis=2)
    defect = (mismatch + dimension * slack).max(axis=1) * UPWARD
    # The slack covers cancellation in the products Y k, as it does in `excluded`.
    lipschitz = (series.bend(inverses) + slack).max(axis=1) * UPWARD

    outer = 0.9 / np.maximum(lipschitz, 1)
    inner = 2 * residual + _DISTANCE_ROUNDING
    proved = (defect < 0.05) & (inner * lipschitz < 0.4) & (inner < outer)
    return Enclosures(centres, inner, outer, proved)


def excluded(series: Field, boxes: FloatArray, half_width: float) -> NDArray[np.bool_]:
    """Which boxes hold no stationary point, because some y·g keeps its sign throughout.

    Any direction y gives a valid test. The axes are cheap; the rows of the Hessian's adjugate
    also work along the narrow valleys of a nearly degenerate series.
    """
    radius, dimension = TURN * half_width * UPWARD, series.dimension
    gradients, hessians = series.derivatives(boxes)
    slack = dimension * series.rounding * (1 + dimension * radius)

    def keeps_sign(value: FloatArray, slope: FloatArray, along: FloatArray) -> NDArray[np.bool_]:
        # Taylor's theorem, for directions whose entries are at most 1 in size.
        remainder = series.bend(along) * radius**2 / 2
        change = np.abs(slope) @ np.full(dimension, radius) + remainder + slack
        return np.asarray((np.abs(value) > change * UPWARD).any(axis=1))

    empty = keeps_sign(gradients, hessians, np.eye(dimension))
    left = np.flatnonzero(~empty)
    gradients, hessians = gradients[left], hessians[left]
    adjugates = _adjugates(hessians)
    adjugates /= np.sqrt(np.einsum("nij,nij->ni", adjugates, adjugates))[..., None] * 2 + 1e-150
    empty[left] = keeps_sign(
        np.einsum("nij,nj->ni", adjugates, gradients), adjugates @ hessians, adjugates
    )
    return empty


def _adjugates(matrices: FloatArray) -> FloatArray:
    """By Leibniz's formula, which for a few angles is far quicker than a batched inverse."""
    entries = np.ascontiguousarray(matrices.transpose(1, 2, 0))
    adjugates = np.zeros_like(entries)
    for columns in permutations(range(len(entries))):
        sign = (-1) ** sum(a > b for a, b in combinations(columns, 2))
        factors = [entries[row, column] for row, column in enumerate(columns)]
        for row, column in enumerate(columns):
            adjugates[column, row] += math.prod(factors[:row] + factors[row + 1 :], start=sign)
    return np.ascontiguousarray(adjugates.transpose(2, 0, 1))
