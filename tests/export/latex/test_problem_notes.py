"""What a problem's note needs of the printer: its own labels, inequalities, and no abridging."""

import re
from itertools import combinations_with_replacement

import pytest
import sympy as sp

from symbwt import SymbwtError, symbolic
from symbwt.export.latex import sources
from symbwt.export.latex.formulas import formula
from symbwt.export.latex.passages import note_of
from symbwt.symbolic import Derivation, Problem, tap_symbols
from tests.export.latex.tex import bibliography, complaints, equations, needs_latex, value

H4 = tap_symbols(4)
x, y = sp.symbols("x y")


def paper(fragments, folder):
    """These fragments in the two columns of a journal."""
    files = {"symbwt.bib": sources.bibtex()}
    files["paper.tex"] = (
        rf"\documentclass{{IEEEtran}}\usepackage{{amsmath}}\begin{{document}}{''.join(fragments)}"
        r"\cite{lattice}\bibliographystyle{IEEEtran}\bibliography{symbwt}\end{document}"
    )
    return files | {"paper.bbl": bibliography(files, folder)}


@needs_latex
def test_two_notes_stand_in_one_paper_under_their_own_prefixes(tmp_path):
    first, second = (Problem(H4, minimise=H4[0] ** n).derivation() for n in (1, 3))
    assert r"\label{eq:problem:result}" in first.to_latex(True)
    clashing = paper([first.to_latex(True), second.to_latex(True)], tmp_path)
    assert any("multiply" in line for line in complaints("paper.tex", clashing))
    apart = [first.to_latex(True), second.to_latex(True, prefix="cubic_2:b.c-d")]
    apart.append(r"See \eqref{eq:problem:result} and \eqref{eq:cubic_2:b.c-d:result}.")
    assert complaints("paper.tex", paper(apart, tmp_path)) == []
    assert "eq:problem" not in apart[1] + second.to_latex(prefix="cubic")


@pytest.mark.parametrize(
    "prefix", ["", "a b", "a}", r"\input", "a%", "a,b", "é", "a\n", "a" * 61, 1]
)
def test_a_prefix_that_is_no_plain_name_is_refused(prefix):
    with pytest.raises(SymbwtError, match="a prefix goes into LaTeX's labels"):
        Derivation("a", "A", "").to_latex(prefix=prefix)


def test_an_inequality_is_printed_as_one_and_defines_nothing():
    note = Derivation("a", "A", "")
    note.add("square", "Let", y, x**2)
    bound = note.add("bound", "Then", y, 0, relation=">=")
    both = note.add("both", "Also", [x, -x], [y + 1, y + 1], relation="<=")
    assert bound._repr_latex_() == r"$$y \ge 0.$$"
    assert both._repr_latex_() == r"$$x \le 1 + y, \qquad -x \le 1 + y.$$"
    assert note.expand(y) == x**2
    assert note.graph.has_edge("square", "bound")
    with pytest.raises(SymbwtError, match="relation is one of = <= >= < >, not '!='"):
        note.add("other", "And", x, y, relation="!=")


@needs_latex
def test_every_source_is_a_work_that_bibtex_and_our_own_list_can_set(tmp_path):
    keys = re.findall(r"^@\w+\{(\w+),", sources.bibtex(), re.MULTILINE)
    note = Derivation("a", "A", rf"See \cite{{{','.join(keys)}}}.")
    assert note.to_latex().count(r"\bibitem") == len(keys)
    assert complaints("a.tex", {"a.tex": note.to_latex()}) == []
    assert complaints("paper.tex", paper([note.to_latex(True)], tmp_path)) == []
    assert "Vaidyanathan and Hoang, 1988" in note._repr_markdown_()
    assert "Steffen, Heller, Gopinath and Burrus, 1993" in note._repr_markdown_()


def long_note(degree):
    """Each kind of expression, many lines long. The polynomial has every monomial of its degree."""
    h = tap_symbols(8)
    monomials = enumerate(combinations_with_replacement(h, degree))
    polynomial = sp.Add(*(sp.Rational(n % 97 + 1, n % 7 + 1) * sp.Mul(*m) for n, m in monomials))
    wide = sp.Add(*((-1) ** k * (k + 2) * h[k % 8] ** (k // 8 + 1) for k in range(24)))
    k, z = sp.symbols("k z")
    kinds = {
        "logarithms": sp.log(wide) + sp.log(1 + wide**2, 2) + sp.log(x * y) * sp.cos(x),
        "extremes": sp.Max(wide, 1 - wide) - sp.Min(*(tap + x for tap in h)) ** 2,
        "magnitudes": sp.Abs(wide) + sp.Abs(wide + z, evaluate=False) ** 3 / 7,
        "sum": sp.Sum(k * wide, (k, 0, 9)),
        "powers": sp.exp(wide) + 2**wide + sp.tanh(wide) + wide ** sp.Rational(-1, 8),
        "parts": sp.re(z * wide, evaluate=False) + sp.conjugate(z + wide, evaluate=False),
        "numbers": 10**400 * x + sp.Rational(7**90, 3**150) * y + sp.Rational(1, 11**80),
        "nested": symbolic.band_variance(H4, lambda lag: x**lag, "LH"),
    }
    note = Derivation("long", "Long steps", "None is abridged.", in_full=True)
    for name, expression in kinds.items():
        note.add(name, f"The {name}:", sp.Symbol("f"), expression, defines=False)
    note.add("limits", "The limits:", [wide, x, wide**2], [1, wide, wide], relation="<=")
    note.add("many", "Many:", sp.symbols("g:90"), [n * x + y for n in range(90)], relation=">=")
    note.add("polynomial", "The polynomial:", sp.Symbol("f"), polynomial)
    return note


@needs_latex
def test_long_steps_break_across_lines_and_pages(tmp_path):
    note = long_note(5)
    for files in ({"paper.tex": note.to_latex()}, paper([note.to_latex(True)], tmp_path)):
        assert "bridged from" not in files["paper.tex"]
        assert all(f"g_{{{n}}} &\\ge" in files["paper.tex"] for n in range(90))
        assert complaints("paper.tex", files) == []
    displays = {passage.label: passage.rows for passage in note_of(note, 23).body}
    for name in ("polynomial", "nested"):
        point = {s: sp.Rational(len(str(s)) + ord(str(s)[-1]), 99) for s in (*tap_symbols(8), x)}
        ((_, text),) = equations(displays[name])
        printed = value(text, {formula(symbol): float(number) for symbol, number in point.items()})
        assert printed == pytest.approx(float(note[name].expression.xreplace(point)))


def test_a_number_wider_than_a_line_keeps_every_digit():
    for number in (7**90, 10**400, 10**60 + 5):
        text = formula(sp.Integer(number), room=20)
        assert sp.sympify(re.sub(r"\\cdot 10\^\{(\d+)\}", r"* 10**\1", text)) == number


def test_a_problem_s_note_is_never_abridged():
    h, weights = tap_symbols(8), sp.symbols("w:8")
    objective = sum(w * h[k] * h[k - 1] * h[k - 3] for k, w in enumerate(weights))
    assert "bridged" not in Problem(h, minimise=objective).derivation().to_latex()
