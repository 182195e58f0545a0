"""The user's numbers: as exact SymPy numbers, and as FLINT's balls."""

from collections.abc import Iterable, Mapping
from functools import cache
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


def at(expression: sp.Expr, values: Mapping[str, sp.Expr]) -> sp.Expr:
    """A constant, exactly, at these values of its parameters."""
    numbers = {s: without_floats(values[str(s)]) for s in expression.free_symbols}
    return without_floats(without_floats(expression).xreplace(numbers))


def is_rounded(*expressions: sp.Expr) -> bool:
    """Whether some float fills a double's digits, as ``2**0.5`` does and ``0.3`` does not."""
    decimals = map(without_floats, sp.Tuple(*expressions).atoms(sp.Float))
    return any(sp.Rational(str(sp.Float(each, 14))) != each for each in decimals)


def digits_of(constants: Iterable[sp.Expr]) -> int:
    """The most digits in a fraction. Working to more than that, no such number hides a part."""
    fractions = sp.Tuple(*constants).atoms(sp.Rational)
    bits = max((max(abs(x.p), x.q).bit_length() for x in fractions), default=0)
    return min(bits // 3, 2000)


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


def printing_cost(expression: sp.Basic) -> int:
    """Printing sorts each part's terms, at a cost of the sum of the parts' sizes."""

    @cache
    def size_and_cost(node: sp.Basic) -> tuple[int, int]:
        parts = list(map(size_and_cost, node.args))
        size = 1 + sum(size for size, _ in parts)
        return size, size + sum(cost for _, cost in parts)

    return size_and_cost(expression)[1]
