import numpy as np
import pytest
import pywt
import pywt.data

from symbwt.banks.stock import stock_lowpass
from symbwt.banks.transforms.subband import subband_transform
from symbwt.codec import bank as bank_module
from symbwt.codec import bank_choice
from symbwt.codec.bank import CodedBank
from symbwt.codec.bank_design import rate_and_gradient, sample_of
from symbwt.codec.container import unpack
from symbwt.codec.decoder import decode
from symbwt.codec.encoder import encode
from symbwt.codec.pyramid import Transform
from symbwt.codec.quality import psnr
from symbwt.data.models import AR1
from symbwt.design.designer import design
from symbwt.design.sparse.cascade import Cascade
from tests.codec.scenes import scene

HEADER = 27 + 2 * 3  # bytes, with the checksum, at 8 taps
IMAGES = {"photo": pywt.data.camera()[60:188, 180:330], "scene": scene(70, 90, 3)}


@pytest.mark.parametrize("pixels", IMAGES.values(), ids=IMAGES)
def test_a_designed_bank_never_loses_to_the_stock_of_its_length(pixels):
    def results(**target):
        options = ({"taps": 8}, {"bank": "db4"}, {"bank": "sym4"})
        return [encode(pixels, **target, **option) for option in options]

    ours, *stock = map(len, results(psnr=36))
    assert ours <= min(stock)
    ours, *stock = map(len, results(step=12))
    assert ours <= min(stock) + HEADER
    ours, *stock = (psnr(pixels, decode(blob)) for blob in results(bpp=1))
    assert ours >= max(stock)


def test_a_design_wins_clearly_on_a_weave():
    y, x = np.mgrid[:128, :128]
    weave = (128 + 60 * np.sin(1.3 * x + 0.5 * y) + 40 * np.sin(0.9 * y)).astype(np.uint8)
    stock = min(len(encode(weave, psnr=35, bank=name)) for name in ("db9", "sym9", "coif3"))
    assert len(encode(weave, psnr=35, taps=18)) < 0.92 * stock


def test_the_short_search_of_large_images_still_finds_what_pays(monkeypatch):
    monkeypatch.setattr(bank_choice, "_SMALL", 0)
    y, x = np.mgrid[:96, :96]
    weave = (128 + 60 * np.sin(1.3 * x + 0.5 * y) + 40 * np.sin(0.9 * y)).astype(np.uint8)
    stock = min(len(encode(weave, step=16, bank=name)) for name in ("db9", "sym9", "coif3"))
    assert len(encode(weave, step=16)) < 0.92 * stock
    squares = (255 * ((x // 6 + y // 10) % 2)).astype(np.uint8)
    assert len(encode(squares, step=16)) <= len(encode(squares, step=16, bank="haar"))


def test_the_short_search_on_a_photograph_is_no_worse_than_coif3():
    pixels = pywt.data.camera()[40:312, 130:386]
    ours, stock = (encode(pixels, bpp=0.5, bank=bank) for bank in (None, "coif3"))
    assert psnr(pixels, decode(ours)) >= psnr(pixels, decode(stock))
    assert 8 * len(ours) / pixels.size == pytest.approx(0.5, rel=0.02)


def test_doubled_pixels_get_a_bank_as_good_as_haar():
    pixels = IMAGES["photo"][:48, :48].repeat(2, 0).repeat(2, 1)
    assert len(encode(pixels, psnr=40)) <= len(encode(pixels, psnr=40, bank="haar"))


def test_every_way_to_name_a_bank(tmp_path):
    designed, pixels = design(AR1(0.9), size=8), scene(20, 20)
    designed.save(tmp_path / "design.json")
    banks = [
        designed,
        tmp_path / "design.json",
        str(tmp_path),
        designed.lowpass,
        designed.to_pywt(),
    ]
    for bank in banks:
        carried = unpack(encode(pixels, step=5, bank=bank)).bank
        np.testing.assert_allclose(carried.lowpass(), designed.lowpass, atol=1e-4)
    carried = unpack(encode(pixels, step=5, bank="Sym8")).bank
    np.testing.assert_allclose(carried.lowpass(), pywt.Wavelet("sym8").rec_lo, atol=1e-4)


def test_the_codec_analyses_as_the_public_transform_does():
    pixels, taps = scene(64, 80), stock_lowpass("db3")
    (pyramid,) = Transform(taps, pixels.shape, 8).analyse(pixels[..., None])
    _, (_, _, diagonal) = subband_transform(pixels, taps, 1)
    np.testing.assert_allclose(pyramid.details[0][2], diagonal, atol=1e-3)


def test_angles_near_a_rounding_tie_are_passed_over(monkeypatch):
    monkeypatch.setattr(bank_module, "TIE_MARGIN", 2.0**-25)  # an eighth of the grid
    wanted = np.arange(1000, 1030)
    banks = [CodedBank.nearest(np.array([code * np.pi / 2**16])) for code in wanted]
    assert 0 < sum(bank.codes != (code,) for bank, code in zip(banks, wanted, strict=True)) < 30
    assert min(np.abs(bank.lowpass() * 2**22 % 1 - 0.5).min() for bank in banks) > 1 / 8


def test_the_gradient_of_the_rate_estimate(rng):
    plane, taps = 5 * rng.normal(size=(1, 48, 80)), stock_lowpass("db3")

    def estimate(taps):
        return Cascade(4, separable=True, low_band=False).cost_and_slope(
            plane, taps, rate_and_gradient
        )

    differences = [(estimate(taps + d)[0] - estimate(taps - d)[0]) / 2e-6 for d in 1e-6 * np.eye(6)]
    np.testing.assert_allclose(estimate(taps)[1], differences, rtol=1e-5)


def test_a_large_image_is_sampled_from_end_to_end():
    rows = sample_of(np.arange(5000)[:, None, None]).ravel()
    assert len(rows) == 768
    assert rows[0] == 0
    assert rows[-1] > 4980
