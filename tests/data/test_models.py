import numpy as np
import pytest

from symbwt import AR1, Autocorrelation, SymbwtError, SymbwtWarning, coding_gain, design
from symbwt.data.models import parse_model


@pytest.mark.parametrize("rho", [1, -1.0, 2, np.nan, "0.9", None, 0.5j])
def test_ar1_refuses_what_is_not_a_stationary_correlation(rho):
    with pytest.raises(SymbwtError, match="-1 < rho < 1"):
        AR1(rho)


@pytest.mark.parametrize(
    ("sequence", "cause"),
    [
        ([1, 0.9, 0.1], "not positive definite from lag 2"),
        ([1, 1, 1], "not positive definite from lag 1"),
        ([0.5, 1, 0.5], "not positive definite from lag 1"),
        ([1, 0.6, 0, 0, 0, 0], "not positive definite from lag 4"),
        ([0, 0], "lag 0 must be positive"),
        ([1, np.nan], "NaN"),
        ([], "sequence of values"),
        (np.eye(3), "sequence of values"),
    ],
)
def test_an_impossible_autocorrelation_is_refused(sequence, cause):
    with pytest.raises(SymbwtError, match=cause):
        Autocorrelation(sequence)


def test_an_autocorrelation_of_any_scale_designs_like_the_model_that_it_spells_out():
    spelled, named = design(Autocorrelation(7 * 0.8 ** np.arange(50))), design(AR1(0.8))
    np.testing.assert_allclose(spelled.lowpass, named.lowpass, atol=1e-8)
    np.testing.assert_allclose(spelled.variances["rows"], 7 * named.variances["rows"], rtol=1e-7)


def test_a_short_sequence_is_continued_as_an_autoregression():
    # AR(2) with coefficients 0.5 and 0.25, by the Yule-Walker equations.
    expected = [1, 2 / 3]
    for _ in range(8):
        expected.append(0.5 * expected[-1] + 0.25 * expected[-2])
    with pytest.warns(SymbwtWarning, match="3 lags and 10 are needed"):
        np.testing.assert_allclose(Autocorrelation(expected[:3]).autocorrelation(10), expected)


@pytest.mark.parametrize(("size", "decibels"), [(4, 8.0835), (8, 9.4166), (16, 9.9036)])
def test_daubechies_gains_on_ar1(size, decibels):
    gain = coding_gain(AR1(0.95), f"db{size // 2}", size)
    assert 10 * np.log10(gain) == pytest.approx(decibels, abs=5e-5)


def test_the_command_line_form():
    assert parse_model("AR1:-0.5") == AR1(-0.5)
    assert parse_model("ar1.csv") is parse_model(r"C:\photo.png") is None
    with pytest.raises(SymbwtError, match="not a number"):
        parse_model("ar1:0,95")
