import numpy as np
import pytest
import pywt

from symbwt import lattice_filter
from symbwt.banks.factors import most_symmetric, spectral_factors


def distances(filters, lowpass):
    return np.abs(filters - lowpass).max(axis=1)


def test_factors_share_the_autocorrelation_and_include_the_reversal(rng):
    lowpass = lattice_filter(rng.uniform(0, np.pi, 5))
    factors = spectral_factors(lowpass)
    own = np.correlate(lowpass, lowpass, "full")
    for factor in factors:
        np.testing.assert_allclose(np.correlate(factor, factor, "full"), own, atol=1e-12)
    np.testing.assert_allclose(factors.sum(axis=1), np.sqrt(2))
    assert distances(factors, lowpass)[0] < 1e-14
    assert distances(factors, lowpass[::-1]).min() < 1e-10


def test_shifts_are_factors():
    db2 = pywt.Wavelet("db2").rec_lo
    factors = spectral_factors(np.pad(db2, 1), 2)
    for shift in range(3):
        assert distances(factors, np.pad(db2, (shift, 2 - shift))).min() < 1e-12


@pytest.mark.parametrize("order", [4, 7, 10, 16])
def test_the_symlet_is_a_factor_of_daubechies_filter(order):
    factors = spectral_factors(np.array(pywt.Wavelet(f"db{order}").rec_lo), order)
    assert len(factors) == 2 ** (order // 2)
    assert distances(factors, pywt.Wavelet(f"sym{order}").rec_lo).min() < 1e-8


def test_the_most_symmetric_factor_of_db4_is_sym4_with_its_energy_early():
    factors = spectral_factors(np.array(pywt.Wavelet("db4").rec_lo), 4)
    np.testing.assert_allclose(most_symmetric(factors), pywt.Wavelet("sym4").dec_lo, atol=1e-11)
