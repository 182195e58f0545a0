import numpy as np
import pytest
from scipy.signal import lfilter

from symbwt.compare.classical import dpcm, huffman
from tests.compare.classical.pictures import scene

WINDOWS = [dpcm.NEIGHBOURS, dpcm.line(1), dpcm.line(4), ((0, -2), (-1, 2), (-2, 1))]


def test_the_predictor_recovers_an_autoregression_along_lines(rng):
    rows = lfilter([1], [1, -1.2, 0.4], rng.normal(size=(40, 4000)))
    assert dpcm.fit_predictor(rows, dpcm.line(3)) == pytest.approx([1.2, -0.4, 0], abs=0.02)


def test_the_predictor_recovers_a_separable_field(rng):
    field = lfilter([1], [1, -0.8], lfilter([1], [1, -0.6], rng.normal(size=(400, 400))), axis=0)
    expected = [0.6, 0.8, -0.6 * 0.8, 0]
    assert dpcm.fit_predictor(field, dpcm.NEIGHBOURS) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("window", WINDOWS)
def test_wavefronts_visit_each_pixel_once_and_after_its_window(window):
    turn = np.full((7, 9), -1)
    for count, place in enumerate(dpcm._wavefronts(turn.shape, window)):
        assert (turn[place] == -1).all()
        turn[place] = count
    for (row, column), count in np.ndenumerate(turn):
        earlier = [(row + down, column + right) for down, right in window]
        assert count > max((turn[y, x] for y, x in earlier if y >= 0 and 0 <= x < 9), default=-1)


@pytest.mark.parametrize("window", WINDOWS)
def test_errors_do_not_build_up(window):
    pixels, step = scene((40, 50)), 16
    decoded = dpcm.decode(dpcm.encode(pixels, step, window), pixels.shape, window)
    # The dead zone reaches 5/8 of a step.
    assert 0 < np.abs(decoded - pixels.astype(int)).max() <= step * 5 / 8


def test_each_dimension_of_prediction_saves_bytes():
    pixels = scene()
    along_lines = dpcm.encode_lossless(pixels, dpcm.line(3))
    assert len(dpcm.encode_lossless(pixels)) < len(along_lines) < len(huffman.encode(pixels))
