"""Sets printed equations as a display: in columns where they are short, broken where long."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil

from symbwt.export.latex.width import width

# The room for a display beside its number, in ems, in our documents.
DOCUMENT_LINE = 36.0

ABRIDGED = "abridged from"

_GUTTER = 2.5
# A sum wider than this is abridged.
_WIDEST_SUM = 260
# What a line costs, and a break inside one pair of brackets, or between two factors.
_LINE, _BRACKET, _FACTOR = 1000, 1400, 5000
# Short brackets, such as (1 + x), are never broken.
_SHORT_GROUP = re.compile(r"\([^()]{1,20}\)")
# A taller display may be split between pages.
_UNBROKEN_ROWS = 9
# TeX holds a whole alignment in its memory, so a taller display is made of several.
_HELD_ROWS = 500
_RELATIONS = ("= ", "< ", "> ", r"\le", r"\ge", r"\leq", r"\geq")

_NUMBER_FRACTION = re.compile(r"\\frac(?=\{(\d|\\sqrt\{\d+\})+\}\{\d+\})")
_DECIMAL = re.compile(r"-?\d+\.\d+")
_TOKEN = re.compile(r"\\[Bb]ig[lr].|\\[A-Za-z]+|\\.|(?<= )[-+=/<>] |.", re.DOTALL)
# A function's name, or a number or a sign, stays with what follows it.
_INCOMPLETE = re.compile(
    r"(\\(sin|cos|tan|ln|arc|det|sum|prod|partial|cdot|[lg]e)\S*|[-+=/,<>]|^-?\d+|[-+] \d+|^) $"
)
_BARE_CALL = re.compile(r"\\(sin|cos|tan|ln|arc)\S* [^()]*$")


@dataclass(frozen=True)
class Equation:
    """The two sides and what stands between them, as LaTeX. `in_full` forbids abridging."""

    left: str
    right: str
    relation: str = "="
    in_full: bool = False

    @property
    def width(self) -> float:
        return width(f"{self.left} = {self.right}")


def rows_of(
    equations: Sequence[Equation], line: float, stop: str = ".", most_columns: int = 4
) -> list[str]:
    """The rows of an alignment, with commas between the equations and `stop` after the last."""
    marks = [*"," * (len(equations) - 1), stop]
    equations = _evened(equations) if len(equations) > 3 else equations
    columns = _columns(equations, line, most_columns)
    if columns > 1:
        cells = [
            f"{e.left} &{e.relation} {e.right}{mark}"
            for e, mark in zip(equations, marks, strict=True)
        ]
        return [r" &\qquad ".join(cells[i : i + columns]) for i in range(0, len(cells), columns)]
    left = max(width(equation.left) for equation in equations)
    return [
        row
        for equation, mark in zip(equations, marks, strict=True)
        for row in (_stacked if left > line / 3 else _beside)(equation, line, left, mark)
    ]


def display(rows: Sequence[str], label: str = "") -> str:
    """One numbered display."""
    tag = f"\\label{{{label}}}" if label else ""
    if len(rows) > _UNBROKEN_ROWS:
        opening, closing = f"\\begin{{alignat}}{{{max(map(_pairs, rows))}}}\n", "\n\\end{alignat}\n"
        stops = [0, *(n for n, row in enumerate(rows, start=1) if row.endswith(",")), len(rows)]
        # A star keeps an equation's lines on one page, unless they are many.
        held = {n for a, b in pairwise(stops) if b - a <= _UNBROKEN_ROWS for n in range(a + 1, b)}
        ends = [
            " \\notag" + (f"\\\\{'*' * (n in held)}\n" if n % _HELD_ROWS else closing + opening)
            for n in range(1, len(rows))
        ]
        body = "".join(row + end for row, end in zip(rows, [*ends, tag], strict=True))
        return f"\\begingroup\\allowdisplaybreaks\n{opening}{body}{closing}\\endgroup"
    return f"\\begin{{equation}}{tag}\n{aligned(rows)}\n\\end{{equation}}"


def aligned(rows: Sequence[str]) -> str:
    """The rows as one piece of mathematics."""
    if len(rows) == 1:
        return re.sub(r"^&|(?<= )&(?=[=<>]|\\[lg]e |\\qquad )", "", rows[0])
    pairs, body = max(map(_pairs, rows)), " \\\\\n".join(rows)
    if pairs == 1:
        return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"
    return f"\\begin{{alignedat}}{{{pairs}}}\n{body}\n\\end{{alignedat}}"


def _evened(equations: Sequence[Equation]) -> list[Equation]:
    """In a list, fractions of numbers are set small, and the digits of decimals line up."""
    rights = [_NUMBER_FRACTION.sub(r"\\tfrac", equation.right) for equation in equations]
    if all(map(_DECIMAL.fullmatch, rights)) and any(right[0] == "-" for right in rights):
        rights = [r"\phantom{-}" * (right[0] != "-") + right for right in rights]
    return [replace(e, right=right) for e, right in zip(equations, rights, strict=True)]


def _pairs(row: str) -> int:
    return row.count(r"&\qquad") + 1


def _columns(equations: Sequence[Equation], line: float, most_columns: int) -> int:
    """As many columns as fit, but no more than fill the same number of rows evenly."""
    lefts, rights = zip(*((width(e.left), width(f"= {e.right},")) for e in equations), strict=True)
    count = len(equations)
    for most in range(min(most_columns, count), 1, -1):
        columns = ceil(count / ceil(count / most))
        cells = sum(max(lefts[i::columns]) + max(rights[i::columns]) for i in range(columns))
        if cells + _GUTTER * (columns - 1) <= line and count - columns != 1:
            return columns
    return 1


def _beside(equation: Equation, line: float, left: float, mark: str) -> list[str]:
    """The right side starts beside the left, which is at most `left` wide."""
    first, *rest = broken(equation.right, line - left - width("= ,"), equation.in_full)
    rows = [f"{equation.left} &{equation.relation} {first}"]
    rows += [f"&{part}" if part.startswith("=") else f"&\\quad {{}}{part}" for part in rest]
    return [*rows[:-1], rows[-1] + mark]


def _stacked(equation: Equation, line: float, left: float, mark: str) -> list[str]:
    """Beside a long left side there is no room, so the equation is broken as one text."""
    text = f"{equation.left} {equation.relation} {equation.right}"
    first, *rest = broken(text, line - width(r"\quad ,"), equation.in_full)
    rows = [f"&{first}", *(f"&\\quad {{}}{part}" for part in rest)]
    return [*rows[:-1], rows[-1] + mark]


def broken(text: str, room: float, in_full: bool = False) -> list[str]:
    """Break into the fewest lines, of even length, and if possible at signs outside brackets.

    Unless `in_full`, a sum that needs too many lines is cut short with dots.
    """
    if width(text) <= room:
        return [text]
    pieces, penalties = _pieces(text)
    leads = [r"\times " * (penalty >= _FACTOR) for penalty in penalties]
    # The empty group makes a leading sign binary, as it will be when set.
    widths = [width("{}" * (i > 0) + piece) for i, piece in enumerate(pieces)]
    best: list[tuple[float, int]] = [(0.0, 0)]
    for end in range(1, len(pieces) + 1):
        options: list[tuple[float, int]] = []
        used = 0.0
        for start in reversed(range(end)):
            used += widths[start]
            if used > room and options:
                break
            spare = room - used - 1.3 * bool(leads[start])
            slack = spare**2 * (1 if start else 2) if spare >= 0 else -100 * _FACTOR * spare
            options.append((best[start][0] + _LINE + penalties[start] + slack, start))
        best.append(min(options))
    lines, end = [], len(pieces)
    while end:
        start = best[end][1]
        lines.append(leads[start] + "".join(pieces[start:end]).strip())
        end = start
    lines.reverse()
    if sum(widths) > _WIDEST_SUM and not in_full:
        return [*lines[:2], rf"+ \cdots \quad \text{{({ABRIDGED} {len(lines)} lines)}}", lines[-1]]
    # A line that ends in a comma would read as the end of an equation.
    return [line + "{}" * line.endswith(",") for line in lines]


def _pieces(text: str) -> tuple[list[str], list[float]]:
    """The parts between the places where a line may break, and the cost of a break before each."""
    pieces, penalties, braces, brackets = [""], [0.0], 0, 0
    whole = {
        i for group in _SHORT_GROUP.finditer(text) for i in range(group.start() + 1, group.end())
    }
    has_array = r"\begin" in text
    for match in _TOKEN.finditer(text):
        token = match[0]
        if not braces and not has_array and match.start() not in whole:
            depth = min(brackets, 3) * _BRACKET
            if token in ("+ ", "- ", "/ ", *_RELATIONS) or pieces[-1].endswith(", "):
                pieces.append("")
                penalties.append(-_BRACKET / 2 if token in _RELATIONS else depth)
                penalties[-1] -= _BRACKET / 2 * pieces[-2].endswith(", ")
            elif _starts_factor(pieces[-1], token):
                pieces.append("")
                penalties.append(depth + _FACTOR * (token != r"\prod"))
        # No line can end between \left and \right, as none can inside braces.
        braces += (token in ("{", r"\left")) - (token in ("}", r"\right"))
        brackets += (token[-1] in "([") - (token[-1] in ")]")
        pieces[-1] += token
    return pieces, penalties


def _starts_factor(piece: str, token: str) -> bool:
    """A bare argument, as in ``\\cos 2 x``, runs on to the next function or bracket."""
    if not piece.endswith(" ") or _INCOMPLETE.search(piece):
        return False
    return not _BARE_CALL.search(piece) or bool(re.match(r"\\(sin|cos|tan|[Bb]ig)|[(\[]", token))
