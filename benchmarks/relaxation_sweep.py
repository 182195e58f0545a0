"""How often long random problems are proved, and whether a dense search ever does better.

python -m benchmarks.relaxation_sweep [TAPS:CASES ...]
"""

import resource
import sys
import time

import numpy as np

from benchmarks.measure import cap_memory
from tests.problem.random_problems import Case


def sweep(taps, count):
    proved, seconds, worse, above = 0, [], 0, 0
    for seed in range(count):
        case, start = Case.long(seed, taps), time.process_time()
        found = case.problem().solve()
        seconds.append(time.process_time() - start)
        searched = case.searched(12)
        proved += found.proved
        worse += found.best.value > searched + 1e-9
        above += found.bound is not None and found.bound > searched + 1e-11
        if not found.proved:
            print(f"  seed {seed}: {found.reason}; {seconds[-1]:.1f} s", flush=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{taps} taps: {proved} of {count} proved; {worse} worse than the search, and {above} with "
        f"a bound above it; median {np.median(seconds):.1f} s, most {max(seconds):.1f} s; "
        f"{peak:.0f} MB",
        flush=True,
    )


if __name__ == "__main__":
    cap_memory(2)
    for each in sys.argv[1:] or ["10:40", "12:20", "14:8", "16:4"]:
        sweep(*map(int, each.split(":")))
