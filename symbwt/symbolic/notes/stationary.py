"""Four taps on a stationary signal, where one number decides all four band variances."""

from collections.abc import Sequence

import sympy as sp

from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.printed import through
from symbwt.symbolic.tree import bands, subband_tree
from symbwt.symbolic.trig import fourier_form, vanishes
from symbwt.symbolic.variances import band_variances, stationary_moments

OUTER_PRODUCT = sp.Symbol("u", real=True)
BANDS = bands(subband_tree(4))
VARIANCES = [sp.Symbol(f"v_{band}", positive=True) for band in BANDS]


def outer_product() -> sp.Expr:
    """The product u of the first and the last tap, as a polynomial in cos α."""
    h = lattice.in_alpha(lattice.lowpass(4))
    return sp.factor(sp.expand_trig(fourier_form(h[0] * h[3])))


def stationary_variances(autocorrelation: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The four band variances as polynomials in u, from the lags 0 to 9."""
    # Orthogonality fixes the even lags of the filter's own autocorrelation, and the zero at -1
    # ties lag 1 to lag 3.
    near = sp.Dummy("near")
    own = {0: 1, 1: near, -1: near, 3: OUTER_PRODUCT, -3: OUTER_PRODUCT}
    (tied,) = sp.solve(sum((-1) ** abs(lag) * value for lag, value in own.items()), near)

    def stage(sequence: Sequence[sp.Expr], letter: str) -> list[sp.Expr]:
        sign = 1 if letter == "L" else -1
        return [
            sum(sign ** abs(k) * value * sequence[abs(2 * lag - k)] for k, value in own.items())
            for lag in range((len(sequence) - 2) // 2)
        ]

    return [
        sp.expand(stage(stage(autocorrelation, first), second)[0].subs(near, tied))
        for first, second in map(tuple, BANDS)
    ]


def add_stationary_steps(
    derivation: Derivation, autocorrelation: Sequence[sp.Expr], premise: str, defines: bool
) -> None:
    """Add the steps "outer product" and "stationary variances". `premise` opens the second."""
    h, outer = lattice.tap_symbols(4), outer_product()

    def in_theta(expression: sp.Basic) -> sp.Basic:
        alpha = lattice.alpha_of(*lattice.angle_symbols(4))
        return through(derivation, expression, "outer product").subs(lattice.ALPHA, alpha)

    derivation.add(
        "outer product",
        r"On a stationary signal a filter acts through its own autocorrelation alone. "
        r"Orthogonality and the zero at $z = -1$ fix that sequence but for one number, "
        r"$u = h_0 h_3$, which in $\alpha = \pi - 2\theta_1$ is",
        OUTER_PRODUCT,
        outer,
        Check(
            "this is the product of the outer taps",
            lambda: vanishes(derivation.expand(h[0] * h[3]) - in_theta(OUTER_PRODUCT)),
        ),
        needs=["lowpass"],
    )
    variances = sp.Matrix(stationary_variances(autocorrelation))
    derivation.add(
        "stationary variances",
        f"{premise}, each band variance is a quadratic in $u$, so a filter ties with its reversal:",
        VARIANCES,
        [sp.collect(variance, OUTER_PRODUCT, sp.factor) for variance in variances],
        Check(
            "these are the quadratic forms of the lattice's filters",
            lambda: vanishes(
                band_variances(4, 4, stationary_moments(autocorrelation))
                - in_theta(derivation["stationary variances"].expression)
            ),
        ),
        defines=defines,
    )
