"""Optima and stationary points by exhaustive search, from the reference definitions alone."""

from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np
from scipy.optimize import minimize_scalar

from symbwt.banks.conventions import fixed_matching
from symbwt.validation import reference
from symbwt.validation.reference import Numbers

# The 8×8 matrix has degree at most three in twice each angle, so seven samples of each fix it.
_SAMPLES = 7
_FREQUENCIES = 2 * np.array(list(product(np.fft.fftfreq(_SAMPLES, 1 / _SAMPLES), repeat=3)))


def least_on_circle(function: Callable[[float], float]) -> float:
    """Where a function of period 2π is least: a scan, then Brent's method around the lowest."""
    spacing = 2 * np.pi / 48
    start = min(spacing * np.arange(48), key=function)
    bracket = (-spacing, spacing)
    found = minimize_scalar(lambda x: function(start + x), bounds=bracket, options={"xatol": 1e-9})
    return float(start + found.x)


@cache
def _matrix_spectrum() -> Numbers:
    grid = product(np.pi * np.arange(_SAMPLES) / _SAMPLES, repeat=3)
    banks = (reference.lowpass(angles, float) for angles in grid)
    matrices = [reference.matched(reference.matrix(taps, 8), fixed_matching(8)) for taps in banks]
    samples = np.reshape(matrices, (_SAMPLES, _SAMPLES, _SAMPLES, 64))
    return np.fft.fftn(samples, axes=(0, 1, 2), norm="forward").reshape(-1, 64)


class Landscape:
    """The 8×8 error under the fixed matching, as the Fourier sum through its samples."""

    def __init__(self, target: Numbers) -> None:
        present = np.abs(_matrix_spectrum()).max(axis=1) > 1e-12
        self._frequencies = _FREQUENCIES[present]
        self._coefficients = -2 * _matrix_spectrum()[present] @ target.ravel()
        self._constant = (target**2).sum() + len(target)

    def errors(self, angles: Numbers) -> Numbers:
        return np.asarray(self._constant + self._terms(angles).real.sum(axis=-1))

    def isolated_points(self) -> Numbers:
        """The regular stationary points that Newton's method reaches from a grid of starts."""
        angles = np.pi * (np.array(list(product(range(12), repeat=3))) + 0.37) / 12
        outer = self._frequencies[:, :, None] * self._frequencies[:, None]
        found: list[Numbers] = []
        for _ in range(60):
            terms = self._terms(angles)
            hessians = np.tensordot(terms.real, outer, 1)
            regular = np.abs(np.linalg.det(hessians)) > 1e-6
            slopes = terms.imag[regular] @ self._frequencies
            steps = np.linalg.solve(hessians[regular], slopes[..., None])[..., 0]
            lengths = np.linalg.norm(steps, axis=1)
            angles = angles[regular] - steps / np.maximum(lengths / 0.2, 1)[:, None]
            arrived, angles = angles[lengths < 1e-11], angles[lengths >= 1e-11]
            while len(arrived := arrived[distances(arrived, np.array(found)) > 1e-6]):
                found.append(arrived[0])
        return np.array(found)

    def _terms(self, angles: Numbers) -> Numbers:
        return np.asarray(self._coefficients * np.exp(1j * angles @ self._frequencies.T))


def distances(angles: Numbers, others: Numbers) -> Numbers:
    """From each row of three angles to the nearest row of `others`, modulo π."""
    gaps = np.abs(np.sin(angles.reshape(-1, 1, 3) - others.reshape(-1, 3)))
    return np.asarray(gaps.max(axis=2).min(axis=1, initial=np.inf))
