import numpy as np
import pytest
from scipy.cluster import vq as scipy_vq

from symbwt.codec.quality import psnr
from symbwt.compare.classical import lbg, predictive_vq, vq
from tests.compare.classical.pictures import frames, scene


def test_nearest_agrees_with_scipy(rng):
    vectors, codebook = 255 * rng.random((3000, 16)), 255 * rng.random((100, 16))
    cells, errors = lbg.nearest(vectors, codebook)
    expected, distances = scipy_vq.vq(vectors, codebook)
    assert np.array_equal(cells, expected)
    assert errors == pytest.approx(distances**2)


def test_weights_divide_the_errors():
    codebook, vectors = np.array([[0.0], [10.0]]), np.array([[3.0], [4.0]])
    assert lbg.nearest(vectors, codebook, np.array([0.25, 1]))[0].tolist() == [0, 1]


@pytest.mark.parametrize("size", [16, 21])
def test_lbg_is_as_good_as_k_means(size):
    vectors = vq.block_vectors(scene())
    ours, theirs = lbg.train(vectors, size), scipy_vq.kmeans(vectors, size, iter=3, seed=0)[0]
    assert len(ours) == size
    assert lbg.nearest(vectors, ours)[1].sum() < 1.03 * lbg.nearest(vectors, theirs)[1].sum()


def test_empty_cells_take_the_farthest_vector_of_the_worst_cells():
    vectors = np.array([[0.0], [8.0], [9.0], [100.0], [103.0], [200.0], [201.0]])
    codebook = np.array([[0.0], [100.0], [200.0], [900.0], [901.0]])
    updated, refilled = lbg.recentre(vectors, codebook, *lbg.nearest(vectors, codebook))
    assert updated.ravel().tolist() == [4, 100, 200.5, 9, 103]
    assert refilled.tolist() == [3, 4]


@pytest.mark.parametrize("ageing", [False, True])
def test_the_update_follows_a_fading_scene(ageing):
    fading = [(frame * (1 - 0.1 * time)).astype(np.uint8) for time, frame in enumerate(frames())]
    first, *_, last = vq.updated_codebooks(fading, 32, ageing)
    vectors = vq.block_vectors(fading[-1])
    assert lbg.nearest(vectors, last)[1].sum() < 0.7 * lbg.nearest(vectors, first)[1].sum()


def test_ageing_hands_a_borderline_block_to_the_newer_code_vector():
    def last_codebook(ageing):
        # The second frame empties the cell at 200, which is refilled at 60 and so is the newer.
        greys = [[0, 0, 200], [0, 0, 60], [0, 29, 60]]
        stack = [np.kron(np.uint8([row]), np.ones((4, 4), np.uint8)) for row in greys]
        return list(vq.updated_codebooks(stack, 2, ageing))[-1][:, 0].tolist()

    assert last_codebook(ageing=False) == [14.5, 60]
    assert last_codebook(ageing=True) == [0, 44.5]


@pytest.mark.parametrize("module", [vq, predictive_vq])
def test_the_length_of_a_stream_is_known_beforehand(module):
    pixels = scene((90, 125))
    assert 0 <= len(module.encode(pixels, 11)) - module.stream_bytes(pixels.shape, 11) < 20


def test_the_spiral_moves_between_neighbours():
    places = np.column_stack(np.divmod(predictive_vq.SPIRAL, 4))
    assert (np.abs(np.diff(places, axis=0)).sum(axis=1) == 1).all()


def test_the_seed_counts_less_with_distance():
    weights = predictive_vq.train([scene()], 8).weights[np.argsort(predictive_vq.DISTANCES)]
    assert (np.diff(weights) <= 0).all()
    assert weights[0] > weights[-1]


def test_training_in_turn_beats_its_start(monkeypatch):
    pixels = scene()

    def quality():
        return psnr(pixels, predictive_vq.decode(predictive_vq.encode(pixels, 4), pixels.shape))

    settled = quality()
    monkeypatch.setattr(predictive_vq, "MOST_ROUNDS", 1)
    assert settled > quality() + 0.2


def test_the_preview_needs_only_the_start_of_the_stream():
    pixels = scene((94, 126))
    stream = predictive_vq.encode(pixels, 8)
    preview = predictive_vq.preview(stream[: len(stream) // 10], pixels.shape)
    assert np.array_equal(preview, predictive_vq.decode(stream, pixels.shape)[1::4, 1::4])
    assert psnr(pixels[1::4, 1::4], preview) > psnr(pixels, np.full_like(pixels, 128)) + 3
