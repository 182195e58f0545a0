"""`fit`: from signals to a tree of banks, by way of a trial on held-out data.

The whole method runs twice. The trial, which is quicker, does without the last quarter of the
data. On that quarter it decides how deep to go and whether fitted banks are worth having, and is
set beside its rivals. The second run then fits what was decided to all of the data.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from symbwt.banks.lattice import wrap
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_positive, check_taps
from symbwt.core.errors import SymbwtError, listed
from symbwt.core.progress import task
from symbwt.data.models import Model
from symbwt.data.readers.arrays import column_recordings
from symbwt.data.readers.columns import Series, without_axes
from symbwt.data.readers.sources import recordings
from symbwt.design.sparse import tuning
from symbwt.design.sparse.basis import MAX_TAPS, Basis, check_levels
from symbwt.design.sparse.cost import DEFAULT_KEEP, check_keep
from symbwt.design.sparse.excerpts import (
    BUDGET,
    EVERYTHING,
    HELD_OUT,
    SEEN,
    USUAL_LEVELS,
    Excerpt,
    Signals,
    Spans,
)
from symbwt.design.sparse.judge import Judge
from symbwt.design.sparse.packets import Packets, low_chain, path_of
from symbwt.design.sparse.rivals import beside_rivals
from symbwt.design.sparse.sampling import sampled_signals
from symbwt.design.sparse.stock import angles_of, applied_name
from symbwt.design.sparse.tree_search import Candidate, Search

_LENGTHS = (6, 12, 24, MAX_TAPS)
_WINDOW = 512


def fit(
    signals: Any,
    levels: int | None = USUAL_LEVELS,
    taps: int | None = None,
    keep: float = DEFAULT_KEEP,
    sample_rate: float | None = None,
) -> Basis:
    """Fit an orthogonal transform under which few coefficients carry the signals.

    The result is a pruned tree with a lattice bank at each node. Its `held_out` sets such a fit
    beside the best stock wavelet, packet tree and MDCT, on a part of the data that none has seen.

    Parameters
    ----------
    signals
        A 1-D array, a path to a file or a folder, or a list of these. Several recordings or
        channels give one transform, and count equally whatever their scale and length. A DataFrame
        is read as a table in a file is: every numeric column but time and index is a signal.
    levels
        The greatest depth of the tree, from 1 to 10. None chooses it on held-out data, as far
        as the data's length allows, which takes up to three times as long.
    taps
        The length of the banks to fit: even, up to 40. By default the data chooses. A node that
        keeps a stock bank may have fewer.
    keep
        The share of the coefficients whose SNR is to be highest. The mean counts for nothing.
    sample_rate
        In Hz, for the bands' frequencies and the plot. The default is what the files state.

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
    if sample_rate is not None:
        check_positive("sample_rate", sample_rate)
    levels, keep = None if levels is None else check_levels(levels), check_keep(keep)
    lengths = _LENGTHS if taps is None else (int(taps),)
    data = sampled_signals(recordings(_by_columns(signals)), levels)
    deepest = levels or data.deepest
    with task("Fitting a trial, to judge on held-out data", 2) as work:
        trial = _Run(data, SEEN, keep, max(lengths))
        grown = [*trial.growth(trial.shallow.quick_tree(lengths), deepest)]
        if levels is None:
            ours, deeper_gain = _of_best_depth(grown, data, keep), 0.0
        else:
            ours, deeper_gain = grown[-1], _gain_of_more_levels(grown[-1], data, keep)
        data = data.for_levels(ours.packets.levels)
        stock = trial.search(data.levels)
        held_out = beside_rivals(ours.packets, data, stock, deepest, keep, deeper_gain)
        # Each kind of tree asks more of the data than the one before.
        kind = _choice([stock.stock_dyadic, stock.stock_tree, ours], data, HELD_OUT, keep)
        work.done, work.description = 1, "Fitting to all the data"
        final = _Run(data, EVERYTHING, keep, max(lengths))
        stock = final.search(data.levels)
        finalists = [stock.stock_dyadic, *([stock.stock_tree] if kind > 0 else [])]
        if kind > 1:
            finalists += [*final.growth(final.shallow.thorough_tree(ours.taps), data.levels)][-1:]
        found = finalists[_choice(finalists, data, EVERYTHING, keep)]
    if levels is None:  # a level that was tried may have been pruned away
        levels = max(min(data.levels, USUAL_LEVELS), *map(len, found.packets.leaves))
    # The search ignores the mean. It fills the lowest band, which then has to be short.
    chain = low_chain(levels) & data.has_offset
    nodes = np.flatnonzero(found.split[: len(chain)] | chain).tolist()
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
        sample_rate=data.rate if sample_rate is None else float(sample_rate),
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


class _Run:
    """The searches on some spans of the data, at any depth."""

    def __init__(self, data: Signals, spans: Spans, keep: float, taps: int) -> None:
        self._data, self._spans, self._keep = data, spans, keep
        self.search = cache(lambda levels: Search(data.for_levels(levels), spans, keep, taps))
        self.shallow = self.search(min(data.levels, USUAL_LEVELS))

    def growth(self, tree: Candidate, levels: int) -> Iterator[Candidate]:
        """The tree, and then what it grows into at each depth up to `levels`."""
        yield tree
        steps = tuning.GROWTH_STEPS if self._spans == EVERYTHING else tuning.STEPS
        for depth in range(tree.packets.levels + 1, levels + 1):
            # Each depth has shifts of its own, so the banks cannot settle on a few.
            excerpt = self._data.for_levels(depth).excerpt(self._spans, BUDGET)
            tree = tree.grown(excerpt, self._keep, steps)
            yield tree


def _gain_of_more_levels(tree: Candidate, data: Signals, keep: float) -> float:
    """In dB on held-out data, with stock banks in the new levels. Fitted ones gain more."""
    if data.levels == data.deepest:
        return 0.0
    deep, extended = data.for_levels(data.deepest), tree.extended(data.deepest, tree.stock).packets
    costs = extended.leaf_costs(extended.normalised(deep.excerpt(SEEN, BUDGET), keep))
    gains, _ = _gains(extended.best_trees(costs, data.levels).values(), data, keep)
    return float(gains.max())


def _of_best_depth(trees: Sequence[Candidate], data: Signals, keep: float) -> Candidate:
    """The first tree, unless a deeper one gains more than chance gives on held-out data.

    The held-out part is short, and the trial has less to learn from than the final fit. Both favour
    shallow trees, so the choice goes a little deeper than the best.
    """
    gains, chance = _gains([tree.packets for tree in trees], data, keep)
    if gains.max() <= chance:
        return trees[0]
    best = int(np.argmax(gains > gains.max() - chance))
    return trees[min(best + tuning.EXTRA_LEVELS, len(trees) - 1)]


def _gains(trees: Iterable[Packets], data: Signals, keep: float) -> tuple[FloatArray, float]:
    """Of each tree over the first, in dB on held-out data; and the gain that chance gives."""
    judge = Judge.of(data.for_levels(data.deepest), HELD_OUT)
    scores = np.array([judge.scores(partial(tree.snr, keep=keep)).mean() for tree in trees])
    return scores - scores[0], judge.chance


def _choice(trees: Sequence[Candidate], data: Signals, spans: Spans, keep: float) -> int:
    return Judge.of(data, spans).choice([partial(tree.packets.snr, keep=keep) for tree in trees])


def _spectrum(excerpt: Excerpt) -> np.ndarray:
    """Welch's estimate, in dB below its peak."""
    samples = np.pad(excerpt.lines.ravel(), _WINDOW // 2)
    windows = np.lib.stride_tricks.sliding_window_view(samples, _WINDOW)[:: _WINDOW // 4]
    power = np.mean(np.abs(np.fft.rfft(windows * np.hanning(_WINDOW))) ** 2, axis=0)
    return np.asarray(10 * np.log10(np.maximum(power / (power.max() or 1), 1e-20)).round(2))
