"""Designs that would fit the ends or a few outliers say so, and the interior boundary mends one."""

import numpy as np
import pytest

from symbwt import SymbwtError, SymbwtWarning, coding_gain, design
from symbwt.banks.stock import stock_lowpass
from symbwt.banks.tree import Tree
from symbwt.design.gain.dominance import dominance
from symbwt.design.survey import survey
from tests.public_data import data_path
from tests.subbands import ar1_signal, pywt_bands, pywt_gain, wavelet_of

pytestmark = pytest.mark.filterwarnings("ignore:.*(held-out|beats every)")

SIGNAL = ar1_signal(0.95, 8000)
RAMP = SIGNAL + np.linspace(0, 400, len(SIGNAL))


@pytest.mark.parametrize("options", [{"size": 4}, {"size": 32, "taps": 8, "tree": "dyadic"}])
def test_a_jump_at_the_wrap_warns_and_the_remedy_holds(options):
    with pytest.warns(SymbwtWarning, match=r"the ends carry \d\d % .* boundary 'interior'"):
        design(RAMP, boundary="periodic", **options)
    bank = design(RAMP, boundary="interior", **options)
    shape = {"size": bank.size, "tree": bank.tree, "boundary": "interior"}
    expected = pywt_gain(RAMP, bank.lowpass, **shape)
    assert [bank.gain, coding_gain(RAMP, bank, **shape)] == pytest.approx([expected] * 2)


def test_the_seismic_record_whose_ends_differ_warns():
    record = np.load(data_path("signals/seismic/chiapas.npy"))[:32768]
    with pytest.warns(SymbwtWarning, match="the ends carry"):
        design(record, 32, taps=8, tree="dyadic", boundary="periodic")


@pytest.mark.parametrize("boundary", ["symmetric", "periodic", "interior"])
@pytest.mark.parametrize("rho", [0.95, -0.9])
@pytest.mark.parametrize("shape", [(8000,), (40, 200)])
def test_a_few_spikes_warn_and_the_clean_data_does_not(shape, rho, boundary):
    signal = ar1_signal(rho, 8000)
    design(signal.reshape(shape), 4, axis="rows", boundary=boundary)
    signal[[1111, 4130, 7050]] += 70
    with pytest.warns(SymbwtWarning, match=r"outlying coefficients carry \d\d % .* clip them"):
        design(signal.reshape(shape), 4, axis="rows", boundary=boundary)


@pytest.mark.parametrize("taps", [4, 8])
@pytest.mark.parametrize("tree", [Tree(3, 8), Tree(4, 8, "dyadic", "periodic")], ids=str)
def test_the_roughest_windows_hold_the_largest_coefficients(tree, taps):
    signal, lowpass = SIGNAL + 1e3 * np.eye(1, 8000, 3001)[0], stock_lowpass(f"db{taps // 2}")
    statistics = survey(signal, tree).statistics
    bands = pywt_bands(signal, wavelet_of(lowpass), tree.size, tree.boundary, tree.kind)
    found = [squares[0] for squares in statistics.outlying_squares(lowpass)[0]]
    expected = [((band - band.mean()) ** 2).max() / statistics.frame.scale**2 for band in bands]
    assert found == pytest.approx(expected, rel=0.01)


def test_lines_with_no_interior_are_refused():
    image = SIGNAL.reshape(200, 40)
    with pytest.raises(SymbwtError, match=r"spans 50 samples.*touches an end"):
        design(image, boundary="interior")
    with pytest.raises(SymbwtError, match=r"spans 50 samples.*touches an end"):
        coding_gain(image, "db4", 8, boundary="interior")


@pytest.mark.parametrize("signal", [SIGNAL[:57], np.r_[1, 3, 2, np.zeros(197)]], ids=len)
def test_an_interior_with_no_variance_is_refused(signal):
    with pytest.raises(SymbwtError, match="too few to vary, or all alike"):
        design(signal, boundary="interior")


def test_the_ends_of_short_white_noise_do_not_warn_by_chance_but_those_of_a_ramp_do():
    noises, db2 = np.random.default_rng(0).normal(size=(100, 64)), stock_lowpass("db2")
    assert not any(dominance(survey(noise, Tree(2, 4)).statistics, db2) for noise in noises)
    ramp = survey(np.arange(64) + noises[0], Tree(2, 4, boundary="periodic"))
    assert "the ends carry" in dominance(ramp.statistics, db2)


def test_a_periodic_design_is_judged_on_data_that_is_not_wrapped():
    """The jump here carries less than half of any band, and the design bends to it all the same."""
    signal = SIGNAL + np.linspace(0, 60, len(SIGNAL))
    with pytest.warns(SymbwtWarning, match="away from the ends the design loses") as caught:
        bank = design(signal, 4, boundary="periodic")
    assert not any("the ends carry" in str(warning.message) for warning in caught)
    db2, ours = (pywt_gain(signal, h, 4, "interior") for h in (stock_lowpass("db2"), bank.lowpass))
    assert db2 > 1.2 * ours
    assert bank.held_out.stock_gain > 1.2 * bank.held_out.gain
