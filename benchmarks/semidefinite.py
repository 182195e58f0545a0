"""Our interior-point method beside Clarabel, QICS and SCS, on the same reduced programs.

python -m benchmarks.semidefinite    needs `pip install ".[peers]"`

The error is that of the bound which a solver's dual matrices prove, as in a certificate. Each
library gets two tolerances, and the better result counts.
"""

import time

import numpy as np
import sympy as sp
from scipy import sparse

from benchmarks.measure import cap_memory
from symbwt import symbolic
from symbwt.core.precision import working_digits
from symbwt.optimise.semidefinite import iterates
from symbwt.problem.certifying.bounding import Bounding
from symbwt.problem.instance import Instance
from tests.problem.random_problems import Case

_SECONDS = 20


def most_symmetric(taps):
    h = symbolic.tap_symbols(taps)
    asymmetry = sum((h[k] - h[-1 - k]) ** 2 for k in range(taps // 2))
    limit = symbolic.stopband_energy(h, 0.6 * sp.pi) <= 0.03
    return symbolic.Problem(h, minimise=asymmetry, subject_to=[limit], moments=2)


def pair(*lengths):
    family = symbolic.Biorthogonal(*lengths, symmetric=True)
    cost = sum(symbolic.stopband_energy(h, 0.6 * sp.pi) for h in (family.lowpass, family.dual))
    return symbolic.Problem(family, minimise=cost, moments=2)


PROBLEMS = {
    "a quartic, 10 taps": lambda: Case.long(1, 10).problem(),
    "a quartic with limits, 12 taps": lambda: Case.long(3, 12).problem(),
    "a quartic, 14 taps": lambda: Case.long(1, 14).problem(),
    "the most symmetric 10 taps": lambda: most_symmetric(10),
    "the most symmetric 12 taps": lambda: most_symmetric(12),
    "the best symmetric 9/7": lambda: pair(9, 7),
}


def program(problem):
    """Order 2: the least cost · y with y[0] = 1, while the blocks are semidefinite."""
    instance = Instance(problem._statement, {}, 17)
    with working_digits(instance.precision):
        relaxation = next(r for r in Bounding(instance).relaxations(lambda: None) if r.order == 2)
    cost = float(relaxation.unit) * relaxation.cost
    cost[0] += float(relaxation.offset)
    return cost, relaxation.blocks


def proved(cost, blocks, duals):
    rest = cost.copy()
    for block, dual in zip(blocks, duals, strict=True):
        values, vectors = np.linalg.eigh(np.nan_to_num(dual))
        rest -= block.adjoint(vectors * np.maximum(values, 0) @ vectors.T)
    return rest[0] - np.abs(rest[1:]).sum()


def vectorised(cost, blocks, cells_of, off_diagonal=2**0.5):
    """Some cells of each block as rows, with a column for each moment, and the way back."""
    tables, parts = [], []
    for block in blocks:
        cells = cells_of(len(block.places))
        weights = np.where(cells[0] == cells[1], 1, off_diagonal)
        entries = np.vstack([np.eye(len(cost))[block.chosen], block.mixed])[block.places[cells]]
        tables.append(np.where(np.abs(entries) > 1e-15, entries, 0) * weights[:, None])
        parts.append((np.zeros(block.places.shape), cells, weights))

    def matrices(vector):
        pieces = np.split(np.ravel(vector), np.cumsum(list(map(len, tables))))
        for (matrix, cells, weights), piece in zip(parts, pieces, strict=False):
            matrix[cells] = matrix[cells[::-1]] = piece / weights
            yield matrix

    return np.vstack(tables), [len(block.places) for block in blocks], matrices


def ours(cost, blocks, tolerance):
    steps = []
    for step in iterates(cost, blocks):
        steps.append(step.duals)
        if step.gap < tolerance:
            break
    return max(steps[-12:], key=lambda duals: proved(cost, blocks, duals))


def clarabel(cost, blocks, tolerance):
    import clarabel

    rows, sizes, matrices = vectorised(cost, blocks, np.tril_indices)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, _SECONDS, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tolerance
    # With its default, it stops at an error of 1e-3.
    settings.static_regularization_constant = 1e-6
    none, cones = sparse.csc_matrix((len(cost) - 1,) * 2), map(clarabel.PSDTriangleConeT, sizes)
    table = sparse.csc_matrix(-rows[:, 1:])
    solver = clarabel.DefaultSolver(none, cost[1:], table, rows[:, 0], list(cones), settings)
    return matrices(solver.solve().z)


def scs(cost, blocks, tolerance):
    import scs

    rows, sizes, matrices = vectorised(cost, blocks, np.triu_indices)
    data = {"A": sparse.csc_matrix(-rows[:, 1:]), "b": rows[:, 0], "c": cost[1:]}
    options = {"eps_abs": tolerance, "eps_rel": tolerance, "time_limit_secs": _SECONDS}
    return matrices(scs.solve(data, {"s": sizes}, verbose=False, **options)["y"])


def qics(cost, blocks, tolerance):
    import qics

    rows, sizes, matrices = vectorised(
        cost, blocks, lambda n: tuple(np.indices((n, n)).reshape(2, -1)), 1
    )
    cones, table = list(map(qics.cones.PosSemidefinite, sizes)), sparse.csr_matrix(rows[:, 1:].T)
    model = qics.Model(c=rows[:, :1].copy(), A=table, b=cost[1:, None].copy(), cones=cones)
    solver = qics.Solver(model, verbose=0, max_time=_SECONDS, tol_gap=tolerance, tol_feas=tolerance)
    return matrices(solver.solve()["x_opt"])


def main():
    cap_memory(4)
    # QICS compiles its kernels on the first call.
    qics(*program(Case.long(2, 8).problem()), 1e-3)
    for name, make in PROBLEMS.items():
        optimum, (cost, blocks) = make().solve().best.value, program(make())
        print(f"{name}: {len(cost)} moments, blocks of {[len(block.places) for block in blocks]}")
        for solver in (ours, clarabel, qics, scs):
            runs = []
            for tolerance in (1e-11, 1e-8):
                start = time.process_time()
                error = optimum - proved(cost, blocks, solver(cost, blocks, tolerance))
                runs.append((error, time.process_time() - start))
                if error < 1e-7 or runs[-1][1] > _SECONDS / 2:
                    break
            print(
                f"  {solver.__name__:9}{min(runs)[1]:7.2f} s, short by {min(runs)[0]:.1e}",
                flush=True,
            )


if __name__ == "__main__":
    main()
