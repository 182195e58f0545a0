"""The search for a tree of banks, and the validation that decides how much of it to keep."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from symbwt.banks.lattice import lattice_filter
from symbwt.banks.transforms.banded import Samples
from symbwt.core.arrays import FloatArray
from symbwt.design.gain.stock_rivals import Rival, rivals
from symbwt.design.sparse import tuning
from symbwt.design.sparse.excerpts import BUDGET, Excerpt, Signals, Spans, validation_split
from symbwt.design.sparse.packets import (
    Mask,
    Packets,
    at_depth,
    depths,
    descend,
    low_chain,
    pruned,
    reached,
)
from symbwt.design.sparse.stock import angles_of, best_of

_SEARCH_BUDGET = 3 * BUDGET // 8
_STEPS, _RESTART_STEPS = 25, 15
# A subtree is started afresh this many times over the taps: long filters are slow, and gain less.
_RESTART_TAPS, _MOST_RESTARTS = 64, 8


@dataclass(frozen=True, eq=False)
class Candidate:
    """A tree whose nodes have the stock bank, but for the `fitted`, which have their `angles`."""

    stock: Rival
    split: Mask
    fitted: Mask
    angles: FloatArray

    @classmethod
    def of_stock(cls, stock: Rival, split: Mask) -> "Candidate":
        return cls(stock, split, np.zeros_like(split), np.tile(angles_of(stock), (len(split), 1)))

    @property
    def taps(self) -> int:
        return 2 * len(self.angles[0]) + 2

    @cached_property
    def packets(self) -> Packets:
        return Packets(lattice_filter(self.angles), self.split)


class Search:
    """Trees for a span of the data, with banks of at most `taps` taps."""

    def __init__(self, signals: Signals, spans: Spans, levels: int, keep: float, taps: int) -> None:
        self._levels, self._keep, self._stock = levels, keep, rivals(taps)
        self._depths = depths(levels)
        self._full = self._depths < levels
        training, validation = validation_split(spans, signals.length)
        self._plain = signals.excerpt(spans)
        self._shifted = signals.excerpt(spans, BUDGET)
        self._training = signals.excerpt(training, _SEARCH_BUDGET)
        self._validation = signals.excerpt(validation, _SEARCH_BUDGET)

    def best_dyadic(self, field: Sequence[Rival]) -> Rival:
        chain = low_chain(self._levels)
        return best_of(field, lambda r: self._snr(Packets.of_one(r.lowpass, chain), self._plain))

    @cached_property
    def stock_dyadic(self) -> Candidate:
        return Candidate.of_stock(self.best_dyadic(self._stock), low_chain(self._levels))

    @cached_property
    def stock_tree(self) -> Candidate:
        """The best stock wavelet in its best tree."""
        stock = self._best_stock(self._stock)
        return Candidate.of_stock(stock, reached(self._stock_prunings[stock][0]))

    def quick_tree(self, lengths: Sequence[int]) -> Candidate:
        """The fit of the length that validates best, or a stock wavelet if that does better."""
        fits = [self._polished(self._first_fit(taps), rounds=1) for taps in lengths]
        angles, _ = max(fits, key=lambda fit: self._snr(fit[1], self._validation))
        found = self._held_up(angles)
        field = self.stock_dyadic, self.stock_tree, found
        best = max(field, key=lambda candidate: self._snr(candidate.packets, self._validation))
        return self._finished(best, rounds=1) if best is found else best

    def thorough_tree(self, taps: int) -> Candidate:
        """Start the subtrees at each depth afresh, validate, and refit to all the span."""
        angles = self._first_fit(taps)
        for depth in range(self._levels):
            angles = self._restarted(angles, depth)
        return self._finished(self._held_up(self._polished(angles, rounds=2)[0]), rounds=2)

    @cached_property
    def _stock_prunings(self) -> dict[Rival, tuple[Mask, FloatArray]]:
        stack = self.stock_dyadic.packets.in_knees(self._plain, self._keep)
        trees = {rival: Packets.of_one(rival.lowpass, self._full) for rival in self._stock}
        return {
            rival: pruned(tree.leaf_costs(stack), tuning.DOUBT) for rival, tree in trees.items()
        }

    def _best_stock(self, field: Sequence[Rival]) -> Rival:
        return min(field, key=lambda rival: self._stock_prunings[rival][1][0])

    def _stock_of(self, taps: int) -> list[Rival]:
        """The stock wavelets of just this length, the best first."""
        field = [rival for rival in self._stock if len(rival.lowpass) == taps]
        return sorted(field, key=lambda rival: self._stock_prunings[rival][1][0])

    @cached_property
    def _stack(self) -> Samples:
        return self.stock_tree.packets.in_knees(self._training, self._keep)

    def _snr(self, tree: Packets, excerpt: Excerpt) -> float:
        return float(tree.snr(excerpt, self._keep))

    def _first_fit(self, taps: int) -> FloatArray:
        start = self._everywhere(angles_of(self._stock_of(taps)[0]))
        return descend(start, self._full, self._full, self._stack, _STEPS)

    def _polished(self, angles: FloatArray, rounds: int) -> tuple[FloatArray, Packets]:
        """Prune, and fit the banks that are left to each other."""
        stack = self._stack
        for _ in range(rounds):
            tree = self._pruned(angles, stack)
            stack = tree.in_knees(self._training, self._keep)
            angles = descend(angles, tree.split, tree.split, stack, _STEPS)
        return angles, self._pruned(angles, stack)

    def _restarted(self, angles: FloatArray, depth: int) -> FloatArray:
        """Each subtree at this depth keeps the best of its own starts: they do not interact."""
        taps, roots = 2 * angles.shape[1] + 2, at_depth(depth)
        stock = self._stock_of(taps)[depth == 0 :]
        stacks = self._packets(angles).bands_at(self._stack, depth)
        free = self._full & (self._depths >= depth)
        least = self._subtree_costs(angles, depth, stacks)
        random = np.random.default_rng(depth)
        for restart in range(min(_RESTART_TAPS // taps, _MOST_RESTARTS)):
            trial = angles.copy()
            if restart % 2 == 0 and restart // 2 < len(stock):
                trial[free] = angles_of(stock[restart // 2])
            else:
                trial[roots] = random.uniform(0, np.pi, trial[roots].shape)
            trial = descend(trial, self._full, free, stacks, _RESTART_STEPS, depth)
            costs = self._subtree_costs(trial, depth, stacks)
            angles = np.where((free & (costs < least))[:, None], trial, angles)
            least = np.minimum(least, costs)
        return angles

    def _held_up(self, angles: FloatArray) -> Candidate:
        """From the root down, keep a fitted bank only if its subtree beats the stock one."""
        taps = 2 * angles.shape[1] + 2
        stock = self._best_stock([rival for rival in self._stock if len(rival.lowpass) <= taps])
        plain = self._everywhere(angles_of(stock, taps))
        tree = self._pruned(angles, self._stack)
        parts = [tree.in_knees(part, self._keep) for part in (self._training, self._validation)]
        fitted, orphans = np.zeros_like(self._full), np.zeros_like(self._full)
        for depth in range(self._levels):
            training, validation = (self._packets(angles).bands_at(part, depth) for part in parts)
            # Below a bank that fell back the bands are others, so those subtrees start afresh.
            angles = descend(angles, self._full, orphans, training, _RESTART_STEPS, depth)
            own, rival = (self._subtree_costs(a, depth, validation) for a in (angles, plain))
            holds = own + tuning.DOUBT * np.sqrt(own) < rival
            fitted |= holds & (self._depths == depth)
            angles = np.where((~holds & (self._depths >= depth))[:, None], plain, angles)
            orphans = self._full & ~holds & (self._depths > depth)
        return self._repruned(Candidate(stock, self._full, fitted, angles), self._training)

    def _subtree_costs(self, angles: FloatArray, depth: int, stacks: Samples) -> FloatArray:
        """For each node, the cost of the pruned subtree at `depth` that it belongs to."""
        least = pruned(self._packets(angles).leaf_costs(stacks, depth))[1]
        return least[((np.arange(len(least)) + 1) >> np.maximum(self._depths - depth, 0)) - 1]

    def _everywhere(self, angles: FloatArray) -> FloatArray:
        return np.tile(angles, (len(self._full), 1))

    def _packets(self, angles: FloatArray) -> Packets:
        return Packets(lattice_filter(angles), self._full)

    def _pruned(self, angles: FloatArray, stack: Samples) -> Packets:
        tree = self._packets(angles)
        return replace(tree, split=reached(pruned(tree.leaf_costs(stack))[0]))

    def _repruned(self, candidate: Candidate, excerpt: Excerpt) -> Candidate:
        """The candidate's best tree. A bank that is pruned away counts as stock from then on."""
        costs = candidate.packets.leaf_costs(candidate.packets.in_knees(excerpt, self._keep))
        split = reached(pruned(costs, tuning.DOUBT)[0])
        fitted = candidate.fitted & split
        angles = np.where(
            fitted[:, None], candidate.angles, angles_of(candidate.stock, candidate.taps)
        )
        return Candidate(candidate.stock, split, fitted, angles)

    def _finished(self, candidate: Candidate, rounds: int) -> Candidate:
        """Move the banks that held up to suit all of the data, at several shifts."""
        for _ in range(rounds):
            stack = candidate.packets.in_knees(self._shifted, self._keep, last=True)
            angles = descend(candidate.angles, candidate.split, candidate.fitted, stack, _STEPS)
            candidate = self._repruned(replace(candidate, angles=angles), self._shifted)
        return candidate
