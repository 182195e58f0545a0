"""Time and memory of `fit`, its transform and its C: `python -m benchmarks.fit_scale`.

A ratio is of CPU times, to PyWavelets in the same tree with a bank as long as the basis's longest.
"""

import ctypes
import itertools
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pywt
from scipy.io import wavfile

import symbwt
from benchmarks.measure import process_cost
from symbwt.banks.bank import FilterBank
from symbwt.cli.console import print_line, print_table
from tests.design.sparse.signals import pulses, resonance

RATE = 44100
LENGTHS = {"32,768 samples": 32768, "an hour of audio": 3600 * RATE}
TIMED = """
#include "basis.h"
static double ends[BASIS_PLAN_SIZE(1)];
static basis_scratch scratch;
static basis_stream_double state;
void plan(double *x, size_t n, double *work) { basis_plan_double(ends, n, &scratch); }
void whole(double *x, size_t n, double *work) { basis_forward_double(x, n, ends, work); }
void stream(double *x, size_t n, double *work) {
    for (size_t at = 0; at < n; at += 256) basis_analyse_double(&state, x + at, 256);
}
"""


def sound(length):
    """16-bit samples that call for long fitted banks in a deep tree, which is the slowest case."""
    rng, once = np.random.default_rng(0), min(length, 1 << 20)
    mixed = 20 * pulses(rng, once) + sum(resonance(rng, once, f, 0.99) for f in (0.07, 0.21, 0.38))
    return np.resize((200 * mixed).astype(np.int16), length)


def cpu_seconds(call):
    start = time.process_time()
    call()
    return time.process_time() - start


def packet_leaves(samples, wavelet, paths):
    tree = pywt.WaveletPacket(samples, wavelet, "periodization", max(map(len, paths)))
    return [tree[path].data for path in paths]


def c_calls(basis, samples, folder):
    """Making a plan, the whole transform, and the stream in blocks of 256 samples."""
    basis.export(folder, figures=False)
    (folder / "c" / "timed.c").write_text(TIMED)
    sources = "timed.c", "basis_double.c", "basis_plan.c"
    build = "gcc", "-O2", "-shared", "-fPIC", *sources, "-o", "basis.so", "-lm"
    subprocess.run(build, cwd=folder / "c", check=True)
    library, x = ctypes.CDLL(str(folder / "c" / "basis.so")), samples.copy()
    work, n = np.empty_like(x), ctypes.c_size_t(len(x))
    return [
        partial(library[name], x.ctypes, n, work.ctypes) for name in ("plan", "whole", "stream")
    ]


def transform_row(basis, length):
    samples = sound(length).astype(float)
    wavelet = FilterBank.of(max(basis.banks.values(), key=len)).to_pywt()
    paths = [band.replace("L", "a").replace("H", "d") for band in basis.bands]
    python = partial(basis.transform, samples)
    with tempfile.TemporaryDirectory() as folder:
        plan, *in_c = c_calls(basis, samples, Path(folder))
    firsts = [cpu_seconds(call) for call in (python, plan)]
    calls = python, *in_c, partial(packet_leaves, samples, wavelet, paths)
    *ours, theirs = np.min([[*map(cpu_seconds, calls)] for _ in range(7)], axis=0)
    return [
        f"{basis.taps} taps, {len(paths)} bands",
        f"{length:,}",
        *(f"{1000 * seconds:.1f}" for seconds in (*firsts, theirs)),
        *(f"{seconds / theirs:.2f}" for seconds in ours),
    ]


def main():
    rows, bases = [], [symbwt.fit(sound(8192), taps=8)]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "sound.wav"
        for (name, length), levels in itertools.product(LENGTHS.items(), ("5", "auto")):
            wavfile.write(file, RATE, sound(length))
            options = "--levels", levels, "--out", folder, "--no-figures"
            before = os.times().children_user + os.times().children_system
            _, megabytes = process_cost(sys.executable, "-m", "symbwt", "fit", file, *options)
            seconds = os.times().children_user + os.times().children_system - before
            rows.append([name, levels, f"{seconds:.1f}", f"{megabytes:.0f}"])
            bases += [symbwt.load(folder)] * (length == 32768)
    print_table(["symbwt fit", "levels", "CPU seconds", "peak MB"], rows)
    print_line()
    headers = ["transform", "samples", "first call, ms", "C's plan, ms", "WaveletPacket, ms"]
    rows = [transform_row(basis, n) for basis in bases for n in (1024, 32768, 1 << 20)]
    print_table([*headers, "Python ×", "C ×", "C stream ×"], rows)


if __name__ == "__main__":
    main()
