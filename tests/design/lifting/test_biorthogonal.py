import numpy as np
import pytest
import pywt
from scipy.signal import lfilter

import symbwt
from symbwt import AR1, SymbwtError, SymbwtWarning
from symbwt.banks.gain import decibels
from symbwt.design.lifting.biorthogonal import design_biorthogonal
from tests.design.lifting.banks import scheme, wavedec


def measured_gain(x, wavelet, levels):
    """From PyWavelets' bands of the mirrored signal at every shift, and its impulses' norms."""
    mirrored = np.r_[x, x[::-1]]
    shifted = [wavedec(np.roll(mirrored, shift), wavelet, levels) for shift in range(2**levels)]
    logs = []
    for place, bands in enumerate(zip(*shifted, strict=True)):
        impulse = [np.zeros_like(band) for band in shifted[0]]
        impulse[place][0] = 1
        weight = np.sum(pywt.waverec(impulse, wavelet, "periodization") ** 2)
        logs.append(len(bands[0]) / len(mirrored) * np.log(np.var(bands) * weight))
    return np.var(x) / np.exp(sum(logs))


def zeros_at_pi(taps, count):
    places = np.linspace(-1, 1, len(taps))
    return max(abs((places**power * (-1) ** np.arange(len(taps))) @ taps) for power in range(count))


@pytest.mark.parametrize(
    ("name", "levels", "expected"),
    [("5/3", 3, 9.3513), ("5/3", 5, 9.5868), ("9/7", 3, 9.4592), ("9/7", 5, 9.8703)],
)
def test_known_gains(name, levels, expected):
    assert decibels(scheme(name).coding_gain(AR1(0.95), levels)) == pytest.approx(
        expected, abs=5e-5
    )


@pytest.mark.parametrize("name", ["bior3.3", "rbio2.2", "db3"])
def test_the_gain_on_data_is_what_pywavelets_measures(name, rng):
    x = 1e3 + rng.normal(size=256).cumsum()
    assert scheme(name).coding_gain(x, 3) == pytest.approx(measured_gain(x, name, 3), rel=1e-9)


def test_an_orthogonal_gain_is_the_packages_own():
    expected = symbwt.coding_gain(AR1(0.9), "sym4", 16, tree="dyadic")
    assert scheme("sym4", "stable").coding_gain(AR1(0.9), 4) == pytest.approx(expected)


@pytest.mark.parametrize(("levels", "free", "with_moments"), [(3, 9.483, 9.472), (5, 9.881, 9.878)])
def test_four_steps_on_the_model(levels, free, with_moments):
    found = design_biorthogonal(AR1(0.95), levels=levels)
    assert decibels(found.gain) == pytest.approx(with_moments, abs=5e-4)
    unbound = design_biorthogonal(AR1(0.95), levels=levels, moments=0)
    assert decibels(unbound.gain) == pytest.approx(free, abs=5e-4)
    wavelet = found.to_pywt()
    for taps in (np.trim_zeros(wavelet.dec_lo), np.trim_zeros(wavelet.rec_lo)):
        assert (sum(taps), *taps) == pytest.approx((2**0.5, *taps[::-1]), abs=1e-12)
        assert zeros_at_pi(taps, 2) < 1e-12
    assert (found.held_out, wavelet.orthogonal) == (None, False)


@pytest.mark.parametrize(("name", "steps"), [("bior2.2", 2), ("bior4.4", 4)])
def test_all_the_moments_leave_the_stock_bank(name, steps):
    found = design_biorthogonal(AR1(0.95), steps, moments=steps).to_pywt()
    assert np.array(found.filter_bank) == pytest.approx(np.array(pywt.Wavelet(name).filter_bank))


def test_a_design_holds_on_data_that_it_has_not_seen(rng):
    seen, unseen = lfilter([1], [1, -0.6, 0.5], rng.normal(size=(2, 4096)))
    found = design_biorthogonal(seen, levels=2)
    rivals = [measured_gain(unseen, name, 2) for name in ("bior2.2", "bior4.4")]
    assert measured_gain(unseen, found.to_pywt(), 2) > max(rivals)
    trial = found.held_out
    assert trial.part == "the last quarter of the samples"
    assert trial.stock_gain == pytest.approx(measured_gain(seen[3072:], trial.stock, 2))
    trained = design_biorthogonal(seen[:3072], levels=2).to_pywt()
    assert trial.gain == pytest.approx(measured_gain(seen[3072:], trained, 2))


def test_doubtful_designs_warn(rng):
    with pytest.warns(SymbwtWarning, match="too little data"):
        design_biorthogonal(rng.normal(size=20), 3, 3)
    noise = rng.normal(size=(4, 400))
    signals = [*lfilter([1], [1, 0, 0.9], noise[:3]), noise[3].cumsum().cumsum()]
    with pytest.warns(SymbwtWarning, match="on held-out data such a design loses"):
        assert design_biorthogonal(signals, 3, 2).held_out.part == "every fourth input"


def test_an_image_holds_out_a_quarter_of_its_lines(rng):
    image, held = rng.normal(size=(16, 16)).cumsum(axis=0).cumsum(axis=1), [4, 5, 10, 11]
    trial = design_biorthogonal(image, 2, 1).held_out
    gains = [scheme(trial.stock).coding_gain(list(lines[held]), 1) for lines in (image, image.T)]
    assert trial.stock_gain == pytest.approx(np.sqrt(np.prod(gains)))


def test_an_image_has_the_mean_gain_of_its_rows_and_columns(rng):
    image = rng.normal(size=(24, 32)).cumsum(axis=0)
    gains = [scheme("9/7").coding_gain(list(lines), 2) for lines in (image, image.T)]
    assert scheme("9/7").coding_gain(image, 2) == pytest.approx(np.sqrt(np.prod(gains)))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"steps": 1}, "steps"),
        ({"moments": 3}, "even"),
        ({"moments": 6}, "moments"),
        ({"levels": 0}, "levels"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(SymbwtError, match=cause):
        design_biorthogonal(AR1(0.9), **options)
