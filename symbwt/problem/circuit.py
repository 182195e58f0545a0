"""The user's expressions as one list of sums and products, which can run on any kind of number.

SymPy walks a shared part once for each use, and its `expand` has no limit. Here each part is read
once, and nothing is multiplied out.
"""

import operator
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import sympy as sp

from symbwt.core.errors import SymbwtError
from symbwt.optimise.straight_line import ONE, Gate
from symbwt.problem.blocks import StopbandPeak
from symbwt.problem.constants import brief, without_floats

MOST_DEGREE = 256

# The nodes of a real and an imaginary part; None stands for zero.
Parts = tuple[int | None, int | None]


class Circuit:
    """Polynomials in the taps. A node is a `Gate`, or a leaf: a tap or a real constant.

    Symbols are known by name. Those named in `values` are replaced.

    Attributes
    ----------
    outputs : list of int
        The nodes that `run` returns.
    has_floats : bool
        Whether some number was given as a float, and so may carry rounding.
    """

    def __init__(self, taps: Sequence[sp.Symbol], values: Mapping[str, sp.Expr]) -> None:
        self.taps = tuple(taps)
        self.nodes: list[Any] = [sp.S.One, *taps]
        self.outputs: list[int] = []
        self.has_floats = False
        self._values = {**values, **{tap.name: tap for tap in taps}}
        self._places = {node: place for place, node in enumerate(self.nodes)}
        self._degrees = [0] + [1] * len(taps)
        self._read: dict[sp.Expr, Parts] = {}
        self._schedules: dict[tuple[int, ...], list[int]] = {}

    @property
    def constants(self) -> list[sp.Expr]:
        """The leaves that are no taps."""
        others = self.nodes[1 + len(self.taps) :]
        return [node for node in others if not isinstance(node, Gate)]

    @property
    def degrees(self) -> list[int]:
        """Bounds on the outputs' degrees in the taps."""
        return [self._degrees[output] for output in self.outputs]

    def add(self, expression: sp.Expr, name: str) -> tuple[int, int | None]:
        """The nodes of an expression's real part, and of its imaginary part if it has one."""
        try:
            real, imaginary = self._parts(expression)
        except _NoPolynomialError as error:
            if isinstance(error.args[0], StopbandPeak):
                raise SymbwtError(StopbandPeak.LIMITS) from None
            raise SymbwtError(
                f"{name} is no polynomial in the taps, because of {brief(error.args[0])}; use "
                "sums, products and whole powers of the taps"
            ) from None
        return self._node(sp.S.Zero) if real is None else real, imaginary

    def run(
        self,
        taps: Sequence[Any],
        constant: Callable[[sp.Expr], Any],
        times: Callable[[Any, Any], Any] = operator.mul,
        chosen: slice = slice(None),
    ) -> list[Any]:
        """The chosen outputs, in whatever kind of number the taps and the constants are."""
        values = dict(enumerate([constant(sp.S.One), *taps]))
        for place in self._needed(tuple(self.outputs[chosen])):
            if isinstance(node := self.nodes[place], Gate):
                total = reduce(operator.add, (values[term] for term in node.terms))
                values[place] = total if node.factor == ONE else times(total, values[node.factor])
            else:
                values[place] = constant(node)
        return [values[output] for output in self.outputs[chosen]]

    def _needed(self, outputs: tuple[int, ...]) -> list[int]:
        """The nodes past the taps that these outputs are made of, in order."""
        if outputs not in self._schedules:
            needed = set(outputs)
            for place in reversed(range(len(self.nodes))):
                if place in needed and isinstance(node := self.nodes[place], Gate):
                    needed |= {*node.terms, node.factor}
            self._schedules[outputs] = sorted(n for n in needed if n > len(self.taps))
        return self._schedules[outputs]

    def _node(self, node: Any, degree: int = 0) -> int:
        if degree > MOST_DEGREE:
            raise SymbwtError(f"the degree in the taps is too high; the limit is {MOST_DEGREE}")
        if node not in self._places:
            self._places[node] = len(self.nodes)
            self.nodes.append(node)
            self._degrees.append(degree)
        return self._places[node]

    def _sum(self, *terms: int | None) -> int | None:
        kept = tuple(term for term in terms if term is not None)
        if len(kept) < 2:
            return kept[0] if kept else None
        return self._node(Gate(kept, ONE), max(self._degrees[term] for term in kept))

    def _times(self, left: int | None, right: int | None) -> int | None:
        if left is None or right is None:
            return None
        first, second = sorted((left, right))
        if first == ONE:
            return second
        return self._node(Gate((first,), second), self._degrees[first] + self._degrees[second])

    def _negated(self, node: int | None) -> int | None:
        return None if node is None else self._times(node, self._node(sp.S.NegativeOne))

    def _product(self, left: Parts, right: Parts) -> Parts:
        (a, b), (c, d) = left, right
        real = self._sum(self._times(a, c), self._negated(self._times(b, d)))
        return real, self._sum(self._times(a, d), self._times(b, c))

    def _power(self, base: Parts, exponent: int) -> Parts:
        if exponent < 2:
            return base if exponent else (ONE, None)
        half = self._power(base, exponent // 2)
        return self._product(self._product(half, half), self._power(base, exponent % 2))

    def _parts(self, expression: sp.Expr) -> Parts:
        if expression not in self._read:
            self._read[expression] = self._split(expression)
        return self._read[expression]

    def _split(self, expression: sp.Expr) -> Parts:
        if expression.is_Add:
            real, imaginary = zip(*map(self._parts, expression.args), strict=True)
            return self._sum(*real), self._sum(*imaginary)
        if expression.is_Mul:
            return reduce(self._product, map(self._parts, expression.args))
        if expression.is_Pow and expression.exp.is_Number:
            base, exponent = expression.base, without_floats(expression.exp)
            if isinstance(base, sp.Abs) and exponent.is_even and exponent > 0:
                a, b = self._parts(base.args[0])
                square = self._sum(self._times(a, a), self._times(b, b))
                return self._power((square, None), int(exponent) // 2)
            if exponent.is_Integer and exponent >= 0:
                return self._power(self._parts(base), int(exponent))
        if isinstance(expression, sp.re | sp.im | sp.conjugate):
            a, b = self._parts(expression.args[0])
            if isinstance(expression, sp.conjugate):
                return a, self._negated(b)
            return a if isinstance(expression, sp.re) else b, None
        return self._leaf(expression)

    def _leaf(self, expression: sp.Expr) -> Parts:
        if expression == 0 or expression == sp.I:
            return None, ONE if expression == sp.I else None
        symbols = expression.free_symbols
        given = {s: self._values[str(s)] for s in symbols if str(s) in self._values}
        self.has_floats |= any(each.has(sp.Float) for each in (expression, *given.values()))
        if not expression.is_Symbol and set(given.values()) & set(self.taps):
            raise _NoPolynomialError(expression)
        value = without_floats(expression.xreplace({s: without_floats(given[s]) for s in given}))
        if value.has(sp.nan, sp.zoo) or value.is_infinite:
            raise SymbwtError(f"{brief(expression)} is not finite; every coefficient must be")
        if value == expression and value.has(sp.I, sp.conjugate, sp.re, sp.im):
            # Parameters are real, whatever their symbols say.
            real = {symbol: sp.Dummy(real=True) for symbol in symbols}
            a, b = value.xreplace(real).as_real_imag()
            value = (a + sp.I * b).xreplace({dummy: symbol for symbol, dummy in real.items()})
        return (self._node(value), None) if value == expression else self._parts(value)


class _NoPolynomialError(Exception):
    """Its argument is the part at fault."""
