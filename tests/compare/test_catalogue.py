"""What every coder of the catalogue promises."""

import contextlib

import numpy as np
import pytest
from hypothesis import example, given

from symbwt import SymbwtError
from symbwt.codec.quality import psnr
from symbwt.compare.catalogue import catalogue
from symbwt.compare.classical import (
    cdf97,
    dpcm,
    fax,
    huffman,
    jpeg,
    lzw,
    predictive_vq,
    runlength,
    vq,
    zonal,
)
from symbwt.compare.classical.transforms import BlockTransform
from tests.compare.classical.pictures import GREY, PAGES, block_design, frames, page, scene

CODERS = {
    coder.name: coder for coder in catalogue(lambda: block_design(8), 8, lambda: block_design(8))
}
OURS = [
    name for name in CODERS if name not in ("symbwt", "symbwt-design", "openjpeg", "libjpeg", "png")
]
LOSSLESS = [name for name in OURS if CODERS[name].rate_control is None]
LOSSY = [name for name in CODERS if CODERS[name].rate_control]


def fitting(coder, shape):
    if coder.takes == "sequence":
        return frames(3, shape)
    return page(shape) if coder.takes == "bilevel" else scene(shape)


def streams(coder, pixels, rates):
    if coder.rate_control is None:
        return [coder.encode(pixels)]
    return [coder.encode(pixels, at) for at in coder.rate_control(coder.encode, pixels, rates)]


def assert_round_trip(name, pixels):
    decoded = CODERS[name].decode(CODERS[name].encode(pixels))
    np.testing.assert_array_equal(decoded, pixels, strict=True)


@pytest.mark.parametrize("name", [name for name in LOSSLESS if CODERS[name].takes == "grey"])
@given(pixels=GREY)
@example(pixels=np.zeros((0, 0), np.uint8))
@example(pixels=np.full((1, 1), 7, np.uint8))
@example(pixels=np.full((3, 700), 7, np.uint8))
@example(pixels=np.random.default_rng(0).integers(256, size=(70, 90), dtype=np.uint8))
def test_lossless_coders_round_trip_grey_pictures(name, pixels):
    assert_round_trip(name, pixels)


@pytest.mark.parametrize("name", LOSSLESS)
@given(pixels=PAGES)
@example(pixels=np.zeros((0, 0), np.uint8))
@example(pixels=np.zeros((1, 1), np.uint8))
@example(pixels=np.full((1, 1), 255, np.uint8))
@example(pixels=np.zeros((5, 70), np.uint8))
def test_lossless_coders_round_trip_pages(name, pixels):
    assert_round_trip(name, pixels)


@pytest.mark.parametrize("name", LOSSY)
def test_lossy_coders_meet_their_rates_and_gain_by_them(name):
    coder, rates = CODERS[name], (1.0, 2.0)
    pixels = fitting(coder, (93, 125))
    coded = streams(coder, pixels, rates)
    for rate, stream in zip(rates, coded, strict=True):
        assert 0.8 * rate < 8 * len(stream) / pixels.size < 1.02 * rate
    low, high = (psnr(pixels, coder.decode(stream)) for stream in coded)
    assert psnr(pixels, np.full_like(pixels, 128)) + 5 < low < high - 1


@pytest.mark.parametrize("name", LOSSY)
def test_lossy_coders_take_tiny_and_flat_pictures(name):
    coder = CODERS[name]
    for shape, grey in [((1, 1), 200), ((1, 19), 255), ((18, 3), 0)]:
        pixels = np.full_like(fitting(coder, shape), grey)
        decoded = coder.decode(*streams(coder, pixels, [4000]))
        assert decoded.shape == pixels.shape
        assert np.abs(decoded - pixels.astype(int)).max() <= 2


@pytest.mark.parametrize("name", OURS)
def test_any_damage_is_refused(name):
    coder = CODERS[name]
    (stream,) = streams(coder, fitting(coder, (16, 16)), [3])
    flipped = [stream[:i] + bytes([stream[i] ^ 4]) + stream[i + 1 :] for i in range(len(stream))]
    foreign = CODERS["t4" if name == "lzw" else "lzw"].encode(page((4, 4)))
    for damaged in [b"", stream[:-1], stream + b"\0", foreign, *flipped]:
        with pytest.raises(SymbwtError, match="the stream is damaged"):
            coder.decode(damaged)


@pytest.mark.parametrize("name", ["openjpeg", "libjpeg", "png"])
def test_a_cut_file_is_refused(name):
    (stream,) = streams(CODERS[name], scene(), [2])
    with pytest.raises(SymbwtError, match="the stream is damaged"):
        CODERS[name].decode(stream[: len(stream) // 2])


DCT, BWT = (BlockTransform(name, 8, lambda: block_design(8)) for name in ("dct", "bwt"))


@pytest.mark.parametrize(
    ("module", "setting", "options"),
    [
        (huffman, (), {"form": "truncated"}),
        (runlength, (), {}),
        (lzw, (), {}),
        (fax, (), {"k": 1}),
        (fax, (), {"k": 4}),
        (dpcm, (8,), {}),
        (cdf97, (8,), {"correction": True}),
        (jpeg, (1,), {"transform": DCT}),
        (zonal, (60,), {"transform": BWT}),
        (vq, (5,), {}),
        (predictive_vq, (2,), {}),
    ],
)
def test_decoders_do_not_rely_on_the_checksum(module, setting, options, rng):
    """Without it some damage goes unnoticed, but none may crash, and a cut is always found."""
    pixels = page((12, 40)) if module is fax else scene((12, 20))
    stream = module.encode(pixels, *setting, **options)
    with pytest.raises(SymbwtError, match="damaged"):
        module.decode(stream[: len(stream) // 2], pixels.shape, **options)
    for place in rng.integers(len(stream), size=60):
        damaged = stream[:place] + rng.bytes(1) + stream[place + 1 :]
        with contextlib.suppress(SymbwtError):
            assert module.decode(damaged, pixels.shape, **options).shape == pixels.shape


@pytest.mark.parametrize(
    ("name", "pixels", "message"),
    [
        ("t4", scene(), "t4 takes only black-and-white pages"),
        ("lzw", scene().astype(np.uint16), "uint16 .* lzw takes only 8-bit grey"),
        ("huffman", np.zeros((4, 4, 3), np.uint8), "huffman takes only 8-bit grey"),
        ("vq-update", scene(), "vq-update takes only 8-bit frames"),
    ],
)
def test_a_coder_names_what_it_takes(name, pixels, message):
    with pytest.raises(SymbwtError, match=message):
        CODERS[name].encode(pixels)
