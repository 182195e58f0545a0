"""Inversion over banks of any length: errors, gains, time and memory."""

import sys
import time
import warnings

import numpy as np
import pywt

import symbwt
from benchmarks.measure import process_cost
from symbwt.banks.conventions import fixed_matching
from symbwt.banks.gain import decibels
from symbwt.banks.stock import dct_matrix
from symbwt.design.inversion.bounds import in_units
from symbwt.design.inversion.optimum import maximise
from symbwt.design.inversion.unit_vectors import VectorTree
from symbwt.generated import any_length
from tests.public_data import DATA
from tests.reference import multistart_errors, random_orthogonal


def timed(call, *arguments, **options):
    start = time.process_time()
    return call(*arguments, **options), time.process_time() - start


def speed(rng):
    targets = rng.normal(size=(100_000, 8, 8))
    each = min(timed(any_length.solve_long, targets)[1] for _ in range(3)) / len(targets)
    peer = timed(multistart_errors, targets[0], 16, 4, rng)[1] / 4
    print(f"8×8 in a batch: {each * 1e6:.1f} µs; a BFGS run takes {peer / each:,.0f} times that")

    print("\n| target | size | proof, s | with the bank, s | search with N taps, s | margin |")
    for size, count in ((16, 5), (32, 1)):
        named = [("DCT", fixed_matching(size).undo(dct_matrix(size)))]
        for name, target in named + [
            ("random", random_orthogonal(rng, size)) for _ in range(count)
        ]:
            proof = timed(maximise, in_units(target), VectorTree(size, 0))[1]
            found, whole = timed(symbwt.stationary_points, target, taps=2 * size)
            search = timed(symbwt.stationary_points, target, certify=False)[1]
            times = f"{proof:.2f} | {whole:.2f} | {search:.2f}"
            print(f"| {name} | {size} | {times} | {found.margin:.0e} |")
    photo = pywt.data.camera()
    long, short = (timed(symbwt.design, photo, 16, "invert", taps=taps)[1] for taps in (32, 16))
    print(f"| a design for a photograph | 16 | | {long:.2f} | {short:.2f} | |")
    command = (sys.executable, "-m", "symbwt", "solve", "dct", "--size", 32, "--taps", 64)
    print("\n`solve dct --size 32 --taps 64`: {:.1f} s, {:.0f} MB".format(*process_cost(*command)))


def gains(name, data, sizes):
    print(f"\n| {name} | taps | matching | error | bound | subband dB | block dB | s |")
    for size in sizes:
        for taps, matching in ((size, "fixed"), (2 * size, "fixed"), (2 * size, "best")):
            bank, seconds = timed(symbwt.design, data, size, "invert", taps=taps, matching=matching)
            bound = "proved" if bank.proved else f"{bank.bound:.6f}"
            figures = f"{decibels(bank.gain):.3f} | {decibels(bank.block_gain):.3f} | {seconds:.1f}"
            print(f"| {size} | {taps} | {matching} | {bank.error:.6f} | {bound} | {figures} |")
        stock = f"sym{min(size, 20)}"
        print(f"| {size} | {stock} | | | | {decibels(symbwt.coding_gain(data, stock, size)):.3f} |")


def size_64(rng):
    print("\n| size 64 | least error found | proved bound | s |")
    fixed = fixed_matching(64)
    for name, target in (
        ("DCT", fixed.undo(dct_matrix(64))),
        ("random", random_orthogonal(rng, 64)),
    ):
        found, seconds = timed(maximise, target, VectorTree(64, 0))
        errors = f"{128 - 2 * found.score:.9f} | {128 - 2 * found.ceiling:.9f}"
        print(f"| {name} | {errors} | {seconds:.0f} |")


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    warnings.simplefilter("ignore", symbwt.SymbwtWarning)
    speed(np.random.default_rng(0))
    gains("AR(1) at 0.95", symbwt.AR1(0.95), (8, 16, 32))
    if (peppers := DATA / "thesis/peppers_gray.tif").exists():
        gains("Peppers", peppers, (8, 16))
    size_64(np.random.default_rng(0))
