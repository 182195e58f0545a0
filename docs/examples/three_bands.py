# %% [markdown]
# # A bank of three bands
#
# Steffen, Heller, Gopinath and Burrus carried Daubechies' construction over to M bands ("Theory of
# regular M-band wavelet bases", IEEE Transactions on Signal Processing, 1993). Their shortest
# low-pass filter with K vanishing moments has MK taps. We recover that of three bands and two
# moments, and then design a longer and more selective one.

# %%
import numpy as np
import pywt
import sympy as sp

import symbwt
from symbwt import symbolic

# As in Lin, Xu, Shi and Hao, "An algebraic construction of orthonormal M-band wavelets with perfect
# reconstruction", 2006. These are the first eight decimals of LTFAT's copy of their table.
PUBLISHED = [0.33838610, 0.53083619, 0.72328628, 0.23896417, 0.04651408, -0.14593601]

shortest = symbolic.Problem(symbolic.Orthogonal(6, bands=3), moments=2).solve()
assert np.allclose(shortest.best.lowpass, PUBLISHED, rtol=0, atol=1e-8)
shortest.best.exact.T

# %% [markdown]
# Those taps are exact, and it is proved that the only other solution is their mirror image.

# %%
assert shortest.complete
first, second = shortest.points
assert np.allclose(first.lowpass, second.lowpass[::-1])

# %% [markdown]
# ## Twelve taps
# An ideal low-pass filter for three bands ends at π/3. We keep the two moments, and spend the new
# freedom on the energy that is left from 0.4π on.

# %%
family = symbolic.Orthogonal(12, bands=3)
leakage = symbolic.stopband_energy(family.lowpass, 0.4 * sp.pi)
found = symbolic.Problem(family, minimise=leakage, moments=2).solve()
assert found.proved
assert found.proof.checkable

before = float(symbolic.stopband_energy(shortest.best.lowpass, 0.4 * sp.pi))
assert found.best.value < before / 5
{"6 taps": before, "12 taps": found.best.value}

# %% [markdown]
# The proof is about the low-pass filter. With three bands that does not decide the other two, so
# `bank` completes it with the most selective ones that a search finds.

# %%
found.plot()

# %% [markdown]
# ## Running it
# PyWavelets has only two bands, but `subband_transform` takes any number. Each level gives a
# third as many low-pass coefficients, and two detail bands. The transform keeps the signal's
# energy, at any length.

# %%
signal = pywt.data.ecg().astype(float)
bands = symbwt.subband_transform(signal, found.bank, levels=2, boundary="orthogonal")
low, *levels = bands
coefficients = np.concatenate([low, *(band for level in levels for band in level)])
assert len(coefficients) == len(signal)
assert np.isclose(coefficients @ coefficients, signal @ signal)
assert np.allclose(symbwt.inverse_subband_transform(bands, found.bank, "orthogonal"), signal)
[file.name for file in found.bank.export("three-bands")]
