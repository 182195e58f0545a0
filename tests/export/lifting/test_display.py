from dataclasses import replace

import numpy as np
import pytest
import pywt
from matplotlib.figure import Figure

from symbwt.design.lifting.scheme import ladder_of
from symbwt.export.lifting.shown import shown, statements, transfer_functions
from tests.design.lifting.banks import scheme
from tests.export.latex.tex import complaints, needs_latex, value

HOSTILE = r"a_b $%#} */ \input{x} " + "long/path" * 9


class Periodic:
    """A channel that a printed statement indexes with i, as an array of all its places."""

    def __init__(self, values):
        self.values = values.copy()

    def __getitem__(self, places):
        return self.values[places % len(self.values)]

    def __setitem__(self, places, values):
        self.values[places] = values


@pytest.mark.parametrize("name", ["db2", "sym4", "bior3.5", "bior4.4"])
def test_the_printed_statements_are_the_transform(name, rng):
    x = rng.normal(size=32)
    for ladder in (ladder_of(scheme(name)), shown(scheme(name)).ladder):
        names = dict(
            zip(("even", "odd", "low", "high"), map(Periodic, [x[::2], x[1::2]] * 2), strict=True)
        )
        root = np.roots([16, 36, 20, 5]).real.min()
        exec(
            "\n".join(statements(ladder)), {"i": np.arange(16), "sqrt": np.sqrt, "r": root} | names
        )
        bands = np.array([names["low"].values, names["high"].values])
        assert bands == pytest.approx(np.array(pywt.dwt(x, name, "periodization")), abs=1e-10)


@pytest.mark.parametrize("name", ["db2", "sym4", "bior3.5"])
def test_the_printed_polynomials_are_the_steps(name):
    found, z = scheme(name), 0.7
    expected = [np.polyval(step.coefficients[::-1], z) * z**step.start for step in found.steps]
    expected += [output.scale * z**output.shift for output in found.outputs]
    printed = [value(right, {"z": z}) for _, right in transfer_functions(shown(found).ladder)]
    assert printed == pytest.approx(expected, abs=1e-12)


@needs_latex
def test_fragments_fit_two_columns():
    schemes = [scheme("db2"), scheme("db2", "stable"), scheme("9/7")]
    schemes += [scheme("db8"), scheme("bior3.9"), replace(scheme("db3").quantise(9), name=HOSTILE)]
    body = "".join(rf"\section{{A}}\input{{s{at}}}" for at in range(len(schemes)))
    paper = (
        r"\documentclass[journal]{IEEEtran}\usepackage{amsmath,tikz}"
        rf"\begin{{document}}{body}\end{{document}}"
    )
    files = {f"s{at}.tex": found.to_latex(fragment=True) for at, found in enumerate(schemes)}
    assert complaints("paper.tex", files | {"paper.tex": paper}) == []
    assert complaints("a.tex", {"a.tex": schemes[-1].to_latex()}) == []


def test_a_notebook_shows_exact_steps_and_plain_names():
    text = replace(scheme("db2"), name="<b>$x$")._repr_markdown_()
    assert r"| update | $U_{1} = -\sqrt{3} z^{-1}$ |" in text
    assert "<b>" not in text
    assert "$x$" not in text
    assert repr(scheme("5/3")).startswith("<LiftingScheme 5/3: 2 steps")


def test_steps_in_a_root_also_come_in_decimals():
    for text in (scheme("9/7").to_latex(), scheme("9/7")._repr_markdown_()):
        assert "-1.586134342" in text


def test_plot_draws_on_the_given_axes():
    axes = Figure().subplots()
    assert scheme("5/3").plot(axes) is axes
    frequencies, size = axes.lines[2].get_data()
    assert axes.lines[2].get_label() == "synthesis low-pass"
    assert size == pytest.approx(2**0.5 * np.cos(frequencies / 2) ** 2)
