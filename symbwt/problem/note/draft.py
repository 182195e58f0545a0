"""A problem's note while it is written: its symbols, and the steps that state the problem."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache

import sympy as sp
from sympy.printing.pretty.pretty_symbology import greek_unicode

from symbwt.problem.circuit import Circuit
from symbwt.problem.constants import without_floats
from symbwt.problem.statement import Statement, counted
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Derivation

# Printing sorts each part's terms, at a cost of the sum of the parts' sizes. Past this it takes
# many seconds, to show three lines.
_LARGEST_PRINTED = 8000

_GREEK = {ord(letter): name for name, letter in greek_unicode.items()}


class Draft:
    """The steps "objective" and "constraints", where they exist and are short enough to print.

    Attributes
    ----------
    taps, parameters : tuple of Symbol
        As the note has them.
    value : Symbol
        The objective's name.
    constraint_letter : str
    """

    def __init__(self, statement: Statement, as_text: Callable[[str], str]) -> None:
        self.statement, self.taps = statement, lattice.tap_symbols(len(statement.taps))
        # The lattice's own symbols have fixed names, so a parameter gives way.
        self.parameters = tuple(
            sp.Symbol(f"{p}_p", real=True) if re.fullmatch(r"(h|theta)_?\d+", _spelt(p)) else p
            for p in statement.parameters
        )
        theirs, ours = (*statement.taps, *statement.parameters), (*self.taps, *self.parameters)
        self._renamed = dict(zip(map(str, theirs), ours, strict=True))
        self._taken = {re.split(r"[\d_]", _spelt(p))[0] for p in self.parameters} | {"h", "theta"}
        title = f"An optimal bank of {len(self.taps)} taps"
        self.derivation = Derivation("problem", title, "", in_full=True)
        for parameter in self.parameters:
            printed = rf"\text{{{as_text(str(parameter))}}}"
            if re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", name := _spelt(parameter)):
                printed = re.sub("^[A-Za-z]{2,}", r"\\,\\mathrm{\g<0>}", sp.latex(sp.Symbol(name)))
            self.derivation.notation[parameter] = printed
        self.value = self.symbol("f", "J", "F")
        self.constraint_letter = self.letter("g", "G", "q")
        self._given = {
            "objective": [sp.S.Zero if statement.objective is None else statement.objective],
            "constraints": statement.equations,
        }
        self._add_problem()

    def is_free(self, name: str) -> bool:
        return name not in self._taken

    def letter(self, *choices: str) -> str:
        """The first of these names that nothing else has taken."""
        spare = (f"{choices[0]}{'prime' * n}" for n in range(1, len(self._taken) + 2))
        name = next(filter(self.is_free, (*choices, *spare)))
        self._taken.add(name)
        return name

    def symbol(self, *choices: str) -> sp.Symbol:
        return sp.Symbol(self.letter(*choices), real=True)

    def latex(self, expression: sp.Basic) -> str:
        return str(sp.latex(expression, symbol_names=self.derivation.notation))

    def stated(self) -> list[str]:
        """The steps that state the problem."""
        return [name for name in self._given if name in self.derivation.graph]

    def circuit(self, values: Sequence[sp.Expr] | None = None) -> Circuit:
        """The problem as it is printed, where it is; at these values of the parameters."""
        numbers = dict(zip(self.parameters, values or self.parameters, strict=True))
        names = {name: numbers.get(symbol, symbol) for name, symbol in self._renamed.items()}
        circuit = Circuit(self.taps, names | {str(p): number for p, number in numbers.items()})
        for name, given in self._given.items():
            if name in self.stated():
                given = [right for _, right in self.derivation[name].equations]
            if name == "objective":
                is_peak = self.statement.edge is not None
                circuit.outputs.append(circuit.add(sp.S.Zero if is_peak else given[0], name)[0])
                continue
            parts = (part for each in given for part in circuit.add(each, name))
            circuit.outputs += [part for part in parts if part is not None]
        return circuit

    def _add_problem(self) -> None:
        statement, derivation = self.statement, self.derivation
        (objective,), equations = self._given.values()
        count, moments = len(self.taps), statement.moments
        derivation.section("The problem")
        goal = "all of them"
        if statement.objective is not None:
            aim = "least" if statement.sign > 0 else "largest"
            where = rf"a polynomial of degree up to {statement.symbolic.degrees[0]} in the taps, "
            where += "which is too long to print"
            if _printing_cost(objective) <= _LARGEST_PRINTED:
                derivation.add("objective", "The objective is", self.value, self._ours(objective))
                where = r"which \eqref{objective} gives"
            goal = f"the one of {aim} ${self.latex(self.value)}$, {where}"
        limits = ""
        if equations and sum(map(_printing_cost, equations)) <= _LARGEST_PRINTED:
            names = sp.symbols(f"{self.constraint_letter}1:{len(equations) + 1}", real=True)
            derivation.add(
                "constraints",
                "A further moment vanishes when the alternating taps, weighted with a polynomial "
                "of the next degree, sum to zero. Those sums come first. "
                * (moments > 1)
                + "Each of these must be zero:",
                names,
                list(map(self._ours, equations)),
            )
            limits = r" and meet \eqref{constraints}"
        elif statement.constraints:
            limits = f" and meet {counted(len(statement.constraints), 'long constraint')}"
        listed = ", ".join(f"${self.latex(p)}$" for p in self.parameters[:8])
        more = f" and {len(self.parameters) - 8} more" * (len(self.parameters) > 8)
        noun = "parameter" if len(self.parameters) == 1 else "parameters"
        derivation.summary = (
            rf"Consider the low-pass filters $h_0, \dots, h_{{{count - 1}}}$ that are orthonormal "
            rf"under even shifts, sum to $\sqrt{{2}}${',' if limits else ' and'} have "
            f"{counted(moments, 'vanishing moment')}{limits}. We seek {goal}."
            + f" The problem has the real {noun} {listed}{more}."
            * bool(listed)
        )

    def _ours(self, expression: sp.Expr) -> sp.Expr:
        symbols = {
            symbol: self._renamed.get(str(symbol), symbol) for symbol in expression.free_symbols
        }
        return without_floats(expression.xreplace(symbols))


def _spelt(parameter: sp.Symbol) -> str:
    """A name as SymPy spells it, where it came with LaTeX's or Unicode's Greek and subscripts."""
    name = unicodedata.normalize("NFKC", str(parameter)).translate(_GREEK)
    return re.sub(r"^\\|(?<=_)\{(\w+)\}", r"\1", name)


def _printing_cost(expression: sp.Basic) -> int:
    @cache
    def size_and_cost(node: sp.Basic) -> tuple[int, int]:
        parts = list(map(size_and_cost, node.args))
        size = 1 + sum(size for size, _ in parts)
        return size, size + sum(cost for _, cost in parts)

    return size_and_cost(expression)[1]
