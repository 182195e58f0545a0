"""The ceilings on the score and the bound on the error, on targets that reach them."""

from dataclasses import replace

import numpy as np
import pytest

import symbwt
from symbwt.banks.conventions import fixed_matching
from symbwt.certify import multilinear
from symbwt.certify.subdivision import corners
from symbwt.design.inversion import best_matching, bounds
from symbwt.design.inversion.unit_vectors import VectorTree
from symbwt.optimise.multilinear import Score
from tests.certify.exact_series import mp


def row_lengths(matrix):
    return mp.fsum(mp.sqrt(mp.fdot(row, row)) for row in matrix.tolist())


def test_the_rows_lengths_are_rounded_up_even_where_they_underflow(rng):
    for unit in rng.uniform(-1, 1, (40, 4, 4)):
        assert 0 <= bounds.row_ceiling(unit) - row_lengths(unit) < 1e-13
    assert bounds.row_ceiling(np.eye(4) * 1e-170) >= 4e-170


@pytest.mark.parametrize(("size", "margin"), [(32, 1e-9), (64, 1e-8)])
def test_the_margin_in_the_error_is_as_stated(size, margin):
    assert 2 * bounds.tolerance(np.eye(size)) == pytest.approx(margin, rel=1e-9, abs=0)


@pytest.mark.parametrize("scale", [1e-3, 0.7, 5, 1e3])
def test_the_bound_is_rounded_down_from_its_ceiling_at_any_scale(scale, rng):
    found = symbwt.stationary_points(symbwt.bwt_matrix("db2", 4), certify=False)
    found = replace(found, points=(replace(found.best, error=np.inf),))
    for target in scale * rng.uniform(-1, 1, (20, 4, 4)):
        energy = 4 + mp.fdot(target.ravel().tolist(), target.ravel().tolist())
        for share in (0, 0.9, -50):
            score = float(share * energy / 2)
            ceiling = score * (bounds.in_units(target)[0, 0] / target[0, 0])
            bound = bounds.with_bound(found, target, ceiling).bound
            assert 0 <= energy - 2 * score - bound < 1e-12 * energy


def test_a_filter_does_not_tie_with_itself():
    found = symbwt.stationary_points(symbwt.bwt_matrix("db2", 4), certify=False)
    twice = replace(found, points=(found.best, replace(found.best, same_filter_as=0), found.best))
    assert bounds.with_bound(twice, symbwt.bwt_matrix("db2", 4), 4).tied == (2,)


@pytest.mark.parametrize("size", [4, 16, 32])
def test_a_bank_with_its_rows_shuffled_and_scaled_reaches_the_ceiling_of_all_matchings(size, rng):
    for _ in range(8):
        matrix = symbwt.bwt_matrix(symbwt.lattice_filter(rng.random(5)), size)
        rows = rng.permutation(fixed_matching(size).apply(matrix))
        target = rows * rng.uniform(-1, 1, (size, 1))
        assert 0 <= best_matching._class_ceiling(target) - row_lengths(target) < 1e-11


def test_rows_that_compete_for_one_class_do_not_all_get_it():
    # Each row is constant, and only one row of B is.
    assert best_matching._class_ceiling(np.full((16, 16), -0.25)) == pytest.approx(1)


def test_the_rounding_of_a_score_does_not_cancel_with_the_targets_signs(rng):
    tree, target = VectorTree(16, 0), rng.random((16, 16))
    assert tree.rounding(target * rng.choice([-1, 1], (16, 16))) == tree.rounding(target)


def test_the_relaxation_allows_for_the_rounding_of_a_large_constant():
    # The term u₁q₁ reaches 1, which is less than a unit in the constant's last place.
    score = Score(np.array([-(2.0**60)]), [np.zeros((1, 1, 2)), np.eye(1, 8)[None]])
    assert multilinear.proved_bound(score, [np.zeros((1, 7, 7))]) > score.constant[0]


def test_so_do_the_corners():
    score = Score(np.array([-(2.0**60)]), [np.array([[[0.6, 0.8]]]), np.zeros((1, 1, 8))])
    assert not corners.stays_below(score, score.constant[0], lambda _: score.constant[0], 1e5)
