import io

import numpy as np
import pytest
import pywt
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays_of
from PIL import Image, features

from symbwt import SymbwtError, SymbwtWarning
from tests.design.lifting.banks import arrays, gap, scheme, wavedec

SHAPES = [(n,) for n in (1, 2, 3, 5, 8, 21, 64)] + [(1, 1), (1, 6), (7, 2), (9, 13), (16, 8)]
NAMES = ["haar", "db2", "sym5", "5/3", "9/7", "bior3.3", "rbio1.3"]


@pytest.mark.parametrize("name", ["db2", "db9", "bior3.5", "rbio2.4"])
def test_any_size_equals_pywavelets_and_comes_back(name, rng):
    for shape in SHAPES:
        x = rng.normal(size=shape)
        bands, expected = scheme(name).transform(x, 4), wavedec(x, name, 4)
        assert gap(bands, expected) < 1e-12
        assert gap([scheme(name).inverse(bands)], [x]) < 1e-12
        rebuilt = (pywt.waverec if x.ndim == 1 else pywt.waverec2)(expected, name, "periodization")
        assert gap([scheme(name).inverse(expected)], [rebuilt]) < 1e-12


@pytest.mark.parametrize(
    ("name", "mode"),
    [
        ("bior2.4", "reflect"),
        ("rbio4.4", "reflect"),
        ("bior3.3", "symmetric"),
        ("haar", "symmetric"),
    ],
)
def test_symmetric_ends_are_pywavelets_on_the_mirrored_signal(name, mode, rng):
    for length in (2, 3, 4, 7, 18):
        x = rng.normal(size=length)
        low, high = pywt.dwt(np.pad(x, (40, 40 + length % 2), mode), name, "periodization")
        expected = [low[20:][: length - length // 2], high[20:][: length // 2]]
        assert gap(scheme(name).transform(x, 1, boundary="symmetric"), expected) < 1e-10
    for shape in SHAPES:
        x = rng.normal(size=shape)
        bands = list(scheme(name).transform(x, 4, boundary="symmetric"))
        assert sum(band.size for band in arrays(bands)) == x.size
        assert gap([scheme(name).inverse(bands, boundary="symmetric")], [x]) < 1e-12


@st.composite
def integer_samples(draw):
    kind = np.dtype(draw(st.sampled_from(["u1", "i2", "i4", "i8", "u8"])))
    limits = np.iinfo(kind)
    values = st.sampled_from([limits.min, limits.max]) | st.integers(limits.min, limits.max)
    return draw(
        arrays_of.arrays(kind, arrays_of.array_shapes(max_dims=2, max_side=13), elements=values)
    )


@settings(max_examples=80)
@given(integer_samples(), st.sampled_from(NAMES), st.integers(0, 5), st.integers(0, 2))
def test_integers_come_back_exactly(x, name, levels, variant):
    found = scheme(name, "stable" if variant == 1 else None)
    boundary = "symmetric" if variant == 2 and name not in ("db2", "sym5") else "periodic"
    bands = found.transform(x, levels, integer=True, boundary=boundary)
    assert sum(band.size for band in arrays(bands)) == x.size
    assert all(band.dtype in (np.int64, object) for band in arrays(bands))
    assert found.inverse(bands).tolist() == x.tolist()
    assert found.inverse(list(bands), True, boundary).tolist() == x.tolist()


def five_three(x):
    """One level as JPEG 2000 defines it, in Python's own integers."""
    n = len(x)
    y = dict(enumerate(x))

    def at(k):
        return y[abs(k) if k < n else 2 * (n - 1) - k]

    for k in range(1, n, 2):
        y[k] -= (at(k - 1) + at(k + 1)) // 2
    for k in range(0, n, 2):
        y[k] += (at(k - 1) + at(k + 1) + 2) // 4
    return [[y[k] for k in range(first, n, 2)] for first in (0, 1)]


@given(st.lists(st.integers(-(2**63), 2**63) | st.integers(-9, 9), min_size=2, max_size=11))
def test_five_three_is_that_of_jpeg_2000_with_no_overflow(x):
    for name in ("5/3", "bior2.2"):
        assert [band.tolist() for band in scheme(name).transform(x, 1, True)] == five_three(x)


@pytest.mark.skipif(not features.check("jpg_2000"), reason="needs Pillow with OpenJPEG")
def test_the_low_band_of_an_image_is_openjpegs(rng):
    pixels, stream = rng.integers(90, 160, (39, 47), dtype=np.uint8), io.BytesIO()
    Image.fromarray(pixels).save(stream, "JPEG2000", num_resolutions=3)
    reduced = Image.open(stream)
    reduced.reduce = 2
    reduced.load()
    assert np.array_equal(scheme("5/3").transform(pixels, 2, integer=True)[0], np.array(reduced))


@pytest.mark.parametrize("name", NAMES)
def test_scaled_integers_follow_the_real_transform(name, rng):
    x, found = rng.integers(-(10**5), 10**5, 64), scheme(name)
    bands = found.transform(x, 1, True, "periodic")
    scaled = [band * scale for band, scale in zip(bands, found.scales, strict=True)]
    assert gap(scaled, found.transform(x, 1)) < 4


def test_the_samples_are_left_alone_and_whole_floats_are_integers():
    x = np.arange(9.0)
    for integer in (False, True):
        for levels in (0, 2):
            scheme("db2").transform(x, levels, integer)[0][:] = 0
    assert x.tolist() == list(range(9))
    assert gap(*(scheme("db2").transform(y, 2, True) for y in (x, range(9)))) == 0
    assert scheme("db2").inverse(scheme("db2").transform([1e30, 1.0], 1, True))[0] == int(1e30)
    assert scheme("db2").transform([2**60 + 1, 1.0], 0, True)[0].tolist() == [2**60 + 1, 1]


def test_integer_bands_in_another_list_are_not_quietly_taken_for_real_ones():
    bands = list(scheme("5/3").transform(range(8), 2, True))
    with pytest.warns(SymbwtWarning, match="say integer=True or False"):
        assert np.array_equal(scheme("5/3").inverse(bands), scheme("5/3").inverse(bands, False))


@pytest.mark.parametrize(
    ("x", "options", "cause"),
    [
        ([1.5, 2], {"integer": True}, "whole numbers"),
        ([1, np.inf], {"integer": True}, "finite"),
        ([1, np.nan], {}, "finite"),
        ([1j, 1], {}, "real numbers"),
        ([[1, 2], [3]], {"integer": True}, "rectangular"),
        ([], {}, "shape"),
        (np.ones((2, 2, 3)), {}, "grey image"),
        ([1, 2], {"levels": -1}, "levels"),
        ([1, 2], {"boundary": "symmetric"}, "symmetric bank"),
        ([1, 2], {"boundary": "zero"}, "boundary must"),
        ([1.7e308] * 4, {}, "overflows"),
    ],
)
def test_bad_samples(x, options, cause):
    with pytest.raises(SymbwtError, match=cause):
        scheme("db2").transform(x, **options)


def test_bad_bands():
    found = scheme("5/3")
    signal, image = (found.transform(np.ones(shape), 2, True) for shape in (16, (8, 8)))
    with pytest.raises(SymbwtError, match="made with integer=True"):
        found.inverse(signal, integer=False)
    for bands in ([], signal[::2], signal[::-1], [image[0], image[1][:2]], [image[0], signal[1]]):
        with pytest.raises(SymbwtError, match="list that `transform` gives"):
            found.inverse(bands, integer=True)
