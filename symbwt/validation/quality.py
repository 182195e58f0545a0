"""How smooth and how selective a low-pass filter is."""

from dataclasses import dataclass

import numpy as np

from symbwt.banks.regularity import sobolev_exponent
from symbwt.core.arrays import FloatArray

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
        figures = float(sobolev_exponent(lowpass, moments)[0]), stopband_attenuation(lowpass)
        return cls(name, len(lowpass), moments, *figures)


def stopband_attenuation(lowpass: FloatArray) -> float:
    """How far the response stays below that at 0, from `STOPBAND_EDGE` to π.

    >>> round(stopband_attenuation(np.ones(2)), 3)  # Haar's is cos(ω/2)
    4.616
    """
    waves = np.exp(1j * np.pi * np.linspace(STOPBAND_EDGE, 1, _GRID))
    return float(20 * np.log10(abs(lowpass.sum()) / np.abs(np.polyval(lowpass, waves)).max()))
