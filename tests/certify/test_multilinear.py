from itertools import islice

import numpy as np
import pytest

from symbwt.certify import multilinear
from symbwt.design.inversion.unit_vectors import VectorTree
from symbwt.optimise.multilinear import Score
from tests.reference import impulse_responses, polyphase_lowpass, random_orthogonal


def planted(size, rng):
    """A score whose largest value is the size, since its target is the matrix of a bank."""
    matrix = impulse_responses(polyphase_lowpass(np.pi * rng.random(size - 1)), size)
    return VectorTree(size, 0).score(matrix[None])


@pytest.mark.parametrize("size", [8, 16, 32])
def test_every_round_is_a_bound_and_they_close_in(size, rng):
    score = planted(size, rng)
    rounds = list(islice(multilinear.relax(score), 12))
    bounds = np.array([each.bound for each in rounds])
    assert np.all(bounds >= size)
    assert bounds.min() < size + 1e-9
    assert score(score.ascend(rounds[-1].starts, 20)).max() == pytest.approx(size)


@pytest.mark.parametrize("size", [8, 16, 32])
def test_spoilt_factors_still_give_a_bound(size, rng, monkeypatch):
    score, seen, bound = planted(size, rng), [], multilinear.proved_bound
    monkeypatch.setattr(multilinear, "proved_bound", lambda _, factors: seen.append(factors))
    list(islice(multilinear.relax(score), 8))
    assert bound(score, seen[-1]) < size + 1e-6
    for change in 10.0 ** -np.arange(8):
        noisy = [factor + change * rng.normal(size=factor.shape) for factor in seen[-1]]
        assert bound(score, noisy) >= size
        assert bound(score, [(1 - change) * factor for factor in seen[-1]]) >= size


def test_what_is_dropped_counts_for_every_part_of_a_block():
    # The only term is u₁q₁, which reaches 1. With no factor, all of it is dropped.
    score = Score(np.zeros(1), [np.zeros((1, 1, 2)), np.eye(1, 8)[None]])
    assert multilinear.proved_bound(score, [np.zeros((1, 7, 7))]) == pytest.approx(3 * 0.5**0.5)


def test_the_bound_allows_for_its_own_rounding():
    # The square (u₁ - 1)² + u₂² makes the bound on u₁ exact, but for rounding.
    score = Score(np.zeros(1), [np.array([[[2.0, 0]]]), np.zeros((1, 1, 8))])
    factor = np.zeros((1, 7, 7))
    factor[0, [0, 2, 1], [0, 0, 1]] = 1, -1, 1
    assert 2 + 1e-14 < multilinear.proved_bound(score, [factor]) < 2 + 1e-12


def test_a_gap_is_not_hidden():
    rng, tree = np.random.default_rng(0), VectorTree(16, 0)
    gaps = []
    for _ in range(6):
        score = tree.score(random_orthogonal(rng, 16)[None])
        reached = score(score.ascend(tree.random(32, rng), 200)).max()
        gaps.append(min(each.bound for each in islice(multilinear.relax(score), 12)) - reached)
    assert min(gaps) >= 0
    assert max(gaps) > 1e-4
