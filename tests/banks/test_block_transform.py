import numpy as np
import pytest
import pywt
import scipy.fft

from symbwt.banks.bwt import bwt_matrix
from symbwt.banks.matching import matched_matrix
from symbwt.banks.stock import dct_matrix
from symbwt.banks.transforms.block import block_transform, inverse_block_transform
from symbwt.core.errors import SymbwtError


@pytest.mark.parametrize("shape", [(8,), (80,), (8, 8), (200, 408)])
def test_the_dct_matrix_gives_scipys_dct(shape, rng):
    samples = rng.normal(size=shape)
    blocks = samples.reshape([count for side in shape for count in (side // 8, 8)])
    expected = scipy.fft.dctn(blocks, axes=range(1, blocks.ndim, 2), norm="ortho").reshape(shape)
    np.testing.assert_allclose(block_transform(samples, dct_matrix(8)), expected, atol=1e-12)


def test_a_bwt_matrix_gives_pywavelets_full_tree_on_each_block(rng):
    signal = rng.normal(size=24)
    taps = np.array(pywt.Wavelet("db4").rec_lo)
    wavelet = pywt.Wavelet(filter_bank=[taps, taps[::-1] * (-1) ** np.arange(8), taps, taps])
    expected = []
    for block in signal.reshape(3, 8):
        bands = [block]
        for _ in range(3):
            # PyWavelets looks half a filter ahead, and the BWT does not.
            bands = [b for x in bands for b in pywt.dwt(np.roll(x, 4), wavelet, "periodization")]
        expected += bands
    coefficients = block_transform(signal, bwt_matrix(taps, 8))
    np.testing.assert_allclose(coefficients, np.ravel(expected), atol=1e-12)


@pytest.mark.parametrize("shape", [(16,), (24, 40)])
def test_round_trip(shape, rng):
    samples = rng.integers(0, 256, shape, np.uint8)
    for matrix in (matched_matrix("db2", 4), matched_matrix("sym4", 8), rng.normal(size=(8, 8))):
        restored = inverse_block_transform(block_transform(samples, matrix), matrix)
        np.testing.assert_allclose(restored, samples, atol=1e-8)


def test_float32_stays():
    assert block_transform(np.ones((4, 4), np.float32), dct_matrix(4)).dtype == np.float32


@pytest.mark.parametrize(
    ("samples", "matrix", "message"),
    [
        (np.ones((8, 9)), np.eye(4), "crop or pad"),
        (np.ones(8), np.ones((2, 4)), "square"),
        (np.ones(8), np.ones((4, 4)), "singular"),
        (np.ones((4, 4, 4)), np.eye(4), "2-D"),
    ],
)
def test_bad_input(samples, matrix, message):
    with pytest.raises(SymbwtError, match=message):
        inverse_block_transform(samples, matrix)
