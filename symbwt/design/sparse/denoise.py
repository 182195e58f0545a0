"""`Basis.denoise`: from what the user knows of the noise to a level for each band, and on."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from symbwt.banks.transforms.packet import PacketTransform
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError, warn
from symbwt.design.sparse.excerpts import USUAL_LEVELS
from symbwt.design.sparse.noise import (
    FEWEST_SAMPLES,
    Floor,
    converter_step,
    recorded_levels,
    silences,
    white_level,
)
from symbwt.design.sparse.shrinkage import cycle_spun

COLOURED = ("coloured", "colored")

# None or a level for white noise, one of COLOURED, or a recording of the noise.
Noise = float | str | FloatArray | None


def denoised(tree: PacketTransform, signals: Any, noises: Iterable[Noise]) -> FloatArray:
    """Each row of `signals` without its noise. A batch gets one warning at most."""
    cleaned, shortfall, noise = np.array(signals, float), 0.0, None
    for signal, noise in zip(cleaned, noises, strict=False):
        shortfall = max(shortfall, _clean_in_place(tree, signal, noise))
    if shortfall:
        finding = (
            f"the level that was given is {shortfall:.1f} dB above the quietest frequencies"
            if noise is not None
            else f"what lies under the signal varies by {shortfall:.1f} dB with frequency: it is "
            "coloured, or the signal fills most of the spectrum"
        )
        warn(
            f"the noise was taken to be white, but {finding}; give a recording of the noise "
            "alone as noise, or noise='coloured'"
        )
    return cleaned


def _clean_in_place(tree: PacketTransform, signal: FloatArray, noise: Noise) -> float:
    """Returns by how many dB the signal contradicts white noise, if that was assumed."""
    is_silent, grid = silences(signal), 1 << min(tree.depth, USUAL_LEVELS)
    # Only whole blocks are cut out, so that the rest stays on the grid that it was fitted on.
    has_noise = np.logical_or.reduceat(~is_silent, np.arange(0, len(signal), grid))
    is_taken = has_noise.repeat(grid)[: len(signal)]
    mean = signal[is_taken].mean()
    # At a peak of 1 no square overflows or vanishes.
    peak = float(np.abs(signal[is_taken] - mean).max())
    if not peak:
        return 0.0
    noisy = (signal[is_taken] - mean) / peak
    levels, shortfall = _levels(tree, noisy, noise, peak)
    signal[~is_silent] = cycle_spun(tree, noisy, levels)[~is_silent[is_taken]] * peak + mean
    return shortfall


def _levels(
    tree: PacketTransform, noisy: FloatArray, noise: Noise, unit: float
) -> tuple[dict[str, float], float]:
    if isinstance(noise, np.ndarray):
        return recorded_levels(tree, noise / unit), 0.0
    step = converter_step(noisy)
    floor = Floor(noisy, step) if len(noisy) >= FEWEST_SAMPLES else None
    if isinstance(noise, str):
        if floor is None:
            raise SymbwtError(
                f"too few samples ({len(noisy)}) to estimate coloured noise; give at least "
                f"{FEWEST_SAMPLES}, or a recording of the noise alone"
            )
        return floor.band_levels(tree), 0.0
    given = None if noise is None else min(noise / unit, 1e30)
    level = white_level(tree.analyse(noisy).values(), step) if given is None else given
    return dict.fromkeys(tree.leaves, level), floor.shortfall(given) if floor and level else 0.0
