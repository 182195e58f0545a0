"""Problems with no freedom left, beside solutions that are known in closed form."""

import flint
import numpy as np
import pytest
import pywt
import sympy as sp

from symbwt import SymbwtError, symbolic
from symbwt.core.precision import working_digits
from symbwt.problem.constants import ball
from symbwt.problem.expansion import TooLargeError
from symbwt.problem.instance import Instance
from symbwt.problem.methods.elimination import by_elimination
from symbwt.problem.statement import Statement

H = symbolic.tap_symbols(4)
ROOT = sp.sqrt(3)
DB2 = [tap / sp.sqrt(32) for tap in (1 + ROOT, 3 + ROOT, 3 - ROOT, 1 - ROOT)]


def found(*subject_to, taps=H, minimise=None, moments=1):
    instance = Instance(Statement(taps, minimise, None, subject_to, moments), {}, 17)
    with working_digits(instance.precision):
        return by_elimination(instance)


def assert_banks(findings, expected):
    """The balls hold these filters, and the exact taps are theirs."""
    banks = sorted(findings.banks, key=lambda bank: [round(float(tap), 9) for tap in bank.taps])
    expected = sorted(expected, key=lambda taps: [round(float(tap), 9) for tap in taps])
    with flint.ctx.workdps(300):
        for bank, taps in zip(banks, expected, strict=True):
            for each in (taps, bank.exact()):
                assert all(map(flint.arb.overlaps, bank.taps, map(ball, each)))
            assert all(tap.rad() < 1e-40 for tap in bank.taps)


def with_first_tap(first):
    """Four taps with a moment have (h0 - m)² + (h1 - m)² = 1/4, where m = 1/√8."""
    m = 1 / sp.sqrt(8)
    rise = sp.sqrt(sp.Rational(1, 4) - (first - m) ** 2)
    return [[first, m + s * rise, 2 * m - first, m - s * rise] for s in (1, -1)]


def test_daubechies_filters_and_the_lesser_value():
    findings = found(minimise=H[0], moments=2)
    assert_banks(findings, [DB2, DB2[::-1]])
    assert float(findings.bound) == pytest.approx(float(DB2[3]))
    assert all(findings.bound <= bank.value for bank in findings.banks)
    assert findings.proved


@pytest.mark.parametrize("first", [sp.S.Half, ROOT / 20, -ROOT / 20, sp.cbrt(2) / 4])
def test_the_real_solutions_of_a_surd_and_not_of_its_conjugates(first):
    assert_banks(found(H[0] - first), with_first_tap(first))


def test_roots_that_need_no_square_roots():
    first = sp.CRootOf(sp.Symbol("x") ** 3 * 8 - 6 * sp.Symbol("x") + 1, 1) / sp.sqrt(2)
    cubic = 8 * (c := sp.sqrt(2) * H[0]) ** 3 - 6 * c + 1
    findings = found(cubic, H[0] <= 0.2, H[0] >= 0)
    assert_banks(findings, with_first_tap(first))


def test_three_bands():
    # Steffen, Heller, Gopinath and Burrus (1993).
    root = sp.sqrt(57)
    taps = [
        (n + s * root) / 18 / ROOT for s, row in ((1, (3, 9, 15)), (-1, (15, 9, 3))) for n in row
    ]
    assert_banks(found(taps=symbolic.Orthogonal(6, bands=3), moments=2), [taps, taps[::-1]])


def test_limits_choose_among_the_solutions():
    def standings(*limits):
        return [bank.standing for bank in found(*limits, moments=2).banks]

    assert_banks(found(H[0] >= 0, H[1] <= 1, moments=2), [DB2])
    assert standings(H[0] >= 0) == standings(sp.sqrt(H[0]) <= 1) == ["exact"]
    # No ball can show that a limit holds which the bank only touches.
    assert standings(H[0] >= DB2[0], H[1] <= 1) == ["dependent"]
    # Every bank has |H|² = 1 at π/2, and db2's falls from there on.
    assert standings(symbolic.stopband_peak(H, sp.pi / 2) <= 1.01) == ["exact"] * 2
    with pytest.raises(SymbwtError, match="it is proved that no"):
        standings(symbolic.stopband_peak(H, sp.pi / 2) <= 0.99)


def test_a_constraint_beside_the_most_moments_still_counts():
    assert_banks(found(H[0] - DB2[0], moments=2), [DB2])


def test_no_solution_is_proved_only_of_exact_numbers():
    with pytest.raises(SymbwtError, match="it is proved that no"):
        found(H[0] - sp.Rational(9, 10))
    with pytest.raises(TooLargeError, match="floats"):
        found(H[0] - 0.9)
    with pytest.raises(SymbwtError, match="it is proved that no"):
        found(H[0] - 0.5, H[1] >= 1)


def test_an_objective_must_be_defined_at_every_solution():
    with pytest.raises(SymbwtError, match="undefined"):
        found(minimise=sp.log(H[0]), moments=2)


def test_taps_that_fall_short_of_the_digits_are_declined():
    # The two zero taps are exact, and db2's are not.
    h = symbolic.tap_symbols(6)
    instance = Instance(Statement(h, None, None, h[:2], 2), {}, 100)
    with working_digits(40), pytest.raises(TooLargeError, match="too close"):
        by_elimination(instance)


def test_long_filters_are_listed_without_exact_taps():
    findings = found(taps=symbolic.tap_symbols(12), moments=6)
    filters = np.array([bank.taps for bank in findings.banks], dtype=float)
    assert np.abs(filters - pywt.Wavelet("db6").rec_lo).max(axis=1).min() < 1e-14
    assert [bank.exact for bank in findings.banks] == [None] * 8


@pytest.mark.parametrize(
    ("constraints", "more", "cause"),
    [
        ([], {"minimise": H[0]}, "^$"),
        ([], {"minimise": H[0], "moments": 0}, "^$"),
        ([H[0] - sp.pi / 10], {}, "rational numbers and their roots"),
        ([H[0] - sp.pi * ROOT / 10], {}, "rational numbers and their roots"),
        ([], {"taps": symbolic.tap_symbols(34), "moments": 17}, "up to 32 taps"),
    ],
)
def test_what_is_out_of_reach_is_declined(constraints, more, cause):
    with pytest.raises(TooLargeError, match=cause):
        found(*constraints, **more)
