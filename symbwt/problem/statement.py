"""What the user asked for, checked, and the values that its parameters are given."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp

from symbwt.core.checks import check_taps
from symbwt.core.errors import SymbwtError, warn
from symbwt.core.optional import flint
from symbwt.problem.blocks import StopbandPeak
from symbwt.problem.circuit import Circuit
from symbwt.problem.constants import as_expression, ball, brief, without_floats
from symbwt.problem.expansion import lattice_balls

MOST_TAPS = 64

Values = Mapping[str, sp.Expr]


class Statement:
    """The parts of a `Problem`.

    Attributes
    ----------
    objective : Expr or None
    sign : int
        -1 if the objective is to be maximised.
    constraints : list of Expr
        The user's own, each to be zero.
    edge : Expr or None
        That of the stop band, if the objective is its peak.
    symbolic : Circuit
        With the parameters left as symbols.
    """

    taps: tuple[sp.Symbol, ...]
    objective: sp.Expr | None
    sign: int
    constraints: list[sp.Expr]
    moments: int
    edge: sp.Expr | None
    symbolic: Circuit
    parameters: tuple[sp.Symbol, ...]

    def __init__(
        self, taps: Any, minimise: Any, maximise: Any, subject_to: Any, moments: int
    ) -> None:
        self.taps = _checked_taps(taps)
        if not isinstance(moments, Integral) or not 1 <= moments <= len(self.taps) // 2:
            raise SymbwtError(
                f"{len(self.taps)} taps have from 1 to {len(self.taps) // 2} vanishing moments, "
                f"not {moments!r}"
            )
        if minimise is not None and maximise is not None:
            raise SymbwtError("give minimise or maximise, not both")
        self.moments, self.sign = int(moments), 1 if maximise is None else -1
        goal = maximise if minimise is None else minimise
        self.objective = None if goal is None else as_expression(goal, "the objective")
        self.constraints = _equations(subject_to)
        self.edge = None
        if isinstance(self.objective, StopbandPeak):
            self.edge, *peak_taps = self.objective.args
            if self.sign < 0 or tuple(peak_taps) != self.taps:
                raise SymbwtError(StopbandPeak.LIMITS)

        self.symbolic = self.circuit({})
        leaves = sp.Tuple(*self.symbolic.constants, self.edge or 0)
        if leaves.has(sp.Indexed, sp.MatrixSymbol):
            raise SymbwtError(
                "a parameter must be a plain Symbol; for many, use sympy.symbols('w:4') or "
                "target_symbols(4)"
            )
        symbols = {str(s): s for s in sorted(leaves.free_symbols, key=sp.default_sort_key)}
        self.parameters = tuple(symbols[name] for name in sorted(symbols, key=_natural_order))
        freedom = len(self.taps) // 2 - len(self.symbolic.outputs)
        if self.objective is None and freedom > 0:
            raise SymbwtError(
                f"the conditions leave at least {freedom} of the lattice's angles free; give "
                "minimise or maximise, more moments, or more constraints"
            )

    def __str__(self) -> str:
        goal = "no objective"
        if self.objective is not None:
            degree = f"a polynomial of degree {self.symbolic.degrees[0]}"
            goal = f"{'minimise' if self.sign > 0 else 'maximise'} "
            goal += degree if self.edge is None else "the stop band's peak"
        nouns = {"moment": self.moments, "constraint": len(self.constraints)}
        nouns["parameter"] = len(self.parameters)
        counts = (counted(number, noun) for noun, number in nouns.items() if number)
        return ", ".join([f"{len(self.taps)} taps", goal, *counts])

    @property
    def equations(self) -> list[sp.Expr]:
        """All that must be zero: the moments past the first, then the user's constraints."""
        rows = _orthogonal_polynomials(len(self.taps))[1 : self.moments]
        weighted = (enumerate(zip(row, self.taps, strict=True)) for row in rows)
        vanishing = [sp.Add(*((-1) ** k * w * tap for k, (w, tap) in row)) for row in weighted]
        return vanishing + self.constraints

    def circuit(self, values: Values) -> Circuit:
        """Its outputs are the objective, then the real and imaginary parts of the `equations`."""
        circuit = Circuit(self.taps, values)
        is_polynomial = self.objective is not None and self.edge is None
        goal = self.objective if is_polynomial else sp.S.Zero
        real, imaginary = circuit.add(goal, "the objective")
        if imaginary is not None:
            circuit.outputs = [real, imaginary]
            _check_real(circuit)
        circuit.outputs = [real]
        for equation in self.equations:
            parts = circuit.add(equation, "a constraint")
            circuit.outputs += [part for part in parts if part is not None]
        return circuit

    def checked_values(self, given: Any) -> dict[str, sp.Expr]:
        """A real number for each parameter, by name. A matrix of symbols may take a matrix."""
        if not isinstance(given, Mapping | None):
            raise SymbwtError("give the parameters as a dict from each symbol to its value")
        values: dict[str, Any] = {}
        for key, value in (given or {}).items():
            keys, numbers = (np.array(each, dtype=object).ravel() for each in (key, value))
            if len(keys) != len(numbers):
                raise SymbwtError(
                    f"{brief(key)} needs {counted(len(keys), 'value')}, not {len(numbers)}"
                )
            values |= dict(zip(map(str, keys), numbers, strict=True))
        names = [str(parameter) for parameter in self.parameters]
        if missing := [name for name in names if name not in values]:
            raise SymbwtError(
                f"no value for the parameter {brief(sp.Symbol(', '.join(missing)))}; give one, as "
                f"in solve({{{missing[0]}: 0.5}})"
            )
        if unknown := [name for name in values if name not in names]:
            warn(f"{', '.join(unknown)}: no parameter of this problem, so its value is not used")
        return {str(symbol): _number(symbol, values[str(symbol)]) for symbol in self.parameters}

    def edge_at(self, values: Values) -> sp.Expr:
        assert self.edge is not None
        return without_floats(
            self.edge.xreplace({s: values[str(s)] for s in self.edge.free_symbols})
        )


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _natural_order(name: str) -> tuple[str, int, str]:
    """p2 comes before p10."""
    return name.rstrip("0123456789"), len(name), name


def _checked_taps(taps: Any) -> tuple[sp.Symbol, ...]:
    symbols = tuple(taps) if np.iterable(taps) else (taps,)
    if len({tap.name for tap in symbols if isinstance(tap, sp.Symbol)}) != len(symbols):
        raise SymbwtError("the taps must be distinct SymPy symbols, as from tap_symbols(8)")
    check_taps(len(symbols), MOST_TAPS)
    return symbols


def _equations(given: Any) -> list[sp.Expr]:
    if given is None or given is sp.true:
        return []
    if isinstance(given, bool | np.bool_):
        raise SymbwtError(f"a constraint is {given}, as == gives; write sympy.Eq(left, right)")
    if given is sp.false:
        raise SymbwtError("no bank meets the constraints: SymPy finds one of them always false")
    if isinstance(given, sp.Eq):
        return _equations(given.lhs - given.rhs)
    if isinstance(given, sp.Rel):
        raise SymbwtError(f"{brief(given)} is no equation; a constraint is an Eq, or must be zero")
    if np.iterable(given) and not isinstance(given, str):
        return [equation for item in given for equation in _equations(item)]
    return [as_expression(given, "a constraint")]


def _number(parameter: sp.Symbol, value: Any) -> sp.Expr:
    number = as_expression(value, f"the value of {parameter}")
    if not number.is_number or not (number.evalf().is_Float or number.is_zero):
        raise SymbwtError(f"{parameter} must be a finite real number, not {brief(number)}")
    if sp.check_assumptions(without_floats(number), parameter) is False:
        raise SymbwtError(f"the value {brief(number)} breaks what the symbol {parameter} assumes")
    return number


def _check_real(circuit: Circuit) -> None:
    """Refuse an objective whose imaginary part, the second output, is not zero at a random bank."""
    random = np.random.default_rng(0)
    symbols = sorted(sp.Tuple(*circuit.constants).free_symbols, key=str)
    point = {symbol: sp.Rational(random.uniform(0.1, 0.9)) for symbol in symbols}
    with flint.ctx.workdps(40):
        taps = lattice_balls(random.uniform(0, np.pi, len(circuit.taps) // 2 - 1))
        real, imaginary = circuit.run(taps, lambda leaf: ball(sp.re(leaf.xreplace(point).n(50))))
        if abs(imaginary) > abs(real) * (1e-12 if circuit.has_floats else 1e-30):
            raise SymbwtError(
                "the objective is complex; take its real part with sympy.re, or use "
                "power_response for |H|²"
            )


@cache
def _orthogonal_polynomials(points: int) -> list[list[int]]:
    """Whole-number values of those of rising degree. Plain powers would be nearly dependent."""
    x = np.array([Fraction(2 * k + 1 - points) for k in range(points)])
    rows = [x**0, x]
    while len(rows) < points // 2:
        rows.append(x * rows[-1] - rows[-1] @ rows[-1] / (rows[-2] @ rows[-2]) * rows[-2])
    whole = [row * math.lcm(*(value.denominator for value in row)) for row in rows]
    return [list(map(int, row / math.gcd(*map(int, row)))) for row in whole]
