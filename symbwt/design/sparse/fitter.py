"""`fit`: from signals to a tree of banks, by way of a trial on held-out data."""

from typing import Any

import numpy as np

from symbwt.banks.lattice import wrap
from symbwt.core.checks import check_taps
from symbwt.core.errors import SymbwtError, listed
from symbwt.core.progress import task
from symbwt.data.models import Model
from symbwt.data.readers.arrays import column_recordings
from symbwt.data.readers.columns import Series, without_axes
from symbwt.data.readers.sources import recordings
from symbwt.design.gain.stock_rivals import rivals
from symbwt.design.sparse.basis import MAX_TAPS, Basis, HeldOutSnr, check_levels
from symbwt.design.sparse.cost import DEFAULT_KEEP, chance_lead, check_keep
from symbwt.design.sparse.excerpts import (
    BUDGET,
    EVERYTHING,
    HELD_OUT,
    SEEN,
    Excerpt,
    Signals,
    Spans,
)
from symbwt.design.sparse.packets import Packets, low_chain, path_of
from symbwt.design.sparse.sampling import sampled_signals
from symbwt.design.sparse.stock import ANY_LENGTH, angles_of, applied_name
from symbwt.design.sparse.tree_search import Candidate, Search

_LENGTHS = (6, 12, 24, MAX_TAPS)
_SHARES = np.geomspace(0.01, 0.5, 18)
_WINDOW = 512


def fit(
    signals: Any, levels: int = 5, taps: int | None = None, keep: float = DEFAULT_KEEP
) -> Basis:
    """Fit an orthogonal transform under which few coefficients carry the signals.

    The result is a pruned tree with a lattice bank at each node. A node keeps a fitted bank only
    if that beats the stock one on a part of the data that it was not fitted to.

    Parameters
    ----------
    signals
        A 1-D array, a path to a file or a folder, or a list of these. Several recordings or
        channels give one transform, and count equally whatever their scale and length. A DataFrame
        is read as a table in a file is: every numeric column but time and index is a signal.
    levels
        The greatest depth of the tree, from 1 to 8.
    taps
        The length of the banks to fit: even, up to 40. By default the data chooses. A node that
        keeps a stock bank may have fewer.
    keep
        The share of the coefficients whose SNR is to be highest. The mean counts for nothing.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=4096)
    >>> signal = np.convolve(noise, np.hanning(64) * np.cos(2.2 * np.arange(64)), "same")
    >>> basis = fit(signal + noise / 4, levels=4, taps=8)
    >>> basis.held_out.stock_is_as_good
    False
    >>> np.allclose(basis.inverse(basis.transform(signal[:1001])), signal[:1001])
    True

    Notes
    -----
    The search is local and deterministic, and proves nothing. It sees at most 131,072 samples,
    spread over the data. No validation can foresee data of a kind that it was not given.
    """
    if taps is not None:
        check_taps(taps, MAX_TAPS)
    if isinstance(signals, Model):
        raise SymbwtError(f"{signals}: a model has no samples to fit; give signals, or use design")
    levels, keep = check_levels(levels), check_keep(keep)
    lengths = _LENGTHS if taps is None else (int(taps),)
    data = sampled_signals(recordings(_by_columns(signals)), 1 << levels)
    with task("Fitting a trial, to judge on held-out data", 2) as work:
        trial = Search(data, SEEN, levels, keep, max(lengths))
        # Each asks more of the data than the one before.
        ladder = [trial.stock_dyadic, trial.stock_tree, trial.quick_tree(lengths)]
        held_out = _held_out(data, trial, ladder, levels, keep)
        rung = _highest_that_holds(ladder, data, HELD_OUT, keep)
        work.done, work.description = 1, "Fitting to all the data"
        final = Search(data, EVERYTHING, levels, keep, max(lengths))
        finalists = [final.stock_dyadic]
        finalists += [final.stock_tree] if rung > 0 else []
        finalists += [final.thorough_tree(ladder[2].taps)] if rung > 1 else []
        found = finalists[_highest_that_holds(finalists, data, EVERYTHING, keep)]
    # The search ignores the mean. It fills the lowest band, which then has to be short.
    nodes = np.flatnonzero(found.split | low_chain(levels) & data.has_offset).tolist()
    return Basis(
        angles={
            path_of(n): wrap(found.angles[n] if found.fitted[n] else angles_of(found.stock))
            for n in nodes
        },
        stock={path_of(n): applied_name(found.stock) for n in nodes if not found.fitted[n]},
        held_out=held_out,
        spectrum=_spectrum(data.excerpt(EVERYTHING)),
        source=listed(list(data.names), 3),
        levels=levels,
        keep=keep,
    )


def _by_columns(data: Any, name: str = "data") -> Any:
    """The data with each DataFrame taken apart, since here it cannot be meant as an image."""
    if isinstance(data, list | tuple) and any(hasattr(item, "columns") for item in data):
        return [_by_columns(item, f"{name}[{at}]") for at, item in enumerate(data)]
    if not hasattr(data, "columns"):
        return data
    table = [
        Series(at, (str(label),), np.asarray(data[label])) for at, label in enumerate(data.columns)
    ]
    numeric = [series for series in table if series.values.dtype.kind in "biuf"]
    if not numeric or not numeric[0].values.size:
        raise SymbwtError(f"{name}: has no column of numbers; give a table that has one")
    return column_recordings(name, without_axes(name, numeric))


def _held_out(
    data: Signals, trial: Search, ladder: list[Candidate], levels: int, keep: float
) -> HeldOutSnr:
    part = data.excerpt(HELD_OUT)
    stock = trial.best_dyadic(rivals(ANY_LENGTH))
    ours, theirs = ladder[2].packets, Packets.of_one(stock.lowpass, low_chain(levels))
    field = {
        "the fit": ours,
        f"{applied_name(stock)}, dyadic tree": theirs,
        f"{applied_name(ladder[1].stock)}, its best tree": ladder[1].packets,
    }
    return HeldOutSnr(
        part=data.held_out_part,
        samples=part.samples,
        snr=float(ours.snr(part, keep)),
        stock=applied_name(stock),
        stock_snr=float(theirs.snr(part, keep)),
        shares=_SHARES.copy(),
        curves={name: packets.snr(part, _SHARES) for name, packets in field.items()},
    )


def _highest_that_holds(ladder: list[Candidate], data: Signals, spans: Spans, keep: float) -> int:
    """Climb to a rung only if it beats the best below by more than chance, on these spans.

    Shifts even out the luck of where events fall. But the data may have a grid of its own, as
    held samples do, so a rung must not lose on it as it stands.
    """
    parts = data.excerpt(spans), data.excerpt(spans, BUDGET)
    scores = np.array([[rung.packets.snr(part, keep) for part in parts] for rung in ladder])
    chance, best = chance_lead(parts[0].samples), 0
    for rung in range(1, len(ladder)):
        leads = scores[rung] - scores[best]
        if leads.mean() > chance and leads[0] > -chance:
            best = rung
    return best


def _spectrum(excerpt: Excerpt) -> np.ndarray:
    """Welch's estimate, in dB below its peak."""
    samples = np.pad(excerpt.lines.ravel(), _WINDOW // 2)
    windows = np.lib.stride_tricks.sliding_window_view(samples, _WINDOW)[:: _WINDOW // 4]
    power = np.mean(np.abs(np.fft.rfft(windows * np.hanning(_WINDOW))) ** 2, axis=0)
    return np.asarray(10 * np.log10(np.maximum(power / (power.max() or 1), 1e-20)).round(2))
