"""What `proved` says of a gain is true of the data, and the proofs decline where they must."""

from dataclasses import replace

import numpy as np
import pytest
import pywt
from flint import arb

import symbwt
from symbwt import AR1, SymbwtError, design, lattice_filter
from symbwt.banks.tree import Tree
from symbwt.certify.subdivision.taylor import SeriesStack
from symbwt.design.fourier_series import moment_series
from symbwt.design.gain import best as best_gain
from symbwt.design.gain import bound as gain_bound
from symbwt.design.gain import four_taps as gain_proof
from symbwt.design.gain import variance_series
from symbwt.design.gain.four_taps import prove_maximum
from symbwt.design.request import Choice
from symbwt.design.survey import survey
from tests.exact_gain import exact_log_gain, exact_lowpass, exact_variances, precise
from tests.public_data import data_path
from tests.subbands import ar1_signal, pywt_gain

pytestmark = pytest.mark.filterwarnings("ignore::symbwt.SymbwtWarning")

CROP = pywt.data.camera()[180:230, 200:261] / 255
NOISE = np.random.default_rng(0).normal(size=160)
MARGIN = 10 ** (1e-4 / 10)
SAMPLES = {
    "signals": [ar1_signal(0.9, 131), 3 + ar1_signal(0.5, 17, seed=1)],
    "image": [CROP[:, :9], CROP[:2]],
    "tone": [1e5 * (-1) ** np.arange(160) + NOISE.cumsum()],
    "smooth": [np.sin(np.arange(160) * np.pi / 80) + 1e-4 * NOISE],
}


def statistics_of(data, tree):
    return survey(data, tree, "rows", hold_out=True).statistics


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    "tree",
    [Tree(2, 4), Tree(3, 6, "dyadic"), Tree(3, 8), Tree(3, 8, "dyadic", "periodic")],
    ids=str,
)
def test_the_series_hold_the_true_variances(name, tree, rng):
    statistics, free = statistics_of(SAMPLES[name], tree), tree.taps // 2 - 1
    surface, nodes = statistics.surface(tree.taps), 4 * tree.levels + 1
    series, objective = variance_series.variance_series(surface), gain_bound.log_gain_sum(surface)
    turns, steps = rng.random(free), rng.integers(nodes, size=free)
    known = series.enclose(turns[None], 2.0**-60)
    lowpass = variance_series._node_filters(free, nodes)[tuple(steps)]
    computed = surface.variances(lowpass[None])[0]
    with precise():
        true = exact_variances(SAMPLES[name], turns, tree) / statistics.frame.scale**2
        assert np.all(abs(true - known.corners[0, :, 0]) < series.errors)
        assert np.all(objective.floors[1:] < true)
        log_gain = exact_log_gain(true, tree.rates)
        assert objective.value(turns)[0] < log_gain < sum(objective.value(turns))
        assert log_gain < objective.ceilings(turns[None], 2.0**-60)[0][0]
        node = [arb(int(step)) / nodes for step in steps]
        assert np.all(abs(exact_lowpass(node) - lowpass) <= 2.0**-53 * abs(lowpass) + 1e-35)
        true = exact_variances(SAMPLES[name], node, tree) / statistics.frame.scale**2
        assert np.all(abs(true - computed) < sum(each.at(computed) for each in surface.rounding()))
    if name != "tone":
        assert series.errors.max() < 1e-8 * computed.max()


@pytest.mark.parametrize("part", [0, 1])
def test_both_kinds_of_rounding_reach_the_series(part, monkeypatch):
    surface = statistics_of(SAMPLES["signals"], Tree(2, 4)).surface(4)
    bounds = list(surface.rounding())
    bounds[part] = replace(bounds[part], direct=np.full((1, 4), 1e-3))
    monkeypatch.setattr(type(surface), "rounding", lambda _: bounds)
    errors = variance_series.variance_series(surface).errors
    assert errors == pytest.approx([[1e-3, 3e-3][part]] * 4)
    assert gain_bound.log_gain_sum(surface).series.errors == pytest.approx([errors[0]] * 5)


def test_the_series_of_the_moments_vanish_just_where_those_do():
    series = SeriesStack.of(moment_series(8, 4))
    for name, vanishing in [("db4", 3), ("db3", 2), ("db2", 1)]:
        lowpass = pywt.Wavelet(name).rec_lo
        turns = symbwt.lattice_angles(np.pad(lowpass, (0, 8 - len(lowpass)))) / np.pi
        moments = np.abs(series.enclose(turns[None], 0).corners[0, :, 0])
        assert (moments < 1e-11).tolist() == [order < vanishing for order in range(3)]


def test_four_taps_tell_two_summits_apart_that_nearly_tie():
    # A signal and its reversal tie exactly, and one sample of the reversal tips the balance.
    signal = ar1_signal(0.9, 200)
    pair, tree = [signal, signal[::-1] + 1e-4 * np.eye(200)[77]], Tree(1, 4, "full", "periodic")
    proof = prove_maximum(statistics_of(pair, tree).surface(4))
    with precise():
        gains = [
            exact_log_gain(exact_variances(pair, [(1 - alpha / np.pi) / 2], tree), tree.rates)
            for alpha in proof.stationary
        ]
    second, first = np.argsort([float(gain) for gain in gains])[-2:]
    assert 1e-8 < gains[first] - gains[second] < 1e-5
    assert proof.alphas.tolist() == [proof.stationary[first]]
    assert proof.margin == 1e-8


@pytest.mark.parametrize(
    ("noise", "margin"), [(0.3, 1e-8), (0.02, 1e-6), (2e-3, 1e-4), (1e-5, None)]
)
def test_the_fainter_a_band_the_less_is_proved_of_four_taps(noise, margin):
    signal = np.sin(np.arange(4096) * np.pi / 1024) + noise * ar1_signal(0, 4096)
    proof = prove_maximum(statistics_of(signal, Tree(2, 4, "full", "periodic")).surface(4))
    assert (proof and proof.margin) == margin


@pytest.mark.parametrize("margin", gain_proof._MARGINS)
def test_a_margin_of_four_taps_covers_the_worst_that_the_errors_can_do(margin, monkeypatch):
    surface = statistics_of(AR1(0.9), Tree(2, 4)).surface(4)
    series = variance_series.variance_series(surface)
    least = surface.variances(lattice_filter(np.linspace(0, np.pi, 2000)[:, None])).min(axis=0)[0]

    def proved(share):
        blurred = replace(series, errors=share * least)
        monkeypatch.setattr(gain_proof, "variance_series", lambda _: blurred)
        return (proof := prove_maximum(surface)) is not None and proof.margin <= margin

    # Each of two gains can be off by the share, once in its mean and once in its bands.
    critical = margin * np.log(10) / 10 / 4
    assert proved(0.99 * critical)
    assert not proved(1.001 * critical)


def test_ar1_is_proved_at_the_known_gain():
    bank = design(AR1(0.95), certify=True)
    assert (round(10 * np.log10(bank.gain), 4), bank.proved) == (9.4879, True)
    assert bank.gain < bank.bound <= bank.gain * MARGIN
    assert bank.lowpass.tolist() == design(AR1(0.95)).lowpass.tolist()


def test_a_thesis_image_is_proved():
    bank = design(data_path("thesis/mandril_gray.tif"), axis="rows", certify=True)
    assert (round(bank.gain, 4), bank.proved) == (28.4867, True)


@pytest.mark.parametrize("tree", ["full", "dyadic"])
@pytest.mark.parametrize("boundary", ["symmetric", "periodic", "interior"])
@pytest.mark.parametrize(("size", "axis"), [(4, "both"), (8, "columns")])
def test_the_proof_finds_the_summit_that_a_search_missed(size, axis, boundary, tree, monkeypatch):
    options = {"axis": axis, "boundary": boundary, "tree": tree}
    searched = design(CROP, size, taps=6, **options)
    monkeypatch.setattr(best_gain.Search, "best_angles", lambda *_: np.array([0.2, 0.1]))
    bank = design(CROP, size, taps=6, certify=True, **options)
    assert bank.proved
    assert bank.gain == pytest.approx(searched.gain, rel=1e-9)
    assert pywt_gain(CROP, bank.lowpass, size, **options) < bank.bound <= bank.gain * MARGIN


@pytest.mark.parametrize("options", [{"moments": 2}, {"moments": 3}, {"objective": "block"}])
def test_moments_and_the_block_gain_are_proved_too(options):
    free, searched = (design(CROP, taps=6, **each) for each in ({}, options))
    bank = design(CROP, taps=6, certify=True, **options)
    gain = searched.block_gain if "objective" in options else searched.gain
    assert bank.proved
    assert gain < bank.bound <= gain * MARGIN < free.gain
    assert bank.lowpass == pytest.approx(searched.lowpass, abs=1e-12)


def test_a_shorter_bank_is_proved_against_both_lengths():
    bank = design(data_path("kodak/kodim15.png"), taps=6, certify=True)
    assert (bank.taps, bank.proved) == (4, True)
    assert bank.reason.endswith("nor does any of 6 taps")
    assert bank.gain < bank.bound <= bank.gain * MARGIN


def test_a_shorter_bank_is_not_proved_while_the_longer_ones_are_in_doubt():
    shorter = Choice(np.zeros(1), True, "settled", bound=2.0)
    for bound in (3.0, None):
        longer = Choice(np.zeros(2), False, "gave up", bound=bound)
        choice = best_gain._with_longer(shorter, longer, 6)
        assert (choice.proved, choice.reason, choice.bound) == (False, "gave up", bound)


def test_a_proof_that_runs_out_of_boxes_gives_the_gap(monkeypatch):
    monkeypatch.setattr(gain_bound, "BUDGET", 500)
    bank = design(AR1(0.95), taps=6, certify=True)
    assert not bank.proved
    assert "limit of work" in bank.reason
    stated = float(bank.reason.split()[-3])
    assert 1e-4 < 10 * np.log10(bank.bound / bank.gain) <= stated < 1


def test_a_smooth_signal_gets_a_finite_gap_from_the_floor_under_its_bands(monkeypatch):
    monkeypatch.setattr(gain_bound, "BUDGET", 0)
    signal = np.sin(np.arange(4096) * np.pi / 1024) + 0.01 * ar1_signal(0, 4096)
    bank = design(signal, 4, taps=6, boundary="periodic", certify=True)
    # White noise is all that three bands hold, so the floor is nearly reached.
    assert bank.gain < bank.bound < 2 * bank.gain


def test_a_proof_that_rounding_blurs_gives_the_gap():
    signal = np.sin(np.arange(4096) * np.pi / 1024) + 1.5e-4 * ar1_signal(0, 4096)
    bank = design(signal, 4, taps=6, boundary="periodic", certify=True)
    assert not bank.proved
    assert "rounding shows" in bank.reason
    assert bank.gain * MARGIN < bank.bound < 1.1 * bank.gain


def test_no_bound_is_given_where_a_band_can_vanish():
    bank = design(np.repeat(NOISE, 2), 4, taps=6, boundary="periodic", certify=True)
    assert (bank.proved, bank.bound) == (False, None)


def test_the_margin_is_no_more_than_is_claimed():
    found = gain_bound.GainBound(np.zeros(2), 0.0, np.log(MARGIN), False)
    assert not found.proved
    assert replace(found, bound=0.99 * found.bound).proved


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"size": 16, "taps": 8}, "up to size 8"),
        ({"taps": 10}, "8 taps"),
        ({"certify": "no"}, "True"),
        ({"objective": "sparsity"}, "not sparsity"),
    ],
)
def test_what_cannot_be_certified_is_refused_at_once(options, cause):
    with pytest.raises(SymbwtError, match=cause):
        design("missing.png", **{"certify": True} | options)
