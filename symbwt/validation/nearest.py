"""The exact filter or bank nearest to given taps, to any number of digits.

It minimises ‖h - given‖² + ‖c(h)‖² / μ, where c lists the conditions on the taps, and follows the
minimum from the given taps while μ falls to nothing. Newton's method alone would do for short
filters; the tiny outer taps of long ones make the conditions too nearly dependent for it.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.core.optional import flint
from symbwt.core.precision import working_digits
from symbwt.core.progress import task
from symbwt.validation.conditions import Conditions, centres

_GUARD_DIGITS = 30
_MOST_SOLVES = 300
_SHORTEST_STRIDE = 1 / 16
# Each solve takes the cube of the taps, and following the minimum takes ten times as many.
_MOST_FOLLOWED, MOST_PROJECTED = 128, 512


@dataclass(frozen=True)
class Nearest:
    """The taps in decimals and as doubles, a filter in each row.

    `is_minimum` is False where the minimum vanished on the way, or was too costly to follow, and
    the taps were projected. They are then exact and close, but others may be a little closer.
    """

    decimals: list[list[str]]
    filters: FloatArray
    is_minimum: bool


def nearest_exact(
    taps: FloatArray, squared_scale: Decimal, conditions: Conditions, moments: int, digits: int
) -> Nearest | None:
    """The taps nearest to ``taps * √squared_scale`` that meet the conditions, with these moments.

    Each tap stands for the shortest decimal that reads as it. The minimum is local, which for taps
    near exact ones is the nearest. None means that none was found.
    """
    wanted, length = max(digits, 20), conditions.length
    # The multipliers grow as the outer taps shrink, and those shrink with the length.
    with working_digits(wanted + _GUARD_DIGITS + 2 * length), task("Making the taps exact"):
        scale = flint.arb(str(squared_scale)).sqrt()
        given: Any = np.array([(flint.arb(repr(x)) * scale).mid() for x in taps.ravel().tolist()])
        path = _Path(given, conditions, moments)
        found, is_minimum = path.follow(wanted) if len(given) <= _MOST_FOLLOWED else (given, False)
        if not is_minimum and (found := path.project(found, wanted)) is None:
            return None
        # Both signs are exact, and far from any filter the path may end at either.
        is_flipped = found[:length].sum() * given[:length].sum() < 0
        rows = (-found if is_flipped else found).reshape(-1, length)
        decimals = [[_in_decimals(tap, digits) for tap in row] for row in rows]
        return Nearest(decimals, rows.astype(np.float64), is_minimum)


class _Path:
    """The minimum for each μ. A state is the taps, then one multiplier c/μ for each condition."""

    def __init__(self, given: Any, conditions: Conditions, moments: int) -> None:
        self._given, self._length, self._products = given, len(given), conditions
        self._moments = conditions.moment_rows(moments, flint.arb(1))
        self._solves = 0

    def follow(self, digits: int) -> tuple[Any, bool]:
        """The last taps reached, and whether they are at the end of the path."""
        conditions = len(self._conditions(self._given)[0])
        state = np.concatenate([self._given, [flint.arb(0)] * conditions])
        depth, stride = -2.0, 2.0
        while stride >= _SHORTEST_STRIDE and self._solves < _MOST_SOLVES:
            moved = self._correct(
                state, flint.arb(10) ** -(depth + stride), flint.arb(10) ** -(digits + 10)
            )
            if moved is None:
                stride /= 2
                continue
            change, state = self._size(moved - state), moved
            depth, stride = depth + stride, min(2 * stride, 4 * digits)
            if depth > 2 * digits and change < flint.arb(10) ** -(digits + 5):
                return state[: self._length], True
        return state[: self._length], False

    def project(self, taps: Any, digits: int) -> Any:
        """Meet the conditions by short Levenberg-Marquardt steps, or return None."""
        for _ in range(_MOST_SOLVES):
            conditions, jacobian = self._conditions(taps)
            misfit = (conditions @ conditions).mid()
            if misfit < flint.arb(10) ** (-2 * digits - 20):
                return taps
            slopes = flint.arb_mat(jacobian.tolist())
            damping = flint.arb_mat(np.diag([misfit] * len(conditions)).tolist())
            weights = _solve(slopes * slopes.transpose() + damping, conditions)
            taps = centres(taps - weights @ jacobian)
        return None

    def _size(self, change: Any) -> Any:
        return max(centres(np.abs(change[: self._length])))

    def _correct(self, state: Any, mu: Any, tolerance: Any) -> Any:
        """Newton's method at one μ. None if its steps do not shrink fast."""
        limit = flint.arb(0.3)
        while True:
            self._solves += 1
            try:
                step = self._newton_step(state, mu)
            except ZeroDivisionError:
                return None
            state, size = centres(state - step), self._size(step)
            if size < tolerance:
                return state
            if not size < limit:
                return None
            limit = size / 2

    def _conditions(self, taps: Any) -> tuple[Any, Any]:
        """The products' misfits and the moments, and their Jacobian."""
        conditions = np.concatenate([self._products.misfits(taps), self._moments @ taps])
        return conditions, np.vstack([self._products.slopes(taps), self._moments])

    def _newton_step(self, state: Any, mu: Any) -> Any:
        taps, multipliers = state[: self._length], state[self._length :]
        conditions, jacobian = self._conditions(taps)
        curvature = self._products.curvature(multipliers[: len(conditions) - len(self._moments)])
        curvature += np.eye(self._length, dtype=object)
        system = np.block([[curvature, jacobian.T], [jacobian, np.diag([-mu] * len(multipliers))]])
        residual = [
            *(taps - self._given + multipliers @ jacobian),
            *(conditions - multipliers * mu),
        ]
        return _solve(flint.arb_mat(system.tolist()), residual)


def _solve(matrix: Any, right: Any) -> Any:
    column = flint.arb_mat(len(right), 1, list(right))
    return np.array(matrix.solve(column, algorithm="approx").entries())


def _in_decimals(value: Any, digits: int) -> str:
    scaled = (value * flint.arb(10) ** digits + 0.5).mid().floor().unique_fmpz()
    text = str(abs(scaled)).rjust(digits + 1, "0")
    return f"{'-' * (scaled < 0)}{text[:-digits]}.{text[-digits:]}"
