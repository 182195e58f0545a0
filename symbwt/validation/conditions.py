"""What makes a table of filters exact: sums of products of two taps, and vanishing moments.

A lone low-pass filter and an orthogonal bank are orthonormal to their shifts by the number of
bands. A tight frame has more filters than that; there it is the phases, every M-th tap of all the
filters, that are orthonormal. With synthesis filters of their own, the same products are taken
between the two sides. The functions here take floats or FLINT's numbers alike.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from symbwt.banks.shifts import shifted
from symbwt.core.arrays import FloatArray, IntArray


@dataclass(frozen=True)
class Conditions:
    """Those on `count` filters of one `length`, each kept at every `step`-th sample.

    The taps are one vector: filter by filter, low-pass first, and then any duals, which are the
    synthesis filters reversed.
    """

    length: int
    step: int = 2
    count: int = 1
    has_duals: bool = False

    @property
    def size(self) -> int:
        return self.length * self.count * (1 + self.has_duals)

    @cached_property
    def terms(self) -> tuple[IntArray, IntArray, IntArray]:
        """For each sum of products, the taps to multiply and the 1 or 0 that it must be.

        Taps count from 1 here, so that 0 can stand for none.
        """
        places: Any = np.arange(1, self.size + 1).reshape(-1, self.count, self.length)
        period = self.step
        if self.count > self.step:
            places = np.pad(places, [(0, 0), (0, 0), (0, -self.length % self.step)])
            places = places.reshape(len(places), self.count, -1, self.step).swapaxes(1, 3)
            places, period = places.reshape(len(places), self.step, -1), self.count
        others: Any = shifted(places[-1], period)
        a, b, shift = np.indices((len(others), *others.shape[:2])).reshape(3, -1)
        middle = others.shape[1] // 2
        is_new = self.has_duals | (a < b) | ((a == b) & (shift >= middle))
        a, b, shift = a[is_new], b[is_new], shift[is_new]
        return places[0, a], others[b, shift], ((a == b) & (shift == middle)).astype(np.intp)

    def misfits(self, taps: Any) -> Any:
        left, right, wanted = self.terms
        padded = np.concatenate([taps[:1] * 0, taps])
        return (padded[left] * padded[right]).sum(axis=1) - wanted.astype(taps.dtype)

    def slack(self, taps: FloatArray, unit: float) -> float:
        """The most that errors of one `unit` in every tap can do to a misfit."""
        sizes = np.abs([0, *taps])
        left, right, _ = self.terms
        largest = sum(sizes[side].sum(axis=1).max() for side in (left, right))
        return float(unit * (largest + unit * left.shape[1]))

    def slopes(self, taps: Any) -> Any:
        """The misfits' Jacobian."""
        left, right, _ = self.terms
        padded, rows = np.concatenate([taps[:1] * 0, taps]), np.arange(len(left))[:, None]
        jacobian = np.zeros((len(left), len(padded)), taps.dtype)
        jacobian[rows, left] += padded[right]
        jacobian[rows, right] += padded[left]
        return jacobian[:, 1:]

    def curvature(self, weights: Any) -> Any:
        """The Hessian of the misfits' weighted sum. No product is in two of them."""
        left, right, _ = self.terms
        half = np.zeros((self.size + 1,) * 2, weights.dtype)
        half[left, right] = weights[:, None]
        return (half + half.T)[1:, 1:]

    def moment_rows(self, moments: int, one: Any) -> Any:
        """Orthonormal rows that the taps are orthogonal to, if the wavelets have these moments."""
        rows = moment_rows(self.length, self.step if self.count == 1 else None, moments, one)
        # A lone filter implies the wavelets' moments. In a bank they are the other filters' own.
        owners = np.eye(self.size // self.length, dtype=object)[self.count > 1 : self.count]
        return np.kron(owners, rows.reshape(-1, self.length)).reshape(-1, self.size)


def moment_rows(length: int, step: int | None, moments: int, one: Any = 1.0) -> Any:
    """For each degree, orthonormal polynomials in a tap's place, which a wavelet filter cancels.

    With a `step` they are for the low-pass filter instead, whose `step` phases must agree in their
    moments. Powers of the place would do the same, but in a long filter they cannot be told apart.
    """
    places = np.arange(length)
    seeds = np.ones((1, length), int)
    if step:
        seeds = (places % step == 0) - (places % step == np.arange(1, step)[:, None]).astype(int)
    block = np.array([[one * value for value in seed] for seed in seeds.tolist()])
    positions = np.array([one * (2 * k + 1 - length) / length for k in range(length)])
    rows = block[:0]
    for _ in range(moments):
        for row in block:
            row = row - (rows @ row) @ rows if len(rows) else row
            rows = np.vstack([rows, centres(row / (row @ row) ** 0.5)])
        block = rows[-len(block) :] * positions
    return rows.reshape(moments, len(block), length)


def centres(values: Any) -> Any:
    """FLINT's numbers carry error bounds, which an iteration has no use for."""
    return np.array([ball.mid() for ball in values]) if values.dtype == object else values
