"""The banks with the most vanishing moments: every real solution, exactly or to any precision."""

from dataclasses import dataclass
from functools import cache, partial
from itertools import product
from typing import Any

import sympy as sp
from mpmath import mp

from symbwt.core.checks import check_count
from symbwt.core.errors import SymbwtError
from symbwt.core.precision import mpmath_digits
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.printed import residuals

# Elimination doubles its degree with each moment; the second bound is a design's 32 taps.
_MOST_EXACT = 5
_MOST_MOMENTS = 16


def daubechies_filters(moments: int, digits: int | None = None) -> list[sp.ImmutableMatrix]:
    """All real orthogonal low-pass filters of ``2 * moments`` taps with that many moments.

    They are ordered by where their energy lies, earliest first, so dbN leads and its reversal is
    last. Without `digits` the taps are exact: in radicals up to 3 moments, and polynomials in an
    algebraic number for 4 and 5. With `digits` they are numbers, for up to 16 moments.

    >>> daubechies_filters(2)[0][0]
    sqrt(2)*(1 + sqrt(3))/8
    >>> [taps[0] for taps in daubechies_filters(4, digits=20)[:2]]  # db4, and sym4 reversed
    [0.23037781330889650086, -0.075765714789502213228]
    """
    if check_count("moments", moments, 1, _MOST_MOMENTS) > _MOST_EXACT and digits is None:
        raise SymbwtError(
            f"in radicals, moments must be a whole number from 1 to {_MOST_EXACT}, not {moments}; "
            f"give digits for up to {_MOST_MOMENTS}"
        )
    if digits is None:
        return [
            taps.applyfunc(sp.together) / sp.sqrt(2) for taps in _eliminate(int(moments)).solutions
        ]
    check_count("digits", digits)
    with mpmath_digits(int(digits) + 10 + 3 * int(moments)):
        filters = sorted(_spectral_factors(int(moments)), key=_energy_centre)
        return [
            sp.ImmutableMatrix([sp.Float(tap, int(digits)) for tap in taps]) for taps in filters
        ]


def _energy_centre(taps: Any) -> Any:
    return sum(k * tap**2 for k, tap in enumerate(taps))


@dataclass(frozen=True)
class _Elimination:
    """The equations in the taps c = √2·h, and their stages of solution."""

    taps: tuple[sp.Symbol, ...]
    linear: list[sp.Expr]
    quadratic: list[sp.Expr]
    in_first_tap: sp.ImmutableMatrix
    eliminant: sp.Poly
    solutions: list[sp.ImmutableMatrix]

    def residuals(self, values: sp.Matrix) -> list[sp.Expr]:
        given = dict(zip(self.taps, values, strict=True))
        return [sp.expand(equation.xreplace(given)) for equation in self.linear + self.quadratic]


@cache
def _eliminate(moments: int) -> _Elimination:
    c = lattice.tap_symbols(2 * moments, "c")
    weighted = ([k**power * tap for k, tap in enumerate(c)] for power in range(moments))
    linear = [sum(c) - 2, *map(lattice.alternating_sum, weighted)]
    quadratic = [lattice.correlation(c, c, shift) for shift in range(2, len(c), 2)]
    # Lexicographic order leaves one polynomial in the first tap, and each other tap linear.
    *others, last = (
        sp.groebner(linear + quadratic, *c[::-1], order="grevlex", domain=sp.QQ).fglm("lex").exprs
    )
    (rest,) = sp.linsolve(others, c[1:])
    taps, eliminant = sp.ImmutableMatrix([c[0], *rest]), sp.Poly(last, c[0]).clear_denoms(True)[1]
    radicals = [root for root in sp.roots(eliminant) if root.is_real] if moments <= 3 else []
    solutions = [taps.subs(c[0], root).expand() for root in radicals] or [
        taps.xreplace({c[0]: root}) for root in eliminant.real_roots()
    ]
    solutions.sort(key=lambda solution: _energy_centre(solution.evalf()))
    return _Elimination(c, linear, quadratic, taps, eliminant, solutions)


def _spectral_factors(moments: int) -> list[list[Any]]:
    """Factor |H|² = 2 (1 - y)^moments P(y), in y = sin²(ω/2), in every real way."""
    y = sp.Dummy("y")
    # Orthogonality is (1 - y)^K P(y) + y^K P(1 - y) = 1: a Bézout identity, of one least solution.
    bezout = sp.gcdex(sp.Poly((1 - y) ** moments, y), sp.Poly(y**moments, y))[0]
    roots = mp.polyroots([int(c) for c in bezout.all_coeffs()], maxsteps=500, extraprec=mp.prec)
    choices = []
    for root in (root for root in roots if mp.im(root) >= 0):
        # y = (2 - z - 1/z)/4 has the roots z and 1/z.
        zeros = (1 - 2 * root + sign * 2 * mp.sqrt(root * (root - 1)) for sign in (1, -1))
        choices.append([[1, -2 * z.real, abs(z) ** 2] if mp.im(root) else [1, -z] for z in zeros])
    filters = []
    for factors in product(*choices):
        taps = [mp.mpf(1)]
        for factor in [[1, 1]] * moments + list(factors):
            padded = [0] * len(factor) + taps + [0] * len(factor)
            taps = [
                sum(value * padded[len(factor) + k - lag] for lag, value in enumerate(factor))
                for k in range(len(taps) + len(factor) - 1)
            ]
        scale = mp.sqrt(2) / sum(taps)
        filters.append([tap * scale for tap in taps])
    return filters


def moments_derivation() -> Derivation:
    """Every real bank with the most vanishing moments, for four, six and eight taps."""
    derivation = Derivation(
        "moments",
        "The banks with the most vanishing moments",
        r"A bank of $2K$ taps has at most $K$ vanishing moments \cite{daubechies1988}, and then no "
        r"freedom is left. In the taps $c_k = \sqrt{2}\,h_k$ the conditions are $\sum_k c_k = 2$, "
        r"$\sum_k (-1)^k k^p c_k = 0$ for $p < K$, and $\sum_k c_k c_{k+2m} = 0$ for $m > 0$. "
        "Find all their real solutions.",
        "For four, six and eight taps there are two, two and four real solutions: Daubechies' "
        "filters, the symlet of eight taps, and their reversals.",
    )
    for moments in (2, 3, 4):
        _add_solutions(derivation, moments)
    return derivation


def _add_solutions(derivation: Derivation, moments: int) -> None:
    system, name = _eliminate(moments), f"db{moments}"
    first, count = system.taps[0], len(system.solutions)
    derivation.section(f"The banks of {2 * moments} taps")

    def has_just_the_solutions() -> bool:
        polynomial = sp.Poly(*residuals(derivation, f"{name} eliminant"), first)
        rests = (
            sp.rem(r, polynomial.as_expr(), first) for r in system.residuals(system.in_first_tap)
        )
        ideal = sp.groebner(
            system.linear + system.quadratic, *system.taps, order="grevlex", domain=sp.QQ
        )
        implied = [polynomial.as_expr(), *(sp.Matrix(system.taps) - system.in_first_tap)]
        return (
            polynomial.count_roots() == count
            and not any(rests)
            and all(map(ideal.contains, implied))
        )

    derivation.add(
        f"{name} eliminant",
        r"A Gr\"obner basis of the conditions gives the other taps as polynomials in $c_0$, which "
        f"is one of the {count} real roots of",
        system.eliminant.as_expr(),
        0,
        Check(
            f"the solutions are just these roots, of which {count} are real", has_just_the_solutions
        ),
        defines=False,
    )
    if moments <= 3:
        derivation.add(
            name,
            f"One root gives Daubechies' filter {name} in radicals, and the other its reversal:",
            system.taps,
            system.solutions[0].applyfunc(sp.together),
            Check(
                "these taps solve the equations, and the other solution is their reversal",
                lambda: (
                    not any(system.residuals(printed := derivation[name].expression))
                    and system.solutions[1] == printed[::-1, :].expand()
                ),
            ),
            needs=[f"{name} eliminant"],
            defines=False,
        )
        return
    digits = 30
    factored = daubechies_filters(moments, digits)
    for index, label, reason in (
        (0, name, f"The roots can be refined to any precision. One gives the taps of {name},"),
        (2, f"sym{moments}", "and another those of the symlet (the other two give the reversals):"),
    ):
        taps = (system.solutions[index] / sp.sqrt(2)).evalf(digits)
        agree = partial(_agree, derivation, label, factored[index], digits - 1)
        derivation.add(
            label,
            reason,
            lattice.tap_symbols(2 * moments),
            taps,
            Check(
                f"spectral factorisation gives the same taps to {digits - 1} places",
                agree,
            ),
            needs=[f"{name} eliminant"],
            defines=False,
        )


def _agree(derivation: Derivation, name: str, taps: sp.Matrix, places: int) -> bool:
    return bool(max((derivation[name].expression - taps).applyfunc(abs)) < 10.0**-places)
