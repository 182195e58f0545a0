"""How sparse coefficients are: the SNR of the largest few, and a smooth cost that stands for it.

Keeping the coefficients above a threshold t leaves the least of ``error + t² × count``, which is
``Σ min(c², t²)``. Geman and McClure's loss, ``Σ c² / (1 + c²)``, rounds off that corner, when the
coefficients are measured in a unit near t.
"""

from collections.abc import Iterable
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from symbwt.banks.transforms.banded import Samples
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError, brief

DEFAULT_KEEP = 0.1

# As shares of a recording's power: below these, rounding in float32 and in float64 would rule.
_LEAST_THRESHOLD = 1e-12
_LEAST_ERROR = 1e-20


def check_keep(keep: object) -> float:
    if not isinstance(keep, Real) or not 0 < float(keep) < 1:
        raise SymbwtError(
            f"keep is the share of the coefficients to keep, above 0 and below 1, not {brief(keep)}"
        )
    return float(keep)


def costs(bands: Samples) -> FloatArray:
    """The cost of each band."""
    squares = np.square(bands)
    squares /= squares + 1
    return np.asarray(squares.sum(axis=(1, 2)), float)


def cost_and_gradient(bands: Samples) -> tuple[float, Samples]:
    """The cost of all the bands, and its gradient."""
    squares = np.square(bands)
    damping = np.reciprocal(squares + 1)
    squares *= damping
    damping *= damping
    damping *= 2 * bands
    return float(squares.sum()), damping


def ranked_squares(bands: Iterable[Samples], recordings: int) -> Samples:
    """A row of ascending squares for each recording, from arrays (band, line, sample)."""
    rows = [band.reshape(len(band), recordings, -1).swapaxes(0, 1) for band in bands if len(band)]
    squares = np.square(np.hstack([row.reshape(recordings, -1) for row in rows]))
    squares.sort(axis=1)
    return squares


def thresholds(ranked: Samples, keep: float) -> FloatArray:
    """The magnitude that this share of each recording's coefficients exceed."""
    squares = ranked[:, _dropped(ranked, keep) - 1]
    squares = np.maximum(squares, _LEAST_THRESHOLD * ranked.mean(axis=1), dtype=float)
    return np.sqrt(np.where(squares > 0, squares, 1))


def snr(ranked: Samples, energies: FloatArray, keep: ArrayLike) -> FloatArray:
    """The mean over the recordings of the SNR in dB, for each share to keep. Silence has 0."""
    errors = np.cumsum(ranked, axis=1, dtype=float)[:, _dropped(ranked, keep) - 1].T
    shares = np.divide(errors, energies, out=np.ones_like(errors), where=energies > 0)
    return np.asarray(-10 * np.log10(np.maximum(shares, _LEAST_ERROR)).mean(axis=-1))


def chance_lead(samples: int) -> float:
    """The lead in dB that one transform has over another one time in ten, on white noise."""
    return float(4.6 / np.sqrt(samples))


def _dropped(ranked: Samples, keep: ArrayLike) -> np.ndarray:
    count = ranked.shape[1]
    return np.asarray(np.clip(count - np.rint(np.multiply(keep, count)), 1, count - 1), int)
