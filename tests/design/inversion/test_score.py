import numpy as np
import pytest
from mpmath import mp

from symbwt.certify.subdivision.series import TURN
from symbwt.certify.subdivision.stationary import (
    enclose,
    holds_global_maximum,
    subdivide,
    whole_torus,
)
from symbwt.design.inversion.score import score_series
from symbwt.generated import bwt8, precise8
from tests.reference import random_orthogonal


@pytest.fixture
def problem(rng):
    target = random_orthogonal(rng, 8)
    angles, _ = bwt8.stationary_angles(target)
    by_error = angles[np.argsort(bwt8.error(target, angles))]
    return target, score_series(target), bwt8.phases_of(by_error) / TURN


def test_derivatives_keep_their_bound(problem, rng):
    target, series, _ = problem
    turns = rng.random((20, 3))
    scale = 2.0 ** -np.frexp(np.abs(target).max())[1]
    with mp.workdps(40):
        forms = precise8.linear_forms(scale * target * np.full((8, 8), mp.one))
        for position, ours in zip(turns, series.derivatives(turns)[0], strict=True):
            phi, b, c = (2 * mp.pi * mp.mpf(turn) for turn in position)
            first, second, third = precise8.gradient(forms, [(phi - c) / 2, b / 2, c / 2])
            exact = np.array([first, second, third - first]) * -2 * mp.sqrt(2)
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


def test_the_minimum_is_not_proved_without_its_point(problem):
    _, series, points = problem
    assert holds_global_maximum(series, whole_torus(3), enclose(series, points), 10**5)
    assert not holds_global_maximum(series, whole_torus(3), enclose(series, points[1:]), 10**5)
