"""Eliminates b and c from the 8×8 stationary equations, by Dixon's resultant."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import sympy as sp

from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.exact import maximal_minors, to_flint, to_sympy
from symbwt.symbolic.notes.score8 import COEFFICIENTS, PHI, SLOPES, B, C, separated_score
from symbwt.symbolic.printed import through
from symbwt.symbolic.trig import vanishes

TANGENTS = T, U = sp.symbols("t u", real=True)
BREAKABLE = r", \allowbreak "
_LEVEL = sp.Symbol("ell", real=True)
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
        sinusoids = (sp.cos(phase), sp.sin(phase))
        expression = expression.xreplace(
            {
                sinusoid: sinusoid.rewrite(sp.tan).xreplace({sp.tan(phase / 2): tangent})
                for sinusoid in sinusoids
            }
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
    matrix, monomials = _dixon_matrix(equations)
    determinant = _determinant(matrix)
    eliminant = max((factor for factor, _ in determinant.factor()[1]), key=len)
    extraneous = sp.factor(to_sympy(determinant / eliminant, VARIABLES))
    return Elimination(equations, matrix, monomials, extraneous, eliminant)


def as_printed(derivation: Derivation) -> Elimination | None:
    """The elimination that the steps state; None unless the extraneous factor divides."""
    equations, matrix, extraneous = (
        derivation[name].expression
        for name in ("polynomial system", "dixon matrix", "extraneous factor")
    )
    eliminant, rest = divmod(_determinant(matrix), to_flint(extraneous, VARIABLES))
    printed = Elimination(tuple(equations), matrix, eliminate().monomials, extraneous, eliminant)
    return None if rest else printed


def _dixon_matrix(equations: Sequence[sp.Expr]) -> tuple[sp.ImmutableMatrix, sp.ImmutableMatrix]:
    """The matrix, and the monomials in (t, u) that its columns belong to."""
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
    return matrix, sp.ImmutableMatrix([T**i * U**j for i, j in columns])


@cache
def _determinant(matrix: sp.ImmutableMatrix) -> Any:
    return maximal_minors(flint_rows(matrix))[0]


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
        r"Everywhere else, $t = \tan(b/2)$ and $u = \tan(c/2)$ are finite, and for complex phases "
        r"too neither is $\pm\mathrm{i}$. Cleared of the denominator $(1 + t^2)(1 + u^2)$, the "
        r"equations $F_b = F_c = F_\phi = 0$ become $P_1 = P_2 = P_3 = 0$, with",
        names,
        [sp.collect(equation, VARIABLES, sp.factor) for equation in elimination.equations],
        Check(
            "each is a constant times its cleared derivative",
            partial(_clears_denominators, derivation),
        ),
        needs=["score gradient"],
    )
    size = elimination.matrix.rows
    entries = sp.ImmutableMatrix(size, size, lambda i, j: sp.Symbol(f"D{i + 1}{j + 1}", real=True))
    derivation.add(
        "dixon matrix",
        r"Dixon's construction \cite{dixon} takes the $3 \times 3$ determinant of the $P_i$ at "
        r"$(t, u)$, $(\bar t, u)$ and $(\bar t, \bar u)$, and divides it by "
        r"$(t - \bar t)(u - \bar u)$. "
        r"The quotient's coefficients form a matrix $D(\phi)$, with a row for each monomial in "
        r"$\bar t, \bar u$ and a column for each entry of "
        f"$v = ({BREAKABLE.join(map(sp.latex, elimination.monomials))})$. "
        r"At a solution $(t, u)$ the first row of the determinant is zero, so the quotient "
        r"vanishes for all $\bar t$ and $\bar u$. That is, $D v = 0$. The entries of $D$ are",
        entries,
        elimination.matrix,
        Check(
            "this is Dixon's matrix of the three polynomials",
            lambda: (
                _dixon_matrix(derivation["polynomial system"].expression)
                == (derivation["dixon matrix"].expression, elimination.monomials)
            ),
        ),
        needs=["polynomial system"],
    )
    extraneous = sp.Symbol("X", real=True)
    derivation.add(
        "extraneous factor",
        r"As $v$ is not zero, $\det D$ vanishes at every solution. As a polynomial in the $a_j$, "
        r"the $a_j'$ and $f'$, it is divisible by",
        extraneous,
        elimination.extraneous,
        Check("this factor divides the determinant", lambda: as_printed(derivation) is not None),
        needs=["dixon matrix"],
    )
    quotient = sp.Determinant(sp.MatrixSymbol("D", size, size)) / extraneous
    terms = len(elimination.eliminant)
    derivation.add(
        "eliminant",
        "and the quotient is the eliminant,",
        sp.Function("Psi")(PHI),
        quotient,
        Check(
            f"the quotient has {terms} terms and is irreducible over the rationals",
            lambda: derivation["eliminant"].expression == quotient and _is_prime(derivation, terms),
        ),
        needs=["dixon matrix"],
        remark=f"It has {terms} terms, and is irreducible over the rationals. A solver never "
        "writes it out: its values come from the determinant.",
    )
    _add_all_solutions(derivation)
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
            "this is the resultant",
            lambda: vanishes(
                sp.Poly(list(derivation["quintic"].expression), T).as_expr()
                - sp.resultant(*derivation["polynomial system"].expression[:2], U)
            ),
        ),
        needs=["polynomial system"],
        remark=r"One of its roots gives $b$, and \eqref{closed form for c} then gives $c$, up to "
        r"half a turn. In floating point, Krawczyk's test \cite{krawczyk1969} encloses each point "
        "that was found so.",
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

    def are_all_on_the_edges() -> bool:
        gradient = derivation["score gradient"].expression - sp.Matrix([SLOPES[0], 0, 0])
        rows = derivation["four-tap points"].expression.tolist()
        values = (gradient.subs({B: x, C: y}) for x, y in rows)
        on_edges = [in_tangents(gradient.subs(edge, sp.pi)) for edge in (B, C)]
        # On an edge, one equation is left, and it is linear in the other tangent.
        degrees = [
            [sp.degree(sp.numer(sp.cancel(slope)), tangent) for slope in edge if slope != 0]
            for edge, tangent in zip(on_edges, (U, T), strict=True)
        ]
        is_zero = (sp.simplify(sp.expand_trig(value)).is_zero_matrix for value in values)
        return degrees == [[1], [1]] and all(is_zero)

    derivation.add(
        "four-tap points",
        r"Where $b$ or $c$ is $\pi$, the filter shrinks to four taps and $F_\phi = f'$. One of the "
        r"other two derivatives vanishes, and the last is linear in the tangent of half the other "
        r"phase. So in general each of the four roots of $f'(\phi)$ gives three such stationary "
        "points and no more, whose $(b, c)$ are the rows of",
        sp.MatrixSymbol("Q", *points.shape),
        points,
        Check(
            "just at these points of the edges, the gradient is $(f', 0, 0)$", are_all_on_the_edges
        ),
        needs=["score gradient"],
    )
    derivation.add_kernel(
        "four_tap_points",
        "A function of phi, and the three (b, c) that are stationary wherever it is zero.",
        at,
        {"slope": SLOPES[0], "b_and_c": points},
    )


def _add_all_solutions(derivation: Derivation) -> None:
    """Show that the eliminant itself vanishes at every solution, also where X does."""
    _, a0, a1, a2, a3 = COEFFICIENTS
    height = a0 + a1 * T + a2 * U + a3 * T * U - _LEVEL * (1 + T**2) * (1 + U**2)
    double_zero, unknowns = [height, height.diff(T), height.diff(U)], [a0, a1, a2, SLOPES[1]]
    (solution,) = sp.solve([*double_zero, eliminate().equations[2]], unknowns, dict=True)

    def holds() -> bool:
        first, second, third = derivation["polynomial system"].expression
        # Where the height is zero, these are its derivatives times a factor that is not.
        ratios = [
            sp.cancel(equation / ((1 + x**2) * height.diff(x) - 2 * x * height))
            for equation, x in ((first, T), (second, U))
        ]
        system = sp.Matrix([*double_zero, third])
        constants = [*ratios, system.jacobian(unknowns).det().expand()]
        return (
            all(constant.is_Rational and constant != 0 for constant in constants)
            and vanishes(through(derivation, system, "all solutions"))
            and not vanishes(
                through(derivation, derivation["extraneous factor"].expression, "all solutions")
            )
        )

    derivation.notation[_LEVEL] = r"\ell"
    derivation.add(
        "all solutions",
        r"It remains to see that $\Psi$ vanishes even at a solution where $X$ does. Choose $\ell$ "
        r"so that $a_0 + a_1 t + a_2 u + a_3 t u - \ell\,(1 + t^2)(1 + u^2)$ is zero at the "
        r"solution. Then $P_1 = P_2 = 0$ say that its derivatives in $t$ and $u$ are zero too. "
        r"With $P_3 = 0$, these are four linear equations of constant determinant, and they give",
        unknowns,
        [
            sp.collect(sp.expand(solution[name]), [_LEVEL, *VARIABLES], sp.factor)
            for name in unknowns
        ],
        Check("every solution has this form, on which $X$ is not identically zero", holds),
        needs=["polynomial system", "extraneous factor"],
        defines=False,
        remark=r"So every solution is a value of one polynomial map, whose free variables are "
        r"those on the right. Along this map $X \Psi = \det D$ is the zero polynomial, and $X$ is "
        r"not. Hence $\Psi$ is, and it vanishes at the $\phi$ of every solution.",
    )


def _clears_denominators(derivation: Derivation) -> bool:
    by_phi, by_b, by_c = derivation["score gradient"].expression
    pairs = zip((by_b, by_c, by_phi), derivation["polynomial system"].expression, strict=True)
    denominator = (1 + T**2) * (1 + U**2)
    ratios = [sp.cancel(in_tangents(slope) * denominator / equation) for slope, equation in pairs]
    return all(ratio.is_Rational and ratio != 0 for ratio in ratios)


def _is_prime(derivation: Derivation, terms: int) -> bool:
    if (printed := as_printed(derivation)) is None:
        return False
    return [(len(factor), power) for factor, power in printed.eliminant.factor()[1]] == [(terms, 1)]
