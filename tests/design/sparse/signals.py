"""Made-up signals and bases for the tests of `fit`."""

import numpy as np
import pywt
from scipy.signal import lfilter

from symbwt.banks.lattice import lattice_angles
from symbwt.design.sparse.basis import Basis
from symbwt.design.sparse.rivals import HeldOutSnr


def resonance(rng, length, frequency=0.31, radius=0.98):
    """Noise through a narrow resonator, over a floor of white noise."""
    poles = [1, -2 * radius * np.cos(2 * np.pi * frequency), radius**2]
    return lfilter([1], poles, rng.normal(size=length)) + 0.3 * rng.normal(size=length)


def pulses(rng, length):
    """One lopsided pulse at random places and heights: a shape for a bank to learn."""
    spikes = rng.normal(size=length) * (rng.random(length) < 0.02)
    shape = [0.3, -0.5, 1, 0.2, -0.9, 0.4, 0.5, -0.3]
    return np.convolve(spikes, shape, "same") + 0.02 * rng.normal(size=length)


def notes(rng, length, count=8):
    """Decaying notes, each at a pitch that never comes back."""
    time = np.arange(length // count)
    played = [
        np.exp(-5 * time / len(time)) * np.sin(2 * np.pi * pitch * time)
        for pitch in rng.uniform(0.01, 0.2, count)
    ]
    return np.concatenate(played) + 0.01 * rng.normal(size=count * len(time))


def walk(rng, length):
    return np.cumsum(rng.normal(size=length))


def pink(rng, length):
    """Unit variance, with a power of 1/f that is flat below 1/512 of the sampling rate."""
    gains = np.maximum(np.fft.rfftfreq(length), 1 / 512) ** -0.5
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=length)) * gains, length)
    return noise / noise.std()


def tones(rng, length):
    """A steady chord, whose partials lie too close for five levels to part them."""
    time = np.arange(length)
    partials = (np.sin(2 * np.pi * f * time + 9 * f) for f in np.linspace(0.013, 0.47, 23) ** 1.1)
    return sum(partials) + 0.03 * rng.normal(size=length)


def basis_of(banks, source="data"):
    """A basis with these banks by path: stock names, or angles."""
    stock = {path: bank for path, bank in banks.items() if isinstance(bank, str)}
    shares = np.array([0.01, 0.1, 0.5])
    return Basis(
        angles={
            path: lattice_angles(pywt.Wavelet(bank).dec_lo) if path in stock else np.array(bank)
            for path, bank in banks.items()
        },
        stock=stock,
        held_out=HeldOutSnr(
            part="the last quarter of the samples",
            samples=1024,
            snr=12.5,
            stock="sym4",
            stock_snr=11.25,
            shares=shares,
            curves={"the fit": 25 * shares + 10, "sym4, dyadic tree": 25 * shares + 8.75},
        ),
        spectrum=np.linspace(0, -40, 5),
        source=source,
        levels=max(map(len, banks)) + 1,
        keep=0.1,
    )


def mixed_basis(source="data"):
    """Long, short, stock and arbitrary banks in one lopsided tree."""
    return basis_of(
        {
            "": [2.7, 1.4, 0.9],
            "L": "db10",
            "H": [0.3, 1.1, 2.0, 2.9, 0.6],
            "LL": "sym4",
            "HL": "haar",
            "HH": [1.9],
            "LLL": "db2",
        },
        source,
    )
