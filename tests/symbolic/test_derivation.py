import pytest
import sympy as sp

from symbwt import SymbwtError
from symbwt.symbolic.derivation import Check, Derivation

x, u, v, w = sp.symbols("x u v w")


@pytest.fixture
def derivation():
    steps = Derivation("toy", "A toy", "For tests.")
    steps.add("double", "Twice.", u, 2 * x)
    steps.add("unused", "Aside.", w, x + 5, Check("true", lambda: True))
    steps.add("square", "Squared.", v, u**2, Check("false", lambda: False))
    return steps


def test_a_step_depends_on_those_that_define_its_symbols(derivation):
    assert list(derivation.graph.edges) == [("double", "square")]
    assert derivation.expand("square") == 4 * x**2
    assert derivation.evaluate("square", {x: 3}) == 36


def test_a_false_claim_is_reported(derivation):
    assert [step.name for step in derivation.failures()] == ["square"]


def test_a_kernel_takes_only_the_definitions_that_it_needs(derivation):
    derivation.add_kernel("whole", "", {"x": x}, {"out": v})
    derivation.add_kernel("part", "", {"u": u}, {"out": v})
    assert derivation.kernels["whole"].definitions == ((u, 2 * x), (v, u**2))
    assert derivation.kernels["part"].definitions == ((v, u**2),)


def test_mistakes_are_refused(derivation):
    with pytest.raises(SymbwtError, match="lacks the inputs"):
        derivation.add_kernel("short", "", {}, {"out": v})
    with pytest.raises(SymbwtError, match="redefines u"):
        derivation.add("again", "", u, x)
    with pytest.raises(SymbwtError, match="no step 'cube'"):
        derivation["cube"]
