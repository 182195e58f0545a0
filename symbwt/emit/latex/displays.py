"""Sets printed equations as a display: in columns where they are short, broken where long."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

from symbwt.emit.latex.width import width

# The room for a display beside its number, in ems: in our documents, and in a fragment, which has
# to fit the 32.5 em of LaTeX's plain article.
DOCUMENT_LINE = 36.0
FRAGMENT_LINE = 30.5

ABRIDGED = "abridged from"

_GUTTER = 2.5
_LONGEST_LEFT = 12
_MOST_LINES = 8
# A taller display may be split between pages.
_UNBROKEN_ROWS = 9

_NUMBER_FRACTION = re.compile(r"\\frac(?=\{(\d|\\sqrt\{\d+\})+\}\{\d+\})")
_DECIMAL = re.compile(r"-?\d+\.\d+")
_TOKEN = re.compile(r"\\[Bb]ig[lr].|\\.|(?<= )[-+=] |.", re.DOTALL)


@dataclass(frozen=True)
class Equation:
    """The two sides, as LaTeX."""

    left: str
    right: str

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
        cells = [f"{e.left} &= {e.right}{mark}" for e, mark in zip(equations, marks, strict=True)]
        return [r" &\qquad ".join(cells[i : i + columns]) for i in range(0, len(cells), columns)]
    left = max(width(equation.left) for equation in equations)
    return [
        row
        for equation, mark in zip(equations, marks, strict=True)
        for row in _rows(equation, line, left, mark)
    ]


def display(rows: Sequence[str], label: str = "") -> str:
    """One numbered display."""
    tag = f"\\label{{{label}}}" if label else ""
    if len(rows) > _UNBROKEN_ROWS:
        # A star keeps an equation's lines on one page.
        ends = [" \\notag\\\\" + "*" * (not row.endswith(",")) + "\n" for row in rows[:-1]]
        body = "".join(row + end for row, end in zip(rows, [*ends, tag], strict=True))
        pairs = max(_pairs(row) for row in rows)
        return (
            f"\\begingroup\\allowdisplaybreaks\n\\begin{{alignat}}{{{pairs}}}\n{body}\n"
            "\\end{alignat}\n\\endgroup"
        )
    return f"\\begin{{equation}}{tag}\n{aligned(rows)}\n\\end{{equation}}"


def aligned(rows: Sequence[str]) -> str:
    """The rows as one piece of mathematics."""
    if len(rows) == 1:
        return rows[0].replace(" &= ", " = ").replace(" &\\qquad ", " \\qquad ")
    pairs, body = max(map(_pairs, rows)), " \\\\\n".join(rows)
    if pairs == 1:
        return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"
    return f"\\begin{{alignedat}}{{{pairs}}}\n{body}\n\\end{{alignedat}}"


def _evened(equations: Sequence[Equation]) -> list[Equation]:
    """In a list, fractions of numbers are set small, and the digits of decimals line up."""
    rights = [_NUMBER_FRACTION.sub(r"\\tfrac", equation.right) for equation in equations]
    if all(map(_DECIMAL.fullmatch, rights)) and any(right[0] == "-" for right in rights):
        rights = [r"\phantom{-}" * (right[0] != "-") + right for right in rights]
    return [Equation(e.left, right) for e, right in zip(equations, rights, strict=True)]


def _pairs(row: str) -> int:
    return max(row.count("&="), 1)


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


def _rows(equation: Equation, line: float, left: float, mark: str) -> list[str]:
    if left > _LONGEST_LEFT and width(equation.right) < _LONGEST_LEFT:
        *above, last = broken(equation.left, line - 1 - width(f"= {equation.right},"))
        rows = [*(f"{part} &" for part in above), f"{last} &= {equation.right}{mark}"]
        return [rows[0], *(f"{{}}{row}" for row in rows[1:])]
    first, *rest = broken(equation.right, line - left - width("= ,"))
    rows = [f"{equation.left} &= {first}"]
    rows += [f"&{part}" if part.startswith("=") else f"&\\quad {{}}{part}" for part in rest]
    return [*rows[:-1], rows[-1] + mark]


def broken(text: str, room: float) -> list[str]:
    """Break before signs into the fewest lines, of even length, and outside brackets if possible.

    A sum that needs too many lines is cut short with dots.
    """
    if width(text) <= room:
        return [text]
    pieces, depths = _pieces(text)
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
            cost = 1000 + 1400 * depths[start] + (room - used) ** 2 * (1 if start else 2)
            options.append((best[start][0] + cost, start))
        best.append(min(options))
    lines, end = [], len(pieces)
    while end:
        start = best[end][1]
        lines.append("".join(pieces[start:end]).strip())
        end = start
    lines.reverse()
    if len(lines) > _MOST_LINES:
        return [*lines[:2], rf"+ \cdots \quad \text{{({ABRIDGED} {len(lines)} lines)}}", lines[-1]]
    return lines


def _pieces(text: str) -> tuple[list[str], list[float]]:
    """The parts between the places where a line may break, and how deep in brackets each starts."""
    pieces, depths, braces, brackets = [""], [0.0], 0, 0
    for token in _TOKEN.findall(text):
        if token in ("+ ", "- ", "= ") and not braces and r"\begin" not in text:
            pieces.append("")
            depths.append(-0.5 if token == "= " else brackets)
        braces += (token == "{") - (token == "}")
        brackets += (token[-1] in "([") - (token[-1] in ")]")
        pieces[-1] += token
    return pieces, depths
