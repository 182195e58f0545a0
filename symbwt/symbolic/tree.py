"""The subband tree, and the block matrix that it defines.

Each node filters its parent's signal and keeps every second sample. On a periodic signal the leaves
of a full tree hold one sample each, and their dependence on the input is the BWT matrix.
"""

from collections.abc import Sequence

import networkx as nx
import sympy as sp

from symbwt.core.checks import check_size
from symbwt.symbolic import lattice
from symbwt.symbolic.trig import fourier_form


def subband_tree(size: int) -> nx.DiGraph:
    """The full tree of `size` bands.

    A node is named by its path from the root ``""`` and carries the ``period`` of its signal; an
    edge carries its ``filter``, "L" or "H".

    >>> bands(subband_tree(4))
    ['LL', 'LH', 'HL', 'HH']
    """
    tree = nx.DiGraph()
    tree.add_node("", period=size)
    for stage in range(1, check_size(size) + 1):
        for parent in bands(tree):
            for letter in "LH":
                tree.add_node(parent + letter, period=size >> stage)
                tree.add_edge(parent, parent + letter, filter=letter)
    return tree


def bands(tree: nx.DiGraph) -> list[str]:
    """The leaves, in tree order."""
    return [node for node in nx.dfs_preorder_nodes(tree, "") if not tree.out_degree(node)]


def stage_matrix(taps: Sequence[sp.Expr], period: int) -> sp.Matrix:
    """The map y[i] = Σ taps[k] x[(2i - k) mod period]."""
    matrix = sp.zeros(period // 2, period)
    for i in range(period // 2):
        for k, tap in enumerate(taps):
            matrix[i, (2 * i - k) % period] += tap
    return matrix


def tree_matrix(lowpass: Sequence[sp.Expr], size: int) -> sp.ImmutableMatrix:
    """The BWT matrix of any taps, left as nested sums of products."""
    tree = subband_tree(size)
    filters = {"L": list(lowpass), "H": list(lattice.highpass(lowpass))}
    responses = {"": sp.eye(size)}
    for parent, child in nx.bfs_edges(tree, ""):
        taps = filters[tree.edges[parent, child]["filter"]]
        responses[child] = stage_matrix(taps, tree.nodes[parent]["period"]) * responses[parent]
    return sp.ImmutableMatrix.vstack(*(responses[band] for band in bands(tree)))


def bwt_matrix(size: int, taps: int | None = None) -> sp.ImmutableMatrix:
    """The BWT matrix of the lattice, as Fourier sums in its free angles.

    `taps` defaults to `size`. The sums grow fast past 8 taps; ``tree_matrix(tap_symbols(taps),
    size)`` stays small.

    >>> lattice.in_alpha(bwt_matrix(4))[1, 0]
    sin(alpha)/2 - cos(alpha)/2
    """
    check_size(size)
    taps = size if taps is None else taps
    matrix = tree_matrix(lattice.lowpass(taps), size)
    return fourier_form(matrix, lattice.angle_symbols(taps))
