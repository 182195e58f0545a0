"""Expressions in ball arithmetic, beside SymPy's own numbers and SciPy's responses."""

import flint
import numpy as np
import pytest
import pywt
import sympy as sp
from scipy.signal import freqz

from symbwt import symbolic
from symbwt.problem.constants import ball
from symbwt.problem.intervals import evaluator, peak

X, Y, P = sp.symbols("x y p", real=True)
POINT = {X: sp.Rational(3, 4), Y: sp.Rational(-5, 8), P: sp.Rational(1, 10)}


def value(expression):
    return evaluator({"x": flint.arb(0.75), "y": flint.arb(-0.625)}, {"p": sp.Float(0.1)})(
        expression
    )


@pytest.mark.parametrize(
    "expression",
    [
        P * X**3 - sp.pi / Y + sp.exp(sp.I * P) * X,
        X**Y + 2**Y + sp.sqrt(X) + Y**-2,
        sp.log(X) + sp.atan(Y) * sp.tanh(X),
        sp.Abs(Y) + sp.Abs(X + sp.I * Y, evaluate=False),
        sp.re(X + sp.I * Y, evaluate=False) + 2 * sp.im(X + sp.I * Y, evaluate=False),
        sp.conjugate(X + sp.I * Y, evaluate=False),
        sp.Max(X, Y, P) + 2 * sp.Min(X, Y, P),
    ],
)
def test_a_ball_holds_the_value_and_is_small(expression):
    with flint.ctx.workdps(40):
        found = value(expression)
    with flint.ctx.workdps(80):
        assert found.contains(flint.acb(*map(ball, expression.subs(POINT).as_real_imag())))
    assert found.rad() < 1e-37


def test_numbers_that_are_not_real_have_no_order():
    assert not value(sp.Max(sp.sqrt(Y), X)).is_finite()


def test_a_sobolev_exponent():
    # That of db2 is exactly 1.
    h, db2 = symbolic.tap_symbols(4), pywt.Wavelet("db2").rec_lo
    known = {str(symbol): flint.arb(tap) for symbol, tap in zip(h, db2, strict=True)}
    found = evaluator(known, {})(symbolic.sobolev_exponent(h, 2)).real
    assert found.contains(1)
    assert 1e-12 < found.rad() < 1e-8


@pytest.mark.parametrize("edge", [0, 0.4, 1.3, 2.2, 3.0])
@pytest.mark.parametrize("count", [2, 11, 40])
def test_a_peak_is_that_on_a_fine_grid(edge, count, rng):
    taps = rng.normal(size=count)
    highest = np.abs(freqz(taps, worN=np.linspace(edge, np.pi, 20_001))[1]).max() ** 2
    found = peak(list(map(flint.arb, taps)), flint.arb(edge).cos())
    assert float(found) == pytest.approx(highest, rel=1e-5)
    assert found.rad() < 1e-9


@pytest.mark.parametrize("taps", [[1, -2, 1], [1, 0], [1, 4, -1], [-1, 4, 1], [1, 0, 3, 0, 1]])
def test_a_peak_holds_for_all_taps_in_the_balls(taps):
    found = peak([flint.arb(tap, 0.25) for tap in taps], flint.arb(1))
    for filter_ in (
        np.array(taps) + 0.25 * sign * (-1) ** np.arange(len(taps)) for sign in (1, -1)
    ):
        assert found.contains(np.abs(freqz(filter_, worN=np.linspace(0, np.pi, 99))[1]).max() ** 2)
    assert found.rad() < 18
