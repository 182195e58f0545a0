import numpy as np
import pytest

from symbwt.optimise.semidefinite import Block, iterates


def test_the_least_value_of_a_quartic_on_an_interval(rng):
    """In one variable the moments' program is exact, so calculus gives its optimum."""
    cost, hankel = rng.normal(size=5), np.add.outer(range(3), range(3))
    moments = Block(hankel, np.arange(3), np.eye(5)[3:])
    inside = Block(hankel[:2, :2], np.arange(0), np.eye(5)[:3] - np.eye(5)[2:])
    last = next(step for step in iterates(cost, [moments, inside]) if step.gap < 1e-10)
    quartic = np.polynomial.Polynomial(cost)
    places = np.clip(np.append(quartic.deriv().roots().real, [-1, 1]), -1, 1)
    assert last.rest[0] == pytest.approx(quartic(places).min(), abs=1e-9)
    assert last.moments[1] == pytest.approx(places[quartic(places).argmin()], abs=1e-4)
    assert np.abs(last.rest[1:]).max() < 1e-12
    assert min(np.linalg.eigvalsh(dual)[0] for dual in last.duals) > 0
