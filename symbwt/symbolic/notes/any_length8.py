"""The 8×8 inversion over banks of any length: a root of a quartic."""

from functools import cache

import sympy as sp

from symbwt.banks.conventions import Matching
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.notes.any_length_lattice import (
    NODE,
    ROOT,
    add_lattice_steps,
    is_angle_of,
    response,
    vectors_of,
)
from symbwt.symbolic.notes.matched import apply_matching, describe, target_matrix
from symbwt.symbolic.tree import tree_matrix
from symbwt.symbolic.trig import vanishes

_CONSTANT = sp.Symbol("S0", real=True)
_A = sp.ImmutableMatrix(sp.symbols("a1:3", real=True))
_M = sp.ImmutableMatrix(2, 4, sp.symbols("M(1:3)(1:5)", real=True))
_SCORE = sp.Symbol("S", real=True)


@cache
def _matrix_of_vectors() -> sp.ImmutableMatrix:
    """B, by way of the one filter of period 8 that has these vectors."""
    h = lattice.tap_symbols(8)
    conditions = [*(vectors_of(h) - ROOT.col_join(NODE)), sum(h) - sp.sqrt(2), response(h, sp.pi)]
    (taps,) = sp.linsolve(conditions, h)
    return tree_matrix(list(taps), 8).expand()


def add_size8_steps(derivation: Derivation, matching: Matching) -> None:
    """From the target to the best vectors, and from those to the taps."""
    _add_forms(derivation, matching)
    _add_quartic(derivation)
    add_lattice_steps(derivation)


def _add_forms(derivation: Derivation, matching: Matching) -> None:
    target = target_matrix(8)
    product = sp.Add(*target.multiply_elementwise(apply_matching(_matrix_of_vectors(), matching)))
    terms = sp.Poly(product, *ROOT, *NODE)
    monomials = [1, *ROOT, *(ROOT * NODE.T)]
    forms = [_CONSTANT, *_A, *_M]
    derivation.add(
        "forms",
        "At size 8, the score sees the target through eleven sums of its entries:",
        forms,
        [sp.factor_terms(sp.expand(terms.coeff_monomial(monomial))) for monomial in monomials],
        appendix=True,
    )
    derivation.section("Size 8: a quartic")
    derivation.add(
        "score",
        "For $N = 8$ the tree is $u$ and one leaf $q$. Let $L$ be a multiple of 8, and compare "
        f"the target with $B$ under a matching: the {describe(matching)}. With the sums "
        r"\eqref{forms} of its entries, the score is $S_0 + a \cdot u + u^T M q$:",
        _SCORE,
        _CONSTANT + sp.Add(*(u * (a + row) for u, a, row in zip(ROOT, _A, _M * NODE, strict=True))),
        Check(
            "this is the inner product of the target and the matched matrix",
            lambda: vanishes(derivation.expand("score") - product),
        ),
    )
    derivation.add_kernel(
        "long_forms",
        "The sums of the target's entries that the score over all lengths depends on.",
        {"target": target},
        {"forms": forms},
    )
    energy = sp.Add(*(entry**2 for entry in target))
    derivation.add_kernel(
        "long_error",
        "The error of a bank with the unit vectors u and q, and a multiple of 8 taps.",
        {"target": target, "vectors": [*ROOT, *NODE]},
        {"error": energy + 8 - 2 * _SCORE},
    )


def _add_quartic(derivation: Derivation) -> None:
    gram = sp.symbols("P11 P12 P22", real=True)
    phi, x, y = sp.symbols("phi x y", real=True)
    b, s = sp.Matrix(sp.symbols("b1:3", real=True)), sp.Matrix(sp.symbols("s1:3", real=True))
    axes = lattice.rotation(phi)
    square = sp.Matrix([gram[:2], gram[1:]])
    products = _M * _M.T
    derivation.add(
        "gram",
        r"The best $q$ leaves $a \cdot u + |M^T u|$ to be maximised. The matrix $P = MM^T$,",
        gram,
        [products[0, 0], products[0, 1], products[1, 1]],
        Check(
            r"$|M^T u|^2 = u^T P u$",
            lambda: vanishes(
                ROOT.dot(square.xreplace(dict(derivation["gram"].equations)) * ROOT)
                - (_M.T * ROOT).dot(_M.T * ROOT)
            ),
        ),
    )
    # The turned matrix's difference of diagonal entries, and twice its other entry.
    spread = sp.Matrix([gram[0] - gram[2], 2 * gram[1]])
    turned = axes * square * axes.T
    derivation.add(
        "axis",
        "is diagonal, with its larger entry first, in axes that are turned by",
        phi,
        sp.atan2(*spread[::-1]) / 2,
        Check(
            "these are the principal axes",
            lambda: (
                is_angle_of(2 * derivation["axis"].expression, spread)
                and vanishes(
                    sp.Matrix([turned[0, 0] - turned[1, 1], 2 * turned[0, 1]])
                    - lattice.rotation(2 * phi) * spread
                )
            ),
        ),
    )

    def are_turned() -> bool:
        values = derivation["principal"].expression
        expected = [*(axes * _A), *turned.diagonal()]
        return vanishes(values - sp.Matrix(expected))

    derivation.add(
        "principal",
        "In those axes $a$ has the entries $b_1$ and $b_2$, and $P$ the diagonal $s_1 \\ge s_2$:",
        [*b, *s],
        [*(axes * _A), *turned.expand().diagonal()],
        Check("these are $a$ and $P$ in the turned axes", are_turned),
    )
    lead, quartic = sp.symbols("ell Q", real=True)
    derivation.notation[lead] = r"\ell"
    derivation.add(
        "lead",
        r"Let $u$ be $(x, y)$ there. Giving $x$ and $y$ the signs of $b_1$ and $b_2$ loses "
        r"nothing, so take all four as non-negative, and let $f = b_1 x + b_2 y + \rho$, where "
        r"$\rho^2 = s_1 x^2 + s_2 y^2$. On the circle, $f$ is concave in $y^2$, being a sum of "
        "square roots of affine functions. So it rises, and then falls. The slope of its linear "
        "part, in the angle of $u$, is",
        lead,
        b[1] * x - b[0] * y,
        Check(
            "this is that slope",
            lambda: vanishes(derivation["lead"].expression - along_circle(b.dot([x, y]))),
        ),
    )
    radicand = s.dot([x**2, y**2])

    def along_circle(function: sp.Expr) -> sp.Expr:
        return x * function.diff(y) - y * function.diff(x)

    def is_product_of_slopes() -> bool:
        rise, fall = (along_circle(b.dot([x, y]) + side * sp.sqrt(radicand)) for side in (1, -1))
        printed = derivation["quartic"].expression.xreplace({lead: derivation["lead"].expression})
        return bool(sp.cancel(sp.expand(rise * fall) * radicand - printed) == 0)

    derivation.add(
        "quartic",
        r"and the slope of $f$ is $\ell - (s_1 - s_2)xy/\rho$. Its product with "
        r"$\rho^2 \ell + (s_1 - s_2)xy\rho$ is the quartic",
        quartic,
        lead**2 * radicand - (s[0] - s[1]) ** 2 * x**2 * y**2,
        Check("the quartic is that product", is_product_of_slopes),
        remark=r"Thus $f$ rises up to the last angle at which $\ell > 0$ and $Q \ge 0$. That root "
        "of $Q$, or the end of the quadrant, is the global maximum. Bisection finds it, also where "
        "the quartic has a double root or vanishes altogether.",
    )
    forms, principal = [_CONSTANT, *_A, *_M], [*b, *s]
    derivation.add_kernel(
        "long_axes",
        "The score in the principal axes of its quadratic part: b1, b2, s1 and s2.",
        {"forms": forms},
        {"axes": principal},
    )
    derivation.add_kernel(
        "long_quartic",
        "For non-negative inputs, the score rises towards y where lead > 0 and quartic >= 0.",
        {"axes": principal, "x": x, "y": y},
        {"lead": lead, "quartic": quartic},
    )
    root = axes.T * sp.Matrix([x, y])
    derivation.add_kernel(
        "long_vectors",
        "The u that is (x, y) in the principal axes, and its best q, not yet of unit length.",
        {"forms": forms, "x": x, "y": y},
        {"vectors": [*root, *(_M.T * root)]},
    )
