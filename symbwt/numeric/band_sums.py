"""The sum and the sum of squares of each band's coefficients, from moments and for many filters.

Both classes chain one stage down the tree, and hand back the chain rule for the way up. A `pair`
is (banks, 2, taps): a low-pass and a high-pass filter. Totals are (2, banks, axes, bands): sums
of squares, then sums.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from symbwt.numeric.arrays import FloatArray, IntArray
from symbwt.numeric.moments import WindowSums
from symbwt.numeric.tree import Tree

# From slopes with respect to the totals to slopes with respect to the pair.
Pullback = Callable[[FloatArray], FloatArray]

# A stage is a banded matrix. Dense pieces of this many outputs waste little and keep BLAS busy.
_CHUNK = 24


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
        self.footprint = 4 * len(windows) * tree.span * len(tree.rates)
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
            return (stage_slope.reshape(2 * banks, -1) @ self._convolution.T).reshape(pair.shape)

        return totals, pullback


class Reach:
    """The samples, and the outputs of each stage, that some chosen coefficients are made of.

    Lines of different lengths often share a reach, and then their `key` is the same.
    """

    def __init__(self, tree: Tree, length: int, chosen: Mapping[int, range]) -> None:
        self.tree = tree
        self.sources: list[IntArray] = []
        self.counted: list[FloatArray] = []
        lengths, wanted = tree.lengths(length), [range(0)]
        wanted += [chosen[at] if tree.harvest(at) else range(0) for at in range(1, tree.levels + 1)]
        outputs = np.array(wanted[-1], np.intp)
        for level in range(tree.levels, 0, -1):
            sources = tree.sources(outputs, lengths[level - 1])
            inputs = np.union1d(sources, np.array(wanted[level - 1], np.intp))
            self.sources.insert(0, np.searchsorted(inputs, sources))
            self.counted.insert(0, 1.0 * np.isin(outputs, wanted[level]))
            outputs = inputs
        self.samples = outputs
        self.key = tuple(part.tobytes() for part in (*self.sources, *self.counted))


@lru_cache(maxsize=256)
def _chunk_basis(sources: bytes, taps: int) -> FloatArray:
    """The matrices, one a tap, whose combination is a piece of a stage: (taps, outputs·inputs)."""
    places = np.frombuffer(sources, np.intp).reshape(-1, taps)
    return (
        (places.T[:, :, None] == np.arange(places.max() + 1)).reshape(taps, -1).astype(np.float64)
    )


def _chunks(sources: IntArray) -> list[tuple[slice, slice | IntArray, FloatArray]]:
    chunks: list[tuple[slice, slice | IntArray, FloatArray]] = []
    for first in range(0, len(sources), _CHUNK):
        outputs = slice(first, first + _CHUNK)
        inputs, places = np.unique(sources[outputs], return_inverse=True)
        run = slice(inputs[0], inputs[-1] + 1)
        basis = _chunk_basis(places.astype(np.intp).tobytes(), sources.shape[1])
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
        self._stages = [_chunks(sources) for sources in reach.sources]
        self.counts = count * np.array([reach.counted[at - 1].sum() for at in tree.band_levels])
        widths = [
            len(sources) << (level if tree.kind == "full" else 1)
            for level, sources in enumerate(reach.sources, 1)
        ]
        self.footprint = len(rows) * sum(widths)
        self.cost = 8.0 * (self.footprint + 4 * sum(widths)) * (2 * _CHUNK + tree.taps)

    def __call__(self, pair: FloatArray) -> tuple[FloatArray, Pullback]:
        tree, banks, lines = self._tree, len(pair), len(self._ones)
        totals = np.empty((2, banks, len(self.counts)))
        parent = self._lines[None, None, None]
        tape = []
        for level, (chunks, counted) in enumerate(zip(self._stages, self._counted, strict=True), 1):
            children = np.empty((banks, parent.shape[1], 2, len(counted), lines))
            blocks = []
            for outputs, inputs, basis in chunks:
                part = children[..., outputs, :]
                block = pair.reshape(-1, tree.taps) @ basis
                blocks.append(block.reshape(banks, 1, 2, part.shape[-2], -1))
                np.matmul(blocks[-1], parent[..., inputs, :], out=part)
            children = children.reshape(banks, -1, len(counted), lines)
            tape.append((parent, blocks, children))
            parent = children[:, tree.split, None]
            if harvest := tree.harvest(level):
                bands = children[:, harvest[0]]
                totals[0][:, harvest[1]] = np.vecdot(bands, bands) @ counted
                totals[1][:, harvest[1]] = bands @ self._ones @ counted

        def pullback(slopes: FloatArray) -> FloatArray:
            pair_slope = np.zeros((2 * banks, tree.taps))
            slope = np.zeros_like(tape[-1][2])
            for level in range(tree.levels, 0, -1):
                parent, blocks, children = tape[level - 1]
                if harvest := tree.harvest(level):
                    by_square, by_sum = (
                        slopes[..., harvest[1], None, None] * self._counted[level - 1][:, None]
                    )
                    slope[:, harvest[0]] = 2 * by_square * children[:, harvest[0]]
                    slope[:, harvest[0]] += by_sum * self._ones
                slope = slope.reshape(banks, -1, 2, *children.shape[2:])
                above = np.zeros_like(tape[level - 2][2]) if level > 1 else slope
                for (outputs, inputs, basis), block in zip(
                    self._stages[level - 1], blocks, strict=True
                ):
                    part = slope[..., outputs, :]
                    block_slope = (part @ parent[..., inputs, :].mT).sum(axis=1)
                    pair_slope += block_slope.reshape(2 * banks, -1) @ basis.T
                    if level > 1:
                        both = block.reshape(banks, 1, -1, block.shape[-1]).mT
                        stacked = part.reshape(*part.shape[:2], -1, lines)
                        above[:, tree.split][:, :, inputs] += both @ stacked
                slope = above
            return pair_slope.reshape(pair.shape)

        return totals, pullback
