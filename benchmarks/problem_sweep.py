"""Random problems against a dense search, and their generated solvers against `solve`.

python -m benchmarks.problem_sweep [PROBLEMS [EXPORTED]]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import sympy as sp

from symbwt import SymbwtError, symbolic
from tests.export.problem_ports import in_c, in_matlab, in_python
from tests.problem.random_problems import Case


def against_a_search(count):
    rows = []
    for seed in range(count):
        case, start = Case.seeded(seed), time.process_time()
        found = case.problem().solve()
        seconds, searched = time.process_time() - start, case.searched()
        excess = case.sign * found.best.value - searched
        rows.append((found.proved, found.complete, excess > 1e-9, excess < -1e-9, seconds))
        if not found.proved or excess > 1e-9:
            print(f"seed {seed}: {found}; {found.reason}; {excess:.2g} above the search")
    proved, complete, worse, better, _ = np.sum(rows, axis=0).astype(int)
    seconds = np.array(rows)[:, -1]
    print(
        f"of {count} problems: {proved} proved, {complete} complete, {worse} worse than the "
        f"search, {better} better; median {np.median(seconds):.2f} s, slowest {seconds.max():.1f} s"
    )


def against_solve(count):
    rng, (a, b) = np.random.default_rng(0), sp.symbols("a b")
    gaps = {in_python: [], in_c: [], in_matlab: []}
    for seed in range(count):
        case, h = Case.seeded(seed), symbolic.tap_symbols(Case.seeded(seed).taps)
        problem = symbolic.Problem(
            h,
            minimise=case.objective.of(h) + a * h[1] + b * h[2] * h[3],
            subject_to=[constraint.of(h) + a / 20 for constraint in case.constraints],
        )
        cases = rng.normal(size=(4, 2))
        values = [value_of(problem, {a: x, b: y}) for x, y in cases]
        with tempfile.TemporaryDirectory() as folder:
            problem.export(folder)
            for language, found in gaps.items():
                theirs = language(Path(folder), Path(folder), cases)[1]
                found += np.where(np.isnan(values) & np.isnan(theirs), 0, theirs - values).tolist()
    for language, found in gaps.items():
        print(f"{language.__name__}: at most {np.abs(found).max():.1e} off, in {len(found)} cases")


def value_of(problem, values):
    try:
        return problem.solve(values).best.value
    except SymbwtError:
        return np.nan


if __name__ == "__main__":
    problems, exported = [*map(int, sys.argv[1:]), *(200, 24)[len(sys.argv) - 1 :]]
    against_a_search(problems)
    against_solve(exported)
