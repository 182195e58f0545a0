import numpy as np
import pytest
import pywt
from scipy.special import comb

from symbwt.banks.regularity import sobolev_exponent
from tests.m_band import regular_lowpass


def test_a_long_spline_has_half_less_than_its_order():
    assert sobolev_exponent(comb(40, np.arange(41)), 40)[0] == pytest.approx(39.5, abs=1e-9)


@pytest.mark.parametrize(("bands", "moments"), [(3, 2), (4, 3)])
def test_the_exponent_is_the_decay_of_the_spectrum(bands, moments):
    taps = regular_lowpass(bands, moments)
    depth = 10 if bands == 3 else 8
    energies = []
    for octave in (depth - 1, depth):
        omega = 2 * np.pi * np.arange(bands ** (octave - 1), bands**octave, 1 / 4) + 0.3
        responses = (np.polyval(taps, np.exp(1j * omega / bands**j)) for j in range(1, octave + 6))
        energies.append(np.sum(np.prod([abs(h) ** 2 / bands for h in responses], axis=0)))
    decay = np.log(energies[0] / energies[1]) / (2 * np.log(bands))
    assert sobolev_exponent(taps, moments, bands)[0] == pytest.approx(decay, abs=5e-3)


def test_a_long_filter_gives_one_figure_however_many_moments_are_divided_out():
    taps = np.array(pywt.Wavelet("coif17").rec_lo)
    exponents = [sobolev_exponent(taps, moments)[0] for moments in (17, 25, 34)]
    assert np.ptp(exponents) < 1e-4


@pytest.mark.parametrize(("bands", "moments"), [(2, 0), (2, 3), (3, 2)])
def test_the_gradient_over_leading_axes(bands, moments):
    random = np.random.default_rng(1)
    taps = regular_lowpass(bands, 4) + 0.02 * random.normal(size=(2, 3, 4 * bands))
    step = 1e-6 * random.normal(size=taps.shape)
    exponents, gradients = sobolev_exponent(taps, moments, bands)
    up, down = (sobolev_exponent(taps + s, moments, bands)[0] for s in (step, -step))
    assert np.allclose(np.sum(gradients * step, -1), (up - down) / 2, rtol=1e-5, atol=1e-13)
    assert exponents[1, 2] == pytest.approx(sobolev_exponent(-3 * taps[1, 2], moments, bands)[0])


def test_taps_that_sum_to_zero_have_none():
    exponents = sobolev_exponent(np.array([[1.0, 1, -1, -1], [1, 3, 3, 1]]), 1)[0]
    assert np.isnan(exponents).tolist() == [True, False]
