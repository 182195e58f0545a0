"""Signals from textbook models with random parameters, for choosing constants on."""

import numpy as np
from scipy.signal import butter, lfilter, sosfilt

from tests.design.sparse.signals import notes, walk


def _log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def _resonated(rng, drive):
    """Through one to four random resonators in parallel."""
    count = rng.integers(1, 5)
    radii, angles = 1 - _log_uniform(rng, 0.003, 0.3, count), _log_uniform(rng, 0.05, 3, count)
    parts = [
        lfilter(rng.normal(size=2), [1, -2 * radius * np.cos(angle), radius**2], drive)
        for radius, angle in zip(radii, angles, strict=True)
    ]
    return sum(part / part.std() * _log_uniform(rng, 0.1, 1) for part in parts)


def _spikes(rng, length):
    return rng.normal(size=length) * (rng.random(length) < _log_uniform(rng, 0.01, 0.05))


def _power_law(rng, length, slope):
    spectrum = np.fft.rfft(rng.normal(size=2 * length))
    noise = np.fft.irfft(spectrum / np.arange(1, length + 2) ** (slope / 2))[:length]
    return (noise - noise.mean()) / noise.std()


def _wandering(rng, length):
    """A slow curve of unit variance, with a new value every 50 to 500 samples."""
    knots = np.arange(length) / _log_uniform(rng, 50, 500)
    count = int(knots[-1]) + 2
    return np.interp(knots, np.arange(count), rng.normal(size=count))


def _phase(rng, length, shortest, longest):
    """In cycles, of a period that wanders."""
    drift = _log_uniform(rng, 0.01, 0.2) * _wandering(rng, length)
    return np.cumsum(np.exp(drift)) / _log_uniform(rng, shortest, longest)


def autoregressive(rng, length):
    return _resonated(rng, rng.normal(size=length))


def shot_noise(rng, length):
    return _resonated(rng, _spikes(rng, length))


def bursts(rng, length):
    return autoregressive(rng, length) * np.exp(rng.uniform(0.5, 1.5) * _wandering(rng, length))


def power_law(rng, length):
    return _power_law(rng, length, rng.uniform(0.5, 4))


def band_limited(rng, length):
    sections = butter(rng.integers(2, 9), _log_uniform(rng, 0.05, 0.6), output="sos")
    return sosfilt(sections, _power_law(rng, length, rng.uniform(0, 2)))


def repeating_shape(rng, length):
    phase = _phase(rng, length, 30, 300) % 1
    bumps = zip(rng.uniform(0.2, 0.8, 4), _log_uniform(rng, 0.01, 0.1, 4), strict=True)
    return sum(rng.normal() * np.exp(-(((phase - at) / width) ** 2)) for at, width in bumps)


def harmonics(rng, length):
    phase, slope = 2 * np.pi * _phase(rng, length, 16, 100), rng.uniform(0.5, 2)
    tone = sum(np.sin(k * phase + rng.uniform(0, 7)) / k**slope for k in range(1, 7))
    return tone * np.exp(0.5 * _wandering(rng, length))


def piecewise_smooth(rng, length):
    signal = _spikes(rng, length)
    for _ in range(rng.integers(1, 4)):
        signal = lfilter([1], [1, -0.99], signal)
    return signal


def decaying_notes(rng, length):
    return notes(rng, length, 2 ** rng.integers(3, 7))


def held_samples(rng, length):
    hold = rng.integers(2, 6)
    return walk(rng, length).repeat(hold)[:length]


def white_noise(rng, length):
    return rng.normal(size=length)


def changing(rng, length):
    """One character, and then another, from somewhere in the first half."""
    first, second = (make(rng, length) for make in rng.choice(MODELS[:8], 2, replace=False))
    cut = int(rng.uniform(0.2, 0.45) * length)
    return np.concatenate([(x - x.mean()) / x.std() for x in (first[:cut], second[cut:])])


MODELS = (
    autoregressive,
    shot_noise,
    bursts,
    power_law,
    band_limited,
    repeating_shape,
    harmonics,
    piecewise_smooth,
    decaying_notes,
    held_samples,
    white_noise,
    changing,
)
LENGTHS = (1024, 4096, 16384, 65536)


def made_up(number):
    """Each run of numbers takes every model at one length, over noise 20 to 70 dB down."""
    rng = np.random.default_rng(number)
    run, model = divmod(number, len(MODELS))
    signal = MODELS[model](rng, LENGTHS[run % len(LENGTHS)])
    return signal / signal.std() + 10 ** -rng.uniform(1, 3.5) * rng.normal(size=len(signal))
