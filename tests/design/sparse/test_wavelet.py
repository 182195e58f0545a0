import numpy as np
import pytest
import pywt

import symbwt
from benchmarks.yardstick import best_dyadic, dyadic, faded, halves, snr, stock_wavelets
from symbwt import AR1, SymbwtError, SymbwtWarning
from symbwt.banks.bank import FilterBank
from tests.design.sparse.signals import pulses, resonance

SPARSE = {"tree": "dyadic", "objective": "sparsity"}
HIDDEN = symbwt.lattice_filter([0.9, 2.1])


def spikes(rng, shape):
    return rng.normal(size=shape) * (rng.random(shape) < 0.1) + 0.01 * rng.normal(size=shape)


def test_a_design_beats_the_stock_on_unseen_pulses_whatever_the_ends(rng, tmp_path):
    first, second = halves(pulses(rng, 8192))
    bank = symbwt.design(first + np.linspace(0, 2, 4096), size=32, taps=6, keep=0.1, **SPARSE)
    rival = best_dyadic([faded(first)], 6)
    assert snr(dyadic(second, bank.to_pywt())) > snr(dyadic(second, rival)) + 0.3
    assert bank.held_out.gain > bank.held_out.stock_gain
    bank.save(tmp_path / "design.json")
    assert symbwt.load(tmp_path) == bank


def test_the_wavelet_that_made_an_image_is_found(rng):
    bands = [spikes(rng, (32, 32)), *(tuple(spikes(rng, (3, n, n))) for n in (32, 64))]
    image = pywt.waverec2(bands, FilterBank.of(HIDDEN).to_pywt(), "periodization")
    bank = symbwt.design(image, size=4, taps=6, **SPARSE)
    np.testing.assert_allclose(bank.lowpass, HIDDEN, atol=0.01)


def test_one_axis_of_an_image_in_the_full_tree(rng):
    wavelet, bands = FilterBank.of(HIDDEN).to_pywt(), spikes(rng, (2, 2, 64, 30))
    low, high = (pywt.idwt(*pair, wavelet, "periodization", axis=0) for pair in bands)
    image = pywt.idwt(low, high, wavelet, "periodization", axis=0)
    bank = symbwt.design(image, size=4, taps=6, axis="columns", objective="sparsity")
    np.testing.assert_allclose(bank.lowpass, HIDDEN, atol=0.01)


def test_vanishing_moments_are_kept(rng):
    bank = symbwt.design(pulses(rng, 1024), size=4, taps=8, moments=2, **SPARSE)
    assert abs(bank.highpass @ np.arange(8)) < 1e-12


def test_white_noise_gets_a_stock_wavelet(rng):
    bank = symbwt.design(rng.normal(size=512), size=8, taps=6, **SPARSE)
    assert "no bank that was found clearly beats it" in bank.reason
    padded = [np.pad(w.dec_lo, (6 - w.dec_len) // 2) for w in stock_wavelets(6)]
    assert np.abs(padded - bank.lowpass).max(axis=1).min() < 1e-9


def test_data_that_changes_is_warned_of(rng):
    late = pywt.data.demo_signal("heavisine", 2048) + 1e-4 * rng.normal(size=2048)
    with pytest.warns(SymbwtWarning, match="the data changes"):
        symbwt.design(np.r_[resonance(rng, 6144), late], size=8, taps=4, **SPARSE)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (AR1(0.9), SPARSE, "a model has no samples"),
        ([np.eye(40), np.arange(400) ** 2 % 7], SPARSE, "a signal among images"),
        (np.arange(400), {"keep": 0.2}, "keep belongs"),
        (np.arange(400), SPARSE | {"keep": 1}, "share"),
        (np.arange(400), SPARSE | {"method": "invert"}, "objective"),
    ],
)
def test_bad_requests(data, options, message):
    with pytest.raises(SymbwtError, match=message):
        symbwt.design(data, size=4, **options)
