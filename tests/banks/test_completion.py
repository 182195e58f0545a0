import numpy as np
import pytest

from symbwt import SymbwtError
from symbwt.banks.completion import _Lattice, completed
from tests.m_band import circulant, lapped_bank, random_lowpass, regular_lowpass

LOWPASSES = {
    "a box": (5, np.full(5, 5**-0.5)),
    "two bands": (2, regular_lowpass(2, 3)),
    "two bands, odd": (2, np.r_[0, regular_lowpass(2, 2)]),
    "regular": (4, regular_lowpass(4, 3)),
    "tiny outer taps": (3, regular_lowpass(3, 12)),
    "long and random": (3, random_lowpass(3, 15, 0)),
    "no multiple": (3, np.r_[0, 0, regular_lowpass(3, 3)]),
    "zeros outside": (4, np.r_[np.zeros(3), regular_lowpass(4, 2), np.zeros(6)]),
    "noise outside": (3, np.r_[1e-17, -3e-16, 2e-16, regular_lowpass(3, 2), 4e-16]),
    "no moment": (4, np.kron([0.6, 0.8], [0.1, 0.7, 0.5, 0.5]) * [1, 1, 1, 1, 7, -1 / 7, 1, -1]),
}


def mean_and_spread(filters):
    power, omega = np.abs(np.fft.rfft(filters, 4096)) ** 2, np.linspace(0, np.pi, 2049)
    power /= np.trapezoid(power, omega)[:, None]
    mean = np.trapezoid(power * omega, omega)
    return mean, np.sum(np.trapezoid(power * omega**2, omega) - mean**2)


@pytest.mark.parametrize(("bands", "lowpass"), LOWPASSES.values(), ids=LOWPASSES)
def test_the_bank_is_orthogonal_and_in_order(bands, lowpass):
    bank = completed(lowpass, bands, "mine")
    assert (bank.name, bank.bands, bank.orthogonal) == ("mine", bands, True)
    assert np.array_equal(bank.lowpass, lowpass)
    matrix = circulant(bank.analysis, bands, 2 * bands * len(lowpass))
    assert np.abs(matrix @ matrix.T - np.eye(len(matrix))).max() < 2e-14
    assert np.all(np.diff(mean_and_spread(bank.analysis[1:])[0]) > 0)


@pytest.mark.parametrize("bands", [3, 4, 6])
def test_it_is_as_selective_as_the_lapped_transform_of_that_lowpass(bands):
    lapped = lapped_bank(bands)
    ours = completed(lapped[0], bands, "").analysis
    assert mean_and_spread(ours)[1] <= mean_and_spread(lapped)[1] + 1e-6


@pytest.mark.parametrize("lowpass", [np.ones(6), np.array([0.6, 0.8])])
def test_taps_that_no_bank_has_are_refused(lowpass):
    with pytest.raises(SymbwtError, match="orthogonal to their shifts by 3"):
        completed(lowpass, 3, "mine")


def test_the_search_climbs_by_the_true_gradient(rng):
    lowpass, (leanings, step) = np.r_[0, random_lowpass(5, 2, 1)], rng.normal(size=(2, 1, 3, 5, 5))
    up, down = (_Lattice(lowpass, leanings + 1e-6 * s).merits()[0] for s in (step, -step))
    slope = np.sum(_Lattice(lowpass, leanings).slopes() * step)
    assert slope == pytest.approx((up - down) / 2e-6, rel=1e-5)
