"""The depth that `fit` chooses, and the rivals that it is set beside."""

import numpy as np
import pytest
import pywt
from scipy.io import wavfile

import symbwt
from benchmarks.yardstick import faded, halves, mdct_snr, snr, stock_wavelets
from tests.design.sparse.signals import pulses, resonance, tones

STOCK = {wavelet.name: wavelet for wavelet in stock_wavelets()} | {"haar": next(stock_wavelets())}


@pytest.fixture(scope="module")
def chord():
    first, second = halves(tones(np.random.default_rng(0), 16384))
    return first, second, symbwt.fit(first, taps=8)


def test_a_chord_asks_for_more_levels_and_gains_from_them(chord):
    first, second, five = chord
    assert five.held_out.deeper_is_better
    assert "more levels would gain" in repr(five)
    deep = symbwt.fit(first, levels=None, taps=8)
    assert 7 < deep.levels <= 9
    assert not deep.held_out.deeper_is_better
    gain = snr(deep.transform(second).values()) - snr(five.transform(second).values())
    assert gain > 0.7 * five.held_out.deeper_gain > 1


def test_short_pulses_need_no_more_levels(rng):
    signal = pulses(rng, 4096)
    five = symbwt.fit(signal, taps=4)
    assert not five.held_out.deeper_is_better
    assert symbwt.fit(rng.normal(size=4096), levels=None, taps=2).levels == 5


@pytest.mark.parametrize(("length", "levels"), [(32, 3), (100, 4), (500, 5)])
def test_short_data_gets_the_depth_that_it_allows(rng, length, levels):
    assert symbwt.fit(tones(rng, length), levels=None, taps=2).levels == levels


def test_each_rivals_settings_give_its_score_outside_symbwt(chord):
    first, _, basis = chord
    trial, part = basis.held_out, faded(first[6144:] - first[6144:].mean())
    wavelet, packet, mdct = trial.settings.values()
    tree = pywt.WaveletPacket(part, STOCK[packet["name"]], "periodization", packet["levels"])
    expected = {
        "wavelet": snr(
            pywt.wavedec(part, STOCK[wavelet["name"]], "periodization", wavelet["levels"])
        ),
        "packet": snr([tree[node].data for node in packet["nodes"]]),
        "mdct": mdct_snr(part, mdct["hop"]),
    }
    assert trial.rivals == pytest.approx(expected, abs=1e-3)
    assert trial.rivals["mdct"] > trial.snr > trial.rivals["wavelet"]
    assert repr(basis).startswith(
        f"<Basis: the MDCT with a hop of {mdct['hop']} and a sine window beats"
    )


def test_padding_does_not_add_to_the_coefficients_that_are_kept(rng):
    noise = rng.normal(size=4 * 1056)  # whose last quarter is padded to 2,048 for ten levels
    trial = symbwt.fit(noise, levels=10, taps=2).held_out
    expected = snr([faded(noise[3 * 1056 :])])
    assert [trial.snr, *trial.rivals.values()] == pytest.approx([expected] * 4, abs=0.6)


def test_the_rate_is_that_of_the_files_if_they_agree(tmp_path, rng):
    for name, rate in {"a": 8000, "b": 8000, "c": 500}.items():
        wavfile.write(tmp_path / f"{name}.wav", rate, resonance(rng, 64).astype(np.float32))
    quick = {"levels": 1, "taps": 2}
    assert symbwt.fit([tmp_path / "a.wav", tmp_path / "b.wav"], **quick).sample_rate == 8000
    assert symbwt.fit(tmp_path / "a.wav", sample_rate=44.5, **quick).sample_rate == 44.5
    assert symbwt.fit(tmp_path, **quick).sample_rate is None
