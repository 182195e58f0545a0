"""Carries derivatives along a chain of named quantities, and checks each link."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import combinations_with_replacement

import sympy as sp

from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.notes.matched import ERROR, target_matrix

Order = tuple[int, ...]
# A product, as the set of its factors with their powers.
Monomial = frozenset[tuple[sp.Expr, int]]
Polynomial = dict[Monomial, sp.Expr | int]


def monomials(expression: sp.Expr) -> Polynomial:
    """A polynomial in symbols and function values, multiplied out; far quicker than `expand`."""
    return _collected(_terms(expression))


def _terms(expression: sp.Expr) -> list[tuple[sp.Expr | int, tuple[sp.Expr, ...]]]:
    if expression.is_Rational:
        return [(int(expression) if expression.is_Integer else expression, ())]
    if expression.is_Add:
        return [term for part in expression.args for term in _terms(part)]
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        factors = [expression.base] * int(expression.exp)
    elif expression.is_Mul:
        factors = expression.args
    else:
        return [(1, (expression,))]
    terms = _terms(factors[0])
    for factor in factors[1:]:
        terms = [(a * b, x + y) for a, x in terms for b, y in _terms(factor)]
    return terms


def _collected(terms: Iterable[tuple[sp.Expr | int, tuple[sp.Expr, ...]]]) -> Polynomial:
    total: Polynomial = {}
    for weight, factors in terms:
        key = frozenset(Counter(factors).items())
        total[key] = total.get(key, 0) + weight
    return {key: weight for key, weight in total.items() if weight}


class Derivatives:
    """Forward differentiation that names the derivative of each named quantity."""

    def __init__(
        self, derivation: Derivation, angles: Sequence[sp.Symbol], chain: list[str]
    ) -> None:
        self._derivation, self._angles, self._chain = derivation, angles, chain
        self._of: dict[tuple[sp.Symbol, int], sp.Expr] = {
            (angle, j): sp.S.One for j, angle in enumerate(angles)
        }
        self._values: dict[tuple[sp.Symbol, Order], sp.Expr] = {}
        self._names: dict[tuple[sp.Symbol, Order], sp.Expr] = {}

    def add_steps(self, order: int) -> None:
        """Differentiate the chain once more, and then the varying part of the error."""
        indices = range(len(self._angles))
        orders = list(combinations_with_replacement(indices, order))
        for step in self._chain:
            named = [
                pair
                for symbol, value in self._derivation[step].equations
                for by in orders
                if (pair := self._name(symbol, value, by))
            ]
            if named:
                self._derivation.add(
                    f"{step}, derivative {order}",
                    f"The {('first', 'second')[order - 1]} derivatives of "
                    rf"\eqref{{{step}}} are",
                    [name for name, _ in named],
                    [value for _, value in named],
                    Check(
                        "these follow by the product rule",
                        partial(self._are_derivatives, step, order, orders),
                    ),
                )
        first = [self._differentiate(self._varying(), j) for j in indices]
        if order == 1:
            self._derivation.add(
                "gradient",
                r"Because $B$ is orthogonal, the error is a constant less $2 \sum k_{ij} B_{ij}$, "
                "so",
                [sp.Derivative(ERROR, angle, evaluate=False) for angle in self._angles],
                first,
                Check("this is the derivative of that sum", self._is_the_gradient),
            )
        else:
            hessian = [
                [self._differentiate(first[min(i, j)], max(i, j)) for j in indices] for i in indices
            ]
            name = sp.MatrixSymbol("H", len(first), len(first))
            check = Check("this is the derivative of the gradient", self._is_the_hessian)
            self._derivation.add(
                "hessian", "The Hessian of the error is then", name, hessian, check
            )

    def _varying(self) -> sp.Expr:
        """B is orthogonal, so the error is a constant less twice its inner product with K."""
        matrix = self._derivation["matrix"].expression
        return -2 * sp.Add(*target_matrix(matrix.rows).multiply_elementwise(matrix))

    def _are_derivatives(self, step: str, order: int, orders: Sequence[Order]) -> bool:
        steps = (f"{step}, derivative {n}" for n in range(1, order + 1))
        printed = {
            left: right for name in steps for left, right in self._derivation[name].equations
        }

        def value(symbol: sp.Symbol, by: Order) -> sp.Expr:
            return printed.get(self._names[symbol, by], self._names[symbol, by])

        return all(
            self._is_slope(value(symbol, by), value(symbol, by[:-1]) if by[:-1] else own, by[-1])
            for symbol, own in self._derivation[step].equations
            for by in orders
        )

    def _is_the_gradient(self) -> bool:
        varying, gradient = self._varying(), self._derivation["gradient"].expression
        return all(self._is_slope(slope, varying, j) for j, slope in enumerate(gradient))

    def _is_the_hessian(self) -> bool:
        gradient, hessian = (self._derivation[name].expression for name in ("gradient", "hessian"))
        return all(
            self._is_slope(hessian[i, j], slope, j)
            for i, slope in enumerate(gradient)
            for j in range(len(gradient))
        )

    def _is_slope(self, slope: sp.Expr, expression: sp.Expr, j: int) -> bool:
        """The product rule again, on the expression multiplied out, with SymPy's own calculus."""
        terms = []
        for weight, factors in _terms(expression):
            for i, factor in enumerate(factors):
                change = self._of.get((factor, j), sp.S.Zero)
                if not factor.is_Symbol:
                    change = sp.Add(
                        *(factor.diff(s) * self._of.get((s, j), 0) for s in factor.free_symbols)
                    )
                others = factors[:i] + factors[i + 1 :]
                terms += [(weight * a, others + x) for a, x in _terms(change)]
        return monomials(slope) == _collected(terms)

    def _name(
        self, symbol: sp.Symbol, value: sp.Expr, by: Order
    ) -> tuple[sp.Symbol, sp.Expr] | None:
        """Record one derivative of a named quantity; return its equation unless it is a number."""
        result = self._differentiate(self._values.get((symbol, by[:-1]), value), by[-1])
        name = result
        if not result.is_number:
            name = sp.Symbol(f"{symbol}__{'_'.join(str(j + 1) for j in by)}", real=True)
            listed = ",".join(str(j + 1) for j in by)
            base = self._derivation.notation.get(symbol) or sp.latex(symbol)
            self._derivation.notation[name] = f"{base}^{{({listed})}}"
        self._values[symbol, by], self._names[symbol, by] = result, name
        for lower, last in ((by[:-1], by[-1]), (by[1:], by[0])):
            self._of[self._names[symbol, lower] if lower else symbol, last] = name
        return None if result.is_number else (name, result)

    def _differentiate(self, expression: sp.Expr, j: int) -> sp.Expr:
        # SymPy's own diff would cost one pass for each symbol in the expression.
        if expression.is_Symbol:
            return self._of.get((expression, j), sp.S.Zero)
        if expression.is_number:
            return sp.S.Zero
        arguments = expression.args
        slopes = [self._differentiate(argument, j) for argument in arguments]
        if expression.is_Add:
            return sp.Add(*slopes)
        if expression.is_Mul:
            return sp.Add(
                *(
                    sp.Mul(*arguments[:i], slope, *arguments[i + 1 :])
                    for i, slope in enumerate(slopes)
                    if slope is not sp.S.Zero
                )
            )
        return _outer_slope(expression) * slopes[0]


@cache
def _outer_slope(call: sp.Expr) -> sp.Expr:
    """The derivative of a function or a power in its first argument."""
    inner = sp.Dummy()
    return call.func(inner, *call.args[1:]).diff(inner).xreplace({inner: call.args[0]})
