import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

from symbwt import FilterBank, lifting_scheme
from symbwt.banks.completion import completed
from symbwt.banks.lattice import lattice_filter
from symbwt.banks.stock import dct_matrix, stock_lowpass
from symbwt.banks.transforms.subband import inverse_subband_transform, subband_transform
from symbwt.core.errors import SymbwtError, SymbwtWarning
from symbwt.data.models import AR1
from symbwt.design.designer import design
from tests.m_band import lapped_bank, random_lowpass, regular_lowpass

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


def m_band_banks():
    lapped, random = lapped_bank(4), np.random.default_rng(3)
    # Sliding a filter by a period changes the delays that the ends must balance.
    slid = [
        np.roll(np.pad(taps, (0, 8)), shift)
        for taps, shift in zip(lapped, (8, 0, 4, 0), strict=True)
    ]
    return {
        "DCT": FilterBank(dct_matrix(5)),
        "lapped": FilterBank(lapped_bank(9)),
        "slid": FilterBank(slid),
        "regular": completed(regular_lowpass(3, 3), 3, ""),
        "no multiple": completed(np.r_[0, 0, regular_lowpass(3, 2)], 3, ""),
        "random": completed(random_lowpass(4, 2, random), 4, ""),
    }


M_BAND = m_band_banks()


@pytest.mark.parametrize("bank", M_BAND.values(), ids=M_BAND)
def test_m_bands_have_an_orthogonal_matrix_at_every_length(bank, rng):
    for length in range(1, 130):
        samples = rng.normal(size=length)
        bands = subband_transform(samples, bank, 2)
        assert flat(bands).size == length
        assert np.linalg.norm(flat(bands)) == pytest.approx(np.linalg.norm(samples), rel=1e-12)
        np.testing.assert_allclose(inverse_subband_transform(bands, bank), samples, atol=1e-11)


@pytest.mark.parametrize("bank", M_BAND.values(), ids=M_BAND)
@pytest.mark.parametrize("boundary", ["orthogonal", "periodic"])
@pytest.mark.parametrize("shape", [(1,), (70_001,), (2, 7), (401, 250)])
def test_m_bands_invert(bank, boundary, shape, rng):
    samples = rng.normal(size=shape)
    bands = subband_transform(samples, bank, 3, boundary)
    assert {len(level) for level in bands[1:]} == {bank.bands ** len(shape) - 1}
    merged = inverse_subband_transform(bands, bank, boundary)
    padding = [(0, -side % bank.bands * (boundary == "periodic")) for side in shape]
    np.testing.assert_allclose(merged, np.pad(samples, padding, "edge"), atol=1e-11)


@pytest.mark.parametrize("bank", M_BAND.values(), ids=M_BAND)
def test_m_bands_are_plain_filtering(bank, rng):
    (period, taps), samples = bank.analysis.shape, rng.normal(size=720)
    periodic, orthogonal = (
        arrays(subband_transform(samples, bank, 1, ends)) for ends in ("periodic", "orthogonal")
    )
    for band, row in enumerate(bank.analysis):
        filtered = np.convolve(np.tile(samples, 3), row)[720:]
        assert np.allclose(
            periodic[band], filtered[(taps + period - 1) // 2 :: period][: 720 // period]
        )
        shifts = [filtered[9 * period + k :: period][:50] for k in range(taps + 2 * period)]
        assert np.abs(shifts - orthogonal[band][10:60]).max(axis=1).min() < 1e-12


def test_the_layout_of_an_image_s_bands(rng):
    bank, column, row = M_BAND["regular"], rng.normal(size=50), rng.normal(size=61)
    down, across, cell = (
        arrays(subband_transform(x, bank, 1)) for x in (column, row, np.outer(column, row))
    )
    for i, j in np.ndindex(3, 3):
        np.testing.assert_allclose(cell[i + 3 * j], np.outer(down[i], across[j]), atol=1e-12)


@pytest.mark.parametrize("name", ["DCT", "regular", "no multiple", "random"])
def test_a_constant_has_no_details_in_m_bands(name):
    for length in range(500, 520):
        assert np.abs(flat(subband_transform(np.ones(length), M_BAND[name], 3)[1:])).max() < 1e-9


@pytest.mark.parametrize("name", ["bior2.2", "rbio3.5", "bior4.4", "bior1.3"])
@pytest.mark.parametrize("shape", [(3,), (1001,), (97, 150)])
def test_biorthogonal_banks_and_schemes_are_pywavelets(name, shape, rng):
    samples = rng.normal(size=shape)
    expected = pywt.wavedecn(samples, name, "periodization", 3)
    merged = pywt.waverecn(expected, name, "periodization")
    expected = (pywt.wavedec, pywt.wavedec2)[len(shape) - 1](samples, name, "periodization", 3)
    for bank in (name, lifting_scheme(name)):
        bands = subband_transform(samples, bank, 3, "periodic")
        np.testing.assert_allclose(flat(bands), flat(expected), atol=1e-9)
        back = inverse_subband_transform(bands, bank, "periodic")
        np.testing.assert_allclose(back, merged, atol=1e-9)
    with pytest.raises(SymbwtError, match='give boundary="periodic"'):
        subband_transform(samples, name)


def test_a_biorthogonal_bank_of_three_bands(rng):
    mixing, rows, samples = rng.normal(size=(3, 3)), lapped_bank(3), rng.normal(size=90)
    bank = FilterBank(mixing @ rows, np.linalg.inv(mixing).T @ rows[:, ::-1])
    bands = subband_transform(samples, bank, 2, "periodic")
    np.testing.assert_allclose(inverse_subband_transform(bands, bank, "periodic"), samples)


@pytest.mark.parametrize("bank", ["db3", M_BAND["regular"]], ids=["2", "3"])
@pytest.mark.parametrize("boundary", ["orthogonal", "periodic"])
@pytest.mark.parametrize("shape", [(108,), (36, 72)])
def test_none_stands_for_zeros(bank, boundary, shape, rng):
    bands = subband_transform(rng.normal(size=shape), bank, 2, boundary)
    for at, level in enumerate(bands):
        is_tuple = isinstance(level, tuple)
        cases = [(None, tuple(0 * x for x in level) if is_tuple else 0 * level)]
        cases += [((None, *level[1:]), (0 * level[0], *level[1:]))] if is_tuple else []
        for case in cases:
            found, expected = (
                inverse_subband_transform([*bands[:at], x, *bands[at + 1 :]], bank, boundary)
                for x in case
            )
            np.testing.assert_array_equal(found, expected)


def test_none_takes_its_length_from_the_finer_bands():
    low, _, finest = subband_transform(np.ones(21), "db2", 2)
    np.testing.assert_allclose(inverse_subband_transform([low, None, finest], "db2"), np.ones(21))
    bands = subband_transform(np.ones(21), "db2", 2)
    bands[1:] = None, None
    np.testing.assert_allclose(inverse_subband_transform(bands, "db2"), np.ones(21))
    assert len(inverse_subband_transform(list(bands), "db2")) == 24
    with pytest.raises(SymbwtError, match="all None"):
        inverse_subband_transform([None, None], "db2")
