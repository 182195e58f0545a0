"""A SymPy expression, as it is written, in ball arithmetic.

The methods run circuits, which share only the single functions and the peak with this. So it can be
their last check.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce
from typing import Any

import numpy as np
import sympy as sp

from symbwt.banks.regularity import sobolev_exponent
from symbwt.core.optional import flint
from symbwt.problem.constants import Ball, at, ball, rational
from symbwt.problem.measures import CodingGain, SobolevExponent, StopbandPeak

# Those that FLINT has under SymPy's name.
ANALYTIC = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.atan, sp.sinh, sp.cosh, sp.tanh)
# The Sobolev exponent is an eigenvalue that is found in doubles, so this is an estimate.
_EXPONENT_ERROR = 1e-9


def evaluator(known: Mapping[str, Ball], values: Mapping[str, sp.Expr]) -> Callable[[sp.Expr], Any]:
    """What gives a complex ball round an expression. Its symbols are known by name."""

    @cache
    def value(part: sp.Expr) -> Any:
        if part.is_Symbol and str(part) in known:
            return flint.acb(known[str(part)])
        if part.is_Add or part.is_Mul:
            return (sum if part.is_Add else math.prod)(map(value, part.args))
        if part.is_Pow and part.exp.is_Integer:
            return value(part.base) ** int(part.exp)
        if isinstance(part, CodingGain):
            return math.prod(value(x) ** value(n) for x, n in part.factors())
        if known.keys().isdisjoint(map(str, part.free_symbols)):
            number = at(part, values)
            return flint.acb(
                *map(ball, (number, sp.S.Zero) if number.is_real else number.as_real_imag())
            )
        if part.is_Pow:
            return value(part.base) ** value(part.exp)
        if isinstance(part, (*ANALYTIC, sp.conjugate)):
            return getattr(value(part.args[0]), type(part).__name__)()
        if isinstance(part, sp.Abs | sp.re | sp.im):
            inner = value(part.args[0])
            return flint.acb({sp.Abs: abs(inner), sp.re: inner.real, sp.im: inner.imag}[type(part)])
        arguments = list(map(value, part.args))
        if not all(each.imag.contains(0) for each in arguments):
            return flint.acb(flint.arb.nan())
        return flint.acb(_of_reals(part, [each.real for each in arguments]))

    return value


def _of_reals(function: sp.Expr, arguments: list[Ball]) -> Ball:
    if isinstance(function, StopbandPeak):
        return peak(arguments[1:], arguments[0].cos())
    if isinstance(function, SobolevExponent):
        moments, bands = map(int, function.args[:2])
        exponent, _ = sobolev_exponent(np.array(arguments[2:], dtype=float), moments, bands)
        return flint.arb(float(exponent), _EXPONENT_ERROR)
    return reduce({sp.Max: flint.arb.max, sp.Min: flint.arb.min}[type(function)], arguments)


def peak(taps: Sequence[Ball], top: Ball) -> Ball:
    """The largest |H(ω)|² where cos ω <= top: at an end, or at a root of the slope in cos ω."""
    centres = flint.fmpq_poly(list(map(rational, taps)))
    products = centres * flint.fmpq_poly(list(map(rational, reversed(taps))))
    response: Any = sum(
        flint.fmpq_poly(flint.fmpz_poly.chebyshev_t(lag))
        * products[len(taps) - 1 + lag]
        * (2 - (not lag))
        for lag in range(len(taps))
    )
    # The coefficients in cos ω are long, and cancel.
    with flint.ctx.extraprec(3 * len(taps)):
        roots = [root.real for root, _ in response.derivative().complex_roots() if root.imag == 0]
        places = [flint.arb(-1), top, *(x for x in roots if not (x < -1 or x > top))]
        highest = reduce(flint.arb.max, map(flint.arb_poly(response), places))
    drift = sum(tap.rad() for tap in taps)
    return highest + flint.arb(0, drift * (2 * sum(map(abs, taps)) + drift))
