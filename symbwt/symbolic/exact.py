"""Exact polynomial algebra in FLINT, for what is too large for SymPy."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import sympy as sp

from symbwt.core.optional import flint


def polynomial_ring(symbols: Sequence[sp.Symbol]) -> Any:
    """FLINT's ring of rational polynomials in as many variables, in the same order."""
    return flint.fmpq_mpoly_ctx.get([symbol.name for symbol in symbols])


def to_flint(expression: sp.Expr, symbols: Sequence[sp.Symbol]) -> Any:
    terms = sp.Poly(expression, *symbols, domain=sp.QQ).terms()
    return polynomial_ring(symbols).from_dict({k: flint.fmpq(c.p, c.q) for k, c in terms})


def to_sympy(polynomial: Any, symbols: Sequence[sp.Symbol]) -> sp.Expr:
    terms = {
        tuple(map(int, k)): sp.Rational(int(c.p), int(c.q)) for k, c in polynomial.to_dict().items()
    }
    return sp.Poly.from_dict(terms, *symbols).as_expr()


def evaluate(polynomial: Any, values: Sequence[Any]) -> Any:
    """A polynomial's value where its variables are univariate FLINT polynomials."""
    total = flint.fmpq_poly()
    for exponents, coefficient in polynomial.terms():
        for value, exponent in zip(values, exponents, strict=True):
            coefficient *= value**exponent
        total += coefficient
    return total


def maximal_minors(rows: Sequence[Sequence[Any]]) -> list[Any]:
    """The determinant of each choice of columns, in lexicographic order, without dividing."""
    minors: dict[tuple[int, ...], Any] = {(): 1}
    for height, row in enumerate(reversed(rows), start=1):
        minors = {
            columns: sum(
                (-1) ** place * row[column] * minors[columns[:place] + columns[place + 1 :]]
                for place, column in enumerate(columns)
            )
            for columns in combinations(range(len(row)), height)
        }
    return list(minors.values())
