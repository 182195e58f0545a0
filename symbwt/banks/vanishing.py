"""Vanishing moments as a constraint on the lattice angles.

A wavelet has p vanishing moments when its high-pass filter stops every polynomial of degree below
p. That is linear in the taps. Orthonormal polynomials keep the equations well conditioned, where
the powers of k would not be.
"""

import numpy as np

from symbwt.banks.lattice import lattice_filter, lattice_jacobian, wrap
from symbwt.core.arrays import FloatArray
from symbwt.optimise.local import unconstrained, zero_set

_MET = 2e-15
_NEARLY_MET = 5e-14


def moment_rows(taps: int, moments: int) -> FloatArray:
    """Orthonormal rows, all orthogonal to a low-pass filter just when it has these moments."""
    positions = np.linspace(-1, 1, taps)
    polynomials = np.linalg.qr(np.polynomial.chebyshev.chebvander(positions, moments - 1))[0]
    return np.asarray(polynomials.T * (-1.0) ** np.arange(taps))


class VanishingMoments:
    """The angles whose wavelet has at least `moments` vanishing moments, as a `Constraint`."""

    def __init__(self, taps: int, moments: int) -> None:
        # The lattice itself gives the first.
        self._rows = moment_rows(taps, moments)[1:]

    def settled(self, angles: FloatArray) -> FloatArray:
        """One bank's angles in [0, π), with the moments met as closely as doubles allow."""
        return wrap(self(wrap(angles)[None], met=0)[0][0])

    def __call__(
        self, angles: FloatArray, met: float = _MET
    ) -> tuple[FloatArray, FloatArray, np.ndarray]:
        if not len(self._rows):
            return unconstrained(angles)
        project = zero_set(
            self._moments, _NEARLY_MET, enough=met, steps=12, longest=0.3, flat=1e-13
        )
        return project(angles)

    def _moments(self, angles: FloatArray) -> tuple[FloatArray, FloatArray]:
        return lattice_filter(angles) @ self._rows.T, self._rows @ lattice_jacobian(angles)
