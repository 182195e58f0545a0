import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

from symbwt import SymbwtError, SymbwtWarning, lattice_angles, lattice_filter
from symbwt.banks.lattice import alpha_of, highpass, lattice_jacobian
from symbwt.banks.stock import stock_names
from tests.reference import polyphase_lowpass

some_angles = st.lists(st.floats(-10, 10), max_size=9)


def test_the_published_angles_give_the_published_taps():
    taps = [-0.1198, -0.0249, 0.5364, 0.7718, 0.3011, -0.0910, -0.0106, 0.0512]
    assert lattice_filter([0.2050, 1.7578, 2.3681]) == pytest.approx(taps, abs=1e-4)


@given(some_angles)
def test_the_lattice_is_the_polyphase_product(angles):
    assert lattice_filter(angles) == pytest.approx(polyphase_lowpass(angles), abs=1e-13)


@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_leading_axes_broadcast(rng, count):
    angles = rng.random((2, 3, count))
    assert lattice_filter(angles)[1, 2] == pytest.approx(polyphase_lowpass(angles[1, 2]))


@pytest.mark.parametrize("count", [1, 3, 6])
def test_the_jacobian_matches_differences(rng, count):
    angles = rng.random(count)
    steps = 1e-6 * np.eye(count)
    slopes = [(polyphase_lowpass(angles + s) - polyphase_lowpass(angles - s)) / 2e-6 for s in steps]
    assert pytest.approx(np.array(slopes), abs=1e-8) == lattice_jacobian(angles).T


def test_db2_is_at_a_third_of_pi_and_its_highpass_is_pywavelets():
    db2 = pywt.Wavelet("db2")
    assert alpha_of(lattice_angles(db2.rec_lo)) == pytest.approx(np.pi / 3)
    assert highpass(np.array(db2.rec_lo)) == pytest.approx(db2.rec_hi)


@pytest.mark.parametrize("name", stock_names(40))
def test_the_angles_of_a_stock_wavelet_give_it_back(name):
    wavelet = pywt.Wavelet(name)
    for taps in (wavelet.rec_lo, wavelet.dec_lo, np.pad(wavelet.rec_lo, 2)):
        angles = lattice_angles(taps)
        assert np.all((angles >= 0) & (angles < np.pi))
        assert polyphase_lowpass(angles) == pytest.approx(taps, abs=1e-10)


@given(some_angles)
def test_any_lattice_filter_comes_back(angles):
    taps = polyphase_lowpass(angles)
    assert polyphase_lowpass(lattice_angles(taps)) == pytest.approx(taps, abs=1e-9)


def test_rounded_taps_give_the_nearest_angles_with_a_warning():
    taps = np.round(pywt.Wavelet("db4").rec_lo, 4)
    with pytest.warns(SymbwtWarning, match="from an orthogonal filter"):
        assert polyphase_lowpass(lattice_angles(taps)) == pytest.approx(taps, abs=1e-4)


@pytest.mark.parametrize(
    ("taps", "cause"),
    [
        ([0.5, 0.5], "sum to 1;"),
        ([1, 0.4, 0], "even number"),
        ([], "even number"),
        (np.eye(3), "3 bands"),
        ([np.nan, 1], "NaN"),
        ([1j, 1], "real numbers"),
        (np.full(4, 2**-1.5), "not those of an orthogonal"),
        ("bior2.2", "is biorthogonal"),
    ],
)
def test_bad_taps_are_refused(taps, cause):
    with pytest.raises(SymbwtError, match=cause):
        lattice_angles(taps)
