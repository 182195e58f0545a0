"""The derivations of the gain, of AR(1) and of the banks with the most moments."""

import numpy as np
import pytest
import pywt
import sympy as sp

from symbwt import AR1, SymbwtError, coding_gain, design, lattice_filter, symbolic
from symbwt.banks.tree import Tree
from symbwt.data.statistics.band_sums import InteriorSums
from symbwt.data.statistics.moments import WindowSums
from symbwt.data.statistics.surface import GainSurface
from symbwt.export.derive.catalogue import derivation
from symbwt.problem.shipped.ar1 import RHO, is_positive_inside
from symbwt.symbolic.lattice import ALPHA
from symbwt.symbolic.variances import gain_from


@pytest.mark.parametrize("name", ["gain_rule", "gain", "ar1", "moments"])
def test_every_claim_holds(name):
    assert derivation(name).failures() == []


@pytest.mark.parametrize(("size", "taps"), [(4, 4), (2, 6)])
def test_the_chained_gain_and_gradient_are_those_of_the_symbolic_forms(size, taps, rng):
    tree = Tree(size.bit_length() - 1, taps)
    root = rng.integers(-3, 4, (2 * tree.span, tree.span))
    moments, angles = root.T @ root, symbolic.angle_symbols(taps)
    variances = symbolic.band_variances(size, taps, moments[::-1, ::-1])
    log_gain = sp.log(gain_from(symbolic.fourier_form(variances)))
    point = rng.uniform(0, np.pi, len(angles))
    at = dict(zip(angles, map(sp.Float, point), strict=True))
    expected = [float(each.xreplace(at)) for each in (log_gain, *map(log_gain.diff, angles))]
    interior = InteriorSums(tree, [WindowSums(1, np.zeros(tree.span), 1.0 * moments)])
    np.testing.assert_allclose(np.append(*GainSurface(tree, interior)(point[None])), expected)


def test_moments_of_the_wrong_shape_are_refused():
    with pytest.raises(SymbwtError, match="10 × 10"):
        symbolic.band_variances(4, moments=sp.eye(4))


@pytest.mark.parametrize("rho", [0.05, 0.6, 0.95])
def test_the_inversion_angle_of_ar1(rho):
    alpha = derivation("ar1")["inversion angle"].expression.subs(RHO, rho)
    assert float(alpha) == pytest.approx(design(AR1(rho), 4, "invert").alpha, abs=1e-12)


@pytest.mark.parametrize("rho", [-0.9, 0.3, 0.95])
def test_the_gain_of_ar1_and_its_maximum(rho):
    gain = derivation("ar1").expand("gain").subs({RHO: rho, ALPHA: 2})
    assert float(gain) == pytest.approx(coding_gain(AR1(rho), lattice_filter([np.pi / 2 - 1]), 4))
    best = float(derivation("ar1")["maximum"].expression)
    assert design(AR1(rho), 4).alpha == pytest.approx(best, abs=1e-10)


def test_the_positivity_test_can_fail():
    x, y = sp.symbols("x y")
    assert is_positive_inside(sp.Poly(x * (1 - y), x, y))
    assert not is_positive_inside(sp.Poly((2 * x - 1) ** 2 + y / 9 - sp.Rational(1, 99), x, y))


def test_db2_and_db3_come_in_radicals():
    root = sp.sqrt(3)
    db2 = sp.Matrix([1 + root, 3 + root, 3 - root, 1 - root]) / (4 * sp.sqrt(2))
    assert (symbolic.daubechies_filters(2)[0] - db2).expand().is_zero_matrix
    db3, reversal = symbolic.daubechies_filters(3)
    assert not db3.has(sp.Float, sp.CRootOf)
    assert reversal == db3[::-1, :]
    np.testing.assert_allclose(list(map(float, db3)), pywt.Wavelet("db3").rec_lo, atol=1e-15)


def test_elimination_and_factorisation_agree_to_eighty_digits():
    exact, numbers = symbolic.daubechies_filters(4), symbolic.daubechies_filters(4, digits=85)
    assert len(exact) == len(numbers) == 4
    for first, second in zip(exact[:2], numbers, strict=False):
        assert max((first.evalf(85) - second).applyfunc(abs)) < 1e-80


@pytest.mark.parametrize("moments", [1, 4, 9])
def test_all_real_solutions_include_the_stock_ones(moments):
    filters = np.array(symbolic.daubechies_filters(moments, 20), float)[..., 0]
    assert len(filters) == 2 ** (moments // 2)
    np.testing.assert_allclose(filters[0], pywt.Wavelet(f"db{moments}").rec_lo, atol=1e-15)
    if moments > 1:
        assert np.abs(filters - pywt.Wavelet(f"sym{moments}").rec_lo).max(axis=1).min() < 1e-10


@pytest.mark.parametrize("arguments", [(0,), (6,), (17, 10), (2.0,), (4, 0)])
def test_impossible_solutions_are_refused(arguments):
    with pytest.raises(SymbwtError, match="whole number"):
        symbolic.daubechies_filters(*arguments)
