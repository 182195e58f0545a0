"""The method "gain": its search, its constraints, its proof and its held-out trial."""

from dataclasses import replace

import numpy as np
import pytest
import pywt
from scipy.optimize import minimize

from symbwt import AR1, SymbwtWarning, coding_gain, design, lattice_filter, read
from symbwt.design.gain.four_taps import prove_maximum
from symbwt.design.gain.search import Search, subband_search
from symbwt.design.request import design_tree
from symbwt.design.survey import survey
from tests.public_data import data_path
from tests.subbands import ar1_signal, best_stock_gain, pywt_gain, signals, speech_like

PHOTO = pywt.data.camera()[::2, ::2] / 255
IN_SAMPLE = pytest.mark.filterwarnings("ignore:.*(held-out|beats every bank|the ends carry)")


def decibels(gain):
    return 10 * np.log10(gain)


@pytest.mark.parametrize(("size", "best_known"), [(4, 8.0835), (8, 9.4879), (16, 9.9497)])
def test_ar1_reaches_the_best_known_gains(size, best_known):
    assert round(decibels(design(AR1(0.95), size).gain), 4) >= best_known


def test_a_model_gets_the_most_symmetric_factor():
    bank = design(AR1(0.95), 8, moments=4)
    np.testing.assert_allclose(bank.lowpass, pywt.Wavelet("sym4").dec_lo, atol=1e-11)


@IN_SAMPLE
@pytest.mark.parametrize("name", signals())
@pytest.mark.parametrize(
    ("size", "taps", "options"),
    [
        (8, 8, {}),
        (2, 10, {"boundary": "periodic"}),
        (32, 6, {"tree": "dyadic"}),
        (64, 4, {"boundary": "periodic"}),
        (4, 2, {}),
    ],
)
def test_never_below_a_stock_wavelet_and_measured_as_pywavelets_does(name, size, taps, options):
    signal = signals()[name]
    bank = design(signal, size, taps=taps, **options)
    assert bank.gain == pytest.approx(pywt_gain(signal, bank.to_pywt(), size, **options), rel=1e-9)
    assert bank.gain >= best_stock_gain(signal, taps, size, **options) * (1 - 1e-9)
    correlation = np.correlate(bank.lowpass, bank.lowpass, "full")[bank.taps - 1 :: 2]
    np.testing.assert_allclose(correlation, np.eye(bank.taps // 2)[0], atol=1e-14)


@IN_SAMPLE
def test_a_shorter_bank_is_returned_where_the_boundary_makes_it_better():
    image = read(data_path("kodak/kodim15.png"))
    with pytest.warns(SymbwtWarning, match="db2 beats every bank of 8 taps"):
        bank = design(image)
    assert bank.taps == 4
    assert bank.gain >= best_stock_gain(image, 8, 8)
    assert design(image, boundary="periodic").taps == 8


@IN_SAMPLE
@pytest.mark.parametrize("moments", [1, 2])
def test_no_run_of_scipy_over_pywavelets_does_better(moments, rng):
    ecg = signals()["ECG"]
    first_moment = (-1.0) ** np.arange(6) * np.arange(6)
    constraints = [{"type": "eq", "fun": lambda x: first_moment @ lattice_filter(x)}] * (
        moments - 1
    )
    runs = [
        minimize(
            lambda x: -np.log(pywt_gain(ecg, lattice_filter(x), 4)),
            start,
            method="SLSQP",
            constraints=constraints,
            tol=1e-12,
        )
        for start in rng.uniform(0, np.pi, (24, 2))
    ]
    best = np.exp(-min(run.fun for run in runs if run.success))
    assert design(ecg, 4, taps=6, moments=moments).gain == pytest.approx(best, rel=1e-8)


@IN_SAMPLE
@pytest.mark.parametrize(("taps", "moments"), [(8, 2), (8, 3), (8, 4), (14, 5), (32, 15), (32, 16)])
def test_vanishing_moments_are_held(taps, moments):
    signal = speech_like(3)
    bank = design(signal, 2, taps=taps, moments=moments, boundary="periodic")
    positions = np.arange(taps) if taps == 8 else np.linspace(-1, 1, taps)
    assert np.abs(bank.highpass @ np.vander(positions, moments)).max() < 1e-12
    daubechies = coding_gain(signal, f"db{taps // 2}", 2, boundary="periodic")
    assert bank.gain >= daubechies * (1 - 1e-9)


@pytest.mark.parametrize(("size", "least"), [(4, 7.5701), (8, 8.7921)])
def test_the_block_objective(size, least):
    bank = design(AR1(0.95), size, objective="block")
    assert least <= round(decibels(bank.block_gain), 4) <= {4: 7.5825, 8: 8.8462}[size]


def test_of_banks_that_tie_on_blocks_the_best_as_subbands_is_taken():
    bank = design(AR1(0.95), 4, objective="block")
    assert bank.alpha == pytest.approx(3 * np.pi / 8, abs=0.01)


@pytest.mark.parametrize("options", [{}, {"boundary": "periodic", "tree": "dyadic"}])
def test_the_proof_lists_the_stationary_points_that_a_scan_shows(options):
    crop = PHOTO[90:130, 100:151]
    tree = design_tree(4, 4, options.get("tree", "full"), options.get("boundary", "symmetric"))
    proof = prove_maximum(survey(crop, tree).statistics.surface(4))
    alphas = (np.arange(400) + 0.5) * 2 * np.pi / 400
    gains = np.array(
        [pywt_gain(crop, lattice_filter([(np.pi - a) / 2]), 4, **options) for a in alphas]
    )
    turning = (gains - np.roll(gains, 1)) * (np.roll(gains, -1) - gains) < 0
    np.testing.assert_allclose(proof.stationary, alphas[turning], atol=0.016)
    assert pywt_gain(crop, lattice_filter(proof.angles[0]), 4, **options) >= gains.max()


def test_the_proof_covers_the_point_that_its_substitution_leaves_out():
    proof = prove_maximum(
        survey(AR1(0.9), design_tree(4, 4, "full", "symmetric")).statistics.surface(4)
    )
    np.testing.assert_allclose(np.sort(np.cos(proof.stationary)), [-1, 0.5, 0.5, 1], atol=1e-12)
    np.testing.assert_allclose(np.cos(proof.alphas), [0.5, 0.5])


def test_nothing_is_called_proved_where_a_band_can_vanish():
    with pytest.warns(SymbwtWarning, match="no variance"):
        assert not design(np.kron(PHOTO[::2, ::2], np.ones((2, 2))), 4).proved


def test_rounding_does_not_give_a_flat_gain_a_maximum():
    # Every bank has the same 2×2 matrix.
    assert not design(AR1(0.9), 2, taps=4, objective="block").proved


def test_stock_wavelets_climb_the_exact_gain_where_the_ends_prevail(monkeypatch):
    statistics = survey(signals()["ECG"], design_tree(32, 32, "dyadic", "symmetric")).statistics
    search = replace(subband_search(statistics, 1), factors_tie=True)
    monkeypatch.setattr(Search, "maxima", np.zeros((0, 32)))
    # The whole search of release 0.1.0 stopped at 18.69 or 18.76 dB, as rounding would have it.
    assert decibels(statistics.gain(lattice_filter(search.best_angles()))) > 18.8


def test_the_search_is_deterministic():
    assert design(PHOTO, moments=2) == design(PHOTO.copy(), moments=2)


@IN_SAMPLE
@pytest.mark.parametrize("kind", ["signal", "image", "list"])
def test_the_trial_designs_on_one_part_and_measures_on_the_other(kind):
    signal, pieces = speech_like(4), [speech_like(1, seed) for seed in range(5)]
    stripes = np.isin(np.arange(256) // 32, [2, 5])
    data, training, held_out = {
        "signal": (signal, signal[:4800], signal[4800:]),
        "image": (PHOTO, PHOTO[~stripes], PHOTO[stripes]),
        "list": (pieces, [*pieces[:3], pieces[4]], pieces[3]),
    }[kind]
    trial = design(data, 4, axis="rows").held_out
    expected = pywt_gain(held_out, design(training, 4, axis="rows").lowpass, 4, "rows")
    assert trial.gain == pytest.approx(expected, rel=1e-4)
    assert trial.stock_gain == pytest.approx(best_stock_gain(held_out, 4, 4, axis="rows"))


@pytest.mark.parametrize("shape", [(3000,), (64, 64)])
def test_a_design_for_noise_warns(shape, rng):
    with pytest.warns(SymbwtWarning, match="only fits noise"):
        design(rng.normal(size=shape))


def test_a_design_that_fails_on_new_data_warns():
    with pytest.warns(SymbwtWarning, match="loses .* may only fit noise"):
        trial = design(signals()["ECG"]).held_out
    assert trial.gain < trial.stock_gain


def test_too_little_data_for_a_trial_warns():
    with pytest.warns(SymbwtWarning, match="too little data"):
        assert design(ar1_signal(0.9, 100), boundary="periodic").held_out is None


def test_a_design_that_holds_does_not_warn():
    trial = design(speech_like()).held_out
    assert trial.gain > trial.stock_gain
