# %% [markdown]
# # A wavelet that matches a pulse
#
# An echo sounder returns a short, damped ring. An orthogonal wavelet of that shape would put each
# echo into one large coefficient. We state that as a problem, solve it with proof, try the result
# on a noisy trace, and export a solver that trades the match against leakage at run time.

# %%
import runpy

import numpy as np
import pywt
import sympy as sp

from symbwt import symbolic

time = np.arange(32)
pulse = time * np.exp(-time / 4) * np.sin(0.6 * time)
pulse /= np.linalg.norm(pulse)

# %% [markdown]
# Three stages of eight taps make a wavelet of 50 samples. Its squared distance from the pulse is a
# polynomial in the taps. Orthogonality always holds, and we ask for two vanishing moments as well,
# so that a drifting baseline leaves no trace in the details.

# %%
h = symbolic.tap_symbols(8)
distance = symbolic.pulse_distance(h, pulse, levels=3, shift=18)
found = symbolic.Problem(h, minimise=distance, moments=2).solve()
assert found.proved
assert found.complete
found

# %% [markdown]
# No orthogonal bank of eight taps and two moments comes nearer, at this shift. The stock wavelets
# of up to eight taps may take any shift and either sign, and still hold less of the pulse's energy
# in their best coefficient.


# %%
def shape(wavelet):
    return pywt.upcoef("d", [1], wavelet, level=3)


def share(wavelet):
    return float(np.max(np.correlate(shape(wavelet), pulse, "full") ** 2))


# The shape is to be synthesised, so the taps become `rec_lo`. `to_pywt` would make them `dec_lo`.
matched = pywt.Wavelet("matched", pywt.orthogonal_filter_bank(found.best.lowpass))
shares = {name: share(name) for name in ("haar", "db2", "db3", "coif1", "db4", "sym4")}
assert share(matched) > max(shares.values())
assert np.isclose(share(matched), (1 - found.best.value / 2) ** 2)
{name: round(value, 3) for name, value in (shares | {"matched": share(matched)}).items()}

# %% [markdown]
# In a trace with drift and noise, the largest detail, over all shifts, marks the echo.

# %%
trace = np.linspace(0, 5, 512) + 0.05 * np.random.default_rng(0).normal(size=512)
trace[300:332] += pulse
details = np.correlate(trace, shape(matched), "valid")
arrival = int(details.argmax()) + 18
assert arrival == 300
arrival

# %%
found.plot()

# %% [markdown]
# A small device has time for six taps only, and a close match may leak between bands. With a
# symbol for the weight of the stop band's energy, the problem has a parameter. Its export holds the
# derivation, and solvers in Python, C and MATLAB that need nothing of symbwt.

# %%
h, weight = symbolic.tap_symbols(6), sp.Symbol("w")
distance = symbolic.pulse_distance(h, pulse, levels=3, shift=10)
leakage = symbolic.stopband_energy(h, 0.7 * sp.pi)
problem = symbolic.Problem(h, minimise=distance + weight * leakage)
problem.export("pulse")
banks = runpy.run_path("pulse/python/solver.py")["best_lowpass"](w=[0, 20])
assert np.allclose(banks[1], problem.solve({weight: 20}).best.lowpass)
banks.round(4)
