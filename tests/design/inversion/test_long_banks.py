from functools import cache
from itertools import permutations, product

import numpy as np
import pytest
import pywt
from scipy.linalg import null_space
from scipy.stats import gmean

import symbwt
from symbwt import AR1, Matching, stationary_points
from symbwt.banks.conventions import fixed_matching
from symbwt.banks.stock import dct_matrix
from symbwt.design.inversion import best_matching, optimum
from symbwt.design.inversion.unit_vectors import VectorTree
from symbwt.generated import any_length
from tests.public_data import data_path
from tests.reference import (
    ar1_klt,
    impulse_responses,
    multistart_errors,
    plain_error,
    polyphase_lowpass,
    random_orthogonal,
)


@cache
def solved(name, size):
    return stationary_points(name, size=size, taps=2 * size)


def matched_error(target, point):
    return plain_error(point.matching.undo(target), point.angles)


@pytest.mark.parametrize(
    ("name", "size", "error", "digits"),
    [
        ("dct", 8, 0.4581606671, 10),
        ("ar1:0.95", 8, 0.4504996302, 10),
        ("dct", 16, 1.398782614, 9),
        ("ar1:0.95", 16, 1.390414308, 9),
    ],
)
def test_the_known_least_errors_are_proved_and_reached(name, size, error, digits):
    found = solved(name, size)
    target = dct_matrix(size) if name == "dct" else ar1_klt(0.95, size)
    assert round(found.best.error, digits) == error
    assert matched_error(target, found.best) == pytest.approx(found.best.error, abs=1e-12)
    assert found.best.lowpass == pytest.approx(polyphase_lowpass(found.best.angles))
    assert (found.proved, found.complete) == (True, False)
    assert 0 < found.margin <= 1e-9
    shorter = impulse_responses(found.shorter, size)
    assert shorter == pytest.approx(impulse_responses(found.best.lowpass, size), abs=1e-11)
    assert np.count_nonzero(found.shorter) <= 3 * size // 2 - 2


def test_size_32_is_proved():
    found = optimum.maximise(fixed_matching(32).undo(dct_matrix(32)), VectorTree(32, 0))
    assert 3.277212 < 64 - 2 * found.ceiling < 64 - 2 * found.score < 3.277213
    assert found.ceiling - found.score < 5e-10


@pytest.mark.parametrize("taps", [6, 10, 12, 16])
def test_no_search_over_the_lattice_does_better(taps, rng):
    target = random_orthogonal(rng, 8)
    found, errors = stationary_points(target, taps=taps), multistart_errors(target, taps, 3, rng)
    assert found.bound <= found.best.error <= errors.min() + 1e-12
    assert errors.min() < found.best.error + 1
    assert found.proved or taps < 16


def test_boxes_close_the_gap_that_the_relaxation_leaves():
    rng, tree = np.random.default_rng(0), VectorTree(16, 0)
    found = [optimum.maximise(random_orthogonal(rng, 16), tree) for _ in range(6)]
    assert {each.path for each in found} == {"relaxation", "subdivision"}
    assert all(0 < each.ceiling - each.score < 5e-10 for each in found)


def test_a_proof_that_gives_up_leaves_its_gap(monkeypatch):
    monkeypatch.setattr(optimum, "_ROUNDS", (1, 0))
    monkeypatch.setitem(optimum._BOX_BUDGETS, 8, 1)
    found = stationary_points("dct", taps=16)
    assert not found.proved
    assert found.bound < 0.4581606671 - 1e-9


def test_the_proof_mends_a_search_that_missed(monkeypatch, rng):
    target, tree = random_orthogonal(rng, 16), VectorTree(16, 0)
    highest = optimum.maximise(target, tree).score
    monkeypatch.setattr(optimum, "_STARTS", 0)
    monkeypatch.setattr(optimum, "_ROUNDS", (0, 0))
    quick = []
    for seed in range(5):
        start = tree.random(1, np.random.default_rng(seed))
        monkeypatch.setattr(optimum, "stock_vectors", lambda _, start=start: start)
        quick.append(optimum.maximise(target, tree, prove=False).score)
        assert optimum.maximise(target, tree).score == pytest.approx(highest, abs=1e-10)
    assert min(quick) < highest - 1e-3


def test_without_a_proof_nothing_is_claimed():
    found = stationary_points("dct", False, taps=16)
    assert (found.proved, found.bound, found.margin) == (False, None, None)
    assert found.best.error == pytest.approx(0.4581606671)


@pytest.mark.parametrize(
    ("linear", "bilinear"),
    [
        ((0, 0), (0, 0)),
        ((0.3, -0.4), (0, 0)),
        ((0, 0), (1, 1)),
        ((0, 0), (1, 0)),
        ((0.3, 0.4), (1, 1)),
        ((0, 0.2), (1, 0.5)),
        ((0, 0.75), (1, 0.5)),
        ((0, -2), (1, 0)),
        ((1e-9, 0.2), (1, 0.5)),
        ((-0.2, 0), (1, 0.5)),
    ],
)
def test_the_quartic_in_its_degenerate_cases(linear, bilinear, rng):
    for turn in (np.eye(2), random_orthogonal(rng, 2)):
        a, m = turn @ linear, turn * bilinear @ random_orthogonal(rng, 4)[:2]
        u, q = np.split(any_length.best_vectors(np.concatenate([[0], a, m.ravel()])), [2])
        circle = np.exp(1j * np.linspace(0, 2 * np.pi, 20_000))[:, None].view(float)
        assert (u @ u, q @ q) == pytest.approx((1, 1))
        assert a @ u + u @ m @ q >= (circle @ a + np.linalg.norm(circle @ m, axis=1)).max() - 1e-14


def test_the_closed_form_lattice_gives_any_bank_back(rng):
    # Whole multiples of π/4 reach the cases where an arctangent has nothing to go by.
    angles = np.vstack([np.pi * rng.random((50, 7)), np.pi / 4 * rng.integers(4, size=(300, 7))])
    matrices = impulse_responses([polyphase_lowpass(row) for row in angles], 8)
    _, taps, errors = any_length.solve_long(fixed_matching(8).apply(matrices))
    assert np.abs(impulse_responses(taps, 8) - matrices).max() < 1e-13
    assert errors.max() < 1e-13


def test_the_spare_angles_are_at_a_summit_of_the_gain():
    angles = solved("ar1:0.95", 8).best.angles

    def slopes(function):
        steps = 1e-5 * np.eye(7)
        return np.array([function(angles + d) - function(angles - d) for d in steps]) / 2e-5

    spare = null_space(slopes(lambda x: polyphase_lowpass(x).reshape(2, 8).sum(axis=0)).T, 1e-7)
    gain_slopes = slopes(lambda x: symbwt.coding_gain(AR1(0.95), polyphase_lowpass(x), 8))
    assert spare.shape[1] == 3
    assert np.abs(gain_slopes @ spare).max() < 1e-6 < np.abs(gain_slopes).max()
    unspent = any_length.solve_long(ar1_klt(0.95, 8))[1]
    assert solved("ar1:0.95", 8).best.gain > symbwt.coding_gain(AR1(0.95), unspent, 8) + 1


def test_a_short_planted_bank_is_reported():
    padded = np.pad(pywt.Wavelet("db2").rec_lo, (4, 8))
    found = stationary_points(impulse_responses(padded, 8), taps=16)
    assert found.shorter == pytest.approx(padded, abs=1e-9)


@pytest.mark.parametrize("matching", ["none", "best"])
def test_of_the_circle_of_six_taps_the_largest_gain_is_taken(matching):
    signal = pywt.data.ecg()
    bank = symbwt.design(signal, 4, "invert", taps=6, matching=matching)
    circle = [[first, bank.angles[1]] for first in np.linspace(0, np.pi, 60)]
    errors = [plain_error(bank.matching.undo(bank.target), angles) for angles in circle]
    gains = [symbwt.coding_gain(signal, polyphase_lowpass(angles), 4) for angles in circle]
    assert errors == pytest.approx([bank.error] * 60)
    assert bank.gain >= max(gains) > 2 * min(gains)
    assert bank.proved
    assert "circle" in bank.reason
    found = stationary_points(bank.target, True, matching, taps=6, data=signal)
    assert (found.path, found.best.gain) == ("closed form", pytest.approx(bank.gain))


def test_six_taps_under_the_default_matching_leave_no_gain_unused():
    photo = pywt.data.camera()[::2, ::2].astype(float)
    bank = symbwt.design(photo, 4, "invert", taps=6, axis="rows")

    def gain(lowpass):
        wavelet = pywt.Wavelet(filter_bank=pywt.orthogonal_filter_bank(lowpass[::-1]))
        bands = pywt.WaveletPacket(photo, wavelet, "symmetric").get_level(2)
        variances = [band.data.var() for band in bands]
        return np.mean(variances) / gmean(variances)

    circle = [[first, bank.angles[1]] for first in np.linspace(0, np.pi, 90)]
    errors = [plain_error(bank.matching.undo(bank.target), angles) for angles in circle]
    gains = [gain(polyphase_lowpass(angles)) for angles in circle]
    assert errors == pytest.approx([bank.error] * 90, abs=1e-12)
    assert bank.gain == pytest.approx(gain(bank.lowpass))
    assert bank.gain >= max(gains) > 1.3 * min(gains)


def test_where_all_six_taps_tie_the_gain_alone_decides():
    with pytest.warns(symbwt.SymbwtWarning, match="no multiple of the size"):
        bank = symbwt.design(AR1(0.9), 4, "invert", taps=6)
    assert bank.gain == pytest.approx(symbwt.design(AR1(0.9), 4, taps=6).gain)


@pytest.mark.parametrize("taps", [4, 6])
def test_the_best_matching_at_size_4_is_that_of_all_384(taps, rng):
    target, columns = random_orthogonal(rng, 4), fixed_matching(4).columns
    grid = np.linspace(0, np.pi, 500)[:, None] * np.eye(taps // 2 - 1)[-1]
    matrices = impulse_responses([polyphase_lowpass(angles) for angles in grid], 4)
    least = min(
        ((Matching(columns, rows, signs).apply(matrices) - target) ** 2).sum(axis=(1, 2)).min()
        for rows, signs in product(permutations(range(1, 5)), product((1, -1), repeat=4))
    )
    found = stationary_points(target, matching="best", taps=taps)
    assert found.proved
    assert found.bound <= found.best.error <= least < found.bound + 1e-3


def test_at_size_8_the_search_agrees_with_the_enumeration(rng):
    tree = VectorTree(8, 0)
    for target in (random_orthogonal(rng, 8), random_orthogonal(rng, 8), ar1_klt(0.95, 8)):
        found = best_matching.maximise_over_matchings(target, tree)
        assert found.score == pytest.approx(best_matching._searched(target, tree).score, abs=1e-10)
        assert 0 < found.ceiling - found.score < 5e-10


def test_matchings_that_were_not_solved_keep_the_ceiling_up(monkeypatch, rng):
    target, tree = random_orthogonal(rng, 8), VectorTree(8, 0)
    highest = best_matching.maximise_over_matchings(target, tree).score
    monkeypatch.setattr(best_matching, "_SOLVED_MATCHINGS", 0)
    monkeypatch.setattr(best_matching, "_MOST_CORNERS", 1000)
    assert highest <= best_matching._leading_matchings(target, tree)[1] < highest + 0.1


def test_the_ceiling_of_the_classes_is_tight_for_a_shuffled_bank(rng):
    matrix = impulse_responses(polyphase_lowpass(np.pi * rng.random(7)), 16)
    lengths = rng.uniform(-1, 1, (16, 1))
    target = lengths * fixed_matching(16).apply(matrix)[rng.permutation(16)]
    assert 0 < best_matching._class_ceiling(target) - np.abs(lengths).sum() < 1e-11
    assert best_matching._class_ceiling(random_orthogonal(rng, 16)) < 13


def test_the_best_matching_serves_a_photograph_at_size_16():
    target = symbwt.klt(data_path("thesis/peppers_gray.tif"), 16)
    found = stationary_points(target, matching="best", taps=32)
    assert 0 < found.bound < matched_error(target, found.best) < 2.5
    assert not found.proved
    assert "under that matching, the error is proved least" in found.reason


@pytest.mark.parametrize(("taps", "moments"), [(8, 2), (8, 4), (10, 4), (16, 3)])
def test_a_design_with_moments(taps, moments):
    bank = symbwt.design(AR1(0.95), 8, "invert", taps=taps, moments=moments, matching="none")
    k = np.linspace(-1, 1, taps)
    assert [bank.highpass @ k**power for power in range(moments)] == pytest.approx(
        np.zeros(moments), abs=1e-11
    )
    assert bank.proved == (taps != 10)
    stock = [pywt.Wavelet(f"{family}{taps // 2}").rec_lo for family in ("db", "sym")]
    errors = ((impulse_responses([*stock, *np.flip(stock, 1)], 8) - bank.target) ** 2).sum((1, 2))
    assert bank.error <= errors.min() + 1e-9
    if moments == 4 and taps == 8:
        assert bank.error == pytest.approx(errors.min())
    if taps == 16:
        assert bank.bound == pytest.approx(stationary_points(bank.target, taps=16).best.error)
