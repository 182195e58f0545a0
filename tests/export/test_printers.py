"""Every language gives SymPy's value where that is real, and NaN where it is not."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

from symbwt.export.printers import c, matlab, python
from symbwt.export.printers.program import lower
from symbwt.symbolic.derivation import Derivation
from tests.export import ports

x, y = sp.symbols("x y", real=True)
POWERS = [sp.Rational(*ratio) for ratio in [(1, 3), (-1, 3), (2, 3), (1, 2), (-1, 2), (3, 2)]]
FORMULAS = [
    *(x**power for power in (*POWERS, -3, sp.Float(0.25), y)),
    *(getattr(sp, name)(x - y / 8) for name in python.FUNCTIONS if name != "atan2"),
    sp.atan2(y, x),
    2**x - y / sp.cbrt(1 - x),
    -(sp.sqrt(x * y) ** 3) / (3 * sp.sqrt(x + 9)),
]
POINTS = np.array([[-8, 2], [-0.5, -0.5], [0.75, -0.25], [8, 3]])


def in_python(kernel, _):
    exec(python.print_module("Values", "a test", [kernel]), module := {})
    with np.errstate(invalid="ignore"):
        return module["values"](POINTS)


def in_c(kernel, folder):
    (folder / "a.c").write_text("#include <math.h>\n" + c.definition(lower(kernel), ""))
    library, results = ports.c_library("a.c", folder), np.empty((len(POINTS), len(FORMULAS)))
    for point, result in zip(POINTS, results, strict=True):
        ports.c_call(library, "values", point, result)
    return results


def in_matlab(kernel, folder):
    stacked = "function v = stacked(v, ~, ~)\nend\n"
    (folder / "values.m").write_text(matlab.method(lower(kernel)) + stacked)
    return ports.octave(folder, folder, "results = values(points)", points=POINTS)["results"]


@pytest.mark.parametrize("language", [in_python, in_c, in_matlab])
def test_the_languages_agree_with_sympy(language, tmp_path):
    note = Derivation("values", "Values", "Each function and kind of power.")
    note.add_kernel("values", "Values.", {"point": [x, y]}, {"result": FORMULAS})
    exact = np.array([[f.subs({x: a, y: b}) for f in FORMULAS] for a, b in POINTS], complex)
    expected = np.where(exact.imag == 0, exact.real, np.nan)
    assert_allclose(language(note.kernels["values"], tmp_path), expected, rtol=1e-14)
