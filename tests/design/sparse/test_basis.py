import pickle

import numpy as np
import pytest
import pywt

from symbwt import SymbwtError
from symbwt.banks.bank import FilterBank
from symbwt.design.sparse.shrinkage import noise_level, shrunk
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


def test_denoising_estimates_the_noise_and_beats_a_universal_threshold(rng):
    basis = basis_of({"L" * depth: "sym8" for depth in range(5)})
    clean = 10 * pywt.data.demo_signal("doppler", 4096) + 500
    noisy = clean + rng.normal(size=4096)
    low, *details = pywt.wavedec(noisy, "sym8", "periodization", 5)
    kept = [pywt.threshold(band, np.sqrt(2 * np.log(4096)), "hard") for band in details]
    rival = np.std(pywt.waverec([low, *kept], "sym8", "periodization") - clean)
    for noise in (None, 1):
        assert np.sqrt(np.mean((basis.denoise(noisy, noise) - clean) ** 2)) < rival < 0.4
    np.testing.assert_allclose(basis.denoise(noisy, 0), noisy)
    np.testing.assert_allclose(basis.denoise(np.full(50, 3)), 3)
    np.testing.assert_allclose(basis.denoise(noisy * 1e-150), basis.denoise(noisy) * 1e-150)


@pytest.mark.parametrize("padding", [(0, 5000), (5000, 0), (3001, 2003)])
def test_padding_does_not_hide_the_noise(rng, padding):
    clean = 10 * np.sin(np.arange(2000) / 100)
    noisy = np.pad(clean + rng.normal(size=2000), padding)
    given = noisy.copy()
    assert np.std(LONG.denoise(noisy)[padding[0] :][:2000] - clean) < 0.6
    np.testing.assert_array_equal(noisy, given)


def test_dropouts_do_not_hide_the_noise_and_stay_as_they_are(rng):
    time = np.arange(12001)
    clean, is_on = 10 * np.sin(time / 100), time % 3001 < 1000
    found = LONG.denoise(np.where(is_on, clean + rng.normal(size=len(time)), 0))
    assert np.std((found - clean)[is_on]) < 0.6
    assert not found[~is_on].any()


@pytest.mark.parametrize("count", [1, 30])
def test_clean_events_are_not_taken_for_noise(rng, count):
    events = np.pad(rng.normal(size=(count, 20)), [(0, 0), (500, 500)]).ravel()
    np.testing.assert_allclose(BASIS.denoise(events), events, atol=1e-9)


def test_the_noise_is_read_from_a_quiet_band_that_is_long_enough(rng):
    loud, quiet = 30 * rng.normal(size=4000), 2 * rng.normal(size=2000)
    assert noise_level([loud, quiet, np.array([1.0, -1.2])]) == pytest.approx(2, rel=0.06)


def test_many_bands_of_noise_do_not_bias_its_level(rng):
    assert noise_level(rng.normal(size=(32, 512))) == pytest.approx(1, rel=0.025)


def test_shrinkage_is_near_the_wiener_gain_on_a_gaussian_band(rng):
    clean = 2 * rng.normal(size=20000)
    error = np.mean((shrunk(clean + rng.normal(size=20000), 1) - clean) ** 2)
    assert error == pytest.approx(4 / 5, rel=0.03)
    assert np.mean(shrunk(rng.normal(size=20000), 1) ** 2) < 0.002


def test_a_used_basis_can_be_pickled():
    BASIS.transform(np.ones(9))
    assert pickle.loads(pickle.dumps(BASIS)) == BASIS


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: BASIS.transform(np.ones((8, 8))), "one signal"),
        (lambda: BASIS.transform([]), "one signal"),
        (lambda: BASIS.transform([1, np.nan]), "NaN"),
        (lambda: BASIS.inverse([np.ones(4)]), "the dict that transform returns"),
        (lambda: BASIS.inverse({"L": [1], "H": [1]}), "with keys LLLL"),
        (lambda: BASIS.inverse(BASIS.transform(np.ones(64)) | {"LH": [1]}), "fit no signal"),
        (lambda: BASIS.inverse(dict.fromkeys(BASIS.bands, ())), "fit no signal"),
        (lambda: BASIS.denoise(np.ones(64), -1), "standard deviation"),
        (lambda: BASIS.denoise(np.ones(64), np.nan), "standard deviation"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(SymbwtError, match=message):
        call()
