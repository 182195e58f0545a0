import numpy as np
import pytest
import pywt
import sympy as sp
from mpmath import mp

from symbwt import SymbwtError
from symbwt.symbolic.notes.cdf import cdf_derivation, cdf_filters
from symbwt.symbolic.notes.shears import ANGLE, shears_derivation, shears_of_tangent
from tests.symbolic.disturb import undecided


@pytest.mark.parametrize("derive", [shears_derivation, cdf_derivation])
def test_every_step_is_true_and_decided(derive):
    derivation = derive()
    assert (derivation.failures(), undecided(derivation)) == ([], [])


def test_the_shears_in_radicals_are_the_derived_ones():
    derived = shears_derivation()["coefficients"].expression[:2]
    for tangent in (sp.S.One, -sp.S(3) / 4, 2 - sp.sqrt(3)):
        expected = [float(value.subs(ANGLE, sp.atan(tangent))) for value in derived]
        assert list(map(float, shears_of_tangent(tangent))) == pytest.approx(expected)


@pytest.mark.parametrize(("name", "stock"), [("5/3", "bior2.2"), ("9/7", "bior4.4")])
def test_the_exact_filters_are_pywavelets(name, stock):
    for taps, side in zip(cdf_filters(name), ("dec_lo", "rec_lo"), strict=True):
        assert not taps.has(sp.Float)
        expected = np.trim_zeros(getattr(pywt.Wavelet(stock), side))
        assert list(map(float, taps)) == pytest.approx(expected, abs=1e-12)


def test_nine_seven_to_many_digits_is_a_factor_of_daubechies_polynomial():
    with mp.workdps(310):
        # The synthesis filter takes the real root of 1 + 4y + 10y² + 20y³, in y = sin²(ω/2).
        root = mp.findroot(lambda y: 1 + 4 * y + 10 * y**2 + 20 * y**3, -0.34)
        factor = np.array([1, 4 * root - 2, 1]) / (4 * root)
        expected = np.convolve(factor, [1, 4, 6, 4, 1]) * mp.sqrt(2) / 16
        dec_lo, rec_lo = (np.array([mp.mpf(x) for x in taps]) for taps in cdf_filters("9/7", 300))
        assert max(abs(rec_lo - expected)) < mp.mpf(10) ** -299
        assert max(abs(np.convolve(dec_lo, rec_lo)[1::2] - np.eye(7)[3])) < mp.mpf(10) ** -299


def test_bad_arguments():
    for arguments in (("7/5",), ("9/7", 0)):
        with pytest.raises(SymbwtError):
            cdf_filters(*arguments)
