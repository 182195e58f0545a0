"""Why the 8×8 error has curves of stationary points for the DCT, for AR(1) and for any bank."""

import numpy as np
import sympy as sp

from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.matched import MatchedProblem
from symbwt.symbolic.score8 import COEFFICIENTS, PHI
from symbwt.symbolic.tree import tree_matrix


def add_symmetry_step(derivation: Derivation, problem: MatchedProblem) -> None:
    """Add the step "curves"."""
    derivation.add(
        "curves",
        "Symmetric targets are not general. Rows 2, 4, 6 and 8 of the unmatched $B$ change sign "
        r"over four samples, and their first halves form a multiple of an orthogonal $4 \times 4$ "
        "matrix. Let the same part of the target be such a multiple too, with a determinant of the "
        "same sign. Written as a product of a left and a right quaternion, it makes the four $a_j$ "
        r"share a factor $\lambda \cos\phi + \mu \sin\phi$. At the two zeros of this factor,",
        COEFFICIENTS[1:],
        [0] * 4,
        Check(
            "for such a target the four coefficients share a sinusoid",
            lambda: _share_a_sinusoid(derivation, problem),
        ),
        needs=["coefficients"],
        defines=False,
        remark=r"so $F_b$ and $F_c$ vanish for all $b$ and $c$, and wherever $F_\phi$ changes "
        "sign there, a whole curve is stationary. This is the case for the matrix of any bank, "
        r"and under the fixed matching for the DCT and for AR(1) with $\rho > 0$.",
    )


def _share_a_sinusoid(derivation: Derivation, problem: MatchedProblem) -> bool:
    left, right = (sp.Quaternion(*sp.symbols(f"{side}:4", real=True)) for side in "lr")
    rotation = left.product_matrix_left * right.product_matrix_right
    some_bank = tree_matrix(lattice.lowpass(8).subs(dict.fromkeys(problem.angles, 0)), 8)
    block = rotation * some_bank[1::2, :4]

    # Every other part of the target stays free.
    target = sp.Matrix(8, 8, sp.symbols("free:64"))
    for i in range(4):
        for j in range(4):
            target[2 * i + 1, j] = target[2 * i + 1, j + 4] + block[i, j]
    matched = problem.matching.apply(np.array(target.tolist(), dtype=object))
    values = dict(zip(problem.target, matched.ravel(), strict=True))

    s = sp.Symbol("s")
    in_s = {
        wave(k * PHI): sp.expand_trig(wave(k * PHI)).rewrite(sp.tan).subs(sp.tan(PHI / 2), s)
        for wave in (sp.cos, sp.sin)
        for k in (1, 2)
    }
    forms = derivation.expand("forms").xreplace(values).expand()
    named = dict(zip(derivation["forms"].symbol, forms, strict=True))
    polynomials = [
        sp.cancel(coefficient.xreplace(in_s) * (1 + s**2) ** 2).xreplace(named).expand()
        for coefficient in derivation["coefficients"].expression[1:]
    ]
    # λ cos φ + μ sin φ is (λ + 2μs - λs²) / (1 + s²), with s = tan(φ/2).
    common = sp.Poly(sp.gcd_list(polynomials), s)
    return bool(common.degree() == 2 and sp.expand(common.LC() + common.TC()) == 0)
