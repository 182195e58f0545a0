"""The score as a Fourier sum, evaluated with a proved bound on its rounding.

Positions are phases in turns, so that halving a box and wrapping round the torus are exact. Sines
and cosines come from a Taylor sum, not the C library, so the bound rests on IEEE 754 alone.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from symbwt.numeric.arrays import FloatArray
from symbwt.numeric.bwt import KERNELS

ComplexArray = NDArray[np.complex128]

# With u = 2⁻⁵³, relative to Σ|weight × target entry|, a term of a derivative is off by at most
#   92 u  from its coefficient, two dot products of 64 terms;
#   260 u from its phasor, a product of at most four of `unit_phasors` (each within 60 u);
#   30 u  from the sum over the terms.
# That is under 400 u. The rest of 1024 u covers the few operations that the tests add.
_RELATIVE_ROUNDING = 2.0**-43

# Bounds are sums and products of under 100 positive numbers; this covers their own rounding.
UPWARD = 1 + 2.0**-40

TURN = 2 * np.pi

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


@cache
def _linear_map(size: int) -> tuple[FloatArray, ComplexArray]:
    """The frequencies, and the whole-number matrix from target entries to coefficients."""
    kernels = KERNELS[size]
    basis = np.eye(size * size).reshape(-1, size, size)
    frequencies, cosines, sines = kernels.score_series(kernels.linear_forms(basis))
    return frequencies[0], (cosines - 1j * sines).T


class ScoreSeries:
    """The real part of Σ c_k e^{ik·x} for one target, scaled by a power of two.

    Attributes
    ----------
    frequencies : ndarray
        The vectors k, one a row.
    amplitudes : ndarray
        Upper bounds on the exact |c_k|.
    rounding : float
        A bound on the error in any number that `values` or `derivatives` returns.
    """

    def __init__(self, target: FloatArray) -> None:
        self.frequencies, weights = _linear_map(len(target))
        entries = np.ldexp(target.ravel(), -np.frexp(np.abs(target).max())[1])
        self._coefficients = weights @ entries
        # The added constant, far below any bound that matters, covers underflow.
        errors = _RELATIVE_ROUNDING * (np.abs(weights) @ np.abs(entries)) + 1e-290
        self.amplitudes: FloatArray = np.abs(self._coefficients) + errors
        self.rounding = float(errors @ (self.frequencies**2).max(axis=1))
        self.is_flat = bool(np.all(np.abs(self._coefficients) <= errors))
        self.orders: FloatArray = np.abs(self.frequencies).sum(axis=1)
        self._exponents = self.frequencies.astype(int).tolist()
        self._outer = np.einsum("ki,kj->kij", self.frequencies, self.frequencies)

    def values(self, turns: FloatArray) -> FloatArray:
        """The score at positions (n, d)."""
        return np.asarray(self._terms(turns).real.sum(axis=0))

    def derivatives(self, turns: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Gradients (n, d) and Hessians (n, d, d), by the radian, at positions (n, d)."""
        terms = self._terms(turns)
        return -terms.imag.T @ self.frequencies, np.tensordot(-terms.real.T, self._outer, 1)

    def _terms(self, turns: FloatArray) -> ComplexArray:
        phasors = unit_phasors(np.ascontiguousarray(turns.T))
        powers = {1: phasors, -1: phasors.conj(), 2: phasors * phasors}
        terms = np.empty((len(self.frequencies), len(turns)), dtype=np.complex128)
        for term, coefficient, k in zip(terms, self._coefficients, self._exponents, strict=True):
            term[:] = coefficient
            for axis, power in enumerate(k):
                if power:
                    term *= powers[power][axis]
        return terms
