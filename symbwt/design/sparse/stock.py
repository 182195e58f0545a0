"""Stock wavelets as starts and as fallbacks for a fit."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from symbwt.banks.lattice import lattice_angles
from symbwt.core.arrays import FloatArray
from symbwt.design.gain.stock_rivals import Rival

# The length of coif17, the longest.
ANY_LENGTH = 102


@cache
def angles_of(rival: Rival, taps: int = 0) -> FloatArray:
    """A stock wavelet's angles, or those of it in the middle of `taps` taps."""
    angles = lattice_angles(rival.lowpass)
    for _ in range(len(rival.lowpass), taps, 2):
        angles = np.concatenate([[np.pi / 2], -angles])  # a zero before the taps, and one after
    return angles


def applied_name(rival: Rival) -> str:
    """The name under which `pywt.wavedec` analyses with this filter, which is its ``dec_lo``."""
    name, _, backwards = rival.name.partition(" ")
    return name if backwards or name == "haar" else f"{name} reversed"


def best_of(field: Sequence[Rival], snr: Callable[[Rival], float]) -> Rival:
    """Ties go to the first, and so to the shortest."""
    return max(field, key=lambda rival: round(snr(rival), 6))
