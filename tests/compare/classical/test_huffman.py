import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import entropy

from symbwt.compare.classical import huffman
from symbwt.compare.classical.bits import DamagedStreamError
from symbwt.compare.classical.prefix import canonical_code, huffman_lengths
from tests.compare.classical.pictures import scene


@given(st.lists(st.integers(0, 10**6), min_size=1, max_size=256).filter(any))
def test_mean_length_lies_within_a_bit_of_the_entropy(counts):
    lengths = huffman_lengths(counts)
    mean = sum(counts[symbol] * length for symbol, length in lengths.items()) / sum(counts)
    assert entropy(counts, base=2) - 1e-9 <= mean < entropy(counts, base=2) + 1
    assert sum(2.0**-length for length in lengths.values()) == 1


def test_canonical_words_are_those_of_rfc_1951():
    code = canonical_code(dict(enumerate([3, 3, 3, 3, 3, 2, 4, 4])))
    words = [code.words[symbol] for symbol in range(8)]
    assert words == ["010", "011", "100", "101", "110", "00", "1110", "1111"]


def test_lengths_that_no_code_has_are_refused():
    with pytest.raises(DamagedStreamError, match="more words"):
        canonical_code({0: 1, 1: 1, 2: 1})


@pytest.mark.parametrize("form", ["truncated", "modified"])
def test_smaller_tables_win_on_short_inputs_and_lose_on_long_ones(form):
    def saving(pixels):
        stream = huffman.encode(pixels, form)
        assert np.array_equal(huffman.decode(stream, pixels.shape, form), pixels)
        return len(huffman.encode(pixels)) - len(stream)

    assert saving(np.arange(256, dtype=np.uint8)[None]) > 0 > saving(np.tile(scene(), (3, 3)))
