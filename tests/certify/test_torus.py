from itertools import product

import numpy as np
import pytest
from mpmath import mp

from symbwt.certify.subdivision import torus
from symbwt.certify.subdivision.bound import least_on_cube, lower_bounds
from symbwt.certify.subdivision.boxes import whole_torus
from symbwt.certify.subdivision.conditions import Conditions, keeps_sign
from symbwt.certify.subdivision.series import TURN, Series
from symbwt.certify.subdivision.torus import least


def series(terms, error=0.0):
    """From {frequency: coefficient}: a real one is a cosine's, and -1j that of a sine."""
    coefficients = np.array(list(terms.values()), complex)
    return Series(np.array(list(terms), float), coefficients, np.full(len(terms), error))


def random_series(rng, dimension, degree, terms=8):
    frequencies = rng.integers(-degree, degree + 1, (terms, dimension))
    coefficients = (rng.normal(size=terms) + 1j * rng.normal(size=terms)) / terms
    return Series(1.0 * frequencies, coefficients, np.zeros(terms))


def exact(of, turns):
    waves = zip(of.frequencies.tolist(), of.coefficients, strict=True)
    return sum((mp.mpc(c) * mp.expjpi(2 * mp.fdot(k, turns))).real for k, c in waves)


def test_sums_products_and_slopes_stay_within_their_errors(rng):
    first, second = random_series(rng, 2, 3, 30), random_series(rng, 2, 2, 30)
    combined = first * second.slope(1) + -first
    with mp.workdps(40):
        for x, y in rng.random((5, 2)).tolist():
            slope = mp.diff(lambda t, x=x: exact(second, [x, t]), y) / (2 * mp.pi)
            gap = exact(first, [x, y]) * (slope - 1) - exact(combined, [x, y])
            assert 0 < abs(gap) < combined.errors.sum() < 1e-12


def test_a_product_carries_the_errors_of_both_factors():
    # The true factors may be 1.1 and 2.2, which is the worst case.
    product = series({(0,): 1}, 0.1) * series({(0,): 2}, 0.2)
    assert 1.1 * 2.2 - 2 <= product.errors.sum() + 1e-15 < 0.4201
    assert series({(3,): 1}, 0.1).slope(0).errors.sum() == pytest.approx(0.3)


def test_a_box_that_just_holds_a_zero_is_not_excluded():
    # From the centre 0 the slope is zero, so the remainder alone reaches the zero at 0.01.
    wave, centre = series({(0,): -np.cos(0.03), (3,): 1}), np.zeros((1, 1))
    assert not keeps_sign(wave, centre, 0.01 / TURN)[0]
    assert keeps_sign(wave, centre, 0.0099 / TURN)[0]
    assert not keeps_sign(series({(0,): 1e-3}, 1.1e-3), centre, 1e-9)[0]


def test_the_least_of_a_quadratic_is_bounded_and_met_along_the_axes(rng):
    slope, curvature = rng.normal(size=(200, 2)), rng.normal(size=(200, 2, 2)) * 4
    curvature += curvature.mT
    curvature[100:] *= np.eye(2)
    grid = np.array(list(product(np.linspace(-0.5, 0.5, 101), repeat=2)))
    sampled = (slope @ grid.T + np.einsum("pi,nij,pj->np", grid, curvature, grid) / 2).min(axis=1)
    gaps = sampled - least_on_cube((np.zeros(200), slope, curvature), 0.5)
    assert gaps.min() >= 0
    assert gaps[100:].max() < 1e-3


def test_the_cubic_remainder_is_needed_in_full():
    # sin 2x - 2 sin x is -x³ near 0, where its quadratic model is zero.
    cubic = series({(2,): -1j, (1,): 2j})
    (bound,) = lower_bounds(cubic, [], np.zeros((1, 1)), 0.01 / TURN)
    assert -1.7e-6 < bound < cubic.values(np.array([[0.01 / TURN]]))[0] < -0.99e-6


@pytest.mark.parametrize("radius", [0.3, 0.03, 1e-3])
def test_the_bound_holds_on_a_constraint(rng, radius):
    circle = series({(1, 0): 0.5, (0, 1): 0.5, (0, 0): -0.3})
    x = rng.uniform(-1.9, 1.9, 3000)
    feasible = np.column_stack([x, np.arccos(0.6 - np.cos(x))]) / TURN
    boxes = feasible + rng.choice([-1, 1, 0.3], feasible.shape) * radius / TURN
    for _ in range(5):
        objective = random_series(rng, 2, 1)
        gaps = objective.values(feasible) - lower_bounds(objective, [circle], boxes, radius / TURN)
        assert 0 < gaps.min() < 100 * radius**3


def test_every_point_on_a_constraint_is_found():
    # On cos x + cos y + cos z = 5/2, a sphere, sin x + sin y + sin z has one top and one bottom.
    axes = [tuple(row) for row in np.eye(3)]
    sphere = series({**dict.fromkeys(axes, 1), (0, 0, 0): -2.5})
    found = least(series({**dict.fromkeys(axes, -1e30j), (0, 0, 0): 1e30}), [sphere])
    assert (found.complete, found.proved) == (True, True)
    assert found.values / 1e30 == pytest.approx(1 + np.array([-1, 1]) * np.sqrt(11) / 2)
    assert 0 < found.values[0] - found.bound < 1e19
    assert [np.sign(each).tolist() for each in found.curvatures] == [[1, 1], [-1, -1]]


def test_a_zero_of_one_square_system_alone_is_not_enclosed():
    # At the origin both minors that hold the first column vanish, but the third does not.
    constraint = series({(0, 1, 0): -1j, (1, 0, 0): 1, (0, 0, 0): -1})
    objective = series({(0, 0, 1): -1j, (1, 0, 1): 1, (1, 1, 0): 0.5, (0, 1, 1): 0.3})
    assert not Conditions(objective, [constraint]).enclose(np.zeros((1, 3))).proved.any()


def test_a_curve_of_minima_is_proved_least_but_not_complete():
    found = least(series({(1, 1): 1, (2, 2): 0.1}))
    assert (found.complete, found.proved) == (False, True)
    assert found.bound <= -0.9 == pytest.approx(found.values[0])
    assert np.isnan(found.radii).all()


def test_constraints_that_nothing_meets_give_an_infinite_bound():
    found = least(series({(1, 0): 1}), [series({(1, 0): 1, (0, 1): 1, (0, 0): -2.0001})])
    assert (len(found.values), found.bound, found.proved) == (0, np.inf, False)


def test_a_missed_minimum_is_never_proved(monkeypatch):
    monkeypatch.setattr(torus._Search, "descend", lambda *_: None)
    monkeypatch.setattr(torus, "_SEARCHED_HALF_WIDTH", 0)
    monkeypatch.setattr(torus, "_WORK", 1e6)
    # The minimum at 0 is higher than that at π, by 2e-7.
    found = least(series({(2,): -1, (1,): 1e-7}), starts=np.zeros((1, 1)))
    assert found.values == pytest.approx([-1 + 1e-7], abs=1e-12)
    assert (found.complete, found.proved) == (False, False)
    assert found.bound <= -1 - 1e-7


def test_a_floor_is_used_only_where_it_is_reached():
    wave = series({(0,): 5, (1,): 3})
    assert least(wave, floor=2).bound == 2
    assert 2 - 1e-9 < least(wave, floor=1.99).bound < 2


def test_the_bound_keeps_the_lowest_level_at_which_boxes_were_dropped(monkeypatch):
    def below(_, __, centres, half_width):
        # Sharp at the minimum, -1/2, and loose in the wide boxes round the maximum.
        return np.where(np.abs(centres[:, 0] - 0.5) < 0.25, -0.5, 0.5 - 64 * half_width)

    # An enclosure may replace the lowest point by a higher one.
    monkeypatch.setattr(torus, "lower_bounds", below)
    search, levels = torus._Search(series({(1,): 0.5}), []), iter([-0.5])
    monkeypatch.setattr(search, "reached", lambda: next(levels, 0))
    monkeypatch.setattr(search, "descend", lambda _: None)
    search._budget = 64
    assert -0.51 < search.bound(whole_torus(1)) <= -0.5


def test_a_curve_on_which_a_constraint_is_singular_is_listed_once(monkeypatch):
    monkeypatch.setattr(torus, "_WORK", 1e6)
    # The zeros of 1 - cos y are double, so every x is stationary there.
    found = least(series({(1, 0): 1}), [series({(0, 0): 1, (0, 1): -1})])
    assert found.values == pytest.approx([-1])
    assert not found.complete


def test_a_complete_list_holds_only_enclosed_points(monkeypatch):
    def with_a_stray_point(search, boxes):
        search._others = np.array([[0.2]])
        return bound(search, boxes)

    bound = torus._Search.bound
    monkeypatch.setattr(torus._Search, "bound", with_a_stray_point)
    found = least(series({(1,): 1}))
    assert (found.complete, found.values.tolist()) == (True, pytest.approx([-1, 1]))


def test_frequencies_that_one_double_cannot_tell_apart_are_refused():
    high = series({(200_000, 0, 1): 1, (200_000, 0, 2): 1})
    with pytest.raises(OverflowError, match="too high"):
        high.slope(0)
