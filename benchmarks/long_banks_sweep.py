"""Banks of twice the size, and their bounds, against SciPy's BFGS from random lattices.

The multistart, and the tree that measures both, are those of `tests.reference`: no code of symbwt.
"""

import argparse

import numpy as np

import symbwt
from symbwt.banks.conventions import fixed_matching
from tests.public_data import DATA
from tests.reference import multistart_errors, plain_error, random_orthogonal

STARTS = 12


def compare(name, targets, rng):
    rows, size = [], len(targets[0])
    for target in targets:
        found = symbwt.stationary_points(target, taps=2 * size)
        ours = plain_error(target, found.best.angles)
        theirs = multistart_errors(target, 2 * size, STARTS, rng).min()
        faults = ours > theirs + 1e-12, found.bound > min(ours, theirs)
        rows.append([found.proved, *faults, theirs < ours + 1e-6, found.margin])
    *counts, _ = np.sum(rows, axis=0).astype(int)
    cells = [name, size, len(targets), *counts, f"{np.max(rows, axis=0)[-1]:.0e}"]
    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=(8, 16, 32))
    parser.add_argument("--most", type=int, help="take only so many targets of each kind")
    options = parser.parse_args()
    print("| targets | size | number | proved | above the multistart | bound above an error "
          "| multistart ties | widest margin |")  # fmt: skip
    for size in options.sizes:
        rng, count = np.random.default_rng(2011), 200 if size < 32 else 10
        targets = [random_orthogonal(rng, size) for _ in range(count)]
        compare("random", targets[: options.most], rng)
        if paths := sorted(DATA.glob("kodak/*.png"))[: options.most]:
            klts = [fixed_matching(size).undo(symbwt.klt(path, size)) for path in paths]
            compare("Kodak KLTs", klts, rng)
