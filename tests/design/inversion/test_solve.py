from collections import Counter

import numpy as np
import pytest
import pywt
from mpmath import mp
from scipy.fft import dct
from scipy.linalg import expm

import symbwt
from symbwt import SymbwtError, SymbwtWarning, stationary_points
from symbwt.banks.conventions import fixed_matching
from symbwt.generated import bwt4, bwt8
from tests.public_data import data_path
from tests.reference import (
    SampledError,
    angle_gaps,
    ar1_klt,
    impulse_responses,
    plain_error,
    polyphase_lowpass,
    precise_score,
    random_orthogonal,
)


def assert_has_every_point(found, unmatched_target):
    error = SampledError(unmatched_target)
    angles = np.array([point.angles for point in found.points])
    assert angle_gaps(error.newton_search(9), angles).min(axis=1).max() < 1e-7
    values, gradients, hessians = error(angles)
    assert np.abs(gradients).max() < 1e-9
    assert [point.error for point in found.points] == pytest.approx(values)
    assert [p.index for p in found.points] == (np.linalg.eigvalsh(hessians) < 0).sum(1).tolist()
    assert sum((-1) ** point.index for point in found.points) == 0
    assert np.all(np.diff([point.error for point in found.points]) >= 0)
    assert np.all((angles >= 0) & (angles < np.pi))


def test_the_dct_of_size_4_is_reached_exactly():
    found = stationary_points(dct(np.eye(4), norm="ortho", axis=0), matching="fixed")
    assert found.complete
    assert found.best.alpha == pytest.approx(3 * np.pi / 8, abs=1e-14)
    assert found.best.error < 1e-28
    assert [point.index for point in found.points] == [0, 1]


def test_the_matrix_of_any_alpha_gives_it_back():
    alphas = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    matrices = np.array(
        [impulse_responses(polyphase_lowpass([(np.pi - a) / 2]), 4) for a in alphas]
    )
    assert [stationary_points(m).best.alpha for m in matrices] == pytest.approx(alphas, abs=1e-12)
    at_once = bwt4.nearest_alpha(fixed_matching(4).apply(matrices))
    assert np.exp(1j * at_once) == pytest.approx(np.exp(1j * alphas))


@pytest.mark.parametrize("seed", range(20))
def test_a_random_target_is_solved_and_proved(seed):
    target = random_orthogonal(np.random.default_rng(seed), 8)
    found, unproved = stationary_points(target), stationary_points(target, certify=False)
    assert_has_every_point(found, target)
    assert (found.complete, found.proved, found.path) == (True, True, "elimination")
    assert all(0 < point.radius < 1e-6 for point in found.points)
    assert (unproved.complete, unproved.proved, unproved.bound) == (False, False, None)
    assert 0 < found.margin < 1e-10
    assert found.tied == ()
    assert [p.error for p in unproved.points] == pytest.approx([p.error for p in found.points])


@pytest.mark.parametrize(
    "name", ["kodak/kodim01.png", "kodak/kodim20.png", "thesis/walkbridge.tif"]
)
def test_a_nearly_symmetric_klt_is_solved_and_proved(name):
    target = symbwt.klt(data_path(name), 8)
    found = stationary_points(target, matching="fixed")
    assert found.complete
    assert_has_every_point(found, fixed_matching(8).undo(target))


@pytest.mark.parametrize("asymmetry", [1e-1, 3e-2, 1e-2])
def test_the_elimination_alone_resolves_a_nearly_symmetric_target(rng, asymmetry):
    skew = asymmetry * rng.standard_normal((8, 8))
    target = fixed_matching(8).undo(ar1_klt(0.9, 8) @ expm(skew - skew.T))
    found = stationary_points(target, certify=False)
    assert (found.path, found.degenerate) == ("elimination", ())
    assert len(found.points) > 14
    assert_has_every_point(found, target)


@pytest.mark.parametrize("certify", [True, False])
def test_ar1_has_the_known_points(certify):
    found = stationary_points("ar1:0.95", certify)
    assert Counter(point.index for point in found.points) == {0: 4, 1: 4, 2: 3, 3: 3}
    assert [point.error for point in found.minima[:2]] == pytest.approx(
        [0.686881, 1.157253], abs=1e-6
    )
    assert found.best.angles == pytest.approx([3.0113, 1.8422, 2.5161], abs=1e-4)
    assert found.best.gain == pytest.approx(8.456, abs=1e-3)
    assert (found.complete, found.proved) == (False, certify)


def test_ar1_also_has_two_whole_curves():
    found = stationary_points("ar1:0.95")
    assert len(found.degenerate) == 2
    assert "curves" in found.reason
    error = SampledError(fixed_matching(8).undo(ar1_klt(0.95, 8)))
    for point in found.degenerate:
        walker = point.angles
        for _ in range(20):
            flat = np.linalg.svd(error(walker)[2])[2][-1]
            walker = walker + 0.01 * flat * np.sign(flat @ (walker - point.angles + 1e-9))
            for _ in range(4):
                _, gradient, hessian = error(walker)
                walker = walker - np.linalg.pinv(hessian, 1e-2) @ gradient
        value, gradient, _ = error(walker)
        assert np.linalg.norm(walker - point.angles) > 0.1
        assert np.abs(gradient).max() < 1e-10
        assert value == pytest.approx(point.error, abs=1e-12)


@pytest.mark.parametrize("rho", [0.01, 0.5, 0.99])
def test_ar1_across_its_range(rho):
    found = stationary_points(symbwt.AR1(rho))
    assert found.proved
    assert_has_every_point(found, fixed_matching(8).undo(ar1_klt(rho, 8)))


@pytest.mark.parametrize("rho", [-0.99, -0.5, -0.01])
def test_every_bank_ties_for_a_negative_rho_under_the_fixed_matching(rho, rng):
    found = stationary_points(symbwt.AR1(rho))
    assert "same error" in found.reason
    target = fixed_matching(8).undo(ar1_klt(rho, 8))
    assert plain_error(target, rng.random(3)) == pytest.approx(found.best.error)


def test_points_of_four_taps_are_marked_as_one_filter():
    points = stationary_points("ar1:0.95", certify=False).points
    repeats = [point for point in points if point.same_filter_as is not None]
    assert len(repeats) == 4
    for point in repeats:
        assert point.lowpass == pytest.approx(points[point.same_filter_as].lowpass, abs=1e-12)
        assert point.lowpass[[0, 1, 6, 7]] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("bank", ["db4", "sym4", 0, 1, 2, 3, 4, 5])
def test_the_matrix_of_a_bank_gives_its_filter_back(bank):
    if isinstance(bank, str):
        taps = pywt.Wavelet(bank).rec_lo
    else:
        taps = polyphase_lowpass(np.pi * np.random.default_rng(bank).random(3))
    found = stationary_points(impulse_responses(taps, 8))
    assert found.best.lowpass == pytest.approx(taps, abs=1e-10)
    assert found.proved


@pytest.mark.parametrize(
    ("name", "padding"),
    [("haar", (0, 0)), ("haar", (0, 6)), ("haar", (2, 4)), ("db2", (0, 0)), ("db2", (2, 2))],
)
def test_degenerate_targets_still_give_the_global_minimum(rng, name, padding):
    target = impulse_responses(np.pad(pywt.Wavelet(name).rec_lo, padding), 8)
    found = stationary_points(target)
    assert not found.complete
    assert found.reason
    sampled = SampledError(target)(np.pi * rng.random((20_000, 3)))[0].min()
    assert found.best.error <= (1e-18 if any(padding) else sampled + 1e-12)
    assert (found.best.index, found.best.kind) == (0, "minimum")
    assert found.bound <= min(found.best.error, sampled)
    # No error is negative, so a match is proved even where the point cannot be isolated.
    assert found.proved or not any(padding)


@pytest.mark.parametrize("size", [4, 8, 16])
def test_a_zero_target_is_solved_with_a_warning(size):
    with pytest.warns(SymbwtWarning, match="not orthogonal"):
        found = stationary_points(np.zeros((size, size)))
    assert not found.complete
    assert found.best.error == pytest.approx(size)


@pytest.mark.parametrize("scale", [1e-100, 3, 1e100])
def test_scaling_a_target_moves_no_point(rng, scale):
    target = random_orthogonal(rng, 8)
    with pytest.warns(SymbwtWarning, match="not orthogonal"):
        scaled = stationary_points(scale * target)
    found = stationary_points(target)
    assert scaled.complete
    assert len(scaled.points) == len(found.points)
    assert scaled.best.angles == pytest.approx(found.best.angles)


def test_subdivision_finds_what_the_elimination_drops(rng, monkeypatch):
    target, eliminate = random_orthogonal(rng, 8), bwt8.eliminate
    monkeypatch.setattr(
        bwt8, "eliminate", lambda forms: (eliminate(forms)[0][5:], np.zeros(0), True)
    )
    found = stationary_points(target)
    assert (found.complete, found.path) == (True, "subdivision")
    assert_has_every_point(found, target)


@pytest.mark.parametrize("size", [4, 8])
@pytest.mark.parametrize("matching", ["best", "sequency"])
def test_a_moving_matching_is_searched_and_says_so(size, matching):
    found = stationary_points("ar1:0.95", matching=matching, size=size)
    assert found.best.error <= 0.0611
    assert not found.complete
    assert found.proved == (size == 4 and matching == "best")
    matched = found.best.matching.apply(impulse_responses(found.best.lowpass, size))
    assert np.sum((matched - ar1_klt(0.95, size)) ** 2) == pytest.approx(found.best.error)


@pytest.mark.parametrize(("size", "taps"), [(16, 16), (32, 8), (8, 6), (4, 2)])
def test_other_sizes_find_a_planted_bank(rng, size, taps):
    lowpass = polyphase_lowpass(np.pi * rng.random(taps // 2 - 1))
    found = stationary_points(impulse_responses(lowpass, size), taps=taps)
    assert found.best.lowpass == pytest.approx(lowpass, abs=1e-8)
    assert found.complete == (taps == 2)
    assert found.proved


def test_every_bank_has_the_same_matrix_of_size_2():
    assert stationary_points("dct", size=2, taps=4).best.error < 1e-28


def test_digits_reach_the_exact_angle_of_the_dct():
    precise = stationary_points("dct", size=4, digits=60).best.precise
    with mp.workdps(80):
        assert abs(mp.pi - 2 * precise.angles[0] - 3 * mp.pi / 8) < 1e-60


def test_digits_make_the_plain_error_stationary():
    precise = stationary_points("ar1:0.5", certify=False, digits=30).points[1].precise
    with mp.workdps(60):
        lags = mp.matrix([[mp.mpf(0.5) ** abs(i - j) for j in range(8)] for i in range(8)])
        rows = np.array(mp.eigh(lags)[1].T.tolist())[::-1]
        target = fixed_matching(8).undo(rows * np.sign(rows[:, :1]))

        def error(*angles):
            return np.sum(target**2) + 8 - 2 * precise_score(target, angles)

        assert abs(error(*precise.angles) - precise.error) < 1e-30
        for orders in np.eye(3, dtype=int).tolist():
            assert abs(mp.diff(error, precise.angles, orders)) < 1e-29


@pytest.mark.parametrize(
    ("target", "options", "cause"),
    [
        (np.eye(3), {}, r"shape \(3, 3\)"),
        (np.eye(8)[:4], {}, r"shape \(4, 8\)"),
        (np.eye(128), {}, r"shape \(128, 128\)"),
        ("dct", {"size": 16, "taps": 34}, "at most 32"),
        (np.full((8, 8), np.nan), {}, "NaN"),
        (1j * np.eye(4), {}, "real numbers"),
        (1e200 * np.eye(4), {}, "too large"),
        (np.eye(4), {"size": 8}, "has size 4"),
        ("dct", {"size": 6}, "power of two"),
        ("dct", {"taps": 7}, "even number"),
        ("dct", {"digits": 0}, "digits must be"),
        ("dct", {"size": 16, "digits": 20}, "sizes 4 and 8"),
    ],
)
def test_bad_requests_are_refused(target, options, cause):
    with pytest.raises(SymbwtError, match=cause):
        stationary_points(target, **options)
