"""The second moments of lines, taken in one streaming pass and mergeable over recordings.

They decide every band variance exactly, for every filter. A coefficient inside a line is a fixed
combination of a window of samples, so the sums of products of the windows that start on the
tree's block phase settle it. One near an end depends on the samples near the ends alone.
"""

from dataclasses import dataclass, field

import numpy as np

from symbwt.numeric.arrays import FloatArray
from symbwt.numeric.lines import Lines
from symbwt.numeric.tree import Tree


@dataclass(frozen=True)
class WindowSums:
    """Over a set of equally wide windows: their count, their sum, their summed outer product."""

    count: int
    sums: FloatArray
    products: FloatArray

    @classmethod
    def empty(cls, width: int) -> "WindowSums":
        return cls(0, np.zeros(width), np.zeros((width, width)))

    def __add__(self, other: "WindowSums") -> "WindowSums":
        return WindowSums(
            self.count + other.count, self.sums + other.sums, self.products + other.products
        )

    @property
    def mean(self) -> FloatArray:
        return self.sums / self.count

    @property
    def covariance(self) -> FloatArray:
        return self.products / self.count - np.outer(self.mean, self.mean)


def window_sums(tile: FloatArray, stride: int, width: int) -> WindowSums:
    """The sums over the windows that start at every `stride`-th sample of each row of `tile`."""
    if width == stride:
        flat = tile.reshape(-1, width)
        return WindowSums(len(flat), np.ones(len(flat)) @ flat, flat.T @ flat)
    lines, length = tile.shape
    count, depth = (length - width) // stride + 1, -(-width // stride)
    blocks = np.zeros((lines, count + depth, stride))
    blocks.reshape(lines, -1)[:, :length] = tile
    leading = blocks.copy()
    leading[:, count:] = 0
    flat, starts = blocks.reshape(-1, stride), leading.reshape(-1, stride)[:-depth].T
    products = np.empty((depth * stride, depth * stride))
    products[:stride] = np.hstack([starts @ flat[lag : lag - depth] for lag in range(depth)])
    products[:, :stride] = products[:stride].T
    # One block further in, the set of windows has lost its first and gained one past its last.
    lost = blocks[:, : depth - 1].reshape(lines, -1)
    gained = blocks[:, count : count + depth - 1].reshape(lines, -1)
    change = gained.T @ gained - lost.T @ lost
    for row in range(stride, depth * stride, stride):
        above = slice(row - stride, row)
        products[row : row + stride, stride:] = products[above, :-stride] + change[above]
    totals = blocks.sum(axis=0)
    sums = np.concatenate([totals[lag : lag + count].sum(axis=0) for lag in range(depth)])
    return WindowSums(lines * count, sums[:width], products[:width, :width])


def sum_windows(lines: Lines, start: int, count: int, stride: int, width: int) -> WindowSums:
    """The sums over `count` windows of each line, the first at `start`."""
    tiles = lines.tiles(start, count, stride, width)
    return sum((window_sums(tile, stride, width) for tile in tiles), WindowSums.empty(width))


def block_sums(lines: Lines, size: int) -> WindowSums:
    """The sums over the whole blocks that each line is cut into."""
    return sum_windows(lines, 0, lines.length // size, size, size)


def stack_rows(*stacks: FloatArray) -> FloatArray:
    """One stack of rows with the summed outer product of them all, and never a tall one."""
    rows = np.vstack(stacks)
    if len(rows) <= 2 * rows.shape[1]:
        return rows
    return np.asarray(np.linalg.qr(rows, mode="r"))


@dataclass(frozen=True)
class Ends:
    """Lines with their middles cut out, a whole number of blocks of each.

    Each of `rows` is a 1 followed by such a line, until there are many and fewer rows with the
    same products stand in for them. The products with the first column are the plain sums.
    """

    count: int
    rows: FloatArray

    def __add__(self, other: "Ends") -> "Ends":
        return Ends(self.count + other.count, stack_rows(self.rows, other.rows))


@dataclass(frozen=True)
class Moments:
    """All that a design needs of the lines along one axis. Add them to merge their data.

    Attributes
    ----------
    blocks : WindowSums
        Over the blocks of `size` samples.
    interior : WindowSums
        Over the windows of the coefficients that touch no end.
    ends : dict
        By the length that is left of a line. There are boundedly many such lengths.
    """

    blocks: WindowSums
    interior: WindowSums
    ends: dict[int, Ends] = field(default_factory=dict)

    @classmethod
    def of(cls, lines: Lines, tree: Tree) -> "Moments":
        inside = tree.interior(lines.length)
        start = tree.window_start(inside.start)
        ends = _ends(lines, tree)
        return cls(
            block_sums(lines, tree.size),
            sum_windows(lines, start, len(inside), tree.size, tree.span),
            {ends.rows.shape[1] - 1: ends},
        )

    def __add__(self, other: "Moments") -> "Moments":
        shared = {key: self.ends[key] + other.ends[key] for key in self.ends.keys() & other.ends}
        ends = dict(sorted((self.ends | other.ends | shared).items()))
        return Moments(self.blocks + other.blocks, self.interior + other.interior, ends)


def _ends(lines: Lines, tree: Tree) -> Ends:
    reach = tree.span + tree.size
    cut = max(lines.length - 2 * reach, 0) // tree.size * tree.size
    kept = lines.length - cut
    rows = np.zeros((0, 1 + kept))
    for group in lines.groups(kept):
        head, tail = group.read(0, kept // 2), group.read(kept // 2 + cut, lines.length)
        rows = stack_rows(rows, np.hstack([np.ones((group.count, 1)), head, tail]))
    return Ends(lines.count, rows)
