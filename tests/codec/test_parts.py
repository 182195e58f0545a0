"""The entropy coder, the quantiser and the measures, which the baselines use too."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from symbwt.codec.entropy import Reader, Writer
from symbwt.codec.integers import code_integers
from symbwt.codec.quality import bd_rate, psnr
from symbwt.codec.quantiser import quantise_bands
from symbwt.core.errors import SymbwtError


def encode_integers(values):
    writer = Writer()
    code_integers(writer, values)
    return writer.to_bytes()


@given(st.lists(st.integers(1 - 2**31, 2**31 - 1) | st.integers(-3, 3), max_size=200))
def test_integers_round_trip(values):
    reader = Reader(encode_integers(np.array(values, int)))
    assert code_integers(reader, np.zeros(len(values), int)).tolist() == values


def test_integers_cost_about_their_entropy(rng):
    probabilities = np.array([0.02, 0.1, 0.7, 0.15, 0.03])
    values = rng.choice(5, 50_000, p=probabilities) - 2
    entropy = -probabilities @ np.log2(probabilities)
    assert 8 * len(encode_integers(values)) / len(values) == pytest.approx(entropy, rel=0.02)


def test_the_dead_zone_is_wide_among_zeros_and_narrow_in_a_crowd():
    scaled = np.zeros((3, 5, 5), np.float32)
    scaled[1] = 3
    scaled[:, 2, 2] = -0.7, -0.7, 0.9
    assert quantise_bands(scaled)[:, 2, 2].tolist() == [0, -1, 1]


def test_psnr_over_several_strips():
    original = np.zeros((400, 300, 3), np.uint16)
    decoded = original.copy()
    decoded[-100:] = 2  # a mean squared error of 1
    assert psnr(original, decoded) == pytest.approx(20 * np.log10(65535))
    assert psnr(original, original) == np.inf


def test_bd_rate_of_curves_that_are_lines_in_the_logarithm():
    reference = [(2 ** (quality / 6), quality) for quality in (20, 30, 40, 50)]
    curve = [(2 ** (quality / 5), quality) for quality in (60, 45, 30)]
    # Over 30 … 50 dB the logarithms differ on average by 40/5 - 40/6.
    assert bd_rate(reference, curve) == pytest.approx(100 * (2 ** (4 / 3) - 1))
    with pytest.raises(SymbwtError, match="share no range"):
        bd_rate(reference, [(1, 60), (2, 70)])
