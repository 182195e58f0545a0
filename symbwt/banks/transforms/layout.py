"""The list of bands that `subband_transform` returns, and the shapes that one stands for."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from symbwt.banks.transforms.banded import Samples, as_samples, whole_periods
from symbwt.core.errors import SymbwtError

Level = list[Samples | None]


class Subbands(list[Any]):
    """It remembers the samples' shape, which the bands no longer tell once some are None."""

    sides: tuple[int, ...] = ()

    def __reduce_ex__(self, protocol: Any) -> Any:
        return list, (list(self),)  # a pickle opens where symbwt is not installed


def transposed(bands: list[Any], period: int) -> list[Any]:
    """A cell of bands, column by column. PyWavelets lists them so, and `split_level` row by row."""
    width = len(bands) // period
    return [band for column in range(width) for band in bands[column::width]]


def given_levels(bands: Sequence[Any], period: int) -> list[Level]:
    """Each level's bands as `merge_level` takes them. Only the coarsest has its low band."""
    low = None if bands[0] is None else as_samples(bands[0], "the low band")
    is_image = low.ndim == 2 if low is not None else any(_is_cell(x, period) for x in bands[1:])
    count = period ** (1 + is_image) - 1
    levels: list[Level] = []
    for level in bands[1:]:
        level = [level] * count if level is None or count == 1 else level
        if not (isinstance(level, Sequence) and len(level) == count):
            raise SymbwtError(f"each level of these bands must be a tuple of {count} arrays")
        details = [x if x is None else as_samples(x, "a detail band", True) for x in level]
        if any(band is not None and band.ndim != 1 + is_image for band in details):
            raise SymbwtError("the bands must all be of a signal (1-D) or all of an image (2-D)")
        levels.append(transposed([None if levels else low, *details], period))
    return levels or [[low]]


def _is_cell(level: Any, period: int) -> bool:
    is_tuple = isinstance(level, Sequence) and len(level) == period**2 - 1
    return is_tuple and all(band is None or np.iterable(band) for band in level)


def merged_shapes(
    levels: list[Level], period: int, wraps: bool, remembered: tuple[int, ...]
) -> list[tuple[int, ...]]:
    """The shape that each level's bands came from, coarsest first."""
    depths, limits = range(len(levels))[::-1], []
    for depth, level in zip(depths, levels, strict=True):
        for number, band in enumerate(level):
            if band is not None:
                # Band b of n samples holds ceil((n - b) / M), or if the ends wrap, ceil(n / M).
                place = np.unravel_index(number * (not wraps), (period,) * band.ndim)
                most = period * np.array(band.shape, object) + place
                limits.append(np.array([most - period, most]) * period**depth)
    too_few, most = np.max(limits, axis=0)[0], np.min(limits, axis=0)[1]
    sides = np.where(most - most % period > np.maximum(too_few, 0), most - most % period, most)
    if len(remembered) == len(most) and np.all((too_few < remembered) & (remembered <= most)):
        sides = np.array(remembered, object)
    return [
        tuple(whole_periods(int(-(-side // period**depth)), period**wraps) for side in sides)
        for depth in depths
    ]
