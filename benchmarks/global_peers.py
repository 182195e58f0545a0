"""`Problem.solve` beside a global solver and a general relaxation, on the same problems.

python -m benchmarks.global_peers [TAPS:CASES ...]    needs `pip install ".[peers]"`

Each must close the gap to 1e-7 of the objective's range. The peers are SCIP, and ncpol2sdpa at
order 2 with SCS and with Clarabel through CVXPY. They get the two linear equations eliminated.
"""

import sys
import time
import warnings

import numpy as np
import sympy as sp

from benchmarks.measure import cap_memory
from tests.problem.random_problems import Case

_SECONDS = 40


def filled(free):
    """The taps, whose even and whose odd ones sum to 1/√2, and their correlations."""
    h = [*free, *(0.5**0.5 - sum(free[parity::2]) for parity in (0, 1))]
    return h, [sum(a * b for a, b in zip(h, h[lag:], strict=False)) for lag in range(2, len(h), 2)]


def polynomial(given, h):
    return sum(w * np.prod([h[k] for k in factors]) for w, factors in given.terms) + given.constant


def scip(case, gap):
    from pyscipopt import Model

    model = Model()
    model.hideOutput()
    h, level = [model.addVar(lb=-1, ub=1) for _ in range(case.taps)], model.addVar(lb=None)
    # It is quicker with every tap a variable, and with their norm stated.
    for parity in (0, 1):
        model.addCons(sum(h[parity::2]) == 0.5**0.5)
    for lag in range(0, case.taps, 2):
        model.addCons(sum(a * b for a, b in zip(h, h[lag:], strict=False)) == int(not lag))
    for limit in case.limits:
        model.addCons(polynomial(limit, h) >= 0)
    model.addCons(polynomial(case.objective, h) <= level)
    model.setObjective(level)
    model.setParams({"limits/absgap": gap, "limits/time": _SECONDS, "timing/clocktype": 1})
    model.optimize()
    return model.getDualbound(), model.getStatus() != "timelimit"


def ncpol2sdpa(case, gap, solver):
    import ncpol2sdpa

    free = ncpol2sdpa.generate_variables("x", case.taps - 2, commutative=True)
    h, zeros = filled(free)
    relaxation = ncpol2sdpa.SdpRelaxation(free)
    goal, *limits = (sp.expand(polynomial(each, h)) for each in (case.objective, *case.limits))
    relaxation.get_relaxation(
        2, objective=goal, inequalities=limits, equalities=list(map(sp.expand, zeros))
    )
    options = {
        "SCS": {"eps_abs": gap / 10, "eps_rel": gap / 10, "time_limit_secs": _SECONDS},
        "CLARABEL": {"time_limit": _SECONDS, "max_threads": 1},
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        relaxation.solve("cvxpy", {"solver": solver, **options[solver]})
    return relaxation.primal, None


PEERS = {
    "SCIP": scip,
    "ncpol2sdpa, SCS": lambda *task: ncpol2sdpa(*task, "SCS"),
    "ncpol2sdpa, Clarabel": lambda *task: ncpol2sdpa(*task, "CLARABEL"),
}


def compare(taps, count):
    ratios = []
    for seed in range(count):
        case = Case.long(seed, taps)
        gap, start = 1e-7 * case.range(), time.process_time()
        found = case.problem().solve()
        seconds = time.process_time() - start
        print(f"{taps} taps, seed {seed}: {seconds:.2f} s, proved {found.proved}", flush=True)
        times = []
        for name, peer in PEERS.items():
            start = time.process_time()
            try:
                bound, is_closed = peer(case, gap)
            except Exception as failure:  # Whatever stops a peer is a result.
                print(f"  {name}: fails with {type(failure).__name__}", flush=True)
                continue
            spent, miss = time.process_time() - start, found.best.value - bound
            is_closed = abs(miss) <= gap if is_closed is None else is_closed
            times += [spent] * bool(is_closed or spent >= _SECONDS)
            print(
                f"  {name}: {spent:.1f} s, {'closed' if is_closed else 'open'}, off by {miss:.1e}",
                flush=True,
            )
        ratios.append(min(times, default=np.inf) / seconds)
    print(f"{taps} taps: at least {np.round(ratios, 1).tolist()} times as fast as the best peer")


if __name__ == "__main__":
    cap_memory(6)
    Case.long(0, 10).problem().solve()
    for each in sys.argv[1:] or ["10:4", "12:4"]:
        compare(*map(int, each.split(":")))
