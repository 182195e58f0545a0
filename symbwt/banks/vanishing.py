"""Vanishing moments as a constraint on the lattice angles."""

import numpy as np

from symbwt.banks.lattice import lattice_filter, lattice_jacobian, wrap
from symbwt.core.arrays import FloatArray

_MET = 2e-15
_NEARLY_MET = 5e-14
_NEWTON_STEPS = 12
_LONGEST_STEP = 0.3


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
        count, dimension = angles.shape
        tangents = np.tile(np.eye(dimension), (count, 1, 1))
        if not len(self._rows):
            return angles, tangents, np.ones(count, bool)
        angles, misses, going = angles.copy(), np.zeros(count), np.arange(count)
        for remaining in reversed(range(_NEWTON_STEPS)):
            residuals = lattice_filter(angles[going]) @ self._rows.T
            misses[going] = np.abs(residuals).max(axis=1)
            normals = self._rows @ lattice_jacobian(angles[going])
            inverses = np.linalg.pinv(normals, rcond=1e-13)
            tangents[going] = np.eye(dimension) - inverses @ normals
            unmet = misses[going] > met
            if not remaining or not unmet.any():
                break
            going, steps = going[unmet], (inverses @ residuals[..., None])[unmet, :, 0]
            reach = np.linalg.norm(steps, axis=1, keepdims=True) / _LONGEST_STEP
            angles[going] -= steps / np.maximum(reach, 1)
        return angles, tangents, misses < _NEARLY_MET
