"""A small linear programme in high precision, to which constraints are added as they are found.

The dual simplex method always holds weights that prove a lower bound. HiGHS cannot stand in: the
optima wanted here lie far below the rounding of doubles.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from symbwt.core.optional import flint

Ball = Any

_MOST_PIVOTS = 40


@dataclass(frozen=True)
class Row:
    """The constraint ``weights · x + offset ≥ 0``, in balls, and a label for its maker."""

    weights: Sequence[Ball]
    offset: Ball
    label: Any = None


class InfeasibleError(Exception):
    """No point meets the rows. The argument says whether that is proved, rounding included."""


class Exchange:
    """Minimises ``cost · x`` where no entry of x exceeds `limit` in size.

    Attributes
    ----------
    basis : list of Row
        The rows that hold with equality at `point`.
    duals : list of ball
        Their weights, which are not negative and combine them into the cost.
    """

    def __init__(self, cost: Sequence[Ball], limit: Ball) -> None:
        self._cost, self._limit, size = _centres([cost], len(cost)), limit, len(cost)
        self._box = [
            Row([flint.arb(sign * (i == j)) for j in range(size)], limit)
            for i in range(size)
            for sign in (1, -1)
        ]
        self.basis = [self._box[2 * i + (weight.mid() < 0)] for i, weight in enumerate(cost)]
        self.point: list[Ball] = []
        self.duals: list[Ball] = []

    def solve(self, rows: Sequence[Row], slack: Ball) -> None:
        """Pivot until these rows, and those of the basis, are met within `slack`."""
        size = len(self.basis)
        rows = [*rows, *self.basis, *self._box]
        table = _centres([[*row.weights, row.offset] for row in rows], size + 1)
        inverse = _centres([row.weights for row in self.basis], size).solve(
            _centres([row.weights for row in self._box[::2]], size), algorithm="approx"
        )
        for _ in range(_MOST_PIVOTS * (size + 1)):
            offsets = _centres([[row.offset] for row in self.basis], 1)
            self.point = (-inverse * offsets).mid().entries()
            self.duals = (self._cost * inverse).mid().entries()
            margins = (table * flint.arb_mat(size + 1, 1, [*self.point, 1])).mid().entries()
            worst = min(range(len(rows)), key=margins.__getitem__, default=None)
            if worst is None or margins[worst] >= -slack:
                return
            shares = (_centres([rows[worst].weights], size) * inverse).mid().entries()
            floor = max(map(abs, shares), default=0) * flint.arb(2) ** (-flint.ctx.prec // 2)
            ratios = {i: (self.duals[i] / s).mid() for i, s in enumerate(shares) if s > floor}
            if not ratios:
                # Farkas's lemma: the basis's rows keep this one below zero.
                least = self._least([-w for w in rows[worst].weights], [-s for s in shares])
                raise InfeasibleError(least > rows[worst].offset)
            leaving = min(ratios, key=ratios.__getitem__)
            column = flint.arb_mat(size, 1, [inverse[i, leaving] for i in range(size)])
            change = [(share - (i == leaving)) / shares[leaving] for i, share in enumerate(shares)]
            inverse = (inverse - column * _centres([change], size)).mid()
            self.basis[leaving] = rows[worst]

    def bound(self, cost: Sequence[Ball]) -> Ball:
        """A proved lower bound on ``cost · x`` over all points that meet the basis's rows."""
        return self._least(cost, self.duals)

    def _least(self, cost: Sequence[Ball], duals: Sequence[Ball]) -> Ball:
        """It holds for any cost and any duals, since what they leave over is bounded on the box."""
        duals = [max(dual, flint.arb(0)) for dual in duals]
        total = -sum(
            (y * row.offset for y, row in zip(duals, self.basis, strict=True)), flint.arb()
        )
        for j, weight in enumerate(cost):
            combined = sum(y * row.weights[j] for y, row in zip(duals, self.basis, strict=True))
            total -= abs(weight - combined) * self._limit
        return total.lower()


def _centres(rows: Sequence[Sequence[Ball]], width: int) -> Any:
    return flint.arb_mat(len(rows), width, [entry for row in rows for entry in row]).mid()
