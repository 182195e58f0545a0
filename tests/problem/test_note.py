import pytest
import sympy as sp

from symbwt import SymbwtWarning, symbolic
from symbwt.symbolic import Problem, tap_symbols
from tests.export.ports import program, run
from tests.symbolic.disturb import is_definition, undecided

H4, H6, H10 = map(tap_symbols, (4, 6, 10))
A, EDGE = sp.symbols("a edge")

THREE, PAIR = symbolic.Orthogonal(6, bands=3), symbolic.Biorthogonal(5, 3, symmetric=True)


def energy(h):
    return symbolic.stopband_energy(h, EDGE)


CASES = {
    "solution": lambda: Problem(H4, maximise=A * H4[0] + sp.pi * H4[1]).derivation(),
    "polynomial": lambda: Problem(H4, minimise=energy(H4)).derivation({EDGE: 2}),
    "Fourier sums": lambda: Problem(H6, minimise=A * H6[0] ** 2 + H6[1], moments=2).derivation(),
    "coefficients": lambda: Problem(H6, minimise=A * H6[0] / 7.0 + 3**0.5 * H6[2]).derivation(),
    "phases": lambda: Problem(H4, subject_to=[H4[0] - A]).derivation(),
    "eliminant": lambda: Problem(
        H6, subject_to=[symbolic.moment(H6, 1, 2)], moments=2
    ).derivation(),
    "linear objective": lambda: Problem(H10, minimise=energy(H10), moments=2).derivation({EDGE: 2}),
    "response": lambda: Problem(H6, minimise=symbolic.stopband_peak(H6, 2)).derivation(),
    "orthogonality": lambda: Problem(H10, minimise=A * H10[0] ** 3, moments=2).derivation(),
    "given constraints": lambda: Problem(
        H6, maximise=H6[1], subject_to=[symbolic.power_response(H6, 3)]
    ).derivation(),
    "value": lambda: Problem(
        THREE, minimise=symbolic.stopband_energy(THREE.lowpass, 1.5)
    ).derivation(),
    "result": lambda: Problem(PAIR, moments=2).derivation(),
}


@pytest.mark.parametrize("step", CASES)
def test_each_kind_of_note_has_every_step_decided(step):
    note = CASES[step]()
    assert step in note.graph
    assert note.failures() == []
    assert [name for name in undecided(note) if not is_definition(note, name)] == []
    assert r"\eqref" in note.theorem


def test_the_closed_form_keeps_its_parameters_and_agrees_with_solve():
    problem = Problem(H4, minimise=A * H4[0] + H4[3])
    phase = problem.derivation().expand("solution")
    assert phase.free_symbols == {A}
    angle = problem.solve({A: 0.3}).best.angles[0]
    assert float(phase.subs(A, 0.3)) / 2 % float(sp.pi) == pytest.approx(angle)


def test_the_theorem_claims_a_bound_only_where_there_is_one():
    proved = Problem(H4, minimise=energy(H4)).derivation({EDGE: 0.6 * sp.pi})
    assert "at least 1 vanishing moment, has $f < 0.051632228" in proved.theorem
    assert "not proved" in Problem(H4, minimise=sp.exp(H4[0])).derivation().theorem


def test_greek_names_are_set_as_mathematics():
    symbols = [sp.Symbol(name) for name in ("ω_s", r"\rho_{1}", "β₂", "h_0")]
    note = Problem(H4, minimise=sp.Matrix(symbols).dot(H4)).derivation()
    assert all(name in note.summary for name in (r"\omega_{s}", r"\rho_{1}", r"\beta_{2}", "0 p"))


def test_names_that_clash_or_are_markup_stay_apart_and_stay_text(tmp_path):
    names = ["a", "b", "f", "r", "phi", "theta1", "h0", r"\input{x}%$", "ω"]
    symbols, taps = [sp.Symbol(name, real=True) for name in names], sp.symbols("c:4")
    objective = sum(symbol * taps[n % 4] for n, symbol in enumerate(symbols))
    note = Problem(taps, minimise=objective).derivation()
    assert note.failures() == []
    assert len(note.expand("solution").free_symbols) == len(names)
    (tmp_path / "note.tex").write_text(note.to_latex())
    run([program("pdflatex"), "-halt-on-error", "-interaction=batchmode", "note.tex"], tmp_path)


def test_a_note_states_a_long_problem_in_full(tmp_path):
    h = tap_symbols(20)
    limits = [symbolic.stopband_peak(h, 2) <= 0.01, symbolic.stopband_energy(h, 1.8) <= 0.5]
    note = Problem(h, minimise=symbolic.stopband_energy(h, 2.2), subject_to=limits).derivation()
    assert note.failures() == []
    for words in ("at least 1 vanishing moment", r"\eqref{limit 1} and \eqref{limit 2}"):
        assert words in note.summary
        assert words in note.theorem
    step, lags = note["objective"], sp.symbols("r:19", real=True)
    sums = {r: sum(a * b for a, b in zip(h, h[k:], strict=False)) for k, r in enumerate(lags)}
    assert sp.expand(step.shown[0][1].xreplace(sums) - step.expression) == 0
    (tmp_path / "note.tex").write_text(note.to_latex())
    run([program("pdflatex"), "-halt-on-error", "-interaction=batchmode", "note.tex"], tmp_path)
    assert "Overfull" not in (tmp_path / "note.log").read_text("latin-1")


def test_parameters_that_get_no_solver_are_told_so(tmp_path):
    with pytest.warns(SymbwtWarning, match="no stand-alone solvers, as they take no inequalities"):
        Problem(H4, minimise=H4[0], subject_to=[H4[1] >= A]).export(tmp_path)
