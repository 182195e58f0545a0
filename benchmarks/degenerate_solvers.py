"""Exported solvers at and near degeneracies, beside an independent search at high precision."""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

from tests.export.degenerate import FAMILIES
from tests.export.problem_ports import DOUBTFUL, LANGUAGES


def main(count=25, chosen=""):
    totals = Counter()
    for seed, (name, family) in enumerate(FAMILIES.items()):
        if chosen not in name:
            continue
        parameters, doubted = family.parameters(np.random.default_rng(seed), int(count)), []
        with tempfile.TemporaryDirectory() as scratch:
            family.problem.export(folder := Path(scratch))
            for language in LANGUAGES:
                answers = language(folder, folder, parameters[:, None])
                for x, *answer in zip(parameters, *answers, strict=True):
                    if fault := family.fault(x, *answer):
                        print(f"  {language.__name__}, {x - family.centre:.1e} away: {fault}")
                    totals[fault or ("doubtful" if answer[2] == DOUBTFUL else "right")] += 1
                    doubted += [abs(x - family.centre)] * int(answer[2] == DOUBTFUL)
        reach = f"from {min(doubted):.0e} to {max(doubted):.0e} away" if doubted else "nowhere"
        print(f"{name}: {len(doubted)} of {3 * len(parameters)} doubtful, {reach}", flush=True)
    print(dict(totals))


if __name__ == "__main__":
    main(*sys.argv[1:])
