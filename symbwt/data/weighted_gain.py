"""The coding gain of a bank that is biorthogonal, or has more than two bands.

Quantisation noise in a band reaches the output through that band's synthesis filter, and so is
weighted by its squared norm. With bits shared out at their best, the distortion is proportional to
the geometric mean of the weighted variances, each by its band's rate. The gain is the signal's
variance over that mean. In an orthogonal bank every weight is 1.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from symbwt.banks.bank import ROUNDED, FilterBank, filters_of, is_self_dual
from symbwt.banks.gain import FLOOR_WARNING, VARIANCE_FLOOR
from symbwt.banks.pairs import reconstruction_error
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_count
from symbwt.core.errors import SymbwtError, warn
from symbwt.data.lines import Lines, framed_lines
from symbwt.data.models import Model, check_span
from symbwt.data.readers.sources import recordings
from symbwt.data.statistics.moments import WindowSums

_LARGEST_SIZE = 1024


def weighted_gain(
    data: Any, bank: FilterBank, size: int, axis: str, boundary: str, is_full: bool
) -> float:
    """As `coding_gain`, whose options these are."""
    levels = _levels(bank, size)
    if not reconstruction_error(filters_of(bank)) <= ROUNDED:
        raise SymbwtError(
            f"{bank.name}: does not reconstruct, so it has no coding gain; check the taps with "
            "`symbwt validate`"
        )

    def responses(filters: FloatArray) -> list[tuple[int, FloatArray]]:
        def split(parent: FloatArray, level: int) -> list[FloatArray]:
            spread = np.kron(filters, np.eye(1, bank.bands**level))
            return [np.convolve(parent, taps[: 1 - bank.bands**level or None]) for taps in spread]

        return _leaves(np.ones(1), split, levels, is_full)

    depths, synthesis = zip(*responses(bank.synthesis), strict=True)
    rates, weights = 1 / bank.bands ** np.array(depths), [taps @ taps for taps in synthesis]
    if isinstance(data, Model):
        filters = [np.ones(1), *(taps for _, taps in responses(bank.analysis))]
        variances = _of_model(data, filters)[None]
    else:
        lines = framed_lines(recordings(data), axis, max(size, bank.analysis.shape[1]))
        variances = _measured(lines, bank.analysis, levels, boundary, is_full)
    # An orthogonal bank's bands add up to the signal, and their mean treats the ends as they do.
    signal = variances[:, 1:] @ rates if is_self_dual(bank) else variances[:, 0]
    if not np.all(variances[:, 0] > 1e-28):
        raise SymbwtError("the data is constant, so no gain is defined; give data that varies")
    shares = variances[:, 1:] * weights / signal[:, None]
    if shares.min() < VARIANCE_FLOOR:
        warn(FLOOR_WARNING)
    return float(np.exp(-np.mean(np.log(np.maximum(shares, VARIANCE_FLOOR)) @ rates)))


def _levels(bank: FilterBank, size: int) -> int:
    sizes = [bank.bands**level for level in range(1, _LARGEST_SIZE.bit_length())]
    if check_count("size", size, 2, _LARGEST_SIZE) not in sizes:
        raise SymbwtError(
            f"{bank.name}: has {bank.bands} bands, so size must be a power of {bank.bands} "
            f"({sizes[0]}, {sizes[1]}, ...), not {size}"
        )
    return sizes.index(size) + 1


def _leaves(
    root: FloatArray, split: Callable[[FloatArray, int], Any], levels: int, is_full: bool
) -> list[tuple[int, FloatArray]]:
    """The final bands with their depths. `split` takes a band and its depth to its children."""
    leaves = [(0, root)]
    for level in range(levels):
        count = len(leaves) if is_full else 1
        children = [child for _, parent in leaves[:count] for child in split(parent, level)]
        leaves[:count] = [(level + 1, child) for child in children]
    return leaves


def _of_model(model: Model, filters: list[FloatArray]) -> FloatArray:
    check_span(span := max(map(len, filters)))
    lags = model.autocorrelation(span)
    # A lag other than 0 stands for its negative too.
    both_ways = np.append(lags[0], 2 * lags[1:]) / lags[0]
    return np.array(
        [np.correlate(h, h, "full")[len(h) - 1 :] @ both_ways[: len(h)] for h in filters]
    )


def _measured(
    stacks: Iterable[Lines], analysis: FloatArray, levels: int, boundary: str, is_full: bool
) -> FloatArray:
    """For each axis, the variance of the samples and then that of each band."""
    totals: dict[str, Any] = {}
    for lines in stacks:
        for group in lines.groups(lines.length):
            samples = group.read(0, lines.length)
            leaves = _leaves(samples, lambda x, _: _split(x, analysis, boundary), levels, is_full)
            bands = [samples, *(band[~np.isnan(band)] for _, band in leaves)]
            sums = np.array([WindowSums.of_values(band) for band in bands])
            totals[lines.axis] = totals.get(lines.axis, WindowSums.empty(1)) + sums
    if not totals or not all(band.count for along in totals.values() for band in along):
        raise SymbwtError(
            "no coefficient of the last stage lies inside the data; give longer lines, or use a "
            "smaller size or another boundary"
        )
    return np.array([[band.covariance.item() for band in along] for along in totals.values()])


def _split(lines: FloatArray, analysis: FloatArray, boundary: str) -> FloatArray:
    """One stage along each row, which for two bands is `pywt.dwt`."""
    bands, taps = analysis.shape
    if boundary == "periodic":
        before = (taps - bands) // 2
        lines = np.pad(lines, ((0, 0), (0, -lines.shape[1] % bands)), "edge")
        padded = np.pad(lines, ((0, 0), (before, taps - bands - before)), "wrap")
    else:
        ends = ((0, 0), (taps - bands, taps - 1))
        # Whatever touches an end is then made of a NaN, even under a tap that is zero.
        is_fenced = boundary == "interior"
        padded = (
            np.pad(lines, ends, constant_values=np.nan)
            if is_fenced
            else np.pad(lines, ends, "symmetric")
        )
    windows = sliding_window_view(padded, taps, axis=1)[:, ::bands]
    return np.asarray(np.einsum("nik,bk->bni", windows, analysis[:, ::-1]))
