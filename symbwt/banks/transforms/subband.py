"""The multi-level subband transform of a signal or image, in PyWavelets' layout."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from symbwt.banks.bank import (
    FilterBank,
    as_bank,
    filters_of,
    has_one_lowpass,
    is_self_dual,
    orthogonal_bank,
)
from symbwt.banks.pairs import reconstruction_error
from symbwt.banks.transforms.banded import BandedMatrix, Samples, as_samples
from symbwt.banks.transforms.layout import Subbands, given_levels, merged_shapes, transposed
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
    lowpass : taps, or anything that `FilterBank.of` takes
        A bank of M bands. Orthogonal taps are convolved with the samples, as PyWavelets' ``dec_lo``
        is, so a design acts as its ``to_pywt()``. A name acts as it does in PyWavelets.
    levels : int, optional
        By default as many as leave the low band about as long as the filter, and at least 1.
    boundary : {"orthogonal", "periodic"}
        "orthogonal" has special rows at the ends, which neither wrap round nor add coefficients,
        at any length; it needs an orthogonal bank. "periodic" is PyWavelets' "periodization",
        which repeats the last sample up to a multiple of M.

    Returns
    -------
    list
        The low band, then the details from the coarsest to the finest, as `pywt.wavedec` and
        `pywt.wavedec2` give them: in 2-D each is a tuple (horizontal, vertical, diagonal). With
        more bands each level is a tuple of bands 1 to M - 1. In 2-D it has M² - 1, and band i of
        the columns and j of the rows is number ``i + M*j - 1``.

    Examples
    --------
    >>> bands = subband_transform(np.arange(21.0), "db2", levels=2)
    >>> [len(band) for band in bands]
    [6, 5, 10]
    >>> np.allclose(inverse_subband_transform(bands, "db2"), np.arange(21.0))
    True
    """
    check_choice("boundary", boundary, get_args(Boundary))
    low, bank = as_samples(samples, "samples"), _checked_bank(lowpass, boundary)
    period, taps = bank.analysis.shape
    if levels is None:
        levels = max(sum(min(low.shape) >= (taps - 1) * period**k for k in range(1, 64)), 1)
    check_count("levels", levels, 0, _MAX_LEVELS)
    found = Subbands()
    found.sides = low.shape
    for stages in _stages(bank, low.shape, int(levels), boundary, False):
        if boundary == "periodic" and any(side % period for side in low.shape):
            low = np.pad(low, [(0, -side % period) for side in low.shape], "edge")
        bands = [np.empty(shape, low.dtype) for shape in band_shapes(low.shape, period)]
        split_level(stages, low, bands)
        low, *level = transposed(bands, period)
        found.append(level[0] if len(level) == 1 else tuple(level))
    found.append(low if levels else low.copy())
    found.reverse()
    return found


def inverse_subband_transform(
    bands: Sequence[Any], lowpass: Any, boundary: Boundary = "orthogonal"
) -> Samples:
    """Undo `subband_transform`, given the same bank and boundary.

    With "periodic", each side comes back as a multiple of M, as in PyWavelets. `None` for a band
    or a level stands for zeros. Where that leaves a side's length open, it is the one that the
    transform's own list remembers, or else a multiple of M if that fits.
    """
    if not isinstance(bands, Sequence) or not bands:
        raise SymbwtError("bands must be the list that subband_transform returns")
    check_choice("boundary", boundary, get_args(Boundary))
    bank = _checked_bank(lowpass, boundary)
    levels = given_levels(bands, bank.bands)
    given = [band for level in levels for band in level if band is not None]
    if not given:
        raise SymbwtError("bands are all None, so they have no size; give at least one array")
    if len(bands) == 1:
        return given[0].copy()
    shapes = merged_shapes(levels, bank.bands, boundary == "periodic", getattr(bands, "sides", ()))
    all_stages = _stages(bank, shapes[-1], len(levels), boundary, not is_self_dual(bank))
    low, dtype = levels[0][0], np.result_type(*{band.dtype for band in given})
    for (_, *details), shape, stages in zip(levels, shapes, reversed(all_stages), strict=True):
        wanted = band_shapes(shape, bank.bands)
        # A periodic low band that is too long ends in the samples that were repeated.
        low = low if low is None or boundary != "periodic" else low[tuple(map(slice, wanted[0]))]
        level = [
            np.zeros(size, dtype) if band is None else band
            for band, size in zip([low, *details], wanted, strict=True)
        ]
        if (found := [band.shape for band in level]) != wanted or not min(shape):
            raise SymbwtError(
                f"details of shape {found[-1]} do not fit the other bands; give the bands, the "
                "bank and the boundary of subband_transform"
            )
        low = np.empty(shape, dtype)
        merge_level(stages, level, low)
    assert low is not None
    return low


def _checked_bank(wavelet: Any, boundary: Boundary) -> FilterBank:
    bank = as_bank(wavelet)
    # The caches need a copy that nobody else can change.
    bank = FilterBank(bank.analysis, bank.synthesis, bank.name)
    if bank.bands == 2 and has_one_lowpass(bank) and not _misfit(bank) < 1e-2:
        bank = orthogonal_bank(bank.analysis[0], bank.name)  # the low-pass filter implies the rest
    error, is_orthogonal = _misfit(bank), is_self_dual(bank)
    if not error < 1e-2:
        fault = "the filters do not reconstruct"
        if is_orthogonal:
            fault = (
                f"each filter must have unit norm and be orthogonal to the shifts by {bank.bands}"
            )
        raise SymbwtError(f"{bank.name}: {fault}; check them with `symbwt validate`")
    if boundary == "orthogonal" and not is_orthogonal:
        raise SymbwtError(
            f'{bank.name}: is biorthogonal, so it has no orthogonal ends; give boundary="periodic"'
            + ", or for mirrored ends use lifting_scheme(bank).transform" * (bank.bands == 2)
        )
    if error > 1e-7:
        kind = "bi" * (not is_orthogonal) + "orthogonal"
        warn(f"lowpass is {kind} only to {error:.0e}, so the inverse is no more exact")
    return bank


@lru_cache(maxsize=16)
def _misfit(bank: FilterBank) -> float:
    return reconstruction_error(filters_of(bank))


@lru_cache(maxsize=16)  # the end rows take about a millisecond, as long as a small image does
def _stages(
    bank: FilterBank, shape: tuple[int, ...], levels: int, boundary: Boundary, dual: bool
) -> list[tuple[BandedMatrix, ...]]:
    """The matrix for each axis at each level, finest first. The `dual` ones serve the inverse."""
    rows, period = bank.synthesis if dual else bank.analysis[:, ::-1], bank.bands
    if boundary == "periodic":
        return [
            tuple(periodic_stage(rows, period * -(-side // period**level)) for side in shape)
            for level in range(1, levels + 1)
        ]
    stages = OrthogonalStages(rows)
    axes = {side: [stage for stage, _ in stages.cascade(side, levels)] for side in set(shape)}
    return list(zip(*(axes[side] for side in shape), strict=True))
