import numpy as np
import pytest
from mpmath import mp

from symbwt.banks.conventions import fixed_matching
from symbwt.certify.subdivision.boxes import whole_torus
from symbwt.certify.subdivision.series import TURN
from symbwt.certify.subdivision.stationary import enclose
from symbwt.certify.subdivision.torus import least
from symbwt.design.fourier_series import score_series
from symbwt.generated import bwt8, precise8
from tests.certify.exact_series import subdivide
from tests.reference import random_orthogonal


@pytest.fixture
def problem(rng):
    target = random_orthogonal(rng, 8)
    angles, _ = bwt8.stationary_angles(target)
    by_error = angles[np.argsort(bwt8.error(target, angles))]
    return target, score_series(fixed_matching(8).undo(target), 8), by_error / np.pi


def test_derivatives_keep_their_bound(problem, rng):
    target, series, _ = problem
    turns = rng.random((20, 3))
    with mp.workdps(40):
        forms = precise8.linear_forms(target * np.full((8, 8), mp.one))
        for position, ours in zip(turns, series.derivatives(turns)[0], strict=True):
            # The error falls by twice the score, and the series is in the doubled angles.
            exact = precise8.gradient(forms, [mp.pi * mp.mpf(turn) for turn in position]) / -4
            assert max(abs(exact - ours)) < series.rounding < 1e-9


def test_only_true_and_distinct_points_are_enclosed(problem):
    _, series, points = problem
    assert enclose(series, points).all_distinct
    assert not enclose(series, points + 0.02).proved.any()
    assert not enclose(series, np.concatenate([points, points[:1] + 1])).all_distinct


def test_an_enclosure_off_its_point_still_holds_it(problem):
    _, series, points = problem
    boxes = enclose(series, points + 1e-7)
    assert boxes.proved.all()
    assert np.all(boxes.inner >= TURN * 1e-7)
    others = boxes.distances(points) + 10 * np.eye(len(points))
    assert np.all(others.min(axis=0) > boxes.outer)


def test_subdivision_never_excludes_a_stationary_point(problem):
    _, series, points = problem
    assert not subdivide(series, whole_torus(3), enclose(series, points), 10**6)
    left = subdivide(series, whole_torus(3), enclose(series, points[:0]), 10**6)
    gaps = (points[:, None] - left.centres + 0.5) % 1 - 0.5
    assert left.half_width < 1e-8
    assert np.all(np.abs(gaps).max(axis=2).min(axis=1) <= left.half_width + 1e-14)


def test_a_minimum_that_the_starts_lack_is_found(problem):
    _, series, points = problem
    found = least(-series, starts=points[1:])
    assert (found.complete, len(found.values)) == (True, len(points))
    assert 0 < -series.values(points[:1])[0] - found.bound < 1e-10
