"""The 4×4 inversion, solved down to one arctangent."""

import sympy as sp

from symbwt.conventions import Matching
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.lattice import ALPHA
from symbwt.symbolic.matched import (
    ERROR,
    SCORE,
    TARGET_ENERGY,
    MatchedProblem,
    add_common_kernels,
    add_derivative_steps,
    add_matrix_steps,
    inner_product,
)
from symbwt.symbolic.trig import fourier_form, vanishes

_POINT = sp.Matrix(sp.symbols("x y", real=True))


def inversion4_derivation(matching: Matching) -> Derivation:
    """From the four-tap lattice to the angle of the matrix nearest to a target."""
    derivation = Derivation(
        "inversion4",
        r"The $4 \times 4$ inversion in closed form",
        "A four-tap bank has one free angle. The distance from its block transform to any target "
        "is a sinusoid in that angle, so the nearest bank is given by one arctangent. The "
        r"method is the block wavelet transform inversion of Do\u{g}an and Gerek "
        "(doi:10.1155/2011/753572).",
    )
    (theta,) = lattice.angle_symbols(4)
    problem = MatchedProblem(4, matching, {ALPHA: lattice.alpha_of(theta)})
    derivation.section("The filter")
    h = lattice.add_filter_steps(derivation, 4)
    derivation.add("alpha", "The usual parameter of four taps is", ALPHA, problem.phases[ALPHA])
    derivation.add(
        "lowpass in alpha",
        "and in it the taps become",
        h,
        problem.in_phases(lattice.lowpass(4)).applyfunc(sp.factor_terms),
        Check(
            "these are the lattice's taps",
            lambda: vanishes(derivation.expand("lowpass in alpha") - derivation.expand("lowpass")),
        ),
        needs=["lowpass"],
        defines=False,
    )
    add_matrix_steps(derivation, problem, sp.symbols("q p", real=True))

    forms = sp.symbols("U V", real=True)
    magnitudes = dict(derivation["magnitudes"].equations)
    product = inner_product(derivation, problem)
    derivation.add(
        "forms",
        "The target's entries that multiply each magnitude are collected in two sums,",
        forms,
        [product.diff(magnitude) for magnitude in magnitudes],
        needs=["matrix"],
    )
    score = fourier_form(2 * sp.Matrix(forms).dot(list(magnitudes.values())), [ALPHA])
    derivation.add(
        "score", r"which enter $2\sum k_{ij} B_{ij}$ as a sinusoid, the score", SCORE, score
    )
    constant = sp.Symbol("C", real=True)
    offset = sp.expand(derivation["error"].expression.subs(dict.fromkeys(magnitudes, 0)))
    offset += 4 - offset.as_coeff_Add()[0]
    energy = sp.Add(*(entry**2 for entry in problem.target))
    derivation.add(
        "constant",
        r"Because $B$ is orthogonal, $\|B\|^2 = 4$, and all else in the error is the constant",
        constant,
        offset,
        needs=["orthogonality"],
        shown=[(constant, offset - energy + TARGET_ENERGY)],
    )
    derivation.add(
        "reduced error",
        "so that",
        ERROR,
        constant - SCORE,
        Check(
            "the error is a constant less the score",
            lambda: vanishes(derivation.expand(ERROR - constant + SCORE)),
        ),
        needs=["error"],
        defines=False,
    )
    slope, curvature = -score.diff(ALPHA), -score.diff(ALPHA, 2)
    derivation.section("The solution")
    add_derivative_steps(
        derivation, problem, sp.Matrix([slope]), sp.Matrix([curvature]), constant - SCORE
    )
    _add_solution(derivation, slope, curvature)
    add_common_kernels(derivation, problem, forms, score)
    derivation.add_kernel(
        "nearest_alpha",
        "The alpha of least error, in (-pi, pi]. Where both forms are zero, every alpha ties.",
        {"target": problem.target},
        {"alpha": "solution"},
    )
    return derivation


def _add_solution(derivation: Derivation, slope: sp.Expr, curvature: sp.Expr) -> None:
    """Solve slope = 0 on the unit circle, and let the curvature choose between the two roots."""
    waves = sp.Matrix([sp.cos(ALPHA), sp.sin(ALPHA)])

    def at(expression: sp.Expr, point: sp.Matrix) -> sp.Expr:
        return expression.xreplace(dict(zip(waves, point, strict=True)))

    # Clearing the denominator keeps the solution valid wherever the amplitude is not zero.
    (line,) = sp.linear_eq_to_matrix(at(slope, _POINT), *_POINT)[0].nullspace()
    direction = (line * sp.lcm([sp.denom(sp.together(entry)) for entry in line])).applyfunc(
        sp.cancel
    )
    radius, scale = sp.Symbol("r", positive=True), sp.Dummy("scale")
    squared = sp.expand(direction.dot(direction))
    roots = [direction * root for root in sp.solve((scale * radius) ** 2 - 1, scale)]

    def bend(root: sp.Matrix) -> sp.Expr:
        return sp.cancel(at(curvature, root) / squared) * radius**2

    def is_stationary(root: sp.Matrix) -> bool:
        residuals = (at(slope, root), root.dot(root) - 1)
        return all(sp.cancel(r.subs(radius, sp.sqrt(squared))) == 0 for r in residuals)

    (minimum,) = (root for root in roots if bend(root).is_positive)
    derivation.add("radius", "The sinusoid's amplitude is", radius, sp.sqrt(squared))
    derivation.add(
        "stationary points",
        r"The equation $\partial e / \partial\alpha = 0$ is linear in $(\cos\alpha, \sin\alpha)$. "
        r"If $r > 0$, this line meets the unit circle at",
        waves,
        minimum,
        Check(
            "both points lie on the unit circle and make the gradient vanish",
            lambda: all(map(is_stationary, roots)),
        ),
        needs=["gradient"],
        remark="and at the opposite point.",
    )
    derivation.add(
        "second-order condition",
        "The second derivative is negative at the opposite point, and at the first it is positive,",
        sp.Derivative(ERROR, ALPHA, 2, evaluate=False),
        bend(minimum),
        Check(
            "one point is the minimum and the other the maximum",
            lambda: bool(bend(minimum).is_positive and bend(-minimum).is_negative),
        ),
        needs=["stationary points", "hessian"],
    )
    cosine, sine = (minimum * radius).applyfunc(sp.cancel)
    solution = sp.atan2(sine, cosine)
    derivation.add(
        "solution",
        "so the global minimum is at",
        ALPHA,
        solution,
        Check(
            "the arctangent is the angle of the minimum",
            lambda: all(
                sp.simplify(wave(solution) - coordinate.subs(radius, sp.sqrt(squared))) == 0
                for wave, coordinate in zip((sp.cos, sp.sin), minimum, strict=True)
            ),
        ),
        needs=["second-order condition"],
        remark="An arctangent of one argument loses the signs, and can return the maximum instead. "
        r"If $U = V = 0$, every $\alpha$ ties.",
        defines=False,
    )
