"""pdflatex's failures name what is missing."""

import pytest

from symbwt import SymbwtError
from symbwt.export.latex.pdf import typeset
from tests.export.latex.tex import needs_latex


@needs_latex
@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        (r"\font\times=ptmabsent", r"package times \(.*texlive-fonts-recommended"),
        (r"\usepackage{tikzabsent}", r"package pgf \(.*texlive-pictures"),
        (rf"\usepackage{{{'long' * 20}}}", r"package that has (long){20}\.sty"),
    ],
    ids=["font", "known", "unknown"],
)
def test_a_missing_package_is_named(line, remedy, monkeypatch):
    monkeypatch.setenv("MKTEXTFM", "0")
    with pytest.raises(SymbwtError, match=remedy):
        typeset("a.tex", {"a.tex": rf"\documentclass{{article}}{line}\begin{{document}}"})
