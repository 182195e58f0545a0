"""Stock wavelets as starts, as fallbacks and as rivals for a fit."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from symbwt.banks.lattice import lattice_angles
from symbwt.banks.transforms.banded import Samples
from symbwt.core.arrays import FloatArray
from symbwt.design.gain.stock_rivals import Rival
from symbwt.design.sparse import cost
from symbwt.design.sparse.split import Split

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


def leaf_costs(rival: Rival, stack: Samples, levels: int) -> FloatArray:
    """As `Packets.leaf_costs`, which is slower because it has a filter for each node."""
    costs = [np.array([np.inf])]
    for _ in range(levels):
        stack = Split(stack, rival.lowpass[None]).bands
        costs.append(cost.costs(stack))
    return np.concatenate(costs)


def best_of(choices: Sequence[Rival], snr: Callable[[Rival], float]) -> Rival:
    """Ties go to the first, and so to the shortest."""
    return max(choices, key=lambda rival: round(snr(rival), 6))
