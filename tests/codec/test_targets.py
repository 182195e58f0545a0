import numpy as np
import pytest
import pywt.data

from benchmarks.codec_peers import jpeg2000, opened
from symbwt.codec.decoder import decode
from symbwt.codec.encoder import encode
from symbwt.codec.quality import bd_rate, psnr
from symbwt.core.errors import SymbwtWarning
from symbwt.data.readers.images import read_pixels
from tests.codec.scenes import scene
from tests.public_data import data_path

PHOTO = pywt.data.ascent()[100:292, 150:350]
DRAWING = 255 * np.kron(np.random.default_rng(0).random((50, 40)) < 0.3, np.ones((3, 5), np.uint8))
IMAGES = {"photo": PHOTO, "drawing": DRAWING, "deep colour": scene(90, 120, 3, np.uint16)}


@pytest.mark.parametrize("name", IMAGES)
@pytest.mark.parametrize("bpp", [0.2, 0.7, 2])
def test_bpp_is_met(name, bpp):
    height, width = IMAGES[name].shape[:2]
    blob = encode(IMAGES[name], bpp=bpp, bank="sym4")
    assert 8 * len(blob) / (height * width) == pytest.approx(bpp, rel=0.02)


@pytest.mark.parametrize("name", IMAGES)
@pytest.mark.parametrize(("target", "bank"), [(27, "haar"), (38, "sym4"), (52, "db2")])
def test_psnr_is_met(name, target, bank):
    pixels = IMAGES[name]
    error = decode(encode(pixels, psnr=target, bank=bank)) - pixels.astype(float)
    reached = 20 * np.log10(np.iinfo(pixels.dtype).max / np.sqrt(np.mean(error**2)))
    assert reached == pytest.approx(target, abs=0.1)


def test_the_default_is_40_db_in_the_colours():
    pixels = scene(60, 70, 4)
    assert psnr(pixels[..., :3], decode(encode(pixels))[..., :3]) == pytest.approx(40, abs=0.1)


def test_alpha_counts_in_the_size():
    assert len(encode(scene(80, 100, 2), bpp=3, bank="db2")) == pytest.approx(3000, rel=0.02)


def test_a_size_out_of_reach_warns_and_still_codes_the_picture(rng):
    pixels = scene(64, 64, 2)
    pixels[..., 1] = rng.integers(0, 256, (64, 64))
    with pytest.warns(SymbwtWarning, match="too low.*the header and alpha take"):
        decoded = decode(encode(pixels, bpp=1, bank="db2"))
    assert psnr(pixels[..., 0], decoded[..., 0]) > 30


@pytest.mark.parametrize("options", [{"bpp": 1e300}, {"psnr": 1e300}, {"step": 1e-300}])
def test_asking_for_too_much_gives_the_exact_pixels(options):
    pixels = scene(20, 30)
    np.testing.assert_array_equal(decode(encode(pixels, bank="db2", **options)), pixels)


@pytest.mark.parametrize("options", [{"psnr": 1e-300}, {"step": 1e300}])
def test_asking_for_nothing_gives_grey(options):
    assert (decode(encode(scene(20, 30), **options)) == 128).all()


def test_a_kodak_image_takes_fewer_bits_than_with_openjpeg():
    pixels = read_pixels(data_path("kodak/kodim15.png"))[..., 1]
    theirs = [jpeg2000(pixels, bpp) for bpp in (0.125, 0.5, 2)]
    ours = [encode(pixels, step=step, bank="coif3") for step in (60, 15, 4)]
    reference = [(len(blob), psnr(pixels, opened(blob))) for blob in theirs]
    assert bd_rate(reference, [(len(blob), psnr(pixels, decode(blob))) for blob in ours]) < -3
