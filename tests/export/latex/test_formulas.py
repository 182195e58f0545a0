import re

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from symbwt.export.latex.displays import Equation, broken, rows_of
from symbwt.export.latex.formulas import formula
from symbwt.export.latex.parts import name_parts
from symbwt.export.latex.pdf import typeset
from symbwt.export.latex.width import width
from tests.export.latex.tex import equations, needs_latex, value

x, y, rho, s2, s10 = SYMBOLS = sp.symbols("x y rho s2 s10")
POINT = dict(zip(SYMBOLS, (0.3, 0.7, 0.45, 1.3, -0.9), strict=True))
PRINTED_POINT = {formula(symbol): number for symbol, number in POINT.items()}


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (s10 + s2, "s_{2} + s_{10}"),
        (y - x, "y - x"),
        (sp.Float("2.5e-9", 2) * x, r"2.5 \cdot 10^{-9} x"),
        (-(rho - 1) * (rho + 1), r"(1 - \rho) (1 + \rho)"),
        (8 * x**2 - 4 * x - 1, "8 x^{2} - 4 x - 1"),
        (sp.pi / 4 - x, r"\frac{\pi}{4} - x"),
        (2 * sp.sqrt(10) + 5, r"5 + 2 \sqrt{10}"),
        (sp.sin(x) + sp.cos(2 * x) + sp.cos(x) + 1, r"1 + \cos x + \sin x + \cos 2 x"),
        (sp.atan2(x + y, x - y), r"\operatorname{atan2}(x + y, x - y)"),
        (sp.Symbol("k10_12") * sp.Symbol("v_LH"), r"k_{10,12} v_{\mathrm{LH}}"),
        (sp.Derivative(x, y, 2, evaluate=False), r"\frac{\partial^{2} x}{\partial y^{2}}"),
    ],
)
def test_reads_as_a_person_would_write_it(expression, expected):
    assert formula(expression) == expected


LEAVES = st.sampled_from(
    [*SYMBOLS, sp.sqrt(2), sp.pi, sp.cos(x), sp.sin(2 * y), sp.cos(x - y), 1 / x, sp.sqrt(y)]
) | st.fractions(-3, 3, max_denominator=4).map(sp.Rational)
EXPRESSIONS = st.recursive(
    LEAVES,
    lambda inner: (
        st.builds(sp.Add, inner, inner, inner)
        | st.builds(sp.Mul, inner, inner, inner)
        | st.builds(lambda base: base**2, inner)
        | st.builds(lambda base: 1 / (2 + base**2), inner)
    ),
    max_leaves=14,
)


@given(EXPRESSIONS)
def test_the_print_has_the_value_of_the_expression(expression):
    expected = float(expression.subs(POINT))
    assert value(formula(expression), PRINTED_POINT) == pytest.approx(expected, abs=1e-9)


def test_a_long_sum_is_broken_outside_its_brackets_and_keeps_its_value():
    total = sum((x + k * y) * sp.cos(k * rho) for k in range(1, 13))
    rows = rows_of([Equation("F", formula(total))], 30)
    assert len(rows) > 2
    assert all(row.count("(") == row.count(")") for row in rows)
    ((_, right),) = equations(rows)
    assert value(right, PRINTED_POINT) == pytest.approx(float(total.subs(POINT)))


WIDE = sum((k + x) * sp.cos(k * y) for k in range(1, 7))


@pytest.mark.parametrize(
    "expression",
    [
        WIDE / (3 + WIDE**2),
        x - 2 * sp.sqrt(9 + WIDE**2),
        sp.atan2(WIDE, 1 - WIDE),
        sp.Mul(*(sp.sin(k * x) for k in range(1, 14))),
    ],
)
def test_fractions_roots_calls_and_products_break_and_keep_their_value(expression):
    rows = rows_of([Equation("F", formula(expression, room=14))], 20)
    assert max(width(row.replace("&", "")) for row in rows) <= 21
    text = " ".join(rows).removeprefix("F &=").removesuffix(".")
    assert value(text, PRINTED_POINT) == pytest.approx(float(expression.subs(POINT)))


def test_an_endless_sum_says_that_it_is_abridged():
    lines = broken(formula(sum(sp.symbols("a:400"))), 20)
    assert len(lines) == 4
    assert "abridged" in lines[2]
    assert lines[-1].endswith("a_{399}")


def test_repeated_parts_are_named_only_where_that_pays():
    first, second = (sum(sp.symbols(f"{letter}:10")) for letter in "ab")
    sums = [sp.sqrt(2) * sp.expand(first + k * second + x) for k in (1, -1, 2, 3)] + [y]
    rewritten, parts = name_parts(sums, sp.numbered_symbols("gamma"))
    assert set(parts.values()) == {first + x, second}
    assert [sp.expand(r.subs(parts) - s) for r, s in zip(rewritten, sums, strict=True)] == [0] * 5
    assert name_parts(sums[:1], sp.numbered_symbols("gamma")) == (sums[:1], {})


@needs_latex
def test_widths_are_those_that_tex_finds():
    formulas = [
        formula(sum(sp.symbols("k11:19"))),
        formula(sp.sqrt(2) * (sp.cos(x + 2 * y) - sp.sin(rho) * sp.cos(s2)) / 16),
        formula(sp.expand((1 + 3 * rho) ** 7)),
        formula(sp.Matrix(3, 3, lambda i, j: (-1) ** i * SYMBOLS[i + j])),
    ]
    boxes = "".join(
        rf"\setbox0\hbox{{$\displaystyle {text}$}}\typeout{{width \the\wd0}}" for text in formulas
    )
    preamble = r"\documentclass{article}\usepackage{amsmath}"
    source = rf"{preamble}\begin{{document}}{boxes}.\end{{document}}"
    points = re.findall(r"width ([\d.]+)pt", typeset("a.tex", {"a.tex": source}).log)
    for text, measured in zip(formulas, points, strict=True):
        assert 0.98 <= width(text) / (float(measured) / 10) <= 1.2, text
