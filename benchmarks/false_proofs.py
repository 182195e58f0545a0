"""Looks for a false "proved" among badly scaled problems and degenerate constraints.

python -m benchmarks.false_proofs [CASES]
"""

import sys
import time
from collections import Counter

from benchmarks.measure import cap_memory
from tests.problem.disguises import DISGUISES, plain_case, precise_optimum, verdict


def main(count=12):
    cap_memory(2)
    cases = [(case, precise_optimum(case)) for case in map(plain_case, range(int(count)))]
    false = 0
    for disguise in DISGUISES:
        start = time.process_time()
        verdicts = Counter(verdict(*case, disguise) for case in cases if case[1] is not None)
        false += sum(count for name, count in verdicts.items() if "FALSE" in name)
        print(f"{disguise}: {dict(verdicts)}, in {time.process_time() - start:.0f} s", flush=True)
    return int(false > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
