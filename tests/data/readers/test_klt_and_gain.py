import numpy as np
import pytest
import pywt
from scipy.fft import dct

from symbwt import AR1, SymbwtError, SymbwtWarning, coding_gain, klt
from tests.subbands import ar1_signal, pywt_gain

PHOTO = pywt.data.camera()[100:231, 200:350] / 255


@pytest.mark.parametrize("axis", ["rows", "columns", "both"])
def test_the_klt_diagonalises_the_raw_second_moments_of_whole_blocks(axis):
    lines = {"rows": [PHOTO], "columns": [PHOTO.T], "both": [PHOTO, PHOTO.T]}[axis]
    blocks = [each[:, : each.shape[1] // 8 * 8].reshape(-1, 8) for each in lines]
    vectors = np.linalg.eigh(sum(b.T @ b / len(b) for b in blocks))[1].T[::-1]
    np.testing.assert_allclose(klt(PHOTO, 8, axis), vectors * np.sign(vectors[:, :1]), atol=1e-9)


def test_a_large_mean_does_not_drown_the_other_rows():
    signal = ar1_signal(0.9)
    np.testing.assert_allclose(klt(signal + 1e9, 4), klt(signal + 1e4, 4), atol=1e-5)


def test_a_row_that_starts_with_zero_is_signed_by_its_first_other_entry():
    blocks = np.array([[0, -3, 0, 4], [2, 0, 0, 0], [0, 0, -1, 0], [0, -0.4, 0, -0.3]])
    expected = [[0, 0.6, 0, -0.8], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0.8, 0, 0.6]]
    np.testing.assert_allclose(klt(blocks.ravel(), 4), expected, atol=1e-12)


@pytest.mark.parametrize("data", [AR1(0), np.full((16, 16), 3.0)])
def test_tied_rows_follow_the_dct(data):
    with pytest.warns(SymbwtWarning, match="eigenvalues tie"):
        np.testing.assert_allclose(klt(data, 8), dct(np.eye(8), axis=0, norm="ortho"), atol=1e-12)


def test_the_tie_rule_depends_on_the_eigenspace_alone():
    with pytest.warns(SymbwtWarning, match="eigenvalues tie"):
        first, second = (klt(np.repeat(ar1_signal(0.9, seed=seed), 2), 8) for seed in (1, 2))
    np.testing.assert_allclose(first[4:], second[4:], atol=1e-9)
    np.testing.assert_allclose(first @ first.T, np.eye(8), atol=1e-12)


def test_zeros_have_no_klt():
    with pytest.raises(SymbwtError, match="all zeros"):
        klt(np.zeros(64), 4)


@pytest.mark.parametrize("tree", ["full", "dyadic"])
@pytest.mark.parametrize("boundary", ["symmetric", "periodic"])
@pytest.mark.parametrize("axis", ["rows", "columns", "both"])
def test_the_gain_is_that_of_pywavelets(axis, boundary, tree):
    data, lowpass = [PHOTO, PHOTO[:40, :33] + 1], pywt.Wavelet("db3").rec_lo
    expected = pywt_gain(data, lowpass, 8, axis, boundary, tree)
    assert coding_gain(data, "db3", 8, axis, boundary, tree) == pytest.approx(expected, rel=1e-11)


def test_pywavelets_name_for_the_periodic_boundary_is_understood():
    gains = {coding_gain(PHOTO, "db2", 4, boundary=name) for name in ("periodic", "periodization")}
    assert len(gains) == 1


def test_a_band_without_variance_caps_the_gain_and_warns():
    with pytest.warns(SymbwtWarning, match="a band has no variance"):
        gain = coding_gain(np.kron(PHOTO, np.ones((2, 2))), "haar", 2)
    assert gain == pytest.approx(1 / np.sqrt(2e-12))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((np.full(100, 0.3), "db2", 4), "no band has any variance"),
        ((PHOTO, [0.0, 0.0], 4), "no band has any variance"),
        ((PHOTO, [1, 2, 3], 4), "even number of taps"),
        ((PHOTO, "db2", 6), "power of two"),
        ((PHOTO[0, :5], "db4", 2), "too few samples"),
        ((PHOTO, "db2", 4, "diagonal"), "axis must be"),
        ((AR1(0.5), "db8", 1024), "spans"),
    ],
)
def test_bad_requests(arguments, cause):
    with pytest.raises(SymbwtError, match=cause):
        coding_gain(*arguments)
