"""The stock wavelets that a design has to beat."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import pywt

from symbwt.banks.stock import stock_lowpass, stock_names
from symbwt.core.arrays import FloatArray
from symbwt.data.statistics.surface import GainSurface

# The same filters as haar, db2 and db3.
_ALIASES = ("db1", "sym2", "sym3")


@dataclass(frozen=True, eq=False)
class Rival:
    name: str
    lowpass: FloatArray


@cache
def rivals(taps: int, moments: int = 1) -> tuple[Rival, ...]:
    """Each stock wavelet of at most this length and at least these moments, both ways round."""
    found = []
    for name in stock_names(taps):
        if name not in _ALIASES and pywt.Wavelet(name).vanishing_moments_psi >= moments:
            lowpass = stock_lowpass(name)
            found.append(Rival(name, lowpass))
            if name != "haar":
                found.append(Rival(f"{name} reversed", lowpass[::-1]))
    return tuple(sorted(found, key=lambda rival: len(rival.lowpass)))


def best_rival(
    surface_of: Callable[[int], GainSurface], taps: int, moments: int = 1
) -> tuple[Rival, float]:
    """The rival of largest gain, each at its own length, and its log gain. Ties go to the first."""
    stock = rivals(taps, moments)
    log_gains = np.concatenate(
        [
            surface_of(length).log_gains(
                np.array([rival.lowpass for rival in stock if len(rival.lowpass) == length])
            )
            for length in sorted({len(rival.lowpass) for rival in stock})
        ]
    )
    best = int(np.argmax(log_gains > log_gains.max() - 1e-10))
    return stock[best], float(log_gains[best])


def placements(lowpass: FloatArray, taps: int) -> FloatArray:
    """A filter at each position in a longer one."""
    spare = taps - len(lowpass)
    placed = np.zeros((spare + 1, taps))
    for shift in range(spare + 1):
        placed[shift, shift : shift + len(lowpass)] = lowpass
    return placed
