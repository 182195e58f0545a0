"""Proves that a general 8×8 target has exactly 48 complex stationary points.

The upper bound is the eliminant's degree, with the ten forms left as symbols. The lower bound is
one target with whole-number forms, at which all 48 are exhibited in exact arithmetic.
"""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from symbwt.core.optional import flint
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.exact import evaluate, maximal_minors, polynomial_ring, to_flint
from symbwt.symbolic.notes.elimination import (
    BREAKABLE,
    TANGENTS,
    VARIABLES,
    Elimination,
    T,
    U,
    as_printed,
    flint_rows,
)
from symbwt.symbolic.notes.score8 import COEFFICIENTS, PHI, SLOPES
from symbwt.symbolic.printed import through

# Both are claims, which the checks below prove.
ELIMINANT_DEGREE = 18
SOLUTION_COUNT = 48

EXAMPLE_FORMS = (3, -1, 4, 1, -5, 9, 2, -6, 5, 8)


def add_counting_steps(derivation: Derivation, forms: Sequence[sp.Symbol]) -> None:
    """Add the steps "degree" and "count"."""

    def functions() -> sp.ImmutableMatrix:
        return through(derivation, sp.ImmutableMatrix(VARIABLES), "coefficients", "slopes")

    def has_the_degree() -> bool:
        printed, roots = as_printed(derivation), derivation["degree"].expression
        if printed is None or not roots.is_even:
            return False
        return bool(2 * eliminant_degree(functions(), forms, printed.eliminant) == roots)

    def has_the_count() -> bool:
        printed = as_printed(derivation)
        example = functions().subs(dict(zip(forms, EXAMPLE_FORMS, strict=True)))
        return printed is not None and derivation["count"].expression == count_solutions(
            example, printed
        )

    roots = 2 * ELIMINANT_DEGREE
    derivation.add(
        "degree",
        r"Expanded exactly, with the ten forms as symbols, $\Psi$ has no frequency above "
        rf"{ELIMINANT_DEGREE}. So $\exp({ELIMINANT_DEGREE} \mathrm{{i}} \phi) "
        r"\Psi$ is a polynomial in $\exp(\mathrm{i} \phi)$, whose roots are the eigenvalues of "
        "one companion matrix of order",
        sp.Symbol("n_Psi"),
        sp.Integer(roots),
        Check(
            f"for every target the eliminant has trigonometric degree at most {ELIMINANT_DEGREE}",
            has_the_degree,
        ),
        needs=["eliminant"],
        remark=rf"Call a target general if $\Psi$ has {roots} simple roots, none shared with $X$, "
        r"and $f'$ has four simple roots, at which the three rows of "
        r"\eqref{four-tap points} are defined and distinct. Each condition says that a polynomial "
        r"in the forms is not zero. At a root of $\Psi$, $\det D = X \Psi$ then has a simple zero. "
        r"If the kernel of $D$ had two dimensions there, every $7 \times 7$ minor would vanish, "
        r"and with them the derivative of $\det D$. So the kernel is one line. It holds $v$, whose "
        r"first entry is 1, which fixes $t$ and $u$: a simple root gives at most one point. A "
        rf"general target therefore has at most ${roots} + 4 \cdot 3$ stationary points.",
    )
    derivation.add(
        "count",
        rf"For $m = ({BREAKABLE.join(map(str, EXAMPLE_FORMS))})$, rational arithmetic modulo "
        r"$\Psi$ shows that the target is general, and that at each root the kernel's $(t, u)$ "
        r"does solve the equations. So this target attains the bound. Isolated solutions of three "
        r"analytic equations in three unknowns persist when the equations move, so the bound is "
        r"attained on an open set of targets. Outside a proper algebraic subset the number of "
        r"solutions of a polynomial system is constant. There, each simple root gives exactly one "
        r"point, and the number of stationary points with complex phases, each modulo $2\pi$, is",
        sp.Symbol("n"),
        sp.Integer(SOLUTION_COUNT),
        Check(
            f"one general target has exactly {SOLUTION_COUNT} complex stationary points",
            has_the_count,
        ),
        needs=["degree", "four-tap points"],
        remark="A target with more isolated points would keep them when moved to a general one, "
        "so there is none.",
    )


def eliminant_degree(
    functions: Sequence[sp.Expr], forms: Sequence[sp.Symbol], eliminant: Any
) -> int:
    """The highest frequency in φ of the eliminant, with `functions` for `VARIABLES`."""
    # FLINT has no i, so it is factored out: a sine in b or c brings one, and so does a derivative.
    sines = (0, 1, 1, 2)
    turns = (*sines, 1, *(count + 1 for count in sines))
    frequencies, weights = _in_phasors(
        [function / sp.I**turn for function, turn in zip(functions, turns, strict=True)], forms
    )
    phasors = sp.symbols(f"z:{len(frequencies)}")
    linear = [to_flint(row, phasors) for row in weights * sp.Matrix(phasors)]
    parts: list[dict[Any, Any]] = [{}, {}]
    for exponents, coefficient in eliminant.terms():
        power = sum(int(k) * turn for k, turn in zip(exponents, turns, strict=True))
        parts[power % 2][exponents] = coefficient * (-1) ** (power // 2)
    ring = polynomial_ring(VARIABLES)
    return max(
        abs(sum(int(k) * frequency for k, frequency in zip(exponents, frequencies, strict=True)))
        for part in parts
        for exponents in ring.from_dict(part).compose(*linear, ctx=linear[0].context()).monoms()
    )


def _in_phasors(
    functions: Sequence[sp.Expr], forms: Sequence[sp.Symbol]
) -> tuple[list[int], sp.Matrix]:
    """Write each function as Σ weight · z, where each z is a complex linear form times e^{ikφ}.

    Returns the frequency k of each z, and a row of weights for each function.
    """
    phasor = sp.Symbol("w")
    sinusoids = sp.Matrix(functions).applyfunc(lambda f: sp.expand(f.rewrite(sp.exp)))
    laurent = sinusoids.subs(sp.exp(sp.I * PHI), phasor)
    frequencies, columns = [], []
    for k in range(-2, 3):
        on_forms = laurent.applyfunc(lambda f, k=k: f.coeff(phasor, k)).jacobian(forms)
        for column in on_forms.columnspace():
            frequencies.append(k)
            columns.append((column / next(filter(None, column))).expand())
    return frequencies, sp.Matrix.hstack(*columns)


def count_solutions(functions: Sequence[sp.Expr], elimination: Elimination) -> int | None:
    """The number of complex stationary points, or None if the target is not general.

    `functions` gives `VARIABLES` for one target. All is done in ℚ[s], s = tan(φ/2), modulo the
    eliminant, which treats all of its roots at once.
    """
    values = [_in_half_tangent(function) for function in functions]
    circle = flint.fmpq_poly([1, 0, 1])

    def value_of(expression: sp.Expr) -> Any:
        return evaluate(to_flint(expression, VARIABLES), values)

    def coprime(first: Any, second: Any) -> bool:
        return bool(first.gcd(second).degree() == 0)

    eliminant = evaluate(elimination.eliminant, values)
    while eliminant != 0 and eliminant % circle == 0:  # s = ±i is no value of φ
        eliminant //= circle
    a1, a2, a3 = COEFFICIENTS[2:]
    slope = value_of(SLOPES[0])
    if not (
        eliminant.degree() == 2 * ELIMINANT_DEGREE
        and coprime(eliminant, eliminant.derivative() * value_of(elimination.extraneous))
        and slope.degree() == 4
        and coprime(slope, slope.derivative() * circle)
        and coprime(slope, value_of(a3 * (a1**2 + a3**2) * (a2**2 + a3**2)))
    ):
        return None

    rows = [[evaluate(entry, values) for entry in row] for row in flint_rows(elimination.matrix)]
    cofactors = [(-1) ** j * minor for j, minor in enumerate(maximal_minors(rows[1:])[::-1])]
    kernel = dict(zip(elimination.monomials, (c % eliminant for c in cofactors), strict=True))
    one, t, u = kernel[sp.S.One], kernel[T], kernel[U]
    if not coprime(eliminant, one * (one**2 + t**2) * (one**2 + u**2)):
        return None
    for equation in elimination.equations:
        terms = sp.Poly(equation, *TANGENTS).terms()
        residual = sum(value_of(c) * t**i * u**j * one ** (4 - i - j) for (i, j), c in terms)
        if residual % eliminant != 0:
            return None
    return int(eliminant.degree() + 3 * slope.degree())


def _in_half_tangent(function: sp.Expr) -> Any:
    """A function of degree two in φ, times (1 + s²)², as a polynomial in s = tan(φ/2)."""
    s = sp.Symbol("s")
    rational = sp.expand_trig(function).rewrite(sp.tan).xreplace({sp.tan(PHI / 2): s})
    coefficients = sp.Poly(sp.cancel(rational * (1 + s**2) ** 2), s).all_coeffs()
    return flint.fmpq_poly([int(coefficient) for coefficient in reversed(coefficients)])
