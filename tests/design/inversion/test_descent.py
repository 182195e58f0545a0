import numpy as np
import pytest
from matplotlib.figure import Figure

import symbwt
from symbwt import SymbwtError, SymbwtWarning, bwt_matrix, lattice_filter, steepest_descent

DB2, DB4 = bwt_matrix("db2", 4), bwt_matrix("db4", 8)


def test_alpha_follows_the_recurrence_worked_by_hand():
    alpha, errors = 0, []
    for _ in range(16):
        errors.append(4 - 4 * np.cos(alpha - np.pi / 3))
        alpha -= 0.1 * 4 * np.sin(alpha - np.pi / 3)
    assert steepest_descent(DB2, 0.1, "alpha").errors == pytest.approx(errors, abs=1e-14)
    # θ moves half as far as α, on a slope twice as steep.
    in_theta = steepest_descent(DB2, 0.1 / 4, start=np.pi / 2)
    assert in_theta.errors == pytest.approx(errors, abs=1e-14)


def test_eight_angles_reach_a_bank_under_any_matching():
    angles, matching = symbwt.lattice_angles("db4"), symbwt.Matching((2, 1, 4, 3, 8, 7, 6, 5))
    target = matching.apply(bwt_matrix(lattice_filter(angles), 8))
    run = steepest_descent(target, 0.015, start=angles + 0.1, matching=matching, tolerance=1e-12)
    assert run.status == "converged"
    assert np.all(np.diff(run.errors) < 0)
    assert run.angles == pytest.approx(angles, abs=1e-5)
    assert run.lowpass == pytest.approx(lattice_filter(angles), abs=1e-5)


def test_taps_keep_their_norm_but_not_their_orthogonality():
    with pytest.warns(SymbwtWarning, match="unfinished .* allow more"):
        run = steepest_descent(DB4, 0.001, "taps", max_iterations=20)
    assert (run.status, run.iterations, run.angles) == ("unfinished", 20, None)
    with pytest.warns(SymbwtWarning, match="not orthogonal"):
        matrix = bwt_matrix(run.lowpass, 8)
    assert run.errors[-1] == pytest.approx(((matrix - DB4) ** 2).sum())
    assert run.lowpass @ run.lowpass == pytest.approx(1)
    assert abs(run.lowpass[2:] @ run.lowpass[:-2]) > 0.01


def test_a_run_that_rests_above_the_tolerance_has_stalled():
    with pytest.warns(SymbwtWarning, match="stalled at error 0.68688"):
        run = steepest_descent("ar1:0.95", 0.015, start=[3, 1.8, 2.5])
    assert run.status == "stalled"
    assert run.angles == pytest.approx([3.0113, 1.8422, 2.5161], abs=1e-4)


@pytest.mark.parametrize(
    ("over", "step"), [("alpha", 0.6), ("angles", 1e3), ("alpha", 1e308), ("taps", 1e308)]
)
def test_too_long_a_step_diverges(over, step):
    with pytest.warns(SymbwtWarning, match="diverged .* smaller step"):
        run = steepest_descent(DB2, step, over)
    assert run.status == "diverged"
    assert np.isfinite([*run.errors, *run.lowpass]).all()


def test_plot():
    run = steepest_descent(DB2, 0.2, "alpha")
    (line,) = run.plot(Figure().subplots(), color="red").lines
    assert (line.get_label(), line.get_color()) == ("0.2", "red")
    assert np.array_equal(line.get_ydata(), run.errors)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step": 0}, "step must be a positive"),
        ({"step": np.nan}, "step must be a positive"),
        ({"tolerance": -1}, "tolerance must be a positive"),
        ({"max_iterations": 0.5}, "max_iterations"),
        ({"over": "phases"}, "over must be one of"),
        ({"over": "alpha"}, "needs size 4"),
        ({"target": np.eye(16)}, "needs size 4 or 8"),
        ({"start": [1, 2]}, "start must hold 3"),
        ({"over": "taps", "start": [0, 0]}, "not all zero"),
        ({"over": "taps", "start": [1, 2, 3]}, "even number"),
        ({"matching": "best"}, "changes with the bank"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(SymbwtError, match=message):
        steepest_descent(**{"target": DB4, "step": 0.01} | options)


def test_a_run_shows_in_a_notebook_and_draws_on_given_axes():
    run, ax = steepest_descent(DB2, 0.2, "alpha"), Figure().subplots()
    assert run.plot(ax=ax) is ax
    assert f"| {run.iterations} |" in run._repr_markdown_()
