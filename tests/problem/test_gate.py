"""No false "proved": problems that once had one, and the gate that stands behind every method."""

from concurrent.futures import ThreadPoolExecutor

import flint
import numpy as np
import pytest
import sympy as sp
from mpmath import mp

from symbwt import SymbwtWarning, symbolic
from symbwt.problem import solving
from symbwt.problem.constants import ball
from symbwt.problem.findings import Candidate, Findings
from symbwt.problem.local.charts import Lattice
from symbwt.symbolic import Problem, power_response, stopband_energy, tap_symbols
from tests.problem.disguises import DISGUISES, plain_case, precise_optimum, verdict

H4, H6 = map(tap_symbols, (4, 6))


def test_a_constraint_on_tiny_taps_is_not_dropped():
    h = tap_symbols(64)
    inner = sp.Eq(sum(tap**2 for tap in h[2:]), 1)
    found = Problem(h, minimise=stopband_energy(h, 0.52 * sp.pi), subject_to=[inner]).solve()
    assert (found.proved, found.best.value) == (True, pytest.approx(4.601992277e-4, abs=1e-13))
    assert np.sum(found.best.lowpass[2:] ** 2) == pytest.approx(1, abs=1e-15)


@pytest.mark.parametrize(
    ("zero", "best"), [("0.8", 0.7910891681), ("0.95", 0.8063282244), ("0.99", 0.8068697925)]
)
@pytest.mark.parametrize("form", ["power", "mirror", "modulus", "limit", "parameter"])
def test_a_constraint_that_touches_zero_is_met_to_every_digit(zero, best, form):
    w = sp.Rational(zero) * sp.pi
    constraint = {
        "power": lambda: power_response(H6, w),
        "mirror": lambda: sp.Eq(power_response(H6, sp.pi - w), 2),
        "modulus": lambda: sp.Abs(symbolic.frequency_response(H6, w), evaluate=False),
        "limit": lambda: power_response(H6, w) <= 0,
        "parameter": lambda: 3 * power_response(H6, sp.Symbol("w")),
    }[form]()
    problem = Problem(H6, maximise=H6[1], subject_to=[constraint])
    found = problem.solve({"w": w} if problem.parameters else None, digits=30)
    assert (found.proved, float(found.best.value)) == (True, pytest.approx(best, abs=1e-10))
    with mp.workdps(40):
        assert abs(mp.polyval(list(map(mp.mpf, found.best.lowpass)), mp.expjpi(zero))) < 1e-28


def test_such_a_zero_beside_three_moments():
    h = tap_symbols(10)
    zero = power_response(h, 0.95 * sp.pi)
    found = Problem(h, minimise=stopband_energy(h, 2), subject_to=[zero], moments=3).solve(
        digits=30
    )
    assert (found.method, found.proved, found.proof.checkable) == ("convex", True, True)
    with mp.workdps(40):
        assert abs(mp.polyval(list(map(mp.mpf, found.best.lowpass)), mp.expjpi("0.95"))) < 1e-28


def test_a_small_term_beside_a_huge_one_is_not_lost():
    h = tap_symbols(12)
    found = Problem(h, minimise=10**10 * power_response(h, 0.8 * sp.pi) + h[0] / 10**4).solve()
    taps = found.best.lowpass
    true = 1e10 * abs(np.polyval(taps, np.exp(0.8j * np.pi))) ** 2 + taps[0] / 1e4
    assert found.bound <= found.best.value == pytest.approx(true, abs=1e-15)
    assert found.best.value < 2.7e-5
    assert not found.proved or found.proof.gap < 1e-7


def test_degenerate_optima_tie():
    r1, r3 = (sum(a * b for a, b in zip(H6, H6[lag:], strict=False)) for lag in (1, 3))
    found = Problem(
        H6, minimise=(r1 - sp.Rational(75, 128)) ** 2 + (r3 + sp.Rational(25, 256)) ** 2
    ).solve()
    assert (found.proved, found.tied) == (True, True)
    assert Problem(H6, minimise=(H6[0] - H6[3] / 2) ** 2).solve().tied


def test_threads_keep_their_digits():
    def value(digits):
        return Problem(H4, maximise=sp.pi * H4[0] + H4[1]).solve(digits=digits).best.value

    exact = (sp.pi + 1) / sp.sqrt(8) + sp.sqrt(sp.pi**2 + 1) / 2
    asked = [200, 5] * 6
    with ThreadPoolExecutor(4) as pool:
        for digits, found in zip(asked, pool.map(value, asked), strict=True):
            assert abs(found - exact.evalf(220)) < sp.Rational(10, 10**digits)


@pytest.fixture(scope="module")
def plain():
    return (case := plain_case(0)), precise_optimum(case)


@pytest.mark.parametrize("disguise", DISGUISES)
def test_no_disguise_gives_a_false_proof(disguise, plain):
    assert verdict(*plain, disguise) in ("proved", "not proved")


@pytest.fixture
def lying(monkeypatch):
    """Solves a problem of four taps with a method that offers db2 as proved, whatever is asked."""

    def solve(value=None, above=0, standing="exact", margin=1e-9, scale=1, **problem):
        def method(instance):
            taps = [ball(sp.S(scale)) * tap for tap in Lattice(4).balls([flint.arb.pi() / 3])]
            own = taps[0] if value is None else flint.arb(value)
            bank, width = Candidate(taps, own, standing=standing), flint.arb(margin)
            bound = None if above is None else own.lower() + above
            return Findings("closed form", [bank], bound, width, width, True)

        monkeypatch.setattr(solving, "_methods", lambda _: [method])
        return Problem(H4, **{"minimise": H4[0]} | problem).solve()

    return solve


H0 = (1 + sp.sqrt(3)) / sp.sqrt(32)
TINY = sp.Rational(1, 10**60)


def test_the_gate_passes_what_is_true(lying):
    found = lying(subject_to=[H4[0] - H0, H4[0] <= H0 + TINY, H4[0] >= H0])
    assert (found.proved, found.complete) == (True, True)
    assert lying(float(H0) - 5e-10).proved
    assert lying(subject_to=[sum(H4) - 2**0.5]).proved
    assert lying(subject_to=[sp.sqrt(H4[0]) <= 1], moments=2).proved
    assert lying(subject_to=[1e9 * (2**0.5 - sum(H4))]).proved


@pytest.mark.parametrize(
    ("offset", "error", "margin", "agrees"),
    [
        # A small value may be off by the method's margin, and a large one by a share of itself.
        (-0.48, 5e-10, 1e-9, True),
        (-0.48, 5e-10, 1e-10, False),
        (-0.48, 2e-9, 1, False),
        (-1000, 5e-7, 0, True),
        (-1000, 2e-6, 1, False),
    ],
)
def test_the_gate_allows_a_method_its_rounding(offset, error, margin, agrees, lying):
    found = lying(float(H0) + offset + error, None, margin=margin, minimise=H4[0] + offset)
    assert ("not what the method found" not in found.reason) == agrees


@pytest.mark.parametrize(
    ("lie", "reason"),
    [
        ({"subject_to": [H4[0] - H0 - TINY]}, "miss the constraint"),
        ({"subject_to": [sp.I * (H4[0] - H0 - TINY)]}, "miss the constraint"),
        ({"subject_to": [H4[0] - float(H0)]}, "miss the constraint"),
        ({"subject_to": [sum(H4) - 2**0.5, H4[0] - H0 - TINY]}, "miss the constraint"),
        ({"subject_to": [sum(H4) - 2**0.5, H4[0] - float(H0) - 1e-12]}, "miss the constraint"),
        ({"subject_to": [1 / (H4[0] - H0)]}, "miss the constraint"),
        ({"subject_to": [sp.exp(sp.exp(10**4 * H4[0])) - 2]}, "miss the constraint"),
        # Floats excuse nothing of a constraint that is huge or infinite at other taps.
        ({"subject_to": [sum(H4) - 2**0.5, 1 / H4[0] - 2**0.5]}, "miss the constraint"),
        ({"subject_to": [sum(H4) - 2**0.5, 1 / (H4[0] - 0.483) - 2**0.5]}, "miss the constraint"),
        ({"subject_to": [sum(H4) - 2**0.5, sp.exp(-99 * H4[0]) - 2**0.5]}, "miss the constraint"),
        ({"subject_to": [sp.Max(sp.sqrt(H4[3]), -1) <= 1]}, "pass the limit"),
        ({"subject_to": [H4[0] <= H0 - TINY]}, "pass the limit"),
        ({"subject_to": [sp.sqrt(H4[3]) <= 1]}, "pass the limit"),
        ({"subject_to": [symbolic.stopband_peak(H4, sp.pi / 2) <= 1 - TINY]}, "pass the limit"),
        ({"standing": "unmet"}, "only roughly"),
        ({"value": float(H0) + 2e-9}, "not what the method found"),
        ({"value": float(H0) - 2e-9}, "not what the method found"),
        ({"above": 1e-20}, "better than the method's bound"),
        ({"minimise": None, "maximise": H4[0]}, "not what the method found"),
    ],
)
def test_the_gate_stops_a_method_that_is_wrong(lie, reason, lying):
    found = lying(**lie)
    assert (found.proved, found.proof.checkable) == (False, False)
    assert reason in found.reason
    assert found.best.value == pytest.approx(float(H0), abs=1e-16)


@pytest.mark.parametrize(
    "lie", [{"scale": 1 + TINY}, {"scale": 1 + TINY, "moments": 0}, {"scale": -1, "moments": 0}]
)
def test_the_gate_stops_taps_from_outside_the_family(lie, lying):
    found = lying(**lie)
    assert (found.proved, found.complete) == (False, False)
    assert "the family's own conditions" in found.reason


def test_a_complex_symbol_is_not_taken_for_real_in_silence():
    with pytest.warns(SymbwtWarning, match="z is declared complex"):
        Problem(H4, minimise=sp.Symbol("z", complex=True) * H4[0])
