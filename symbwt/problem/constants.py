"""The user's numbers: as exact SymPy numbers, and as FLINT's balls."""

from typing import Any

import sympy as sp

from symbwt.core.errors import SymbwtError
from symbwt.core.optional import flint

Ball = Any


def as_expression(value: Any, name: str) -> sp.Expr:
    """A SymPy scalar. Text is refused, since SymPy would run it as code."""
    try:
        expression = sp.sympify(value, strict=True)
    except sp.SympifyError:
        expression = None
    if isinstance(expression, sp.MatrixBase) and expression.shape == (1, 1):
        expression = expression[0]
    if not isinstance(expression, sp.Expr) or expression.is_Matrix:
        raise SymbwtError(
            f"{name} must be a number or one SymPy expression, not {type(value).__name__}"
        )
    return expression


def without_floats(expression: sp.Expr) -> sp.Expr:
    """Each float becomes the decimal that it prints as.

    >>> without_floats(0.6 * sp.pi)
    3*pi/5
    """
    decimals = {
        number: sp.Rational(repr(float(number)) if _is_double(number) else str(number))
        for number in expression.atoms(sp.Float)
    }
    return expression.xreplace(decimals)


def _is_double(number: sp.Float) -> bool:
    return bool(number._prec <= 53 and 1e-300 < abs(number) < 1e300)


def brief(expression: sp.Basic) -> str:
    """The start of an expression, for a message."""
    text = " ".join(sp.sstr(expression, order="none").split())
    return text if len(text) <= 60 else f"{text[:57]}..."


def ball(number: sp.Expr) -> Ball:
    """A ball round a real number, at FLINT's working precision."""
    if number.is_Rational:
        return flint.arb(flint.fmpq(number.p, number.q))
    value = number.evalf(flint.ctx.dps + 10)
    if not value.is_Float and value != 0:
        raise SymbwtError(
            f"the coefficient {brief(number)} is not a finite real number; check the parameters"
        )
    centre = ball(sp.Rational(value))
    # SymPy marks how many bits of its answer are right.
    return centre * flint.arb(1, flint.arb(2) ** (4 - value._prec)) if value else centre


def rational(number: Ball) -> Any:
    """A ball's centre, as one of FLINT's fractions."""
    mantissa, exponent = number.mid().man_exp()
    return mantissa * flint.fmpq(2) ** int(exponent)


def decimal(number: Ball, digits: int) -> sp.Float:
    """A ball's centre, as a SymPy number of this many digits."""
    centre = rational(number)
    return sp.Float(sp.Rational(int(centre.p), int(centre.q)), digits)


def in_sympy(polynomial: Any, variable: sp.Symbol) -> sp.Poly:
    """One of FLINT's exact polynomials in one variable, as SymPy's."""
    weights = [
        sp.Rational(int(each.p), int(each.q)) for each in map(flint.fmpq, polynomial.coeffs())
    ]
    return sp.Poly(weights[::-1] or [0], variable)
