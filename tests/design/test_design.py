"""`design` as a whole: the published figures, PyWavelets, and data that has no ordinary answer."""

import copy
import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
import pywt

import symbwt
from symbwt import AR1, SymbwtError, SymbwtWarning, design
from symbwt.data.statistics.second_moments import Statistics
from symbwt.design.request import design_tree
from symbwt.design.survey import survey
from tests.public_data import data_path
from tests.subbands import ar1_signal, pywt_gain

PHOTO = pywt.data.camera()[::2, ::2] / 255
METHODS = pytest.mark.parametrize("method", ["gain", "invert"])


@pytest.mark.filterwarnings("ignore:.*(held-out|the ends carry)")
@pytest.mark.parametrize(("case", "best_known"), [*enumerate([28.4867, 12.5066, 21.8245, 20.3966])])
def test_the_thesis_images(case, best_known):
    published = json.loads(data_path("thesis/published.json").read_text())["images"][case]
    image, axis = symbwt.read(data_path("thesis") / published["image"]), published["axis"]
    bank, printed = design(image, 4, "invert", axis), published["size4"]["inversion"]
    assert (bank.alpha, bank.gain) == pytest.approx((printed["alpha"], printed["gain"]), abs=2e-4)
    np.testing.assert_allclose(bank.variances[axis], printed["variances"], atol=1e-4)
    bank, printed = design(image, 4, "gain", axis), published["size4"]["max_gain"]
    assert bank.proved
    if axis == "rows":
        assert (bank.alpha, bank.gain) == pytest.approx(
            (printed["alpha"], printed["gain"]), abs=2e-4
        )
    else:  # The printed maximum is only a local one.
        assert pywt_gain(image, bank.lowpass, 4, axis) > printed["gain"] + 0.05
    printed = published["size8"]["reported"]
    gain = symbwt.coding_gain(image, symbwt.lattice_filter(printed["angles"]), 8, axis)
    assert gain == pytest.approx(printed["gain"], abs=2e-4)
    gain = symbwt.coding_gain(image, "db4", 8, axis)
    assert gain == pytest.approx(published["size8"]["db4"]["gain"], abs=2e-4)
    assert round(design(image, 8, axis=axis).gain, 4) >= best_known


@METHODS
@pytest.mark.parametrize("size", [4, 8])
def test_the_figures_are_what_a_user_would_measure(method, size):
    bank = design(PHOTO, size, method)
    assert bank.gain == pytest.approx(pywt_gain(PHOTO, bank.to_pywt(), size), rel=1e-10)
    assert bank.error == pytest.approx(np.sum((bank.matrix - symbwt.klt(PHOTO, size, "both")) ** 2))
    variances = np.var([x.reshape(-1, size) @ bank.matrix.T for x in (PHOTO, PHOTO.T)], axis=1)
    gains = variances.mean(axis=1) / np.exp(np.log(variances).mean(axis=1))
    assert bank.block_gain == pytest.approx(np.sqrt(gains.prod()))
    np.testing.assert_array_equal(bank.lowpass, symbwt.lattice_filter(bank.angles))
    assert np.all((bank.angles >= 0) & (bank.angles < np.pi))
    assert (bank.alpha is None) == (size == 8)


def test_the_wavelet_works_throughout_pywavelets():
    bank = design(AR1(0.9), 4, moments=2)
    wavelet = bank.to_pywt()
    assert wavelet.orthogonal
    reversed_db2 = pywt.orthogonal_filter_bank(pywt.Wavelet("db2").dec_lo)
    np.testing.assert_allclose(wavelet.filter_bank, reversed_db2, atol=1e-14)
    restored = pywt.waverec2(pywt.wavedec2(PHOTO, wavelet, level=3), wavelet)
    np.testing.assert_allclose(restored, PHOTO, atol=1e-12)
    coefficients = pywt.swt(PHOTO[0], wavelet, 3, trim_approx=True, norm=True)
    assert np.sum(np.square(coefficients)) == pytest.approx(np.sum(PHOTO[0] ** 2))
    scaling, _, grid = wavelet.wavefun(8)
    assert np.trapezoid(scaling, grid) == pytest.approx(1, abs=1e-3)


def test_the_wavelet_stays_orthogonal_when_it_is_copied_or_pickled():
    wavelet = design(AR1(0.9), 4).to_pywt("mine")
    stored = pickle.dumps(copy.deepcopy(copy.copy(wavelet)))
    again = pickle.loads(stored)
    assert (again.orthogonal, again.biorthogonal, again.name) == (True, True, "mine")
    assert again.filter_bank == wavelet.filter_bank
    assert b"symbwt" not in stored


@pytest.mark.parametrize("tree", ["full", "dyadic"])
def test_a_survey_judges_banks_that_are_longer_than_its_moments(tree):
    shape, lowpass = design_tree(32, 40, tree, "symmetric", "invert"), pywt.Wavelet("db20").rec_lo
    signal = ar1_signal(0.9, 3000)
    gain = survey(signal, shape).gain(np.array(lowpass))
    assert gain == pytest.approx(pywt_gain(signal, lowpass, 32, tree=tree))
    from_moments = Statistics.of_model(shape, AR1(0.9).autocorrelation(shape.span))
    gain = survey(AR1(0.9), shape).gain(np.array(lowpass))
    assert gain == pytest.approx(from_moments.gain(np.array(lowpass)))


def test_inversion_takes_the_least_error_or_the_minimum_of_largest_gain():
    nearest = design(AR1(0.95), 8, "invert")
    assert (nearest.error, nearest.proved) == (pytest.approx(0.686881, abs=1e-6), True)
    signal = ar1_signal(0.2, 3000)
    minima = symbwt.stationary_points(symbwt.klt(signal, 8), matching="fixed").minima
    gains = [pywt_gain(signal, point.lowpass, 8) for point in minima]
    assert np.argmax(gains) > 0
    assert design(signal, 8, "invert", pick="gain").gain == pytest.approx(max(gains))
    assert design(signal, 8, "invert").gain == pytest.approx(gains[0])


def test_a_constant_channel_is_named_with_the_remedy(saved):
    rows = "".join(f"{sample},192\n" for sample in pywt.data.ecg())
    path = saved(f"ECG,Status\n{rows}")
    with pytest.warns(SymbwtWarning, match="column 'Status': is constant.*--column"):
        design(path, 2)


@METHODS
def test_units_and_storage_do_not_matter(method):
    pixels = pywt.data.camera()[::2, ::2]
    bank = design(pixels, 4, method)
    for samples in (pixels * 1e-60, pixels.astype(np.float32), np.asfortranarray(pixels)):
        np.testing.assert_allclose(design(samples, 4, method).lowpass, bank.lowpass, atol=1e-9)


@METHODS
@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (np.full((64, 64), 0.3), {}, "is constant"),
        (np.tile([0.0, 1.0], (64, 32)), {}, "constant along its rows.*other axis"),
        ((-1.0) ** np.arange(400), {}, "repeats every 8 samples"),
        (np.where(PHOTO > 0.9, np.nan, PHOTO), {}, "NaN"),
        (PHOTO[0, :5], {}, "too few samples"),
        (PHOTO[0, :40], {}, "too few samples: a tree of size 8 with 8 taps needs 56"),
        (PHOTO[:3, :, None], {}, "too few samples along its columns"),
        (PHOTO * 1e200, {}, "rescale"),
        ([PHOTO, PHOTO * 1e90], {}, "too far apart"),
        (PHOTO, {"size": 6}, "power of two"),
        (PHOTO, {"size": 8.0}, "power of two"),
        (PHOTO, {"size": 128}, "at most 64"),
        (PHOTO, {"taps": 7}, "even number of taps"),
        (PHOTO, {"taps": 34}, "at most 32"),
        (PHOTO, {"moments": 5}, "at most 4 vanishing moments"),
        (PHOTO, {"moments": 0}, "1 or more"),
        (PHOTO, {"axis": 0}, "axis must be"),
        (PHOTO, {"tree": "packet"}, "tree must be"),
        (PHOTO, {"boundary": "zero"}, "boundary must be"),
        (PHOTO, {"matching": "nearest"}, "cannot read the matching"),
    ],
)
def test_impossible_requests(data, options, cause, method):
    with pytest.raises(SymbwtError, match=cause):
        design(data, method=method, **options)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "best"}, "method must be"),
        ({"method": "invert", "objective": "block"}, "belongs to the method 'gain'"),
        ({"method": "invert", "size": 32, "taps": 66}, "at most 64"),
        ({"size": 32, "taps": 64}, "at most 32"),
        ({"pick": "gain"}, "minima of the method 'invert'"),
        ({"objective": "block", "tree": "dyadic"}, "full tree"),
        ({"objective": "block", "matching": "sequency"}, "do not depend on the bank"),
    ],
)
def test_options_that_contradict_each_other(options, cause):
    with pytest.raises(SymbwtError, match=cause):
        design(PHOTO, **options)


@pytest.mark.parametrize(("method", "caveat"), [("gain", "no bank gains"), ("invert", "tie")])
def test_white_noise_as_a_model(method, caveat):
    with pytest.warns(SymbwtWarning, match=caveat):
        bank = design(AR1(0), 4, method)
    assert (bank.gain, bank.block_gain) == pytest.approx((1, 1))
    assert bank.alpha == pytest.approx(np.pi / 3 if method == "gain" else 3 * np.pi / 8)


def test_inversion_says_when_every_bank_ties():
    with pytest.warns(SymbwtWarning, match="equally far.*'best'"):
        assert design(AR1(-0.9), 4, "invert").error == pytest.approx(8)


@METHODS
@pytest.mark.parametrize("size", [4, 8])
def test_repeated_pixels_give_finite_figures_and_a_warning(method, size):
    with pytest.warns(SymbwtWarning) as caught:
        bank = design(np.kron(PHOTO[::2, ::2], np.ones((2, 2))), size, method)
    assert any("a band has no variance" in str(warning.message) for warning in caught)
    assert np.isfinite([bank.gain, bank.block_gain, bank.error, *bank.lowpass]).all()


def test_a_very_faint_band_is_measured_on_the_samples():
    smooth = np.sin(np.arange(4096) * 2 * np.pi / 512) + 1e-5 * ar1_signal(0, 4096)
    bank = design(smooth, 4, "invert", boundary="periodic")
    assert bank.gain == pytest.approx(
        pywt_gain(smooth, bank.lowpass, 4, "rows", "periodic"), rel=1e-9
    )


def test_a_lone_spike_at_an_end_has_a_finite_design():
    spike = np.eye(1, 263)[0]
    with pytest.warns(SymbwtWarning):
        bank = design(spike, 16, taps=4, tree="dyadic")
    assert np.isfinite(bank.gain)


def test_lines_shorter_than_the_tree_warn():
    with pytest.warns(SymbwtWarning, match="spans 50 samples"):
        design(PHOTO[100:140, 100:140], 8, "invert")


def test_designing_imports_neither_sympy_nor_matplotlib_nor_scipy():
    script = (
        "import sys, symbwt; symbwt.design(symbwt.AR1(0.9), 4); symbwt.design(symbwt.AR1(0.9))\n"
        "assert not {'sympy', 'matplotlib', 'scipy'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.filterwarnings("ignore:.*too little data")
def test_the_scale_of_a_few_spikes_among_zeros_does_not_matter():
    spikes = np.zeros(512)
    spikes[[101, 102, 103, 200, 201]] = 1, 3, -2, 1, 1
    gains = [design(scale * spikes, 4).gain for scale in (1, 1e90, 1e-90)]
    assert gains == pytest.approx([gains[0]] * 3, rel=1e-12)
    with pytest.raises(SymbwtError, match="rescale"):
        design(1e-158 * spikes, 4)
