import numpy as np
import pytest
import pywt
import sympy as sp
from scipy.integrate import quad
from scipy.linalg import toeplitz

import symbwt
from symbwt import SymbwtError, symbolic

H = symbolic.tap_symbols(6)
WAVELET = pywt.Wavelet("coif1")
TAPS = np.array(WAVELET.rec_lo)


def at_taps(expression):
    return complex(expression.xreplace(dict(zip(H, TAPS, strict=True))))


def response(frequency):
    return TAPS @ np.exp(-1j * frequency * np.arange(6))


def band_filter(band):
    result = np.ones(1)
    for letter in band[::-1]:
        stage = TAPS if letter == "L" else WAVELET.rec_hi
        result = np.convolve(np.kron(result, [1, 0])[:-1], stage)
    return result


def test_responses_and_moments():
    assert at_taps(symbolic.frequency_response(H, 0.7)) == pytest.approx(response(0.7))
    assert at_taps(symbolic.power_response(H, 0.7)) == pytest.approx(abs(response(0.7)) ** 2)
    energy = quad(lambda w: abs(response(w)) ** 2, 2, np.pi)[0] / np.pi
    assert at_taps(symbolic.stopband_energy(H, 2)) == pytest.approx(energy)
    assert at_taps(symbolic.moment(H, 3, 0.5)) == pytest.approx(TAPS @ (np.arange(6) - 0.5) ** 3)
    assert at_taps(symbolic.moment(symbolic.highpass(H), 1)) == pytest.approx(0)


def test_the_matrix_is_the_numeric_one():
    matrix = symbolic.matched_matrix(H, 8).applyfunc(lambda entry: at_taps(entry).real)
    assert np.allclose(np.array(matrix, dtype=float), symbwt.matched_matrix(TAPS, 8))
    assert (
        symbolic.target_symbols(4)[1, 0]
        in symbolic.inversion_derivation(4)["forms"].expression[0].args
    )


@pytest.mark.parametrize("band", ["L", "HL", "LH"])
def test_a_bands_variance_is_its_filters_quadratic_form(band):
    taps, rho = band_filter(band), sp.Symbol("rho")
    lags = 0.9 ** np.arange(len(taps))
    for model in (symbwt.AR1(0.9), symbwt.Autocorrelation(lags), lags, lambda lag: rho**lag):
        variance = symbolic.band_variance(H, model, band).xreplace({rho: 0.9})
        assert at_taps(variance) == pytest.approx(taps @ toeplitz(lags) @ taps)


@pytest.mark.parametrize(("levels", "shift"), [(1, 0), (3, 5), (2, -3)])
def test_the_distance_is_from_pywavelets_iterated_wavelet(rng, levels, shift):
    pulse, wavelet = rng.normal(size=20), pywt.upcoef("d", [1], WAVELET, levels)
    line = np.zeros(100)
    line[10 : 10 + len(wavelet)] += wavelet
    line[10 + shift : 30 + shift] -= pulse
    assert at_taps(symbolic.pulse_distance(H, pulse, levels, shift)) == pytest.approx(line @ line)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: symbolic.stopband_energy(H, 4), "from 0 to π"),
        (lambda: symbolic.stopband_energy(6, 2), "one sequence"),
        (lambda: symbolic.power_response(H, "__import__('os')"), "SymPy expression"),
        (lambda: symbolic.moment(H, -1), "whole number"),
        (lambda: symbolic.band_variance(H, [1, 0.5]), "6 lags"),
        (lambda: symbolic.band_variance(H, symbwt.AR1(0.5), "X"), "path of L and H"),
        (lambda: symbolic.pulse_distance(H, [1, -1], 12), "the limit is"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(SymbwtError, match=message):
        call()
