"""Band variances of the full tree, as forms in a signal's second moments.

A band is the signal through one equivalent filter f, so its variance is fᵀ R f for the second
moments R. The data enters through R alone.
"""

from collections.abc import Sequence

import networkx as nx
import sympy as sp

from symbwt.core.checks import check_size, check_taps
from symbwt.core.errors import SymbwtError
from symbwt.symbolic import lattice
from symbwt.symbolic.lattice import DELAY
from symbwt.symbolic.tree import bands, subband_tree


def span(size: int, taps: int) -> int:
    """How many samples one coefficient is made of."""
    check_size(size)
    check_taps(taps)
    return (taps - 1) * (size - 1) + 1


def equivalent_filters(lowpass: Sequence[sp.Expr], size: int) -> sp.ImmutableMatrix:
    """A row for each band: the one filter that, decimated by `size`, gives its coefficients."""
    tree = subband_tree(size)
    pair = {"L": list(lowpass), "H": list(lattice.highpass(lowpass))}
    responses = {"": sp.Integer(1)}
    for parent, child in nx.bfs_edges(tree, ""):
        spacing, taps = (
            size // tree.nodes[parent]["period"],
            pair[tree.edges[parent, child]["filter"]],
        )
        stage = sum(tap * DELAY ** (k * spacing) for k, tap in enumerate(taps))
        responses[child] = sp.expand(responses[parent] * stage)
    lags = range(span(size, len(lowpass)))
    return sp.ImmutableMatrix([[responses[b].coeff(DELAY, k) for k in lags] for b in bands(tree)])


def moment_symbols(width: int) -> sp.ImmutableMatrix:
    """The symmetric matrix of covariances c_k_l of the samples k and l before a block's last."""
    return sp.ImmutableMatrix(
        width, width, lambda k, m: sp.Symbol(f"c_{min(k, m)}_{max(k, m)}", real=True)
    )


def stationary_moments(autocorrelation: Sequence[sp.Expr]) -> sp.ImmutableMatrix:
    """The same matrix for a stationary signal."""
    width = len(autocorrelation)
    return sp.ImmutableMatrix(width, width, lambda k, m: autocorrelation[abs(k - m)])


def band_variances(
    size: int, taps: int | None = None, moments: sp.Matrix | None = None
) -> sp.ImmutableMatrix:
    """Each band's variance, in tree order, in the lattice angles and the second moments.

    `moments` is the square matrix of the covariances of the ``(taps - 1)(size - 1) + 1`` samples
    that end with a block, latest first. It defaults to symbols. The forms are left unexpanded.

    >>> band_variances(2).applyfunc(sp.expand).T
    Matrix([[c_0_0/2 + c_0_1 + c_1_1/2, c_0_0/2 - c_0_1 + c_1_1/2]])
    """
    taps = size if taps is None else taps
    width = span(size, taps)
    moments = moment_symbols(width) if moments is None else sp.ImmutableMatrix(moments)
    if moments.shape != (width, width):
        raise SymbwtError(f"size {size} with {taps} taps needs {width} × {width} second moments")
    h = lattice.tap_symbols(taps)
    filters = equivalent_filters(h, size).xreplace(dict(zip(h, lattice.lowpass(taps), strict=True)))
    return sp.ImmutableMatrix([(filters[b, :] * moments).dot(filters[b, :]) for b in range(size)])


def gain_from(variances: Sequence[sp.Expr]) -> sp.Expr:
    """The arithmetic over the geometric mean."""
    count = len(variances)
    return sum(variances) / count / sp.root(sp.Mul(*variances), count)
