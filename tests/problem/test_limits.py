"""Inequalities, long filters, and objectives that are no polynomial."""

import numpy as np
import pytest
import pywt
import sympy as sp
from scipy.optimize import minimize

import symbwt
from symbwt import SymbwtError, symbolic
from symbwt.core import progress
from symbwt.optimise import semidefinite
from symbwt.problem.certifying import bounding
from symbwt.symbolic import Problem, stopband_energy, stopband_peak, tap_symbols
from tests.problem.random_problems import Case, plain_taps

H6, H8 = map(tap_symbols, (6, 8))


def asymmetry(h):
    return sum((h[k] - h[-1 - k]) ** 2 for k in range(len(h) // 2))


def peak(taps, edge):
    return np.abs(np.polyval(taps, np.exp(1j * np.linspace(edge, np.pi, 100_001)))).max() ** 2


@pytest.mark.parametrize(
    ("taps", "least", "is_active"), [(8, 0.1068802313, True), (10, 0.0002520143, False)]
)
def test_the_most_symmetric_filter_under_a_limit(taps, least, is_active):
    h = tap_symbols(taps)
    limit = stopband_energy(h, 0.6 * sp.pi) <= 0.03
    found = Problem(h, minimise=asymmetry(h), subject_to=[h[0] > -1, limit], moments=2).solve()
    assert (found.method, found.proved, found.tied) == ("relaxation", True, True)
    assert found.best.value == pytest.approx(least, abs=1e-10)
    assert found.active == (limit,) * is_active
    assert f"these are active: {2 if is_active else 'none'}" in found.reason


@pytest.mark.parametrize("seed", range(4))
def test_ten_taps_are_proved_and_no_search_does_better(seed):
    case = Case.long(seed, 10)
    found, searched = case.problem().solve(), case.searched(2)
    assert found.proved
    assert found.bound <= found.best.value <= searched + 1e-10
    assert all(limit(found.best.lowpass) > -1e-15 for limit in case.limits)


@pytest.mark.parametrize(("taps", "method"), [(12, "convex"), (6, "relaxation")])
def test_a_peak_is_held_on_the_whole_band(taps, method):
    h, edge, level = tap_symbols(taps), 0.7 * np.pi, {12: 0.0005, 6: 0.04}[taps]
    objective = stopband_energy(h, edge) if method == "convex" else asymmetry(h)
    found = Problem(h, minimise=objective, subject_to=[stopband_peak(h, edge) <= level]).solve()
    assert (found.method, found.proved, found.proof.checkable, len(found.active)) == (
        method,
        True,
        True,
        1,
    )
    assert peak(found.best.lowpass, edge) == pytest.approx(level, rel=1e-8)


def test_a_small_region_that_meets_the_limits_is_not_lost_to_a_penalty():
    limits = [H8[0] >= 0.1, stopband_peak(H8, 2.4) <= 0.01]
    proved = Problem(H8, minimise=H8[1] * H8[2], subject_to=limits).solve()
    searched = Problem(H8, minimise=sp.exp(H8[1] * H8[2]), subject_to=limits).solve()
    assert proved.proved
    assert np.log(searched.best.value) == pytest.approx(proved.best.value, abs=1e-10)


def test_the_least_peak_of_three_bands():
    family = symbolic.Orthogonal(6, bands=3)
    found = Problem(family, minimise=stopband_peak(family.lowpass, 1.8)).solve()
    assert (found.proved, found.proof.checkable) == (True, True)
    assert peak(found.best.lowpass, 1.8) == pytest.approx(found.best.value, rel=1e-8)


def test_a_limit_on_a_modulus_is_a_polynomial_one():
    response = abs(symbolic.frequency_response(H6, 2))
    found = Problem(H6, maximise=H6[0], subject_to=[abs(H6[1]) <= 0.99, response <= 0.2]).solve()
    assert (found.proved, found.active[-1]) == (True, response <= 0.2)
    assert abs(np.polyval(found.best.lowpass, np.exp(2j))) == pytest.approx(0.2)


def test_limits_choose_among_finitely_many_solutions():
    found = Problem(H8, subject_to=[H8[0] <= 0], moments=4).solve()
    assert (found.method, found.complete, len(found.points)) == ("elimination", True, 2)


def test_a_gap_that_stays_comes_with_its_bound(monkeypatch):
    monkeypatch.setattr(bounding, "MOST_MOMENTS", 100)
    case = Case.long(0, 12)
    found = case.problem().solve()
    assert (found.method, found.proved, found.proof.checkable) == ("relaxation", False, True)
    assert found.bound < found.best.value - 1e-4
    assert found.best.value <= case.searched(2) + 1e-10
    assert "a gap of" in found.reason


def test_a_relaxation_shows_progress_and_can_be_interrupted(monkeypatch):
    def interrupt(matrix):
        assert "sums of squares" in progress.running[-1].description
        raise KeyboardInterrupt

    monkeypatch.setattr(semidefinite, "_cholesky", interrupt)
    with pytest.raises(KeyboardInterrupt):
        Case.long(0, 10).problem().solve()
    assert not progress.running


@pytest.mark.parametrize(
    ("limits", "verdict"),
    [
        ([H8[1] >= 0.8, H8[2] >= 0.7], "it is proved that no"),
        ([stopband_energy(H8, 0.6 * sp.pi) <= 0.009], "it is proved that no"),
        ([sp.exp(H8[0]) >= 3], "not proved that none does"),
    ],
)
def test_limits_that_nothing_meets(limits, verdict):
    with pytest.raises(SymbwtError, match=verdict):
        Problem(H8, minimise=H8[0], subject_to=limits).solve()


def nelder_mead(function):
    angles = np.random.default_rng(0).uniform(0, np.pi, (4000, 2))
    starts = angles[np.argsort([function(h) for h in plain_taps(angles)])[:3]]
    options = {"xatol": 1e-11, "fatol": 1e-13}
    return min(
        minimize(lambda x: function(plain_taps(x)), x, method="Nelder-Mead", options=options).fun
        for x in starts
    )


@pytest.mark.parametrize(
    "objective",
    [
        lambda h, m: m.log(2 + h[0] * h[3]) - h[1] / (3 + h[2]) + m.sqrt(1 + h[4] ** 2 - h[5]),
        lambda h, m: abs(h[0] - 0.2) + abs(h[1] - h[4]) / 2 + h[3] ** 2,
        lambda h, m: (sp.Max if m is sp else max)(*h) - (sp.Min if m is sp else min)(h[0], h[5]),
    ],
    ids=["smooth", "abs", "max"],
)
def test_what_is_no_polynomial_is_searched(objective):
    found = Problem(H6, minimise=objective(H6, sp)).solve()
    assert (found.method, found.proved, found.bound) == ("search", False, None)
    assert "no polynomial" in found.reason
    assert found.best.value == pytest.approx(nelder_mead(lambda h: objective(h, np)), abs=1e-8)


def test_the_coding_gain_under_a_model():
    model = symbwt.AR1(0.95)
    found = Problem(H8, maximise=10 * sp.log(symbolic.coding_gain(H8, model), 10)).solve()
    # As `design` proves it.
    assert found.best.value == pytest.approx(9.4879, abs=1e-4)
    assert 10 ** (found.best.value / 10) == pytest.approx(symbwt.coding_gain(model, found, 8))
    family = symbolic.Biorthogonal(9, 7, symmetric=True)
    found = Problem(
        family, maximise=symbolic.coding_gain(family, model, 8, "dyadic"), moments=4
    ).solve()
    assert found.best.value == pytest.approx(symbwt.lifting_scheme("9/7").coding_gain(model, 3))


def test_the_smoothest_eight_taps():
    found = Problem(H8, maximise=symbolic.sobolev_exponent(H8, 2), moments=2).solve()
    # Ojanen (2001) gives 1.82, beside db4's 1.78.
    assert found.best.value == pytest.approx(1.82, abs=0.005)
    db4 = Problem(H8, maximise=symbolic.sobolev_exponent(H8, 4), moments=4).solve()
    assert db4.best.value == pytest.approx(1.7756, abs=1e-4)
    assert np.allclose(db4.best.lowpass, pywt.Wavelet("db4").rec_lo)
