# %% [markdown]
# # Smith and Barnwell's filter, from its definition
#
# Smith and Barnwell showed how to build two-band banks that reconstruct exactly ("Exact
# reconstruction techniques for tree-structured subband coders", IEEE Transactions on Acoustics,
# Speech, and Signal Processing, 1986). The side lobes of their low-pass filter are all equally
# high, and it has no vanishing moment. So it is the orthogonal filter with the lowest peak in its
# stop band. We recover their eight taps from that, and ask what a vanishing moment would cost.

# %%
import numpy as np
import sympy as sp

import symbwt
from symbwt import symbolic

# Their taps, to five decimals, from a copy of the table that is scaled to sum to about 1.
PUBLISHED = np.array([0.03490, -0.01098, -0.06286, 0.22391, 0.55686, 0.35798, -0.02390, -0.07594])
# We read the edge off that filter: there its response has fallen to the height of its side lobes.
EDGE = 0.7907 * sp.pi

h = symbolic.tap_symbols(8)
peak = symbolic.stopband_peak(h, EDGE)
found = symbolic.Problem(h, minimise=peak, moments=0).solve()
assert found.proved
found

# %% [markdown]
# The peak depends on the magnitude response alone. Four filters share the best one, and differ in
# phase; they are its spectral factors. One of them is the published filter. The taps agree to
# three decimals only, since the table's zeros lie just off the unit circle, and ours on it.

# %%
factors = np.array([point.lowpass for point in found.points]) / np.sqrt(2)
misses = np.abs(factors - PUBLISHED).max(axis=1)
assert misses.min() < 1e-3
factors[misses.argmin()].round(5)

# %% [markdown]
# ## The price of a vanishing moment
# Each moment puts a zero at π, which is then not free to hold the side lobes down. Here is the
# attenuation in dB, from a pass band whose squared magnitude is 2. With four moments no freedom is
# left, and the filter is Daubechies'.

# %%
designs = {0: found} | {
    moments: symbolic.Problem(h, minimise=peak, moments=moments).solve() for moments in (2, 4)
}
attenuation = {moments: 10 * np.log10(2 / each.best.value) for moments, each in designs.items()}
assert all(each.proved for each in designs.values())
assert abs(attenuation[0] - 39.95) < 0.02
assert attenuation[0] > attenuation[2] > attenuation[4]
{moments: round(float(decibels), 2) for moments, decibels in attenuation.items()}

# %%
found.plot()

# %% [markdown]
# ## The certificate
# It shows that no orthogonal filter of eight taps has a lower peak, anywhere in the stop band.

# %%
found.proof.save("smith-barnwell.json")
checked = symbwt.verify("smith-barnwell.json")
assert checked.proved
print(checked.statement)
