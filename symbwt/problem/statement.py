"""What the user asked for, checked, and the values that its parameters are given."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from symbwt.core.errors import SymbwtError, warn
from symbwt.core.optional import flint
from symbwt.core.precision import working_digits
from symbwt.problem.blocks import checked_edge, energy_edges
from symbwt.problem.circuit import Circuit
from symbwt.problem.constants import as_expression, at, ball, brief, without_floats
from symbwt.problem.constraints import Limit, Values, sorted_constraints, untangled
from symbwt.problem.families import Family
from symbwt.problem.measures import SobolevExponent, StopbandPeak


class Statement:
    """The parts of a `Problem`.

    Attributes
    ----------
    objective : Expr or None
    sign : int
        -1 if the objective is to be maximised.
    constraints : list of Expr
        The user's own equations, each to be zero.
    limits : list of Limit
        The user's inequalities.
    edge : Expr or None
        That of the stop band, if the objective is its peak.
    edges : list of Expr
        The edges of all stop bands that depend on parameters.
    symbolic : Circuit
        The objective and the `equations`, with the parameters left as symbols.
    """

    def __init__(
        self, taps: Any, minimise: Any, maximise: Any, subject_to: Any, moments: Any
    ) -> None:
        self.family = family = Family.of(taps, moments)
        self.taps, self.moments = family.taps, family.moments[0]
        if minimise is not None and maximise is not None:
            raise SymbwtError("give minimise or maximise, not both")
        self.sign, goal = (1, minimise) if maximise is None else (-1, maximise)
        self.objective = None if goal is None else as_expression(goal, "the objective")
        given = list(sorted_constraints(subject_to))
        self.constraints = [each for each in given if not isinstance(each, Limit)]
        self.limits = [each for each in given if isinstance(each, Limit)]
        self.edge = self.objective.args[0] if isinstance(self.objective, StopbandPeak) else None
        peaks = [limit.small for limit in self.limits if limit.is_peak]
        peaks += [self.objective] * (self.edge is not None)
        if any(peak.args[1:] not in family.filters for peak in peaks) or (
            self.edge is not None and self.sign < 0
        ):
            raise SymbwtError(StopbandPeak.LIMITS)

        # The moments past the first, then the user's constraints: what a lattice leaves to meet.
        self.equations = family.moment_equations(first=1) * family.is_wavelet
        implied = len(self.equations)
        self.equations += [
            each for zero in self.constraints for each in untangled(zero, family, {})
        ]
        self.symbolic = self.circuit({})
        whole = self._with_limits()
        self.is_polynomial = not whole.calls
        self.edges = [
            *energy_edges(whole.expressions, family.filters),
            *(peak.args[0] for peak in peaks),
        ]
        self.edges = [edge for edge in self.edges if edge.free_symbols]
        self.parameters = _parameters(sp.Tuple(*whole.constants, *self.edges), self.taps)
        self._check_exponents(whole)
        if self.objective is not None:
            return
        own = sum(equation != 0 for equation in family.equations())
        if (freedom := len(self.taps) - own - (len(self.symbolic.outputs) - 1 - implied)) > 0:
            unknowns = "the lattice's angles" if family.has_lattice else "the taps"
            raise SymbwtError(
                f"the conditions leave at least {freedom} of {unknowns} free; give "
                "minimise or maximise, more moments, or more equations"
            )

    def __str__(self) -> str:
        goal = "no objective"
        if self.objective is not None:
            degree = self.symbolic.degrees[0]
            kind = f"a polynomial of degree {degree}" if degree < np.inf else "a function"
            goal = f"{'minimise' if self.sign > 0 else 'maximise'} "
            goal += kind if self.edge is None else "the stop band's peak"
        moments = counted(self.moments, "moment")
        if len(self.family.moments) > 1:
            moments = "{}/{} moments".format(*self.family.moments)
        nouns = {"constraint": self.constraints, "limit": self.limits, "parameter": self.parameters}
        counts = (counted(len(items), noun) for noun, items in nouns.items() if items)
        return ", ".join([str(self.family), goal, moments, *counts])

    def goal(self, circuit: Circuit) -> int:
        """Add the objective to a circuit, and return its node. A peak is left out, as 0."""
        is_plain = self.objective is not None and self.edge is None
        return real_node(circuit, self.objective if is_plain else sp.S.Zero, "the objective")

    def circuit(self, values: Values) -> Circuit:
        """Its outputs are the objective, then the real and imaginary parts of the `equations`."""
        circuit = Circuit(self.taps, values)
        circuit.outputs = [self.goal(circuit)]
        for equation in self.equations:
            circuit.outputs += [part for part in circuit.add(equation) if part is not None]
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
        checked = {str(symbol): _number(symbol, values[str(symbol)]) for symbol in self.parameters}
        for edge in self.edges:
            checked_edge(at(edge, checked))
        return checked

    def _with_limits(self) -> Circuit:
        """A circuit that has met every part of the problem."""
        circuit = self.symbolic.selected([]) if self.limits else self.symbolic
        for zero in self.constraints:
            circuit.add(zero)
        for limit in self.limits:
            small, large = limit.sides(self.family)
            circuit.outputs = [real_node(circuit, large, "a side of a limit")]
            if not limit.is_peak:
                real_node(circuit, small, "a side of a limit")
            elif circuit.degrees[0]:
                raise SymbwtError(StopbandPeak.LIMITS)
        return circuit

    def _check_exponents(self, circuit: Circuit) -> None:
        for call in circuit.calls:
            if isinstance(call.function, SobolevExponent):
                taps = tuple(circuit.nodes[node] for node in call.arguments)
                known = dict(zip(self.family.filters, self.family.moments, strict=True))
                moments, bands = call.function.args[:2]
                if known.get(taps, -1) < moments or bands != self.family.bands:
                    raise SymbwtError(
                        "sobolev_exponent needs one of the problem's own filters, its number of "
                        "bands, and no more moments than the problem asks for"
                    )


def real_node(circuit: Circuit, expression: sp.Expr, name: str) -> int:
    """Add an expression, unless its imaginary part is not zero at random taps and parameters."""
    real, imaginary = circuit.add(expression)
    if imaginary is None:
        return real
    random = np.random.default_rng(0)
    symbols = sorted(sp.Tuple(*circuit.constants).free_symbols, key=str)
    point = {symbol: sp.Rational(random.uniform(0.1, 0.9)) for symbol in symbols}
    with working_digits(40):
        taps = list(map(flint.arb, random.uniform(0.1, 0.9, len(circuit.taps))))
        size, miss = circuit.selected([real, imaginary]).run(
            taps, lambda leaf: ball(sp.re(leaf.xreplace(point).n(50)))
        )
        if abs(miss) > abs(size) * (1e-12 if circuit.has_floats else 1e-30):
            raise SymbwtError(
                f"{name} is complex; take its real part with sympy.re, or use power_response "
                "for |H|²"
            )
    return real


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _parameters(leaves: sp.Tuple, taps: tuple[sp.Symbol, ...]) -> tuple[sp.Symbol, ...]:
    """In natural order, where p2 comes before p10."""
    if leaves.has(sp.Indexed, sp.MatrixSymbol):
        raise SymbwtError(
            "a parameter must be a plain Symbol; for many, use sympy.symbols('w:4') or "
            "target_symbols(4)"
        )
    symbols = {str(s): s for s in sorted(leaves.free_symbols, key=sp.default_sort_key)}
    for symbol in (*taps, *symbols.values()):
        if symbol.is_complex and not symbol.is_real:
            warn(
                f"{symbol} is declared complex, but taps and parameters are real here; for a "
                "complex number use two real symbols, as in a + I*b"
            )
    order = sorted(symbols, key=lambda name: (name.rstrip("0123456789"), len(name), name))
    return tuple(symbols[name] for name in order)


def _number(parameter: sp.Symbol, value: Any) -> sp.Expr:
    number = as_expression(value, f"the value of {parameter}")
    if not number.is_number or not (number.evalf().is_Float or number.is_zero):
        raise SymbwtError(f"{parameter} must be a finite real number, not {brief(number)}")
    if sp.check_assumptions(without_floats(number), parameter) is False:
        raise SymbwtError(f"the value {brief(number)} breaks what the symbol {parameter} assumes")
    return number
