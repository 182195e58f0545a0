import numpy as np
import pytest

from symbwt.certify.subdivision import corners
from symbwt.design.inversion.unit_vectors import VectorTree
from symbwt.optimise.multilinear import Score
from tests.certify.test_multilinear import planted
from tests.reference import random_orthogonal


def stays_below(score, ceiling, budget=1e9):
    return corners.stays_below(score, ceiling, lambda _: ceiling, budget)


@pytest.mark.parametrize("size", [8, 16])
@pytest.mark.parametrize("seed", range(4))
def test_a_ceiling_is_proved_just_above_the_maximum_and_not_just_below(size, seed):
    rng, tree = np.random.default_rng(seed), VectorTree(size, 0)
    score = tree.score(random_orthogonal(rng, size)[None])
    highest = score(score.ascend(tree.random(64, rng), 300)).max()
    assert stays_below(score, highest + 1e-10)
    assert not stays_below(score, highest - 1e-11, 3e7)


def test_so_it_is_at_size_32(rng):
    score = planted(32, rng)
    assert stays_below(score, 32 + 1e-4)
    assert not stays_below(score, 32 - 1e-6, 1e8)


@pytest.mark.parametrize("size", [8, 16])
def test_a_low_ceiling_is_raised_by_the_corners(size, rng):
    score, ceilings = planted(size, rng), [0.0]

    def raised(vectors):
        ceilings.append(max(ceilings[-1], score(score.ascend(vectors, 200))[0] + 1e-9))
        return ceilings[-1]

    assert corners.stays_below(score, 0, raised, 1e9)
    assert ceilings[-1] == pytest.approx(size + 1e-9, abs=1e-11)


@pytest.mark.parametrize("entries", [2, 4])
def test_lengthened_corners_just_cover_each_direction(entries, rng):
    boxes, points, _ = corners._Boxes.whole(entries).halved()
    (vectors,) = boxes.lengthened(points)
    directions = np.vstack([rng.normal(size=(300, entries)), boxes.centres])
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    assert 1 <= np.abs(directions @ vectors.T).max(axis=1).min() < 1.02


def test_a_ceiling_within_rounding_is_declined():
    score = Score(np.zeros(1), [np.array([[[0.6, 0.8]]]), np.zeros((1, 1, 8))])
    assert stays_below(score, 1 + 1e-12)
    assert not stays_below(score, 1 + 4e-15)


def test_a_circle_of_maxima_exhausts_the_budget():
    score = Score(np.zeros(1), [np.zeros((1, 1, 2)), np.eye(2, 4).reshape(1, 1, 8)])
    assert stays_below(score, 1 + 1e-4, 1e6)
    assert not stays_below(score, 1 + 1e-10, 1e6)


def holds(boxes, *vectors):
    on_faces = np.concatenate([vector / vector[np.abs(vector).argmax()] for vector in vectors])
    return (np.abs(boxes.centres - on_faces).max(axis=1) <= boxes.half_width).any()


def test_no_bank_above_the_ceiling_loses_its_boxes(rng):
    # This bank is far below the best that its u and first q allow, and still above the ceiling.
    score, vectors = planted(32, rng), VectorTree(32, 0).random(1, rng)
    ceiling = score(vectors)[0] - 1e-9
    outer, inner = corners._Boxes.whole(2, 4), [corners._Boxes.whole(4)] * 2
    groups = corners._Halves(score, outer, inner).above(ceiling)
    inner = next(own for boxes, own in groups if holds(boxes, vectors[0][0, 0], vectors[1][0, 0]))
    assert all(map(holds, inner, vectors[2][0]))
    assert [len(boxes.centres) for boxes in inner] == [256, 256]
