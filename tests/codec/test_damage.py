import contextlib
import struct
import tracemalloc
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symbwt.codec.decoder import decode
from symbwt.core.errors import SymbwtError
from tests.codec.add_golden import GOLDEN

BLOB = (GOLDEN / "v1-grey-alpha.sbw").read_bytes()
SAMPLES = [BLOB, *((GOLDEN / f"v1-{n}.sbw").read_bytes() for n in ("grey", "rgba-16-bit"))]


def resealed(blob, offset, patch):
    """A change under a checksum that matches, as a faulty writer would make."""
    body = blob[:offset] + patch + blob[offset + len(patch) : -4]
    return body + struct.pack(">I", zlib.crc32(body))


def test_every_truncation_is_named():
    for length in range(1, len(BLOB)):
        with pytest.raises(SymbwtError, match="truncated"):
            decode(BLOB[:length])


def test_every_flipped_bit_is_caught():
    for bit in range(8 * len(BLOB)):
        altered = bytearray(BLOB)
        altered[bit // 8] ^= 1 << bit % 8
        with pytest.raises(SymbwtError, match=r"damaged|not a symbwt|version"):
            decode(altered)


@pytest.mark.parametrize(
    ("blob", "message"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n" + bytes(50), "not a symbwt coded image"),
        (BLOB + b"\n", "extra bytes"),
        (BLOB[:4] + b"\x02", "version 2.*upgrade"),
        (resealed(BLOB, 4, b"\x00"), "out of range"),
        (resealed(BLOB, 9, b"\x05"), "out of range"),
        (resealed(BLOB, 10, bytes(4)), "out of range"),
        (resealed(BLOB, 18, struct.pack(">f", float("nan"))), "out of range"),
        (resealed(BLOB, 22, b"\x40"), "out of range"),
        (resealed(BLOB, 23, b"\xff"), "damaged"),
        (resealed(BLOB, 27, b"\x03"), "damaged"),
        ("photo.sbw", "takes bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_clear_errors(blob, message):
    with pytest.raises(SymbwtError, match=message):
        decode(blob)


def test_a_huge_claim_is_refused_before_memory_is_taken():
    tracemalloc.start()
    try:
        with pytest.raises(SymbwtError, match="900,000,000 pixels are past the limit of 500,000"):
            decode(resealed(BLOB, 10, struct.pack(">II", 30_000, 30_000)))
        assert tracemalloc.get_traced_memory()[1] < 1e6
    finally:
        tracemalloc.stop()


def test_the_limit_can_be_set():
    assert decode(BLOB, max_pixels=660).shape == (33, 20, 2)
    with pytest.raises(SymbwtError, match="limit of 659"):
        decode(BLOB, max_pixels=659)


@pytest.mark.parametrize("reduce", [-1, 6, 1.0])
def test_bad_reduce(reduce):
    with pytest.raises(SymbwtError, match="reduce must be"):
        decode(BLOB, reduce=reduce)


@settings(max_examples=100)
@given(st.sampled_from(SAMPLES), st.floats(0, 1), st.binary(min_size=1, max_size=12))
def test_nonsense_under_a_good_checksum_gives_pixels_or_our_error(blob, place, patch):
    offset = 18 + int(place * (len(blob) - 34))
    with contextlib.suppress(SymbwtError):
        assert decode(resealed(blob, offset, patch)).shape[:2] == struct.unpack_from(
            ">II", blob, 10
        )
