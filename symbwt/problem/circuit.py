"""The user's expressions as one list of sums and products, which can run on any kind of number.

SymPy walks a shared part once for each use, and its `expand` has no limit. Here each part is read
once, and nothing is multiplied out. Any other function of the taps, such as a logarithm, is one
node, whose slopes SymPy derives.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from functools import reduce
from typing import Any, cast

import sympy as sp

from symbwt.core.errors import SymbwtError
from symbwt.core.optional import flint
from symbwt.optimise.straight_line import ONE, Call, Gate
from symbwt.problem.constants import Ball, brief, without_floats
from symbwt.problem.functions import argument, ball_slopes, ball_value
from symbwt.problem.intervals import ANALYTIC
from symbwt.problem.measures import CodingGain, SobolevExponent, StopbandPeak

MOST_DEGREE = 256

# The nodes of a real and an imaginary part; None stands for zero.
Parts = tuple[int | None, int | None]


class Circuit:
    """Functions of the taps. A node is a `Gate`, a `Call`, or a leaf: a tap or a real constant.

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
        self._degrees: list[float] = [0, *[1] * len(taps)]
        self._read: dict[sp.Expr, Parts] = {}
        self._schedules: dict[tuple[int, ...], list[int]] = {}

    @property
    def constants(self) -> list[sp.Expr]:
        """The leaves that are no taps."""
        others = self.nodes[1 + len(self.taps) :]
        return [node for node in others if not isinstance(node, Gate | Call)]

    @property
    def calls(self) -> list[Call]:
        return [node for node in self.nodes if isinstance(node, Call)]

    @property
    def expressions(self) -> list[sp.Expr]:
        """Every distinct part of what was added."""
        return list(self._read)

    @property
    def degrees(self) -> list[float]:
        """Bounds on the outputs' degrees in the taps; infinite for what is no polynomial."""
        return [self._degrees[output] for output in self.outputs]

    def add(self, expression: sp.Expr) -> tuple[int, int | None]:
        """The nodes of an expression's real part, and of its imaginary part if it has one."""
        real, imaginary = self._parts(expression)
        return self._node(sp.S.Zero) if real is None else real, imaginary

    def difference(self, left: int, right: int) -> int:
        return cast(int, self._sum(left, self._negated(right)))

    def selected(self, outputs: Sequence[int]) -> "Circuit":
        """The same nodes, with other outputs."""
        twin = copy(self)
        twin.outputs = list(outputs)
        return twin

    def run(
        self,
        taps: Sequence[Any],
        constant: Callable[[sp.Expr], Any],
        times: Callable[[Any, Any], Any] = operator.mul,
    ) -> list[Any]:
        """The outputs, in the kind of number that the taps and the constants are.

        What is no polynomial runs on balls alone.
        """
        values = self._forward(taps, constant, times, self.outputs)
        return [values[output] for output in self.outputs]

    def gradients(
        self, taps: Sequence[Ball], constant: Callable[[sp.Expr], Ball]
    ) -> tuple[list[Ball], list[list[Ball]]]:
        """The outputs and their slopes in each tap, by the chain rule from the outputs back."""
        values, rows = self._forward(taps, constant, operator.mul, self.outputs), []
        for output in self.outputs:
            slopes = defaultdict(flint.arb, {output: flint.arb(1)})
            for place in reversed(self.needed([output])):
                if isinstance(node := self.nodes[place], Call):
                    partials = ball_slopes(node.function, [values[each] for each in node.arguments])
                    for each, partial in zip(node.arguments, partials, strict=True):
                        slopes[each] += slopes[place] * partial
                elif isinstance(node, Gate):
                    for term in node.terms:
                        slopes[term] += slopes[place] * values[node.factor]
                    if node.factor != ONE:
                        slopes[node.factor] += slopes[place] * values[node.terms[0]]
            rows.append([slopes[ONE + 1 + k] for k in range(len(taps))])
        return [values[output] for output in self.outputs], rows

    def needed(self, outputs: Sequence[int]) -> list[int]:
        """The nodes past the taps that these outputs are made of, in order."""
        if (key := tuple(outputs)) not in self._schedules:
            needed, waiting = set(outputs), list(outputs)
            while waiting:
                if isinstance(node := self.nodes[waiting.pop()], Gate | Call):
                    waiting += (new := set(node.arguments) - needed)
                    needed |= new
            self._schedules[key] = sorted(n for n in needed if n > len(self.taps))
        return self._schedules[key]

    def _forward(
        self,
        taps: Sequence[Any],
        constant: Callable[[sp.Expr], Any],
        times: Callable[[Any, Any], Any],
        outputs: Sequence[int],
    ) -> dict[int, Any]:
        values = dict(enumerate([constant(sp.S.One), *taps]))
        for place in self.needed(outputs):
            if isinstance(node := self.nodes[place], Gate):
                total = reduce(operator.add, (values[term] for term in node.terms))
                values[place] = total if node.factor == ONE else times(total, values[node.factor])
            elif isinstance(node, Call):
                values[place] = ball_value(node.function, [values[each] for each in node.arguments])
            else:
                values[place] = constant(node)
        return values

    def _node(self, node: Any, degree: float = 0) -> int:
        if MOST_DEGREE < degree < math.inf:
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
        if isinstance(expression, CodingGain):
            powers = (
                self._call(argument(0) ** n, self._parts(x)[0]) for x, n in expression.factors()
            )
            return reduce(self._times, powers, cast(int | None, ONE)), None
        if isinstance(expression, sp.re | sp.im | sp.conjugate):
            a, b = self._parts(expression.args[0])
            if isinstance(expression, sp.conjugate):
                return a, self._negated(b)
            return a if isinstance(expression, sp.re) else b, None
        return self._leaf(expression)

    def _function(self, expression: sp.Expr) -> int:
        """The node of a function of the taps that is no polynomial."""
        if isinstance(expression, StopbandPeak):
            raise SymbwtError(StopbandPeak.LIMITS)
        parts = list(map(self._parts, expression.args))
        if isinstance(expression, sp.Abs) and parts[0][1] is not None:
            return self._call(sp.sqrt(argument(0)), self._parts(expression**2)[0])
        is_known = isinstance(
            expression, (sp.Pow, sp.Abs, sp.Max, sp.Min, SobolevExponent, *ANALYTIC)
        )
        if not is_known or any(imaginary is not None for _, imaginary in parts):
            raise SymbwtError(
                f"symbwt cannot differentiate {brief(expression)}; of real parts it takes sums, "
                "products, ratios, powers, Abs, Max, Min, log, exp, sin, cos, tan and atan"
            )
        nodes = [real for real, _ in parts]
        if isinstance(expression, sp.Max | sp.Min):
            pick = type(expression)(argument(0), argument(1))
            return cast(int, reduce(lambda a, b: self._call(pick, a, b), nodes))
        # Numbers stay in the function, so that a negative base can have a whole exponent.
        numbers = [each for each in expression.args if each.is_Number]
        nodes = [n for n, each in zip(nodes, expression.args, strict=True) if each not in numbers]
        names = iter(map(argument, range(len(nodes))))
        shown = (
            without_floats(each) if each in numbers else next(names) for each in expression.args
        )
        return self._call(expression.func(*shown), *nodes)

    def _call(self, function: sp.Expr, *nodes: int | None) -> int:
        arguments = tuple(self._node(sp.S.Zero) if node is None else node for node in nodes)
        return self._node(Call(function, arguments), math.inf)

    def _leaf(self, expression: sp.Expr) -> Parts:
        if expression == 0 or expression == sp.I:
            return None, ONE if expression == sp.I else None
        symbols = expression.free_symbols
        given = {s: self._values[str(s)] for s in symbols if str(s) in self._values}
        self.has_floats |= any(each.has(sp.Float) for each in (expression, *given.values()))
        if not expression.is_Symbol and set(given.values()) & set(self.taps):
            return self._function(expression), None
        value = without_floats(expression.xreplace({s: without_floats(given[s]) for s in given}))
        if value.has(sp.nan, sp.zoo) or value.is_infinite:
            raise SymbwtError(f"{brief(expression)} is not finite; every coefficient must be")
        if value == expression and value.has(sp.I, sp.conjugate, sp.re, sp.im):
            # Parameters are real, whatever their symbols say.
            real = {symbol: sp.Dummy(real=True) for symbol in symbols}
            a, b = value.xreplace(real).as_real_imag()
            value = (a + sp.I * b).xreplace({dummy: symbol for symbol, dummy in real.items()})
        return (self._node(value), None) if value == expression else self._parts(value)
