"""The sum and the sum of squares of each band's coefficients, from moments and for many filters.

Both classes chain one stage down the tree, and hand back the chain rule for the way up. A `pair`
is (banks, 2, taps): a low-pass and a high-pass filter. Totals are (2, banks, axes, bands): sums
of squares, then sums.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from symbwt.numeric.arrays import FloatArray, IntArray
from symbwt.numeric.moments import WindowSums
from symbwt.numeric.tree import Tree

# From slopes with respect to the totals to slopes with respect to the pair.
Pullback = Callable[[FloatArray], FloatArray]

# A stage is a banded matrix. Dense pieces of this many outputs waste little and keep BLAS busy.
_CHUNK = 12


def coarsened(windows: WindowSums, tree: Tree, level: int) -> WindowSums:
    """The sums over the windows of an earlier stage's outputs, which lie inside these windows."""
    width, step = tree.span_at(level), 1 << level
    parts = [slice(stop - width, stop) for stop in range(tree.span, tree.span - tree.size, -step)]
    return WindowSums(
        windows.count * len(parts),
        np.sum([windows.sums[part] for part in parts], axis=0),
        sum((windows.products[part, part] for part in parts), np.zeros((width, width))),
    )


class InteriorSums:
    """Coefficients that touch no end: quadratic forms in each band's equivalent filter."""

    def __init__(self, tree: Tree, windows: Sequence[WindowSums]) -> None:
        self._tree = tree
        self.counts = np.outer([sums.count for sums in windows], tree.rates * tree.size)
        self.cost = 4.0 * len(windows) * tree.span**2 * (tree.size if tree.kind == "full" else 3)
        self.footprint = 4 * len(windows) * tree.span * len(tree.rates) + 12 * tree.taps**2
        # Reversed, since a filter's first tap meets a window's last sample.
        self._moments = {}
        for level in set(tree.band_levels.tolist()):
            parts = [coarsened(sums, tree, level) for sums in windows]
            self._moments[level] = (
                np.array([part.products[::-1, ::-1] for part in parts]),
                np.array([part.sums[::-1] for part in parts]),
            )
        lags = np.arange(2 * tree.taps)[:, None] - np.arange(tree.taps)
        self._convolution = (lags.ravel() == np.arange(tree.taps)[:, None]).astype(np.float64)

    def __call__(self, pair: FloatArray) -> tuple[FloatArray, Pullback]:
        tree, banks, taps = self._tree, len(pair), self._tree.taps
        totals = np.empty((2, banks, *self.counts.shape))
        # Folded into rows of 2^level, a filter meets the upsampled pair as a plain convolution.
        stage = (pair.reshape(-1, taps) @ self._convolution).reshape(banks, 1, 4 * taps, taps)
        parents = [np.broadcast_to(np.eye(taps, 1), (banks, 1, taps, 1))]
        weighted = {}
        for level in range(1, tree.levels + 1):
            children = (stage @ parents[-1]).reshape(banks, -1, taps << level)
            parents.append(children[:, tree.split].reshape(banks, -1, taps, 1 << level))
            if harvest := tree.harvest(level):
                products, sums = self._moments[level]
                filters = children[:, harvest[0], : sums.shape[1]]
                flat = filters.reshape(-1, sums.shape[1])
                weighted[level] = (flat @ products).reshape(-1, *filters.shape)
                totals[0][..., harvest[1]] = np.einsum("asbk,sbk->sab", weighted[level], filters)
                totals[1][..., harvest[1]] = sums @ filters.mT

        def pullback(slopes: FloatArray) -> FloatArray:
            stage_slope, from_below = np.zeros((banks, 4 * taps, taps)), None
            for level in range(tree.levels, 0, -1):
                parent = parents[level - 1]
                slope = np.zeros((banks, 2 * parent.shape[1], taps << level))
                if from_below is not None:
                    slope[:, tree.split] = from_below.reshape(banks, -1, taps << level)
                if harvest := tree.harvest(level):
                    by_square, by_sum = slopes[..., harvest[1]]
                    sums = self._moments[level][1]
                    slope[:, harvest[0], : sums.shape[1]] = (
                        np.einsum("sab,asbk->sbk", 2 * by_square, weighted[level])
                        + by_sum.mT @ sums
                    )
                slope = slope.reshape(banks, -1, 4 * taps, 1 << (level - 1))
                stage_slope += (slope @ parent.mT).sum(axis=1)
                from_below = stage.mT @ slope
            tap_slopes: FloatArray = stage_slope.reshape(2 * banks, -1) @ self._convolution.T
            return tap_slopes.reshape(pair.shape)

        return totals, pullback


class Reach:
    """The samples, and the outputs of each stage, that some chosen coefficients are made of.

    `chosen` has a range of outputs for each stage, which counts where that stage puts out a band.
    Lines of different lengths often share a reach, and then their `key` is the same.
    """

    def __init__(self, tree: Tree, length: int, chosen: Sequence[range]) -> None:
        self.tree = tree
        stages: list[IntArray] = []
        self.counted: list[FloatArray] = []
        lengths, wanted = tree.lengths(length), [range(0)]
        wanted += [
            chosen[at - 1] if tree.harvest(at) else range(0) for at in range(1, tree.levels + 1)
        ]
        outputs = np.array(wanted[-1], np.intp)
        for level in range(tree.levels, 0, -1):
            sources, counted = tree.sources(outputs, lengths[level - 1]), wanted[level]
            inputs = np.union1d(sources, np.array(wanted[level - 1], np.intp))
            stages.insert(0, np.searchsorted(inputs, sources))
            self.counted.insert(
                0, ((counted.start <= outputs) & (outputs < counted.stop)).astype(np.float64)
            )
            outputs = inputs
        self.samples = outputs
        self.key = tuple(part.tobytes() for part in (*stages, *self.counted))
        self.stages = [_chunks(sources) for sources in stages]


@lru_cache(maxsize=128)
def _chunk_basis(sources: bytes, taps: int) -> FloatArray:
    """The linear map from a pair's taps to a piece of a stage, with its two outputs interleaved."""
    places = np.frombuffer(sources, np.intp).reshape(-1, taps)
    reads = places.T[:, :, None] == np.arange(places.max() + 1)
    basis: FloatArray = np.einsum("fg,koi->fkogi", np.eye(2), reads).reshape(2 * taps, -1)
    return basis


def _chunks(sources: IntArray) -> list[tuple[slice, slice | IntArray, FloatArray]]:
    """A stage in pieces: the interleaved outputs of each, its inputs, and its basis."""
    chunks: list[tuple[slice, slice | IntArray, FloatArray]] = []
    for first in range(0, len(sources), _CHUNK):
        inputs, places = np.unique(sources[first : first + _CHUNK], return_inverse=True)
        run = slice(inputs[0], inputs[-1] + 1)
        basis = _chunk_basis(places.astype(np.intp).tobytes(), sources.shape[1])
        outputs = slice(2 * first, 2 * (first + _CHUNK))
        chunks.append((outputs, run if run.stop - run.start == len(inputs) else inputs, basis))
    return chunks


class EdgeSums:
    """Coefficients near an end: the tree itself, run on a few lines with the ends' moments.

    `rows` holds a column for the plain sums, as in `Ends`, and then one for each of the reach's
    samples. They stand for `count` lines. Totals have no axis for the axes.
    """

    def __init__(self, reach: Reach, rows: FloatArray, count: int) -> None:
        if len(rows) > rows.shape[1]:
            rows = np.asarray(np.linalg.qr(rows, mode="r"))
        self._tree = tree = reach.tree
        self._ones, self._lines = rows[:, 0].copy(), rows[:, 1:].T.copy()
        self._counted = reach.counted
        self._stages = reach.stages
        # Each stage puts its own letter in front, so a full tree's bands come out bit-reversed.
        places = np.arange(len(tree.rates))
        self._order = places.reshape([2] * tree.levels).T.ravel() if tree.kind == "full" else places
        self.counts = count * np.array([reach.counted[at - 1].sum() for at in tree.band_levels])
        widths = [
            len(counted) << (level if tree.kind == "full" else 1)
            for level, counted in enumerate(reach.counted, 1)
        ]
        self.footprint = 4 * (len(rows) + tree.taps) * sum(widths)
        self.cost = 1.5 * self.footprint * (2 * _CHUNK + tree.taps)

    def __call__(self, pair: FloatArray) -> tuple[FloatArray, Pullback]:
        tree, banks, lines = self._tree, len(pair), len(self._ones)
        totals = np.empty((2, banks, len(self.counts)))
        # Signals are [bank, position, node and line], so that a piece of a stage is one product.
        parent, taps, tape = self._lines[None], pair.reshape(banks, -1), []
        for level, (chunks, counted) in enumerate(zip(self._stages, self._counted, strict=True), 1):
            outputs = np.empty((banks, 2 * len(counted), parent.shape[2]))
            blocks = []
            for written, read, basis in chunks:
                blocks.append((taps @ basis).reshape(*outputs[:, written].shape[:2], -1))
                np.matmul(blocks[-1], parent[:, read], out=outputs[:, written])
            children = outputs.reshape(banks, len(counted), -1, lines)
            tape.append((parent, blocks, children))
            parent = children[:, :, tree.split].reshape(banks, len(counted), -1)
            if harvest := tree.harvest(level):
                bands = children[:, :, harvest[0]]
                totals[0][:, harvest[1]] = counted @ np.einsum("sobr,sobr->sob", bands, bands)
                totals[1][:, harvest[1]] = counted @ np.einsum("sobr,r->sob", bands, self._ones)

        def pullback(slopes: FloatArray) -> FloatArray:
            slopes, tap_slopes = slopes[..., self._order], np.zeros(taps.shape)
            slope = np.empty_like(tape[-1][2])
            for level in range(tree.levels, 0, -1):
                parent, blocks, children = tape[level - 1]
                if harvest := tree.harvest(level):
                    counted = self._counted[level - 1][:, None, None]
                    by_square, by_sum = slopes[:, :, None, harvest[1], None] * counted
                    np.multiply(2 * by_square, children[:, :, harvest[0]], slope[:, :, harvest[0]])
                    slope[:, :, harvest[0]] += by_sum * self._ones
                by_output = slope.reshape(banks, -1, parent.shape[2])
                if level > 1:
                    slope = np.zeros_like(tape[level - 2][2])
                by_parent = slope.reshape(*slope.shape[:2], -1)[..., : parent.shape[2]]
                for (written, read, basis), block in zip(
                    self._stages[level - 1], blocks, strict=True
                ):
                    by_block = by_output[:, written] @ parent[:, read].mT
                    tap_slopes += by_block.reshape(banks, -1) @ basis.T
                    if level > 1:
                        by_parent[:, read] += block.mT @ by_output[:, written]
            return tap_slopes.reshape(pair.shape)

        return totals[..., self._order], pullback
