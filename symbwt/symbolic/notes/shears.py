"""A rotation as three shears, which turns a lattice into lifting steps."""

from collections.abc import Callable

import sympy as sp

from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.lattice import rotation
from symbwt.symbolic.trig import vanishes

ANGLE = sp.Symbol("theta", real=True)
_HALF_TANGENT = sp.Symbol("t", real=True)


def _predict(coefficient: sp.Expr) -> sp.Matrix:
    return sp.Matrix([[1, 0], [coefficient, 1]])


def _update(coefficient: sp.Expr) -> sp.Matrix:
    return sp.Matrix([[1, coefficient], [0, 1]])


def _rational(expression: sp.Basic) -> sp.Basic:
    """In t = tan(θ/2), where identities are those of rational functions."""
    in_tangent = sp.expand_trig(expression.subs(ANGLE, 2 * sp.atan(_HALF_TANGENT)))
    return sp.cancel(in_tangent)


def _is_zero(matrix: sp.Matrix) -> bool:
    return all(_rational(entry) == 0 for entry in matrix)


def shears_of_tangent(tangent: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The predict and the update of the rotation with this tangent, in radicals."""
    squared = sp.expand(1 + tangent**2)
    secant, inverse = sp.sqrtdenest(sp.sqrt(squared)), sp.radsimp(1 / tangent)
    sine = sp.expand(tangent * sp.radsimp(1 / squared)) * secant
    predict, update = (sp.together(sp.expand(x)) for x in (inverse * (1 - secant), sine))
    return predict, update


def shears_derivation() -> Derivation:
    """The three lifting steps of a rotation, and the bound on their coefficients."""
    note = Derivation(
        "shears",
        "An orthogonal bank as stable lifting steps",
        r"A lifting step adds a filtered copy of one channel to the other. Subtracting the same "
        r"amount undoes it, even after rounding, so lifting steps map integers to integers "
        r"reversibly. Euclid's algorithm factors any bank into such steps \cite{daubechies1998}, "
        r"but it divides by the outer taps, and nothing bounds its coefficients. An orthogonal "
        r"bank is also a lattice of rotations $R(\theta)$ and delays \cite{lattice}. "
        r"We seek steps for it whose coefficients are small at every length.",
        r"Up to a swap, signs and shifts of its two outputs, an orthogonal bank of $2K$ taps is a "
        r"product of $3K$ shears, three for each rotation. Their coefficients are "
        r"$-\tan(\theta/2)$ and $\sin\theta$ with $|\theta| \le \pi/4$, so none exceeds "
        r"$1/\sqrt{2}$ in magnitude.",
    )
    unknowns = p, u, q = sp.symbols("p u q", real=True)
    product = _predict(q) * _update(u) * _predict(p)
    note.add(
        "product",
        r"Write $P(p)$ for the shear that adds $p$ times the first channel to the second, and "
        r"$U(u)$ for the one that adds $u$ times the second to the first. The product "
        r"$S = P(q)\,U(u)\,P(p)$ is",
        sp.Symbol("S"),
        product.expand(),
        Check(
            "this is the product of the three shears",
            lambda: vanishes(note["product"].expression - product),
        ),
    )
    (solved,) = sp.solve(list(product - rotation(ANGLE).applyfunc(_rational)), unknowns, dict=True)
    values = [sp.trigsimp(solved[x].subs(_HALF_TANGENT, sp.tan(ANGLE / 2))) for x in unknowns]
    note.add(
        "coefficients",
        r"The first row of $R(\theta)$ is $(\cos\theta, \sin\theta)$, and the second is "
        r"$(-\sin\theta, \cos\theta)$. The upper right entry of $S = R(\theta)$ gives $u$, and "
        r"then the diagonal gives $p$ and $q$:",
        unknowns,
        values,
        Check(
            r"with these, $S = R(\theta)$",
            lambda: _is_zero(note.expand("product") - rotation(ANGLE)),
        ),
        needs=["product"],
        remark="The lower left entry follows, since both matrices have determinant one.",
    )
    note.add(
        "quarter turn",
        r"The tangent is unbounded near $\theta = \pi$. But rotations add, and a quarter turn "
        r"$J = R(\pi/2)$ only swaps the channels and changes one sign:",
        sp.Symbol("J"),
        rotation(sp.pi / 2),
        Check(
            r"$R(\theta + \pi/2) = J R(\theta)$",
            lambda: vanishes(
                rotation(ANGLE + sp.pi / 2) - note["quarter turn"].expression * rotation(ANGLE)
            ),
        ),
        remark=r"So every rotation is $J^m R(\theta)$ with $|\theta| \le \pi/4$. Move each $J^m$ "
        r"and each delay to the output. Passing a later rotation, a swap or a sign may negate its "
        r"angle, and a delay shifts the sample that its shears read. Neither changes $|\theta|$.",
    )
    note.add(
        "bounds",
        r"The coefficients \eqref{coefficients} are odd in $\theta$ and monotonic for "
        r"$|\theta| < \pi/2$, so their magnitudes are largest at $\theta = \pi/4$:",
        [_largest(p), _largest(u)],
        [sp.Abs(value.subs(ANGLE, sp.pi / 4)).expand() for value in values[:2]],
        Check(
            r"they are odd and monotonic, and at $\pi/4$ have these magnitudes, at most "
            r"$1/\sqrt{2}$",
            lambda: _bounds_hold(note.expand, (p, u)),
        ),
        needs=["coefficients"],
        remark=r"The last shear of one rotation and the first of the next change the same channel, "
        r"and merge into one step of two taps. That leaves $2K + 1$ steps.",
    )
    note.notation |= {_largest(x): rf"\max |{x}|" for x in (p, u)}
    note.add_kernel(
        "shears",
        "The coefficients of a rotation's three shears: predict, update, and predict again.",
        {"angle": ANGLE},
        {"predict": p, "update": u},
    )
    return note


def _largest(coefficient: sp.Symbol) -> sp.Symbol:
    return sp.Symbol(f"largest_{coefficient}")


def _bounds_hold(
    expand: Callable[[sp.Basic], sp.Basic], coefficients: tuple[sp.Symbol, ...]
) -> bool:
    t = _HALF_TANGENT
    for coefficient in coefficients:
        value, bound = _rational(expand(coefficient)), expand(_largest(coefficient))
        slope, below = (sp.Poly(part, t) for part in sp.fraction(sp.cancel(value.diff(t))))
        # |θ| ≤ π/4 lies within |t| ≤ 1/2.
        is_monotonic = not (slope * below).count_roots(-sp.S.Half, sp.S.Half)
        is_odd = sp.cancel(value + value.subs(t, -t)) == 0
        at_end = sp.Abs(expand(coefficient).subs(ANGLE, sp.pi / 4))
        if not (is_monotonic and is_odd and (at_end - bound).expand() == 0 and 2 * bound**2 <= 1):
            return False
    return True
