"""Images with thumbnails, unlisted planes, gaps, much text, 12 bits, or a great width."""

import sys

import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, PngImagePlugin

from symbwt import SymbwtError
from symbwt.data.readers.images import read_pixels
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.sources import read
from symbwt.export.images import write_pixels

STACK = np.random.default_rng(11).integers(0, 65536, (6, 12, 19), np.uint16)
GREY = STACK[0].astype(np.uint8)


@pytest.mark.parametrize("subifds", [0, 1])
def test_a_thumbnail_may_come_first(tmp_path, subifds):
    with tifffile.TiffWriter(tmp_path / "a.tif") as tiff:
        tiff.write(GREY[::4, ::4], subfiletype=1, subifds=subifds, metadata=None)
        tiff.write(GREY, metadata=None)
    assert_array_equal(read(tmp_path / "a.tif"), GREY / 255)


def test_a_pyramid_and_a_lone_level(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as tiff:
        tiff.write(GREY, subifds=1)
        tiff.write(GREY[::2, ::2], subfiletype=1)
    tifffile.imwrite(tmp_path / "b.tif", GREY, subfiletype=1)
    assert_array_equal(read(tmp_path), [GREY / 255] * 2)


@pytest.mark.parametrize("settings", [{"imagej": True, "byteorder": ">"}, {"imagej": True}, {}])
def test_a_stack_with_one_listed_page(tmp_path, settings):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, STACK, truncate=True, **settings)
    assert_array_equal(read(path), STACK / 65535)
    assert_array_equal(read_pixels(path, ReadOptions(page=5)), STACK[4])
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(SymbwtError, match="too short for its 6 images"):
        read(path)


@pytest.mark.parametrize(("dtype", "text"), [("f4", "-9999"), ("i2", "-32768"), ("f4", "-3.4e+38")])
def test_a_declared_no_data_value_is_a_gap(tmp_path, dtype, text):
    path, heights = tmp_path / "a.tif", GREY.astype(dtype)
    tags = [(42113, "s", 0, text, True)]
    tifffile.imwrite(path, heights, extratags=tags)
    assert read(path).shape == GREY.shape
    heights[3, 5] = float(text)
    tifffile.imwrite(path, heights, extratags=tags)
    with pytest.raises(SymbwtError, match="no-data value") as error:
        read(path)
    assert f"{text}, is at row 3, column 5" in str(error.value)


def test_floats_are_as_stored_though_zero_is_white(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", GREY.astype("f4"), photometric="miniswhite")
    assert_array_equal(read(tmp_path / "a.tif"), GREY)


@pytest.mark.parametrize("key", ["notes", "XML:com.adobe.xmp"])
@pytest.mark.parametrize("method", ["add_text", "add_itxt"])
def test_a_png_with_much_text(tmp_path, method, key):
    getattr(text := PngImagePlugin.PngInfo(), method)(key, "x" * 2_000_000, zip=True)
    Image.fromarray(STACK[0]).save(tmp_path / "a.png", pnginfo=text, icc_profile=bytes(2_000_000))
    assert_array_equal(read(tmp_path / "a.png"), STACK[0] / 65535)


def test_a_jpeg_of_12_bits(saved):
    levels = STACK[0] >> 4
    content = bytes(imagecodecs.jpeg8_encode(levels, level=100, bitspersample=12))
    assert_allclose(read(saved(content, "a.jpg")), levels / 4095, atol=2 / 4095)
    exif = Image.Exif()
    exif[0x0112] = 6
    turned = content[:2] + b"\xff\xe1" + (len(exif.tobytes()) + 2).to_bytes(2) + exif.tobytes()
    assert read(saved(turned + content[2:], "a.jpg")).shape == (19, 12)
    with pytest.raises(SymbwtError, match="--max-pixels"):
        read(saved(content, "a.jpg"), max_pixels=100)
    with pytest.raises(SymbwtError, match="cut short"):
        read(saved(content[:-50], "a.jpg"))


@pytest.mark.parametrize("source", [GREY, STACK[0]])
def test_a_png_over_a_million_pixels_wide(tmp_path, capfd, source):
    pixels = np.resize(source, (1, 1_000_001))
    write_pixels(tmp_path / "a.png", pixels)
    assert_array_equal(read_pixels(tmp_path / "a.png"), pixels, strict=True)
    with pytest.raises(SymbwtError, match=r"use \.tif"):
        write_pixels(tmp_path / "b.png", np.zeros((1, 1_000_001, 3), np.uint16))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_png_without_imagecodecs(tmp_path, monkeypatch, channels):
    deep = np.dstack(STACK[:channels]).squeeze()
    write_pixels(tmp_path / "deep.png", deep)
    monkeypatch.setitem(sys.modules, "imagecodecs", None)
    write_pixels(tmp_path / "a.png", deep.astype(np.uint8))
    assert_array_equal(read_pixels(tmp_path / "a.png"), deep.astype(np.uint8), strict=True)
    if channels == 1:
        assert_array_equal(read_pixels(tmp_path / "deep.png"), deep, strict=True)
    else:
        with pytest.raises(SymbwtError, match="pip install imagecodecs"):
            read_pixels(tmp_path / "deep.png")
