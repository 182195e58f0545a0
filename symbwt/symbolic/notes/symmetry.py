"""Why the 8×8 error has curves of stationary points for the DCT, for AR(1) and for any bank."""

from functools import cache

import numpy as np
import sympy as sp

from symbwt.banks.conventions import Matching, fixed_matching
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.notes.matched import MatchedProblem
from symbwt.symbolic.notes.score8 import COEFFICIENTS, PHI
from symbwt.symbolic.printed import residuals, through
from symbwt.symbolic.tree import tree_matrix
from symbwt.symbolic.trig import vanishes

_COSINE = sp.Symbol("cosine")
_W = sp.MatrixSymbol("W", 4, 4)
_RHO = sp.Symbol("rho", real=True)


def add_symmetry_steps(derivation: Derivation, problem: MatchedProblem) -> None:
    """Add the step "curves", and those that show which targets meet its hypothesis."""
    derivation.add(
        "curves",
        "Symmetric targets are not general. Undo the matching on a target, take rows 2, 4, 6 and "
        r"8, and let $W$ be their first four columns less their last four. Let $W$ be a multiple "
        rf"of an orthogonal matrix, with a {'positive' if _orientation() > 0 else 'negative'} "
        r"determinant. Written as a product of a left and a right quaternion, it makes the four "
        r"$a_j$ share a factor $\lambda \cos\phi + \mu \sin\phi$. At the two zeros of this factor,",
        COEFFICIENTS[1:],
        [0] * 4,
        Check(
            "for such a target the four coefficients share a sinusoid",
            lambda: _share_a_sinusoid(derivation, problem),
        ),
        needs=["coefficients"],
        defines=False,
        remark=r"so $F_b$ and $F_c$ vanish for all $b$ and $c$, and wherever $F_\phi$ changes "
        "sign there, a whole curve is stationary.",
    )
    derivation.add(
        "symmetric targets",
        r"The matrix of any bank meets this hypothesis, and so does the DCT under the fixed "
        r"matching. In both, these rows are orthonormal and their last four columns are minus "
        r"the first four, so $W W^{\mathsf{T}} = 2 I$, and",
        sp.Determinant(_W),
        _orientation(),
        Check(
            "the banks and the DCT meet the hypothesis",
            lambda: _meet_the_hypothesis(derivation, problem),
        ),
        needs=["curves", "matrix"],
    )
    x, j = sp.IndexedBase("x"), sp.Symbol("j", integer=True)
    derivation.add(
        "autoregressive targets",
        r"So does the Karhunen--Lo\`eve transform of the AR(1) model with $0 < \rho < 1$. Its rows "
        r"are the eigenvectors of $1 - \rho^2$ times the inverse covariance, which, with "
        r"$x_0 = \rho x_1$ and $x_9 = \rho x_8$, maps $x$ to",
        sp.IndexedBase("y")[j],
        (1 + _RHO**2) * x[j] - _RHO * (x[j - 1] + x[j + 1]),
        Check(
            r"this map inverts the covariance, commutes with reversal, and at $\rho = 1$ has the "
            "rows of the DCT as eigenvectors",
            lambda: _tends_to_the_dct(derivation["autoregressive targets"].expression, x, j),
        ),
        needs=["symmetric targets"],
        remark=r"This matrix is tridiagonal with no zero beside its diagonal, so its eigenvalues "
        r"are simple and no eigenvector starts with zero. The rows, signed by their first entries, "
        r"therefore move continuously for $0 < \rho \le 1$, where they end at the DCT. Each is "
        r"symmetric or antisymmetric, and cannot change its kind on the way; nor can $\det W$ "
        "change its sign.",
    )


def _halves(unmatched: sp.Matrix) -> tuple[sp.Matrix, sp.Matrix]:
    return unmatched[1::2, :4], unmatched[1::2, 4:]


@cache
def _some_bank() -> sp.Matrix:
    return tree_matrix(lattice.lowpass(8).subs(dict.fromkeys(lattice.angle_symbols(8), 0)), 8)


def _orientation() -> sp.Expr:
    first, last = _halves(_some_bank())
    return (first - last).det()


def _undone(matrix: sp.Matrix, matching: Matching) -> sp.Matrix:
    return sp.Matrix(matching.undo(np.array(matrix.tolist(), dtype=object)).tolist())


def _reduced(polynomial: sp.Expr) -> sp.Expr:
    """A polynomial in cos(π/16), modulo the Chebyshev polynomial of which that is a root."""
    return sp.Poly(polynomial, _COSINE).rem(sp.chebyshevt_poly(8, _COSINE, polys=True)).as_expr()


@cache
def _dct_sinusoids() -> sp.ImmutableMatrix:
    """The DCT's rows before they are normalised."""
    return sp.ImmutableMatrix(
        8, 8, lambda k, j: _reduced(sp.chebyshevt_poly(k * (2 * j + 1) % 32, _COSINE))
    )


def _meet_the_hypothesis(derivation: Derivation, problem: MatchedProblem) -> bool:
    """A bank's W is orthogonal because its matrix is, and so keeps the determinant of one bank."""
    determinant = derivation["symmetric targets"].expression
    bank_first, bank_last = _halves(_undone(derivation["matrix"].expression, problem.matching))
    if not (bank_first + bank_last).is_zero_matrix or determinant != _orientation():
        return False
    # Every row but the first has the norm 2.
    first, last = _halves(_undone(_dct_sinusoids() / 2, fixed_matching(8)))
    block = first - last
    zeros = [*(first + last), *(block * block.T - 2 * sp.eye(4))]
    return not any(map(_reduced, [*zeros, block.det("laplace") - determinant]))


def _tends_to_the_dct(image: sp.Expr, x: sp.IndexedBase, j: sp.Symbol) -> bool:
    ends = {x[0]: _RHO * x[1], x[9]: _RHO * x[8]}
    images = sp.Matrix([image.subs(j, place).xreplace(ends) for place in range(1, 9)])
    inverse, constant = sp.linear_eq_to_matrix(images.expand(), [x[place] for place in range(1, 9)])
    covariance = sp.Matrix(8, 8, lambda k, m: _RHO ** abs(k - m))
    sinusoids = _dct_sinusoids()
    # These rise with k, so the covariance's eigenvalues fall.
    eigenvalues = sp.diag(*(2 - 2 * sp.chebyshevt_poly(2 * k, _COSINE) for k in range(8)))
    return vanishes(
        constant, inverse * covariance - (1 - _RHO**2) * sp.eye(8), inverse - inverse[::-1, ::-1]
    ) and not any(map(_reduced, sinusoids * inverse.subs(_RHO, 1) - eigenvalues * sinusoids))


def _share_a_sinusoid(derivation: Derivation, problem: MatchedProblem) -> bool:
    left, right = (sp.Quaternion(*sp.symbols(f"{side}:4", real=True)) for side in "lr")
    rotation = left.product_matrix_left * right.product_matrix_right
    block = rotation * _halves(_some_bank())[0]

    # Every other part of the target stays free.
    target = sp.Matrix(8, 8, sp.symbols("free:64"))
    for i in range(4):
        for j in range(4):
            target[2 * i + 1, j] = target[2 * i + 1, j + 4] + block[i, j]
    matched = problem.matching.apply(np.array(target.tolist(), dtype=object))
    values = dict(zip(problem.target, matched.ravel(), strict=True))

    s = sp.Symbol("s")
    in_s = {
        sinusoid(k * PHI): sp.expand_trig(sinusoid(k * PHI))
        .rewrite(sp.tan)
        .subs(sp.tan(PHI / 2), s)
        for sinusoid in (sp.cos, sp.sin)
        for k in (1, 2)
    }
    forms = derivation.expand("forms").xreplace(values).expand()
    named = dict(zip(derivation["forms"].symbol, forms, strict=True))
    polynomials = [
        sp.cancel(coefficient.xreplace(in_s) * (1 + s**2) ** 2).xreplace(named).expand()
        for coefficient in through(derivation, residuals(derivation, "curves"), "coefficients")
    ]
    # λ cos φ + μ sin φ is (λ + 2μs - λs²) / (1 + s²), with s = tan(φ/2).
    common = sp.Poly(sp.gcd_list(polynomials), s)
    return bool(common.degree() == 2 and sp.expand(common.LC() + common.TC()) == 0)
