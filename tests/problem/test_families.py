"""Biorthogonal and M-band families, and published filters recovered from their definitions."""

import json

import numpy as np
import pytest
import pywt
import sympy as sp
from mpmath import mp
from scipy.optimize import brentq

import symbwt
from symbwt import SymbwtError, symbolic
from symbwt.symbolic import Biorthogonal, Orthogonal, Problem, moment, stopband_energy, tap_symbols
from tests.public_data import data_path


def both_stop_bands(family):
    return sum(stopband_energy(taps, 0.6 * sp.pi) for taps in (family.lowpass, family.dual))


def reconstructs(bank, rng, boundary="periodic"):
    signal = rng.normal(size=144)
    bands = symbwt.subband_transform(signal, bank, 2, boundary)
    return np.allclose(
        symbwt.inverse_subband_transform(bands, bank, boundary), signal, atol=1e-12, rtol=0
    )


def published(key):
    record = json.loads(data_path("published/filters.json").read_text())
    entries = record if isinstance(record, dict) else {each["key"]: each for each in record}
    return [np.array(taps) for taps in entries.get("filters", entries)[key]["filters"]]


def distance(found, taps):
    """From the nearest point, or its mirror image."""
    filters = np.array([point.lowpass for point in found.points], float)
    taps = taps * filters[0].sum() / taps.sum()
    return np.abs(np.vstack([filters, filters[:, ::-1]]) - taps).max(axis=1).min()


@pytest.mark.parametrize(
    ("lengths", "moments", "name"), [((5, 3), 2, "bior2.2"), ((9, 7), 4, "bior4.4")]
)
def test_no_freedom_gives_cdf_exactly(lengths, moments, name):
    found = Problem(Biorthogonal(*lengths, symmetric=True), moments=moments).solve()
    assert (found.method, found.complete, len(found.points)) == ("elimination", True, 1)
    assert np.allclose(
        found.best.to_pywt().filter_bank, pywt.Wavelet(name).filter_bank, atol=1e-11, rtol=0
    )
    exact = [
        np.array(each.evalf(), float).ravel() for each in (found.best.exact, found.best.exact_dual)
    ]
    assert np.allclose(
        np.hstack(exact), np.hstack([found.best.lowpass, found.best.dual]), atol=1e-15
    )
    if name == "bior2.2":
        assert list(found.best.exact * sp.sqrt(32)) == [-1, 2, 6, 2, -1]


def test_the_best_symmetric_nine_seven(rng):
    family = Biorthogonal(9, 7, symmetric=True)
    found = Problem(family, minimise=both_stop_bands(family), moments=2).solve()
    assert (found.proved, found.proof.checkable) == (True, True)
    assert found.best.value == pytest.approx(0.0198814274, abs=1e-10)
    assert "assum" not in found.proof.statement
    assert reconstructs(symbwt.lifting_scheme(found), rng)
    with pytest.raises(SymbwtError, match="two orthogonal bands"):
        _ = found.best.angles


@pytest.mark.parametrize(
    ("lengths", "moments"), [((6, 4), (2, 1)), ((4, 4), (0, 0)), ((3, 5), (0, 1))]
)
def test_pairs_that_are_not_symmetric(lengths, moments, rng):
    family = Biorthogonal(*lengths)
    found = Problem(family, minimise=both_stop_bands(family), moments=moments).solve()
    assert found.proved
    assert reconstructs(found.bank, rng)
    for taps, count in zip((found.best.lowpass, found.best.dual), moments, strict=True):
        places = np.arange(len(taps))
        assert all(abs(taps @ ((-1) ** places * places**p)) < 1e-13 for p in range(count))


def test_a_bound_that_needs_a_limit_on_the_taps_says_so():
    family = Biorthogonal(5, 3, symmetric=True)
    found = Problem(family, minimise=family.dual[0] ** 2 - family.dual[0], moments=(2, 0)).solve()
    assert found.best.value == pytest.approx(-0.25)
    assert "assumes that the squares of all taps sum to at most" in found.proof.statement


@pytest.mark.parametrize(
    ("taps", "bands", "edge", "least"),
    [
        (9, 3, 0.4, 0.0211649964),
        (12, 3, 0.4, 0.0108181373),
        (12, 4, 0.3, 0.0225021825),
        (16, 4, 0.3, 0.0112882350),
    ],
)
def test_more_bands(taps, bands, edge, least, rng):
    family = Orthogonal(taps, bands=bands)
    found = Problem(family, minimise=stopband_energy(family.lowpass, edge * sp.pi)).solve()
    assert (found.proved, found.best.value) == (True, pytest.approx(least, abs=1e-10))
    assert (found.bank.bands, found.bank.orthogonal) == (bands, True)
    assert np.array_equal(found.bank.lowpass, found.best.lowpass)
    assert reconstructs(found.bank, rng, "orthogonal")


def test_with_no_moment_the_sum_is_only_not_negative():
    h = tap_symbols(4)
    found = Problem(Orthogonal(4), minimise=sum(h) + h[0] / 2, moments=0).solve()
    # On the boundary the taps are those of a wavelet's high-pass filter.
    assert (found.proved, found.best.lowpass.sum()) == (True, pytest.approx(0, abs=1e-15))
    assert found.best.value == pytest.approx(-(1 + 2**0.5) / 8**0.5 / 2)


def test_smith_and_barnwell_s_filter():
    (taps,) = published("smith-barnwell-8")
    taps /= np.linalg.norm(taps)

    def power(frequency):
        return np.abs(np.polyval(taps, np.exp(1j * frequency))) ** 2

    edge = brentq(lambda w: power(w) - power(np.pi), 0.7 * np.pi, 0.8 * np.pi)
    h = tap_symbols(8)
    found = Problem(h, minimise=symbolic.stopband_peak(h, edge), moments=0).solve()
    assert found.proved
    ours = found.best.lowpass
    assert np.correlate(ours, ours, "full") == pytest.approx(
        np.correlate(taps, taps, "full"), abs=2e-6
    )
    # Their zeros lie just off the unit circle, which moves the taps by the root of that.
    assert distance(found, taps) < 2e-3
    assert 10 * np.log10(2 / found.best.value) == pytest.approx(39.95, abs=0.02)


@pytest.mark.parametrize(
    ("name", "moments", "phase_moments"),
    [("2.3", 2, 3), ("3.3", 3, 3), ("4.5", 4, 5), ("5.5", 5, 5)],
)
def test_han_s_filters(name, moments, phase_moments):
    (taps,) = published(f"han-{name}")
    h, centre = tap_symbols(len(taps)), taps @ np.arange(len(taps))
    centre = (
        sp.Integer(round(centre))
        if abs(centre - round(centre)) < 1e-9
        else moment(h, 1) / sp.sqrt(2)
    )
    # The moments of even order follow from orthogonality.
    zeros = [
        moment(h, order, centre) for order in range(1 if centre.is_number else 3, phase_moments, 2)
    ]
    assert distance(Problem(h, subject_to=zeros, moments=moments).solve(), taps) < 1e-10


def test_tian_and_wells_s_pair_and_a_regular_three_band_filter():
    family, tables = Biorthogonal(7, 13, symmetric=True), published("tian-wells-7/13")
    best = Problem(family, subject_to=[moment(family.lowpass, 2, 3)], moments=4).solve().best
    for exact, taps in zip((best.exact, best.exact_dual), tables, strict=True):
        assert list(exact * sp.sqrt(2)) == list(map(sp.Rational, taps))
    assert (
        distance(Problem(Orthogonal(6, bands=3), moments=2).solve(), published("lin-3x6")[0])
        < 1e-13
    )


@pytest.mark.parametrize("order", [3, 5])
def test_long_coiflets_to_sixty_digits(order):
    h = tap_symbols(6 * order)
    centred = [moment(h, power, 2 * order) for power in range(1, 2 * order)]
    found = Problem(h, subject_to=centred, moments=2 * order).solve(digits=60)
    assert distance(found, np.array(pywt.Wavelet(f"coif{order}").rec_lo)) < 1e-15
    with mp.workdps(80):
        taps, k = np.array(list(map(mp.mpf, found.best.lowpass))), np.arange(len(h)).astype(object)
        misses = [taps[: len(h) - n] @ taps[n:] - (n == 0) for n in range(0, len(h), 2)]
        misses += [taps @ (k - 2 * order) ** p / 20**p for p in range(1, 2 * order)]
        assert max(map(abs, misses)) < 1e-58


def test_a_start_gives_the_symlet_where_the_most_symmetric_filter_is_another():
    problem, symlet = Problem(tap_symbols(16), moments=8), np.array(pywt.Wavelet("sym8").dec_lo)
    found = problem.solve(start="sym8", digits=30)
    assert (found.proved, len(found.points)) == (True, 1)
    assert distance(found, symlet) < 1e-11
    even = problem.solve(phase="symmetric").best.lowpass
    assert min(np.abs(even - symlet).max(), np.abs(even[::-1] - symlet).max()) > 0.01
    assert distance(problem.solve(start=symlet.round(4) / 2**0.5), symlet) < 1e-11


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: Biorthogonal(9, 5, symmetric=True),
            "proved that the lengths add up to a multiple of 4",
        ),
        (lambda: Biorthogonal(8, 7), "an even number"),
        (lambda: Biorthogonal(9, 7, "yes"), "True or False"),
        (lambda: Orthogonal(7), "even number"),
        (lambda: Orthogonal(2, bands=3), "from 3 to 128"),
        (lambda: Orthogonal(10**6), "at most 128"),
        (lambda: tap_symbols(10**6), "too many"),
        (lambda: Problem(sp.numbered_symbols()), "at most 128"),
        (lambda: Problem(Biorthogonal(9, 7, True), moments=(4, 6)), "add up to 8 at most"),
        (lambda: Problem(Biorthogonal(9, 7, True), moments=(1, 2, 3)), "one a filter"),
        (lambda: Problem(Biorthogonal(9, 7, True), moments=2), "2 of the taps free"),
        (lambda: Problem(Orthogonal(9, 3), moments=4), "from 0 to 3"),
        (lambda: stopband_energy(Orthogonal(8), 2), "family.lowpass"),
        (
            lambda: Problem(tap_symbols(4), moments=2).solve(start="db3"),
            "has 6 taps, and the problem 4",
        ),
        (
            lambda: Problem(
                f := Biorthogonal(9, 7, True), minimise=f.lowpass[0], moments=2
            ).solve(),
            "seems unbounded, though that is not proved",
        ),
    ],
)
def test_what_no_family_has_gets_a_clear_error(make, message):
    with pytest.raises(SymbwtError, match=message):
        make()


def test_a_pair_with_a_peak_on_each_side():
    family = Biorthogonal(5, 3, symmetric=True)
    peaks = [symbolic.stopband_peak(taps, 0.7 * sp.pi) for taps in (family.lowpass, family.dual)]
    found = Problem(family, minimise=peaks[0], subject_to=[peaks[1] <= 0.1], moments=(2, 0)).solve()
    assert (found.proved, found.proof.checkable, len(found.active)) == (True, True, 1)
    frequencies = np.exp(1j * np.linspace(0.7 * np.pi, np.pi, 9999))
    sizes = [
        np.abs(np.polyval(h, frequencies)).max() for h in (found.best.lowpass, found.best.dual)
    ]
    assert np.square(sizes) == pytest.approx([found.best.value, 0.1])
