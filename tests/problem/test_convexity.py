import flint
import numpy as np
import pytest
import sympy as sp
from scipy.optimize import linprog

import symbwt
from symbwt import SymbwtError, symbolic
from symbwt.optimise.exchange import Exchange, InfeasibleError, Row
from symbwt.problem import solving
from symbwt.problem.methods import lags
from symbwt.symbolic import Problem, tap_symbols
from tests.problem.random_problems import unorthogonality

H = tap_symbols(12)
GRID = np.linspace(0, np.pi, 2001)


def power(lowpass, frequencies=GRID):
    return np.abs(np.polyval(np.array(lowpass, dtype=float), np.exp(1j * frequencies))) ** 2


def on_a_grid(cost, moments=1, peak_from=np.inf, equal=()):
    """HiGHS's least of cost·(r1, r3, … r11, peak), with |H|² ≥ 0 on the grid alone."""
    lags = np.arange(1, 12, 2)

    def rows(frequencies, peak=0):
        return np.column_stack([2 * np.cos(np.outer(frequencies, lags)), peak + 0 * frequencies])

    upper = np.vstack([-rows(GRID), rows(GRID[peak_from <= GRID], -1)])
    limits = np.where(np.arange(len(upper)) < len(GRID), 1, -1)
    equations = [(np.append(2 * lags ** (2 * p), 0), p == 0) for p in range(moments)]
    equations += [(rows(np.array([frequency]))[0], level - 1) for frequency, level in equal]
    return linprog(cost, upper, limits, *zip(*equations, strict=True), bounds=(-2, 2)).fun


@pytest.mark.parametrize(
    ("taps", "least", "within"), [(20, 1.22776e-4, 5e-10), (32, 2.0903e-6, 5e-11)]
)
def test_the_least_stop_band_energy_of_long_banks(taps, least, within):
    h = tap_symbols(taps)
    found = Problem(h, minimise=symbolic.stopband_energy(h, 0.6 * sp.pi)).solve()
    assert (found.method, found.proved, found.complete) == ("convex", True, False)
    assert found.best.value == pytest.approx(least, abs=within)
    assert 0 <= found.best.value - found.bound < 1e-15 * least
    nodes, weights = np.polynomial.legendre.leggauss(60)
    for point in found.points[:: len(found.points) // 5]:
        assert unorthogonality(point.lowpass) < 1e-15
        energy = weights @ power(point.lowpass, np.pi * (0.8 + 0.2 * nodes)) * 0.2
        assert energy == pytest.approx(found.best.value, rel=1e-10)


def test_the_least_peak_with_moments():
    found = Problem(H, minimise=symbolic.stopband_peak(H, GRID[1300]), moments=2).solve()
    assert found.proved
    assert found.best.value == pytest.approx(on_a_grid(np.eye(7)[6], 2, GRID[1300]), rel=1e-3)
    assert power(found.best.lowpass)[1300:].max() == pytest.approx(found.best.value, rel=1e-9)
    assert abs(found.best.highpass @ np.arange(12)) < 1e-14


def test_the_most_variance_under_a_constraint_on_the_response():
    variance = symbolic.band_variance(H, symbwt.AR1(0.9))
    level = sp.Eq(symbolic.power_response(H, 1.3), 1.9)
    found = Problem(H, maximise=variance, subject_to=[level]).solve()
    most = 1 - on_a_grid(np.append(-2 * 0.9 ** np.arange(1, 12, 2), 0), equal=[(1.3, 1.9)])
    assert (found.method, found.proved) == ("convex", True)
    assert found.best.value <= found.bound == pytest.approx(most, abs=1e-5)
    assert power(found.best.lowpass, np.array([1.3])) == pytest.approx(1.9, abs=1e-14)
    with pytest.raises(SymbwtError, match="no orthogonal bank meets"):
        Problem(H, maximise=variance, subject_to=[symbolic.power_response(H, 1) - 2.01]).solve()


def test_an_optimum_with_more_contacts_than_a_basis_can_bracket():
    found = Problem(H, maximise=symbolic.stopband_energy(H, 0.6 * sp.pi)).solve()
    lags = np.arange(1, 12, 2)
    most = 0.4 - on_a_grid(np.append(2 * np.sin(0.6 * np.pi * lags) / lags / np.pi, 0))
    assert (found.method, found.best.value) == ("convex", pytest.approx(most, abs=1e-5))


def test_each_spectral_factor_can_be_chosen():
    problem = Problem(H, minimise=symbolic.stopband_energy(H, 2), moments=2)
    early, late, even = (problem.solve(phase=p) for p in ("minimum", "maximum", "symmetric"))
    assert np.abs(np.roots(early.best.lowpass)).max() < 1.001
    assert np.allclose(late.best.lowpass, early.best.lowpass[::-1])
    assert np.allclose(power(even.best.lowpass), power(early.best.lowpass))
    symmetry = [
        np.convolve(found.best.lowpass, found.best.lowpass).max() for found in (early, even)
    ]
    assert symmetry[0] < symmetry[1]


def test_constraints_that_every_bank_meets_do_not_cost_the_proof():
    energy, usual = symbolic.stopband_energy(H, 2), [sum(H) - 2**0.5, sum(H[::2]) - sum(H[1::2])]
    found = Problem(H, minimise=energy, subject_to=usual).solve()
    assert (found.method, found.proved) == ("convex", True)
    assert found.best.value == Problem(H, minimise=energy).solve().best.value


def test_a_form_that_is_only_nearly_linear_is_not_taken_for_one():
    nearly = symbolic.stopband_energy(H, 2) + 1e-10 * H[3] * H[4]
    assert Problem(H, minimise=nearly).solve().method == "relaxation"


def test_what_rounding_leaves_of_a_linear_form_widens_the_bound(monkeypatch):
    monkeypatch.setattr(lags, "_NEGLIGIBLE", 1e-2)
    energy = symbolic.stopband_energy(H, 2)
    monkeypatch.setattr(solving, "_methods", lambda _: [solving.by_convexity])
    found = Problem(H, minimise=energy - 1e-3 * H[1] ** 2).solve()
    plain = Problem(H, minimise=energy).solve().best.value
    assert not found.proved
    assert found.bound == pytest.approx(plain - 1e-3)
    assert found.best.value == pytest.approx(plain - 1e-3 * found.best.lowpass[1] ** 2)


def test_the_simplex_agrees_with_highs_and_bounds_any_cost(rng):
    table, cost = rng.normal(size=(30, 4)), rng.normal(size=4)
    rows = [Row(list(map(flint.arb, row)), flint.arb(1)) for row in table]
    with flint.ctx.workprec(200):
        exchange = Exchange(list(map(flint.arb, cost)), flint.arb(3))
        exchange.solve(rows, flint.arb(1e-40))
        for other, gap in ((cost, 1e-9), (cost * 1.01, 0.2)):
            least = linprog(other, -table, np.ones(30), bounds=(-3, 3)).fun
            assert least - gap < float(exchange.bound(list(map(flint.arb, other)))) < least + 1e-12


@pytest.mark.parametrize(("doubt", "is_proved"), [(0.09, True), (0.11, False)])
def test_rows_are_proved_to_contradict_only_beyond_their_doubt(doubt, is_proved):
    # These say that x ≥ 1 and that x ≤ 0.9.
    rows = [Row([flint.arb(2)], flint.arb(-2)), Row([flint.arb(-1)], flint.arb(0.9, doubt))]
    with pytest.raises(InfeasibleError) as failure:
        Exchange([flint.arb(1)], flint.arb(3)).solve(rows, flint.arb(0))
    assert failure.value.args == (is_proved,)
