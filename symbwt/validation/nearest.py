"""The exactly orthogonal filter nearest to given taps, to any number of digits.

It minimises ‖h - given‖² + ‖c(h)‖² / μ, where c lists the conditions on a filter, and follows the
minimum from the given taps while μ falls to nothing. Newton's method alone would do for short
filters; the tiny outer taps of long ones make the conditions too nearly dependent for it.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from symbwt.banks.lattice import nearest_angles
from symbwt.core.arrays import FloatArray
from symbwt.core.optional import flint
from symbwt.core.precision import working_digits

_GUARD_DIGITS = 30
_MOST_SOLVES = 300
_SHORTEST_STRIDE = 1 / 16


@dataclass(frozen=True)
class Nearest:
    """The taps in decimals and as doubles, and their lattice angles.

    `is_minimum` is False where the minimum vanished on the way and the taps were projected from
    there. The filter is then exactly orthogonal and close, but another may be a little closer.
    """

    decimals: list[str]
    lowpass: FloatArray
    angles: FloatArray
    is_minimum: bool


def nearest_orthogonal(
    taps: FloatArray, squared_scale: Decimal, moments: int, digits: int
) -> Nearest | None:
    """The filter with that many vanishing moments that is nearest to ``taps * √squared_scale``.

    Each tap stands for the shortest decimal that reads as it. The minimum is local, which for taps
    near an orthogonal filter is the nearest. None means that none was found.
    """
    wanted = max(digits, 20)
    # The multipliers grow as the outer taps shrink, and those shrink with the length.
    with working_digits(wanted + _GUARD_DIGITS + 2 * len(taps)):
        scale = flint.arb(str(squared_scale)).sqrt()
        given: Any = np.array([(flint.arb(repr(tap)) * scale).mid() for tap in taps.tolist()])
        path = _Path(given, moments)
        found, is_minimum = path.follow(wanted)
        if not is_minimum and (found := path.project(found, wanted)) is None:
            return None
        # Both signs are orthogonal, and far from any filter the path may end at either.
        found = found if found.sum() > 0 else -found
        decimals, lowpass = [_in_decimals(tap, digits) for tap in found], found.astype(np.float64)
    return Nearest(decimals, lowpass, nearest_angles(lowpass)[0], is_minimum)


class _Path:
    """The minimum for each μ. A state is the taps, then one multiplier c/μ for each condition."""

    def __init__(self, given: Any, moments: int) -> None:
        self._given, self._length = given, len(given)
        self._solves = 0
        positions = [
            flint.arb(2 * k + 1 - self._length) / self._length for k in range(self._length)
        ]
        rows: list[Any] = []
        row = np.array([flint.arb((-1) ** k) for k in range(self._length)])
        # Orthonormal rows weigh the moments alike, which powers of k would not.
        for _ in range(moments):
            for earlier in rows:
                row = row - earlier * (earlier @ row)
            rows.append(_centres(row / (row @ row).sqrt()))
            row = rows[-1] * positions
        self._moments = np.array(rows)

    def follow(self, digits: int) -> tuple[Any, bool]:
        """The last taps reached, and whether they are at the end of the path."""
        conditions = self._length // 2 + len(self._moments)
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
            taps = _centres(taps - weights @ jacobian)
        return None

    def _size(self, change: Any) -> Any:
        return max(_centres(np.abs(change[: self._length])))

    def _correct(self, state: Any, mu: Any, tolerance: Any) -> Any:
        """Newton's method at one μ. None if its steps do not shrink fast."""
        limit = flint.arb(0.3)
        while True:
            self._solves += 1
            try:
                step = self._newton_step(state, mu)
            except ZeroDivisionError:
                return None
            state, size = _centres(state - step), self._size(step)
            if size < tolerance:
                return state
            if not size < limit:
                return None
            limit = size / 2

    def _conditions(self, taps: Any) -> tuple[Any, Any]:
        """The products with the even shifts, less 1 for the first; the moments; their Jacobian."""
        length = self._length
        shifts, positions = np.arange(0, length, 2)[:, None], np.arange(length, 2 * length)
        padded = np.pad(taps, length, constant_values=flint.arb(0))
        slopes = padded[positions + shifts] + padded[positions - shifts]
        conditions = np.concatenate([slopes @ taps / 2, self._moments @ taps])
        conditions[0] -= 1
        return conditions, np.vstack([slopes, self._moments])

    def _newton_step(self, state: Any, mu: Any) -> Any:
        length, positions = self._length, np.arange(self._length)
        taps, multipliers = state[:length], state[length:]
        conditions, jacobian = self._conditions(taps)
        # The product with shift s has the second derivative 1 on the diagonals s and -s.
        diagonals = np.zeros(length, dtype=object)
        diagonals[::2] = multipliers[: length // 2]
        diagonals[0] = 1 + 2 * diagonals[0]
        curvature = diagonals[np.abs(positions[:, None] - positions)]
        system = np.block([[curvature, jacobian.T], [jacobian, np.diag([-mu] * len(multipliers))]])
        residual = [
            *(taps - self._given + multipliers @ jacobian),
            *(conditions - multipliers * mu),
        ]
        return _solve(flint.arb_mat(system.tolist()), residual)


def _solve(matrix: Any, right: Any) -> Any:
    column = flint.arb_mat(len(right), 1, list(right))
    return np.array(matrix.solve(column, algorithm="approx").entries())


def _centres(balls: Any) -> Any:
    """FLINT's numbers carry error bounds, which an iteration has no use for."""
    return np.array([ball.mid() for ball in balls])


def _in_decimals(value: Any, digits: int) -> str:
    scaled = (value * flint.arb(10) ** digits + 0.5).mid().floor().unique_fmpz()
    text = str(abs(scaled)).rjust(digits + 1, "0")
    return f"{'-' * (scaled < 0)}{text[:-digits]}.{text[-digits:]}"
