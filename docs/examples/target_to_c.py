# %% [markdown]
# # From a target matrix to a C solver
#
# A device is to replace its 8×8 block transform by a filter bank, and must redo that whenever the
# transform is retrained. We solve one case with a proof, export the solver as C, and check the two
# against each other.

# %%
import ctypes
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pywt

import symbwt

photo = pywt.data.camera()
target = symbwt.klt(photo, 8)

# %% [markdown]
# ## Eight taps
#
# A KLT's rows are not in the order of a subband tree, so we name a matching. Every stationary point
# of the error is listed, and the list is proved complete.

# %%
short = symbwt.stationary_points(target, matching="fixed", data=photo)
assert short.complete
short

# %% [markdown]
# The least error also has a certificate, which anyone can check without our solver.

# %%
short.proof.save("eight-taps.json")
assert symbwt.verify("eight-taps.json").proved

# %% [markdown]
# ## Sixteen taps
#
# No length does better among the multiples of eight. The matrix fixes four of the seven angles, and
# the other three are spent on the photograph's coding gain.

# %%
long = symbwt.stationary_points(target, matching="fixed", taps=16, data=photo)
assert long.proved
assert long.best.error < short.best.error
long

# %%
long.plot()

# %% [markdown]
# ## The solver in C
#
# `symbwt derive` checks the derivations, and prints the solvers and the notes from them. The C
# needs libm alone, and no starting guess.

# %%
command = [sys.executable, "-m", "symbwt", "derive", "--size=8", "--taps=16", "--out=device"]
subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
header = Path("device/solvers/c/bwt.h").read_text(encoding="utf-8")
print(header[header.index("/* ---- Sixteen") : header.index("/* ---- Filtering")])

# %% [markdown]
# The C solver knows no photograph, so its taps are another choice of the spare angles. Its matrix
# and its error are the same.

# %%
angles, taps, error = np.zeros(7), np.zeros(16), np.zeros(1)
if compiler := shutil.which("gcc"):
    build = [compiler, "-shared", "-fPIC", "device/solvers/c/bwt.c", "-lm", "-o", "bwt.so"]
    subprocess.run(build, check=True)
    solver = ctypes.CDLL(str(Path("bwt.so").resolve()))
    rows = np.ascontiguousarray(target)
    assert solver.bwt8_solve_long(rows.ctypes, angles.ctypes, taps.ctypes, error.ctypes) == 0
    assert abs(error[0] - long.best.error) < 1e-12
    assert np.allclose(symbwt.bwt_matrix(taps, 8), symbwt.bwt_matrix(long.best.lowpass, 8))
error[0], long.best.error
