"""Make each printed step false in turn: some check must notice."""

import pytest

from symbwt import symbolic
from symbwt.export.derive import catalogue
from symbwt.symbolic.derivation import Check
from tests.symbolic.disturb import is_definition, undecided


def assert_decided(derivation):
    assert derivation.failures() == []
    assert [name for name in undecided(derivation) if not is_definition(derivation, name)] == []


@pytest.mark.parametrize("name", catalogue.DERIVATIONS)
def test_the_shipped_derivations(name):
    assert_decided(catalogue.derivation(name))


@pytest.mark.parametrize(("size", "taps"), [(2, 2), (2, 4), (4, 6), (8, 4), (16, 2)])
def test_other_sizes_and_lengths(size, taps):
    assert_decided(symbolic.inversion_derivation(size, taps))


def test_a_check_that_reads_a_helper_is_found_out():
    derivation = symbolic.Derivation("toy", "A toy", "For tests.")
    (x,) = symbolic.angle_symbols(4)
    square = (x + 1) ** 2
    check = Check("it is a square", lambda: square.expand() == x**2 + 2 * x + 1)
    derivation.add("square", "So", square, square.expand(), check)
    assert undecided(derivation) == ["square"]
