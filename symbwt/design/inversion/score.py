"""The score ⟨K, B⟩ of up to eight taps, as a series that the certificate can take."""

from collections.abc import Callable
from functools import cache

import numpy as np

from symbwt.banks.bwt import KERNELS, bwt_matrices
from symbwt.banks.lattice import lattice_filter
from symbwt.certify.subdivision.series import Series
from symbwt.core.arrays import ComplexArray, FloatArray
from symbwt.core.checks import check_size
from symbwt.core.rounding import ROUNDOFF
from symbwt.design.inversion.bounds import in_units


def score_series(target: FloatArray) -> Series:
    """The part of the score that varies with the phases, scaled by a power of two."""
    frequencies, weights = _linear_map(len(target))
    entries = in_units(target).ravel()
    # A coefficient is two dot products of 64 terms, and so within 92 roundoffs.
    errors = 128 * ROUNDOFF * (np.abs(weights) @ np.abs(entries))
    return Series(frequencies, weights @ entries, errors)


@cache
def _linear_map(size: int) -> tuple[FloatArray, ComplexArray]:
    """The frequencies, and the whole-number matrix from target entries to coefficients."""
    kernels = KERNELS[size]
    basis = np.eye(size * size).reshape(-1, size, size)
    frequencies, cosines, sines = kernels.score_series(kernels.linear_forms(basis))
    return frequencies[0], (cosines - 1j * sines).T


def whole_score(unit: FloatArray, taps: int) -> Series:
    """The score of a target in B's own order, with its constant, in the doubled lattice angles."""
    frequencies, weights = _matrix_waves(len(unit), taps)
    errors = (2 * unit.size + 16) * ROUNDOFF * (np.abs(weights) @ np.abs(unit.ravel()))
    return Series(frequencies, weights @ unit.ravel(), errors)


def moment_series(taps: int, moments: int) -> list[Series]:
    """Series in the doubled angles, all zero just where the bank has these vanishing moments."""
    frequencies, weights = _waves(lambda lowpass: lowpass, taps, 1)
    k = np.arange(taps)
    rows = [(-1) ** k * (2 * k - taps + 1.0) ** power for power in range(1, moments)]
    return [
        Series(frequencies, weights @ row, 32 * ROUNDOFF * (np.abs(weights) @ np.abs(row)))
        for row in rows
    ]


@cache
def _matrix_waves(size: int, taps: int) -> tuple[FloatArray, ComplexArray]:
    return _waves(lambda lowpass: bwt_matrices(lowpass, size), taps, check_size(size))


def _waves(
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
