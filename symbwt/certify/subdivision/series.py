"""A trigonometric polynomial in a few angles, evaluated with a proved bound on its rounding.

Positions are phases in turns, so that halving a box and wrapping round the torus are exact. Sines
and cosines come from a Taylor sum, not the C library, so the bound rests on IEEE 754 alone.
"""

import math
from collections.abc import Iterator

import numpy as np

from symbwt.core.arrays import ComplexArray, FloatArray
from symbwt.core.rounding import ROUNDOFF, UPWARD

TURN = 2 * np.pi

# Terms times positions in one pass, which then stays in the cache.
_BLOCK = 1 << 15

_QUARTER_TURNS = np.array([1, 1j, -1, -1j])
_COSINE = [(-1) ** n / math.factorial(2 * n) for n in range(9, -1, -1)]
_SINE = [(-1) ** n / math.factorial(2 * n + 1) for n in range(9, -1, -1)]


def unit_phasors(turns: FloatArray) -> ComplexArray:
    """e^{2πi·turns}, within 60 × 2⁻⁵³."""
    quarters = np.rint(4 * turns)
    angle = TURN * (turns - quarters / 4)
    square = angle * angle
    phasors = np.polyval(_COSINE, square) + 1j * (angle * np.polyval(_SINE, square))
    result: ComplexArray = phasors * _QUARTER_TURNS[quarters.astype(np.intp) % 4]
    return result


class Series:
    """The real part of Σ c_k e^{ik·x} in up to eight angles, where c_k is known within `errors`.

    Sums, products and `slope` give series whose errors cover the exact result.

    Attributes
    ----------
    frequencies, orders : ndarray
        The whole-number vectors k, one a row, and the sums of their entries' sizes.
    amplitudes : ndarray
        Upper bounds on the exact |c_k|.
    rounding : float
        A bound on the error in any number that `values`, `derivatives` or `expansion` returns.
    """

    def __init__(
        self, frequencies: FloatArray, coefficients: ComplexArray, errors: FloatArray
    ) -> None:
        self.frequencies, self.coefficients, self.errors = frequencies, coefficients, errors
        self.dimension: int = frequencies.shape[1]
        self.orders: FloatArray = np.abs(frequencies).sum(axis=1)
        # In roundoffs: 65 for each phasor of a term and its product, one for each term of the sum,
        # and 512 for the few operations that the tests add. The constant covers underflow.
        relative = ROUNDOFF * (65 * self.orders + len(frequencies) + 512)
        errors = errors + relative * (np.abs(coefficients) + errors) + 1e-290
        self.amplitudes: FloatArray = np.abs(coefficients) + errors
        self.rounding = float(errors @ (frequencies**2).max(axis=1, initial=1))
        self._degree = int(np.abs(frequencies).max(initial=1))
        self._places = frequencies.T.astype(np.intp) + self._degree
        self._outer = np.einsum("ki,kj->ijk", frequencies, frequencies)

    def __len__(self) -> int:
        return len(self.frequencies)

    def values(self, turns: FloatArray) -> FloatArray:
        """The sum at positions (n, d)."""
        return np.concatenate([terms.real.sum(axis=0) for terms in self._terms(turns)])

    def derivatives(self, turns: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Gradients (n, d) and Hessians (n, d, d), by the radian, at positions (n, d)."""
        return self.expansion(turns)[1:]

    def expansion(self, turns: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The `values` and the `derivatives` at once."""
        size = self.dimension
        even = np.vstack([np.ones(len(self)), -self._outer.reshape(size * size, len(self))])
        weights = np.vstack([even, -self.frequencies.T])
        sums = np.hstack([weights @ terms.view(np.float64) for terms in self._terms(turns)]).T
        real, imaginary = sums[0::2, : len(even)], sums[1::2, len(even) :]
        return real[:, 0], imaginary.copy(), real[:, 1:].reshape(len(turns), size, size).copy()

    def steepness(self, order: int) -> float:
        """A bound on the derivative of this order along any step of at most 1 in each angle.

        Each derivative multiplies a term by k·step, which is at most the term's order in size.
        """
        return float(self.amplitudes @ self.orders**order)

    def bend(self, directions: FloatArray) -> FloatArray:
        """The `steepness` of order 2 of y·gradient, for each y along the last axis."""
        projections = np.tensordot(directions, self.frequencies.T, 1)
        return np.asarray(np.abs(projections) @ (self.amplitudes * self.orders**2))

    def slope(self, axis: int) -> "Series":
        """The derivative in one angle."""
        k = self.frequencies[:, axis]
        return _collected(self.frequencies, 1j * k * self.coefficients, np.abs(k) * self.errors)

    def scaled(self, exponent: int) -> "Series":
        """The series times 2**exponent."""
        parts = (
            np.ldexp(self.coefficients.real, exponent),
            np.ldexp(self.coefficients.imag, exponent),
        )
        return Series(self.frequencies, parts[0] + 1j * parts[1], np.ldexp(self.errors, exponent))

    def __neg__(self) -> "Series":
        return Series(self.frequencies, -self.coefficients, self.errors)

    def __add__(self, other: "Series") -> "Series":
        return _collected(
            np.vstack([self.frequencies, other.frequencies]),
            np.concatenate([self.coefficients, other.coefficients]),
            np.concatenate([self.errors, other.errors]),
        )

    def __mul__(self, other: "Series") -> "Series":
        # Re a · Re b is the real part of a (b + conj b) / 2.
        frequencies = np.vstack([other.frequencies, -other.frequencies])
        halves = np.concatenate([other.coefficients, other.coefficients.conj()]) / 2
        errors = np.tile(other.errors, 2) / 2
        spread = np.outer(np.abs(self.coefficients), errors)
        spread += np.outer(self.errors, np.abs(halves) + errors)
        return _collected(
            (self.frequencies[:, None] + frequencies).reshape(-1, self.dimension),
            np.outer(self.coefficients, halves).ravel(),
            spread.ravel(),
        )

    def _terms(self, turns: FloatArray) -> Iterator[ComplexArray]:
        """Each term (rows) at each position (columns), for a few positions at a time."""
        degree, width = self._degree, max(_BLOCK // max(len(self), 1), 16)
        powers = np.ones((self.dimension, 2 * degree + 1, len(turns)), dtype=np.complex128)
        phasors = unit_phasors(np.ascontiguousarray(turns.T))
        for power in range(degree, 2 * degree):
            powers[:, power + 1] = powers[:, power] * phasors
        powers[:, :degree] = powers[:, :degree:-1].conj()
        for start in range(0, max(len(turns), 1), width):
            block = powers[..., start : start + width]
            terms = np.repeat(self.coefficients[:, None] + 0j, block.shape[-1], axis=1)
            for table, places in zip(block, self._places, strict=True):
                terms *= table.take(places, axis=0)
            yield terms


def _collected(frequencies: FloatArray, coefficients: ComplexArray, errors: FloatArray) -> Series:
    """Add up the terms of equal or opposite frequency. Each may be three roundoffs off already."""
    base = 2 * np.abs(frequencies).max(initial=0) + 1
    if base ** frequencies.shape[1] > 2**53:
        raise OverflowError("the frequencies are too high to be told apart by one double")
    keys = frequencies @ base ** np.arange(frequencies.shape[1])[::-1]
    # At frequency zero only the real part counts.
    turned = coefficients.real + 1j * np.sign(keys) * coefficients.imag
    _, first, groups, counts = np.unique(np.abs(keys), True, True, True)
    sums = np.bincount(groups, turned.real) + 1j * np.bincount(groups, turned.imag)
    rounding = 2 * ROUNDOFF * (counts + 3) * np.bincount(groups, np.abs(coefficients))
    errors = np.asarray((np.bincount(groups, errors) + rounding) * UPWARD)
    kept = errors > 0
    return Series((frequencies * np.sign(keys)[:, None])[first][kept], sums[kept], errors[kept])
