"""Where a few coefficients may carry a band's variance, found without a second pass."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from symbwt.banks.tree import Tree
from symbwt.core.arrays import FloatArray
from symbwt.data.statistics.measured import bands_of

_PLACES = 16
# A lone spike shows in three second differences.
_PEAKS = 3 * _PLACES


@dataclass(frozen=True, eq=False)
class Roughest:
    """The windows of a tree's last stage that hold the largest second differences, `peaks`."""

    tree: Tree
    peaks: FloatArray
    windows: FloatArray

    @classmethod
    def empty(cls, tree: Tree) -> "Roughest":
        return cls(tree, np.zeros(0), np.zeros((0, tree.span)))

    @classmethod
    def of(cls, tile: FloatArray, tree: Tree) -> "Roughest":
        """Of the windows that start at every `size`-th sample of each row."""
        windows = sliding_window_view(tile, tree.span, axis=1)[:, :: tree.size]
        bends = np.diff(tile, 2)
        sizes = np.abs(bends, out=bends).ravel()
        # Far smaller peaks carry too little to matter, and leaving them out saves the sorting.
        tall = np.flatnonzero(sizes > sizes.max(initial=0) / 4)
        if len(tall) > _PEAKS:
            tall = tall[np.argpartition(-sizes[tall], _PEAKS)[:_PEAKS]]
        tall = tall[np.argsort(-sizes[tall])]
        lines, samples = np.divmod(tall[:, None], max(bends.shape[1], 1))
        starts = np.clip((samples + 1) // tree.size - np.arange(_depth(tree)), 0, None)
        starts = np.minimum(starts, windows.shape[1] - 1)
        places, first = np.unique(lines * windows.shape[1] + starts, return_index=True)
        chosen = windows[np.divmod(places, windows.shape[1])]
        return cls(tree, sizes[tall[first // _depth(tree)]], chosen)

    def __add__(self, other: "Roughest") -> "Roughest":
        peaks = np.concatenate([self.peaks, other.peaks])
        kept = np.argsort(-peaks, kind="stable")[: _PLACES * _depth(self.tree)]
        return Roughest(self.tree, peaks[kept], np.vstack([self.windows, other.windows])[kept])

    def squares(self, pair: FloatArray, mean: FloatArray) -> list[FloatArray]:
        """By band, the squared deviations of these windows' coefficients, the largest first.

        `mean` is the mean of all the windows, and the `pair` of filters has the tree's taps.
        """
        tree = self.tree
        output = tree.interior(2 * tree.span).start
        lines = np.pad(np.vstack([mean, self.windows]), ((0, 0), (tree.window_start(output), 0)))
        squares = []
        for level, band in zip(tree.band_levels, bands_of(lines, pair, tree), strict=True):
            own = band[:, tree.owned(range(output, output + 1), level)]
            squares.append(-np.sort(-((own[1:] - own[0].mean()) ** 2), axis=None))
        return squares


def _depth(tree: Tree) -> int:
    """How many windows a sample can lie in."""
    return -(-tree.span // tree.size)
