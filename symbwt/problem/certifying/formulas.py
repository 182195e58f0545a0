"""A problem and its polynomials as the text of a certificate."""

from collections import Counter
from collections.abc import Sequence
from decimal import Context, Decimal
from typing import Any

import sympy as sp

from symbwt.certify import check
from symbwt.certify.identity import Polynomial
from symbwt.optimise.straight_line import ONE, Gate
from symbwt.problem.constants import brief
from symbwt.problem.expansion import TooLargeError
from symbwt.problem.families import Family
from symbwt.problem.instance import Instance, Peak
from symbwt.symbolic.lattice import correlation

# A longer part gets a name if it occurs twice.
_LONGEST_REPEATED = 60
# How tightly a text binds.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def tap_names(family: Family) -> list[str]:
    """The unknowns as a certificate calls them, whatever the user did."""
    names: dict[sp.Symbol, str] = {}
    for letter, taps in zip("hd", family.filters, strict=False):
        for k, tap in enumerate(taps):
            names.setdefault(tap, f"{letter}{k}")
    return list(names.values())


def exact_text(number: Any) -> str:
    """A fraction whose denominator divides a power of ten, as a decimal."""
    context = Context(check.MOST_DIGITS)
    decimal = context.divide(Decimal(int(number.p)), Decimal(int(number.q))).normalize(context)
    return f"{decimal:f}" if -7 < decimal.adjusted() < 16 else f"{decimal:e}"


def polynomial_text(polynomial: Polynomial, names: Sequence[str]) -> str:
    terms = []
    for exponents, weight in polynomial.terms():
        powers = zip(names, exponents, strict=True)
        factors = [name if n == 1 else f"{name}**{n}" for name, n in powers if n]
        terms.append("*".join([exact_text(weight), *factors]))
    return _sum(terms) or "0"


def _sum(terms: Sequence[str]) -> str:
    signed = "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms)
    return signed[3:] if signed.startswith(" +") else signed.replace(" - ", "-", 1)


def problem_record(instance: Instance) -> dict[str, Any]:
    """The equations come first, then the inequalities, then the limits on peaks."""
    sides = [node for each in instance.inequalities for node in (each.small, each.large)]
    printer = _Printer(instance, [instance.goal, *instance.equations, *sides])

    def peak(band: Peak) -> str:
        return f"peak({'hd'[band.filter]}, {_constant(band.edge)[0]})"

    is_peak = instance.statement.edge is not None
    record = {
        "family": instance.family.record(),
        "minimise" if instance.sign > 0 else "maximise": peak(instance.peaks[0])
        if is_peak
        else printer(instance.goal),
        "subject_to": [
            *(f"{printer(node)} = 0" for node in instance.equations),
            *(f"{printer(each.small)} <= {printer(each.large)}" for each in instance.inequalities),
            *(f"{peak(band)} <= {_constant(band.level)[0]}" for band in instance.peaks[is_peak:]),
        ],
    }
    return record | ({"definitions": printer.definitions} if printer.definitions else {})


class _Printer:
    """Prints a circuit's nodes. Long parts that recur are `definitions`, named u1, u2, …"""

    def __init__(self, instance: Instance, outputs: list[int]) -> None:
        circuit, h = instance.circuit, instance.family.filters[0]
        self._circuit, self._nodes, self.definitions = circuit, circuit.nodes, list[str]()
        self._squares, self._length = {circuit.add(tap**2)[0] for tap in h}, len(h)
        self._texts = {ONE: ("1", _ATOM)}
        self._texts |= {1 + k: (name, _ATOM) for k, name in enumerate(tap_names(instance.family))}
        parts = set(circuit.expressions)
        for lag in range(len(h) - 1):
            if (own := correlation(h, h, lag)) in parts:
                self._texts[circuit.add(own)[0]] = f"r{lag}", _ATOM
        gates = (self._nodes[node] for node in circuit.needed(outputs))
        self._uses = Counter(
            n for gate in gates if isinstance(gate, Gate) for n in set(gate.arguments)
        )

    def __call__(self, node: int) -> str:
        return self._text(node)[0]

    def _text(self, node: int) -> tuple[str, int]:
        if node not in self._texts:
            number, gate = self._number(node), self._nodes[node]
            if number is not None:
                text, binding = _constant(number)
            elif gate.factor == ONE:
                text, binding = _sum(self._terms(gate.terms)), _SUM
            elif gate.terms == (gate.factor,):
                text, binding = f"{_bound(self._text(gate.factor), _ATOM)}**2", _POWER
            else:
                weight, factors = self._factors(node)
                text, binding = _scaled(weight, list(map(self._text, factors)))
            if self._uses[node] > 1 and len(text) > _LONGEST_REPEATED:
                self.definitions.append(text)
                text, binding = f"u{len(self.definitions)}", _ATOM
            self._texts[node] = text, binding
        return self._texts[node]

    def _number(self, node: int) -> sp.Expr | None:
        """A node's value, if it holds no tap."""
        if not isinstance(gate := self._nodes[node], Gate):
            return gate if gate.is_number else None
        if self._circuit.selected([node]).degrees[0]:
            return None
        return sp.Add(*map(self._number, gate.terms)) * self._number(gate.factor)

    def _factors(self, node: int) -> tuple[sp.Expr, list[int]]:
        """A chain of products, as one number and the other factors."""
        if (number := self._number(node)) is not None:
            return number, []
        gate = self._nodes[node]
        if not isinstance(gate, Gate) or gate.factor == ONE or gate.terms == (gate.factor,):
            return sp.S.One, [node]
        (a, first), (b, second) = (
            self._factors(each)
            if self._uses[each] == 1 or self._number(each)
            else (sp.S.One, [each])
            for each in gate.arguments
        )
        return a * b, sorted(first + second)

    def _terms(self, nodes: Sequence[int]) -> list[str]:
        """A sum's terms, with the number last. SymPy spreads a weight over r0, which is undone."""
        parts = {node: self._factors(node) for node in sorted(nodes)}
        squares = {
            node: w
            for node, (w, rest) in parts.items()
            if len(rest) == 1 and rest[0] in self._squares
        }
        texts = []
        if len(squares) == len(self._squares) == self._length and len(set(squares.values())) == 1:
            texts.append(_scaled(next(iter(squares.values())), [("r0", _ATOM)])[0])
            nodes = [node for node in nodes if node not in squares]
        return texts + [
            self(node) for node in sorted(nodes, key=lambda n: (not parts[n][1], parts[n][1]))
        ]


def _bound(part: tuple[str, int], binding: int) -> str:
    text, own = part
    return text if own >= binding and text[0] != "-" else f"({text})"


def _scaled(weight: sp.Expr, factors: Sequence[tuple[str, int]]) -> tuple[str, int]:
    """A number times some factors, with the sign first and the divisors last."""
    ratio, rest = weight.as_coeff_Mul()
    above, below = (list(sp.Mul.make_args(side)) for side in sp.fraction(rest))
    is_decimal = _is_decimal(ratio)
    above.insert(0, abs(ratio) if is_decimal else sp.Integer(abs(ratio.p)))
    below.insert(0, sp.Integer(1 if is_decimal else ratio.q))
    tops = [_constant(each) for each in above if each != 1] + list(factors)
    text = "*".join(_bound(part, _PRODUCT) for part in tops) or "1"
    text += "".join(f"/{_bound(_constant(each), _POWER)}" for each in below if each != 1)
    return "-" * bool(ratio < 0) + text, _PRODUCT


def _is_decimal(ratio: sp.Rational) -> bool:
    return bool(ratio.q == 1 or (ratio.q > 16 and pow(10, 1000, ratio.q) == 0))


def _constant(number: sp.Expr) -> tuple[str, int]:
    if number.is_Rational:
        return (exact_text(number), _ATOM) if _is_decimal(number) else _scaled(number, [])
    if number is sp.pi or number is sp.E:
        return "pi" if number is sp.pi else "exp(1)", _ATOM
    if number.is_Add:
        return _sum([_constant(term)[0] for term in number.args]), _SUM
    if number.is_Mul:
        return _scaled(number, [])
    if number.is_Pow:
        base, exponent = _constant(number.base), number.exp
        if exponent.is_negative:
            return f"1/{_bound(_constant(sp.Pow(number.base, -exponent)), _POWER)}", _PRODUCT
        if exponent.is_Integer:
            return f"{_bound(base, _ATOM)}**{exponent}", _POWER
        if exponent == sp.S.Half:
            return f"sqrt({base[0]})", _ATOM
        return f"exp({_bound(_constant(exponent), _PRODUCT)}*log({base[0]}))", _ATOM
    if (name := type(number).__name__) in check.FUNCTIONS:
        return f"{name}({_constant(number.args[0])[0]})", _ATOM
    raise TooLargeError(f"a certificate cannot state the number {brief(number)}")
