import networkx as nx
import numpy as np
import pytest
import sympy as sp

from symbwt import symbolic
from symbwt.symbolic.lattice import ALPHA, in_alpha
from symbwt.symbolic.tree import bands
from tests.reference import impulse_responses, polyphase_lowpass


def at(expression, taps, angles):
    values = dict(zip(symbolic.angle_symbols(taps), angles, strict=True))
    return np.array(expression.xreplace(values), dtype=float)


@pytest.mark.parametrize("taps", [2, 4, 6, 10])
def test_the_lattice_is_proved_orthogonal_and_is_the_polyphase_product(rng, taps):
    derivation = symbolic.lattice_derivation(taps)
    assert derivation["orthogonality"].check
    assert derivation["zero at -1"].check
    assert not derivation.failures()
    angles = rng.random(taps // 2 - 1)
    assert at(symbolic.lowpass(taps), taps, angles).ravel() == pytest.approx(
        polyphase_lowpass(angles)
    )


def test_the_four_by_four_matrix_is_the_published_one():
    p, q, half = (sp.sin(ALPHA) - sp.cos(ALPHA)) / 2, (sp.sin(ALPHA) + sp.cos(ALPHA)) / 2, sp.S.Half
    published = [[half] * 4, [p, -q, -p, q], [half, -half] * 2, [-q, -p, q, p]]
    assert in_alpha(symbolic.bwt_matrix(4)) == sp.Matrix(published)


@pytest.mark.parametrize(("size", "taps"), [(2, 2), (4, 6), (8, 4), (16, 2)])
def test_the_symbolic_matrix_is_the_trees(rng, size, taps):
    angles = rng.random(taps // 2 - 1)
    expected = impulse_responses(polyphase_lowpass(angles), size)
    assert at(symbolic.bwt_matrix(size, taps), taps, angles) == pytest.approx(expected)


def test_the_tree_halves_the_period_at_each_stage():
    tree = symbolic.subband_tree(8)
    assert nx.is_arborescence(tree)
    assert bands(tree) == ["LLL", "LLH", "LHL", "LHH", "HLL", "HLH", "HHL", "HHH"]
    assert [tree.nodes[node]["period"] for node in ("", "H", "HL", "HLH")] == [8, 4, 2, 1]
