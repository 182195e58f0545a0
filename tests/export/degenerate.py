"""Problems that degenerate at some parameter, and a search for their optima to 40 digits.

The search shares no code with symbwt. It works in the taps, by Newton's method on Lagrange's
equations, with each family's constraints rewritten on paper so that they do not degenerate.
"""

from dataclasses import dataclass, field
from functools import cache, cached_property

import mpmath
import numpy as np
import sympy as sp

from symbwt import symbolic
from symbwt.symbolic import Problem, tap_symbols
from tests.export.problem_ports import DOUBTFUL, NO_BANK, OK
from tests.problem.random_problems import plain_taps, unorthogonality

H4, H6, H8 = map(tap_symbols, (4, 6, 8))
X, Z = sp.symbols("x z", real=True)


@dataclass(eq=False)
class Family:
    """Least `objective` where `stated` is zero, near ``x = centre``.

    `near` and `at` list the branches of that set, each by regular equations. From `clear` away on,
    and at the centre if `is_solved_at`, a solver must have no doubt.
    """

    taps: tuple
    objective: sp.Expr
    stated: list = field(default_factory=list)
    centre: float = 1.0
    near: tuple = ((),)
    at: tuple | None = None
    clear: float = 0.02
    is_solved_at: bool = True
    sides: tuple = (1, -1)
    moments: int = 1

    @cached_property
    def problem(self):
        return Problem(self.taps, self.objective, subject_to=self.stated, moments=self.moments)

    def parameters(self, rng, count):
        """The centre, then distances from 1e-13 to 0.3 that are spread evenly over the decades."""
        powers = -13 + 12.5 * (np.arange(count) + rng.uniform(size=count)) / count
        return self.centre + np.append(0, rng.choice(self.sides, count) * 10**powers)

    def branches(self, x):
        return self.at if x == self.centre and self.at is not None else self.near

    @cache  # noqa: B019
    def least(self, x):
        return min(_search(self.taps, self.objective, tuple(b), x) for b in self.branches(x))

    def fault(self, x, taps, value, status):
        """What is wrong with a solver's answer, if anything is."""
        if status == DOUBTFUL:
            is_plain = self.is_solved_at if x == self.centre else abs(x - self.centre) > self.clear
            return "needless doubt" * bool(is_plain)
        if status != OK:
            return "a bank was missed" * bool(status != NO_BANK or self.least(x) < np.inf)
        point = dict(zip((*self.taps, X), (sp.Float(v, 60) for v in (*taps, x)), strict=True))
        misses = [[abs(g.xreplace(point).n()) for g in branch] for branch in self.branches(x)]
        if unorthogonality(taps) > 1e-14 or min(max(each, default=0) for each in misses) > 1e-7:
            return "the constraints are not met"
        banks = plain_taps(np.random.default_rng(0).uniform(0, np.pi, (99, len(taps) // 2 - 1)))
        heights = _compiled(self.taps, self.objective)(*banks.T, x)
        margin = 1e-7 * np.ptp(heights) + 1e-15 * np.abs(heights).max()
        reached = self.objective.xreplace(point).n(40)
        if abs(value - reached) > margin:
            return "the value is not that of the taps"
        return "it is not the optimum" * bool(abs(reached - self.least(x)) > margin)


@cache
def _compiled(taps, expression):
    return sp.lambdify([*taps, X], expression)


@cache
def _lagrange(h, objective, constraints):
    """Lagrange's equations and their Jacobian, for NumPy and for mpmath, and the objective."""
    shifts = [sum(a * b for a, b in zip(h, h[n:], strict=False)) for n in range(0, len(h), 2)]
    zeros = [shifts[0] - 1, *shifts[1:], sum(h[::2]) - sum(h[1::2]), *constraints]
    weights, scale = sp.symbols(f"m:{len(zeros)}"), sp.Symbol("scale")
    unknowns = [*h, *weights]
    total = sp.Matrix([scale * objective + sp.Matrix(weights).dot(zeros)])
    slopes = total.jacobian(unknowns)
    both = [*slopes, *slopes.jacobian(unknowns)]
    compiled = (sp.lambdify([*unknowns, X, scale], both, each) for each in ("numpy", "mpmath"))
    return len(unknowns), *compiled, sp.lambdify([*h, X], objective, "mpmath")


def _search(h, objective, constraints, x, starts=120):
    size, rough, fine, value = _lagrange(h, objective, constraints)
    rng = np.random.default_rng(0)
    banks = plain_taps(rng.uniform(0, np.pi, (starts * (len(h) // 2 - 1), len(h) // 2 - 1)))
    heights = _compiled(h, objective)(*banks.T, x)
    if not np.ptp(heights):
        return heights[0]
    scale = 1 / np.ptp(heights)
    points = np.hstack([banks, rng.normal(size=(len(banks), size - len(h)))])
    with np.errstate(all="ignore"):
        for _ in range(70):
            table = np.stack(np.broadcast_arrays(*rough(*points.T, x, scale)), axis=1)
            slopes, bends = table[:, :size, None], table[:, size:].reshape(-1, size, size)
            steps = np.linalg.solve(bends + 1e-15 * rng.normal(size=(size, size)), slopes)[..., 0]
            points -= steps / np.maximum(1, 3 * np.abs(steps[:, : len(h)]).max(axis=1))[:, None]
            points = np.nan_to_num(points).clip(-1e12, 1e12)
    met = (np.abs(slopes[:, len(h) :]).max(axis=(1, 2)) < 1e-13) & (points[:, : len(h)].sum(1) > 0)
    points = points[met][np.argsort(_compiled(h, objective)(*points[met].T[: len(h)], x))]
    with mpmath.workdps(60):
        for point in map(mpmath.matrix, points[:3].tolist()):
            for _ in range(30):
                table = fine(*point, mpmath.mpf(x), scale)
                if mpmath.norm(table[:size]) < 1e-40:
                    return value(*point[: len(h)], mpmath.mpf(x))
                rows = [table[size * (n + 1) : size * (n + 2)] for n in range(size)]
                point -= mpmath.lu_solve(rows, table[:size])
    return np.inf


def _zero_at(h, moments):
    """H has a zero at x if its quotient by (1 + z)^moments leaves no remainder by this factor."""
    quotient = sp.quo(sum(tap * Z**k for k, tap in enumerate(h)), (1 + Z) ** moments, Z)
    c = sp.Dummy()
    remainder = sp.Poly(sp.rem(quotient, Z**2 - 2 * c * Z + 1, Z), Z)
    return [each.subs(c, sp.cos(X)) for each in remainder.all_coeffs()]


def _real_part(h):
    """Re H(x) - H(π), over 1 + cos x."""
    rows = (sp.quo(sp.chebyshevt(k, Z) - (-1) ** k, 1 + Z, Z) for k in range(len(h)))
    return sp.Matrix(h).dot(list(rows)).subs(Z, sp.cos(X))


_NEAR_PI = {"centre": np.pi, "at": [[]], "near": [_zero_at(H6, 1)]}
_MOMENT = sum((-1) ** k * k * tap for k, tap in enumerate(H8))
_PRODUCT, _FIFTH = H6[0] * H6[1], sp.Rational(1, 5)
_MIXED, _FIRST, _SECOND = H6[2] + H6[0] * H6[3], H6[0] - _FIFTH, H6[1] - 3 * _FIFTH
_EDGE = {"centre": np.pi, "sides": [-1], "is_solved_at": False}

FAMILIES = {
    "a zero near π": Family(H6, -H6[1], [symbolic.frequency_response(H6, X)], **_NEAR_PI),
    "a zero of the power near π": Family(H6, -H6[1], [symbolic.power_response(H6, X)], **_NEAR_PI),
    "a zero near π, beside two moments": Family(
        H8,
        -H8[1],
        [symbolic.frequency_response(H8, X)],
        np.pi,
        [[_MOMENT, *_zero_at(H8, 2)]],
        [[_MOMENT]],
        clear=0.1,
        moments=2,
    ),
    "a real part that vanishes twice over": Family(
        H6,
        _MIXED,
        [sum(tap * sp.cos(k * X) for k, tap in enumerate(H6))],
        **_NEAR_PI | {"near": [[_real_part(H6)]], "is_solved_at": False},
    ),
    "constraints that become one": Family(
        H6,
        _MIXED,
        [_FIRST + X * _SECOND, _FIRST + _SECOND],
        1.0,
        [[_FIRST, _SECOND]],
        [[_FIRST + _SECOND]],
        1e-4,
    ),
    "constraints that contradict each other": Family(
        H6, _MIXED, [H6[0] - X, _FIRST], 0.2, [[H6[0] - 2]], [[_FIRST]], 0
    ),
    "a factor that vanishes thrice over": Family(
        H6, _MIXED, [(X - 1) ** 3 * _FIRST], 1.0, [[_FIRST]], [[]], is_solved_at=False
    ),
    "a square": Family(
        H6, _MIXED, [(_PRODUCT - X) ** 2], 0.1, [[_PRODUCT - X]], clear=np.inf, is_solved_at=False
    ),
    "a square beside a simple factor": Family(
        H4,
        H4[0] + H4[3] / 9,
        [(H4[0] - X) ** 2 * _FIRST],
        0.2,
        [[H6[0] - X], [_FIRST]],
        clear=np.inf,
        is_solved_at=False,
    ),
    "branches that meet and vanish": Family(
        H6,
        _MIXED,
        [(_PRODUCT - _FIFTH) ** 2 - X],
        0.0,
        [
            [_PRODUCT - _FIFTH + sign * sp.sqrt(abs(X)) + 9 * (1 - sp.sign(X)) * sp.sign(X)]
            for sign in (1, -1)
        ],
        clear=1e-3,
        is_solved_at=False,
    ),
    "the end of what is feasible": Family(
        H4, H4[1], [H4[0] - X], 0.5 + 8**-0.5, [[H4[0] - X]], clear=1e-7, is_solved_at=False
    ),
    "a constant objective": Family(H6, 1 + (X - 1) * _MIXED, [_FIRST], 1.0, [[_FIRST]], clear=1e-5),
    "a constant objective, by an arctangent": Family(H4, (X - 1) * (H4[0] + 2 * H4[1]), clear=1e-5),
    "a stop band that closes, by roots": Family(H4, symbolic.stopband_energy(H4, X), **_EDGE),
    "a stop band that closes": Family(H6, symbolic.stopband_energy(H6, X), **_EDGE),
}
