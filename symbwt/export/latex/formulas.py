"""Prints one expression as a person would write it.

SymPy's own printer sorts ``s10`` before ``s2``, puts a long sum over a small denominator, and
uses ``\\left`` and ``\\right``, between which no line can be broken.
"""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cmp_to_key, lru_cache
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter

from symbwt.export.latex.width import width

Notation = Mapping[sp.Symbol, str]

# A matrix stands alone beside its name, so it has this much more room than a term of a sum.
_BESIDE_MATRIX = 3.0
# A whole number that is wider than a line is written in groups of so many digits.
_GROUP = 15
_OPERATORS = {"log": r"\ln", "sinh": r"\sinh", "cosh": r"\cosh", "tanh": r"\tanh"} | {
    prefix + name: f"\\{spelled}{name}"
    for name in ("sin", "cos", "tan")
    for prefix, spelled in (("", ""), ("a", "arc"))
}
# What SymPy sets in a way that cannot be broken, and its name as a plain function.
_UNBREAKABLE = {
    "Max": r"\max",
    "Min": r"\min",
    "exp": r"\exp",
    "Abs": "",
    "re": r"\operatorname{Re}",
    "im": r"\operatorname{Im}",
    "conjugate": r"\operatorname{conj}",
}


def formula(expression: sp.Basic, notation: Notation | None = None, room: float = math.inf) -> str:
    r"""The LaTeX of an expression, on one line.

    A fraction, root, function or number that is wider than `room` ems is written so that it can be
    broken, and such a matrix is set small.

    >>> x, s2, s10 = sp.symbols("x s2 s10")
    >>> print(formula(sp.sqrt(2) * (s10 - s2) * sp.cos(2 * x) / 4))
    -\frac{\sqrt{2}}{4} (s_{2} - s_{10}) \cos 2 x
    """
    return str(_Printer(notation or {}, room).doprint(expression))


def matrix(cells: Sequence[Sequence[str]]) -> str:
    """A bracketed array of printed entries. Flush right, so that signs stand out."""
    simple = not any(re.search(r" [+-] |atan", cell) for row in cells for cell in row)
    tall = any(r"\frac" in cell for row in cells for cell in row)
    rows = (" \\\\[3pt]\n" if tall else " \\\\\n").join(" & ".join(row) for row in cells)
    columns = ("r" if simple else "c") * len(cells[0])
    return f"\\left[\\begin{{array}}{{{columns}}}\n{rows}\n\\end{{array}}\\right]"


@lru_cache(maxsize=1 << 14)
def _name_key(symbol: sp.Basic) -> tuple[Any, ...]:
    """Numbers in a name count by value, and bands go in tree order."""
    name = re.sub(r"(?<=_)[LH]+$", lambda band: band[0].replace("H", "M"), str(symbol))
    return tuple(int(part) if part.isdigit() else part for part in re.split(r"(\d+)", name))


@lru_cache(maxsize=1 << 16)
def _degree(expression: sp.Basic, symbol: sp.Basic) -> float:
    if expression.is_Pow and expression.exp.is_Number:
        return float(expression.exp) * _degree(expression.base, symbol)
    degrees = [_degree(part, symbol) for part in expression.args]
    return sum(degrees) if expression.is_Mul else max(degrees, default=expression == symbol)


def _algebraic_key(expression: sp.Basic) -> tuple[Any, ...]:
    symbols = sorted(expression.free_symbols, key=_name_key)
    return [*map(_name_key, symbols)], [_degree(expression, symbol) for symbol in symbols[::-1]]


def _sinusoid_key(sinusoid: sp.Expr) -> tuple[Any, ...]:
    (argument,) = sinusoid.args
    symbols = sorted(argument.free_symbols, key=_name_key)
    steps = [argument.coeff(symbol) for symbol in symbols]
    sizes = [(abs(step), bool(step < 0)) for step in steps if step.is_Number]
    return len(symbols), [*map(_name_key, symbols)], sizes, sinusoid.func.__name__


# SymPy is slow to give an expression's text, so that is asked for only where all else ties.
_text = lru_cache(maxsize=1 << 14)(str)
_by_text = cmp_to_key(lambda a, b: (_text(a) > _text(b)) - (_text(a) < _text(b)))


@lru_cache(maxsize=1 << 14)
def order_key(expression: sp.Basic) -> tuple[Any, ...]:
    """Constants first, then by rising degree, then by frequency with the cosine first."""
    sinusoids = sorted(map(_sinusoid_key, expression.atoms(sp.sin, sp.cos)))
    roots = len(expression.atoms(sp.Pow)) if expression.is_number else 0
    ties = not expression.is_Rational, _by_text(expression)
    return sinusoids, _algebraic_key(expression), roots, *ties


@lru_cache(maxsize=1 << 14)
def _factor_key(factor: sp.Expr) -> tuple[Any, ...]:
    base = factor.base if factor.is_Pow else factor
    plain = base.is_Atom or isinstance(base, sp.Indexed)
    rank = (0 if base.is_number else 1) if plain else 2 if base.is_Add else 3
    return not factor.is_Number, rank, order_key(base)


def _terms(expression: sp.Add) -> list[sp.Expr]:
    """A polynomial in one variable starts at the end that has the larger coefficient."""
    terms = sorted(expression.args, key=order_key)
    if len(expression.free_symbols) == 1 and terms[0].is_Integer and expression.is_polynomial():
        return terms[:: -1 if abs(terms[-1].as_coeff_Mul()[0]) > abs(terms[0]) else 1]
    return terms


def _is_negative(term: sp.Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def _after_factor(text: str) -> str:
    return rf"\cdot {text}" if text[0].isdigit() else text


def _enclosed(text: str) -> str:
    opening, closing = "[]" if re.search(r"(?<![a-z])\(", text) else "()"
    size = (
        "Big"
        if re.search(r"\\frac|\\sum|\\sqrt\{[^}]*\\sqrt", text)
        else "big"
        if "(" in text
        else ""
    )
    return f"\\{size}l{opening}{text}\\{size}r{closing}" if size else f"{opening}{text}{closing}"


class _Printer(LatexPrinter):  # type: ignore[misc]
    def __init__(self, notation: Notation, room: float) -> None:
        super().__init__({"ln_notation": True, "mat_delim": "[", "mat_str": "matrix"})
        self._notation, self._room = notation, room
        self._printed: dict[sp.Basic, str] = {}

    def _print(self, expression: Any, **options: Any) -> str:
        """A part is printed once, however often it is used."""
        if options or not isinstance(expression, sp.Expr) or expression.has(sp.Float):
            return self._fitted(expression, super()._print(expression, **options))
        if expression not in self._printed:
            self._printed[expression] = self._fitted(expression, super()._print(expression))
        return self._printed[expression]

    def _fitted(self, expression: Any, text: str) -> str:
        name = type(expression).__name__
        if name not in _UNBREAKABLE or width(text) <= self._room / 2:
            return text
        arguments = ", ".join(map(self._print, expression.args))
        if name == "Abs":
            return rf"\bigl|{arguments}\bigr|"
        return _UNBREAKABLE[name] + _parenthesised(arguments)

    def _whole(self, number: int) -> str:
        digits = str(number)
        if len(digits) / 2 <= self._room - 2:
            return digits
        terms = []
        for start in range(0, len(digits), _GROUP):
            group = digits[start : start + _GROUP].rstrip("0")
            if power := len(digits) - start - len(group) if group else None:
                terms.append(rf"{int(group)} \cdot 10^{{{power}}}")
            elif group:
                terms.append(str(int(group)))
        return f"({' + '.join(terms)})"

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        if symbol in self._notation:
            return self._notation[symbol]
        text = re.sub(r"(?<=\w) (?=\w)", ",", super()._print_Symbol(symbol, style))
        return re.sub(r"_\{([LH]+)\}", r"_{\\mathrm{\1}}", text)

    def _print_Float(self, number: sp.Float) -> str:
        return re.sub(r"e\+?(-?\d+)$", r" \\cdot 10^{\1}", str(number))

    def _print_Rational(self, number: sp.Rational) -> str:
        top, bottom = self._whole(abs(number.p)), self._whole(number.q)
        size = top if number.q == 1 else rf"\frac{{{top}}}{{{bottom}}}"
        if number.q != 1 and "(" in size:
            size = f"{top} / {bottom}"
        return f"-{size}" if number.p < 0 else size

    def _print_Add(self, expression: sp.Add, order: None = None) -> str:
        terms = [self._print(term) for term in _terms(expression)]
        if len(terms) == 2 and terms[0].startswith("-") and not terms[1].startswith("-"):
            terms.reverse()
        signed = (f"- {term[1:]}" if term.startswith("-") else f"+ {term}" for term in terms[1:])
        return " ".join([terms[0], *signed])

    def _print_Mul(self, expression: sp.Expr) -> str:
        number, rest = expression.as_coeff_Mul()
        if number == -1 and rest.is_Add:
            return self._print_Add(-rest)
        above: list[sp.Expr] = []
        below: list[sp.Expr] = []
        for factor in sp.Mul.make_args(rest):
            base, power = factor.as_base_exp()
            if base.is_Add and power.is_Integer and _is_negative(_terms(base)[0]):
                base, number = -base, number * (-1) ** power
            under = bool(power.is_Number and power < 0)
            (below if under else above).append(base ** (-power if under else power))
        sign, (top, bottom) = "-" * bool(number < 0), sp.fraction(abs(number))
        if not below and bottom == 1:
            return sign + self._product([top, *above], alone=not sign)
        constants = [factor for factor in above if factor.is_number and not factor.is_Add]
        if below or constants == above:
            constants = above
        others = [factor for factor in above if factor not in constants]
        numerator = self._product([top, *constants], alone=True)
        fraction = rf"\frac{{{numerator}}}{{{self._product([bottom, *below], alone=True)}}}"
        if (below or len(fraction) > self._room) and width(fraction) > self._room:
            denominator = self._product([bottom, *below], alone=True)
            over = self._product([top, *above], alone=False)
            if width(denominator) <= self._room / 2:
                return rf"{sign}\frac{{1}}{{{denominator}}} {_after_factor(over)}"
            return f"{sign}{over} / {_enclosed(denominator)}"
        return sign + (f"{fraction} {self._product(others, alone=False)}" if others else fraction)

    def _product(self, factors: list[sp.Expr], alone: bool) -> str:
        """`alone`: nothing stands beside the product, so a single sum needs no brackets."""
        factors = sorted((factor for factor in factors if factor != 1), key=_factor_key)
        roots = [f for f in factors if f.is_Pow and f.free_symbols and not f.exp.is_Integer]
        if len(roots) > 1 and len({root.exp for root in roots}) == 1:
            radicand = self._product([root.base for root in roots], alone=True)
            others = [factor for factor in factors if factor not in roots]
            before = f"{self._product(others, alone=False)} " if others else ""
            return f"{before}{_enclosed(radicand)}^{{{roots[0].exp}}}"
        bare = alone and len(factors) == 1
        texts = [
            _enclosed(self._print(factor)) if factor.is_Add and not bare else self._print(factor)
            for factor in factors
        ]
        return " ".join([*texts[:1], *map(_after_factor, texts[1:])]) or "1"

    def _print_Pow(self, power: sp.Pow) -> str:
        base, exponent = power.args
        if exponent.is_Number and exponent < 0:
            return self._print_Mul(power)
        if exponent == sp.S.Half and width(root := rf"\sqrt{{{self._print(base)}}}") <= self._room:
            return root
        raised = str(exponent) if exponent.is_Rational else self._print(exponent)
        if isinstance(base, sp.sin | sp.cos | sp.tan):
            return self._print_Function(base, raised)
        if len(raised) > self._room and width(raised) > self._room / 2:
            logarithm = sp.log(base, evaluate=False)
            return rf"\exp{_parenthesised(f'{_enclosed(raised)} {self._print(logarithm)}')}"
        text = self._print(base)
        plain = text.isdigit() or (
            isinstance(base, sp.Symbol | sp.Indexed | sp.Abs) and "'" not in text
        )
        return f"{text if plain else _enclosed(text)}^{{{raised}}}"

    def _print_Function(self, call: sp.Function, exp: str | None = None) -> str:
        name, raised = call.func.__name__, f"^{{{exp}}}" if exp else ""
        arguments = ", ".join(map(self._print, call.args))
        if name in _OPERATORS:
            bare = call.args[0].as_coeff_Mul()[1].is_Symbol or not re.search(" [+-] ", arguments)
            # In "ln a b cos c", no reader could tell where the logarithm ends.
            bare &= (
                name != "log"
                or call.args[0].as_coeff_Mul()[1].is_Atom
                or not call.args[0].is_Mul
                or arguments.startswith(r"\frac")
            )
            if bare or (arguments.startswith(r"\frac") and not call.args[0].is_Add):
                return f"{_OPERATORS[name]}{raised} {arguments}"
            return f"{_OPERATORS[name]}{raised}{_parenthesised(arguments)}"
        head = r"\operatorname{atan2}" if name == "atan2" else self._print(sp.Symbol(name))
        return head + raised + _parenthesised(arguments)

    _print_log = _print_asin = _print_acos = _print_Function

    def _print_Derivative(self, derivative: sp.Derivative) -> str:
        ((variable, count),) = derivative.variable_count
        power = f"^{{{count}}}" if count > 1 else ""
        of = self._print(derivative.expr)
        of = _enclosed(of) if derivative.expr.is_Add or derivative.expr.is_Mul else of
        return rf"\frac{{\partial{power} {of}}}{{\partial {self._print(variable)}{power}}}"

    def _print_Sum(self, total: sp.Sum) -> str:
        signs = (
            rf"\sum_{{{self._print(index)}={low}}}^{{{self._print(high)}}}"
            for index, low, high in total.limits
        )
        return " ".join([*signs, self._product([total.function], alone=False)])

    def _print_Indexed(self, entry: sp.Indexed) -> str:
        name = str(entry.base.label)
        # As in the entries' own names, k11 and so on, a matrix's short indices stand side by side.
        indices = [self._print(index) for index in entry.indices]
        is_short = name in "BHk" and all(len(index) == 1 for index in indices)
        return f"{self._print(entry.base.label)}_{{{('' if is_short else ',').join(indices)}}}"

    def _print_Determinant(self, determinant: sp.Determinant) -> str:
        return rf"\det {self._print(determinant.arg)}"

    def _print_Identity(self, identity: sp.Identity) -> str:
        return "I"

    def _print_Transpose(self, transpose: sp.Transpose) -> str:
        return rf"{self._print(transpose.arg)}^{{\mathsf{{T}}}}"

    def _print_MatrixBase(self, entries: sp.MatrixBase) -> str:
        cells = [[self._print(entry) for entry in row] for row in entries.tolist()]
        if width(full := matrix(cells)) <= self._room + _BESIDE_MATRIX:
            return full
        rows = " \\\\[2pt]\n".join(" & ".join(row) for row in cells)
        return f"\\left[\\begin{{smallmatrix}}\n{rows}\n\\end{{smallmatrix}}\\right]"


def _parenthesised(arguments: str) -> str:
    if "(" in arguments or r"\frac" in arguments:
        size = "Big" if r"\frac" in arguments else "big"
        return rf"\{size}l({arguments}\{size}r)"
    return f"({arguments})"
