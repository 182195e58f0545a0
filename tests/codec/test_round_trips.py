import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from symbwt.banks.lattice import lattice_filter
from symbwt.codec import passes
from symbwt.codec.decoder import decode
from symbwt.codec.encoder import encode
from symbwt.core.errors import SymbwtError
from tests.codec.scenes import scene

SIDES = st.integers(1, 70)
THIRD_AXES = st.sampled_from([(), (1,), (2,), (3,), (4,)])
DTYPES = st.sampled_from([np.uint8, np.uint16])
BANKS = st.sampled_from(["haar", "db4", "coif3"]) | st.lists(st.floats(0, np.pi), max_size=6).map(
    lattice_filter
)


def noise(shape, dtype):
    return np.random.default_rng(shape).integers(0, np.iinfo(dtype).max, shape, dtype, True)


@given(SIDES, SIDES, THIRD_AXES, DTYPES, BANKS)
def test_a_fine_step_returns_every_pixel(height, width, third, dtype, bank):
    pixels = noise((height, width, *third), dtype)
    decoded = decode(encode(pixels, step=0.1, bank=bank))
    np.testing.assert_array_equal(decoded, pixels, strict=True)


@given(SIDES, SIDES, THIRD_AXES, DTYPES, BANKS, st.floats(1, 1e5))
def test_any_step_bounds_the_error_and_keeps_alpha(height, width, third, dtype, bank, step):
    pixels = noise((height, width, *third), dtype)
    error = decode(encode(pixels, step=step, bank=bank)) - pixels.astype(float)
    assert np.sqrt(np.mean(error**2)) <= 0.82 * step + 0.5
    if third in [(2,), (4,)]:
        assert not error[..., -1].any()


@pytest.mark.parametrize(
    ("shape", "value"), [((1, 1), 77), ((1, 9, 4), 0), ((2, 1, 3), 255), ((17, 30), 128)]
)
def test_tiny_flat_images_get_a_bank_too(shape, value):
    pixels = np.full(shape, value, np.uint8)
    assert np.abs(decode(encode(pixels, psnr=50)) - pixels.astype(int)).max() <= 1


@pytest.mark.parametrize("shape", [(1, 140_001), (140_001, 2), (519, 1027, 3)])
def test_images_of_several_tiles(shape):
    pixels = noise(shape, np.uint8)
    np.testing.assert_array_equal(decode(encode(pixels, step=0.2, bank="db2")), pixels)


def test_memory_layout_and_byte_order_do_not_matter():
    pixels = scene(40, 50, 4, np.uint16)
    blob = encode(pixels, step=500, bank="db2")
    for variant in (np.asfortranarray(pixels), pixels.astype(">u2"), pixels.repeat(2, 1)[:, ::2]):
        assert encode(variant, step=500, bank="db2") == blob
    np.testing.assert_array_equal(pixels, scene(40, 50, 4, np.uint16))


@pytest.mark.parametrize("reduce", [1, 2, 3])
def test_a_preview_is_close_to_the_means_of_squares(reduce):
    pixels, side = scene(128, 256, 4)[:, :160], 2**reduce
    preview = decode(encode(pixels, step=2, bank="sym4"), reduce=reduce)
    means = pixels.reshape(128 // side, side, 160 // side, side, 4).mean(axis=(1, 3))
    assert np.abs(preview - means).mean() < 4
    assert np.abs(preview - means)[..., 3].max() <= 0.5


@pytest.mark.parametrize("bank", ["haar", "db4", "sym4", "coif3"])
def test_the_preview_of_a_flat_image_is_flat_to_its_edges(bank):
    blob = encode(np.full((129, 200), 240, np.uint8), step=1, bank=bank)
    for reduce in range(6):
        expected = np.full((-(-129 // 2**reduce), -(-200 // 2**reduce)), 240)
        np.testing.assert_array_equal(decode(blob, reduce=reduce), expected)


def test_a_preview_leaves_the_fine_bands_alone(monkeypatch):
    blob, widths = encode(scene(256, 256), step=4, bank="db2"), []
    code_tile = passes.ChannelCoder.code_tile

    def spy(self, planes, shapes, known):
        widths.append(shapes[0][1])
        code_tile(self, planes, shapes, known)

    monkeypatch.setattr(passes.ChannelCoder, "code_tile", spy)
    decode(blob, reduce=3)
    assert widths == [8, 16]


@pytest.mark.parametrize(
    ("pixels", "options", "message"),
    [
        (np.zeros((4, 4)), {}, "uint8 or uint16, not float64"),
        (np.zeros((4, 4), np.int16), {}, "not int16"),
        (np.zeros(4, np.uint8), {}, "no image"),
        (np.zeros((0, 4), np.uint8), {}, "no image"),
        (np.zeros((4, 4, 5), np.uint8), {}, "no image"),
        (Image.new("P", (4, 4)), {}, "convert"),
        (scene(4, 4), {"bpp": 1, "psnr": 30}, "only one"),
        (scene(4, 4), {"bpp": 0}, "bpp must be"),
        (scene(4, 4), {"psnr": np.nan}, "psnr must be"),
        (scene(4, 4), {"step": "3"}, "step must be"),
        (scene(4, 4), {"taps": 7}, "even number"),
        (scene(4, 4), {"taps": 42}, "at most 40"),
        (scene(4, 4), {"taps": 8, "bank": "db4"}, "not both"),
        (scene(4, 4), {"bank": "bior4.4"}, "is biorthogonal"),
        (scene(4, 4), {"bank": "missing.json"}, "missing.json"),
        (scene(4, 4), {"bank": [0.5, 0.5]}, "sum to"),
    ],
)
def test_bad_input(pixels, options, message):
    with pytest.raises(SymbwtError, match=message):
        encode(pixels, **options)
