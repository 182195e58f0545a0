import numpy as np
import pytest
import pywt
from scipy.signal import lfilter

from symbwt import SymbwtError, SymbwtWarning
from symbwt.banks.transforms.packet import PacketTransform
from symbwt.design.sparse import shrinkage, tuning
from symbwt.design.sparse.noise import Floor, recorded_levels, white_level
from symbwt.design.sparse.shrinkage import shrunk
from tests.design.sparse.signals import basis_of, mixed_basis, pink

BASIS = mixed_basis()
LONG = basis_of({"": "sym20", "L": "db20", "H": "coif5", "LL": "sym20"})
SYM8, HAAR = (basis_of({"L" * depth: name for depth in range(5)}) for name in ("sym8", "haar"))
DOPPLER = 10 * pywt.data.demo_signal("doppler", 4096)


def error(estimate, clean):
    return np.mean((estimate - clean) ** 2)


def clicks(rng, length=8192):
    return 30 * rng.normal(size=length) * (rng.random(length) < 0.002)


def test_denoising_estimates_the_noise_and_beats_a_universal_threshold(rng):
    clean = DOPPLER + 500
    noisy = clean + rng.normal(size=4096)
    low, *details = pywt.wavedec(noisy, "sym8", "periodization", 5)
    kept = [pywt.threshold(band, np.sqrt(2 * np.log(4096)), "hard") for band in details]
    rival = error(pywt.waverec([low, *kept], "sym8", "periodization"), clean)
    for noise in (None, 1, np.array(1.0)):
        assert error(SYM8.denoise(noisy, noise), clean) < 0.8 * rival < 0.1
    np.testing.assert_allclose(SYM8.denoise(noisy, 0), noisy)
    np.testing.assert_allclose(SYM8.denoise(noisy, 1e-9), noisy, atol=1e-7, rtol=0)
    np.testing.assert_allclose(SYM8.denoise(np.full(50, 3)), 3)
    np.testing.assert_allclose(SYM8.denoise(noisy * 1e-150), SYM8.denoise(noisy) * 1e-150)


def test_shifts_and_neighbours_each_help(rng, monkeypatch):
    noisy = DOPPLER + rng.normal(size=4096)
    both = error(HAAR.denoise(noisy, 1), DOPPLER)
    with monkeypatch.context() as patch:
        patch.setattr(tuning, "SHIFTS", 1)
        assert error(HAAR.denoise(noisy, 1), DOPPLER) > 1.5 * both
    monkeypatch.setattr(tuning, "WIDTHS", (1,))
    assert error(HAAR.denoise(noisy, 1), DOPPLER) > 1.1 * both


def test_a_long_signal_takes_its_shifts_a_few_at_a_time(rng, monkeypatch):
    noisy = DOPPLER + rng.normal(size=4096)
    together = SYM8.denoise(noisy, 1)
    monkeypatch.setattr(shrinkage, "_BATCH_SAMPLES", 3 * 4096)
    assert 0 < error(SYM8.denoise(noisy, 1), together) < 0.005


def test_pink_noise_is_warned_of_and_goes_once_its_colour_is_known(rng):
    clean = clicks(rng)
    noisy = clean + pink(rng, len(clean))
    with pytest.warns(SymbwtWarning, match="taken to be white.*varies by.*noise='coloured'"):
        assert error(SYM8.denoise(noisy), clean) > 0.6
    with pytest.warns(SymbwtWarning, match="level that was given is [5-7].. dB above"):
        SYM8.denoise(noisy, 1)
    for noise in (pink(rng, 4096) + 7, "coloured", "colored"):
        assert error(SYM8.denoise(noisy, noise), clean) < 0.35


@pytest.mark.parametrize("length", [1024, 4096])
def test_white_noise_is_seldom_taken_for_coloured(rng, length):
    assert sum(Floor(x, 0).shortfall(None) > 0 for x in rng.normal(size=(60, length))) <= 4


def test_a_signals_resonances_are_not_taken_for_coloured_noise(rng):
    time = np.arange(200)
    ring = np.exp(-time / 40) * (np.sin(1.9 * time) + 0.6 * np.sin(0.83 * time))
    for _ in range(5):
        clean = np.convolve(rng.normal(size=5000) * (rng.random(5000) < 0.005), ring, "same")
        noise = rng.normal(0, clean.std() / 2, 5000)
        assert error(SYM8.denoise(clean + noise), clean) < 0.7 * noise.var()


def test_coloured_spares_a_steady_resonance(rng):
    clean = lfilter([1], [1, -1.2, 0.98], rng.normal(size=8192))
    noise = clean.std() / 3 * pink(rng, 8192)
    assert error(SYM8.denoise(clean + noise, "coloured"), clean) < noise.var()


def test_a_recording_gives_each_band_the_level_that_the_noise_has_there(rng):
    noise = lfilter([1], [1, -0.5, 0.7], rng.normal(size=1 << 16))
    levels = recorded_levels(PacketTransform(BASIS.banks), noise)
    expected = {path: band.std() for path, band in BASIS.transform(noise).items()}
    assert levels == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize("deviation", [0.25, 0.35, 0.5, 1])
def test_a_coarse_converter_does_not_hide_the_noise(rng, deviation):
    clean = rng.integers(0, 9, 8).repeat(300)
    noisy = np.round(clean + rng.normal(0, deviation, len(clean)))
    assert error(HAAR.denoise(noisy), clean) < 0.4 * error(noisy, clean)


def test_a_batch_is_its_signals_one_by_one_and_warns_once(rng):
    batch = np.column_stack([level * pink(rng, 4096) for level in (1, 50)]) + DOPPLER[:, None]
    own = np.column_stack([level * pink(rng, 512) for level in (1, 50)])
    for noise, each in ((own, own.T), (own[:, 0], [own[:, 0]] * 2)):
        expected = [*map(SYM8.denoise, batch.T, each)]
        np.testing.assert_allclose(SYM8.denoise(batch, noise, axis=0).T, expected, atol=1e-9)
    with pytest.warns(SymbwtWarning) as caught:
        SYM8.denoise(batch.T)
    assert len(caught) == 1


@pytest.mark.parametrize("length", [1, 3, 9, 255, 256])
def test_short_white_noise_shrinks_without_a_warning(rng, length):
    noise = rng.normal(size=length)
    assert BASIS.denoise(noise, 1).var() <= noise.var() + 1e-12
    assert BASIS.denoise(noise).var() <= noise.var() + 1e-12


@pytest.mark.parametrize("padding", [(0, 5000), (5000, 0), (3001, 2003)])
def test_padding_does_not_hide_the_noise(rng, padding):
    clean = 10 * np.sin(np.arange(2000) / 100)
    noisy = np.pad(clean + rng.normal(size=2000), padding)
    given = noisy.copy()
    assert np.std(LONG.denoise(noisy)[padding[0] :][:2000] - clean) < 0.6
    np.testing.assert_array_equal(noisy, given)


def test_dropouts_do_not_hide_the_noise_and_stay_as_they_are(rng):
    time = np.arange(12001)
    clean, is_on = 10 * np.sin(time / 100), time % 3001 < 1000
    found = LONG.denoise(np.where(is_on, clean + rng.normal(size=len(time)), 0))
    assert np.std((found - clean)[is_on]) < 0.6
    assert not found[~is_on].any()


@pytest.mark.parametrize("count", [1, 30])
def test_clean_events_are_not_taken_for_noise(rng, count):
    events = np.pad(rng.normal(size=(count, 20)), [(0, 0), (500, 500)]).ravel()
    np.testing.assert_allclose(BASIS.denoise(events), events, atol=1e-9)


def test_the_noise_is_read_from_a_quiet_band_that_is_long_enough(rng):
    loud, quiet = 30 * rng.normal(size=4000), 2 * rng.normal(size=2000)
    assert white_level([loud, quiet, np.array([1.0, -1.2])]) == pytest.approx(2, rel=0.06)


def test_many_bands_of_noise_do_not_bias_its_level(rng):
    assert white_level(rng.normal(size=(32, 512))) == pytest.approx(1, rel=0.025)


def test_shrinkage_is_near_the_wiener_gain_on_a_gaussian_band(rng):
    clean = 2 * rng.normal(size=20000)
    found = np.mean((shrunk((clean + rng.normal(size=20000))[:, None])[:, 0] - clean) ** 2)
    assert found == pytest.approx(4 / 5, rel=0.03)
    assert np.mean(shrunk(rng.normal(size=(20000, 1))) ** 2) < 0.002


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        (64, {"noise": -1}, "standard deviation"),
        (64, {"noise": np.nan}, "standard deviation"),
        (64, {"noise": "pink"}, "or 'coloured', not 'pink'"),
        (64, {"noise": np.arange(255)}, r"too short \(255 samples\).*at least 256"),
        (64, {"noise": []}, "too short"),
        (64, {"noise": np.full(300, np.inf)}, "noise holds NaN or infinity"),
        (64, {"noise": "coloured"}, r"too few samples \(64\)"),
        ((2, 64), {"noise": np.ones((3, 300))}, r"shape \(3, 300\) fits neither"),
        (64, {"axis": 1}, "axis must be"),
    ],
)
def test_bad_input(rng, shape, options, message):
    with pytest.raises(SymbwtError, match=message):
        BASIS.denoise(rng.normal(size=shape), **options)
