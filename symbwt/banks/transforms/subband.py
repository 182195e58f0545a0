"""The multi-level subband transform of a signal or image, in PyWavelets' layout."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from symbwt.banks.bank import as_lowpass
from symbwt.banks.stock import stock_names
from symbwt.banks.transforms.banded import BandedMatrix, Samples, as_samples
from symbwt.banks.transforms.level import band_shapes, merge_level, split_level
from symbwt.banks.transforms.stages import OrthogonalStages, periodic_stage
from symbwt.core.checks import check_choice, check_count
from symbwt.core.errors import SymbwtError, warn

Boundary = Literal["orthogonal", "periodic"]

_MAX_LEVELS = 32


def subband_transform(
    samples: ArrayLike,
    lowpass: Any,
    levels: int | None = None,
    boundary: Boundary = "orthogonal",
) -> list[Any]:
    """Split a signal or image into subbands, and then its low band again, `levels` times.

    Parameters
    ----------
    samples : array, 1-D or 2-D
        float32 stays float32, and all else becomes float64.
    lowpass : taps, Design, stock name or pywt.Wavelet
        An orthogonal bank. Taps are convolved with the samples, as PyWavelets' ``dec_lo`` is, so a
        design acts as its ``to_pywt()``. A name acts as it does in PyWavelets.
    levels : int, optional
        By default as many as leave the low band about as long as the filter, and at least 1.
    boundary : {"orthogonal", "periodic"}
        "orthogonal" has special rows at the ends, which neither wrap round nor add coefficients,
        at any length. "periodic" is PyWavelets' "periodization", which repeats the last sample of
        an odd length.

    Returns
    -------
    list
        The low band, then the details from the coarsest to the finest, as `pywt.wavedec` and
        `pywt.wavedec2` give them: in 2-D each is a tuple (horizontal, vertical, diagonal).

    Examples
    --------
    >>> bands = subband_transform(np.arange(21.0), "db2", levels=2)
    >>> [len(band) for band in bands]
    [6, 5, 10]
    >>> np.allclose(inverse_subband_transform(bands, "db2"), np.arange(21.0))
    True
    """
    check_choice("boundary", boundary, get_args(Boundary))
    low, taps = as_samples(samples, "samples"), _orthogonal_taps(lowpass)
    if levels is None:
        levels = max((min(low.shape) // (len(taps) - 1)).bit_length() - 1, 1)
    check_count("levels", levels, 0, _MAX_LEVELS)
    details: list[Any] = []
    for stages in _stages(taps, low.shape, int(levels), boundary):
        if boundary == "periodic" and any(side % 2 for side in low.shape):
            low = np.pad(low, [(0, side % 2) for side in low.shape], "edge")
        bands = [np.empty(shape, low.dtype) for shape in band_shapes(low.shape)]
        split_level(stages, low, bands)
        low = bands[0]
        details.append(bands[1] if low.ndim == 1 else (bands[2], bands[1], bands[3]))
    return [low if levels else low.copy(), *reversed(details)]


def inverse_subband_transform(
    bands: Sequence[Any], lowpass: Any, boundary: Boundary = "orthogonal"
) -> Samples:
    """Undo `subband_transform`, given the same filter and boundary.

    With "periodic", a side that was odd comes back one sample longer, as in PyWavelets.
    """
    if not isinstance(bands, Sequence) or not bands:
        raise SymbwtError("bands must be the list that subband_transform returns")
    check_choice("boundary", boundary, get_args(Boundary))
    low, taps = as_samples(bands[0], "the low band"), _orthogonal_taps(lowpass)
    levels = [_detail_bands(level, low.ndim) for level in bands[1:]]
    shapes = [low.shape]
    for details in levels:
        shapes.append(_merged_shape(shapes[-1], details, boundary))
    all_stages = reversed(_stages(taps, shapes[-1], len(levels), boundary))
    for details, shape, stages in zip(levels, shapes[1:], all_stages, strict=True):
        merged = np.empty(shape, np.result_type(low, *details))
        merge_level(stages, [low, *details], merged)
        low = merged
    return low if levels else low.copy()


def _orthogonal_taps(lowpass: Any) -> tuple[float, ...]:
    """The checked taps in the order of a stage's rows: PyWavelets' ``rec_lo``."""
    taps = as_lowpass(lowpass, "subband_transform")
    taps = taps if isinstance(lowpass, str) and lowpass.lower() in stock_names() else taps[::-1]
    products = np.correlate(taps, taps, "full")[len(taps) - 1 :: 2]
    products[0] -= 1
    error = np.abs(products).max()
    if not error < 1e-2:
        raise SymbwtError(
            "lowpass must have unit norm and be orthogonal to its even shifts; "
            "check it with `symbwt validate`"
        )
    if error > 1e-7:
        warn(f"lowpass is orthogonal only to {error:.0e}, so the inverse is no more exact")
    return tuple(taps.tolist())


@lru_cache(maxsize=16)  # the end rows take about a millisecond, as long as a small image does
def _stages(
    lowpass: tuple[float, ...], shape: tuple[int, ...], levels: int, boundary: Boundary
) -> list[tuple[BandedMatrix, ...]]:
    """The matrix for each axis at each level, finest first."""
    taps = np.array(lowpass)
    if boundary == "periodic":
        return [
            tuple(periodic_stage(taps, 2 * -(-side >> (level + 1))) for side in shape)
            for level in range(levels)
        ]
    stages = OrthogonalStages(taps)
    axes = {side: [stage for stage, _ in stages.cascade(side, levels)] for side in set(shape)}
    return list(zip(*(axes[side] for side in shape), strict=True))


def _detail_bands(level: Any, dimensions: int) -> list[Samples]:
    if dimensions == 2 and not (isinstance(level, Sequence) and len(level) == 3):
        raise SymbwtError("each level of an image's bands must be a tuple of three arrays")
    bands = [level] if dimensions == 1 else [level[1], level[0], level[2]]
    return [as_samples(band, "a detail band", may_be_empty=True) for band in bands]


def _merged_shape(
    low: tuple[int, ...], details: list[Samples], boundary: Boundary
) -> tuple[int, ...]:
    """The shape that a low band of this shape and its details come from."""
    high = details[-1].shape
    if len(high) == len(low) and all(a - b in (0, 1) for a, b in zip(low, high, strict=True)):
        # A periodic low band that is one too long ends in the repeated sample of an odd side.
        low = high if boundary == "periodic" else low
        shape = tuple(a + b for a, b in zip(low, high, strict=True))
        if min(shape) > 0 and [band.shape for band in details] == band_shapes(shape)[1:]:
            return shape
    raise SymbwtError(
        f"details of shape {high} do not fit a low band of shape {low}; "
        "give the bands and the boundary of subband_transform"
    )
