"""The search for a tree of banks, and the validation that decides how much of it to keep.

Up to five levels, the search starts from stock wavelets and from random banks, and alternates
between pruning the tree and descending in its banks. A fitted bank stays only if it also beats the
stock one on data that it was not fitted to. Deeper trees are grown from that one, a level at a
time: a deep search from afar ends in poorer minima, and by up to several dB.
"""

from collections.abc import Iterator, Sequence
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
    best_basis,
    depths,
    descend,
    low_chain,
    reached,
)
from symbwt.design.sparse.stock import angles_of, best_of, leaf_costs

_RESTART_STEPS, _MOST_RESTARTS = 15, 8
# So many of the longest stock wavelets: two, each both ways round.
_NEW_STARTS = 4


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

    def extended(self, levels: int, stock: Rival) -> "Candidate":
        """The same tree, with this stock bank in its leaves and in room for more levels."""
        angles = np.tile(angles_of(stock, self.taps), ((2 << levels) - 1, 1))
        split = np.pad(self.split, (0, len(angles) - len(self.split)))
        angles[split] = self.angles[self.split]
        return Candidate(stock, split, split, angles)

    def grown(self, excerpt: Excerpt, keep: float, steps: int) -> "Candidate":
        """With one more level where that saves cost, and with every bank moved to suit it.

        The new banks start as whichever of the longest stock wavelets saves most.
        """
        stack, levels = self.packets.normalised(excerpt, keep), self.packets.levels + 1
        trees = [self.extended(levels, rival) for rival in rivals(self.taps)[-_NEW_STARTS:]]
        prunings = [best_basis(tree.packets.leaf_costs(stack)) for tree in trees]
        best = np.argmin([least[0] for _, least in prunings])
        split = reached(prunings[best][0])
        fitted = split & (self.taps > 2)  # Haar's bank has no angle to move
        return replace(trees[best], split=split, fitted=fitted).refitted(excerpt, keep, steps)

    def refitted(self, excerpt: Excerpt, keep: float, steps: int) -> "Candidate":
        """After the last kind of descent in its fitted banks, and in its best tree then."""
        stack = self.packets.normalised(excerpt, keep, last=True)
        angles = descend(self.angles, self.split, self.fitted, stack, steps)
        return replace(self, angles=angles).repruned(excerpt, keep)

    def repruned(self, excerpt: Excerpt, keep: float) -> "Candidate":
        """In its best tree. A bank that is pruned away counts as stock from then on."""
        costs = self.packets.leaf_costs(self.packets.normalised(excerpt, keep))
        split = reached(best_basis(costs)[0])
        fitted = self.fitted & split
        angles = np.where(fitted[:, None], self.angles, angles_of(self.stock, self.taps))
        return Candidate(self.stock, split, fitted, angles)


class Search:
    """Trees for a span of the data, with banks of at most `taps` taps."""

    def __init__(self, signals: Signals, spans: Spans, keep: float, taps: int) -> None:
        self._levels, self._keep, self._stock = signals.levels, keep, rivals(taps)
        self._depths = depths(signals.levels)
        self._full = self._depths < signals.levels
        training, validation = validation_split(spans, signals.length)
        self._plain = signals.excerpt(spans)
        self._shifted = signals.excerpt(spans, BUDGET)
        self._training = signals.excerpt(training, tuning.SEARCH_SAMPLES)
        self._validation = signals.excerpt(validation, tuning.SEARCH_SAMPLES)

    def best_dyadic(self, choices: Sequence[Rival]) -> Rival:
        chain = low_chain(self._levels)
        return best_of(choices, lambda r: self._snr(Packets.of_one(r.lowpass, chain), self._plain))

    @cached_property
    def stock_dyadic(self) -> Candidate:
        return Candidate.of_stock(self.best_dyadic(self._stock), low_chain(self._levels))

    @cached_property
    def stock_tree(self) -> Candidate:
        """The best stock wavelet in its best tree."""
        stock = self._best_stock(self._stock)
        return Candidate.of_stock(stock, reached(self._stock_prunings[stock][0]))

    def best_trees(
        self, choices: Sequence[Rival], shallowest: int
    ) -> Iterator[tuple[Rival, Packets]]:
        """For each depth from `shallowest`, the best of these wavelets in its best tree.

        The tree is pruned on shifted data, which keeps a deep one from fitting chance.
        """
        dyadic = self.stock_dyadic.packets
        plain, shifted = (dyadic.normalised(e, self._keep) for e in (self._plain, self._shifted))
        costs = {rival: leaf_costs(rival, plain, self._levels) for rival in choices}
        for depth in range(shallowest, self._levels + 1):
            size = (2 << depth) - 1
            best = min(choices, key=lambda rival: best_basis(costs[rival][:size])[1][0])
            split = reached(best_basis(leaf_costs(best, shifted, depth))[0])
            yield best, Packets.of_one(best.lowpass, split)

    def quick_tree(self, lengths: Sequence[int]) -> Candidate:
        """The fit of the length that validates best, or a stock wavelet if that does better."""
        fits = [self._polished(self._first_fit(taps), rounds=1) for taps in lengths]
        angles, _ = max(fits, key=lambda fit: self._snr(fit[1], self._validation))
        found = self._validated(angles)
        choices = self.stock_dyadic, self.stock_tree, found
        best = max(choices, key=lambda candidate: self._snr(candidate.packets, self._validation))
        return self._finished(best, rounds=1) if best is found else best

    def thorough_tree(self, taps: int) -> Candidate:
        """Start the subtrees at each depth afresh, validate, and refit to all the span."""
        angles = self._first_fit(taps)
        for depth in range(self._levels):
            angles = self._restarted(angles, depth)
        return self._finished(self._validated(self._polished(angles, rounds=2)[0]), rounds=2)

    @cached_property
    def _stock_prunings(self) -> dict[Rival, tuple[Mask, FloatArray]]:
        stack = self.stock_dyadic.packets.normalised(self._plain, self._keep)
        return {rival: best_basis(leaf_costs(rival, stack, self._levels)) for rival in self._stock}

    def _best_stock(self, choices: Sequence[Rival]) -> Rival:
        return min(choices, key=lambda rival: self._stock_prunings[rival][1][0])

    def _stock_of(self, taps: int) -> list[Rival]:
        """The stock wavelets of just this length, the best first."""
        choices = [rival for rival in self._stock if len(rival.lowpass) == taps]
        return sorted(choices, key=lambda rival: self._stock_prunings[rival][1][0])

    @cached_property
    def _stack(self) -> Samples:
        return self.stock_tree.packets.normalised(self._training, self._keep)

    def _snr(self, tree: Packets, excerpt: Excerpt) -> float:
        return float(tree.snr(excerpt, self._keep))

    def _first_fit(self, taps: int) -> FloatArray:
        start = self._everywhere(angles_of(self._stock_of(taps)[0]))
        return descend(start, self._full, self._full, self._stack, tuning.STEPS)

    def _polished(self, angles: FloatArray, rounds: int) -> tuple[FloatArray, Packets]:
        """Prune, and fit the banks that are left to each other."""
        stack = self._stack
        for _ in range(rounds):
            tree = self._pruned(angles, stack)
            stack = tree.normalised(self._training, self._keep)
            angles = descend(angles, tree.split, tree.split, stack, tuning.STEPS)
        return angles, self._pruned(angles, stack)

    def _restarted(self, angles: FloatArray, depth: int) -> FloatArray:
        """Each subtree at this depth keeps the best of its own starts: they do not interact."""
        taps, roots = 2 * angles.shape[1] + 2, at_depth(depth)
        stock = self._stock_of(taps)[depth == 0 :]
        stacks = self._packets(angles).bands_at(self._stack, depth)
        free = self._full & (self._depths >= depth)
        least = self._subtree_costs(angles, depth, stacks)
        random = np.random.default_rng(depth)
        for restart in range(min(tuning.RESTART_TAPS // taps, _MOST_RESTARTS)):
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

    def _validated(self, angles: FloatArray) -> Candidate:
        """From the root down, keep a fitted bank only if its subtree beats the stock one."""
        taps = 2 * angles.shape[1] + 2
        stock = self._best_stock([rival for rival in self._stock if len(rival.lowpass) <= taps])
        plain = self._everywhere(angles_of(stock, taps))
        tree = self._pruned(angles, self._stack)
        parts = [tree.normalised(part, self._keep) for part in (self._training, self._validation)]
        fitted, stale = np.zeros_like(self._full), np.zeros_like(self._full)
        for depth in range(self._levels):
            training, validation = (self._packets(angles).bands_at(part, depth) for part in parts)
            # Below a bank that fell back the bands are others, so those subtrees start afresh.
            angles = descend(angles, self._full, stale, training, _RESTART_STEPS, depth)
            own, rival = (self._subtree_costs(a, depth, validation) for a in (angles, plain))
            holds = own < rival
            fitted |= holds & (self._depths == depth)
            angles = np.where((~holds & (self._depths >= depth))[:, None], plain, angles)
            stale = self._full & ~holds & (self._depths > depth)
        return Candidate(stock, self._full, fitted, angles).repruned(self._training, self._keep)

    def _subtree_costs(self, angles: FloatArray, depth: int, stacks: Samples) -> FloatArray:
        """For each node, the cost of the pruned subtree at `depth` that it belongs to."""
        least = best_basis(self._packets(angles).leaf_costs(stacks, depth))[1]
        return least[((np.arange(len(least)) + 1) >> np.maximum(self._depths - depth, 0)) - 1]

    def _everywhere(self, angles: FloatArray) -> FloatArray:
        return np.tile(angles, (len(self._full), 1))

    def _packets(self, angles: FloatArray) -> Packets:
        return Packets(lattice_filter(angles), self._full)

    def _pruned(self, angles: FloatArray, stack: Samples) -> Packets:
        tree = self._packets(angles)
        return replace(tree, split=reached(best_basis(tree.leaf_costs(stack))[0]))

    def _finished(self, candidate: Candidate, rounds: int) -> Candidate:
        """Move the banks that passed validation to suit all of the data, at several shifts."""
        for _ in range(rounds):
            candidate = candidate.refitted(self._shifted, self._keep, tuning.STEPS)
        return candidate
