"""A tree with a lattice bank at each node, on periodic lines: its bands, costs and descent.

The cost is a sum over the leaves. So for fixed banks the best tree is found exactly, from the
leaves up (Coifman and Wickerhauser's best basis), and for a fixed tree backpropagation gives the
gradient in every bank at once. The searches alternate between the two.

Nodes are numbered as in a heap: the root is 0, and node n has the low child 2n + 1 and the high
child 2n + 2.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symbwt.banks.lattice import lattice_filter, lattice_jacobian, lattice_pullback
from symbwt.banks.transforms.banded import Samples
from symbwt.core.arrays import FloatArray, IntArray
from symbwt.design.sparse import cost, tuning
from symbwt.design.sparse.excerpts import Excerpt
from symbwt.design.sparse.split import Split

Mask = NDArray[np.bool_]


def depths(levels: int) -> IntArray:
    """The depth of each node, down to the leaves of the full tree."""
    return np.repeat(np.arange(levels + 1), 1 << np.arange(levels + 1))


def at_depth(depth: int) -> IntArray:
    return np.arange((1 << depth) - 1, (2 << depth) - 1)


def low_chain(levels: int) -> Mask:
    """The nodes that the dyadic tree splits."""
    return np.isin(np.arange((2 << levels) - 1), (1 << np.arange(levels)) - 1)


def path_of(node: int) -> str:
    """The name of a node.

    >>> [path_of(node) for node in (0, 1, 2, 9)]
    ['', 'L', 'H', 'LHL']
    """
    return f"{node + 1:b}"[1:].replace("0", "L").replace("1", "H")


@dataclass(frozen=True, eq=False)
class _Level:
    nodes: IntArray
    stage: Split
    children: IntArray
    is_parent: Mask


@dataclass(frozen=True, eq=False)
class Packets:
    """Every node has a filter, even where `split` leaves it unused. Both include the last level."""

    lowpass: FloatArray
    split: Mask

    @classmethod
    def of_one(cls, lowpass: FloatArray, split: Mask) -> "Packets":
        return cls(np.tile(lowpass, (len(split), 1)), split)

    @cached_property
    def levels(self) -> int:
        return len(self.split).bit_length() - 1

    @property
    def leaves(self) -> list[str]:
        """The paths of the final bands, in tree order."""
        nodes = np.flatnonzero(self.split)
        children = np.r_[2 * nodes + 1, 2 * nodes + 2]
        paths = map(path_of, children[~self.split[children]].tolist())
        return sorted(paths, key=lambda path: path.replace("L", "A"))

    @cached_property
    def full(self) -> "Packets":
        return replace(self, split=depths(self.levels) < self.levels)

    def walk(self, stacks: Samples, depth: int = 0) -> Iterator[_Level]:
        """Each level's stage, given the bands of all the nodes at `depth`."""
        nodes = at_depth(depth)
        while len(nodes):
            children = np.column_stack([2 * nodes + 1, 2 * nodes + 2]).ravel()
            level = _Level(
                nodes, Split(stacks, self.lowpass[nodes]), children, self.split[children]
            )
            yield level
            nodes, stacks = children[level.is_parent], _chosen(level.stage.bands, level.is_parent)

    def ranked(self, excerpt: Excerpt) -> Samples:
        leaves = (level.stage.bands[~level.is_parent] for level in self.walk(excerpt.lines[None]))
        return cost.ranked_squares(leaves, excerpt.recordings)

    def snr(self, excerpt: Excerpt, keep: ArrayLike) -> FloatArray:
        return excerpt.snr(self.ranked(excerpt), keep)

    def normalised(self, excerpt: Excerpt, keep: float, last: bool = False) -> Samples:
        """The excerpt in the units in which the cost stands for keeping this share."""
        scale = tuning.LAST_SCALE if last else tuning.SEARCH_SCALE
        return excerpt.in_thresholds(self.ranked(excerpt), keep) / scale

    def best_trees(self, leaf_costs: FloatArray, shallowest: int) -> dict[int, "Packets"]:
        """These banks in their best tree of each depth, from `shallowest` to their own."""
        sizes = {depth: (2 << depth) - 1 for depth in range(shallowest, self.levels + 1)}
        return {
            depth: Packets(self.lowpass[:size], reached(best_basis(leaf_costs[:size])[0]))
            for depth, size in sizes.items()
        }

    def bands_at(self, stack: Samples, depth: int) -> Samples:
        for _, level in zip(range(depth), self.full.walk(stack), strict=False):
            stack = level.stage.bands
        return stack

    def leaf_costs(self, stacks: Samples, depth: int = 0) -> FloatArray:
        """What each node from `depth` down would cost as a leaf. The root may not be one."""
        costs = np.full(len(self.split), np.inf)
        if depth:
            costs[at_depth(depth)] = cost.costs(stacks)
        for level in self.full.walk(stacks, depth):
            costs[level.children] = cost.costs(level.stage.bands)
        return costs

    def backpropagate(self, stacks: Samples, depth: int) -> Iterator[tuple[_Level, float, Samples]]:
        """From the last level up: the cost of its leaves, and the gradient in all its bands."""
        below = None
        for level in reversed([*self.walk(stacks, depth)]):
            value, upstream = cost.cost_and_gradient(_chosen(level.stage.bands, ~level.is_parent))
            if below:
                leaves, upstream = upstream, below[0].input_gradient(below[1])
                if len(leaves):
                    parents, upstream = upstream, np.empty_like(level.stage.bands)
                    upstream[~level.is_parent], upstream[level.is_parent] = leaves, parents
            yield level, value, upstream
            below = level.stage, upstream


def _chosen(bands: Samples, mask: Mask) -> Samples:
    return bands if mask.all() else bands[mask]


def best_basis(leaf_costs: FloatArray) -> tuple[Mask, FloatArray]:
    """Whether each node is best split, and the least cost of each node's subtree."""
    levels = len(leaf_costs).bit_length() - 1
    split, least = np.zeros(len(leaf_costs), bool), leaf_costs.copy()
    for depth in reversed(range(levels)):
        nodes = at_depth(depth)
        both = least[2 * nodes + 1] + least[2 * nodes + 2]
        split[nodes] = both < least[nodes]
        least[nodes] = np.where(split[nodes], both, least[nodes])
    return split, least


def reached(split: Mask) -> Mask:
    """The nodes that are split, and whose ancestors all are."""
    split = split.copy()
    for node in range(1, len(split)):
        split[node] &= split[(node - 1) // 2]
    return split


def descend(
    angles: FloatArray, split: Mask, free: Mask, stacks: Samples, steps: int, depth: int = 0
) -> FloatArray:
    """Lower the cost by moving the angles of all the `free` nodes together.

    Signals span many decades, and so do the curvatures. L-BFGS therefore moves in coordinates
    in which each node's own curvature is about the identity.
    """
    from scipy.optimize import minimize

    if not free.any() or not angles.size:
        return angles
    tree, start = Packets(lattice_filter(angles), split), angles[free]
    curvature = np.zeros((*tree.lowpass.shape, tree.lowpass.shape[1]))
    for level, _, upstream in tree.backpropagate(stacks, depth):
        curvature[level.nodes] = level.stage.tap_curvature(upstream)
    jacobian = lattice_jacobian(start)
    values, directions = np.linalg.eigh(jacobian.mT @ curvature[free] @ jacobian)
    axes = directions / np.sqrt(np.maximum(values, 0) + tuning.DAMPING * stacks.size)[:, None]

    def moved(point: FloatArray) -> FloatArray:
        return np.asarray(start + (axes @ point.reshape(*start.shape, 1))[..., 0])

    def objective(point: FloatArray) -> tuple[float, FloatArray]:
        tree.lowpass[free], pullback = lattice_pullback(moved(point))
        total, slopes = 0.0, np.zeros_like(tree.lowpass)
        for level, value, upstream in tree.backpropagate(stacks, depth):
            total += value
            slopes[level.nodes] = level.stage.tap_gradient(upstream)
        return total, (pullback(slopes[free])[:, None] @ axes).ravel()

    options = {"maxfun": steps, "ftol": 1e-6, "maxcor": 15}
    found = minimize(objective, np.zeros(start.size), jac=True, method="L-BFGS-B", options=options)
    angles = angles.copy()
    angles[free] = moved(found.x)
    return angles
