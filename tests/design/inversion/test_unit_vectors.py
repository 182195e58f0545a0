import numpy as np
import pytest
from mpmath import mp

from symbwt.design.inversion.unit_vectors import VectorTree
from tests.reference import impulse_responses, polyphase_lowpass, random_orthogonal

LENGTHS = [(4, 4), (4, 6), (8, 6), (8, 10), (8, 12), (8, 16), (16, 18), (32, 64), (64, 6)]


@pytest.mark.parametrize(("size", "taps"), LENGTHS)
def test_the_vectors_of_a_bank_give_its_matrix_and_its_score(size, taps, rng):
    lowpass = polyphase_lowpass(np.pi * rng.random(taps // 2 - 1))
    matrix, target = impulse_responses(lowpass, size), rng.normal(size=(size, size))
    tree = VectorTree(size, taps % size)
    vectors = tree.of_filters(lowpass[None])
    assert sum(level[..., 1:].size for level in vectors) == tree.freedom
    assert tree.matrices(vectors)[0] == pytest.approx(matrix, abs=1e-13)
    assert tree.score(target[None])(vectors) == pytest.approx([np.vdot(target, matrix)], abs=1e-12)


def test_rearranged_banks_have_the_same_rows(rng):
    tree = VectorTree(16, 6)
    vectors = tree.random(1, rng)
    products = tree.matrices(tree.rearranged(vectors)) @ tree.matrices(vectors)[0].T
    assert np.abs(products).max(axis=2) == pytest.approx(np.ones((64, 16)))
    assert len(np.unique(products.round().astype(int), axis=0)) == 64


def test_an_ascent_never_falls_and_ends_on_a_summit(rng):
    tree = VectorTree(32, 0)
    score, vectors = tree.score(random_orthogonal(rng, 32)[None]), tree.random(8, rng)
    for _ in range(5):
        earlier, vectors = score(vectors), score.ascend(vectors, 1)
        assert np.all(score(vectors) >= earlier - 1e-13)
    vectors = score.ascend(vectors, 1000)
    nudged = [v + 1e-4 * n for v, n in zip(vectors, tree.random(8, rng), strict=True)]
    nudged = [v / np.linalg.norm(v, axis=2, keepdims=True) for v in nudged]
    assert np.all(score(nudged) < score(vectors))


@pytest.mark.parametrize("size", [4, 8, 16])
def test_the_rounding_of_the_score_is_bounded(size, rng):
    # At vectors along the axes, the score is the sum of one entry of each term.
    tree, target = VectorTree(size, 0), rng.uniform(0.5, 1, (size, size))
    score = tree.score(target[None])
    with mp.workdps(40):
        half = [mp.sqrt(2)] * (size // 4) + [1] + [0] * (size // 4)
        waves = [[mp.cospi(mp.mpf(2 * k * n) / size) for k in range(size)] for n in range(size)]
        taps = [mp.fdot(half + half[-2:0:-1], wave) / size for wave in waves]
        exact = mp.fdot(impulse_responses(np.array(taps), size).ravel(), target.ravel().tolist())
        entries = [score.constant[0], *(entry for term in score.terms for entry in term[0, :, 0])]
        assert 0 < abs(mp.fsum(entries) - exact) < tree.rounding(target) < 3e-13 * target.sum()
