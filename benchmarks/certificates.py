"""How many problems get a certificate, how narrow it is, and what making and checking it cost.

python -m benchmarks.certificates
"""

import resource
import tempfile
import time
from pathlib import Path

import numpy as np
import sympy as sp
from scipy.stats import ortho_group

import symbwt
from benchmarks.measure import cap_memory
from symbwt import symbolic
from tests.problem.random_problems import Case, plain_taps

_FILE = Path(tempfile.mkdtemp()) / "certificate.json"


def certified(proof):
    """The checked gap, and the seconds to make the certificate and to check it."""
    start = time.process_time()
    if not proof.checkable:
        return np.inf, time.process_time() - start, 0
    proof.save(_FILE)
    middle = time.process_time()
    return symbwt.verify(_FILE).gap, middle - start, time.process_time() - middle


def report(name, rows, sizes, share=1e-7):
    gaps, making, checking = np.transpose(rows)
    shares = gaps / sizes
    print(
        f"{name}: {np.sum(shares < share)} of {len(rows)} within {share:g}, the median "
        f"{np.median(shares):.1g}; at most {making.max():.1f} s to make and {checking.max():.1f} s "
        f"to check; missed: {np.flatnonzero(shares >= share).tolist()}",
        flush=True,
    )


def inversions(name, targets):
    banks = plain_taps(np.random.default_rng(0).uniform(0, np.pi, (500, 3)))
    rows, ranges = [], []
    for target in targets:
        found = symbwt.stationary_points(target)
        matrices = np.array([found.best.matching.apply(symbwt.bwt_matrix(h, 8)) for h in banks])
        ranges.append(np.ptp(((matrices - found._target) ** 2).sum(axis=(1, 2))))
        rows.append(certified(found.proof))
    report(name, rows, ranges)


def main():
    cap_memory(2)
    cases = list(map(Case.seeded, range(200)))
    rows = [certified(case.problem().solve().proof) for case in cases]
    report("random problems, by the objective's range", rows, [case.range() for case in cases])
    inversions("random 8×8 targets", ortho_group.rvs(8, 100, random_state=0))
    inversions("the DCT and AR(1)", ["dct", "ar1:0.95"])
    for taps in (8, 20, 32, 64):
        h = symbolic.tap_symbols(taps)
        found = symbolic.Problem(h, minimise=symbolic.stopband_energy(h, 0.6 * sp.pi)).solve()
        report(
            f"stop band of {taps} taps, by value", [certified(found.proof)], found.best.value, 1e-6
        )
    print(f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB at most")


if __name__ == "__main__":
    main()
