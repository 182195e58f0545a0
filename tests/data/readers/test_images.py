"""Pixels for the codec, written and read back."""

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image

from symbwt import SymbwtError, SymbwtWarning
from symbwt.data.readers.images import is_bilevel, read_pixels
from symbwt.export.images import write_pixels

CASES = [
    *[
        (suffix, bits, n)
        for suffix in ("png", "TIFF", "npy")
        for bits in (8, 16)
        for n in (1, 2, 3, 4)
    ],
    *[("pnm", bits, n) for bits in (8, 16) for n in (1, 3)],
    *[("webp", 8, n) for n in (1, 2, 3, 4)],
    *[("bmp", 8, 1), ("bmp", 8, 3), ("gif", 8, 1), ("pgm", 16, 1), ("ppm", 16, 3)],
]


def random_pixels(rng, bits, channels, size=(5, 7)):
    shape = size if channels == 1 else (*size, channels)
    return rng.integers(0, 2**bits, shape, f"u{bits // 8}")


@pytest.mark.parametrize(("suffix", "bits", "channels"), CASES)
def test_round_trip(tmp_path, rng, suffix, bits, channels):
    path = tmp_path / f"a.{suffix}"
    for size in (5, 7), (1, 1), (3, 4), (1, 3), (4, 1):
        pixels = random_pixels(rng, bits, channels, size)[::-1]
        write_pixels(path, pixels)
        assert_array_equal(read_pixels(path), pixels, strict=True)
        if bits == 8 and suffix not in ("npy", "webp", "gif"):
            with Image.open(path) as image:
                assert_array_equal(image, pixels)


def test_a_bilevel_page(tmp_path, rng):
    white = rng.random((9, 13)) > 0.3
    write_pixels(tmp_path / "a.pbm", white)
    with Image.open(tmp_path / "a.pbm") as image:
        assert_array_equal(image, white)
    pixels = read_pixels(tmp_path / "a.pbm")
    assert is_bilevel(pixels)
    assert not is_bilevel(pixels // 2)


@pytest.mark.parametrize(
    ("name", "bits", "channels", "message"),
    [
        ("a.bmp", 16, 1, "16-bit"),
        ("a.webp", 16, 3, "16-bit"),
        ("a.jpg", 8, 4, "alpha"),
        ("a.pgm", 8, 3, "colour"),
        ("a.gif", 8, 3, "colour"),
        ("a.pbm", 8, 1, "grey levels"),
        ("a.doc", 8, 1, "extension"),
    ],
)
def test_a_format_that_would_lose_something(tmp_path, rng, name, bits, channels, message):
    with pytest.raises(SymbwtError, match=message):
        write_pixels(tmp_path / name, random_pixels(rng, bits, channels))
    assert not any(tmp_path.iterdir())


def test_jpeg_is_written_with_a_warning(tmp_path):
    with pytest.warns(SymbwtWarning, match="loss"):
        write_pixels(tmp_path / "a.jpg", np.full((8, 8), 77, np.uint8))
    assert_array_equal(read_pixels(tmp_path / "a.jpg"), 77)


def test_other_depths_are_stretched(saved):
    pixels = read_pixels(saved(b"P2 3 1 1023 0 341 1023", "a.pgm"))
    assert (pixels.dtype, pixels.tolist()) == (np.uint16, [[0, 21845, 65535]])


def test_what_has_no_native_pixels(tmp_path, saved):
    tifffile.imwrite(tmp_path / "a.tif", np.ones((4, 4), np.float32))
    with pytest.raises(SymbwtError, match="float32 pixels"):
        read_pixels(tmp_path / "a.tif")
    with pytest.raises(SymbwtError, match="not an image"):
        read_pixels(saved("1 2\n3 4"))
