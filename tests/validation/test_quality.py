import numpy as np
import pytest
import pywt

from symbwt.banks.regularity import sobolev_exponent
from symbwt.validation.moments import Moments
from symbwt.validation.quality import Quality


def quality_of(taps, decimals):
    rounded, unit = taps.round(decimals), 10.0**-decimals
    return Quality.of("", rounded, Moments.of(rounded, unit, 2, len(taps) // 2), unit)


@pytest.mark.parametrize("name", ["db4", "db20", "sym14", "coif3", "coif8", "coif17"])
def test_figures_of_rounded_taps_hold_within_their_errors(name):
    wavelet = pywt.Wavelet(name)
    taps, zeros = np.array(wavelet.rec_lo), wavelet.vanishing_moments_psi
    exponent, attenuation = sobolev_exponent(taps, zeros)[0], quality_of(taps, 11).attenuation
    for decimals in (4, 6, 11):
        found = quality_of(taps, decimals)
        assert found.moments == zeros if found.moments_are_clear else found.moments >= zeros
        assert abs(found.attenuation - attenuation) <= found.attenuation_error
        if found.sobolev is None:
            assert name == "coif17"
            assert decimals < 11
        else:
            assert abs(found.sobolev - exponent) <= found.sobolev_error + 1e-6


def test_a_stop_band_below_the_rounding_is_only_a_lower_bound():
    window = np.kaiser(63, 12) * np.sinc(np.arange(-31, 32) / 4)
    found = quality_of(window / window.sum(), 4)
    assert found.attenuation_error is None
    assert 40 < found.attenuation < quality_of(window / window.sum(), 11).attenuation


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("db10", ["Sobolev exponent 3.403 +/- 0.005, if the true filter has 10 such zeros"]),
        ("coif8", ["at most 22 zeros", "too few decimals", "coif8 itself has 16 zeros"]),
    ],
)
def test_the_text_gives_the_caveat(name, phrases, cli, tmp_path):
    np.savetxt(
        tmp_path / "taps.txt", pywt.Wavelet(name).rec_lo, "%.4f" if name == "db10" else "%.3f"
    )
    text = " ".join(cli("validate", tmp_path / "taps.txt").out.split())
    assert [phrase for phrase in phrases if phrase not in text] == []
