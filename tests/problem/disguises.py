"""Plain problems made badly scaled or degenerate, and their optima to 40 digits by mpmath alone."""

import numpy as np
import sympy as sp
from mpmath import MPContext

from symbwt import SymbwtError, symbolic
from tests.problem.random_problems import Case, Polynomial, plain_taps

mp = MPContext()
mp.dps = 50

# Each maps an objective, a constraint and the taps to those of a problem with the same optimal
# bank, and says what becomes of the value: a factor and an offset.
DISGUISES = {
    "tiny": lambda f, g, h: (f / 10**30, [g], mp.mpf(10) ** -30, 0),
    "huge": lambda f, g, h: (f * 10**30, [g], 10**30, 0),
    "offset": lambda f, g, h: (f + 10**12, [g], 1, 10**12),
    "scaled constraints": lambda f, g, h: (f, [g * 10**20, g / 10**20], 1, 0),
    "squared": lambda f, g, h: (f, [g**2], 1, 0),
    "square multiplied out": lambda f, g, h: (f, [sp.expand(g**2)], 1, 0),
    "cube multiplied out": lambda f, g, h: (f, [sp.expand(g**3)], 1, 0),
    "square below zero": lambda f, g, h: (f, [sp.expand(g**2) <= 0], 1, 0),
    "two inequalities": lambda f, g, h: (f, [g >= 0, g <= 0], 1, 0),
    "hidden in the norm": lambda f, g, h: (f, [g / 10**16 + sum(x**2 for x in h) - 1], 1, 0),
    "idle penalty": lambda f, g, h: (f + 10**14 * g**2, [g], 1, 0),
    "drowned": lambda f, g, h: (f + 10**16 * (sum(x**2 for x in h) - 1), [g], 1, 0),
}


def plain_case(seed):
    rng, taps = np.random.default_rng([24, seed]), (6, 6, 8, 10)[seed % 4]
    constraint = Polynomial.random(rng, taps, 1 + (seed % 4 == 1), 5)
    constraint.constant = round(-float(constraint(plain_taps(rng.uniform(0, 3, taps // 2 - 1)))), 3)
    return Case(taps, Polynomial.random(rng, taps, 2, 12), [constraint], 1)


def precise_value(polynomial, angles):
    rows = [mp.matrix([1, 1]) / mp.sqrt(2)]
    for angle in angles:
        axis = mp.matrix([mp.cos(angle), mp.sin(angle)])
        delayed = [axis * (row.T * axis)[0] for row in rows]
        kept = [row - part for row, part in zip(rows, delayed, strict=True)]
        rows = [a + b for a, b in zip([*kept, 0 * axis], [0 * axis, *delayed], strict=True)]
    h = [tap for row in rows for tap in row]
    terms = (mp.mpf(str(w)) * mp.fprod(h[k] for k in factors) for w, factors in polynomial.terms)
    return sum(terms) + mp.mpf(str(polynomial.constant))


def precise_optimum(case):
    """The dense search's best end, refined on Lagrange's equations unless they are singular."""
    end, (constraint,) = case.best_end(12), case.constraints

    def equations(*unknowns):
        *angles, weight = unknowns

        def total(*x):
            return precise_value(case.objective, x) + weight * precise_value(constraint, x)

        units = np.eye(len(angles), dtype=int).tolist()
        return [
            *(mp.diff(total, angles, unit) for unit in units),
            precise_value(constraint, angles),
        ]

    at_zero, at_one = (np.array(equations(*end.x, w)[:-1], float) for w in (0, 1))
    normal = at_one - at_zero
    try:
        root = mp.findroot(equations, [*end.x, -(at_zero @ normal) / (normal @ normal)], tol=1e-80)
    except (ValueError, ZeroDivisionError):
        return None
    value = precise_value(case.objective, list(root)[:-1])
    return value if abs(value - end.fun) < 1e-9 else None


def verdict(case, optimum, disguise):
    """ "proved", "not proved" or "refused"; or else what is false in the answer."""
    h = symbolic.tap_symbols(case.taps)
    plain = (
        sp.nsimplify(each.of(h), rational=True) for each in (case.objective, *case.constraints)
    )
    objective, constraints, factor, offset = DISGUISES[disguise](*plain, h)
    try:
        found = symbolic.Problem(h, minimise=objective, subject_to=constraints).solve()
    except SymbwtError as error:
        return "FALSE: infeasible" if "it is proved" in str(error) else "refused"
    true = optimum * factor + offset
    if found.bound is not None and found.bound > true:
        return "FALSE: the bound is above the optimum"
    if not found.proved:
        return "not proved"
    if abs(found.best.value - true) > found.proof.gap + 2e-16 * abs(true):
        return "FALSE: the value is further from the optimum than the gap"
    if abs(case.constraints[0](found.best.lowpass)) > 1e-13:
        return "FALSE: the taps miss the constraint"
    if case.objective(found.best.lowpass) - optimum > 1e-6:
        return "FALSE: these are not the best taps"
    return "proved"
