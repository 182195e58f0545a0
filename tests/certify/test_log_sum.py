"""Taylor enclosures, and the branch and bound on them."""

from dataclasses import replace
from itertools import product

import mpmath as mp
import numpy as np
import pytest

from symbwt.certify.subdivision.log_sum import LogSum, highest
from symbwt.certify.subdivision.taylor import SeriesStack, corner_signs


def stack(frequencies, coefficients, errors=0.0):
    coefficients = np.array(coefficients, complex)
    return SeriesStack(np.array(frequencies), coefficients, errors + np.zeros(len(coefficients)))


def values(series, turns):
    return (np.exp(2j * np.pi * turns @ series.frequencies.T) @ series.coefficients.T).real


def residuals(series, centres, half_width, steps):
    """The functions less the enclosure's affine part, (steps, functions, boxes), and the rest."""
    known, signs = series.enclose(centres, half_width), corner_signs(centres.shape[1])
    affine = np.tensordot(np.prod((1 + steps[:, None] * signs) / 2, axis=2), known.corners, 1)
    return values(series, centres + half_width * steps[:, None]).mT - affine, known


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("half_width", [2.0**-4, 2.0**-7, 2.0**-12])
def test_the_enclosure_holds_throughout_a_box_and_is_nearly_reached(dimension, half_width, rng):
    frequencies = rng.integers(-3, 4, (7, dimension))
    series = stack(frequencies, rng.normal(size=(2, 7)) + 1j * rng.normal(size=(2, 7)))
    steps = np.array(list(product(np.linspace(-1, 1, 5), repeat=dimension)))
    rest, known = residuals(series, rng.random((200, dimension)), half_width, steps)
    assert np.all((-known.below <= rest) & (rest <= known.above))
    if half_width < 1e-3:
        assert min((rest / known.above).max(), (-rest / known.below).max()) > 0.99


def test_the_remainder_is_reached_where_the_expansion_sees_nothing():
    # 5 sin x - 4 sin 2x + sin 3x is x^5 to leading order; its waves' remainders sum to 376/120.
    series = stack([[1], [2], [3]], [[-5j, 4j, -1j]])
    rest, known = residuals(series, np.zeros((1, 1)), 2.0**-7, np.array([[1.0], [-1.0]]))
    assert [rest[0] / known.above, rest[1] / known.below] == pytest.approx(
        [120 / 376, -120 / 376], rel=0.01
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_the_remainder_is_that_of_the_worst_corner(sign):
    # The same function, along one diagonal.
    series = stack([[k, sign * k] for k in (1, 2, 3)], [[-5j, 4j, -1j]])
    rest, known = residuals(series, np.zeros((1, 2)), 2.0**-8, np.array([[1.0, sign]]))
    assert rest[0] / known.above == pytest.approx(120 / 376, rel=0.01)


def test_rounding_and_the_stated_errors_are_allowed_for(rng):
    frequencies, centres = rng.integers(-6, 7, (50, 3)), rng.random((20, 3))
    series = stack(frequencies, [np.exp(1j * rng.random(50))])
    known = series.enclose(centres, 2.0**-80)
    with mp.workdps(40):
        for centre, corner, below in zip(centres, known.corners[0, 0], known.below[0], strict=True):
            waves = [mp.expjpi(2 * mp.fdot(k.tolist(), centre)) for k in frequencies]
            assert abs(mp.fdot(waves, series.coefficients[0]).real - corner) < below < 1e-11
    blurred = stack(frequencies, series.coefficients, 0.25).enclose(centres, 2.0**-80)
    np.testing.assert_allclose([blurred.below, blurred.above], 0.25)


def test_the_worst_errors_at_the_nodes_reach_their_bound():
    frequencies, nodes = np.array([[0, 0], [0, 1], [1, -1], [2, 1]]), np.arange(5) / 5
    grid = np.stack(np.meshgrid(nodes, nodes, indexing="ij"), axis=-1)
    noise = values(stack(frequencies, [[1e-3, 2e-3, 2e-3, 2e-3]]), grid).transpose(2, 0, 1)
    series = SeriesStack.through(noise, np.abs(noise), frequencies)
    assert 7e-3 < series.errors[0] < 7.0001e-3
    assert values(series, np.zeros((1, 2))) == pytest.approx(7e-3)
    assert series.sizes == pytest.approx(14e-3)


def test_interpolation_allows_for_its_own_rounding():
    # Whole numbers at the nodes: -3 + 2 cos x.
    series = SeriesStack.through(np.array([[-1.0, -4, -4]]), np.zeros((1, 3)), np.array([[0], [1]]))
    assert np.abs(series.coefficients - [-3, 2]).sum() < series.errors[0] < 1e-12
    assert series.sizes == pytest.approx(5)


WAVES = [[0, 0], [1, 0], [0, 1], [2, -1]]
# Two maxima, one of them narrow.
RATIO = LogSum(
    stack(WAVES, [[4, 0.5, 1j, 0.3], [2.02, 1, 0.5j, 0.5], [3, -1j, 1, 0]]),
    np.array([1, -0.25, -0.75]),
)
GRID = np.stack(np.meshgrid(*[np.arange(512) / 512] * 2), axis=-1).reshape(-1, 2)


def log_sum(turns):
    return np.log(values(RATIO.series, turns)) @ RATIO.weights


@pytest.mark.parametrize("half_width", [2.0**-3, 2.0**-6, 2.0**-14])
def test_ceilings_hold_and_are_nearly_reached(half_width, rng):
    centres, steps = rng.random((300, 2)), np.array(list(product((-1, -0.4, 0, 1), repeat=2)))
    reached = log_sum(centres + half_width * steps[:, None]).max(axis=0)
    gaps = RATIO.ceilings(centres, half_width)[0] - reached
    assert 0 < gaps.min() < 30 * half_width**2


def test_errors_count_against_both_the_floor_and_the_ceiling():
    blurred = LogSum(stack([[0], [1]], [[4, 0], [2, 0]], 1.0), np.array([1.0, -1.0]))
    least, blur = blurred.value(np.zeros(1))
    assert np.log(3 / 3) - 1e-9 < least < np.log(3 / 3)
    assert np.log(5 / 1) < least + blur < np.log(5 / 1) + 1e-9
    assert blurred.ceilings(np.zeros((1, 1)), 0.1)[0] == pytest.approx(np.log(4) + 1 / 4)
    dipping = LogSum(stack([[0], [1]], [[4, 0], [1, 1.01]]), np.array([1.0, -1e-3]))
    assert dipping.ceilings(np.full((1, 1), 0.46), 0.03)[0] == np.inf
    steep = LogSum(stack([[0], [1]], [[1.001, 1]]), -np.ones(1), floors=np.array([1e-3]))
    assert steep.ceilings(np.full((1, 1), 0.46), 0.05)[0] == pytest.approx(np.log(1e3))
    vanishing = LogSum(stack([[0], [1]], [[4, 0], [1, 0]], 1.0), np.array([1.0, -1e-3]))
    assert vanishing.value(np.zeros(1)) == (-np.inf, np.inf)
    assert vanishing.ceilings(np.zeros((1, 1)), 0.1)[0] == np.inf


def test_the_highest_summit_is_found_from_a_poor_start():
    maximum = highest(RATIO, np.zeros(2), lambda position: position, 1e-3, 10**5)
    assert maximum.reached <= log_sum(maximum.position) <= maximum.bound <= maximum.reached + 1e-3
    assert log_sum(GRID).max() <= maximum.bound
    assert not maximum.rounding_limited


def test_only_a_position_that_looks_higher_is_climbed_and_only_a_higher_one_is_kept():
    top, climbed = GRID[log_sum(GRID).argmax()], []
    assert highest(RATIO, top, climbed.append, 1e-2, 10**4).position is top
    assert not climbed
    start = top + 0.1
    assert highest(RATIO, start, lambda _: top + 0.5, 1e-2, 300).position is start


def test_errors_beyond_the_margin_end_the_search_and_are_reported():
    blurred = LogSum(replace(RATIO.series, errors=np.full(3, 1e-3)), RATIO.weights)
    top = GRID[log_sum(GRID).argmax()]
    maximum, blur = highest(blurred, top, lambda _: None, 1e-9, 10**9), blurred.value(top)[1]
    assert maximum.rounding_limited
    assert blur <= maximum.bound - maximum.reached <= 1.5 * blur


def test_a_value_allows_for_the_rounding_of_its_position():
    # Near its zero, the logarithm of 1 + cos x is steep.
    steep = LogSum(stack([[0], [1]], [[1, 1]]), np.ones(1))
    least, blur = steep.value(np.array([0.499]))
    with mp.workdps(40):
        assert least < mp.log(1 + mp.cospi(mp.mpf("0.998"))) < least + blur < least + 1e-7
    constant = LogSum(stack([[0], [1]], [[3, 0]]), np.ones(1))
    assert constant.value(np.zeros(1))[1] > 1e3 * np.spacing(np.log(3))


@pytest.mark.parametrize("budget", [0, 300, 5000])
def test_a_search_that_is_cut_short_still_gives_a_true_bound(budget):
    maximum = highest(RATIO, np.zeros(2), lambda position: None, 1e-3, budget)
    assert maximum.reached == pytest.approx(log_sum(np.zeros(2)))
    assert log_sum(GRID).max() <= maximum.bound


def test_a_constraint_confines_the_maximum():
    # sin y = 0, which the free maximum does not meet.
    confined = LogSum(RATIO.series, RATIO.weights, stack(WAVES, [[0, 0, -1j, 0]]))
    maximum = highest(
        confined, np.zeros(2), lambda x: np.array([x[0], round(2 * x[1]) / 2]), 1e-4, 3000
    )
    line = np.column_stack([np.arange(20_000) / 10_000, np.arange(20_000) // 10_000 / 2])
    assert log_sum(line).max() <= maximum.bound <= maximum.reached + 1e-4
    assert maximum.bound < log_sum(GRID).max() - 0.02


def test_multipliers_make_the_ceiling_on_a_constraint_tight_to_second_order(rng):
    confined = LogSum(RATIO.series, RATIO.weights, stack(WAVES, [[0, 0, -1j, 0]]))
    centres, half_width = rng.random((50, 2)) * [1, 0], 2.0**-14
    ends = log_sum(centres + np.array([[[half_width, 0]], [[-half_width, 0]]])).max(axis=0)
    gaps = confined.ceilings(centres + np.array([0, half_width / 2]), half_width)[0] - ends
    assert np.all((gaps > 0) & (gaps < 1e3 * half_width**2))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_constraint_that_is_known_only_roughly_excludes_no_more_than_it_may(sign, rng):
    confined = LogSum(RATIO.series, RATIO.weights, stack(WAVES, [[0, 0, sign * 1j, 0]], 0.1))
    edge = np.column_stack([rng.random(200), np.repeat([-1, 1], 100) * np.arcsin(0.1) / 2 / np.pi])
    for shift in (-(2.0**-10), 2.0**-10):
        assert np.all(confined.ceilings(edge + shift, 2.0**-10)[0] >= log_sum(edge))
    assert np.all(confined.ceilings(edge * [1, 1.2], 2.0**-10)[0] == -np.inf)
