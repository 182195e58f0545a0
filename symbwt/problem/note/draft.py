"""A problem's note while it is written: its symbols, and the steps that state the problem."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import sympy as sp
from sympy.printing.pretty.pretty_symbology import greek_unicode

from symbwt.problem.circuit import Circuit
from symbwt.problem.constants import printing_cost, without_floats
from symbwt.problem.measures import CodingGain, SobolevExponent
from symbwt.problem.statement import Statement, counted
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Derivation

# A costlier expression is printed with a name for each lag, and for each sum that it repeats.
_LARGEST_PLAIN = 1000

_GREEK = {ord(letter): name for name, letter in greek_unicode.items()}


class Draft:
    """The steps that state a problem in full: "objective", "constraints" and "limit 1" on.

    Attributes
    ----------
    family : Family
    taps, parameters : tuple of Symbol
        As the note has them.
    value : Symbol
        The objective's name.
    constraint_letter : str
    members : str
        The family and its conditions, as words that follow "every".
    """

    def __init__(self, statement: Statement, as_text: Callable[[str], str]) -> None:
        self.statement, self.family = statement, statement.family
        if self.family.has_lattice:
            self.family = replace(self.family, filters=(lattice.tap_symbols(len(statement.taps)),))
        self.taps, own = self.family.taps, ["h", "theta", "d"][: 1 + len(self.family.filters)]
        # The family's own symbols have fixed names, so a parameter gives way.
        self.parameters = tuple(
            sp.Symbol(f"{p}_p", real=True)
            if re.fullmatch(rf"({'|'.join(own)})_?\d+", _spelt(p))
            else p
            for p in statement.parameters
        )
        theirs, ours = (*statement.taps, *statement.parameters), (*self.taps, *self.parameters)
        self._renamed = dict(zip(map(str, theirs), ours, strict=True))
        self._taken = {re.split(r"[\d_]", _spelt(p))[0] for p in self.parameters} | set(own)
        kind = "bank" if self.family.is_orthogonal else "biorthogonal bank"
        title = f"An optimal {kind} of {str(self.family).replace(', ', ' and ')}"
        self.derivation = Derivation("problem", title, "", in_full=True)
        for parameter in self.parameters:
            printed = rf"\text{{{as_text(str(parameter))}}}"
            if re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", name := _spelt(parameter)):
                printed = re.sub("^[A-Za-z]{2,}", r"\\,\\mathrm{\g<0>}", sp.latex(sp.Symbol(name)))
            self.derivation.notation[parameter] = printed
        self.value = self.symbol("f", "J", "F")
        self.constraint_letter = self.letter("g", "G", "q")
        self.limits = [f"limit {number + 1}" for number in range(len(statement.limits))]
        self._lag_letters: dict[str, str] = {}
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
        names = ("objective", "given constraints", "constraints", *self.limits)
        return [name for name in names if name in self.derivation.graph]

    def printed(self, name: str) -> list[sp.Expr]:
        """The right sides of a step, if there is such a step."""
        step = self.derivation[name] if name in self.derivation.graph else None
        return [right for _, right in step.equations] if step else []

    def named(self, values: Sequence[sp.Expr] | None) -> dict[str, sp.Expr]:
        return dict(zip(map(str, self.parameters), values or self.parameters, strict=True))

    def circuit(self, values: Sequence[sp.Expr] | None = None) -> Circuit:
        """The objective and the equations as they are printed, at these parameters."""
        circuit = Circuit(self.taps, self.named(values))
        goals = self.printed("objective") if self.statement.edge is None else []
        circuit.outputs = [circuit.add(goals[0] if goals else sp.S.Zero)[0]]
        parts = (part for each in self.printed("constraints") for part in circuit.add(each))
        circuit.outputs += [part for part in parts if part is not None]
        return circuit

    def _add_problem(self) -> None:
        statement, derivation = self.statement, self.derivation
        derivation.section("The problem")
        goal = "all of them"
        if statement.objective is not None:
            self._add("objective", "The objective is", self.value, self._ours(statement.objective))
            aim = "least" if statement.sign > 0 else "largest"
            goal = rf"the one of {aim} ${self.latex(self.value)}$, which \eqref{{objective}} gives"
        moments = statement.family.moment_equations(first=1) * statement.family.is_wavelet
        lead = "Each of these must be zero:"
        if statement.equations != moments + statement.constraints:
            self._add_zeros("given constraints", lead, self.letter("c", "C"), statement.constraints)
            lead = (
                "A sum of squares is zero just where its terms are. So each of these must be zero:"
            )
        if moments:
            lead = (
                "A further moment vanishes when the alternating taps, weighted with a polynomial "
                f"of the next degree, sum to zero. Those sums come first. {lead}"
            )
        self._add_zeros("constraints", lead, self.constraint_letter, statement.equations)
        for name, limit in zip(self.limits, statement.limits, strict=True):
            lead = "The taps must keep to the limit" if name == self.limits[0] else "and to"
            self._add(name, lead, self._ours(limit.small), self._ours(limit.large), "<=")
        met = [rf"\eqref{{{name}}}" for name in self.stated() if name != "objective"]
        self.members = self._family_words() + f", that meets {_listed(met)}" * bool(met)
        names = _listed([f"${self.latex(p)}$" for p in self.parameters])
        noun = "parameter" if len(self.parameters) == 1 else "parameters"
        derivation.summary = (
            f"Consider every {self.members}. We seek {goal}."
            + f" The problem has the real {noun} {names}." * bool(names)
        )

    def _family_words(self) -> str:
        family = self.family
        h, *dual = (
            rf"${x}_0, \dots, {x}_{{{len(taps) - 1}}}$"
            for x, taps in zip("hd", family.filters, strict=False)
        )
        if family.is_orthogonal:
            shifts = "even shifts" if family.bands == 2 else f"shifts by {family.bands}"
            words = f"real low-pass filter {h} that is orthonormal under {shifts}"
            if not family.moments[0]:
                return f"{words} and whose sum is not negative, with no vanishing moment required"
            moments = counted(family.moments[0], "vanishing moment")
            return rf"{words}, sums to $\sqrt{{{family.bands}}}$ and has at least {moments}"
        lag = f"{family.lag:+d}" * bool(family.lag)
        sums = "the same sum, which is not negative"
        if any(family.moments):
            sums = r"the sum $\sqrt{{2}}$ and at least {} and {} zeros at $\pi$".format(
                *family.moments
            )
        return (
            f"pair of real{', symmetric' * family.is_symmetric} low-pass filters {h} and {dual[0]} "
            rf"that is biorthogonal, $\sum_k h_k d_{{k+2m{lag}}} = \delta_m$, and has {sums}"
        )

    def _add_zeros(self, name: str, lead: str, letter: str, zeros: Sequence[sp.Expr]) -> None:
        if zeros:
            names = sp.ImmutableMatrix(sp.symbols(f"{letter}1:{len(zeros) + 1}", real=True))
            self._add(name, lead, names, sp.ImmutableMatrix(list(map(self._ours, zeros))))

    def _add(
        self, name: str, lead: str, left: sp.Basic, right: sp.Basic, relation: str = "="
    ) -> None:
        pairs = list(zip(left, right, strict=True)) if left.is_Matrix else [(left, right)]
        shown: list[tuple[sp.Basic, sp.Basic]] = []
        remarks: list[str] = []
        if printing_cost(sp.Tuple(*pairs)) > _LARGEST_PLAIN:
            shown, parts, remarks = self._shortened(pairs)
            if relation == "=":
                shown += parts
            elif parts:
                names, sums = zip(*parts, strict=True)
                self.derivation.add(f"parts of {name}", "With the sums", list(names), list(sums))
        if sp.Tuple(*pairs).has(SobolevExponent):
            remarks.append("The Sobolev exponent is that of the filter's transition operator.")
        for gain in sorted(sp.Tuple(*pairs).atoms(CodingGain), key=sp.default_sort_key):
            lags = ", ".join(
                f"${self.latex(lag.evalf(12) if lag.is_number else lag)}$" for lag in gain.args[-1]
            )
            remarks.append(
                f"The coding gain ${self.latex(gain)}$ of this tree of size {gain.args[0]} is the "
                "signal's variance over the geometric mean, weighted by the bands' rates, of each "
                "band's variance times the energy of its synthesis filter. The signal is "
                f"stationary, and from lag 0 on its autocorrelation is {lags}."
            )
        self.derivation.add(
            name, lead, left, right, shown=shown, remark=" ".join(remarks), relation=relation
        )

    def _shortened(
        self, pairs: list[tuple[sp.Basic, sp.Basic]]
    ) -> tuple[list[tuple[sp.Basic, sp.Basic]], list[tuple[sp.Basic, sp.Basic]], list[str]]:
        """The same sides in names, what the repeated sums' names stand for, and the lags'."""
        uses: Counter[sp.Basic] = Counter()
        waiting: list[sp.Basic] = [sp.Tuple(*pairs)]
        while waiting:
            uses[part := waiting.pop()] += 1
            waiting += part.args if uses[part] == 1 else ()
        names, remarks, parts = dict[sp.Basic, sp.Basic](), [], list[tuple[sp.Basic, sp.Basic]]()
        for x, taps in zip("hd", self.family.filters, strict=False):
            lags = {lattice.correlation(taps, taps, k): k for k in range(len(taps) - 1)}
            if found := uses.keys() & lags.keys():
                r = self.lag_letter(x)
                names |= {lag: sp.Symbol(f"{r}{lags[lag]}", real=True) for lag in found}
                remarks.append(
                    rf"Here ${{{sp.latex(sp.Symbol(r))}}}_k = \sum_n {x}_n {x}_{{n+k}}$."
                )
        letter = self.letter("w", "W", "z")

        @cache
        def short(part: sp.Basic) -> sp.Basic:
            if part in names or not part.args:
                return names.get(part, part)
            new = part.func(*map(short, part.args))
            if part.is_Add and uses[part] > 1 and not part.is_number:
                parts.append((sp.Symbol(f"{letter}{len(parts) + 1}", real=True), new))
                return parts[-1][0]
            return new

        return [(short(left), short(right)) for left, right in pairs], parts, remarks

    def lag_letter(self, filter_letter: str) -> str:
        if filter_letter not in self._lag_letters:
            self._lag_letters[filter_letter] = self.letter("r", "R", "rho")
        return self._lag_letters[filter_letter]

    def _ours(self, expression: sp.Expr) -> sp.Expr:
        symbols = {
            symbol: self._renamed.get(str(symbol), symbol) for symbol in expression.free_symbols
        }
        return without_floats(expression.xreplace(symbols))


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _spelt(parameter: sp.Symbol) -> str:
    """A name as SymPy spells it, where it came with LaTeX's or Unicode's Greek and subscripts."""
    name = unicodedata.normalize("NFKC", str(parameter)).translate(_GREEK)
    return re.sub(r"^\\|(?<=_)\{(\w+)\}", r"\1", name)
