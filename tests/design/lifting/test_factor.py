import pickle
from fractions import Fraction

import numpy as np
import pytest
import pywt
import sympy as sp

import symbwt
from symbwt import SymbwtError, SymbwtWarning, symbolic
from symbwt.banks.bank import FilterBank
from symbwt.banks.stock import stock_names
from symbwt.design.lifting import factor
from symbwt.design.lifting.factor import lifting_scheme
from symbwt.design.lifting.scheme import LiftingScheme
from symbwt.design.lifting.steps import Output, Step
from symbwt.symbolic.notes.cdf import cdf_filters
from tests.design.lifting.banks import STOCK, gap, scheme, wavedec

ROOT3 = sp.sqrt(3)


def distance(found, wavelet, rng, length=96):
    x = rng.uniform(-1, 1, length)
    return gap(found.transform(x, 3), wavedec(x, wavelet, 3))


def coefficients(steps):
    return [step.coefficients for step in steps]


def test_every_stock_wavelet_factors(rng):
    # A few stand for the long ones here; the benchmark takes them all.
    for name in STOCK:
        if pywt.Wavelet(name).dec_len <= 14 or name in ("db20", "sym20", "coif17", "bior6.8"):
            is_rounded = name.startswith("sym") or name[-3:] in ("4.4", "5.5", "6.8")
            assert distance(scheme(name), name, rng) < (1e-9 if is_rounded else 1e-12), name
            assert scheme(name).form == "short"
            assert scheme(name).growth < 2.5 or name.endswith("5.5"), name


def test_the_stable_form_of_every_orthogonal_wavelet(rng):
    for name in stock_names():
        found, taps = lifting_scheme(name, "stable"), pywt.Wavelet(name).dec_len
        assert distance(found, name, rng, 32) < (1e-9 if name.startswith("sym") else 1e-12), name
        assert found.largest <= 0.5**0.5 + 1e-15
        assert (len(found.steps), set(np.abs(found.scales))) == (taps + 1, {1})


def test_the_short_form_has_half_the_steps():
    for name in ("db4", "db20", "sym8", "coif17"):
        taps = pywt.Wavelet(name).dec_len
        assert len(scheme(name).steps) == taps // 2 + 1
        assert scheme(name).multiplications == taps / 2 + 1


def test_the_short_steps_of_db2_are_daubechies_and_sweldens():
    steps, outputs = scheme("db2").exact()
    expected = [-ROOT3, ROOT3 / 4, (ROOT3 - 2) / 4, 1, *((ROOT3 + s) / sp.sqrt(2) for s in (1, -1))]
    found = [*sum(coefficients(steps), ()), *(abs(output.scale) for output in outputs)]
    assert [sp.expand(a - b) for a, b in zip(found, expected, strict=True)] == [0] * 6
    assert [len(step.coefficients) for step in scheme("db2").steps] == [1, 2, 1]


@pytest.mark.parametrize(
    ("name", "form"),
    [
        *[(name, None) for name in ("haar", "db2", "db3", "bior3.5", "rbio2.6", "bior4.4")],
        *[(name, "stable") for name in ("haar", "db2")],
    ],
)
def test_exact_steps_are_the_numerical_ones(name, form):
    found = scheme(name, form)
    steps, outputs = found.exact()
    assert [step[:2] for step in steps] == [step[:2] for step in found.steps]
    exact = [*sum(coefficients(steps), ()), *(output.scale for output in outputs)]
    assert not sp.Tuple(*exact).has(sp.Float)
    numbers = [*sum(coefficients(found.steps), ()), *found.scales]
    assert list(map(float, exact)) == pytest.approx(numbers, abs=1e-11)


def test_exact_taps_of_ones_own():
    # An update by 1/5 after the linear predict.
    dec_lo, rec_lo = [Fraction(n, 10) for n in (-1, 2, 8, 2, -1)], [sp.S.Half, 1, sp.S.Half]
    found = lifting_scheme((dec_lo, rec_lo))
    assert coefficients(found.exact().steps) == [(sp.S(-1) / 2,) * 2, (sp.S(1) / 5,) * 2]
    rotated = sp.Matrix([3, 4]) / 5
    assert abs(lifting_scheme(rotated, "stable").exact().steps[0].coefficients[0]) == sp.S(1) / 3


def test_taps_that_are_not_exact_have_no_exact_steps():
    assert scheme("db4").exact() is None
    nearly = [Fraction(tap) for tap in symbwt.lattice_filter([0.4])]
    assert lifting_scheme(nearly).exact() is None


def test_nine_seven_by_name_is_exact_to_a_double(rng):
    dec_lo, rec_lo = (np.array(taps, dtype=float).ravel() for taps in cdf_filters("9/7", 20))
    found = lifting_scheme("CDF 9/7").to_pywt()
    assert np.trim_zeros(found.dec_lo) == pytest.approx(dec_lo, abs=1e-14)
    assert np.trim_zeros(found.rec_lo) == pytest.approx(rec_lo, abs=1e-14)
    assert distance(lifting_scheme("9/7"), "bior4.4", rng) < 1e-10
    assert distance(lifting_scheme("cdf53"), "bior2.2", rng) < 1e-14


@pytest.mark.parametrize("name", ["bior1.3", "bior2.2", "rbio2.4", "bior3.1", "bior5.5", "bior6.8"])
def test_a_pair_without_its_padding_is_aligned_as_in_pywavelets(name, rng):
    wavelet = pywt.Wavelet(name)
    pair = np.trim_zeros(wavelet.dec_lo), np.trim_zeros(wavelet.rec_lo)
    assert distance(lifting_scheme(pair), name, rng) < 1e-9


def test_every_way_to_give_a_bank(rng):
    design, db3 = symbwt.design(symbwt.AR1(0.9), size=4), pywt.Wavelet("db3")
    assert distance(lifting_scheme(design), design.to_pywt(), rng) < 1e-13
    exact = symbolic.daubechies_filters(3)[0][::-1, :]
    for given in (db3, db3.filter_bank, db3.dec_lo, np.array(db3.dec_lo) / 2**0.5, exact):
        assert distance(lifting_scheme(given), "db3", rng) < 1e-13
    padded, column = np.pad(db3.dec_lo, (1, 0)), np.array(db3.dec_lo)[:, None]
    for given in (padded, column, 1.01 * column, -0.3 * column, np.transpose(db3.filter_bank)):
        assert distance(lifting_scheme(given), "db3", rng) < 1e-13
    assert (
        distance(lifting_scheme([3, 4]), FilterBank.of(np.array([0.6, 0.8])).to_pywt(), rng) < 1e-14
    )
    assert distance(lifting_scheme(([-1, 2, 6, 2, -1], [1, 2, 1])), "bior2.2", rng) < 1e-14


@pytest.mark.parametrize("form", ["short", "stable"])
def test_random_and_degenerate_orthogonal_banks(form, rng):
    angles = [rng.uniform(0, np.pi, count) for count in (1, 2, 3, 5, 9, 15)]
    angles += [rng.integers(0, 4, count) * np.pi / 4 for count in (2, 3, 3, 4, 6)]
    taps = [*map(symbwt.lattice_filter, angles), [0.6, 0.8], [0.6, 0, 0, 0.8], [0, 1], [-1, 0]]
    taps += [-symbwt.lattice_filter([1.0]), np.pad(symbwt.lattice_filter([1.0]), 1)]
    for lowpass in taps:
        found = lifting_scheme(lowpass, form)
        assert distance(found, FilterBank.of(np.array(lowpass, float)).to_pywt(), rng) < 1e-12, (
            lowpass
        )
        assert form == "short" or found.largest <= 1


def test_random_biorthogonal_banks_factor_into_no_more_steps_than_made_them(rng):
    for _ in range(12):
        steps = tuple(
            Step(("predict", "update")[turn % 2], int(start), tuple(rng.uniform(-0.7, 0.7, taps)))
            for turn in range(rng.integers(1, 5))
            for start, taps in [(rng.integers(-1, 1), rng.integers(2, 4))]
        )
        outputs = Output("even", 0, 1.3), Output("odd", 0, 0.4)
        wavelet = LiftingScheme("", "short", steps, outputs, 0.0).to_pywt()
        found = lifting_scheme(wavelet)
        assert distance(found, wavelet, rng) < 1e-11
        assert len(found.steps) <= len(steps) + 1


def test_the_default_is_the_lattice_where_the_short_form_grows(monkeypatch):
    monkeypatch.setattr(factor, "STABLE_GROWTH", 1.1)
    assert (lifting_scheme("db4").form, lifting_scheme("db4", "short").form) == ("stable", "short")


def test_asking_for_stable_steps_warns_where_there_are_none():
    assert scheme("bior4.4", "stable").steps == scheme("bior4.4").steps
    with pytest.warns(SymbwtWarning, match="no stable steps .* 7.13 times"):
        lifting_scheme("bior5.5", "stable")


@pytest.mark.parametrize(("name", "steps"), [("db4", 5), ("bior4.4", 4), ("bior2.8", 2)])
def test_rounded_taps_warn_and_keep_their_short_form(name, steps):
    wavelet = pywt.Wavelet(name)
    with pytest.warns(SymbwtWarning, match="reconstructs only to"):
        found = lifting_scheme((np.round(wavelet.dec_lo, 6), np.round(wavelet.rec_lo, 6)))
    assert len(found.steps) == steps
    assert 1e-8 < found.error < 1e-5


def test_a_bank_that_does_not_reconstruct_is_refused_with_its_distance():
    impulses = np.eye(2, 256)
    back = pywt.idwt(*pywt.dwt(impulses, "dmey", "periodization"), "dmey", "periodization")
    with pytest.raises(SymbwtError, match=f"dmey: .* {np.abs(back - impulses).max():.2g} off"):
        lifting_scheme("dmey")


@pytest.mark.parametrize(
    ("wavelet", "cause"),
    [
        ("morl", "no such PyWavelets name"),
        ([0.25, 0.5, 0.25], "odd number"),
        ([0.1, 0.4, 0.4, 0.1], "does not reconstruct"),
        ([0, 0], "all zero"),
        ([1, np.nan], "NaN"),
        ([], "one sequence"),
        (None, "a filter"),
        (3, "one sequence"),
        (np.ones(130), "at most 128"),
        (np.ones((3, 4)), "1, 2 or 4"),
        (([1, 1], [1, -1], [1, 1], [1, -1, 0]), "one even length"),
    ],
)
def test_bad_wavelets(wavelet, cause):
    with pytest.raises(SymbwtError, match=cause):
        lifting_scheme(wavelet)


def test_to_pywt_gives_the_bank_back_with_its_flags():
    for name in ("db5", "bior3.3", "rbio4.4"):
        found, stock = pickle.loads(pickle.dumps(scheme(name))).to_pywt(), pywt.Wavelet(name)
        assert np.array(found.filter_bank) == pytest.approx(np.array(stock.filter_bank), abs=1e-11)
        assert (found.orthogonal, found.biorthogonal) == (stock.orthogonal, True)
