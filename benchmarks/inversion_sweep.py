"""Checks the 8×8 solver against a dense Newton search on many targets. Exits 1 on a miss.

python -m benchmarks.inversion_sweep [NUMBER OF RANDOM TARGETS]
"""

import sys
import warnings
from collections import Counter

import numpy as np

import symbwt
from symbwt.banks.conventions import fixed_matching
from tests.public_data import DATA
from tests.reference import SampledError, angle_gaps, ar1_klt, random_orthogonal


def tally(targets):
    counts = Counter()
    for target in targets:
        expected = SampledError(target).newton_search()
        quick, proved = (symbwt.stationary_points(target, certify) for certify in (False, True))
        for found in (quick, proved):
            gaps = angle_gaps(expected, [point.angles for point in found.points])
            counts["missed points"] += int((gaps.min(axis=1) > 1e-6).sum())
        is_flat = len(proved.points) == 1
        balance = sum((-1) ** point.index for point in proved.points)
        counts["alternating count not 0"] += balance != 0 and not is_flat
        counts["lists differ without proof"] += len(quick.points) != len(proved.points)
        counts["targets"] += 1
        counts["points"] += len(proved.points)
        counts["points by Newton"] += len(expected)
        counts["proved complete"] += proved.complete
        counts["minimum proved"] += proved.proved
        counts["with curves"] += bool(proved.degenerate)
        counts["flat"] += is_flat
        counts["needed subdivision"] += proved.path == "subdivision"
    return counts


def main(random_targets=1000):
    rng, undo = np.random.default_rng(0), fixed_matching(8).undo
    images = sorted([*DATA.glob("kodak/*.png"), *DATA.glob("thesis/*.tif")])
    families = {
        "random orthogonal": (random_orthogonal(rng, 8) for _ in range(random_targets)),
        "image KLTs": (
            undo(symbwt.klt(image, 8, axis))
            for image in map(symbwt.read, images)
            for axis in ("rows", "columns", "both")
        ),
        "AR(1), rho > 0": (undo(ar1_klt(rho / 100, 8)) for rho in range(1, 100)),
        "AR(1), rho < 0": (undo(ar1_klt(-rho / 100, 8)) for rho in range(1, 100)),
    }
    failed = False
    for name, targets in families.items():
        counts = tally(targets)
        print(f"{name}: {dict(counts)}", flush=True)
        failed |= counts["missed points"] > 0
    return int(failed)


if __name__ == "__main__":
    warnings.simplefilter("error")
    sys.exit(main(*map(int, sys.argv[1:])))
