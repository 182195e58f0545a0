"""Boxes on a torus, and branch and bound over them.

A bound on a function over a box tightens as the box shrinks. So a claim about the whole torus is
proved by halving every box that its bound cannot yet settle, until none is left. Positions are in
turns, which makes halving exact. Work is counted in boxes, never in seconds, so that every machine
decides alike.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import product

import numpy as np
from numpy.typing import NDArray

from symbwt.core.arrays import FloatArray

_SMALLEST_HALF_WIDTH = 2.0**-27
_CHUNK = 4096

# Each takes the centres of some boxes and their half-width. A test says which need no further look.
BoxTest = Callable[[FloatArray, float], NDArray[np.bool_]]
BoxBound = Callable[[FloatArray, float], FloatArray]


@dataclass(frozen=True)
class Boxes:
    """Cubes of one size on a torus: their centres and half-width, in turns."""

    centres: FloatArray
    half_width: float

    def __len__(self) -> int:
        return len(self.centres)

    @property
    def children(self) -> int:
        """How many boxes `halved` gives."""
        return len(self) << int(self.centres.shape[1])

    def halved(self) -> "Boxes":
        dimension = self.centres.shape[1]
        offsets = self.half_width / 2 * np.array(list(product((-1, 1), repeat=dimension)))
        return Boxes((self.centres[:, None] + offsets).reshape(-1, dimension), self.half_width / 2)

    def without(self, test: BoxTest) -> "Boxes":
        """The boxes that fail `test`, which sees a few at a time to bound the memory."""
        chunks = np.split(self.centres, range(_CHUNK, len(self), _CHUNK))
        kept = [chunk[~test(chunk, self.half_width)] for chunk in chunks if len(chunk)]
        return Boxes(np.concatenate(kept), self.half_width) if kept else self

    def refined(self, tests: Sequence[BoxTest], budget: int) -> "Boxes":
        """Halve and test in turn, until no box is left or more than `budget` would be tested."""
        boxes = self
        while 0 < boxes.children <= budget and boxes.half_width > _SMALLEST_HALF_WIDTH:
            budget -= boxes.children
            boxes = reduce(Boxes.without, tests, boxes.halved())
        return boxes


def whole_torus(dimension: int) -> Boxes:
    """The torus, already cut up: no larger box can be excluded."""
    return Boxes(np.full((1, dimension), 0.5), 0.5).halved().halved().halved()


def branch_and_bound(
    boxes: Boxes,
    floors: BoxBound,
    level: Callable[[], float],
    budget: int,
    *,
    empty: Sequence[BoxTest] = (),
    search: Callable[[Boxes], None] | None = None,
) -> float:
    """A lower bound on a function over these boxes, from the `floors` that bound it on each.

    A box is settled once its floor reaches `level`, which the caller keeps a little below the least
    value known. The result is the lowest floor of the settled boxes and of those that the budget
    left open, so it is a bound whatever the level was. The `empty` tests drop boxes that cannot
    hold the minimum. From time to time `search` is shown the open boxes, to find a lower value.
    """
    bound = np.inf

    def is_settled(centres: FloatArray, half_width: float, last: bool = False) -> NDArray[np.bool_]:
        nonlocal bound
        found = floors(centres, half_width)
        settled = (found >= level()) | last
        bound = found[settled].min(initial=bound)
        return settled

    between_searches = budget // 8 if search else budget
    boxes = boxes.without(is_settled)
    while boxes:
        allowance = min(budget, max(boxes.children, between_searches))
        budget -= allowance
        finer = boxes.refined([is_settled, *empty], allowance)
        if finer is boxes:
            break
        boxes = finer
        if search:
            search(boxes)
            boxes = boxes.without(is_settled)
    boxes.without(partial(is_settled, last=True))
    return float(bound)
