# %% [markdown]
# # A symmetric biorthogonal pair, beside CDF 9/7
#
# Apart from Haar's, no orthogonal two-band filter is symmetric. A biorthogonal bank can be, since
# it has one low-pass filter for analysis and another, the dual, for synthesis. The best-known pair
# is the 9/7 of JPEG 2000, by Cohen, Daubechies and Feauveau ("Biorthogonal bases of compactly
# supported wavelets", Communications on Pure and Applied Mathematics, 1992).

# %%
import matplotlib.pyplot as plt
import numpy as np
import pywt
import sympy as sp

import symbwt
from symbwt import symbolic

family = symbolic.Biorthogonal(9, 7, symmetric=True)

# %% [markdown]
# ## The published pair
# Four vanishing moments on each side leave no freedom, so this problem needs no objective. It has
# one real solution, which PyWavelets calls bior4.4.

# %%
cdf = symbolic.Problem(family, moments=4).solve()
assert cdf.complete
assert len(cdf.points) == 1
assert np.allclose(cdf.best.to_pywt().filter_bank, pywt.Wavelet("bior4.4").filter_bank, atol=1e-11)
cdf.best.exact.evalf(30)

# %% [markdown]
# ## Two moments fewer
# That frees two of the taps. We spend them once on the energy in both stop bands, which is a
# polynomial, so its optimum is proved. We spend them again on the coding gain of three dyadic
# levels, on a model of a photograph's rows. That is no polynomial, so it is only searched.

# %%
leakage = sum(symbolic.stopband_energy(taps, 0.6 * sp.pi) for taps in (family.lowpass, family.dual))
selective = symbolic.Problem(family, minimise=leakage, moments=2).solve()
assert selective.proved
assert selective.proof.checkable

model = symbwt.AR1(0.95)
gain = symbolic.coding_gain(family, model, size=8, tree="dyadic")
compact = symbolic.Problem(family, maximise=gain, moments=2).solve()
assert not compact.proved
selective

# %% [markdown]
# ## Side by side
# The first design more than halves the leakage, and pays with 0.3 dB of gain and a less even pass
# band. The second finds barely 0.01 dB, so CDF 9/7 is hard to beat for coding.


# %%
def figures(found):
    """The leakage, and the gain in dB."""
    taps = zip(family.lowpass + family.dual, [*found.best.lowpass, *found.best.dual], strict=True)
    ratio = symbwt.coding_gain(model, found, 8, tree="dyadic")
    return round(float(leakage.subs(taps)), 4), round(float(10 * np.log10(ratio)), 3)


pairs = {"CDF 9/7": cdf, "least leakage": selective, "most gain": compact}
table = {name: figures(found) for name, found in pairs.items()}
assert table["least leakage"][0] < table["CDF 9/7"][0] / 2
assert table["least leakage"][1] < table["CDF 9/7"][1] < table["most gain"][1]
table

# %%
_, axes = plt.subplots(1, 2, figsize=(10, 3.5), sharey=True, layout="constrained")
for ax, name in zip(axes, ("CDF 9/7", "least leakage"), strict=True):
    pairs[name].plot(ax).set_title(name)

# %% [markdown]
# The new pair goes wherever a wavelet does. As lifting steps, it maps integers to integers and
# back without loss.

# %%
scheme, photo = symbwt.lifting_scheme(selective), pywt.data.camera()
assert np.array_equal(scheme.inverse(scheme.transform(photo, levels=3, integer=True)), photo)
scheme
