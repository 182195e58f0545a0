"""Eliminates b and c from the 8×8 stationary equations, by Dixon's resultant."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy as sp

from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.exact import maximal_minors, to_flint, to_sympy
from symbwt.symbolic.score8 import COEFFICIENTS, PHI, SLOPES, B, C, separated_score
from symbwt.symbolic.trig import vanishes

TANGENTS = T, U = sp.symbols("t u", real=True)
_AXES = ((B, T), (C, U))

# The functions of φ on which the stationary equations depend.
VARIABLES = (*COEFFICIENTS[1:], *SLOPES)


@dataclass(frozen=True)
class Elimination:
    """Three equations in (t, u), and their resultant, all as polynomials in `VARIABLES`.

    At a common zero, ``matrix @ monomials`` is zero. The matrix's determinant is
    ``extraneous * eliminant``; the eliminant has thousands of terms and stays in FLINT.
    """

    equations: tuple[sp.Expr, ...]
    matrix: sp.ImmutableMatrix
    monomials: sp.ImmutableMatrix
    extraneous: sp.Expr
    eliminant: Any


def in_tangents(expression: sp.Expr) -> sp.Expr:
    """Rewrite in t = tan(b/2) and u = tan(c/2)."""
    for phase, tangent in _AXES:
        waves = (sp.cos(phase), sp.sin(phase))
        expression = expression.xreplace(
            {wave: wave.rewrite(sp.tan).xreplace({sp.tan(phase / 2): tangent}) for wave in waves}
        )
    return expression


def _score_gradient() -> tuple[sp.Expr, ...]:
    score = separated_score(COEFFICIENTS)
    return score.diff(B), score.diff(C), separated_score(SLOPES)


@cache
def eliminate() -> Elimination:
    """Build Dixon's matrix, and factor its determinant."""
    numerators = (sp.numer(sp.cancel(in_tangents(slope))) for slope in _score_gradient())
    equations = tuple(numerator.as_content_primitive()[1] for numerator in numerators)
    other_t, other_u = sp.symbols("other_t other_u")
    symbols = (other_t, other_u, T, U, *VARIABLES)
    swaps: tuple[dict[sp.Symbol, sp.Symbol], ...] = ({}, {T: other_t}, {T: other_t, U: other_u})
    (swapped,) = maximal_minors(
        [[to_flint(equation.xreplace(swap), symbols) for equation in equations] for swap in swaps]
    )
    quotient = swapped / to_flint((T - other_t) * (U - other_u), symbols)
    entries = sp.Poly(to_sympy(quotient, symbols), *symbols[:4]).as_dict()
    rows, columns = (sorted({key[part] for key in entries}) for part in (slice(2), slice(2, 4)))
    matrix = sp.ImmutableMatrix([[entries.get(i + j, 0) for j in columns] for i in rows])

    (determinant,) = maximal_minors(flint_rows(matrix))
    factors = sorted(determinant.factor()[1], key=lambda factor: len(factor[0]))
    eliminant = factors.pop()[0]
    extraneous = sp.factor(to_sympy(determinant / eliminant, VARIABLES))
    monomials = sp.ImmutableMatrix([T**i * U**j for i, j in columns])
    return Elimination(equations, matrix, monomials, extraneous, eliminant)


def flint_rows(matrix: sp.MatrixBase) -> list[list[Any]]:
    return [[to_flint(entry, VARIABLES) for entry in row] for row in matrix.tolist()]


def add_elimination_steps(derivation: Derivation, forms: list[sp.Symbol]) -> None:
    """Add the steps that lead to the eliminant and back, and their kernels."""
    elimination = eliminate()
    at = {"forms": forms, "phi": PHI}
    _add_four_tap_points(derivation, at)
    names = sp.symbols("P1:4", real=True)
    derivation.add(
        "polynomial system",
        r"Everywhere else, $t = \tan(b/2)$ and $u = \tan(c/2)$ are finite. Cleared of the "
        r"denominator $(1 + t^2)(1 + u^2)$, the equations $F_b = F_c = F_\phi = 0$ become "
        "$P_1 = P_2 = P_3 = 0$, with",
        names,
        [sp.collect(equation, VARIABLES, sp.factor) for equation in elimination.equations],
        Check("each polynomial is a constant times its cleared derivative", _clears_denominators),
        needs=["score gradient"],
    )
    size = elimination.matrix.rows
    entries = sp.ImmutableMatrix(size, size, lambda i, j: sp.Symbol(f"D{i + 1}{j + 1}", real=True))
    derivation.add(
        "dixon matrix",
        r"Dixon's construction takes the $3 \times 3$ determinant of the $P_i$ at $(t, u)$, "
        r"$(\bar t, u)$ and $(\bar t, \bar u)$, and divides it by $(t - \bar t)(u - \bar u)$. "
        r"The quotient's coefficients form a matrix $D(\phi)$, with a row for each monomial in "
        r"$\bar t, \bar u$ and a column for each entry of "
        f"$v = ({', '.join(map(sp.latex, elimination.monomials))})$. "
        "At any solution, $D v = 0$. The entries of $D$ are",
        entries,
        elimination.matrix,
        Check("$D v = 0$ at every solution", _annihilates_solutions),
        needs=["polynomial system"],
    )
    extraneous = sp.Symbol("X", real=True)
    derivation.add(
        "extraneous factor",
        r"The determinant of $D$ is divisible by a factor that belongs to $t = \infty$ and "
        r"$u = \infty$,",
        extraneous,
        elimination.extraneous,
        Check(
            "this factor is not identically zero on the solutions",
            lambda: sp.expand(elimination.extraneous.xreplace(_general_solution())) != 0,
        ),
        needs=["dixon matrix"],
    )
    derivation.add(
        "eliminant",
        "and the quotient is the eliminant,",
        sp.Function("Psi")(PHI),
        sp.Determinant(sp.MatrixSymbol("D", size, size)) / extraneous,
        Check("the determinant is this factor times the eliminant", _factors_determinant),
        needs=["dixon matrix"],
        remark=f"It is an irreducible polynomial of {len(elimination.eliminant)} terms in the "
        r"$a_j$, the $a_j'$ and $f'$, which vanishes at the $\phi$ of every solution. A solver "
        "never writes it out: its values come from the determinant.",
    )
    derivation.add_kernel(
        "dixon_matrix",
        "A matrix whose determinant is the eliminant in phi times the extraneous factor.",
        at,
        {"matrix": entries, "extraneous": extraneous},
    )

    quintic = sp.Poly(sp.resultant(*elimination.equations[:2], U), T).all_coeffs()
    coefficients = sp.symbols(f"p:{len(quintic)}", real=True)[::-1]
    derivation.add(
        "quintic",
        r"At a root $\phi$ of $\Psi$, the resultant of $P_1$ and $P_2$ in $u$ is a quintic "
        r"$\sum_j p_j t^j$, with",
        coefficients,
        [sp.factor(coefficient) for coefficient in quintic],
        Check(
            "the quintic vanishes at every solution",
            lambda: vanishes(sp.Poly(quintic, T).as_expr().xreplace(_general_solution())),
        ),
        needs=["polynomial system"],
        remark=r"One of its roots gives $b$, and \eqref{closed form for c} then gives $c$, up to "
        "half a turn.",
    )
    derivation.add_kernel(
        "quintic",
        "The polynomial in tan(b/2) of the points at this phi, highest power first.",
        at,
        {"coefficients": list(coefficients)},
    )


def _add_four_tap_points(derivation: Derivation, at: dict[str, Any]) -> None:
    along_b, along_c, _ = _score_gradient()
    partners = []
    for slope, (edge, _), (_, tangent) in ((along_b, *_AXES), (along_c, *_AXES[::-1])):
        (root,) = sp.solve(in_tangents(slope.subs(edge, sp.pi)), tangent)
        partners.append(2 * sp.atan2(*sp.fraction(root)))
    c, b = partners
    points = sp.Matrix([[sp.pi, sp.pi], [sp.pi, c], [b, sp.pi]])

    def are_stationary() -> bool:
        gradient = sp.Matrix(_score_gradient()) - sp.Matrix([0, 0, SLOPES[0]])
        values = (gradient.subs({B: x, C: y}) for x, y in points.tolist())
        return all(sp.simplify(sp.expand_trig(value)).is_zero_matrix for value in values)

    derivation.add(
        "four-tap points",
        r"Where $b$ or $c$ is $\pi$, the filter shrinks to four taps and $F_\phi = f'$. So each of "
        r"the four roots of $f'(\phi)$ gives three stationary points, whose $(b, c)$ are the rows "
        "of",
        sp.MatrixSymbol("Q", *points.shape),
        points,
        Check("at these points the score's gradient is $(f', 0, 0)$", are_stationary),
        needs=["score gradient"],
    )
    derivation.add_kernel(
        "four_tap_points",
        "A function of phi, and the three (b, c) that are stationary wherever it is zero.",
        at,
        {"slope": SLOPES[0], "b_and_c": points},
    )


@cache
def _general_solution() -> dict[sp.Symbol, sp.Expr]:
    """Polynomials that parametrise every (coefficients, t, u) that solves the equations.

    The first two equations say that `height` below has a double zero, where `level` is the
    ratio of its two parts. In that form all is linear in four coefficients, with no division.
    """
    _, a0, a1, a2, a3 = COEFFICIENTS
    level = sp.Dummy("level")
    height = a0 + a1 * T + a2 * U + a3 * T * U - level * (1 + T**2) * (1 + U**2)
    equations = [height, height.diff(T), height.diff(U), eliminate().equations[2]]
    (solution,) = sp.solve(equations, [a0, a1, a2, SLOPES[1]], dict=True)
    return {symbol: sp.expand(value) for symbol, value in solution.items()}


def _clears_denominators() -> bool:
    denominator = (1 + T**2) * (1 + U**2)
    ratios = [
        sp.cancel(in_tangents(slope) * denominator / equation)
        for slope, equation in zip(_score_gradient(), eliminate().equations, strict=True)
    ]
    return all(ratio.is_Rational and ratio != 0 for ratio in ratios)


def _annihilates_solutions() -> bool:
    elimination, solution = eliminate(), _general_solution()
    residuals = sp.Matrix([*elimination.equations, *(elimination.matrix * elimination.monomials)])
    return vanishes(residuals.xreplace(solution))


def _factors_determinant() -> bool:
    elimination = eliminate()
    (determinant,) = maximal_minors(flint_rows(elimination.matrix.T))
    return bool(determinant == to_flint(elimination.extraneous, VARIABLES) * elimination.eliminant)
