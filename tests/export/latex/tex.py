"""Reads printed mathematics back as a reader would, and compiles documents."""

import cmath
import math
import re
import shutil
import subprocess

import pytest

from symbwt import SymbwtError
from symbwt.export.latex.pdf import typeset

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs the program pdflatex")

_SPACING = re.compile(r"\\[Bb]ig[lr]|\\quad|\\times|\\phantom\{-\}|\{\}|&")
_SCRIPT = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_TOKEN = re.compile(
    rf"\\operatorname\{{atan2\}}|\\\|K\\\|\^2|(?:\\[a-zA-Z]+|[a-zA-Z])(?:_{_SCRIPT})?"
    rf"(?:\^\{{\([\d,]+\)\}})?'*|\d+\.?\d*|\S"
)
_FUNCTIONS = {
    r"\sin": math.sin,
    r"\cos": math.cos,
    r"\tan": math.tan,
    r"\arctan": math.atan,
    r"\ln": math.log,
}
_ENDS = {"+", "-", ")", "]", "}", ",", ""}


def complaints(name, files):
    """What pdflatex says of bad boxes, references and missing characters."""
    try:
        log = typeset(name, files).log
    except SymbwtError as error:
        # Only for the packages that we know to be needed, so a misspelt one still fails.
        if lack := re.search(r"the LaTeX package \w+ \(.*?\)", str(error)):
            pytest.skip(f"needs {lack[0]}")
        raise
    return re.findall(r"(?:Overfull|Missing character|LaTeX Warning|LaTeX Font Warning).*", log)


def bibliography(files, folder):
    """What BibTeX makes of the works that these files cite."""
    if not subprocess.run(["kpsewhich", "IEEEtran.cls"], capture_output=True, check=False).stdout:
        pytest.skip("needs the LaTeX class IEEEtran")
    keys = ",".join(re.findall(r"\\cite\{(.*?)\}", " ".join(files.values())))
    (folder / "symbwt.bib").write_text(files["symbwt.bib"])
    (folder / "a.aux").write_text(
        f"\\citation{{{keys}}}\n\\bibstyle{{IEEEtran}}\n\\bibdata{{symbwt}}\n"
    )
    subprocess.run(["bibtex", "a"], cwd=folder, check=True, capture_output=True)
    return (folder / "a.bbl").read_text()


def equations(rows):
    """The (left, right) texts of a display's rows, with broken lines joined."""
    text = " ".join(rows).replace(r"&\qquad", "") + " "
    sides = [part.split("=", 1) for part in re.split(r"[,.] (?=[^=]*?=|$)(?![^(]*\))", text)[:-1]]
    return [tuple(_SPACING.sub("", side).strip() for side in pair) for pair in sides]


def value(text, values):
    """The number that a formula stands for, where `values` has one for each printed symbol."""
    reader = _Reader(_TOKEN.findall(_SPACING.sub("", text)), {r"\pi": math.pi} | values)
    result = reader.sum()
    assert reader.tokens == [""], text
    return result


class _Reader:
    def __init__(self, tokens, values):
        self.tokens, self.values = [*tokens, ""], values

    def take(self, *wanted):
        return self.tokens.pop(0) if self.tokens[0] in wanted else None

    def sum(self):
        total = -self.product() if self.take("-") else self.product()
        while sign := self.take("+", "-"):
            total += self.product() * (1 if sign == "+" else -1)
        return total

    def product(self, ends=_ENDS):
        total = self.power()
        while self.tokens[0] not in ends:
            assert self.take(r"\cdot") or not self.tokens[0][0].isdigit(), (
                "two numbers run together"
            )
            total *= 1 / self.power() if self.take("/") else self.power()
        return total

    def power(self):
        base = self.atom()
        return base ** self.exponent()

    def exponent(self):
        if not self.take("^"):
            return 1
        top, _, bottom = "".join(iter(lambda: self.tokens.pop(0), "}"))[1:].partition("/")
        return int(top) / int(bottom or 1)

    def atom(self):
        token = self.tokens.pop(0)
        if token in "([{":
            inside = self.sum()
            assert self.take({"(": ")", "[": "]", "{": "}"}[token])
            return inside
        if token in (r"\frac", r"\tfrac"):
            return self.atom() / self.atom()
        if token == r"\sqrt":
            return math.sqrt(self.atom())
        if token == r"\operatorname{atan2}":
            _, sine, _, cosine, _ = (
                self.take("("),
                self.sum(),
                self.take(","),
                self.sum(),
                self.take(")"),
            )
            return cmath.phase(complex(cosine, sine))
        if token in _FUNCTIONS:
            raised = self.exponent()
            # Without brackets, the argument runs to the next sign or function.
            bare = self.tokens[0] != "("
            return (
                _FUNCTIONS[token](self.product({*_ENDS, *_FUNCTIONS}) if bare else self.atom())
                ** raised
            )
        return float(token) if token[0].isdigit() else self.values[token]
