import re
from pathlib import Path

import pytest
import sympy as sp

from symbwt.core.errors import SymbwtError
from symbwt.export.derive import catalogue
from symbwt.export.derive.derived import NOTES, Problem
from symbwt.export.latex.displays import DOCUMENT_LINE
from symbwt.export.latex.formulas import formula
from symbwt.export.latex.note import note_files
from symbwt.export.latex.passages import note_of
from symbwt.export.latex.pdf import typeset
from tests.export.latex.tex import bibliography, complaints, equations, needs_latex, value

CHOSEN = [(2, 2, None), (None, 6, "columns=2,4,1,3 signs=-+-+"), (16, 4, None)]


def is_readable(expression):
    unread = (
        sp.Sum,
        sp.Derivative,
        sp.Determinant,
        sp.Indexed,
        sp.Min,
        sp.I,
        sp.core.function.AppliedUndef,
    )
    return not (expression.is_Matrix or expression.has(*unread))


@pytest.mark.parametrize("line", [DOCUMENT_LINE, 23])
@pytest.mark.parametrize("name", NOTES)
def test_every_printed_right_side_has_the_value_of_its_step(name, line, rng):
    derivation = catalogue.derivation(name)
    note = note_of(derivation, line)
    displays = {passage.label: passage.rows for passage in note.body + note.appendix}
    read = 0
    for step in derivation:
        rights = [right for _, right in step.shown or step.equations]
        if not all(map(is_readable, rights)):
            continue
        symbols = sorted(sp.Tuple(*rights).free_symbols, key=str)
        point = {symbol: sp.Float(rng.uniform(0.2, 0.9)) for symbol in symbols}
        values = {formula(symbol, step.notation): float(point[symbol]) for symbol in symbols}
        for part, text in equations(displays.get(f"{step.name} parts", [])):
            values[part] = value(text, values)
        shown = equations(displays.get(f"{step.name} in full", displays[step.name]))
        for (_, text), right in zip(shown, rights, strict=True):
            assert value(text, values) == pytest.approx(float(right.xreplace(point))), step.name
            read += 1
    assert read >= 5


def test_the_8x8_matrix_is_printed_whole_with_eleven_magnitudes():
    text = catalogue.derivation("inversion8").to_latex(fragment=True)
    matrix = re.search(r"B = .*?\{smallmatrix\}(.*?)\\end", text, re.DOTALL)[1]
    names = re.findall(r"\\beta_\{\d+\}", matrix)
    assert (len(names), len(set(names))) == (64, 11)
    assert all(f"{name} &=" in text for name in names)
    assert "bridged" not in text


@needs_latex
@pytest.mark.parametrize("name", NOTES)
def test_documents_compile_cleanly(name):
    assert complaints("note.tex", {"note.tex": catalogue.derivation(name).to_latex()}) == []


@pytest.fixture(scope="module")
def chosen():
    return [Problem.checked(*choice).inversion(hessian=choice[0] != 16) for choice in CHOSEN]


@needs_latex
def test_documents_of_other_sizes_compile_cleanly(chosen):
    for derivation in chosen:
        assert complaints("note.tex", {"note.tex": derivation.to_latex()}) == []
    assert "Abridged" in chosen[-1].to_latex()


@needs_latex
@pytest.mark.parametrize(
    ("kind", "width"),
    # At 12 points the plain article has the fewest ems to a line.
    [("[journal]{IEEEtran}", None), ("[12pt]{article}", 32.5)],
)
def test_all_fragments_fit_one_paper(kind, width, chosen, tmp_path):
    files = note_files([*map(catalogue.derivation, NOTES), chosen[1]], width)
    inputs = "".join(rf"\section{{A}}\input{{{name}}}" for name in files if "fragments" in name)
    files["paper.tex"] = (
        rf"\documentclass{kind}\usepackage{{amsmath}}\begin{{document}}"
        rf"See \eqref{{eq:inversion4:solution}}.{inputs}"
        r"\bibliographystyle{IEEEtran}\bibliography{symbwt}\end{document}"
    )
    files["paper.bbl"] = bibliography(files, tmp_path)
    assert "dogan2011" in files["paper.bbl"]
    assert complaints("paper.tex", files) == []


@needs_latex
def test_a_wider_fragment_does_not_fit_two_columns():
    note = catalogue.derivation("lattice").to_latex(fragment=True, width=40)
    paper = (
        rf"\documentclass{{IEEEtran}}\usepackage{{amsmath}}\begin{{document}}{note}\end{{document}}"
    )
    assert any("Overfull" in line for line in complaints("paper.tex", {"paper.tex": paper}))


@pytest.mark.parametrize("width", [0, 88, "wide", float("nan")])
def test_a_width_in_other_units_is_refused(width):
    with pytest.raises(SymbwtError, match="in ems, from 20 to 50"):
        catalogue.derivation("lattice").to_latex(width=width)


@pytest.mark.parametrize("width", [None, 40])
def test_the_released_labels_stay(width):
    text = "".join(catalogue.derivation(name).to_latex(True, width=width) for name in NOTES)
    released = Path(__file__).with_name("released_labels.txt").read_text().split()
    assert [label for label in released if rf"\label{{{label}}}" not in text] == []


@pytest.mark.parametrize("name", NOTES)
def test_a_note_opens_with_its_problem_and_theorem(name):
    for text in (
        catalogue.derivation(name).to_latex(),
        catalogue.derivation(name)._repr_markdown_(),
    ):
        assert text.index("Problem.") < text.index("Theorem.") < text.index("Proof.")


@needs_latex
def test_the_complaints_of_pdflatex_are_seen():
    def document(body):
        return {"a.tex": rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"}

    assert "Overfull" in complaints("a.tex", document(r"\[\rule{30cm}{1pt}\]"))[0]
    assert "nowhere" in complaints("a.tex", document(r"\ref{nowhere}"))[0]
    with pytest.raises(SymbwtError, match=r"a\.tex: pdflatex failed .Undefined control sequence"):
        typeset("a.tex", document(r"\nonsense"))


@pytest.mark.parametrize("name", NOTES)
def test_a_notebook_gets_markdown_with_latex_only_in_the_mathematics(name):
    derivation = catalogue.derivation(name)
    text = derivation._repr_markdown_()
    tags = re.findall(r"\\tag\{(\d+)\}", text)
    assert tags == [str(number + 1) for number in range(len(tags))]
    assert len(tags) >= len(list(derivation))
    claims = " ".join(step._repr_markdown_() for step in derivation if step.check)
    assert not re.search(r"[\\<>_^$]", re.sub(r"\$\$.*?\$\$|\$.*?\$", "", f"{text} {claims}"))


def test_a_step_shows_itself():
    step = catalogue.derivation("inversion4")["solution"]
    assert step._repr_latex_() == r"$$\alpha = \operatorname{atan2}(U + V, U - V).$$"
    assert step._repr_latex_() in step._repr_markdown_()
    assert step.check.claim in step._repr_markdown_()
