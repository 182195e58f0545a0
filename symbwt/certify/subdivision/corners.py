"""Bounds a multilinear `Score` of up to four levels by halving boxes of directions.

A vector's sign can be made up for by those below it, so the largest score is that of the sum of the
terms' absolute values, and a leaf's best term is the length of its coefficient. That sum is convex
in each vector, so on a box it is largest at a corner. A box lies on a face x[i] = 1 of a cube, and
its corners are lengthened until their hull holds its part of the sphere. The derivation
"any_length" proves this, and there three levels are size 16 and four are size 32.

The outer boxes hold the root and, with three levels or more, its child. With four, each of the two
grandchildren has boxes of its own, since given those two they are independent.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np

from symbwt.core.arrays import FloatArray, IntArray
from symbwt.core.progress import task
from symbwt.core.rounding import ROUNDOFF
from symbwt.optimise.multilinear import Score, Vectors, normalised

_SMALLEST_HALF_WIDTH = 2.0**-24
# Outer boxes are taken this many at a time, and share the boxes of the grandchildren.
_GROUP = {False: 1024, True: 96}
_PAIRS_AT_ONCE = 1 << 14
# An outer corner costs as much as this many pairs of an outer and an inner one.
_CORNER_COST = 100


@dataclass(frozen=True, eq=False)
class _Boxes:
    """Boxes of directions of some vectors, with these numbers of entries, side by side."""

    centres: FloatArray
    half_width: float
    entries: tuple[int, ...]

    @classmethod
    def whole(cls, *entries: int) -> "_Boxes":
        """All directions up to sign, with each face already halved once."""
        faces = [np.concatenate(axes) for axes in product(*map(np.eye, entries))]
        return cls(np.array(faces), 1.0, entries).halved()[0]

    def halved(self) -> tuple["_Boxes", FloatArray, IntArray]:
        """The smaller boxes, their distinct corners, and which of those each box has."""
        free = np.nonzero(self.centres != 1)[1].reshape(len(self.centres), -1)
        directions = np.eye(self.centres.shape[1])[free] * self.half_width
        grid, middles, corners = _halving(free.shape[1])
        points = (self.centres[:, None] + grid @ directions).reshape(-1, sum(self.entries))
        order = np.lexsort(points.T)
        is_new = np.concatenate([[True], np.diff(points[order], axis=0).any(axis=1)])
        numbers = np.empty(len(points), np.intp)
        numbers[order] = np.cumsum(is_new) - 1
        centres = (self.centres[:, None] + middles @ directions).reshape(-1, sum(self.entries))
        return (
            _Boxes(centres, self.half_width / 2, self.entries),
            points[order[is_new]],
            numbers.reshape(len(free), -1)[:, corners].reshape(len(centres), -1),
        )

    def lengthened(self, corners: FloatArray) -> list[FloatArray]:
        """Each vector of the corners, scaled so that the boxes' unit vectors lie within them."""
        return [
            part / np.sqrt(np.vecdot(part, part) - (entries - 1) * self.half_width**2)[:, None]
            for entries, part in zip(
                self.entries, np.split(corners, np.cumsum(self.entries)[:-1], axis=1), strict=True
            )
        ]

    def only(self, kept: IntArray) -> "_Boxes":
        return replace(self, centres=self.centres[kept])


@cache
def _halving(dimension: int) -> tuple[FloatArray, FloatArray, IntArray]:
    """In a box of half-width 1: the corners of its halves, their centres, and the first by box."""
    sides = np.array(list(product((0, 1), repeat=dimension)))
    grid = np.array(list(product((-1.0, 0.0, 1.0), repeat=dimension)))
    return grid, sides - 0.5, (sides[:, None] + sides) @ 3 ** np.arange(dimension)[::-1]


def rounding(score: Score) -> float:
    """A bound on the rounding of the sum at a corner.

    The lengthened vectors are within 8 roundoffs, and at most 1.11 long. A term is a chain of
    inner products of at most 8 numbers, so 128 roundoffs of its norm cover it, and the total.
    """
    norms = sum(np.linalg.norm(term, axis=-1).sum() for term in score.terms)
    return float(128 * ROUNDOFF * (norms + abs(score.constant[0])) + 1e-140)


def stays_below(
    score: Score, ceiling: float, raise_ceiling: Callable[[Vectors], float], budget: float
) -> bool:
    """Whether it can be proved, within the budget, that the score never exceeds the ceiling.

    There is one score, of two to four levels. `raise_ceiling` is shown the promising
    corners, and returns the ceiling from then on, which must not fall.
    """
    depth, slack = len(score.terms), rounding(score)
    inner = [_Boxes.whole(4)] * (2 * (depth == 4))
    pending = [(_Boxes.whole(*(2, 4)[: depth - 1]), inner, 1.0)]
    with task("proving the least error", 1.0) as work:
        while pending:
            outer, inner, share = pending.pop()
            if budget < 0 or outer.half_width < _SMALLEST_HALF_WIDTH:
                return False
            halves = _Halves(score, outer, inner)
            budget -= halves.cost
            if halves.reached > ceiling:
                ceiling = raise_ceiling(halves.highest())
            groups = list(halves.above(ceiling - slack))
            pending += [(*group, share / len(groups)) for group in groups]
            work.done += share * (not groups)
    return True


class _Halves:
    """The halves of some outer boxes and of their inner boxes, with the sum at their corners."""

    def __init__(self, score: Score, outer: _Boxes, inner: list[_Boxes]) -> None:
        self._score, terms = score, [term[0] for term in score.terms]
        self._outer, points, self._corners = outer.halved()
        self._vectors = self._outer.lengthened(points)
        paths, self._totals = np.ones((len(points), 1)), np.full(len(points), score.constant[0])
        for term, vectors in zip(terms, self._vectors, strict=False):
            paths = (paths[:, :, None] * vectors[:, None]).reshape(len(points), -1)
            self._totals += np.abs(paths @ term[0])

        self._branches = [_Branch(terms, side, paths, boxes) for side, boxes in enumerate(inner)]
        for branch in self._branches:
            self._totals += branch.largest
        if not inner:
            leaves = paths @ terms[-1].reshape(len(terms[-1]), -1, 4)
            self._totals += np.sqrt(np.vecdot(leaves, leaves)).sum(axis=0)
        self.cost = len(points) * (_CORNER_COST + sum(len(b.vectors) for b in self._branches))

    @property
    def reached(self) -> float:
        """About the least that the score can be at the highest corner's own directions."""
        shrinking = (1 - 3 * self._outer.half_width**2) ** (len(self._score.terms) / 2 - 0.5)
        constant = self._score.constant[0]
        return float(constant + (self._totals.max() - constant) * shrinking)

    def highest(self) -> Vectors:
        """The vectors at the highest corner, with any leaves."""
        top = self._totals.argmax(axis=0, keepdims=True)
        levels = [vectors[None, top] for vectors in self._vectors]
        if self._branches:
            levels.append(np.array([[b.vectors[b.sums(top).argmax()] for b in self._branches]]))
        leaves = np.ones((1, self._score.terms[-1].shape[1], 4))
        return [normalised(level) for level in (*levels, leaves)]

    def above(self, ceiling: float) -> Iterator[tuple[_Boxes, list[_Boxes]]]:
        """The boxes that have a corner above the ceiling, in groups."""
        high = self._totals > ceiling
        kept = np.flatnonzero(high[self._corners].any(axis=1))
        for group in _groups(self._outer.centres, kept, _GROUP[bool(self._branches)]):
            points = np.unique(self._corners[group])
            points = points[high[points]]
            excess = self._totals[points] - ceiling
            yield self._outer.only(group), [b.within(points, excess) for b in self._branches]


class _Branch:
    """A grandchild and its two leaves, at each pair of an outer corner and one of its own."""

    def __init__(self, terms: list[FloatArray], side: int, paths: FloatArray, boxes: _Boxes):
        self._boxes, points, self._corners = boxes.halved()
        (self.vectors,) = self._boxes.lengthened(points)
        leaves = terms[3][2 * side : 2 * side + 2].reshape(2, 8, 4, 4).transpose(0, 3, 1, 2)
        # Nine linear forms of the grandchild: its own term, and each leaf's coefficient.
        self._forms = paths @ np.vstack([terms[2][side].reshape(1, 8, 4), leaves.reshape(8, 8, 4)])
        everywhere = self._pieces(np.arange(len(paths)))
        self.largest = np.concatenate([self.sums(piece).max(axis=1) for piece in everywhere])

    def sums(self, points: IntArray) -> FloatArray:
        """The three terms' sum, for these outer corners (rows) and all its own (columns)."""
        values = (self._forms[:, points].reshape(-1, 4) @ self.vectors.T).reshape(9, -1)
        leaves = values[1:].reshape(2, 4, -1)
        lengths = np.sqrt(np.einsum("lin,lin->ln", leaves, leaves))
        return np.asarray(np.abs(values[0]) + lengths[0] + lengths[1]).reshape(len(points), -1)

    def within(self, points: IntArray, excess: FloatArray) -> _Boxes:
        """The boxes with a corner that is within `excess` of the largest sum at some point."""
        floors = self.largest[points] - excess
        high = np.zeros(len(self.vectors), bool)
        for piece in self._pieces(np.arange(len(points))):
            high |= (self.sums(points[piece]) >= floors[piece, None]).any(axis=0)
        return self._boxes.only(np.flatnonzero(high[self._corners].any(axis=1)))

    def _pieces(self, points: IntArray) -> list[IntArray]:
        step = 1 + _PAIRS_AT_ONCE // len(self.vectors)
        return np.split(points, range(step, len(points), step))


def _groups(centres: FloatArray, numbers: IntArray, most: int) -> Iterator[IntArray]:
    """Cut these boxes across their widest coordinate until no group has more than `most`."""
    if len(numbers) > most:
        along = centres[numbers, centres[numbers].std(axis=0).argmax()]
        for half in np.array_split(numbers[np.argsort(along, kind="stable")], 2):
            yield from _groups(centres, half, most)
    elif len(numbers):
        yield numbers
