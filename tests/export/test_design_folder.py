import re
import shutil
import subprocess
import sys
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
import pywt.data
from PIL import Image

import symbwt
from symbwt.design.gain.table import gain_table
from symbwt.design.request import design_tree
from symbwt.design.survey import survey
from symbwt.export.record import FILE_NAME as RECORD
from symbwt.export.report import figures, style, text, worked
from symbwt.export.report.angle_figure import angle_figure
from symbwt.export.report.subject import Subject
from tests.export.latex.tex import complaints, needs_latex

PHOTO = pywt.data.camera()[128:256, 192:320]
FILTER_FILES = ["design.json", "filters.csv", "filters.h", "filters.m", "filters_pywt.py"]


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != RECORD)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def subject_of(size, taps, **options):
    design = symbwt.design(PHOTO, size, "invert", taps=taps, **options)
    found = survey(PHOTO, design_tree(size, taps, design.tree, design.boundary))
    return Subject(design, found, gain_table(found, {"inversion": design}))


@needs_latex
def test_the_whole_folder_of_a_file_with_an_awkward_name(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The folder's name ends in a star, which puts */ into the path.
    source = tmp_path / "50%_a&b $x$ *" / " 'ğ'.png"
    source.parent.mkdir()
    Image.fromarray(PHOTO).save(source)
    name = "50%_a&b $x$ */ 'ğ'.png"
    assert cli("design", name, "--method", "invert", "--out", "out", "--pdf").status == 0
    files = contents(tmp_path / "out")
    plates = ("angles", "basis", "responses", "variances", "wavelet")
    drawn = [f"figures/{plate}.{kind}" for plate in plates for kind in ("pdf", "png")]
    assert sorted(files) == sorted([*FILTER_FILES, *drawn, "report.pdf", "report.tex"])
    assert complaints("report.tex", files) == []
    assert rb"\textbf{minimum}" in files["report.tex"]
    if shutil.which("pdftotext"):
        page = subprocess.check_output(["pdftotext", "-l", "1", "out/report.pdf", "-"]).decode()
        assert re.search(r"50%.a&b \$x\$ \*/ ", page)
        pages = subprocess.check_output(["pdftotext", "out/report.pdf", "-"]).decode().split("\f")
        (with_table,) = (page for page in pages if "Table 1: Stationary points" in page)
        assert "Figure 5:" in with_table


def test_without_figures_neither_sympy_nor_matplotlib_is_loaded(tmp_path):
    script = (
        "import sys; from symbwt.cli import run;"
        "run(['design', 'ar1:0.9', '--size', '4', '--no-figures', '--out', sys.argv[1]]);"
        "assert not {'sympy', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path], check=True, capture_output=True)
    assert sorted(contents(tmp_path)) == FILTER_FILES


@needs_latex
def test_a_stored_design_is_exported_without_its_data(tmp_path):
    design = symbwt.design(symbwt.AR1(0.9), size=2)
    with mpl.rc_context({"text.usetex": True, "font.size": 30}):
        paths = design.export(tmp_path)
        assert mpl.rcParams["font.size"] == 30
    assert symbwt.load(paths[0]) == design
    first = contents(tmp_path)
    assert complaints("report.tex", first) == []
    design.export(tmp_path)
    assert contents(tmp_path) == first
    with pytest.warns(symbwt.SymbwtWarning, match="left from an earlier run.*report.tex"):
        design.export(tmp_path, figures=False)


def test_export_refuses_other_data(tmp_path):
    design = symbwt.design(PHOTO, 4, "invert")
    with pytest.raises(symbwt.SymbwtError, match="the data that it was designed for"):
        design.export(tmp_path, PHOTO[:64])
    assert not contents(tmp_path)
    assert len(design.export(tmp_path, PHOTO, figures=False)) == len(FILTER_FILES)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--pdf"], "give --out"),
        (["--pdf", "--out", "out", "--no-figures"], "both or neither"),
        (["--pdf", "--out", "out"], "texlive-latex-base"),
    ],
)
def test_a_pdf_that_cannot_be_made_is_refused(arguments, message, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "")
    outcome = cli("design", "ar1:0.9", *arguments)
    assert (outcome.status, contents(tmp_path)) == (2, {})
    assert message in outcome.err


@pytest.mark.parametrize(("size", "taps"), [(4, 4), (8, 8), (4, 6)])
def test_the_worked_steps_arrive_at_the_numbers_of_the_design(size, taps):
    design = symbwt.design(PHOTO, size, "invert", taps=taps, matching="best")
    steps = worked.work(design)

    def value(name):
        return steps.value(steps.derivation[name].expression).squeeze()

    np.testing.assert_allclose(value("lowpass"), design.lowpass, atol=1e-12)
    np.testing.assert_allclose(value("matrix"), design.matrix, atol=1e-12)
    np.testing.assert_allclose(value("gradient"), 0, atol=1e-7)
    report = text.report(Subject(design), [], "figures")
    assert re.search(rf"\be = .*{design.error:.6f}", report)
    assert f"= {design.gain:.4f}$" in report


@pytest.mark.parametrize(("size", "taps"), [(4, 4), (8, 6), (4, 8), (4, 12)])
def test_the_landscape_is_exact_between_its_samples(size, taps, rng):
    subject = subject_of(size, taps)
    design, land = subject.design, subject.landscape
    for _ in range(3):
        place = tuple(rng.integers(land.error.shape))
        if land.is_whole:
            angles = land.grid[list(place)]
        else:
            angles = design.angles + np.eye(len(design.angles))[place[0]] * land.grid[place[1]]
        lowpass = symbwt.lattice_filter(angles)
        matrix = design.matching.apply(symbwt.bwt_matrix(lowpass, size))
        assert land.error[place] == pytest.approx(np.sum((matrix - design.target) ** 2))
        assert 10 ** (land.gain[place] / 10) == pytest.approx(
            symbwt.coding_gain(PHOTO, lowpass, size)
        )
    with style.house_style():
        figure, _ = angle_figure(subject, land)
    assert "this design" in [line.get_label() for line in figure.axes[0].lines]


def test_the_figures_draw_the_design():
    subject = subject_of(4, 4)
    design = subject.design

    def curves(made):
        return {line.get_label(): line.get_xydata() for line in made[0].axes[0].lines}

    marks = curves(angle_figure(subject, subject.landscape))
    np.testing.assert_allclose(marks["minimum"], [[design.alpha, design.error]], atol=1e-3)
    responses = curves(figures.responses_figure(subject))
    np.testing.assert_allclose(responses["low-pass"][[0, -1], 1], [2**0.5, 0], atol=1e-12)
    variances = curves(figures.variances_figure(subject))
    assert {"haar", "db2"} < set(variances)
    levels = 10 * np.log10(design.variances["rows"])
    np.testing.assert_allclose(variances["this design"][:, 1], levels, atol=1e-5)


@needs_latex
@pytest.mark.parametrize("source", ["x" * 300, "波" * 60, r"\input{a} [1] ~^#{ --", "a\nb\n\nc"])
def test_any_name_stays_text_within_the_margins(source):
    design = replace(symbwt.design(symbwt.AR1(0.9), size=2), source=source)
    said = complaints("report.tex", {"report.tex": text.report(Subject(design), [], "figures")})
    # The figures were left out, to save their time.
    assert [
        line for line in said if "fig:" not in line and "undefined references" not in line
    ] == []


def test_a_notebook_shows_the_design_and_its_source_as_text():
    design = replace(symbwt.design(symbwt.AR1(0.9), size=4), source="<b>*a*_$x$|")
    shown = design._repr_markdown_()
    assert f"{design.lowpass[3]:.12f}" in shown
    assert f"{design.gain:.4f}" in shown
    assert not re.search(r"<b>|\*a|_\$|\$x", shown)
