"""Lifting: the time and accuracy of factoring, the speed of the C, and the integers' entropy.

python -m benchmarks.lifting [factor] [speed] [entropy] [design]
"""

import ctypes
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pywt

import symbwt
from symbwt.banks.gain import decibels
from symbwt.export.lifting.c import c_files
from tests.design.lifting.banks import STOCK, gap, interleaved, wavedec
from tests.public_data import DATA

LEVELS = 5
SAMPLES = 1_000_000


def cpu_seconds(call):
    start = time.process_time()
    call()
    return time.process_time() - start


def factor():
    x = np.random.default_rng(0).uniform(-1, 1, 1001)
    for form in (None, "stable"):
        rows = []
        for name in STOCK:
            start = time.process_time()
            scheme = symbwt.lifting_scheme(name, form)
            seconds = time.process_time() - start
            error = gap(scheme.transform(x, LEVELS), wavedec(x, name, LEVELS))
            is_exact = not (name.startswith("sym") or name[-3:] in ("4.4", "5.5", "6.8"))
            largest = scheme.largest * pywt.Wavelet(name).orthogonal
            rows.append((seconds, error, error * is_exact, largest))
        print(f"form {form}, the worst of {len(STOCK)} wavelets:")
        labels = ("seconds", "difference", "the same, exact tables", "orthogonal coefficient")
        for label, column in zip(labels, np.transpose(rows), strict=True):
            print(f"  {label:<24}{column.max():9.2e}  {STOCK[column.argmax()]}")


def compiled(scheme, kind, *flags):
    with tempfile.TemporaryDirectory() as folder:
        for file, text in c_files(scheme).items():
            Path(folder, file).write_text(text)
        command = ["gcc", "-O2", "-shared", "-fPIC", *flags, f"lift_{kind}.c"]
        subprocess.run(command, cwd=folder, check=True)
        return getattr(ctypes.CDLL(f"{folder}/a.out"), f"lift_forward_{kind}")


def speed():
    x = np.random.default_rng(0).integers(-(2**15), 2**15, SAMPLES)
    print(f"{SAMPLES} samples, {LEVELS} levels, gcc -O2: ms, pywt.wavedec's ms, and their ratio")
    for name, stock in (("9/7", "bior4.4"), ("db4", "db4")):
        exact = symbwt.lifting_scheme(name)
        for label, scheme, kind, *flags in (
            ("double", exact, "double"),
            ("float", exact, "float"),
            ("integers", exact, "int"),
            ("integers, 8 bits", exact.quantise(8), "int"),
            ("integers, native", exact, "int", "-march=native"),
            ("integers, all 32 bits", exact, "int", "-DLIFT_WORD_BITS=32"),
        ):
            call, times = compiled(scheme, kind, *flags), []
            reals = x.astype("f4" if kind == "float" else "f8")
            peer = partial(pywt.wavedec, reals, stock, "periodization", LEVELS)
            for _ in range(25):
                work = x.astype("i4") if kind == "int" else reals.copy()
                ours = partial(call, work.ctypes, ctypes.c_size_t(SAMPLES), LEVELS, 0)
                times.append((cpu_seconds(ours), cpu_seconds(peer)))
            expected = interleaved(scheme.transform(x, LEVELS, kind == "int", "periodic"))
            assert np.abs(work - expected).max() < (0.5 if kind == "float" else 1e-8)
            ours, theirs = 1e3 * np.min(times, axis=0)
            print(f"  {name} {label:<22}{ours:6.2f} {theirs:6.2f} {theirs / ours:4.1f}")


def recordings():
    """The kind, and the two halves, as the integers that were recorded."""
    for path in sorted((DATA / "signals").glob("*/*.npy")):
        x = np.load(path)
        yield path.parent.name, x[: len(x) // 2], x[len(x) // 2 :]


def bits_a_sample(bands):
    counts = [np.unique(band, return_counts=True)[1] for band in bands]
    return sum(-n @ np.log2(n / n.sum()) for n in counts) / sum(map(np.sum, counts))


def print_by_kind(labels, kinds, rows):
    kinds, rows = np.array(kinds), np.array(rows)
    print(f"{'':<10}" + "".join(f"{label:>11}" for label in labels))
    for kind in (*dict.fromkeys(kinds), "all"):
        means = rows[(kinds == kind) | (kind == "all")].mean(axis=0)
        print(f"{kind:<10}" + "".join(f"{mean:11.3f}" for mean in means))


def entropy():
    schemes = {name: symbwt.lifting_scheme(name) for name in ("5/3", "9/7", "haar", "db2", "db4")}
    schemes["db4 stable"] = symbwt.lifting_scheme("db4", "stable")
    kinds, rows = [], []
    for kind, seen, unseen in recordings():
        fitted = schemes["9/7"].quantise(8, seen), symbwt.design_biorthogonal(seen)
        coded = [s.transform(unseen, LEVELS, integer=True) for s in (*schemes.values(), *fitted)]
        kinds.append(kind)
        rows.append([bits_a_sample([unseen]), *map(bits_a_sample, coded)])
    print("bits a sample of each second half, by band; the last two are fitted to the first half")
    print_by_kind(["samples", *schemes, "9/7 8-bit", "designed"], kinds, rows)


def design():
    stock = {
        name: symbwt.lifting_scheme(name) for name in STOCK if pywt.Wavelet(name).dec_len <= 10
    }
    kinds, rows = [], []
    for kind, seen, unseen in recordings():
        start = time.process_time()
        fitted = symbwt.design_biorthogonal(seen)
        seconds = time.process_time() - start
        rival = max(stock.values(), key=lambda scheme: scheme.coding_gain(seen))
        gains = [s.coding_gain(unseen) for s in (stock["bior2.2"], stock["bior4.4"], rival)]
        kinds.append(kind)
        rows.append([*(decibels(fitted.coding_gain(unseen) / gain) for gain in gains), seconds])
    print("a design's lead in dB on the unseen half; the rival is the best stock bank of 10 taps")
    print_by_kind(["5/3", "9/7", "rival", "seconds"], kinds, rows)
    print("least lead", np.min(rows, axis=0)[:3].round(3))


if __name__ == "__main__":
    warnings.simplefilter("ignore", symbwt.SymbwtWarning)
    for part in sys.argv[1:] or ("factor", "speed", "entropy", "design"):
        globals()[part]()
