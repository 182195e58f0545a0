"""What a problem's note needs of the printer: its own labels, inequalities, and no abridging."""

import re

import pytest
import sympy as sp

from symbwt import SymbwtError
from symbwt.export.latex import sources
from symbwt.symbolic import Derivation, Problem, tap_symbols
from tests.export.latex.tex import bibliography, complaints, needs_latex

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
