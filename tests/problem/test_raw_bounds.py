"""The methods' own bounds, before a solution cuts them off at its best value."""

import flint
import pytest
import sympy as sp

from symbwt import symbolic
from symbwt.problem import solving
from symbwt.problem.findings import Candidate, Findings
from symbwt.problem.methods import convex as by_convexity
from symbwt.problem.methods import lags
from symbwt.problem.methods import subdivision as by_subdivision
from symbwt.problem.reduction import Phases
from tests.certify.exact_series import mp

H = symbolic.tap_symbols(6)
ENERGY = symbolic.stopband_energy(H, 3 * sp.pi / 5)
# As subdivision proves it, in test_solving.py.
LEAST = 0.0167473093


@pytest.fixture
def convex(monkeypatch):
    """The findings of convex programming, for an objective."""
    seen = []
    monkeypatch.setattr(
        solving,
        "_strongest",
        lambda each, _: seen.append(by_convexity.by_convexity(each)) or seen[-1],
    )
    return lambda goal, *limits: (
        symbolic.Problem(H, minimise=goal, subject_to=limits).solve() and seen[-1]
    )


@pytest.mark.parametrize("offset", [-5, 5])
def test_the_convex_bound_meets_the_least_value(offset, convex):
    found = convex(ENERGY + offset)
    assert float(found.bound) == pytest.approx(LEAST + offset, abs=1e-10)
    assert found.bound <= found.banks[0].value
    assert float(found.margin) == pytest.approx(1e-9 * abs(LEAST + offset))


def test_what_is_not_linear_lowers_the_bound_and_widens_the_margin(convex, monkeypatch):
    monkeypatch.setattr(lags, "_NEGLIGIBLE", 1e-2)
    found = convex(ENERGY - H[1] ** 2 / 10**4)
    assert float(found.bound) == pytest.approx(LEAST - 1e-4, abs=1e-10)
    assert float(found.margin) == pytest.approx(2e-4)


def test_what_is_not_linear_in_a_limit_loosens_it_and_leaves_the_bank_in_doubt(convex, monkeypatch):
    monkeypatch.setattr(lags, "_NEGLIGIBLE", 1e-2)
    exact, rough = sp.Rational(1, 10) <= ENERGY, ENERGY + H[1] ** 2 / 10**4 >= sp.Rational(1, 5)
    assert convex(ENERGY, exact).banks[0].standing == "exact"
    found = convex(ENERGY, exact, rough)
    assert float(found.bound) == pytest.approx(0.2 - 1e-4, abs=1e-12)
    assert found.banks[0].standing == "rough"


def test_a_limit_binds_the_least_peak(convex):
    # The energy is the mean of |H|² over the band, times 2/5, so the peak is at least 5/2 of it.
    found = convex(symbolic.stopband_peak(H, 3 * sp.pi / 5), sp.Rational(1, 5) <= ENERGY)
    assert found.proved
    assert 0.5 <= found.bound < 1


@pytest.mark.parametrize(
    ("least", "gap", "margin", "proved"),
    [
        (2, 1e-9, 2e-9, True),
        (2, 3e-9, 2e-9, False),
        (2, None, 1, False),
        # Whatever the margin, the gap must be small beside the value, or tiny.
        (0, 0.9e-7, 9, True),
        (0, 1.1e-7, 9, False),
        (-100, 0.9e-4, 9, True),
        (-100, 1.1e-4, 9, False),
    ],
)
def test_a_value_is_proved_only_within_the_margin_of_a_bound(least, gap, margin, proved):
    banks, margin = [Candidate([], flint.arb(value)) for value in (9, least)], flint.arb(margin)
    assert Findings("search", banks, gap and flint.arb(least - gap), margin, 0).proved == proved


@pytest.mark.parametrize("scale", [3, -3])
def test_a_series_answers_for_radii_rounding_and_stray_waves(scale):
    zero, phases = flint.arb(0), Phases.spanning([(1, 0)], 2)
    with flint.ctx.workprec(200):
        waves = {
            (1, 0): (flint.arb(1), zero),
            (2, 0): (zero, flint.arb(1, 0.125)),
            (0, 1): (zero, flint.arb(-0.25)),
        }
        series = by_subdivision._series(waves, phases, flint.arb(scale))
    assert series.frequencies.tolist() == [[0], [1], [2]]
    assert series.errors[0] >= 0.25 / 3
    assert series.errors[1] >= abs(series.coefficients[1] - mp.one / scale) > 0
    assert series.errors[2] >= 0.125 / 3


@pytest.mark.parametrize(
    ("goal", "least"),
    [
        ({"minimise": H[0] * H[1]}, -1),
        ({"minimise": (H[0] - H[1] / 3) ** 2 + sp.Rational(1, 10)}, mp.mpf(1) / 10),
        ({"maximise": H[0] + H[1] ** 2}, -2),
    ],
)
def test_the_floor_is_the_least_over_all_taps_of_size_at_most_1(goal, least, monkeypatch):
    floors, floor = [], by_subdivision._floor
    monkeypatch.setattr(
        by_subdivision, "_floor", lambda each: floors.append(floor(each)) or floors[0]
    )
    symbolic.Problem(H, **goal).solve()
    assert 0 <= least - float(floors[0]) < 1e-14
