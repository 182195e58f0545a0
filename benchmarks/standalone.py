"""How the stand-alone 8×8 solvers compare with the package, on easy targets and on hard ones.

python -m benchmarks.standalone
"""

import tempfile
import time
from pathlib import Path

import numpy as np

import symbwt
from symbwt.cli.console import print_table
from symbwt.design.inversion.nearest import nearest_bank
from symbwt.generated import bwt8
from tests.export import ports
from tests.public_data import DATA, ROOT

SOLVERS = ROOT / "outputs" / "solvers"


def families(rng):
    symmetric = list(ports.symmetric_targets(rng).values())
    yield "random", rng.normal(size=(100, 8, 8))
    if photographs := sorted((DATA / "kodak").glob("*.png")):
        pixels = map(symbwt.read, photographs)
        yield "Kodak KLTs", [symbwt.klt(p, 8, axis) for p in pixels for axis in ("rows", "columns")]
    yield "symmetric", symmetric
    for noise in (1e-2, 1e-4, 1e-6, 1e-9):
        yield f"symmetric + {noise:.0e}", [t + noise * rng.normal(size=(8, 8)) for t in symmetric]
    sparse = rng.integers(-1, 2, (20, 8, 8)) * (rng.random((20, 8, 8)) < 0.1)
    yield "sparse integers", sparse.astype(float)


def timed(function, targets):
    start = time.process_time()
    return [function(target) for target in targets], time.process_time() - start


def judge(expected, solutions):
    """The table's columns from "missed" to "excess error"."""
    missed = extra = silent = 0
    for reference, (table, doubt) in zip(expected, solutions, strict=True):
        if isolated := [point for point in reference.points if point.radius]:
            missed += ports.unmatched(ports.as_table(isolated), table, 1e-6)
        silent += not doubt and len(table) != len(reference.points + reference.degenerate)
        if reference.complete:
            extra += ports.unmatched(table, ports.as_table(reference.points), 1e-6)
    excess = max(s[0][0, -2] - r.best.error for r, s in zip(expected, solutions, strict=True))
    return [missed, silent, extra, sum(bool(doubt) for _, doubt in solutions), f"{excess:.0e}"]


def compare(name, targets, python, library, scratch):
    expected, _ = timed(lambda target: nearest_bank(target, "fixed"), targets)
    _, peer = timed(lambda target: nearest_bank(target, "fixed", certify=False), targets)
    in_python, python_time = timed(python.solve, targets)
    in_c, c_time = timed(lambda target: ports.c_minimum(library, target)[1], targets)
    in_python = [(ports.as_table(points), doubt) for points, doubt in in_python]
    in_octave = ports.octave_solutions(SOLVERS / "matlab", scratch, targets)
    excess = max(bwt8.error(np.array(targets), in_c) - [each.best.error for each in expected])
    head = [name, len(targets), sum(bool(p.radius) for each in expected for p in each.points)]
    yield [*head, "Python", *judge(expected, in_python), f"{python_time / peer:.2f}"]
    yield ["", "", "", "Octave", *judge(expected, in_octave), ""]
    yield ["", "", "", "C", "", "", "", "", f"{excess:.0e}", f"{c_time / peer:.3f}"]


def main():
    python = ports.python_module(SOLVERS / "python" / "bwt8.py")
    with tempfile.TemporaryDirectory() as scratch:
        library = ports.c_library(SOLVERS / "c" / "bwt.c", Path(scratch))
        rows = [
            list(map(str, row))
            for name, targets in families(np.random.default_rng(2011))
            for row in compare(name, targets, python, library, Path(scratch))
        ]
    headers = ["targets", "count", "proved points", "solver", "missed", "lists silently wrong"]
    headers += ["invented", "lists in doubt", "excess error", "time / package's"]
    print_table(headers, rows, "lrrl")


if __name__ == "__main__":
    main()
