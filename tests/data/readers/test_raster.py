"""Image files read as luma."""

import struct
import subprocess
import sys
import zlib

import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

from symbwt import SymbwtError
from symbwt.data.readers.images import read_pixels
from symbwt.data.readers.sources import read, recordings
from tests.data.readers import png_reference
from tests.public_data import data_path

GREY = np.random.default_rng(1).integers(0, 256, (12, 19), np.uint8)
RGB = np.random.default_rng(2).integers(0, 256, (12, 19, 3), np.uint8)
DEEP = np.random.default_rng(3).integers(0, 65536, (12, 19, 3), np.uint16)


def luma(levels):
    return levels @ [0.299, 0.587, 0.114] if levels.shape[2] == 3 else levels[..., 0]


def test_pngsuite():
    paths = sorted(data_path("pngsuite").glob("*.png"))
    assert len(paths) > 150
    for path in paths:
        expected = luma(png_reference.colours(path.read_bytes()))
        assert_allclose(read(path), expected, rtol=0, atol=1e-15, err_msg=path.name)


@pytest.mark.parametrize("name", ["peppers_gray.tif", "walkbridge.tif"])
def test_thesis_tiffs_with_an_invalid_second_sample(name):
    path = data_path("thesis") / name
    with tifffile.TiffFile(path) as tiff:
        start = tiff.pages[0].dataoffsets[0]
    grey = np.fromfile(path, np.uint8, 2 * 512 * 512, offset=start)[::2].reshape(512, 512)
    assert_array_equal(read(path), grey / 255)
    assert_array_equal(read_pixels(path), grey)


def test_flawed_but_readable_files_are_read_in_silence():
    paths = [data_path("thesis/walkbridge.tif"), data_path("pngsuite")]
    script = "import sys; from symbwt.data.readers.sources import read; read(sys.argv[1:])"
    done = subprocess.run([sys.executable, "-c", script, *paths], capture_output=True, check=True)
    assert done.stderr == b""


@pytest.mark.parametrize("suffix", ["png", "TIF", "bmp", "pgm", "webp", "gif"])
@pytest.mark.parametrize("mode", ["L", "RGB"])
def test_the_container_changes_no_bit(tmp_path, suffix, mode):
    path = tmp_path / f"image.{suffix}"
    Image.fromarray(GREY).convert(mode).save(path, lossless=True)
    assert_array_equal(read(path), GREY / 255)


@pytest.mark.parametrize("suffix", ["png", "tif", "bmp", "gif"])
def test_a_palette_is_looked_up(tmp_path, suffix):
    palette = np.random.default_rng(4).integers(0, 256, (256, 3), np.uint8)
    image = Image.fromarray(GREY)
    image.putpalette(palette.tobytes())
    image.save(tmp_path / f"a.{suffix}")
    assert_allclose(read(tmp_path / f"a.{suffix}"), luma(palette[GREY] / 255))
    assert_array_equal(read_pixels(tmp_path / f"a.{suffix}"), palette[GREY])


@pytest.mark.parametrize(
    ("suffix", "compression"),
    [("png", None), ("bmp", None), ("pbm", None)]
    + [("tif", name) for name in ("raw", "packbits", "group3", "group4", "tiff_ccitt")],
)
def test_one_bit(tmp_path, suffix, compression):
    path = tmp_path / f"page.{suffix}"
    Image.fromarray(GREY > 99).save(path, compression=compression)
    assert_array_equal(read(path), GREY > 99)
    assert_array_equal(read_pixels(path), 255 * (GREY > 99))


CMYK = np.dstack([RGB, GREY])
TIFFS = {
    "16-bit": (DEEP, {"byteorder": ">", "compression": "lzw"}, luma(DEEP / 65535)),
    "planar": (
        np.moveaxis(RGB, 2, 0),
        {"planarconfig": "separate", "photometric": "rgb"},
        luma(RGB / 255),
    ),
    "tiled": (GREY, {"tile": (16, 16), "bigtiff": True}, GREY / 255),
    "float": (GREY / np.float32(4) - 9, {}, GREY / 4 - 9),
    "signed": (GREY.astype(np.int16) - 99, {}, (GREY - 99.0) / 32767),
    "white is zero": (GREY, {"photometric": "miniswhite"}, 1 - GREY / 255),
    "fax": (GREY > 99, {"photometric": "miniswhite"}, GREY <= 99),
    "alpha": (CMYK[..., 2:], {"extrasamples": ["unassalpha"]}, RGB[..., 2] / 255),
    "bands": (
        RGB,
        {"photometric": "minisblack", "planarconfig": "contig"},
        RGB.transpose(2, 0, 1) / 255,
    ),
    "stack": (RGB.transpose(2, 0, 1), {"photometric": "minisblack"}, RGB.transpose(2, 0, 1) / 255),
}


@pytest.mark.parametrize("form", TIFFS)
def test_tiff(tmp_path, form):
    pixels, settings, expected = TIFFS[form]
    tifffile.imwrite(tmp_path / "a.tif", pixels, **settings)
    assert_allclose(read(tmp_path / "a.tif"), expected, rtol=0, atol=1e-15)


def test_premultiplied_alpha_is_undone(tmp_path):
    pixels = np.full((2, 2, 4), [10, 20, 40, 51], np.uint8)
    tifffile.imwrite(tmp_path / "a.tif", pixels, photometric="rgb", extrasamples=["assocalpha"])
    assert read_pixels(tmp_path / "a.tif")[0, 0].tolist() == [50, 100, 200, 51]


@pytest.mark.parametrize(
    ("mode", "name", "settings"),
    [
        ("CMYK", "a.tif", {}),
        ("CMYK", "a.jpg", {"quality": 100, "subsampling": 0}),
        ("RGB", "a.jpg", {"quality": 100, "subsampling": 0}),
        ("YCbCr", "a.tif", {"compression": "jpeg", "quality": 100}),
        ("YCbCr", "a.tif", {"compression": "tiff_lzw"}),
    ],
)
def test_other_colour_spaces(tmp_path, mode, name, settings):
    image = Image.frombytes("CMYK", (19, 12), CMYK.tobytes())
    image = image if mode == "CMYK" else image.convert("RGB").convert(mode)
    image.save(tmp_path / name, **settings)
    expected = luma((1 - RGB / 255) * (1 - GREY[..., None] / 255))
    assert_allclose(read(tmp_path / name), expected, atol=3 / 255)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"P1\n# ink\n3 2\n010\n1 1 0", [[1, 0, 1], [0, 0, 1]]),
        (b"P2 2 2 # four\n1000\n0 250\n500 1000\n", [[0, 0.25], [0.5, 1]]),
        (b"P5\n2 2\n4\n\0\1\2\4", [[0, 0.25], [0.5, 1]]),
        (b"P5 2 2 255\n\n \t#", np.array([[10, 32], [9, 35]]) / 255),
        (b"P6\n19 12\n65535\n" + DEEP.astype(">u2").tobytes(), luma(DEEP / 65535)),
        (b"Pf\n2 2\n-1.0\n" + struct.pack("<4f", 1, 2, 3, 4.5), [[3, 4.5], [1, 2]]),
        (b"P5 2 1 2\n\0\1P5 2 1 4\n\1\2", [[0, 0.5], [0.25, 0.5]]),
    ],
    ids=["plain bits", "plain grey", "few levels", "blank bytes", "48-bit", "float", "two"],
)
def test_netpbm(saved, content, expected):
    assert_allclose(read(saved(content, "a.pnm")), expected, rtol=0, atol=1e-15)


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_orientation(tmp_path, suffix, orientation):
    image, path = Image.fromarray(GREY), tmp_path / f"a.{suffix}"
    image.getexif()[0x0112] = orientation
    image.save(
        path, exif=image.getexif(), lossless=True, **{"quality": 100} if suffix == "jpg" else {}
    )
    expected = np.asarray(ImageOps.exif_transpose(image))
    assert_allclose(read(path) * 255, expected, atol=2 if suffix == "jpg" else 1e-12)


def chunk(name, content):
    return struct.pack(">I", len(content)) + name + content + zlib.crc32(name + content).to_bytes(4)


def test_orientation_after_the_pixels_of_a_png(saved):
    exif = Image.Exif()
    exif[0x0112] = 6
    png = bytes(imagecodecs.png_encode(DEEP))
    path = saved(png[:-12] + chunk(b"eXIf", exif.tobytes()[6:]) + png[-12:], "a.png")
    assert_array_equal(read_pixels(path), np.rot90(DEEP, -1))


@pytest.mark.parametrize("suffix", ["tif", "gif", "png", "webp"])
def test_each_frame_is_an_image(tmp_path, suffix):
    path, frames = tmp_path / f"a.{suffix}", RGB.transpose(2, 0, 1)
    first, *rest = map(Image.fromarray, frames)
    first.save(path, save_all=True, append_images=rest, lossless=True)
    assert_array_equal(read(path), frames / 255)
    assert [page.name for page in recordings(path)][2] == f"{path}, page 3"
    assert_array_equal(read(path, page=2), frames[1] / 255)
    with pytest.raises(SymbwtError, match="goes up to 3"):
        read(path, page=4)
    with pytest.raises(SymbwtError, match="--page"):
        read_pixels(path)


def test_a_16_bit_animation(saved):
    frames = np.stack([DEEP, DEEP[::-1]])
    path = saved(bytes(imagecodecs.apng_encode(frames)), "a.png")
    assert_allclose(read(path), [luma(frame / 65535) for frame in frames])


def test_previews_are_not_pages(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as tiff:
        tiff.write(GREY)
        tiff.write(GREY[::2, ::2], subfiletype=1)
    image = Image.fromarray(RGB)
    image.save(tmp_path / "a.jpg", "MPO", save_all=True, append_images=[image.reduce(2)])
    assert read(tmp_path / "a.tif").shape == read(tmp_path / "a.jpg").shape == GREY.shape


def test_a_tall_image_with_a_transparent_colour(tmp_path):
    tall = np.tile(GREY, (50, 1))
    Image.fromarray(tall).save(tmp_path / "a.gif", transparency=int(GREY[0, 0]))
    assert_array_equal(read(tmp_path / "a.gif"), tall / 255)
    assert_array_equal(read_pixels(tmp_path / "a.gif")[..., 1] == 0, tall == GREY[0, 0])


def test_content_outranks_the_extension(tmp_path):
    Image.fromarray(GREY).save(tmp_path / "a.jpg", "PNG")
    assert_array_equal(read(tmp_path / "a.jpg"), GREY / 255)


@pytest.mark.parametrize("suffix", ["png", "tif", "jpg", "bmp", "ppm", "webp", "gif"])
@pytest.mark.parametrize("share", [0.01, 0.5, 0.9])
def test_a_cut_file_is_refused(tmp_path, capfd, suffix, share):
    path = tmp_path / f"a.{suffix}"
    Image.fromarray(np.tile(RGB, (3, 3, 1))).save(path)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(SymbwtError, match=rf"a\.{suffix}: .*damaged"):
        read(path)
    assert capfd.readouterr().err == ""


def test_a_stack_that_lost_pages_is_refused(tmp_path):
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, np.stack([GREY] * 5))
    with tifffile.TiffFile(path) as tiff:
        end = tiff.pages[3].offset
    path.write_bytes(path.read_bytes()[:end])
    with pytest.raises(SymbwtError, match="breaks off after 3 pages"):
        read(path)


def test_the_pixel_limit_is_checked_on_the_header(saved):
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 90_000, 90_000, 8, 0, 0, 0, 0))
    png = b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", b"") + chunk(b"IEND", b"")
    for path in saved(png, "a.png"), saved(b"P5 90000 90000 255\n", "a.pgm"):
        with pytest.raises(SymbwtError, match=r"8,100,000,000 pixels .* --max-pixels"):
            read(path)


@pytest.mark.parametrize("suffix", ["tif", "jpg", "gif"])
def test_only_our_pixel_limit_counts(tmp_path, monkeypatch, suffix):
    path = tmp_path / f"a.{suffix}"
    Image.fromarray(GREY).save(path)
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10)
    assert read(path, max_pixels=GREY.size).shape == GREY.shape
    assert Image.MAX_IMAGE_PIXELS == 10
    with pytest.raises(SymbwtError, match="--max-pixels"):
        read(path, max_pixels=GREY.size - 1)
