"""Proves where a series' stationary points are, and where they are not.

`enclose` shows that a box holds exactly one. `subdivide` shows that boxes hold none, until only
the first kind is left. Both allow for every rounding error; see `Series`. The zeros of any other
`Field` are proved in the same way as those of a series' gradient.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import combinations, permutations, product
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from symbwt.certify.subdivision.series import TURN, Series
from symbwt.core.arrays import FloatArray
from symbwt.core.rounding import UPWARD

_SMALLEST_HALF_WIDTH = 2.0**-27
_CHUNK = 4096

# Says which boxes, given their centres and half-width, need no further look.
BoxTest = Callable[[FloatArray, float], NDArray[np.bool_]]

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


@dataclass(frozen=True)
class Boxes:
    """Cubes of one size on a torus: their centres and half-width, in turns."""

    centres: FloatArray
    half_width: float

    def __len__(self) -> int:
        return len(self.centres)

    def halved(self) -> "Boxes":
        dimension = self.centres.shape[1]
        offsets = self.half_width / 2 * np.array(list(product((-1, 1), repeat=dimension)))
        return Boxes((self.centres[:, None] + offsets).reshape(-1, dimension), self.half_width / 2)

    def without(self, test: BoxTest) -> "Boxes":
        """The boxes that fail `test`, which sees a few at a time to bound the memory."""
        chunks = np.split(self.centres, range(_CHUNK, len(self), _CHUNK))
        kept = [chunk[~test(chunk, self.half_width)] for chunk in chunks]
        return Boxes(np.concatenate(kept), self.half_width)

    def refined(self, tests: Sequence[BoxTest], budget: int) -> "Boxes":
        """Halve and test in turn, until no box is left or more than `budget` would be tested."""
        boxes, children = self, 2 ** self.centres.shape[1]
        while 0 < children * len(boxes) <= budget and boxes.half_width > _SMALLEST_HALF_WIDTH:
            budget -= children * len(boxes)
            boxes = reduce(Boxes.without, tests, boxes.halved())
        return boxes


def whole_torus(dimension: int) -> Boxes:
    """The torus, already cut up: no larger box can be excluded."""
    return Boxes(np.full((1, dimension), 0.5), 0.5).halved().halved().halved()


def subdivide(series: Series, boxes: Boxes, known: Enclosures, budget: int) -> Boxes:
    """Halve boxes until each is empty or inside an enclosure, and return those left undecided."""
    return boxes.without(known.cover).refined([partial(excluded, series), known.cover], budget)


def holds_global_maximum(series: Series, undecided: Boxes, known: Enclosures, budget: int) -> bool:
    """Whether some enclosure holds a higher point than any stationary point in undecided boxes.

    The gradient is zero at such a point, so the value at its box's centre is right to second order.
    """
    reached = series.values(known.centres[known.proved]).max(initial=-np.inf) - series.rounding

    def is_worse(centres: FloatArray, half_width: float) -> NDArray[np.bool_]:
        change = series.amplitudes @ (series.orders * TURN * half_width) ** 2 / 2
        return np.asarray(series.values(centres) + (change + series.rounding) * UPWARD < reached)

    rivals = subdivide(series, undecided.without(is_worse), known, budget)
    return not rivals.without(is_worse)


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
