"""How smooth and how selective a low-pass filter is, and how well rounded taps determine that."""

from dataclasses import dataclass

import numpy as np

from symbwt.banks.regularity import sobolev_exponent
from symbwt.core.arrays import FloatArray
from symbwt.validation.moments import Moments

_GRID = 4097
_WITNESSES = 2
# The errors are bounded to first order, which holds only while they are small.
_VAGUE = 0.25


@dataclass(frozen=True)
class Quality:
    """`moments` counts the zeros at π, or with M bands at each multiple of 2π/M.

    An error bounds what rounding of the taps can have done to a figure. The Sobolev exponent is
    that of a filter in which `sobolev_zeros` of the zeros are exact, and None if the taps do not
    determine it. The attenuation is in dB, with no error if it is only a lower bound, and None if
    the filter passes no constant.
    """

    name: str
    taps: int
    moments: int
    moments_are_clear: bool = True
    sobolev: float | None = None
    sobolev_error: float | None = None
    sobolev_zeros: int | None = None
    attenuation: float | None = None
    attenuation_error: float | None = None

    @classmethod
    def of(
        cls, name: str, lowpass: FloatArray, moments: Moments, unit: float, bands: int = 2
    ) -> "Quality":
        """Each tap may be off by one `unit`."""
        counts = name, len(lowpass), moments.count, moments.is_clear
        if abs(lowpass.sum()) < 1e-6 * np.abs(lowpass).sum():
            return cls(*counts)
        exponent, error, zeros = _smoothness(lowpass, moments, unit, bands)
        return cls(*counts, exponent, error, zeros, *stopband_attenuation(lowpass, unit, bands))


def stopband_edge(bands: int) -> float:
    """As a multiple of π."""
    return 1.2 / bands


def stopband_attenuation(
    lowpass: FloatArray, unit: float, bands: int
) -> tuple[float, float | None]:
    """How far the response stays below that at 0, from `stopband_edge` to π, and the error.

    >>> round(stopband_attenuation(np.ones(2), 0, 2)[0], 3)  # Haar's is cos(ω/2)
    4.616
    """
    circle = np.exp(1j * np.pi * np.linspace(stopband_edge(bands), 1, _GRID))
    peak, level = np.abs(np.polyval(lowpass, circle)).max(), abs(lowpass.sum())
    noise = unit * len(lowpass)
    if noise > peak / 2:
        return float(20 * np.log10(level / (peak + noise))), None
    error = -20 * np.log10((1 - noise / peak) / (1 + noise / level))
    return float(20 * np.log10(level / peak)), float(error)


def _smoothness(
    lowpass: FloatArray, zeros: Moments, unit: float, bands: int
) -> tuple[float, float, int] | tuple[None, None, None]:
    """The exponent, its error, and the zeros that it rests on.

    Dividing by a zero magnifies the taps' errors, and rounding can feign zeros. But once there are
    more of them than the exponent, further ones do not change it. So where their number is not
    clear, a figure stands only if two smaller numbers confirm it, and the sharpest is taken.
    """
    found: list[tuple[float, float, int]] = []
    confirmed = []
    for count in range(zeros.count, 0, -1):
        exponent, gradient = sobolev_exponent(lowpass, count, bands)
        found.append((float(exponent), unit * float(np.abs(gradient).sum()), count))
        if zeros.is_clear:
            confirmed = found
            break
        run = found[-_WITNESSES - 1 :]
        agree = all(abs(s - run[0][0]) <= e + run[0][1] < 2 * _VAGUE for s, e, _ in run)
        if agree and len(run) > _WITNESSES:
            confirmed.append(run[0])
    best = min(confirmed, key=lambda figures: figures[1], default=None)
    return best if best and best[1] < _VAGUE else (None, None, None)
