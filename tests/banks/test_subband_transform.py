import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

from symbwt.banks.lattice import lattice_filter
from symbwt.banks.stock import stock_lowpass
from symbwt.banks.transforms.subband import inverse_subband_transform, subband_transform
from symbwt.core.errors import SymbwtError, SymbwtWarning
from symbwt.data.models import AR1
from symbwt.design.designer import design

NAMES = ["haar", "db2", "db4", "sym4", "coif3", "db10"]
# Quarter turns make outer taps vanish, which is the hard case for the end rows.
ANGLES = st.lists(st.floats(0, np.pi) | st.sampled_from([0, np.pi / 4, np.pi / 2]), max_size=9)
pytestmark = pytest.mark.filterwarnings("ignore:Level value")


def arrays(bands):
    return [band for level in bands for band in (level if isinstance(level, tuple) else [level])]


def flat(bands):
    return np.concatenate([band.ravel() for band in arrays(bands)])


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("shape", [(1,), (7,), (256,), (70_001,), (2, 3), (97, 150), (301, 1403)])
def test_periodic_is_pywavelets_periodization(name, shape, rng):
    samples = rng.normal(size=shape)
    split, merge = (
        (pywt.wavedec2, pywt.waverec2) if len(shape) == 2 else (pywt.wavedec, pywt.waverec)
    )
    expected = split(samples, name, "periodization", 3)
    bands = subband_transform(samples, name, 3, "periodic")
    assert [band.shape for band in arrays(bands)] == [band.shape for band in arrays(expected)]
    assert np.abs(flat(bands) - flat(expected)).max() < 1e-11
    merged = inverse_subband_transform(expected, name, "periodic")
    assert np.abs(merged - merge(expected, name, "periodization")).max() < 1e-11


def test_a_design_acts_as_its_pywavelets_form(rng):
    signal, designed = rng.normal(size=200), design(AR1(0.9), size=4)
    expected = flat(pywt.wavedec(signal, designed.to_pywt(), "periodization", 2))
    for bank in (designed, designed.lowpass, designed.to_pywt()):
        np.testing.assert_allclose(flat(subband_transform(signal, bank, 2, "periodic")), expected)


@pytest.mark.parametrize("name", NAMES)
def test_orthogonal_is_plain_filtering_away_from_the_ends(name, rng):
    samples, wavelet = rng.normal(size=301), pywt.Wavelet(name)
    bands = subband_transform(samples, name, 1)
    for band, taps in zip(bands, (wavelet.dec_lo, wavelet.dec_hi), strict=True):
        filtered = np.convolve(samples, taps)
        errors = [np.abs(filtered[40 + k :: 2][:100] - band[20:120]).max() for k in range(22)]
        assert min(errors) < 1e-12


@pytest.mark.parametrize("name", ["haar", "db3", "sym4"])
def test_every_small_length_has_an_orthogonal_matrix(name):
    for length in range(1, 48):
        matrix = np.array([flat(subband_transform(row, name, 2)) for row in np.eye(length)])
        np.testing.assert_allclose(matrix @ matrix.T, np.eye(length), atol=1e-10)


@given(ANGLES, st.lists(st.integers(1, 140), min_size=1, max_size=2), st.integers(0, 6))
def test_any_bank_and_shape_keeps_energy_and_inverts(angles, shape, levels):
    samples, lowpass = np.random.default_rng(0).normal(size=shape), lattice_filter(angles)
    bands = subband_transform(samples, lowpass, levels)
    assert flat(bands).size == samples.size
    assert np.linalg.norm(flat(bands)) == pytest.approx(np.linalg.norm(samples), rel=1e-12)
    np.testing.assert_allclose(inverse_subband_transform(bands, lowpass), samples, atol=1e-11)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("shape", [(5,), (513,), (1000,), (129, 200)])
def test_a_constant_has_no_details_even_at_the_ends(name, shape):
    assert np.abs(flat(subband_transform(np.ones(shape), name, 4)[1:])).max() < 1e-9


@pytest.mark.parametrize("name", NAMES)
def test_the_ends_do_not_wrap(name):
    impulse = np.eye(1, 1024)[0]
    for band in subband_transform(impulse, name, 3):
        assert not band[len(band) // 2 :].any()


def test_default_levels_are_those_of_pywavelets():
    for length, name in [(1000, "db4"), (448, "db4"), (447, "db4"), (64, "haar")]:
        assert len(subband_transform(np.ones(length), name)) - 1 == pywt.dwt_max_level(length, name)


def test_dtypes_and_strides(rng):
    pixels = rng.integers(0, 256, (200, 180), np.uint8)
    expected = flat(subband_transform(pixels.astype(float).T.copy(), "db2"))
    np.testing.assert_array_equal(flat(subband_transform(pixels.T, "db2")), expected)
    bands = subband_transform(pixels.T.astype(np.float32), "db2")
    assert flat(bands).dtype == inverse_subband_transform(bands, "db2").dtype == np.float32
    np.testing.assert_allclose(flat(bands), expected, atol=0.01)


def test_rounded_taps_warn():
    with pytest.warns(SymbwtWarning, match="orthogonal only to"):
        subband_transform(np.ones(50), stock_lowpass("db4").round(4))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.ones((4, 4, 3)), "db2"), "1-D"),
        (([], "db2"), "1-D"),
        (([1, np.nan], "db2"), "NaN"),
        (([1, 2], [0.5, 0.5]), "unit norm"),
        (([1, 2], "db2", -1), "levels"),
        (([1, 2], "db2", 1.5), "levels"),
        (([1, 2], "db2", 1, "symmetric"), "boundary"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(SymbwtError, match=message):
        subband_transform(*arguments)


@pytest.mark.parametrize(
    "bands",
    [[], np.ones(4), [np.ones(4), np.ones(6)], [np.ones((2, 2)), np.ones((2, 2))]],
)
def test_bands_that_do_not_fit(bands):
    with pytest.raises(SymbwtError, match="bands"):
        inverse_subband_transform(bands, "db2")
