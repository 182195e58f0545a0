"""The scatter and the mean of each band's coefficients near the ends; see `band_sums`.

The boundary gives each of these coefficients a filter of its own. But the tree is linear, so it is
enough to run it on the mean line, and on the rows of a square root of the lines' scatter. Those are
no more than the samples near an end, however many lines there were.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from symbwt.banks.tree import Tree
from symbwt.core.arrays import FloatArray, IntArray
from symbwt.core.rounding import ROUNDOFF, norm
from symbwt.data.statistics.band_sums import Pullback, stage_rounding
from symbwt.data.statistics.moments import LineSums

# From the slopes of a stage's outputs to those of the pair. It adds its inputs' to the second
# argument, unless that is None.
StagePullback = Callable[[FloatArray, FloatArray | None], FloatArray]

# A stage is a banded matrix. Dense pieces of this many outputs waste little and keep BLAS busy.
_CHUNK = 12
# A stage reads a sample this often at most, once as it is and once in the mirror at each end.
_READINGS = 3


class Stage:
    """Some outputs of one stage. `sources` has the input that each tap reads: (outputs, taps).

    It takes [bank, position, line] to [bank, position, filter, line].
    """

    def __init__(self, sources: IntArray) -> None:
        self._sources = sources

    def __call__(self, pair: FloatArray, parent: FloatArray) -> tuple[FloatArray, StagePullback]:
        # Building a bank's matrix pays only if there are enough lines to apply it to.
        few = 4 * parent.shape[2] <= pair.shape[2]
        return self._by_windows(pair, parent) if few else self._by_pieces(pair, parent)

    def _by_windows(self, pair: FloatArray, parent: FloatArray) -> tuple[FloatArray, StagePullback]:
        banks, (_, length, lines) = len(pair), parent.shape
        places = (self._sources.T[..., None] * lines + np.arange(lines)).ravel()
        windows = parent.reshape(len(parent), -1).take(places, axis=1)
        windows = windows.reshape(len(parent), pair.shape[2], -1)

        def pullback(slopes: FloatArray, by_parent: FloatArray | None) -> FloatArray:
            slopes = slopes.swapaxes(1, 2).reshape(banks, 2, -1)
            if by_parent is not None:
                for taps, slope, total in zip(pair, slopes, by_parent, strict=True):
                    spread = np.bincount(places, (taps.T @ slope).ravel(), length * lines)
                    total += spread.reshape(length, lines)
            return np.asarray(slopes @ windows.mT)

        return (pair @ windows).reshape(banks, 2, -1, lines).swapaxes(1, 2).copy(), pullback

    def _by_pieces(self, pair: FloatArray, parent: FloatArray) -> tuple[FloatArray, StagePullback]:
        banks, lines = len(pair), parent.shape[2]
        outputs, blocks = np.empty((banks, 2 * len(self._sources), lines)), []
        for written, read, basis in self._pieces:
            rows = outputs[:, written]
            blocks.append((pair.reshape(banks, -1) @ basis).reshape(*rows.shape[:2], -1))
            np.matmul(blocks[-1], parent[:, read], out=rows)

        def pullback(slopes: FloatArray, by_parent: FloatArray | None) -> FloatArray:
            slopes, by_taps = slopes.reshape(outputs.shape), np.zeros((banks, pair[0].size))
            for (written, read, basis), block in zip(self._pieces, blocks, strict=True):
                by_block = slopes[:, written] @ parent[:, read].mT
                by_taps += by_block.reshape(banks, -1) @ basis.T
                if by_parent is not None:
                    by_parent[:, read] += block.mT @ slopes[:, written]
            return by_taps.reshape(pair.shape)

        return outputs.reshape(banks, -1, 2, lines), pullback

    @cached_property
    def _pieces(self) -> list[tuple[slice, slice | IntArray, FloatArray]]:
        """The interleaved outputs of each piece, its inputs, and its basis."""
        pieces: list[tuple[slice, slice | IntArray, FloatArray]] = []
        for first in range(0, len(self._sources), _CHUNK):
            inputs, places = np.unique(self._sources[first : first + _CHUNK], return_inverse=True)
            run = slice(inputs[0], inputs[-1] + 1)
            basis = _piece_basis(places.astype(np.intp).tobytes(), self._sources.shape[1])
            outputs = slice(2 * first, 2 * (first + _CHUNK))
            pieces.append((outputs, run if run.stop - run.start == len(inputs) else inputs, basis))
        return pieces


@lru_cache(maxsize=128)
def _piece_basis(sources: bytes, taps: int) -> FloatArray:
    """The linear map from a pair's taps to a piece of a stage, with its two outputs interleaved."""
    places = np.frombuffer(sources, np.intp).reshape(-1, taps)
    reads = places.T[:, :, None] == np.arange(places.max() + 1)
    basis: FloatArray = np.einsum("fg,koi->fkogi", np.eye(2), reads).reshape(2 * taps, -1)
    return basis


class Support:
    """The samples, and the outputs of each stage, that some chosen coefficients are made of.

    `chosen` has a range of outputs for each stage, which counts where that stage puts out a band.
    Lines of different lengths often share a support, and then their `key` is the same.
    """

    def __init__(self, tree: Tree, length: int, chosen: Sequence[range]) -> None:
        self.tree = tree
        stages: list[IntArray] = []
        self.counted: list[FloatArray] = []
        lengths, wanted = tree.lengths(length), [range(0)]
        wanted += [
            chosen[at - 1] if tree.final_bands(at) else range(0) for at in range(1, tree.levels + 1)
        ]
        deepest = max(level for level, outputs in enumerate(wanted) if outputs)
        outputs = np.array(wanted[deepest], np.intp)
        for level in range(deepest, 0, -1):
            sources, counted = tree.sources(outputs, lengths[level - 1]), wanted[level]
            inputs = np.union1d(sources, np.array(wanted[level - 1], np.intp))
            stages.insert(0, np.searchsorted(inputs, sources))
            self.counted.insert(
                0, ((counted.start <= outputs) & (outputs < counted.stop)).astype(np.float64)
            )
            outputs = inputs
        self.samples = outputs
        self.key = tuple(part.tobytes() for part in (*stages, *self.counted))
        self.stages = [Stage(sources) for sources in stages]


class EdgeSums:
    """The tree itself, run on the mean of some lines and on a root of their scatter.

    `lines` holds the support's samples. Totals have no axis for the axes.
    """

    def __init__(self, support: Support, lines: LineSums) -> None:
        self._tree = tree = support.tree
        self._support, self._sums = support, lines.shortened()
        # Weighted so, the mean line's squares count as those of all the lines.
        self._weight = lines.count**0.5
        self._lines = np.vstack([self._weight * lines.mean, self._sums.rows]).T.copy()
        # Each stage puts its own letter in front, so a full tree's bands come out bit-reversed.
        places = np.arange(len(tree.rates))
        self._order = places.reshape([2] * tree.levels).T.ravel() if tree.kind == "full" else places
        sizes = np.array([counted.sum() for counted in support.counted] + [0] * tree.levels)
        self.counts = lines.count * sizes[tree.band_levels - 1]
        widths = [
            len(counted) << (level if tree.kind == "full" else 1)
            for level, counted in enumerate(support.counted, 1)
        ]
        self.footprint = 4 * (self._lines.shape[1] + tree.taps) * sum(widths)
        self.cost = 1.5 * self.footprint * (2 * _CHUNK + tree.taps)
        # The most operations that a square passes through on its way into a scatter.
        self.operations = self._lines.shape[1] + max(widths)

    def rounding(self) -> FloatArray:
        """Bounds for orthogonal banks: (stored or evaluated, scatter or coefficients, bands).

        That of the coefficients is on the 2-norm of them all. An orthogonal stage keeps the norm of
        what it reads, so an error grows only by the samples that it reads more than once.
        """
        sums, growth = self._sums, _READINGS ** (self._tree.levels / 2)
        averaging = (2 * max(map(len, self._support.counted)) + 10) * ROUNDOFF
        root_error = (stage_rounding(self._tree) + averaging) * growth * norm(self._lines)
        bounds = np.zeros((2, 2, len(self.counts)))
        bounds[0, 0] = self.counts / sums.count * growth**2 * sums.error
        bounds[:, 1] = [[growth * self._weight * sums.mean_error], [root_error]]
        return bounds

    def __call__(self, pair: FloatArray) -> tuple[FloatArray, Pullback]:
        tree, banks, lines = self._tree, len(pair), self._lines.shape[1]
        totals = np.zeros((2, banks, len(self.counts)))
        # Signals are [bank, position, node and line], so that a piece of a stage is one product.
        parent, tape = self._lines[None], []
        for level, stage in enumerate(self._support.stages, 1):
            outputs, stage_pullback = stage(pair, parent)
            counted = self._support.counted[level - 1]
            shares = counted / max(counted.sum(), 1)
            children = outputs.reshape(banks, len(counted), -1, lines)
            tape.append((level, children, counted, shares, stage_pullback))
            parent = children[:, :, tree.split].reshape(banks, len(counted), -1)
            if final := tree.final_bands(level):
                bands = children[:, :, final[0]]
                centres = shares @ bands[..., 0]
                bands[..., 0] -= centres[:, None]
                totals[0][:, final[1]] = counted @ np.einsum("sobr,sobr->sob", bands, bands)
                totals[1][:, final[1]] = centres / self._weight

        def pullback(slopes: FloatArray) -> FloatArray:
            slopes, by_pair = slopes[..., self._order], np.zeros(pair.shape)
            slope = np.zeros_like(tape[-1][1])
            for level, children, counted, shares, stage_pullback in reversed(tape):
                if final := tree.final_bands(level):
                    by_scatter, by_mean = slopes[:, :, None, final[1]]
                    bands, by_bands = children[:, :, final[0]], slope[:, :, final[0]]
                    np.multiply((2 * by_scatter * counted[:, None])[..., None], bands, by_bands)
                    by_bands[..., 0] += by_mean * shares[:, None] / self._weight
                by_outputs, by_parent = slope.reshape(banks, len(counted), 2, -1), None
                if level > 1:
                    slope = np.zeros_like(tape[level - 2][1])
                    by_parent = slope.reshape(*slope.shape[:2], -1)[..., : by_outputs.shape[3]]
                by_pair += stage_pullback(by_outputs, by_parent)
            return by_pair

        return totals[..., self._order], pullback
