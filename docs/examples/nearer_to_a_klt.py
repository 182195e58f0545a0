# %% [markdown]
# # Does a biorthogonal bank come nearer to a KLT?
#
# A filter bank, iterated in a full tree on a periodic signal, is a matrix: its block wavelet
# transform (BWT). Doğan and Gerek sought the orthogonal bank whose BWT is nearest to a
# Karhunen-Loève transform (KLT), the best matrix for some data (EURASIP Journal on Advances in
# Signal Processing, 2011). The thesis behind that paper ends by asking whether banks without the
# orthogonality condition come nearer. We try that on the KLT of a model of a photograph's rows.

# %%
import numpy as np
import sympy as sp

import symbwt
from symbwt import symbolic

MODEL = symbwt.AR1(0.95)

# %% [markdown]
# ## The matrix of a pair
# A stage filters a periodic signal and keeps every second sample. In a pair, the analysis
# high-pass filter is made from the dual low-pass filter.


# %%
def stage(taps, period):
    matrix = sp.zeros(period // 2, period)
    for row in range(period // 2):
        for k, tap in enumerate(taps):
            matrix[row, (2 * row - k) % period] += tap
    return matrix


def bwt(filters, size):
    if size == 1:
        return sp.eye(1)
    rest = bwt(filters, size // 2)
    return sp.Matrix.vstack(*(rest * stage(taps, size) for taps in filters))


def error(family, target, matching):
    """The summed squared differences, with the BWT's rows and columns lined up with the target."""
    rows, columns = ([n - 1 for n in order] for order in (matching.rows, matching.columns))
    matrix = bwt((family.lowpass, symbolic.highpass(family.dual)), len(target))
    matched = sp.diag(*matching.signs) * matrix.extract(rows, columns)
    return sp.Add(*(entry**2 for entry in sp.Matrix(target) - matched))


# %% [markdown]
# ## The two families
# The orthogonal optimum is proved. An orthogonal bank is a pair that is its own dual, so at that
# optimum our formula must give the same error. At size 4 the best pair is proved too,
# assuming that its taps are not large. At size 8 the error has degree six, and is only searched.


# %%
def least_errors(size, taps):
    target = symbwt.klt(MODEL, size)
    orthogonal = symbwt.stationary_points(target, matching="fixed", taps=taps)
    assert orthogonal.proved
    best, family = orthogonal.best, symbolic.Biorthogonal(taps, taps)
    distance = error(family, target, best.matching)
    own_dual = dict(zip(family.lowpass + family.dual, [*best.lowpass] * 2, strict=True))
    assert np.isclose(float(distance.xreplace(own_dual)), best.error)
    pair = symbolic.Problem(family, minimise=distance).solve()
    assert pair.proved or size > 4
    return {"orthogonal": best.error, "biorthogonal": pair.best.value}


errors = {(size, taps): least_errors(size, taps) for size, taps in ((4, 4), (8, 8), (8, 16))}
errors

# %% [markdown]
# ## The answer
# Hardly. At size 4 the best pair is the orthogonal bank itself. At size 8, a pair of eight taps
# comes half a percent nearer than any orthogonal bank of that length. But sixteen orthogonal taps
# cut the error by a third, and at that length the best pair found saves less than a millionth
# more. It is length that helps, and not the freedom from orthogonality.

# %%
saved = {case: 1 - each["biorthogonal"] / each["orthogonal"] for case, each in errors.items()}
assert abs(saved[4, 4]) < 1e-8
assert 0.004 < saved[8, 8] < 0.005
assert abs(saved[8, 16]) < 1e-6
assert errors[8, 16]["orthogonal"] < 2 / 3 * errors[8, 8]["biorthogonal"]
{case: f"{share:z.5%}" for case, share in saved.items()}
