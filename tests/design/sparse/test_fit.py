import tracemalloc

import numpy as np
import pytest

import symbwt
from benchmarks.yardstick import best_dyadic, dyadic, faded, halves, snr, stock_wavelets
from symbwt import AR1, SymbwtError, SymbwtWarning
from symbwt.data.readers.sources import recordings
from symbwt.design.sparse.cost import chance_lead
from symbwt.design.sparse.excerpts import BUDGET, EVERYTHING, HELD_OUT, SEEN
from symbwt.design.sparse.sampling import sampled_signals
from symbwt.design.sparse.tree_search import Search
from tests.design.sparse.signals import notes, pulses, resonance, walk
from tests.public_data import data_path

STOCK = {wavelet.name: wavelet for wavelet in stock_wavelets()} | {"haar": next(stock_wavelets())}


def lead(basis, seen, unseen, most_taps):
    """Over the best stock wavelet, by PyWavelets' own transform."""
    rival = best_dyadic([faded(seen)], most_taps)
    return snr(basis.transform(unseen).values()) - snr(dyadic(unseen, rival))


def test_the_defaults_beat_every_stock_wavelet_on_a_bearing():
    first, second = halves(np.load(data_path("signals/vibration/cwru_130_outer007.npy"))[:16384])
    basis = symbwt.fit(first)
    assert basis.taps > 8
    assert lead(basis, first, second, None) > 5
    assert basis.held_out.lead > 5


def test_a_pulse_shape_is_learnt_at_any_scale_and_offset(rng):
    first, second = halves(pulses(rng, 16384))
    basis = symbwt.fit(1e-200 * (first + 3), levels=3, taps=8)
    assert "" not in basis.stock
    assert lead(basis, first, second, 8) > 1
    assert not basis.held_out.stock_is_as_good
    # The mean has to end up in a short band, or it would take many coefficients.
    assert "LL" in basis.banks


@pytest.mark.parametrize("length", [256, 8192])
def test_white_noise_keeps_a_stock_wavelet_and_says_so(length):
    # One noise in ten leads by chance. These are far from the margin, whatever the rounding.
    basis = symbwt.fit(np.random.default_rng(1).normal(size=length), taps=8)
    assert list(basis.stock) == list(basis.banks) == ["", "L", "LL", "LLL", "LLLL"]
    assert basis.held_out.stock_is_as_good
    np.testing.assert_allclose(basis.banks[""], STOCK[basis.stock[""]].dec_lo, atol=1e-9)


@pytest.mark.parametrize("length", [256, 2048])
def test_white_noise_gives_the_lead_of_chance_one_time_in_ten(rng, length):
    noises = rng.normal(size=(1500, length))
    leads = np.array([snr(dyadic(x, "db2")) - snr(dyadic(x, "sym8")) for x in noises])
    assert np.mean(leads > chance_lead(length)) == pytest.approx(0.1, abs=0.025)


def test_banks_that_only_fit_noise_fall_back_node_by_node(rng):
    noises = (sampled_signals(recordings(x), 3) for x in rng.normal(size=(6, 512)))
    found = [Search(noise, EVERYTHING, 0.1, 6).thorough_tree(6) for noise in noises]
    assert sum(tree.fitted.sum() for tree in found) < 0.6 * sum(tree.split.sum() for tree in found)


PUNISHING = {
    "short": lambda rng: resonance(rng, 512, radius=0.7),
    "decaying notes": lambda rng: notes(rng, 4096),
    "held samples": lambda rng: walk(rng, 1024).repeat(4),
    "a change halfway": lambda rng: np.concatenate([resonance(rng, 2048), 5 * pulses(rng, 6144)]),
}


@pytest.mark.parametrize("make", PUNISHING.values(), ids=PUNISHING)
def test_signals_that_punish_overfitting(make, rng):
    first, second = halves(make(rng))
    assert lead(symbwt.fit(first, taps=6), first, second, 6) > -0.2


def test_the_held_out_quarter_is_unseen_and_scored_as_pywavelets_would(rng):
    seen, unseen = resonance(rng, 1536), walk(rng, 512)
    same, other = (
        symbwt.fit(np.concatenate([seen, last - last.mean()]), taps=2).held_out
        for last in (resonance(rng, 512), unseen)
    )
    assert same.lead > 2 > 0.1 > other.lead
    assert (same.samples, same.stock) == (512, other.stock)
    expected = snr(dyadic(faded(unseen - unseen.mean()), STOCK[other.stock]))
    assert other.stock_snr == pytest.approx(expected, abs=0.05)


def test_recordings_count_equally_whatever_their_scale_and_length(rng):
    low, high = resonance(rng, 8192, 0.17, 0.995), resonance(rng, 1024, 0.42, 0.995)
    basis = symbwt.fit([1e6 * low, high], levels=4, taps=4)
    assert basis == symbwt.fit([2.0**-30 * 1e6 * low, 4 * high], levels=4, taps=4)
    for signal in (low, high):
        bands = basis.transform(signal)
        assert len(max(bands, key=lambda path: bands[path].var())) == 4


def test_many_short_recordings_are_held_out_whole(rng):
    beats = [resonance(rng, 70 + k) for k in range(40)]
    trial = symbwt.fit(beats, levels=3, taps=2).held_out
    assert trial.part == "the last quarter of the recordings"
    assert trial.samples == sum(map(len, beats[30:]))


def test_a_long_recording_is_sampled_where_it_sounds_in_bounded_memory(rng):
    samples = np.zeros(20_000_000, np.int16)
    for start in (3_000_000, 17_000_000):
        samples[start : start + 300_000] = 100 * rng.normal(size=300_000)
    tracemalloc.start()
    data = sampled_signals(recordings(samples), 5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6
    seen, held_out = data.excerpt(SEEN), data.excerpt(HELD_OUT)
    assert seen.samples == 3 * held_out.samples == 0.75 * BUDGET
    assert np.mean(np.abs(data.excerpt(EVERYTHING).lines) > 0.01) > 0.9


@pytest.mark.parametrize(
    "signal",
    [np.eye(1, 500, 250)[0], np.arange(128) > 120, np.arange(300), np.resize([1, -1], 129)],
    ids=["impulse", "step", "ramp", "alternating"],
)
def test_degenerate_signals_give_a_usable_basis(signal, tmp_path):
    basis = symbwt.fit(signal, levels=2, taps=4)
    np.testing.assert_allclose(basis.inverse(basis.transform(signal)), signal, atol=1e-10)
    basis.save(tmp_path / "basis.json")


class Frame(dict):
    """What symbwt sees of a DataFrame."""

    columns = property(dict.keys)


def test_a_data_frame_is_a_table_of_signals(rng):
    a, b = walk(rng, 200), walk(rng, 200)
    frame = Frame(time=np.arange(200) / 50, a=a, note=["x"] * 200, b=b)
    basis, expected = (symbwt.fit(data, levels=2, taps=4) for data in (frame, [a, b]))
    assert basis.source == "data, column 'a', data, column 'b'"
    assert basis.held_out.snr == expected.held_out.snr
    assert symbwt.fit([a, Frame(b=b)], levels=2, taps=4).held_out.snr == expected.held_out.snr
    with pytest.raises(SymbwtError, match="no column of numbers"):
        symbwt.fit(Frame(note=["x"] * 200))


def test_a_constant_channel_is_left_out_with_a_warning(rng):
    with pytest.warns(SymbwtWarning, match=r"data\[0\]: is constant"):
        assert symbwt.fit([np.ones(99), walk(rng, 99)], levels=1, taps=2).source == "data[1]"


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (np.arange(100), {}, r"too few samples \(100\); give at least 128, or use a shallower"),
        (np.arange(20), {}, r"too few samples \(20\); give at least 128$"),
        ([np.arange(500), np.arange(9)], {}, r"data\[1\]: too few samples"),
        (np.full(500, 2.5), {}, "is constant"),
        (np.r_[np.arange(500), np.nan], {}, "NaN"),
        (np.eye(200), {}, "is an image.*use design"),
        (AR1(0.9), {}, "a model"),
        ([], {}, "empty|no data"),
        (np.arange(500), {"taps": 7}, "even"),
        (np.arange(500), {"taps": 42}, "at most 40"),
        (np.arange(500), {"levels": 0}, "levels"),
        (np.arange(500), {"levels": 2.0}, "levels"),
        (np.arange(9000), {"levels": 11}, "from 1 to 10"),
        (np.arange(20), {"levels": None}, r"too few samples \(20\); give at least 32$"),
        (np.arange(500), {"sample_rate": 0}, "sample_rate must be a positive"),
        (np.arange(500), {"keep": 10}, "share"),
        (np.arange(500), {"keep": np.nan}, "share"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(SymbwtError, match=message):
        symbwt.fit(data, **options)
