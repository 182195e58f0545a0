import pickle
from dataclasses import replace

import numpy as np
import pytest
import pywt

from symbwt import SymbwtError
from symbwt.banks.bank import FilterBank
from symbwt.banks.transforms.packet import PacketTransform
from tests.design.sparse.signals import basis_of, mixed_basis

BASIS = mixed_basis()
LONG = basis_of({"": "sym20", "L": "db20", "H": "coif5", "LL": "sym20"})


def flat(bands):
    return np.concatenate([*bands.values()])


@pytest.mark.parametrize("length", [1, 2, 3, 7, 16, 41, 100, 257])
@pytest.mark.parametrize("basis", [BASIS, LONG], ids=["mixed", "long"])
def test_the_transform_is_an_orthogonal_matrix_at_any_length(basis, length):
    columns = [basis.transform(impulse) for impulse in np.eye(length)]
    matrix = np.array([flat(bands) for bands in columns])
    np.testing.assert_allclose(matrix @ matrix.T, np.eye(length), atol=1e-13)
    np.testing.assert_allclose(basis.inverse(columns[-1]), np.eye(length)[-1], atol=1e-13)


@pytest.mark.parametrize("length", [1000, 2047, 2049, 70001, 140000])
def test_long_signals_come_back(rng, length):
    signal = rng.normal(size=length)
    bands = BASIS.transform(signal)
    assert list(bands) == ["LLLL", "LLLH", "LLH", "LH", "HLL", "HLH", "HHL", "HHH"]
    assert flat(bands) @ flat(bands) == pytest.approx(signal @ signal, rel=1e-13)
    np.testing.assert_allclose(BASIS.inverse(bands), signal, atol=1e-12)
    assert BASIS.inverse(BASIS.transform(signal.astype(np.float32))).dtype == np.float32


def test_away_from_the_ends_the_bands_are_those_of_pywavelets(rng):
    basis = basis_of({"": "db6", "L": [0.4, 2.2, 1.0], "H": "sym5", "LL": "db3", "HH": [2.5]})
    signal = np.pad(rng.normal(size=512), 256)
    expected = {"": signal}
    for path, lowpass in basis.banks.items():
        halves = pywt.dwt(expected.pop(path), FilterBank.of(lowpass).to_pywt(), "periodization")
        expected[path + "L"], expected[path + "H"] = halves
    for path, band in basis.transform(signal).items():
        assert min(np.abs(np.roll(band, k) - expected[path]).max() for k in range(-9, 10)) < 1e-12


@pytest.mark.parametrize("length", [999, 1024])
@pytest.mark.parametrize("basis", [BASIS, LONG], ids=["mixed", "long"])
def test_the_ends_make_no_jump(basis, length):
    _, *details = basis.transform(np.full(length, 1000.0)).values()
    assert np.abs(np.concatenate(details)).max() < 1e-9
    # Wrapping round would meet a step of 1, and leave details of a good part of that.
    _, *details = basis.transform(np.linspace(0, 1, length)).values()
    assert np.abs(np.concatenate(details)).max() < 0.05


@pytest.mark.parametrize("axis", [0, 1, -1])
@pytest.mark.parametrize("length", [5, 301, 2500])
def test_a_batch_is_its_signals_one_by_one(rng, axis, length):
    batch = np.moveaxis(rng.normal(size=(2, 3, length)), -1, axis)
    bands = BASIS.transform(batch, axis=axis)
    for path, band in bands.items():
        expected = np.apply_along_axis(lambda x, p=path: BASIS.transform(x)[p], axis, batch)
        np.testing.assert_allclose(band, expected, atol=1e-13)
    np.testing.assert_allclose(BASIS.inverse(bands, axis=axis), batch, atol=1e-12)
    assert BASIS.transform(batch.astype(np.float32), axis)["LH"].dtype == np.float32


def test_the_bands_of_long_stock_filters_are_octaves_in_hz():
    basis = replace(basis_of({"": "db20", "L": "db20", "H": "db20"}), sample_rate=800)
    expected = {"LL": (0, 100), "LH": (100, 200), "HH": (200, 300), "HL": (300, 400)}
    assert basis.frequencies == {
        band: pytest.approx(ends, abs=4) for band, ends in expected.items()
    }
    assert replace(basis, sample_rate=None).frequencies["HL"][1] == 0.5


def test_the_responses_are_where_a_tone_really_goes():
    tree = PacketTransform(BASIS.banks)
    tone, shares = (
        np.cos(2 * np.pi * tree.frequencies[351] * np.arange(1 << 14)),
        dict(tree.responses()),
    )
    for path, band in BASIS.transform(tone).items():
        assert shares[path][351] == pytest.approx(band @ band / (tone @ tone), abs=3e-3)


def test_a_used_basis_can_be_pickled():
    BASIS.transform(np.ones(9))
    assert pickle.loads(pickle.dumps(BASIS)) == BASIS


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: BASIS.transform(np.ones((8, 8)), axis=2), r"axis .* -2 to 1 .*\(8, 8\)"),
        (lambda: BASIS.transform(np.ones(8), axis=0.0), "axis must be a whole number"),
        (lambda: BASIS.transform(3), "not one number"),
        (lambda: BASIS.transform(np.ones((0, 8))), "one signal"),
        (lambda: BASIS.inverse(BASIS.transform(np.ones((64, 3)), 0)), "the axis that transform"),
        (lambda: BASIS.inverse(BASIS.transform(np.ones(64)) | {"LH": None}), "LH is None.*zeros"),
        (lambda: BASIS.transform([]), "one signal"),
        (lambda: BASIS.transform([1, np.nan]), "NaN"),
        (lambda: BASIS.inverse([np.ones(4)]), "the dict that transform returns"),
        (lambda: BASIS.inverse({"L": [1], "H": [1]}), "with keys LLLL"),
        (lambda: BASIS.inverse(BASIS.transform(np.ones(64)) | {"LH": [1]}), "fit no signal"),
        (lambda: BASIS.inverse(dict.fromkeys(BASIS.bands, ())), "fit no signal"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(SymbwtError, match=message):
        call()
