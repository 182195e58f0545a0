import numpy as np
import pytest
import sympy as sp

import symbwt
from symbwt import SymbwtError, SymbwtWarning, symbolic
from symbwt.symbolic import Problem, tap_symbols
from symbwt.symbolic.derivation import Derivation
from tests.export.ports import python_module
from tests.export.problem_ports import LANGUAGES, NO_BANK, OK, in_python
from tests.problem.random_problems import unorthogonality

H4, H6, H8 = map(tap_symbols, (4, 6, 8))
# One name is a keyword of Python, and the other would end a comment of C.
A, B = sp.Symbol("*/ a"), sp.Symbol("lambda")

PROBLEMS = {
    "arctangent": Problem(H6, maximise=sp.cos(3 * A) * H6[2] + (B - sp.pi / 5) * H6[3]),
    "roots": Problem(H4, minimise=A * H4[0] ** 3 + symbolic.stopband_energy(H4, 3 * B)),
    "boxes": Problem(H8, minimise=symbolic.stopband_energy(H8, 1 + B) + A * H8[2] * H8[5] ** 2),
    "constrained": Problem(
        H8, maximise=H8[1] * H8[4] + B * H8[0], subject_to=[H8[3] - A / 2], moments=2
    ),
}


@pytest.fixture(scope="module", params=PROBLEMS)
def exported(request, tmp_path_factory):
    problem, folder = PROBLEMS[request.param], tmp_path_factory.mktemp("problem")
    problem.export(folder)
    cases = np.random.default_rng(1).uniform(0.05, 1, (2, 2))
    solutions = [problem.solve(dict(zip(problem.parameters, c, strict=True))) for c in cases]
    return folder, cases, solutions


@pytest.mark.parametrize("language", LANGUAGES)
def test_each_solver_agrees_with_solve(exported, tmp_path, language):
    folder, cases, solutions = exported
    answers = language(folder, tmp_path, cases)
    for taps, value, status, found in zip(*answers, solutions, strict=True):
        assert status == OK
        assert value == pytest.approx(found.best.value, abs=1e-11)
        assert unorthogonality(taps) < 1e-14
        assert np.allclose(taps, found.best.lowpass, atol=1e-9, rtol=0)


@pytest.mark.parametrize("h", [H4, H6])
def test_of_tied_banks_each_solver_gives_the_one_that_solve_does(tmp_path, h):
    problem = Problem(h, minimise=symbolic.stopband_energy(h, B))
    problem.export(tmp_path)
    edges = np.array([[1.7], [2.0], [2.5], [2.7]])
    expected = [problem.solve({B: edge}).best.lowpass for (edge,) in edges]
    for language in LANGUAGES:
        assert np.allclose(language(tmp_path, tmp_path, edges)[0], expected, atol=1e-9, rtol=0)


def test_the_quartic_is_solved_at_every_scale_and_beside_multiple_roots(tmp_path, rng):
    weights = sp.symbols("w:4")
    terms = (H4[0], H4[1], H4[0] ** 2, H4[0] * H4[1])
    Problem(H4, minimise=sp.Matrix(weights).dot(terms)).export(tmp_path)
    # Whole numbers give multiple roots and ties.
    noise = rng.normal(size=(5000, 4)) * 10.0 ** rng.integers(-17, 2, (5000, 4))
    cases = rng.integers(-2, 3, (5000, 4)) * [8**-0.5, 8**-0.5, 1, 1] + noise
    # The first cases are all but stationary where the solver's own variable is infinite.
    far = python_module(tmp_path / "python" / "solver.py").ORIGIN + 3 * np.pi / 4
    x, y, dx, dy = 8**-0.5 + np.cos(far) / 2, 8**-0.5 + np.sin(far) / 2, -np.sin(far), np.cos(far)
    cases[:999, 0] = noise[:999, 0] - cases[:999, 1:] @ [dy, 2 * x * dx, x * dy + y * dx] / dx
    angles = np.linspace(0, 2 * np.pi, 2001)
    for _ in range(3):
        x, y = 8**-0.5 + np.cos(angles) / 2, 8**-0.5 + np.sin(angles) / 2
        heights = sum(w[:, None] * t for w, t in zip(cases.T, (x, y, x * x, x * y), strict=True))
        best = np.take_along_axis(np.atleast_2d(angles), heights.argmin(axis=1)[:, None], 1)
        angles = best + np.linspace(-1, 1, 201) * np.diff(angles).max()
    excess = in_python(tmp_path, tmp_path, cases)[1] - heights.min(axis=1)
    assert (excess <= 1e-11 * np.abs(cases).sum(axis=1)).all()


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_parameter_outside_its_domain_spoils_its_own_case_alone(tmp_path, language):
    Problem(H4, maximise=sp.sqrt(B) * H4[0]).export(tmp_path)
    values = language(tmp_path, tmp_path, np.array([[4.0], [-1.0]]))[1]
    assert values == pytest.approx([1 + 0.5**0.5, np.nan], nan_ok=True)


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_case_that_no_bank_meets_gives_no_taps(tmp_path, language):
    Problem(H6, minimise=H6[0], subject_to=[1e-20 * (H6[1] - B)]).export(tmp_path)
    taps, values, status = language(tmp_path, tmp_path, np.array([[0.5], [2.0]]))
    assert list(status) == [OK, NO_BANK]
    assert taps[0, 1] == pytest.approx(0.5)
    assert np.isnan([*taps[1], values[1]]).all()


def test_a_problem_with_no_parameters_names_its_origin(tmp_path):
    problem = Problem(H4, minimise=H4[0])
    paths = [path for path in problem.export(tmp_path) if not path.name.startswith(".")]
    assert tmp_path / "derivations" / "problem.tex" in paths
    for name in ("python/solver.py", "c/solver.c", "matlab/best_lowpass.m"):
        assert (
            f"symbwt {symbwt.__version__} from a Problem: 4 taps" in (tmp_path / name).read_text()
        )
    taps = python_module(tmp_path / "python" / "solver.py").best_lowpass()
    assert np.allclose(taps, problem.solve().best.lowpass)


def test_a_long_bank_gets_its_note_and_a_warning(tmp_path):
    h = tap_symbols(16)
    with pytest.warns(SymbwtWarning, match="no stand-alone solvers"):
        Problem(h, minimise=symbolic.stopband_energy(h, B)).export(tmp_path)
    assert [path.name for path in tmp_path.glob("[!.]*")] == ["derivations"]


def test_nothing_is_written_if_it_cannot_be_printed_or_a_check_fails(tmp_path, monkeypatch):
    with pytest.raises(SymbwtError, match=r"cannot compute besselj"):
        Problem(H4, minimise=sp.besselj(0, B) * H4[0]).export(tmp_path)
    monkeypatch.setattr(Derivation, "failures", lambda note: list(note))
    with pytest.raises(SymbwtError, match="check of the step"):
        Problem(H4, minimise=H4[0]).export(tmp_path)
    assert not list(tmp_path.iterdir())
