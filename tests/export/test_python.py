import numpy as np
import pytest
import sympy as sp
from mpmath import mp

from symbwt.export.printers.python import MPMATH, NUMPY, print_module
from symbwt.symbolic.derivation import Derivation


def compiled(dialect):
    x, y, s = sp.symbols("x y s")
    steps = Derivation("toy", "A toy", "For tests.")
    steps.add("sum", "A sum.", s, sp.sin(x + 2 * y) / 3)
    long_sum = sum(sp.cos(k * x) * y**k for k in range(20))
    outputs = {"table": sp.Matrix([[s, 0], [1, s * sp.sin(x + 2 * y)]]), "long": long_sum}
    steps.add_kernel("toy", "A toy.", {"pair": [x], "y": y}, outputs)
    text = print_module("Toys", "a test", steps.kernels.values(), dialect)
    namespace = {}
    exec(text, namespace)
    return text, namespace["toy"]


def test_printed_code_broadcasts_shares_and_fits_its_lines():
    text, toy = compiled(NUMPY)
    x, y = np.linspace(0, 1, 3)[:, None], np.linspace(-1, 1, 4)
    table, long_sum = toy(x[..., None], y)
    assert table.shape == (3, 4, 2, 2)
    assert table[..., 1, 1] == pytest.approx(np.sin(x + 2 * y) ** 2 / 3)
    assert np.all(table[..., 0, 1] == 0)
    assert np.all(table[..., 1, 0] == 1)
    assert long_sum == pytest.approx(sum(np.cos(k * x) * y**k for k in range(20)))
    assert text.count("np.sin(") == 1
    assert max(map(len, text.splitlines())) <= 100


def test_the_mpmath_dialect_keeps_its_digits():
    _, toy = compiled(MPMATH)
    with mp.workdps(50):
        table, _ = toy([mp.mpf(1)], mp.mpf(1))
        assert abs(table[0, 0] - mp.sin(3) / 3) < 1e-48
