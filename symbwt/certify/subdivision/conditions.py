"""Lagrange's conditions for a series under equality constraints, with no multipliers in them.

At a constrained extremum the constraints are zero, and the gradients of the objective and the
constraints are dependent. So each largest minor of their Jacobian is zero, and is a series too.
"""

from collections.abc import Sequence
from functools import cache, reduce
from itertools import combinations, islice
from operator import add

import numpy as np
from numpy.typing import NDArray

from symbwt.certify.subdivision.series import TURN, Series
from symbwt.certify.subdivision.stationary import Enclosures, Field, enclose, excluded
from symbwt.core.arrays import FloatArray
from symbwt.core.rounding import UPWARD

# Of more equations than angles, this many square choices are tried.
_MOST_CHOICES = 4


class System:
    """Equations ``series = 0``. As many as there are angles make a `Field`."""

    def __init__(self, equations: Sequence[Series]) -> None:
        self.equations = equations
        self.dimension = equations[0].dimension
        self.rounding = max(equation.rounding for equation in equations)
        self._bends = np.array([equation.steepness(2) for equation in equations])

    def derivatives(self, turns: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Residuals (n, m) and Jacobians (n, m, d)."""
        values, gradients, _ = zip(*(e.expansion(turns) for e in self.equations), strict=True)
        return np.stack(values, axis=1), np.stack(gradients, axis=1)

    def bend(self, directions: FloatArray) -> FloatArray:
        return np.asarray(np.abs(directions) @ self._bends)


def unit_exponent(series: Series) -> int:
    """The power of two that brings the sum of the amplitudes into [1/2, 1)."""
    return -int(np.frexp((np.abs(series.coefficients) + series.errors).sum())[1])


def keeps_sign(series: Series, boxes: FloatArray, half_width: float) -> NDArray[np.bool_]:
    """Which boxes (centres and half-width in turns) hold no zero of the series.

    By Taylor's theorem it cannot change across such a box by as much as its value at the centre.
    """
    radius = TURN * half_width * UPWARD
    values, gradients, _ = series.expansion(boxes)
    change = np.abs(gradients).sum(axis=1) * radius + series.steepness(2) * radius**2 / 2
    slack = series.rounding * (1 + series.dimension * radius)
    return np.asarray(np.abs(values) > (change + slack) * UPWARD)


class Conditions:
    """The equations of the stationary points, and the two proofs about their solutions.

    Attributes
    ----------
    terms : int
        What the test of one box costs at most, in terms of series.
    """

    def __init__(self, objective: Series, constraints: Sequence[Series]) -> None:
        self._constraints = constraints
        count, angles = len(constraints), range(objective.dimension)
        # Each square system comes with the minor whose being non-zero makes it imply the rest.
        self._squares: list[tuple[Field, Series | None]]
        if not constraints:
            self._all: Field = objective
            self._squares, self.terms = [(objective, None)], len(objective)
            return
        rows = [[each.slope(axis) for axis in angles] for each in (*constraints, objective)]

        @cache
        def minor(columns: tuple[int, ...]) -> Series:
            *_, row = rows[: len(columns)]
            if len(columns) == 1:
                return row[columns[0]]
            products = (
                row[column] * minor(columns[:place] + columns[place + 1 :])
                for place, column in enumerate(columns)
            )
            return reduce(add, (-p if place % 2 else p for place, p in enumerate(products)))

        largest = {columns: minor(columns) for columns in combinations(angles, count + 1)}
        largest = {columns: each.scaled(unit_exponent(each)) for columns, each in largest.items()}
        equations = [*constraints, *largest.values()]
        self._all = System(equations)
        if len(largest) <= 1:
            choices = islice(combinations(equations, len(angles)), _MOST_CHOICES)
            self._squares = [(System(choice), None) for choice in choices]
        else:
            self._squares = [
                (
                    System(
                        [*constraints, *(m for c, m in largest.items() if set(c) > set(pivots))]
                    ),
                    minor(pivots),
                )
                for pivots in combinations(angles, count)
            ]
        self.terms = sum(map(len, equations))

    def equations(self, radians: FloatArray) -> tuple[FloatArray, FloatArray]:
        """All the residuals and their Jacobians, for Newton's method."""
        return self._all.derivatives(radians / TURN)

    def infeasible(self, boxes: FloatArray, half_width: float) -> NDArray[np.bool_]:
        """Which boxes hold no point that meets the constraints."""
        empty = np.zeros(len(boxes), bool)
        for constraint in self._constraints:
            empty[~empty] = keeps_sign(constraint, boxes[~empty], half_width)
        return empty

    def excluded(self, boxes: FloatArray, half_width: float) -> NDArray[np.bool_]:
        """Which boxes hold no stationary point."""
        if not self._constraints:
            return excluded(self._all, boxes, half_width)
        empty = self.infeasible(boxes, half_width)
        for square, _ in self._squares:
            empty[~empty] = excluded(square, boxes[~empty], half_width)
        return empty

    def enclose(self, centres: FloatArray) -> Enclosures:
        """For each centre, the widest enclosure that one of the square systems proves.

        With more constraints than angles, it holds at most one point, and perhaps none.
        """
        tries = [enclose(square, centres) for square, _ in self._squares]
        inner, outer, proved = (
            np.array([getattr(each, part) for each in tries])
            for part in ("inner", "outer", "proved")
        )
        for row, (_, pivot) in enumerate(self._squares):
            if pivot is not None:
                change = pivot.steepness(1) * inner[row] + pivot.rounding
                proved[row] &= np.abs(pivot.values(centres)) > change * UPWARD
        widest = np.where(proved, outer, 0).argmax(axis=0), np.arange(len(centres))
        return Enclosures(centres, inner[widest], outer[widest], proved[widest])
