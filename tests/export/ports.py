"""Runs the stand-alone solvers, each in its own language, and makes targets for them."""

import ctypes
import importlib.util
import shutil
import subprocess

import numpy as np
import pytest
from scipy.io import loadmat, savemat

import symbwt
from symbwt.banks.matching import matched_matrix
from symbwt.banks.stock import dct_matrix, stock_lowpass

STRICT_C = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-O2"]


def program(name):
    return shutil.which(name) or pytest.skip(f"needs the program {name}")


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def gcc(folder, *arguments):
    run([program("gcc"), *STRICT_C, *map(str, arguments), "-lm"], folder)


def c_library(source, scratch):
    gcc(scratch, "-shared", "-fPIC", source, "-o", "bwt.so")
    return ctypes.CDLL(str(scratch / "bwt.so"))


def c_call(library, name, *arguments, returns=ctypes.c_int):
    """Arrays go by pointer, and whole numbers as size_t."""
    function = getattr(library, name)
    function.restype = returns
    assert all(isinstance(value, int) or value.flags.c_contiguous for value in arguments)
    return function(
        *(ctypes.c_size_t(value) if isinstance(value, int) else value.ctypes for value in arguments)
    )


def c_minimum(library, target):
    """The status and the angles."""
    angles = np.full(len(target) // 2 - 1, np.nan)
    status = c_call(library, f"bwt{len(target)}_minimise", np.ascontiguousarray(target), angles)
    return status, angles


def python_module(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = importlib.util.module_from_spec(spec)
    exec(compile(path.read_bytes(), path, "exec"), module.__dict__)
    return module


def octave(folder, scratch, code, **variables):
    """Run code with `folder` on the path and these variables; return all variables after it."""
    savemat(scratch / "in.mat", variables | {"folder": str(folder)})
    script = f"load in.mat; addpath(folder); {code}; save -v7 out.mat"
    run([program("octave-cli"), "--norc", "--quiet", "--no-history", "--eval", script], scratch)
    return loadmat(scratch / "out.mat")


def octave_solutions(folder, scratch, targets):
    """For each target: a table of [angles, taps, error, index], and the doubt."""
    found = octave(
        folder,
        scratch,
        f"""for k = 1:size(targets, 1)
            [p, doubts{{k}}] = bwt{len(targets[0])}.solve(squeeze(targets(k, :, :)));
            tables{{k}} = [vertcat(p.angles), vertcat(p.lowpass), [p.error]', [p.index]'];
        end""",
        targets=np.array(targets),
    )
    return list(zip(found["tables"][0], map("".join, found["doubts"][0]), strict=True))


def as_table(points):
    return np.array([[*p.angles, *p.lowpass, p.error, p.index] for p in points])


def unmatched(expected, found, within):
    """How many rows of `expected` have no row of `found` at the same angles, modulo π."""
    free = (expected.shape[1] - 4) // 3
    gaps = np.abs(expected[:, None] - found)
    gaps[..., :free] = np.abs(np.sin(gaps[..., :free]))
    return int((gaps.max(axis=2).min(axis=1, initial=np.inf) > within).sum())


def symmetric_targets(rng):
    """Targets of size 8 with curves of stationary points, under the fixed matching."""
    banks = {
        name: np.pad(stock_lowpass(name), padding)
        for name, padding in {"haar": (0, 6), "db2": 2, "db4": 0, "sym4": 0}.items()
    }
    banks["a random bank"] = symbwt.lattice_filter(rng.uniform(0, np.pi, 3))
    return {
        **{f"AR(1) {rho}": symbwt.klt(symbwt.AR1(rho), 8) for rho in (0.95, 0.5, 0.999, -0.8)},
        "DCT": dct_matrix(8),
        **{name: matched_matrix(bank, 8) for name, bank in banks.items()},
    }
