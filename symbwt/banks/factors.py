"""Spectral factors: the filters that share a magnitude response.

Reflecting a zero of H(z) in the unit circle multiplies it by an all-pass filter, so the magnitude
stays, and with it orthogonality. Only the phase changes. A stationary signal cannot tell such
filters apart, and real data barely can, so each is a good start for a search.
"""

import math

import numpy as np

from symbwt.core.arrays import FloatArray

# Reflecting a zero this near the unit circle changes nothing that a search could use.
_ON_CIRCLE = 1e-4
_FAR = 1e30


def spectral_factors(lowpass: FloatArray, moments: int = 1, most: int = 4096) -> FloatArray:
    """The real filters with this one's length and magnitude response, itself first.

    Each has some zeros reflected in the unit circle, which for a zero at the origin is a shift.
    The `moments` zeros at -1 stay. Past `most` filters, so do the zeros nearest the circle.
    """
    taps = len(lowpass)
    zeros = np.roots(np.where(np.abs(lowpass) < 1e-15, 0, lowpass)).astype(np.complex128)
    zeros = np.append(zeros, [_FAR] * (taps - 1 - len(zeros)))
    zeros = zeros[np.argsort(np.abs(zeros + 1), kind="stable")[moments:]]
    zeros = zeros[zeros.imag >= 0]
    distances = np.abs(np.log(np.abs(zeros) + 1 / _FAR))
    order = np.argsort(-distances, kind="stable")[: np.sum(distances > _ON_CIRCLE)]
    # An all-pass factor reflects a zero without the cancellation of rebuilding from the roots.
    delay = np.exp(-2j * np.pi * np.fft.rfftfreq(taps))
    spectra = np.fft.rfft(lowpass)[None]
    for zero in zeros[order[: int(math.log2(most))]]:
        allpass = (delay - zero.conjugate()) / (1 - zero * delay)
        if zero.imag:
            allpass *= (delay - zero) / (1 - zero.conjugate() * delay)
        spectra = np.vstack([spectra, spectra * allpass])
    return np.fft.irfft(spectra, taps)


def most_symmetric(filters: FloatArray) -> FloatArray:
    """The filter that agrees best with its mirror image about some centre.

    A filter ties with its own reversal, and then the one whose energy comes earlier is taken.
    """
    taps = filters.shape[1]
    agreement = np.fft.irfft(np.fft.rfft(filters, 2 * taps) ** 2).max(axis=1)
    tied = filters[agreement > agreement.max() - 1e-9]
    return np.asarray(tied[np.argmin(tied**2 @ np.arange(taps))])


def local_maxima(taps: FloatArray, edge: float) -> FloatArray:
    """The frequencies at which |H| has a local maximum within the band from `edge` to π."""
    grid, places = np.linspace(edge, np.pi, 64 * len(taps)), np.arange(len(taps))
    sizes = np.pad(np.abs(np.polyval(taps, np.exp(1j * grid))), 1, constant_values=-1)
    found = grid[(sizes[1:-1] > sizes[:-2]) & (sizes[1:-1] >= sizes[2:])]
    inner = (found > edge) & (found < np.pi)
    for _ in range(4):
        phasors = np.exp(1j * np.outer(found[inner], places))
        value, slope, bend = (phasors @ (taps * (1j * places) ** n) for n in range(3))
        curvature = np.minimum((bend * value.conj()).real + np.abs(slope) ** 2, -1e-300)
        step = (slope * value.conj()).real / curvature
        found[inner] -= np.clip(step, grid[0] - grid[1], grid[1] - grid[0])
    return np.clip(found, edge, np.pi)
