"""The score and the moments of up to eight taps, as Fourier series in the doubled lattice angles.

A tap is a product of sines and cosines of the angles, so a form of degree d in the taps is a
trigonometric polynomial of degree d in each doubled angle. Samples on a grid give it exactly. Each
series carries a bound on the rounding of its coefficients, as subdivision needs.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from symbwt.banks.bwt import bwt_matrices
from symbwt.banks.lattice import lattice_filter
from symbwt.certify.subdivision.series import Series
from symbwt.core.arrays import ComplexArray, FloatArray
from symbwt.core.checks import check_size
from symbwt.core.rounding import ROUNDOFF


def score_series(unit: FloatArray, taps: int) -> Series:
    """The score ⟨K, B⟩ of a target in B's own order."""
    frequencies, weights = _matrix_terms(len(unit), taps)
    # A coefficient is a complex dot product with all the target's entries.
    errors = (2 * unit.size + 16) * ROUNDOFF * (np.abs(weights) @ np.abs(unit.ravel()))
    return Series(frequencies, weights @ unit.ravel(), errors)


def moment_series(taps: int, moments: int) -> list[Series]:
    """Series in the doubled angles, all zero just where the bank has these vanishing moments."""
    frequencies, weights = _fourier_terms(lambda lowpass: lowpass, taps, 1)
    k = np.arange(taps)
    rows = [(-1) ** k * (2 * k - taps + 1.0) ** power for power in range(1, moments)]
    return [
        Series(frequencies, weights @ row, 32 * ROUNDOFF * (np.abs(weights) @ np.abs(row)))
        for row in rows
    ]


@cache
def _matrix_terms(size: int, taps: int) -> tuple[FloatArray, ComplexArray]:
    return _fourier_terms(lambda lowpass: bwt_matrices(lowpass, size), taps, check_size(size))


def _fourier_terms(
    forms: Callable[[FloatArray], FloatArray], taps: int, degree: int
) -> tuple[FloatArray, ComplexArray]:
    """The frequencies and coefficients of forms of some degree in the taps, with whole weights.

    A tap has degree 1 in each doubled angle, and its coefficients are Gaussian integers over
    √2 · 2^(taps/2). So rounding a sampled transform gives the exact ones, but for that scale.
    """
    angles, side = taps // 2 - 1, 2 * degree + 1
    steps = np.indices((side,) * angles).reshape(angles, -1).T
    samples = forms(lattice_filter(steps * np.pi / side)).reshape(*(side,) * angles, -1)
    scale = np.sqrt(2.0 ** ((taps + 1) * degree))
    spectrum = np.fft.fftn(samples, axes=range(angles), norm="forward").reshape(len(steps), -1)
    whole = np.round(spectrum * scale)
    frequencies = (steps + degree) % side - degree
    # The terms at -k are the conjugates of those at k.
    halves = np.sign(frequencies @ side ** np.arange(angles)[::-1]) + 1
    kept = (halves > 0) & whole.any(axis=1)
    return frequencies[kept].astype(np.float64), (halves[:, None] * whole / scale)[kept]
