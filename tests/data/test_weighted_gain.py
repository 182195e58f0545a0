"""The coding gain of biorthogonal banks, and of more bands, through whole trees."""

import numpy as np
import pytest
import pywt
import pywt.data
from scipy.fft import dct
from scipy.linalg import toeplitz

from symbwt import AR1, FilterBank, SymbwtError, coding_gain, lifting_scheme
from symbwt.data.weighted_gain import weighted_gain
from tests.subbands import ar1_signal, pywt_bands, pywt_gain

CROP = pywt.data.camera()[200:293, 200:275].astype(float)
COSINES = dct(np.eye(3), axis=0, norm="ortho")


@pytest.mark.parametrize("tree", ["full", "dyadic"])
@pytest.mark.parametrize("boundary", ["symmetric", "periodic", "interior"])
def test_an_orthogonal_bank_has_its_usual_gain(boundary, tree):
    ours = weighted_gain(CROP, FilterBank.of("db3"), 8, "both", boundary, tree == "full")
    assert ours == pytest.approx(pywt_gain(CROP, pywt.Wavelet("db3"), 8, "both", boundary, tree))


@pytest.mark.parametrize("boundary", ["symmetric", "periodic", "interior"])
def test_each_band_is_weighted_by_the_noise_that_it_puts_out(boundary):
    wavelet, signal = pywt.Wavelet("bior4.4"), ar1_signal(0.9, 999)
    variances = [band.var() for band in pywt_bands(signal, wavelet, 8, boundary, "dyadic")]
    weights = []
    for band in range(4):
        bands = pywt.wavedec(np.zeros(256), wavelet, "periodization", 3)
        bands[band][8] = 1
        weights.append(np.sum(pywt.waverec(bands, wavelet, "periodization") ** 2))
    expected = signal.var() / np.prod(np.multiply(variances, weights) ** (np.r_[1, 1, 2, 4] / 8))
    ours = coding_gain(signal, "bior4.4", 8, boundary=boundary, tree="dyadic")
    assert ours == pytest.approx(expected)


def test_a_model_gives_the_lifting_schemes_own_gain():
    scheme = lifting_scheme("9/7")
    assert coding_gain(AR1(0.95), scheme, 32, tree="dyadic") == pytest.approx(scheme.coding_gain())


def test_two_stages_of_three_bands_are_a_block_transform_of_nine():
    matrix = np.kron(COSINES, COSINES)
    variances = np.diag(matrix @ toeplitz(0.9 ** np.arange(9)) @ matrix.T)
    assert coding_gain(AR1(0.9), COSINES, 9) == pytest.approx(variances.prod() ** (-1 / 9))
    signal = ar1_signal(0.9, 900)
    variances = (signal.reshape(-1, 9) @ matrix.T).var(axis=0)
    expected = variances.mean() / variances.prod() ** (1 / 9)
    assert coding_gain(signal, COSINES, 9, boundary="periodic") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("data", "bank", "size", "options", "message"),
    [
        (CROP, COSINES, 8, {}, r"power of 3 \(3, 9"),
        (np.ones(64), "5/3", 2, {}, "constant"),
        (CROP[0, :40], "9/7", 16, {"boundary": "interior"}, "lies inside"),
        (AR1(0.9), "9/7", 1024, {"tree": "dyadic"}, "spans"),
        (CROP, FilterBank(2 * COSINES), 3, {}, "does not reconstruct"),
        (CROP, "5/3", 2, {"axis": "down"}, "axis must"),
    ],
)
def test_what_has_no_gain_is_refused(data, bank, size, options, message):
    with pytest.raises(SymbwtError, match=message):
        coding_gain(data, bank, size, **options)
