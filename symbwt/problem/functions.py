"""Functions that are no polynomials, with the slopes that SymPy derives: in balls and in doubles.

`Abs`, `Max` and `Min` have corners, at which a descent stalls. In doubles they can be rounded off,
by putting sqrt(x² + softness²) for |x|, and a search lets the softness fall as it closes in.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from symbwt.banks.regularity import sobolev_exponent
from symbwt.core.arrays import FloatArray
from symbwt.core.optional import flint
from symbwt.problem.constants import Ball
from symbwt.problem.intervals import evaluator
from symbwt.problem.measures import SobolevExponent

_SOFTNESS = sp.Symbol("softness", positive=True)


def argument(place: int) -> sp.Symbol:
    """A function of a circuit is an expression in these."""
    return sp.Symbol(f"x{place}", real=True)


def has_corner(function: sp.Expr) -> bool:
    return isinstance(function, sp.Abs | sp.Max | sp.Min)


@cache
def _with_slopes(function: sp.Expr, count: int) -> list[sp.Expr]:
    if has_corner(function):
        a, b = function.args[0], function.args[-1] if count > 1 else -function.args[0]
        sign = -1 if isinstance(function, sp.Min) else 1
        function = (a + b + sign * sp.sqrt((a - b) ** 2 + _SOFTNESS**2)) / 2
    return [function, *(function.diff(argument(k)) for k in range(count))]


def ball_value(expression: sp.Expr, arguments: Sequence[Ball]) -> Ball:
    """It is NaN where the function is not real."""
    known = {str(argument(k)): each for k, each in enumerate(arguments)}
    value = evaluator(known | {str(_SOFTNESS): flint.arb(0)}, {})(expression)
    return value.real if value.imag == 0 else flint.arb.nan()


def ball_slopes(function: sp.Expr, arguments: Sequence[Ball]) -> list[Ball]:
    if isinstance(function, SobolevExponent):
        _, slopes = in_doubles(function, len(arguments))(np.array(arguments, float)[:, None], 0)
        return [flint.arb(slope, 1e-9) for slope in slopes[:, 0]]
    return [ball_value(slope, arguments) for slope in _with_slopes(function, len(arguments))[1:]]


@cache
def in_doubles(function: sp.Expr, count: int) -> Callable[[FloatArray, float], tuple[Any, Any]]:
    """What maps arguments, a row each, and a softness to the values and a row of slopes each."""
    if isinstance(function, SobolevExponent):
        moments, bands = map(int, function.args[:2])

        def exponent(taps: FloatArray, _: float) -> tuple[FloatArray, FloatArray]:
            values, slopes = sobolev_exponent(np.nan_to_num(taps.T), moments, bands)
            return values, slopes.T

        return exponent
    printed = sp.lambdify([*map(argument, range(count)), _SOFTNESS], _with_slopes(function, count))

    def evaluate(arguments: FloatArray, softness: float) -> tuple[FloatArray, FloatArray]:
        values, *slopes = np.broadcast_arrays(*printed(*arguments, softness))
        return values, np.array(slopes)

    return evaluate
