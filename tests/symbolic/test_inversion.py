from dataclasses import replace

import numpy as np
import pytest
import sympy as sp

from symbwt import Matching, lattice_filter, matched_matrix, symbolic
from symbwt.export.derive.catalogue import derivation
from symbwt.symbolic.notes import counting, elimination
from symbwt.symbolic.notes.matched import target_matrix
from tests.reference import plain_error


def test_the_arctangent_is_the_published_one():
    k = target_matrix(4)
    u, v = k[1, 0] - k[1, 3] - k[3, 1] + k[3, 2], k[1, 1] - k[1, 2] + k[3, 0] - k[3, 3]
    assert derivation("inversion4").expand("solution") == sp.atan2(u + v, u - v)


@pytest.mark.parametrize(("taps", "matching"), [(6, "fixed"), (8, "none")])
def test_longer_banks_at_size_four_have_an_arctangent_too(rng, taps, matching):
    steps, target = symbolic.inversion_derivation(4, taps, matching), rng.normal(size=(4, 4))
    assert "family of banks ties" in steps.theorem
    values = dict(zip(target_matrix(4), target.ravel(), strict=True))
    alpha, phase = steps.expand("solution").subs(values), steps["alpha"].expression
    angles = {angle: rng.random() for angle in symbolic.angle_symbols(taps)}
    angles[min(phase.free_symbols, key=str)] += (phase.subs(angles) - alpha) / 2
    banks = [list(map(float, angles.values())), *rng.uniform(0, np.pi, (300, len(angles)))]
    ours, *rivals = (
        np.sum((matched_matrix(lattice_filter(bank), 4, matching) - target) ** 2) for bank in banks
    )
    assert ours <= min(rivals) < ours + 0.01


def test_the_eight_by_eight_problem_is_as_small_as_claimed():
    steps = derivation("inversion8")
    assert len(steps["magnitudes"].equations) == 10  # and the constant
    assert len(steps["forms"].equations) == 10
    assert steps["count"].expression == 48


@pytest.mark.parametrize(("size", "taps"), [(4, 4), (8, 4), (4, 8), (16, 4)])
def test_the_error_and_its_derivatives_match_differences(rng, size, taps):
    matching = Matching(
        rng.permutation(size) + 1, rng.permutation(size) + 1, rng.choice([1, -1], size)
    )
    steps = symbolic.inversion_derivation(size, taps, matching)
    assert not steps.failures()
    target, angles = rng.standard_normal((size, size)), rng.random(taps // 2 - 1)
    symbols = [*target_matrix(size), *symbolic.angle_symbols(taps)]
    values = dict(zip(symbols, [*target.ravel(), *angles], strict=True))

    def error(step):
        return plain_error(matching.undo(target), angles + 1e-4 * step)

    def value(name):
        return np.array(steps.evaluate(name, values), dtype=float)

    axes = np.eye(len(angles))
    gradient = [(error(i) - error(-i)) / 2e-4 for i in axes]
    hessian = [
        [error(i + j) - error(i - j) - error(j - i) + error(-i - j) for j in axes] for i in axes
    ]
    assert value("error") == pytest.approx(error(0))
    assert value("gradient").ravel() == pytest.approx(gradient, abs=1e-4)
    assert value("hessian") == pytest.approx(np.array(hessian) / 4e-8, abs=1e-3)


def functions_of(forms):
    steps = derivation("inversion8")
    values = dict(zip(steps["forms"].symbol, forms, strict=True))
    named = dict(steps["coefficients"].equations + steps["slopes"].equations)
    return [named[variable].subs(values) for variable in elimination.VARIABLES]


def test_another_general_target_has_48_solutions_and_a_special_one_is_not_counted():
    true = elimination.eliminate()
    assert counting.count_solutions(functions_of([2, 7, -1, 8, 2, -8, 1, 9, -4, 5]), true) == 48
    assert counting.count_solutions(functions_of([2, 7, -1, 8, 2, -8, 1, 9, 0, 0]), true) is None


def test_the_count_notices_equations_that_the_eliminant_does_not_solve():
    true = elimination.eliminate()
    first, *others = true.equations
    wrong = replace(true, equations=(first + elimination.VARIABLES[0], *others))
    assert counting.count_solutions(functions_of(counting.EXAMPLE_FORMS), wrong) is None
