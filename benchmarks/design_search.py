"""How often the search misses the best maximum that many random starts on the exact gain find.

python -m benchmarks.design_search [SIZE [STARTS]]
"""

import sys

import numpy as np

from symbwt.banks.lattice import lattice_filter
from symbwt.banks.vanishing import VanishingMoments
from symbwt.design.gain.search import subband_search
from symbwt.design.request import design_tree
from symbwt.design.survey import survey
from symbwt.optimise.local import Ascents
from tests.public_data import DATA
from tests.subbands import signals


def shortfall(data, axis, size, starts):
    """In dB; negative where the search does better."""
    statistics = survey(data, design_tree(size, size, "full", "symmetric"), axis).statistics
    found = statistics.gain(lattice_filter(subband_search(statistics, 1).best_angles()))
    points = np.random.default_rng(0).uniform(0, np.pi, (starts, size // 2 - 1))
    ascents = Ascents(statistics.surface(size), VanishingMoments(size, 1), points)
    ascents.advance(4 * size, 1e-9).keep(starts // 5).advance(100, 1e-12)
    return 10 * np.log10(np.exp(ascents.values.max()) / found)


def main(size=8, starts=150):
    photographs = sorted((DATA / "kodak").glob("*.png"))
    cases = [(signal, "rows") for signal in signals().values()]
    cases += [(path, axis) for path in photographs for axis in ("rows", "columns")]
    shortfalls = np.array([shortfall(*case, size, starts) for case in cases])
    print(
        f"size {size}: {np.sum(shortfalls > 1e-6)} of {len(cases)} searches fall short of "
        f"{starts} random starts, by at most {max(shortfalls.max(), 0):.4f} dB"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
