# %% [markdown]
# # Fit a transform to a machine's vibration, and denoise with it
#
# A worn bearing knocks, and each knock rings two resonances of its housing. A dyadic wavelet
# transform has one wide band for each, so it spreads a knock over many coefficients. `symbwt.fit`
# chooses a tree and a bank for each node under which few coefficients carry the signal.

# %%
import numpy as np
import pywt
from scipy.signal import lfilter

import symbwt

rng = np.random.default_rng(0)


def vibration(length):
    """Knocks at random times, over a faint hiss."""
    time = np.arange(200)
    ring = np.exp(-time / 40) * (np.sin(1.9 * time) + 0.6 * np.sin(0.83 * time))
    knocks = rng.normal(size=length) * (rng.random(length) < 0.005)
    return np.convolve(knocks, ring, "same") + 0.01 * rng.normal(size=length)


basis = symbwt.fit(vibration(8192), taps=12, sample_rate=12000)
basis

# %% [markdown]
# The verdict compares a fit to three quarters of the recording with three rivals, on the last
# quarter: the best of PyWavelets' wavelets, the best wavelet packet tree, and the best MDCT, which
# is the lapped cosine transform of audio coders. It also says if `levels=None`, which chooses the
# depth, would gain. The figure shows where the tree went deep.

# %%
assert basis.held_out.snr > basis.held_out.rivals["wavelet"] + 3
basis.plot()

# %% [markdown]
# The transform is orthogonal at any length, so energy is kept and the inverse is exact. It
# also takes a batch of signals, along any `axis`. Here is the band with the most energy, in Hz.

# %%
clean = vibration(5001)
bands = basis.transform(clean)
assert np.isclose(sum(band @ band for band in bands.values()), clean @ clean)
assert np.allclose(basis.inverse(bands), clean)
basis.frequencies[max(bands, key=lambda path: bands[path] @ bands[path])]

# %% [markdown]
# White noise stays white under an orthogonal transform, while the signal gathers in a few large
# coefficients. `denoise` estimates the noise and shrinks the rest. Here are the SNRs in dB on the
# new recording, beside the usual recipe of sym8 with a universal hard threshold. Both the
# transform and the rule for shrinking differ from that recipe's, and both help.


# %%
def snr(estimate):
    return round(float(10 * np.log10(clean @ clean / np.sum((estimate - clean) ** 2))), 1)


noise = clean.std() / 2
noisy = clean + rng.normal(0, noise, len(clean))
low, *details = pywt.wavedec(noisy, "sym8", level=5)
kept = [pywt.threshold(band, noise * np.sqrt(2 * np.log(len(noisy))), "hard") for band in details]
results = {
    "noisy": snr(noisy),
    "sym8": snr(pywt.waverec([low, *kept], "sym8")[: len(noisy)]),
    "fitted": snr(basis.denoise(noisy)),
}
assert results["fitted"] > max(results["noisy"], results["sym8"]) + 5
results

# %% [markdown]
# Real noise is seldom white. Under a rumble, `denoise` warns that its assumption fails. Give it a
# recording of the noise alone, or if you have none, ask it to estimate the noise's colour.


# %%
def rumble(length):
    return noise * lfilter([0.6], [1, -0.8], rng.normal(size=length))


noisy = clean + rumble(len(clean))
results = {
    "noisy": snr(noisy),
    "coloured": snr(basis.denoise(noisy, noise="coloured")),
    "recording": snr(basis.denoise(noisy, noise=rumble(2048))),
}
assert min(results["coloured"], results["recording"]) > results["noisy"] + 5
results

# %% [markdown]
# The folder holds the basis as JSON, and code that applies it without symbwt: `fitted_basis.py`,
# `fitted_basis.m`, and C for a device, which `c/basis.h` explains.

# %%
files = basis.export("bearing-basis", figures=False)
assert symbwt.load("bearing-basis") == basis
[file.name for file in files]
