"""The scatter and the mean of each band's inner coefficients, from moments and for many filters.

Here and in `edge_sums`, one stage is chained down the tree, and the chain rule for the way up is
handed back. A `pair` is (banks, 2, taps): a low-pass and a high-pass filter. Totals are
(2, banks, axes, bands): the sums of squared deviations from the means, then the means.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import add

import numpy as np

from symbwt.banks.tree import Tree
from symbwt.core.arrays import FloatArray
from symbwt.core.rounding import ROUNDOFF, norm
from symbwt.data.statistics.moments import WindowSums

# From slopes with respect to the totals to slopes with respect to the pair.
Pullback = Callable[[FloatArray], FloatArray]

# Narrower scatters stay in the cache. No proof reads a wider one, whose factors round.
_WIDE = 256


def coarsened(windows: WindowSums, tree: Tree, level: int) -> WindowSums:
    """The sums over the windows of an earlier stage's outputs, which lie inside these windows."""
    stops = range(tree.span, tree.span - tree.size, -(1 << level))
    return reduce(add, (windows.part(slice(stop - tree.span_at(level), stop)) for stop in stops))


def stage_rounding(tree: Tree) -> float:
    """The relative rounding, in the 2-norm, of all the stages under correctly rounded taps."""
    return float(tree.levels * (tree.taps + 1) * tree.taps**0.5 * ROUNDOFF)


class InteriorSums:
    """Coefficients that touch no end: quadratic forms in each band's equivalent filter."""

    def __init__(self, tree: Tree, windows: Sequence[WindowSums]) -> None:
        self._tree = tree
        self.counts = np.outer([sums.count for sums in windows], tree.rates * tree.size)
        self.cost = 4.0 * len(windows) * tree.span**2 * (tree.size if tree.kind == "full" else 3)
        self.footprint = 2 * len(windows) * tree.span * (tree.size if tree.kind == "full" else 3)
        self.footprint += 4 * tree.taps**2
        self._windows = {
            level: [coarsened(sums, tree, level) for sums in windows]
            for level in set(tree.band_levels.tolist())
        }
        # Reversed, since a filter's first tap meets a window's last sample.
        self._moments = {
            level: (
                _factors(parts),
                np.array([part.mean[::-1] for part in parts]),
            )
            for level, parts in self._windows.items()
        }

    def rounding(self) -> FloatArray:
        """Bounds for orthogonal banks: (stored or evaluated, scatter or mean, axes, bands)."""
        tree = self._tree
        # An equivalent filter has unit norm, and each stage can enlarge an earlier error by √2.
        filters = stage_rounding(tree) * (tree.size / 2) ** 0.5
        form = filters + tree.span * ROUNDOFF
        bounds = [
            [
                [
                    [sums.error, sums.mean_error],
                    [2 * form * norm(sums.scatter), form * norm(sums.mean)],
                ]
                for sums in self._windows[level]
            ]
            for level in tree.band_levels
        ]
        return np.transpose(bounds, (2, 3, 1, 0))

    def least_scatters(self) -> FloatArray:
        """What no orthogonal bank, whose filters have unit norm, goes below: (axes, bands)."""
        least = {at: [sums.least_scatter for sums in parts] for at, parts in self._windows.items()}
        return np.transpose([least[level] for level in self._tree.band_levels])

    def __call__(self, pair: FloatArray) -> tuple[FloatArray, Pullback]:
        tree, banks, taps = self._tree, len(pair), self._tree.taps
        totals = np.empty((2, banks, *self.counts.shape))
        # Folded into rows of 2^level, a filter meets the upsampled pair as a plain convolution.
        padded = np.zeros((banks, 5 * taps - 1))
        children = padded[:, taps - 1 :].reshape(banks, 2, -1)
        children[..., :taps] = pair
        stage = _shifts(padded, taps, 1)[:, ::-1].copy()
        # What each stage hands to the next. The first stage's filters are the pair itself.
        parents: list[FloatArray] = []
        weighted = {}
        for level in range(1, tree.levels + 1):
            if parents:
                children = (stage.mT[:, None] @ parents[-1]).reshape(banks, -1, taps << level)
            parents.append(children[:, tree.split].reshape(banks, -1, taps, 1 << level))
            if final := tree.final_bands(level):
                factors, means = self._moments[level]
                filters = children[:, final[0], : means.shape[1]]
                flat = filters.reshape(-1, means.shape[1])
                weighted[level] = reduce(np.matmul, factors, flat).reshape(-1, *filters.shape)
                totals[0][..., final[1]] = np.vecdot(weighted[level], filters).swapaxes(0, 1)
                totals[1][..., final[1]] = means @ filters.mT

        def pullback(slopes: FloatArray) -> FloatArray:
            by_pair, from_below = np.zeros(pair.shape), None
            for level in range(tree.levels, 0, -1):
                nodes = parents[level - 2].shape[1] if level > 1 else 1
                slope = np.zeros((banks, 2 * nodes, taps << level))
                if from_below is not None:
                    slope[:, tree.split] = from_below.reshape(banks, -1, taps << level)
                if final := tree.final_bands(level):
                    by_scatter, by_mean = slopes[..., final[1]]
                    means = self._moments[level][1]
                    by_filters = slope[:, final[0], : means.shape[1]]
                    np.einsum("sab,asbk->sbk", 2 * by_scatter, weighted[level], out=by_filters)
                    by_filters += np.einsum("sab,ak->sbk", by_mean, means)
                if level > 1:
                    # A tap's slope is a correlation of the stage's input with its output's slope.
                    met = _shifts(slope.reshape(banks, nodes, 2, -1), taps + 1, 1 << (level - 1))
                    inputs = parents[level - 2].reshape(banks, nodes, 1, 1, -1)
                    by_pair += np.vecdot(met[..., :taps, :], inputs).sum(axis=1)
                    from_below = stage[:, None] @ slope.reshape(banks, nodes, 4 * taps, -1)
            return by_pair + slope[..., :taps]

        return totals, pullback


def _factors(parts: Sequence[WindowSums]) -> list[FloatArray]:
    """Each axis's scatter, reversed, as a product: two thin matrices if the windows are few."""
    scatters = np.array([part.scatter[::-1, ::-1] for part in parts])
    rank, width = max(part.count for part in parts), scatters.shape[1]
    if width < _WIDE or 4 * rank > width:
        return [scatters]
    probes = np.random.default_rng(0).normal(size=(width, rank + 8))
    basis = np.linalg.qr(scatters @ probes)[0]
    rest = basis.mT @ scatters
    # A model counts as one window, but has every rank.
    return [basis, rest] if norm(basis @ rest - scatters) < 1e-14 * norm(scatters) else [scatters]


def _shifts(rows: FloatArray, count: int, step: int) -> FloatArray:
    """The `count` longest windows of each row that lie `step` apart, as a view."""
    width, entry = rows.shape[-1] - (count - 1) * step, rows.itemsize
    shape, strides = (*rows.shape[:-1], count, width), (*rows.strides[:-1], step * entry, entry)
    return np.ndarray(shape, rows.dtype, rows, 0, strides)
