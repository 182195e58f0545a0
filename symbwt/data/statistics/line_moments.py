"""The second moments of lines, taken in one streaming pass and mergeable over recordings.

They decide every band variance exactly, for every filter. A coefficient inside a line is a fixed
combination of a window of samples, so the mean and the scatter of the windows that start on the
tree's block phase settle it. One near an end depends on the samples near the ends alone.
"""

from dataclasses import dataclass, field
from functools import reduce
from operator import add

import numpy as np

from symbwt.banks.tree import Tree
from symbwt.data.lines import Lines
from symbwt.data.statistics.moments import LineSums, WindowSums, window_sums
from symbwt.data.statistics.outliers import Roughest


def block_sums(lines: Lines, size: int) -> WindowSums:
    """The sums over the whole blocks that each line is cut into."""
    tiles = lines.tiles(0, lines.length // size, size, size)
    return sum((window_sums(tile, size, size) for tile in tiles), WindowSums.empty(size))


@dataclass(frozen=True)
class Moments:
    """All that a design needs of the lines along one axis. Add them to merge their data.

    Attributes
    ----------
    blocks : WindowSums
        Over the blocks of `size` samples.
    interior : WindowSums
        Over the windows of the coefficients that touch no end.
    roughest : Roughest
        A few of those windows.
    ends : dict
        Lines with a whole number of blocks cut out of their middles, by the length that is left.
        There are boundedly many such lengths.
    """

    blocks: WindowSums
    interior: WindowSums
    roughest: Roughest
    ends: dict[int, LineSums] = field(default_factory=dict)

    @classmethod
    def of(cls, lines: Lines, tree: Tree) -> "Moments":
        inside, ends = tree.interior(lines.length), _ends(lines, tree)
        interior, roughest = WindowSums.empty(tree.span), Roughest.empty(tree)
        for tile in lines.tiles(tree.window_start(inside.start), len(inside), tree.size, tree.span):
            interior += window_sums(tile, tree.size, tree.span)
            roughest += Roughest.of(tile, tree)
        return cls(block_sums(lines, tree.size), interior, roughest, {len(ends.mean): ends})

    def __add__(self, other: "Moments") -> "Moments":
        shared = {key: self.ends[key] + other.ends[key] for key in self.ends.keys() & other.ends}
        return Moments(
            self.blocks + other.blocks,
            self.interior + other.interior,
            self.roughest + other.roughest,
            dict(sorted((self.ends | other.ends | shared).items())),
        )


def _ends(lines: Lines, tree: Tree) -> LineSums:
    reach = tree.span + tree.size
    cut = max(lines.length - 2 * reach, 0) // tree.size * tree.size
    kept = lines.length - cut
    groups = (
        np.hstack([group.read(0, kept // 2), group.read(kept // 2 + cut, lines.length)])
        for group in lines.groups(kept)
    )
    return reduce(add, map(LineSums.of, groups)).shortened(2)
