"""The 8×8 proof must decline where floating point cannot tell."""

import numpy as np
import pytest
import pywt

import symbwt
from symbwt.banks.conventions import identity_matching
from symbwt.certify.subdivision import torus
from symbwt.design.inversion import all_points as solver

NONE = identity_matching(8)
FOLD, ALONG = np.array([0.4, 1.1, 2.3]), np.array([2, -1, 2]) / 3


def solved(target):
    return solver.all_points(target, NONE, certify=True)


@pytest.fixture(scope="module")
def fold():
    """A target at which two stationary points merge, and a change that pulls them apart.

    The matrix has degree 3 in each doubled angle, so its derivatives follow from 7³ samples.
    """
    steps, waves = np.arange(7) * np.pi / 7, 2j * np.fft.fftfreq(7, 1 / 7)
    grid = FOLD + np.stack(np.meshgrid(steps, steps, steps, indexing="ij"), axis=-1)
    samples = [symbwt.bwt_matrix(symbwt.lattice_filter(a), 8) for a in grid.reshape(-1, 3)]
    spectrum = np.fft.fftn(np.reshape(samples, (7, 7, 7, 64)), axes=(0, 1, 2)).reshape(-1, 64) / 343
    k = np.stack(np.meshgrid(waves, waves, waves, indexing="ij")).reshape(3, -1)
    # No gradient, and no curvature along one direction: six linear conditions on the target.
    conditions = (np.concatenate([k, k * (ALONG @ k)]) @ spectrum).real
    inverse, target = np.linalg.pinv(conditions), np.random.default_rng(1).normal(size=64)
    target -= inverse @ conditions @ target
    third = ((ALONG @ k) ** 3 @ spectrum).real @ target
    return target.reshape(8, 8), (inverse[:, :3] @ ALONG).reshape(8, 8) * -third / 2


def near_the_fold(found):
    return [point for point in found.points if np.abs(point.angles - FOLD).max() < 0.01]


@pytest.mark.parametrize("distance", [1e-3, 1e-4])
def test_both_points_beside_a_fold_are_proved_and_so_is_their_absence(fold, distance):
    target, change = fold
    before, after = (solved(target + sign * distance**2 * change) for sign in (1, -1))
    assert (before.complete, after.complete, near_the_fold(after)) == (True, True, [])
    assert len(before.points) == len(after.points) + 2
    places = sorted((point.angles - FOLD) @ ALONG for point in near_the_fold(before))
    np.testing.assert_allclose(places, [-distance, distance], rtol=0.02)


@pytest.mark.parametrize("pull", [0, 1e-16, -1e-16, 1e-13])
def test_at_a_fold_the_list_is_not_complete_but_the_minimum_is_proved(fold, pull):
    found = solved(fold[0] + pull * fold[1])
    assert (found.complete, found.proved) == (False, True)
    assert "degenerate" in found.reason


def test_boxes_that_are_left_over_are_a_doubt_even_with_no_point_in_them(fold, monkeypatch):
    monkeypatch.setattr(torus, "_WORK", 7e5)
    found = solved(fold[0] - 1e-6 * fold[1])
    assert (found.complete, len(found.degenerate)) == (False, 0)


@pytest.mark.parametrize("name", ["db2", "haar"])
def test_a_minimum_on_a_curve_is_found_and_proved_but_not_isolated(name):
    taps = pywt.Wavelet(name).rec_lo
    found = solved(symbwt.bwt_matrix(np.pad(taps, (2, 6 - len(taps))), 8))
    assert found.points[0].error < 1e-12
    assert (found.complete, found.proved) == (False, True)
