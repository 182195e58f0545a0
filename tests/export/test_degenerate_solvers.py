"""A problem's solvers are right where its equations degenerate, or say that they are not."""

import numpy as np
import pytest
import sympy as sp

from symbwt import symbolic
from symbwt.symbolic import Problem
from tests.export.degenerate import FAMILIES, H4, H6, X
from tests.export.ports import octave, python_module
from tests.export.problem_ports import BAD_EDGE, DOUBTFUL, LANGUAGES, NO_BANK, OK

# The benchmark degenerate_solvers sweeps all the families, and more densely.
SWEPT = {
    "a real part that vanishes twice over": 3,
    "constraints that become one": 2,
    "a square beside a simple factor": 1,
    "the end of what is feasible": 4,
    "a constant objective, by an arctangent": 5,
}


def answers(problem, folder, *parameters):
    problem.export(folder)
    cases = np.reshape(parameters, (len(parameters), -1)).astype(float)
    return [language(folder, folder, cases) for language in LANGUAGES]


@pytest.mark.parametrize("name", SWEPT)
def test_near_a_degeneracy_no_answer_is_wrong_in_silence(name, tmp_path, rng):
    family = FAMILIES[name]
    parameters = [*family.parameters(rng, SWEPT[name]), family.centre - 0.15]
    for found in answers(family.problem, tmp_path, *parameters):
        assert list(map(family.fault, parameters, *found)) == [""] * len(parameters)


@pytest.mark.parametrize("response", [symbolic.frequency_response, symbolic.power_response])
def test_a_zero_is_right_up_to_and_at_pi_but_for_a_stretch_of_doubt(response, tmp_path):
    problem = Problem(H6, maximise=H6[1], subject_to=[response(H6, X)])
    shares = np.array([0.8, 0.95, 0.99, 1, 1 - 1e-9, 0.5])
    for _, values, status in answers(problem, tmp_path, *np.pi * shares):
        assert list(status) == [OK, OK, OK, OK, DOUBTFUL, NO_BANK]
        assert values[:3] == pytest.approx([0.7910891681, 0.8063282244, 0.8068697925], abs=1e-10)
        assert values[3] == pytest.approx(0.90122, abs=1e-5)


def test_constraints_that_differ_by_less_than_rounding_at_every_parameter_raise_doubt(tmp_path):
    problem = Problem(H6, H6[2], subject_to=[H6[1] - X, H6[1] - X + H6[0] / 10**30])
    assert [status[0] for *_, status in answers(problem, tmp_path, 0.5)] == [DOUBTFUL] * 3


def test_scale_changes_nothing_until_numbers_overflow_or_a_part_drowns(tmp_path):
    a, b, c = sp.symbols("a b c")
    problem = Problem(H4, a * (H4[0] - sp.Rational(1, 2)) ** 2 + b * H4[1] + c)
    cases = [[1, 1, 0], [1e290, 1e290, 0], [1e-290, 1e-290, 0], [1, 1, 1e20]]
    cases += [[1e10, 1e-4, 0], [1e-310, 1e-310, 0], [1.7e308, 1.7e308, 1.7e308]]
    for taps, _, status in answers(problem, tmp_path, *cases):
        assert list(status[:6]) == [OK] * 4 + [DOUBTFUL] * 2
        assert status[6] != OK
        assert np.allclose(taps[:4], problem.solve({a: 1, b: 1, c: 0}).best.lowpass, atol=1e-12)


def test_a_bad_edge_or_doubt_is_a_warning_unless_the_status_is_asked_for(tmp_path):
    problem = Problem(H4, 2 * symbolic.stopband_energy(H4, sp.pi * X) + H4[0] ** 2 * (1 - X) ** 3)
    for taps, values, status in answers(problem, tmp_path, 0.6, 0.0, 1.01, -1e-9, 1 - 1e-6):
        assert list(status) == [OK, OK, BAD_EDGE, BAD_EDGE, DOUBTFUL]
        assert np.isnan([*taps[2], values[2]]).all()
    solver = python_module(tmp_path / "python" / "solver.py")
    with pytest.warns(RuntimeWarning, match="in 1 of 2 cases an edge lies outside 0 to pi"):
        assert solver.best_lowpass(x=[0.6, 2]).shape == (2, 4)
    with pytest.warns(RuntimeWarning, match="in 1 of 1 cases the equations degenerate"):
        assert len(solver.solve(x=1 - 1e-6)) == 2
    for value in (np.nan, np.inf, np.array([1j])):
        with pytest.raises(ValueError, match="every parameter must be"):
            solver.solve(x=value)
    calls = "best_lowpass(2); [~, edge] = lastwarn; best_lowpass(1 - 1e-6); [~, doubt] = lastwarn"
    found = octave(tmp_path / "matlab", tmp_path, calls)
    assert (found["edge"][0], found["doubt"][0]) == ("symbwt:edge", "symbwt:doubt")


@pytest.mark.parametrize("weight", [sp.sqrt(1 - X**2), sp.asin(X), abs(X - 1), sp.exp(X) ** X])
def test_rounding_is_bounded_through_any_function(weight, tmp_path):
    Problem(H4, weight * H4[0] + sp.sqrt(X) * H4[1] + H4[2]).export(tmp_path)
    solver = python_module(tmp_path / "python" / "solver.py")
    bounds = solver.rounding([[0.0], [0.3], [1.0]])[:, 0]
    assert (bounds > 1e-17).all()
    assert (bounds < [1e-14, 1e-14, 1e-7]).all()
