"""The shape of the 8×8 score, and the symbols in which it is written."""

from collections.abc import Sequence

import sympy as sp

PHASES = PHI, B, C = sp.symbols("phi b c", real=True)

# Functions of φ, and their first and second derivatives.
COEFFICIENTS = sp.symbols("f a0:4", real=True)
SLOPES = sp.symbols("df da0:4", real=True)
CURVATURES = sp.symbols("ddf dda0:4", real=True)


def separated_score(coefficients: Sequence[sp.Expr]) -> sp.Expr:
    """A function of φ, plus a bilinear form in (1 + cos b, sin b) and (1 + cos c, sin c).

    The bilinear form vanishes where b or c is π: there the filter shrinks to four taps.
    """
    alone, a0, a1, a2, a3 = coefficients
    return (
        alone
        + (1 + sp.cos(C)) * (a0 * (1 + sp.cos(B)) + a1 * sp.sin(B))
        + sp.sin(C) * (a2 * (1 + sp.cos(B)) + a3 * sp.sin(B))
    )
