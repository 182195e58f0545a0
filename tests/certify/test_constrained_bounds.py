"""The bounds of constrained problems, on polynomials that use up every term of them.

A stand-in for a series states its own Taylor model, remainder and error, so that each of these can
be the worst case alone.
"""

from dataclasses import dataclass
from fractions import Fraction

import flint
import numpy as np
import pytest

from symbwt.certify.subdivision import torus
from symbwt.certify.subdivision.bound import least_on_cube, lower_bounds
from symbwt.certify.subdivision.boxes import Boxes
from symbwt.certify.subdivision.conditions import Conditions, System, keeps_sign
from symbwt.certify.subdivision.series import TURN
from symbwt.certify.subdivision.stationary import Enclosures, enclose, excluded
from symbwt.certify.subdivision.torus import least
from symbwt.optimise.exchange import Exchange, Row
from tests.certify.exact_series import Exact

RADIUS = 0.25
BOX = np.zeros((1, 2)), RADIUS / TURN


@dataclass
class Stated:
    """A function as computed at 0, with bounds on its higher derivatives and its error."""

    value: float = 0
    slope: tuple = (0, 0)
    second: float = 0
    third: float = 0
    rounding: float = 0

    @property
    def dimension(self):
        return len(self.slope)

    def expansion(self, _):
        flat = np.zeros((1, self.dimension, self.dimension))
        return np.array([self.value], float), np.array([self.slope], float), flat

    def steepness(self, order):
        return {2: self.second, 3: self.third}[order]


def test_the_bound_allows_for_an_error_in_every_taylor_coefficient():
    (bound,) = lower_bounds(Stated(rounding=1), [], *BOX)
    assert 1 <= -bound / (1 + 2 * RADIUS + (2 * RADIUS) ** 2 / 2) < 1.4


@pytest.mark.parametrize("sign", [1, -1])
def test_the_bound_allows_for_the_remainder_of_a_constraint(sign):
    # Where y + x³ = 0, ±y falls to -r³.
    (bound,) = lower_bounds(Stated(slope=(0, sign)), [Stated(slope=(0, 1), third=6)], *BOX)
    assert -1.001 * RADIUS**3 < bound <= -(RADIUS**3)


@pytest.mark.parametrize(
    ("reach", "doubt"), [(RADIUS**2, {"second": 2}), (1 + 2 * RADIUS, {"rounding": 1})]
)
def test_a_constraint_that_only_a_corner_can_meet_earns_no_penalty(reach, doubt):
    assert lower_bounds(Stated(), [Stated(-reach, **doubt)], *BOX)[0] <= 0
    assert lower_bounds(Stated(), [Stated(-1.01 * reach, **doubt)], *BOX)[0] > 0


def test_the_rounding_of_a_large_penalty_is_allowed_for(rng):
    for normal, share in zip(rng.normal(size=(100, 2)) * 1e4, rng.uniform(-1, 1, 100), strict=True):
        constraint = Stated(share * RADIUS * np.abs(normal).sum(), tuple(normal))
        assert lower_bounds(Stated(), [constraint], *BOX)[0] <= 0


@pytest.mark.parametrize(("slope", "curvature"), [((-1, 2), 0), ((0, 0), -1)])
def test_the_least_of_a_quadratic_does_not_rest_on_eigenvectors(slope, curvature, monkeypatch):
    monkeypatch.setattr(np.linalg, "eigh", lambda matrices: (0 * matrices[:, 0], 0 * matrices))
    quadratic = np.zeros(1), np.array([slope]), np.full((1, 2, 2), curvature)
    lowest = -RADIUS * sum(map(abs, slope)) + curvature * (2 * RADIUS) ** 2 / 2
    assert 1.001 * lowest < least_on_cube(quadratic, RADIUS)[0] <= lowest


@pytest.mark.parametrize("size", [-1e9, 0])
def test_the_least_of_a_parabola_allows_for_rounding(size, rng):
    value, slope, bend = size * rng.random(200), rng.random(200), 2 + rng.random(200)
    bounds = least_on_cube((value, slope[:, None], bend[:, None, None]), 1)
    for c, g, h, bound in (map(Fraction, row) for row in np.c_[value, slope, bend, bounds]):
        assert bound <= c - g * g / h / 2


@pytest.mark.parametrize("sign", [1, -1])
def test_a_zero_that_only_errors_in_value_and_slope_allow_is_kept(sign):
    for factor, is_empty in ((1, False), (1.01, True)):
        function = Stated(sign * factor * (1 + 2 * RADIUS), rounding=1)
        assert keeps_sign(function, *BOX)[0] == is_empty
        line = Stated(sign * factor * (1 + RADIUS), (0,), rounding=1)
        assert excluded(System([line]), np.zeros((1, 1)), BOX[1])[0] == is_empty


def axes(dimension, **stated):
    """The equations x_i = 0; only the first has the given properties."""
    first, *rest = np.eye(dimension)
    return System([Stated(slope=first, **stated), *(Stated(slope=row) for row in rest)])


def test_an_enclosure_holds_a_zero_that_an_error_hides():
    found = enclose(axes(2, rounding=1e-6), np.zeros((1, 2)))
    assert found.proved[0]
    assert found.inner[0] > 1e-6
    assert enclose(axes(2, value=1e-3), np.zeros((1, 2))).inner[0] > 1e-3
    assert not enclose(axes(2, value=0.95), np.zeros((1, 2))).proved[0]


def test_nothing_is_enclosed_where_errors_could_make_the_jacobian_singular():
    # Along the diagonal, each equation's slope may be 1 - 3 × 0.15 - 0.8 r, and r is 0.9.
    system = System([Stated(slope=row, second=0.8, rounding=0.15) for row in np.eye(3)])
    assert not enclose(system, np.zeros((1, 3))).proved[0]


@pytest.mark.parametrize(("offset", "error"), [(1e-4, 0), (0, 1e-5)])
def test_a_pivot_must_be_proved_not_to_vanish_at_the_point(offset, error):
    # The square system of the first pivot has a zero at 0, where only that pivot vanishes.
    constraint = Exact({(0, 1, 0): -1j, (1, 0, 0): 1, (0, 0, 0): -1})
    objective = Exact({(0, 0, 1): -1j, (1, 0, 1): 1, (1, 1, 0): 0.5, (0, 1, 1): 0.3})
    conditions = Conditions(objective.rounded(), [constraint.rounded({(1, 0, 0): error * 1j})])
    assert not conditions.enclose(np.array([[offset / TURN, 0, 0]])).proved[0]


def test_more_constraints_than_angles_give_a_least_value_but_no_complete_list():
    cosine, sine, double = (Exact(terms).rounded() for terms in ({(1,): 1}, {(1,): 1j}, {(2,): 1j}))
    found = least(cosine, [sine, double])
    assert (found.values[0], found.proved, found.complete) == (pytest.approx(-1), True, False)


@pytest.mark.parametrize(("constant", "shift"), [(0, 1e-3), (2.0**40 + 0.3, 0)])
def test_the_least_value_allows_for_the_error_and_the_rounding_of_a_constant(constant, shift):
    # The wave is less than a unit in the last place of the large constant.
    exact = Exact({(0,): constant, (1,): 1e-4})
    found = least(exact.rounded({(0,): shift}))
    assert found.proved
    assert found.bound <= exact.derivative([0.5])


def test_boxes_that_are_left_give_the_lowest_of_their_bounds(monkeypatch):
    monkeypatch.setattr(torus._Search, "descend", lambda *_: None)
    monkeypatch.setattr(torus, "_WORK", 0)
    found = least(Exact({(1,): 1}).rounded())
    assert (len(found.values), found.proved) == (0, False)
    assert -1.1 < found.bound <= -1


def test_a_point_that_is_enclosed_twice_leaves_the_list_incomplete(monkeypatch):
    monkeypatch.setattr(Enclosures, "all_distinct", False)
    assert not least(Exact({(1,): 1}).rounded()).complete


def test_a_minimum_is_bounded_over_the_whole_of_its_inner_cube():
    search = torus._Search(Exact({(1,): -0.5}).rounded(), [])
    search.known = search.conditions.enclose(np.array([[0.01], [0.5]]))
    assert search.known.proved.all()
    assert search.bound(Boxes(np.zeros((0, 1)), 0.1)) <= -0.5


def test_the_simplex_gives_the_lower_end_of_its_ball():
    # The least x with x ≥ 1 ± 1/4.
    exchange, cost = Exchange([flint.arb(1)], flint.arb(3)), [flint.arb(1)]
    exchange.solve([Row(cost, flint.arb(-1, 0.25))], flint.arb(0))
    assert 0.74 < exchange.bound(cost) <= 0.75
