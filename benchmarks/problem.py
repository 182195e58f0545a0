"""The speed and memory of `Problem`, and of a generated closed form beside SciPy's minimiser.

python -m benchmarks.problem
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import sympy as sp
from scipy.optimize import minimize

from benchmarks.measure import process_cost
from symbwt import symbolic
from tests.export.ports import python_module
from tests.problem.random_problems import plain_taps

EDGE = sp.Symbol("edge")

_LARGEST = """
from symbwt import symbolic
for taps in (8, 32, 64):
    h = symbolic.tap_symbols(taps)
    symbolic.Problem(h, minimise=symbolic.stopband_energy(h, 1.9)).solve()
h = symbolic.tap_symbols(8)
symbolic.Problem(h, minimise=((h[0] - h[2] / 9) ** 2).expand()).solve()
"""


def cpu_seconds(call):
    start = time.process_time()
    return call(), time.process_time() - start


def stop_band(taps, measure=symbolic.stopband_energy):
    h = symbolic.tap_symbols(taps)
    return symbolic.Problem(h, minimise=measure(h, EDGE)).solve({EDGE: 0.6 * sp.pi})


def plain_energy(taps, edge):
    lags = np.arange(-3, 4)
    return 1 - edge / np.pi * np.correlate(taps, taps, "full") @ np.sinc(lags * edge / np.pi)


def quadratic(rng):
    h = sp.Matrix(symbolic.tap_symbols(8))
    form = h.T * sp.Matrix(rng.normal(size=(8, 8))) * h + sp.Matrix(rng.normal(size=8)).T * h
    return symbolic.Problem(h, minimise=form).solve()


def closed_form(name, objective, plain, cases):
    """One descent from one start for each case, against the whole batch at once."""
    with tempfile.TemporaryDirectory() as folder:
        symbolic.Problem(symbolic.tap_symbols(4), minimise=objective).export(folder)
        solver = python_module(Path(folder) / "python" / "solver.py")
    parameters = dict(zip(solver.PARAMETERS, cases.T, strict=True))
    (_, values), ours = cpu_seconds(lambda: solver.solve(**parameters))
    descents, theirs = cpu_seconds(
        lambda: [minimize(lambda x, c=c: plain(plain_taps(x), c), [1.0]).fun for c in cases[:200]]
    )
    ours, theirs = ours / len(cases), theirs / len(descents)
    missed = np.mean(np.array(descents) > values[:200] + 1e-6)
    print(
        f"{name}: {ours * 1e6:.2f} µs a case, {theirs / ours:.0f} times quicker than "
        f"scipy.optimize.minimize, which misses {missed:.0%} of the optima"
    )


def main():
    rng = np.random.default_rng(0)
    stop_band(4)
    for taps in (4, 6, 8, 20, 32, 64):
        found, seconds = cpu_seconds(lambda taps=taps: stop_band(taps))
        print(f"stop band: {found}, {seconds:.2f} s")
    found, seconds = cpu_seconds(lambda: stop_band(32, symbolic.stopband_peak))
    print(f"its peak: {found}, {seconds:.2f} s")
    runs = [cpu_seconds(lambda: quadratic(rng)) for _ in range(10)]
    proved, slowest = sum(found.complete for found, _ in runs), max(s for _, s in runs)
    print(
        f"dense quadratics at eight taps: {proved} of 10 complete, the slowest in {slowest:.2f} s"
    )

    h, weights = sp.Matrix(symbolic.tap_symbols(4)), sp.Matrix(sp.symbols("w:4"))
    cases = rng.normal(size=(200_000, 4))
    closed_form("arctangent", weights.dot(h), lambda taps, w: w @ taps, cases)
    squares = h.applyfunc(lambda tap: tap**2)
    closed_form("quartic", weights.dot(squares), lambda taps, w: w @ taps**2, cases)
    closed_form(
        "stop band",
        symbolic.stopband_energy(h, EDGE),
        lambda taps, edge: plain_energy(taps, edge[0]),
        rng.uniform(1.6, 3, (200_000, 1)),
    )
    cubes = h.applyfunc(lambda tap: tap**3)
    closed_form("sextic", weights.dot(cubes), lambda taps, w: w @ taps**3, cases[:50_000])
    peak = process_cost(sys.executable, "-c", _LARGEST)[1]
    print(f"peak memory, with 64 taps and a proof that runs out of work: {peak:.0f} MB")


if __name__ == "__main__":
    main()
