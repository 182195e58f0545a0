"""The report and the plot of each kind of design."""

from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import symbwt
from symbwt.design.result import HeldOut
from symbwt.export.filter_exports import filter_files
from symbwt.export.report import text
from symbwt.export.report.figures import Plate
from symbwt.export.report.subject import Subject
from tests.export.latex.tex import complaints, needs_latex
from tests.export.test_design_folder import subject_of


@pytest.fixture(scope="module")
def haar():
    return symbwt.design(symbwt.AR1(0.9), size=2)


def lengthened(design, taps):
    angles = np.random.default_rng(0).random(taps // 2 - 1)
    return replace(design, angles=angles, lowpass=symbwt.lattice_filter(angles))


@pytest.mark.parametrize(("taps", "stock"), [(6, "db3"), (128, "db38")])
def test_a_design_plots_its_responses_on_given_axes(taps, stock, haar):
    design, ax = lengthened(haar, taps), Figure().subplots()
    assert design.plot(ax) is ax
    assert ax.get_legend_handles_labels()[1] == ["low-pass", "high-pass", stock]
    for line, filter_taps in zip(ax.lines, (design.lowpass, design.highpass), strict=False):
        expected = np.abs(np.fft.rfft(filter_taps, 2048))
        np.testing.assert_allclose(line.get_ydata(), expected, atol=1e-12)


def test_or_on_new_ones_and_leaves_the_users_style_alone(haar):
    ax = haar.plot()
    assert pyplot.gca() is ax
    pyplot.close(ax.figure)
    assert ax.xaxis.label.get_family() == ["STIXGeneral"] != mpl.rcParams["font.family"]


def test_a_sparse_design_speaks_of_snr_and_names_its_options(haar):
    trial = HeldOut("the last quarter", 100, "db4", 10)
    design = replace(haar, objective="sparsity", keep=0.05, held_out=trial, boundary="interior")
    report = " ".join(text.report(Subject(design), [], "figures").split())
    assert r"highest SNR from 5 \% of" in report
    assert "SNR of $20.00$~dB; the best stock wavelet of no more taps on the rest, db4," in report
    assert "db4, has an SNR of $10." in report
    assert "touch no end" in report
    assert "highest SNR" in design._repr_markdown_()
    for name, content in filter_files(design).items():
        words = (symbwt.__version__, "boundary=interior", "keep=0.05")
        assert name.endswith(".csv") or all(word in content for word in words)


def test_the_report_of_a_long_bank_closes_its_lattice(haar):
    design = lengthened(haar, 128)
    report = text.report(Subject(design), [], "figures")
    assert f"= {np.pi / 4 - design.angles.sum():.6f}" in report
    assert f"127 & ${design.lowpass[-1]:z.15f}$" in report


@needs_latex
def test_the_longest_table_of_points_fits_under_its_figure():
    subject = subject_of(4, 8, moments=3)
    assert all(
        abs(np.arange(8) ** 2 @ (p.lowpass * (-1) ** np.arange(8))) < 1e-9
        for p in subject.points.points
    )
    best = subject.points.best
    vars(subject)["points"] = replace(subject.points, points=(best,) * 24, degenerate=(best,) * 24)
    report = text.report(subject, [Plate("angles", {}, "A caption. " * 30)], "figures")
    assert "with 3 vanishing moments, under" in report
    report = report.replace(
        r"\includegraphics[width=\linewidth]{figures/angles.pdf}", r"\rule{1pt}{3.65in}"
    )
    said = complaints("report.tex", {"report.tex": report})
    assert [line for line in said if "fig:" not in line and "undefined ref" not in line] == []
