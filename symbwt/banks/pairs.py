"""Two-band banks as PyWavelets lays them out: the rows dec_lo, dec_hi, rec_lo and rec_hi.

The two low-pass filters fix the rest: each high-pass filter is the other side's low-pass filter
with every second tap negated, which cancels the aliasing.
"""

from typing import Any

import numpy as np

from symbwt.core.arrays import FloatArray, finite_array
from symbwt.core.errors import SymbwtError

# PyWavelets' longest filter has 102.
MAX_TAPS = 128


def four_filters(taps: Any) -> tuple[FloatArray, str]:
    """The four filters of orthogonal taps or of two or four filters, and which they were."""
    given = list(map(_taps, filters_in(taps)))
    if len(given) == 4:
        return _four(given), "four filters"
    if len(given) == 2:
        return _normalised(paired(*given)), "the pair (dec_lo, rec_lo)"
    if len(given) != 1:
        raise SymbwtError(
            f"a bank is given by 1, 2 or 4 filters, or by all of an orthogonal one, and these "
            f"{len(given)} are neither; for any other use FilterBank(analysis, synthesis)"
        )
    lowpass = np.trim_zeros(given[0]) if len(given[0]) % 2 else given[0]
    if len(lowpass) % 2:
        raise SymbwtError(
            f"{len(lowpass)} taps cannot be orthogonal, since that is an odd number; give a "
            "biorthogonal bank as the pair (dec_lo, rec_lo)"
        )
    return _normalised(paired(lowpass, lowpass[::-1])), "orthogonal taps"


def orthogonal_rows(taps: Any) -> FloatArray | None:
    """The filters as rows of unit norm, if they are an orthogonal bank of more than two bands."""
    lengths = {np.shape(row) for row in filters_in(taps)} if len(filters_in(taps)) > 2 else set()
    if len(lengths) != 1 or len(lengths.pop()) != 1:
        return None
    rows = finite_array(taps, "a filter")
    rows = rows.T if len(rows) > rows.shape[1] else rows
    if len(rows) < 3 or not 1e-100 < np.abs(rows).max() < 1e100:
        return None
    norm = np.linalg.norm(rows) / np.sqrt(len(rows))
    rows = rows / norm if abs(norm - 1) > 1e-2 else rows
    if len(rows) == 4 and reconstruction_error(rows) < 1e-2:
        return None  # two bands and their synthesis, as with Haar's filters padded to four taps
    return rows if reconstruction_error(np.vstack([rows, rows[:, ::-1]])) < 1e-2 else None


def filters_in(taps: Any) -> list[Any]:
    """One sequence of taps, or several as rows or as long columns, as a list of sequences."""
    if hasattr(taps, "free_symbols") and 1 in getattr(taps, "shape", ()):
        return [list(taps)]
    if isinstance(taps, np.ndarray) and taps.ndim == 2 and (len(taps) > 4 or taps.shape[1] == 1):
        return list(taps.T)
    is_nested = isinstance(taps, list | tuple | np.ndarray) and np.iterable(taps) and len(taps)
    return list(taps) if is_nested and all(map(np.iterable, taps)) else [taps]


def _taps(values: Any) -> FloatArray:
    taps = np.squeeze(finite_array(values, "a filter"))
    taps = taps.reshape(1) if np.iterable(values) and not taps.ndim else taps
    if taps.ndim != 1 or not 0 < len(taps) <= MAX_TAPS:
        raise SymbwtError(
            f"a filter must be one sequence of at most {MAX_TAPS} taps, not of shape {taps.shape}"
        )
    if not 1e-100 < np.abs(taps).max() < 1e100:
        raise SymbwtError("a filter's taps are all zero or out of range; scale them to sum to 1")
    return taps


def _four(filters: list[FloatArray]) -> FloatArray:
    if len({len(taps) for taps in filters}) > 1 or len(filters[0]) % 2:
        raise SymbwtError(
            "four filters must share one even length, as in PyWavelets; pad them with zeros, or "
            "give the pair (dec_lo, rec_lo)"
        )
    return np.array(filters)


def alternated(taps: FloatArray) -> FloatArray:
    """The taps with every second one negated, which swaps the frequencies 0 and π."""
    return np.asarray(taps * (-1.0) ** np.arange(taps.shape[-1]))


def paired(dec_lo: FloatArray, rec_lo: FloatArray) -> FloatArray:
    """The four filters of a pair. One that is not yet aligned is padded as PyWavelets would."""
    length = len(dec_lo)
    if len(rec_lo) != length or length % 2 or _delay(dec_lo, rec_lo) != length - 1:
        pair = np.trim_zeros(dec_lo), np.trim_zeros(rec_lo)
        # These taps go just after and just before the middle.
        centres = len(pair[0]) // 2, _delay(*pair) - len(pair[0]) // 2 + 1
        half = max(max(at, len(taps) - at) for taps, at in zip(pair, centres, strict=True))
        dec_lo, rec_lo = (
            np.pad(taps, (half - at, half + at - len(taps)))
            for taps, at in zip(pair, centres, strict=True)
        )
    return np.array([dec_lo, -alternated(rec_lo), rec_lo, alternated(dec_lo)]) + 0.0


def _delay(dec_lo: FloatArray, rec_lo: FloatArray) -> int:
    """The tap of their product that best stands alone among every second one."""
    squares = np.convolve(dec_lo, rec_lo) ** 2
    totals = np.resize([squares[::2].sum(), squares[1::2].sum()], len(squares))
    shares = np.divide(squares, totals, out=np.zeros_like(totals), where=totals > 0)
    # Both phases have a lone tap in the shortest banks; then take the larger.
    return int(np.argmax(shares * squares**0.01))


def _normalised(filters: FloatArray) -> FloatArray:
    """Where it is their scales that keep low-pass filters from reconstructing, they get one sum."""
    gain, sums = filters[0] @ filters[2, ::-1], filters[::2].sum(axis=1)
    if abs(gain - 1) < 1e-9 or not gain * sums.prod() > 0:
        return filters
    scaled = filters * np.sqrt(sums.prod() / gain) / sums[[0, 1, 1, 0], None]
    is_better = reconstruction_error(scaled) < reconstruction_error(filters) / 10
    return np.asarray(scaled) if is_better else filters


def reconstruction_error(filters: FloatArray, step: int | None = None) -> float:
    """The largest error in any sample, when an impulse is analysed and put together again.

    Each band keeps every `step`-th sample, which by default leaves as many as there were.
    """
    analysis, synthesis = np.split(filters, 2)
    bands, length, errors = step or len(analysis), analysis.shape[1], []
    for phase in range(bands):
        kept = analysis * (np.arange(length) % bands == phase)
        back = np.sum(list(map(np.convolve, kept, synthesis)), axis=0)
        back[length - 1] -= 1
        errors.append(np.abs(back).max())
    return float(max(errors))
