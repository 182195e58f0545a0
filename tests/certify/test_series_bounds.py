"""Each part of a series' bound on its error, on a series that needs that part."""

from itertools import product

import numpy as np
import pytest

from symbwt.certify.subdivision.series import TURN, Series, unit_phasors
from symbwt.core.rounding import ROUNDOFF
from tests.certify.exact_series import Exact, mp


def share_of_the_bound(exact, series, turns):
    """The largest error in a value, a gradient or a Hessian, over what the series allows."""
    turns, errors = np.array(turns, float), []
    results = zip(turns, series.values(turns), *series.derivatives(turns), strict=True)
    for point, value, gradient, hessian in results:
        errors += [exact.derivative(point) - value, *(exact.gradient(point) - mp.matrix(gradient))]
        errors += list(exact.hessian(point) - mp.matrix(hessian))
    return max(map(abs, errors)) / series.rounding


def test_phasors_are_worst_at_odd_eighths_and_exact_at_quarters(rng):
    turns = (2 * rng.integers(-9, 9, 300) + 1) / 8 + rng.normal(size=300) * 1e-3
    errors = (mp.expjpi(2 * mp.mpf(t)) - z for t, z in zip(turns, unit_phasors(turns), strict=True))
    assert max(map(abs, errors)) < 4 * ROUNDOFF
    assert unit_phasors(np.arange(-2, 3) / 4).tolist() == [-1, -1j, 1, 1j, -1]


@pytest.mark.parametrize("k", [(0,), (1,), (7,), (-5, 2), (1, 0, -3)])
@pytest.mark.parametrize("shift", [-1e-3, 0.5])
def test_an_error_in_a_coefficient_reaches_the_bound(k, shift):
    exact = Exact({k: -2})
    series = exact.rounded({k: -shift})
    assert 0.999 < share_of_the_bound(exact, series, [[0] * len(k)]) <= 1
    assert 2 <= series.amplitudes[0] < 2.001 + 2 * max(shift, 0)
    assert series.orders[0] == sum(map(abs, k))


def test_rounding_grows_with_the_frequency(rng):
    exact = Exact({(-3000,): -1})
    assert 0.005 < share_of_the_bound(exact, exact.rounded(), rng.random((20, 1))) <= 1


def test_rounding_grows_with_the_number_of_terms():
    # Added to 1 in turn, each of the small terms is lost whole.
    count, small = 4000, 0.99 * ROUNDOFF
    series = Series(np.zeros((count, 1)), np.r_[1, [small] * (count - 1)] + 0j, np.zeros(count))
    lost = 1 + (count - 1) * mp.mpf(small) - series.values(np.zeros((2, 1)))[0]
    assert 0.8 < lost / series.rounding <= 1


def test_a_coefficient_may_underflow(rng):
    exact = Exact({(2, 1): 7e-323})
    assert 0 < share_of_the_bound(exact, exact.rounded(), rng.random((5, 2))) <= 1


def exact_of(series):
    return Exact(
        dict(
            zip(
                map(tuple, series.frequencies.astype(int).tolist()),
                series.coefficients,
                strict=True,
            )
        )
    )


@pytest.mark.parametrize("signs", [(1, 1), (-1, 1), (1, -1), (1j, -1j)])
def test_sums_and_products_of_the_worst_errors_reach_their_bounds(signs):
    first, second = Exact({(1, -2): 3 * signs[0]}), Exact({(-1, 0): 5 * signs[1]})
    a, b = first.rounded({(1, -2): -signs[0]}), second.rounded({(-1, 0): -2 * signs[1]})
    crest = [np.angle(signs[1]) / TURN, (np.angle(signs[1]) + np.angle(signs[0])) / TURN / 2]
    for result, truth in ((a * b, 15), (a + b, 8), (a.scaled(3), 24), (-a, -3)):
        assert 0.999 < abs(exact_of(result).derivative(crest) - truth) / result.errors.sum() <= 1
    assert a.slope(1).errors.sum() == pytest.approx(2)


def test_arithmetic_keeps_unlike_frequencies_apart(rng):
    waves = list(product((-2, -1, 0, 1), repeat=2))
    exact = Exact({k: complex(*rng.normal(size=2)) for k in waves})
    series, point = exact.rounded(), rng.random(2)
    for result, truth in (
        (series.slope(0), exact.derivative(point, 0)),
        (series * series + series, exact.derivative(point) ** 2 + exact.derivative(point)),
    ):
        assert abs(exact_of(result).derivative(point) - truth) < result.errors.sum() < 1e-11


@pytest.mark.parametrize("sign", [1, -1])
def test_collecting_allows_for_each_term_that_is_lost(sign):
    count, small = 400, 0.99 * ROUNDOFF
    terms = Series(
        np.ones((count, 1)), sign * np.r_[1, [small] * (count - 1)] + 0j, np.zeros(count)
    )
    assert 0.45 < (count - 1) * small / terms.slope(0).errors.sum() <= 1


@pytest.mark.parametrize("k", [(3,), (2, -5)])
def test_steepness_and_bend_are_reached_by_one_wave(k):
    series, order = Exact({k: -2}).rounded({k: 1}), sum(map(abs, k))
    assert series.steepness(3) == pytest.approx(2 * order**3)
    assert series.bend(-np.sign([k])) == pytest.approx([2 * order**3])


def test_frequencies_that_one_double_cannot_tell_apart_are_refused():
    assert len(Exact({(48,) * 8: 1}).rounded().slope(0)) == 1
    with pytest.raises(OverflowError):
        Exact({(49,) * 8: 1}).rounded().slope(0)
