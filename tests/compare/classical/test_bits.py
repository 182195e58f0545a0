import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from symbwt.compare.classical.bits import DamagedStreamError, Reader, Writer, index_bits


def test_words_are_written_most_significant_bit_first():
    writer = Writer()
    writer.words([0b101, 0, 0b111111], [3, 0, 6])
    assert bytes(writer) == bytes([0b10111111, 0b10000000])


@given(st.integers(0, 2**40), st.integers(1, 5000), st.integers(0, 70), st.binary())
def test_mixed_fields_round_trip(number, size, count, blob):
    indices = np.random.default_rng(count).integers(size, size=count)
    writer = Writer()
    writer.number(number)
    writer.indices(indices, size)
    writer.array([1.5], "<f2")
    writer.words(5, 3)
    writer.blob(blob)
    reader = Reader(bytes(writer))
    assert reader.number() == number
    assert reader.indices(count, size).tolist() == indices.tolist()
    assert reader.array((1,), "<f2") == 1.5
    assert reader.word(3) == 5
    assert reader.blob() == blob


@pytest.mark.parametrize("size", [1, 2, 3, 13, 256, 777])
def test_an_index_costs_little_more_than_its_logarithm(size):
    assert math.log2(size) <= index_bits(size) <= 1.025 * math.log2(size)


def test_reading_past_the_end_is_an_error():
    with pytest.raises(DamagedStreamError, match="ends early"):
        Reader(b"\xff").word(9)
