"""How wide TeX will set a formula, so that lines can be broken without running TeX.

Widths are in ems of Computer Modern, and err a little on the wide side.
"""

import re
from collections.abc import Iterator

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_ARRAY = re.compile(
    r"\\left\[\\begin\{(?:array\}\{\w+|(smallmatrix))\}(.*?)\\end\{\w+\}\\right\]", re.DOTALL
)

_SCRIPT = 0.8
_THIN = 0.17
_WIDTHS = {
    **dict.fromkeys("0123456789/", 0.5),
    **dict.fromkeys("bcegijlst", 0.48),
    **dict.fromkeys("()", 0.39),
    **dict.fromkeys(".'[]|", 0.3),
    **dict.fromkeys((r"\sin", r"\cos", r"\tan", r"\det", r"\ln"), 1.34 + _THIN),
    **dict.fromkeys((r"\bigl", r"\bigr"), 0.1),
    **dict.fromkeys((r"\Bigl", r"\Bigr"), 0.22),
    **dict.fromkeys((r"\mathrm", r"\mathsf", r"\operatorname", r"\text", r"\phantom"), 0.0),
    **dict.fromkeys((*"=<>", r"\le", r"\ge", r"\leq", r"\geq", r"\approx"), 1.34),
    **dict.fromkeys("mw", 0.88),
    ",": 0.45,
    **dict.fromkeys((r"\arctan", r"\arccos", r"\arcsin"), 2.8 + _THIN),
    **dict.fromkeys((r"\max", r"\min", r"\exp"), 1.87 + _THIN),
    **dict.fromkeys((r"\sinh", r"\cosh", r"\tanh"), 1.95 + _THIN),
    r"\cdots": 1.5,
    r"\quad": 1.0,
    r"\qquad": 2.0,
    **dict.fromkeys((r"\sum", r"\prod"), 1.45 + _THIN),
    r"\sqrt": 0.84,
}
_SIGNS = ("+", "-", r"\times", r"\cdot")
_NAMED = (r"\sin", r"\cos", r"\det", r"\ln", r"\arctan")


def width(text: str) -> float:
    """The width of display mathematics.

    >>> round(width("1 + 1"), 2)
    2.22
    """
    arrays = sum(_array_width(body, bool(small)) for small, body in _ARRAY.findall(text))
    return arrays + _group_width(iter(_TOKEN.findall(_ARRAY.sub("", text))), 1.0)


def _array_width(body: str, is_small: bool) -> float:
    rows = [row.split("&") for row in re.split(r"\\\\(?:\[\w+\])?", body)]
    scale, gap = (_SCRIPT, 0.28) if is_small else (1, 1)
    return 1.8 + sum(scale * max(map(width, column)) + gap for column in zip(*rows, strict=True))


def _group_width(tokens: Iterator[str], scale: float) -> float:
    """Consume tokens up to the brace that closes the group."""

    def argument(inner: float) -> float:
        token = next(tokens)
        return _group_width(tokens if token == "{" else iter([token]), inner)

    total, subscript, follows_operand = 0.0, 0.0, False
    for token in tokens:
        if token == "}":
            break
        if token == "{":
            total += _group_width(tokens, scale)
        elif token == "_":
            subscript = argument(_SCRIPT) + 0.05
            total += subscript
        elif token == "^":
            total += max(argument(_SCRIPT) + 0.05 - subscript, 0)
        elif token == r"\frac":
            total += max(argument(scale), argument(scale)) + 0.24 + 2 * _THIN
        elif token == r"\tfrac":
            total += max(argument(_SCRIPT), argument(_SCRIPT)) + 0.24 + 2 * _THIN
        elif token in _SIGNS:
            total += (0.78 + 0.44 * (follows_operand and scale == 1)) * scale
        else:
            total += _WIDTHS.get(token, 0.85 if token.isupper() else 0.6) * scale
            total += _THIN * (token in _NAMED and follows_operand)
        subscript *= token == "_"
        follows_operand = token not in (*_SIGNS, "(", "[", "=", ",")
    return total
