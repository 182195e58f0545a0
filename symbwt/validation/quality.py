"""How smooth and how selective a low-pass filter is."""

from dataclasses import dataclass
from math import comb

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.core.optional import flint

# As a multiple of π.
STOPBAND_EDGE = 0.6
_GRID = 4097


@dataclass(frozen=True)
class Quality:
    """`moments` counts the zeros at π. The attenuation is in dB. None: it passes no constant."""

    name: str
    taps: int
    moments: int
    sobolev: float | None
    attenuation: float | None

    @classmethod
    def of(cls, name: str, lowpass: FloatArray, moments: int) -> "Quality":
        if abs(lowpass.sum()) < 1e-6 * np.abs(lowpass).sum():
            return cls(name, len(lowpass), moments, None, None)
        figures = sobolev_exponent(lowpass, moments), stopband_attenuation(lowpass)
        return cls(name, len(lowpass), moments, *figures)


def stopband_attenuation(lowpass: FloatArray) -> float:
    """How far the response stays below that at 0, from `STOPBAND_EDGE` to π.

    >>> round(stopband_attenuation(np.ones(2)), 3)  # Haar's is cos(ω/2)
    4.616
    """
    waves = np.exp(1j * np.pi * np.linspace(STOPBAND_EDGE, 1, _GRID))
    return float(20 * np.log10(abs(lowpass.sum()) / np.abs(np.polyval(lowpass, waves)).max()))


def sobolev_exponent(lowpass: FloatArray, moments: int) -> float:
    """The scaling function has every derivative of lower order than this in L².

    It is ``moments - log₄ ρ``, where ρ is the spectral radius of the transfer operator of what is
    left of the filter without its zeros at π. That is exact if the function's shifts are stable,
    and else too low. At 0 or below, the function itself has no finite energy.

    >>> sobolev_exponent(np.ones(2), 1)
    0.5
    """
    rest = _without_zeros(lowpass, moments)
    degree = len(rest) - 1
    products = np.pad(np.correlate(rest, rest, "full"), 2 * degree)
    places = np.arange(-degree, degree + 1)
    operator = 2 * products[3 * degree + 2 * places[:, None] - places]
    return float(moments - np.log2(np.abs(np.linalg.eigvals(operator)).max()) / 2)


def _without_zeros(lowpass: FloatArray, moments: int) -> FloatArray:
    """The quotient by (1 + z)^moments, with the sum 1. Least squares lets rounded taps divide."""
    length = len(lowpass)
    shifted = [
        [comb(moments, k - shift) if k >= shift else 0 for k in range(length)]
        for shift in range(length - moments)
    ]
    # The division loses about a digit for each tap.
    with flint.ctx.workdps(30 + 2 * length):
        rows, taps = flint.arb_mat(shifted), flint.arb_mat(length, 1, lowpass.tolist())
        rest = (rows * rows.transpose()).solve(rows * taps, algorithm="approx").entries()
        return np.array([float(value / sum(rest)) for value in rest])
