"""Each bound of the certificate, against 60 digits, where it has nothing to spare.

Rounding errors are too small to aim, so coefficients are put off by declared errors, which the
bounds treat in the same way.
"""

from itertools import product

import numpy as np
import pytest

from symbwt.certify.subdivision.boxes import Boxes, whole_torus
from symbwt.certify.subdivision.series import TURN
from symbwt.certify.subdivision.stationary import Enclosures, enclose
from tests.certify.exact_series import Exact, mp, radians_apart, subdivide, unit

WAVES = [(20,), (-20,), (9, -11), (5, 7, -8)]


def corner(k, turns):
    """The corner of a cube about 0 where the phase of this wave is largest."""
    return np.sign(k) * turns


def near_a_fold(k, turns):
    """Stationary at a corner. The gradient is nearly a parabola along k, with its vertex at 0.

    There the third derivative is as large as it can be. Faint waves curve the other directions.
    """
    across = {unit(axis, len(k)): 1e-3 for axis in range(1, len(k))}
    return Exact({k: 1j} | across).stationary_at(corner(k, turns))


def cubes(centres, inner=0.0, outer=0.0, proved=True):
    centres = np.array(centres, float)
    return Enclosures(centres, *(np.broadcast_to(x, len(centres)) for x in (inner, outer, proved)))


def is_excluded(series, centre, half_width):
    parent = Boxes(np.array([centre], float) + half_width, 2 * half_width)
    nothing = cubes(np.zeros((0, len(centre))))
    left = subdivide(series, parent, nothing, 2 ** len(centre))
    assert left.half_width == half_width
    return not (np.abs(left.centres - centre).max(axis=1) < half_width).any()


def checked_enclosure(exact, series, centre):
    """Enclose, and hold all that the result claims against the exact series."""
    found = enclose(series, np.array([centre], float))
    if found.proved[0]:
        assert radians_apart(exact.stationary_near(centre), centre) <= found.inner[0]
        assert found.inner[0] < found.outer[0]
        sign = mp.sign(mp.det(exact.hessian(centre)))
        for way in product((-1, 1), repeat=len(centre)):
            farthest = centre + np.array(way) * found.outer[0] / TURN
            assert mp.det(exact.hessian(farthest)) * sign > 0
    return found


@pytest.mark.parametrize("k", WAVES)
def test_the_outer_cube_stops_just_short_of_a_fold(k):
    turns = 2.0**-16
    exact = near_a_fold(k, turns)
    found = checked_enclosure(exact, exact.rounded(), corner(k, turns))
    assert found.proved[0]
    if len(k) == 1:
        assert 0.89 < found.outer[0] / (TURN * turns) < 1


@pytest.mark.parametrize("k", WAVES[1:3])
@pytest.mark.parametrize("side", [-1, 1])
def test_the_inner_cube_holds_the_point_until_the_centre_is_too_far_off(k, side):
    exact, offsets = near_a_fold(k, 2.0**-22), [0, *np.geomspace(0.01, 0.9, 12)]
    centres = [corner(k, 2.0**-22 * (1 + side * offset)) for offset in offsets]
    proved = [checked_enclosure(exact, exact.rounded(), c).proved[0] for c in centres]
    assert (proved[0], proved[-1]) == (True, False)


@pytest.mark.parametrize("dimension", [1, 2])
@pytest.mark.parametrize("way", [1, -1, 1j, -1j])
def test_enclosures_allow_for_errors_until_those_are_too_large(dimension, way):
    # Two directions of unlike curvature, so that a bound must be that of the worse one.
    exact = Exact({unit(axis, dimension): -(100.0**axis) for axis in range(dimension)})
    proved = [
        checked_enclosure(exact, exact.rounded({unit(0, dimension): way * error}), [0] * dimension)
        for error in np.geomspace(1e-9, 0.9, 15)
    ]
    assert (proved[0].proved[0], proved[-1].proved[0]) == (True, False)
    assert proved[0].inner[0] < 4.1e-9


def test_an_enclosure_allows_for_errors_that_cancel_in_its_inverse():
    exact = Exact({(1, 1): 1, (1, 0): 1e-3, (0, 1): 1e-3})
    series = exact.rounded({(1, 0): 1e-8j, (0, 1): -1e-8j})
    assert checked_enclosure(exact, series, [0, 0]).proved[0]


@pytest.mark.parametrize("terms", [{(1,): 4, (2,): -1}, {(1, 0): 1}, {(1, 1): 1}, {(1,): 1j}])
def test_no_enclosure_is_proved_where_the_hessian_is_singular(terms):
    series = Exact(terms).rounded()
    assert not enclose(series, np.zeros((1, series.dimension))).proved[0]


@pytest.mark.parametrize("k", WAVES)
def test_a_box_is_kept_for_a_root_that_only_the_remainder_allows(k):
    centre, half_width = [0] * len(k), 2.0**-12
    assert not is_excluded(near_a_fold(k, half_width).rounded(), centre, half_width)
    assert is_excluded(near_a_fold(k, 1.1 * half_width).rounded(), centre, half_width)


@pytest.mark.parametrize("k", WAVES)
@pytest.mark.parametrize("side", [-1, 1])
def test_a_box_is_kept_for_a_root_that_only_the_slope_allows(k, side):
    series, half_width = Exact({k: 1}).rounded(), 2.0**-20
    assert not is_excluded(series, corner(k, side * half_width), half_width)
    assert is_excluded(series, corner(k, side * half_width * 1.01), half_width)


@pytest.mark.parametrize("way", [1j, -1j])
def test_a_box_is_kept_for_a_root_that_only_the_errors_allow(way):
    series, half_width = Exact({(1,): 1}).rounded({(1,): way * 1e-3}), 2.0**-24
    assert not is_excluded(series, [0], half_width)
    assert is_excluded(series, [1e-5 * way.imag], half_width)


@pytest.mark.parametrize("dimension", [2, 3])
def test_no_box_with_a_root_at_its_corner_is_excluded_from_a_narrow_valley(dimension, rng):
    for half_width, narrowness in product(2.0 ** np.arange(-22, -4, 4), (1, 1e-2, 1e-5)):
        waves = map(tuple, rng.integers(-3, 4, (dimension + 1, dimension)).tolist())
        sizes = [1, *narrowness * rng.normal(size=dimension)]
        exact = Exact(
            {k: c * mp.expj(rng.normal() * (c != 1)) for k, c in zip(waves, sizes, strict=True)}
        )
        exact = exact.stationary_at([0] * dimension)
        shifts = {unit(axis, dimension): 1e-7j * rng.choice([-1, 1]) for axis in range(dimension)}
        for series in (exact.rounded(), exact.rounded(shifts)):
            for way in product((-1, 1), repeat=dimension):
                assert not is_excluded(series, np.array(way) * half_width, half_width)


@pytest.mark.parametrize("valley", [(1, 2), (3, -1, 2)])
def test_boxes_along_the_floor_of_a_valley_are_excluded(valley):
    dimension, half_width = len(valley), 2.0**-22
    exact = Exact({valley: 1} | {unit(axis, dimension): 1e-3 for axis in range(dimension)})
    if dimension == 3:
        exact.terms[1, 3, 0] = 1
    along = np.array([2, -1]) if dimension == 2 else np.cross(valley, (1, 3, 0)) / 5
    assert is_excluded(exact.rounded(), along * 4 * half_width, half_width)


@pytest.mark.parametrize("centre", [(0.25, 0.5), (0.001, 0.999), (-3, 2)])
@pytest.mark.parametrize("way", [(1, 0), (0, -1), (-1, 1)])
def test_a_box_is_covered_only_if_its_far_corner_is(centre, way):
    half_width, outer = 2.0**-8, 0.1
    room = outer / TURN - half_width
    boxes = (centre + np.outer([room * (1 - 1e-9), room * (1 + 1e-9)], way)) % 1
    both = cubes([centre, (0.7, 0.2)], outer=[outer, 1e-3])
    assert both.cover(boxes, half_width).tolist() == [True, False]
    assert not cubes([centre], outer=outer, proved=False).cover(boxes, half_width).any()


def test_a_box_that_is_outside_by_a_rounding_error_is_not_covered(rng):
    for centre, box in rng.random((200, 2, 1)) * [[1e-3], [0.4]]:
        half_width = 2.0**-60
        reach = radians_apart(centre, box)
        outer = float(reach) if float(reach) < reach else np.nextafter(float(reach), 0)
        assert not cubes([centre], outer=outer).cover(box[None], half_width)[0]


def test_enclosures_are_distinct_only_if_their_inner_cubes_are_apart():
    for gap, proved, is_distinct in ((1.01, True, True), (0.99, True, False), (2, False, False)):
        centres = [[0.999, 0], [gap * 0.03 / TURN - 0.001, 0], [0.5, 0.5]]
        found = cubes(centres, inner=[0.01, 0.02, 0.01], proved=[True, True, proved])
        assert found.all_distinct == is_distinct


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_boxes_tile_the_torus_exactly(dimension):
    boxes = whole_torus(dimension).halved().halved()
    side = round(0.5 / boxes.half_width)
    ticks = [(2 * n + 1) * boxes.half_width for n in range(side)]
    assert sorted(map(tuple, boxes.centres.tolist())) == list(product(ticks, repeat=dimension))
    kept = boxes.without(lambda centres, _: centres[:, 0] < 0.25)
    assert kept.centres.tolist() == [c for c in boxes.centres.tolist() if c[0] > 0.25]


def test_halving_stops_within_its_budget_and_while_it_is_exact():
    def misses_a_third(centres, half_width):
        tested.append(len(centres))
        return np.abs(centres - 1 / 3).max(axis=1) > half_width

    tested = []
    assert len(whole_torus(1).refined([misses_a_third], 21)) == 1
    assert tested == [16, 2, 2]
    last = whole_torus(1).refined([misses_a_third], 10**4)
    assert len(last) == 1
    assert last.centres[0, 0] / last.half_width % 2 == 1
