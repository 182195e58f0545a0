"""Which problems are taken for linear in |H|², and with what weights and error."""

import flint
import numpy as np
import pytest
import sympy as sp

from symbwt import symbolic
from symbwt.core.precision import working_digits
from symbwt.problem.expansion import TooLargeError
from symbwt.problem.instance import Instance
from symbwt.problem.methods import lags
from symbwt.problem.statement import Statement

H = symbolic.tap_symbols(8)
R1, R3 = (sum(a * b for a, b in zip(H, H[lag:], strict=False)) for lag in (1, 3))
TINY = sp.Rational(1, 10**15)


def in_lags(objective, *subject_to, moments=1):
    instance = Instance(Statement(H, objective, None, subject_to, moments), {}, 17)
    with working_digits(instance.precision):
        return lags.LagProblem(instance)


def wave(frequency, phase=0):
    return sum(sp.cos(k * frequency + phase) * tap for k, tap in enumerate(H))


def weights(form):
    return list(map(float, form.weights))


def test_each_part_gets_its_weights():
    problem = in_lags(5 - 2 * R3, R1 - sp.S.Half, R3 <= 2)
    assert (weights(problem.goal), problem.goal.error) == ([5, 0, 0, -2, 0, 0, 0, 0], 0)
    assert [weights(form)[:2] for form in problem.equations] == [[-0.5, 1]]
    assert [weights(form)[:4] for form in problem.slacks] == [[2, 0, 0, -1]]


def test_a_form_s_value_at_a_response():
    # 1 + 2 r1 cos ω + 2 r3 cos 3ω, with r1 = 9/16 and r3 = -1/16.
    response = flint.fmpq_poly([2, 3, 0, -1]) / 2
    form = lags.LagForm(list(map(flint.arb, (7, 16, 5, 160))), flint.arb(0))
    assert form.of(response) == 7 + 9 - 10


def test_what_is_left_over_is_the_error():
    error = in_lags(-R1 - TINY * H[3] * H[4] - 2 * TINY * H[0] + TINY * H[5] / 3).goal.error
    with flint.ctx.workdps(200):
        assert flint.arb(10) / 3 < error * 10**15 < 3.3334


def test_zeros_on_the_circle_and_outer_taps():
    problem = in_lags(R1, wave(2), wave(2, 1), symbolic.frequency_response(H, 3))
    assert list(map(float, problem.zeros)) == pytest.approx(np.cos([3, 2]))
    # Frequencies that differ by no more than rounding count as one, whose ball holds both.
    (zero,) = in_lags(R1, wave(2), wave(2 + sp.exp(-160), 1)).zeros
    with flint.ctx.workdps(200):
        assert all(zero.contains(w.cos()) for w in (flint.arb(2), 2 + flint.arb(-160).exp()))
    problem = in_lags(R1, -H[0], 2 * H[7], symbolic.frequency_response(H, 2))
    assert (problem.support, float(*problem.zeros)) == (range(1, 7), pytest.approx(np.cos(2)))


@pytest.mark.parametrize(
    ("objective", "constraints", "moments"),
    [
        (R1 + H[3] * H[4] / 10**12, [], 1),
        (R1**2, [], 1),
        (R1, [R3**2 - sp.Rational(1, 100)], 1),
        (R1, [H[0] <= 0.5], 1),
        (R1, [H[0] - sp.Rational(1, 10)], 1),
        # Zero taps that leave no shorter bank of the same kind.
        (R1, [H[2], H[3]], 1),
        (R1, [H[0]], 1),
        (R1, [H[0], H[1]], 4),
        # Half of a zero, halves of two, and zeros off the circle.
        (R1, [wave(2)], 1),
        (R1, [wave(2), wave(2 + sp.exp(-100), 1)], 1),
        (R1, [wave(sp.pi / 2) + TINY * H[0], wave(sp.pi / 2, sp.pi / 2)], 1),
        (R1, [wave(sp.pi / 2) - TINY * H[0], wave(sp.pi / 2, sp.pi / 2)], 1),
        (R1, [sum(z**k * tap for k, tap in enumerate(H)) for z in (-2, -sp.S.Half)], 1),
    ],
)
def test_what_is_not_linear_in_the_response_is_declined(objective, constraints, moments):
    with pytest.raises(TooLargeError, match="not linear"):
        in_lags(objective, *constraints, moments=moments)
