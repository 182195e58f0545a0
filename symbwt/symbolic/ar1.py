"""Closed forms for the AR(1) model, with a symbolic ρ: the inversion angle and the gain."""

import sympy as sp

from symbwt.conventions import fixed_matching
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.gain import GAIN
from symbwt.symbolic.inversion4 import inversion4_derivation
from symbwt.symbolic.lattice import ALPHA
from symbwt.symbolic.stationary import OUTER_PRODUCT, VARIANCES, add_stationary_steps, outer_product
from symbwt.symbolic.trig import fourier_form, vanishes
from symbwt.symbolic.variances import gain_from, span, stationary_moments

RHO = sp.Symbol("rho", real=True)


def ar1_derivation() -> Derivation:
    """The 4×4 inversion angle α(ρ), the four-tap gain, and the proof that db2 is its maximum.

    >>> ar1_derivation()["inversion angle"].expression
    atan(2/(rho + 1))/2 + pi/4
    """
    derivation = Derivation(
        "ar1",
        "Four taps on a first-order autoregressive signal",
        r"For the autocorrelation $\rho^{|k|}$ with $-1 < \rho < 1$, both designs have closed "
        r"forms at size four. The bank nearest to the KLT moves with $\rho$. The bank of largest "
        r"subband gain does not: it is Daubechies' for every $\rho \ne 0$.",
    )
    derivation.section("The bank nearest to the KLT")
    _add_inversion_angle(derivation)
    derivation.section("The bank of largest gain")
    lattice.add_filter_steps(derivation, 4)
    lags = [RHO**lag for lag in range(span(4, 4))]
    add_stationary_steps(derivation, lags, r"With the autocorrelation $\rho^{|k|}$", defines=True)
    _add_maximum(derivation)
    return derivation


def _add_inversion_angle(derivation: Derivation) -> None:
    moments = stationary_moments([RHO**lag for lag in range(4)])
    # Columns: an orthonormal basis of the symmetric (+1) or the antisymmetric (-1) vectors.
    halves = {s: sp.Matrix.vstack(sp.eye(2), s * sp.eye(2)[::-1, :]) / sp.sqrt(2) for s in (1, -1)}
    blocks = {s: (half.T * moments * half).applyfunc(sp.factor) for s, half in halves.items()}
    derivation.add(
        "antisymmetric block",
        r"The second moments of four samples are unchanged by reversal, so each row of the KLT is "
        r"symmetric or antisymmetric. The two kinds alternate as the eigenvalues fall, and for "
        r"$\rho > 0$ rows 2 and 4 are the antisymmetric ones. On the vectors "
        r"$(x, y, -y, -x)/\sqrt{2}$ the moments act as",
        sp.Symbol("M"),
        blocks[-1],
        Check(
            r"the kinds alternate, symmetric first for $0 < \rho < 1$ and last for $-1 < \rho < 0$",
            lambda: (
                vanishes(halves[1].T * moments * halves[-1])
                and _interlace(blocks[1], blocks[-1], 0, 1)
                and _interlace(blocks[-1], blocks[1], -1, 0)
            ),
        ),
    )
    phi, tangent = sp.Symbol("phi", real=True), sp.Dummy("tangent")
    vectors = lattice.rotation(phi)
    turned = (vectors * blocks[-1] * vectors.T).applyfunc(lambda entry: fourier_form(entry, [phi]))
    (solved,) = sp.solve(turned[0, 1].subs({sp.sin(2 * phi): tangent, sp.cos(2 * phi): 1}), tangent)
    solved = sp.factor(solved)
    along = {sp.sin(2 * phi): solved, sp.cos(2 * phi): 1}
    derivation.add(
        "rotation",
        r"Rows 2 and 4 have $(x, y) = (\cos\phi, \sin\phi)$ and $(\sin\phi, -\cos\phi)$, where "
        r"$\phi$ is the rotation that makes $M$ diagonal with the larger eigenvalue first:",
        phi,
        sp.atan(solved) / 2,
        Check(
            r"for $\rho > 0$ this diagonalises $M$, in falling order, with positive first entries",
            lambda: (
                sp.cancel(turned[0, 1].subs(along)) == 0
                and _positive((turned[0, 0] - turned[1, 1]).subs(along), 0, 1)
                and _positive(solved, 0, 1)
            ),
        ),
        needs=["antisymmetric block"],
    )
    inversion = inversion4_derivation(fixed_matching(4))
    entries = inversion.kernels["nearest_alpha"].inputs["target"]
    sine, cosine = inversion.expand("solution").args

    def with_rows(second: sp.Matrix, fourth: sp.Matrix) -> sp.Expr:
        rows = dict(zip([*entries[1], *entries[3]], [*second, *fourth], strict=True))
        return sp.expand((cosine + sp.I * sine).xreplace(rows))

    phasor = with_rows(halves[-1] * vectors[0, :].T, -halves[-1] * vectors[1, :].T)
    start = phasor.subs(phi, 0)
    derivation.add(
        "inversion angle",
        r"The closed form of the $4 \times 4$ inversion, under the fixed matching, reads these two "
        r"rows alone. For $0 < \rho < 1$ it gives the parameter of the four taps as",
        ALPHA,
        sp.arg(start) + derivation.expand(phi),
        Check(
            r"the arctangent's two arguments turn with $\phi$",
            lambda: vanishes(phasor - start * (sp.cos(phi) + sp.I * sp.sin(phi))),
        ),
        needs=["rotation"],
        remark=r"which tends to the DCT's $3\pi/8$ as $\rho \to 1$.",
        defines=False,
    )
    free = sp.Matrix(2, 2, sp.symbols("x:4", real=True))
    derivation.add(
        "negative rho",
        r"For $\rho < 0$, rows 2 and 4 are symmetric instead. The two sums of the target's "
        r"entries on which the closed form depends then vanish,",
        inversion["forms"].symbol,
        [0, 0],
        Check(
            "symmetric rows cancel in both sums",
            lambda: with_rows(halves[1] * free[:, 0], halves[1] * free[:, 1]) == 0,
        ),
        needs=["antisymmetric block"],
        defines=False,
        remark=r"and under this matching every $\alpha$ is equally near.",
    )


def _interlace(first: sp.Matrix, second: sp.Matrix, low: int, high: int) -> bool:
    """Whether the eigenvalues alternate throughout low < ρ < high, with `first` on top.

    They do at the middle, and no two can meet while the discriminant keeps its sign.
    """
    x = sp.Dummy("x")
    both = sp.expand((first - x * sp.eye(2)).det() * (second - x * sp.eye(2)).det())
    middle = {RHO: sp.Rational(low + high, 2)}
    (a, b), (c, d) = (sorted(m.subs(middle).eigenvals(), reverse=True) for m in (first, second))
    return bool(a > c > b > d) and _positive(sp.discriminant(both, x), low, high)


def _positive(expression: sp.Expr, low: int, high: int) -> bool:
    """Whether a rational function of ρ is positive throughout low < ρ < high, by Sturm's count."""
    polynomial = sp.Poly(sp.Mul(*sp.fraction(sp.cancel(expression))), RHO)
    at_ends = sum(polynomial.eval(end) == 0 for end in (low, high))
    inside = polynomial.sqf_part().count_roots(low, high) - at_ends
    return bool(inside == 0 and polynomial.eval(sp.Rational(low + high, 2)) > 0)


def _add_maximum(derivation: Derivation) -> None:
    variances = derivation["stationary variances"].expression
    total = sp.expand(sum(variances))
    derivation.add(
        "gain",
        f"They sum to {total} whatever $u$ is, so the subband gain is",
        GAIN,
        gain_from(VARIANCES).subs(sum(VARIANCES) / 4, total / 4),
        Check("the sum of the variances is constant", lambda: bool(total.is_Number)),
        needs=["stationary variances"],
        defines=False,
    )
    cosine = sp.Dummy("cosine")
    outer = outer_product().subs(sp.cos(ALPHA), cosine)
    (vertex,) = sp.solve(outer.diff(cosine), cosine)
    low, *_, high = sorted(outer.subs(cosine, value) for value in (-1, vertex, 1))
    slope = sp.Poly(sp.Mul(*variances), OUTER_PRODUCT, RHO).diff(OUTER_PRODUCT)
    # What is left once the factors in ρ alone, which vanish at 0 and ±1, are taken out.
    common = RHO**2 * (1 - RHO**2) ** 3
    rest = slope.exquo(sp.Poly(common, OUTER_PRODUCT, RHO)).as_expr()
    square, position = sp.Dummy("square"), sp.Dummy("position")
    on_unit_square = rest.subs(RHO**2, square).subs(OUTER_PRODUCT, low + (high - low) * position)
    polynomial = sp.Poly(on_unit_square, square, position)
    degrees = polynomial.degree_list()
    derivation.add(
        "monotony",
        rf"As $\cos\alpha$ runs over $[-1, 1]$, $u$ covers $[{sp.latex(low)}, {sp.latex(high)}]$. "
        "The derivative of the product factors as",
        sp.Derivative(sp.Mul(*VARIANCES), OUTER_PRODUCT, evaluate=False),
        common * sp.Function("Q")(RHO**2, OUTER_PRODUCT),
        Check(
            r"the product of the variances rises with $u$ for every $\rho \ne 0$",
            lambda: is_positive_inside(polynomial),
        ),
        needs=["stationary variances"],
        remark=rf"where $Q$ is a polynomial of degree {degrees[0]} in $\rho^2$ and {degrees[1]} in "
        r"$u$. None of its Bernstein coefficients over that interval and $0 \le \rho^2 \le 1$ is "
        "negative, and not all are zero, so it is positive inside.",
    )
    best = sp.acos(vertex)
    taps = lattice.in_alpha(lattice.lowpass(4)).subs(ALPHA, best)
    first_moment = lattice.alternating_sum([k * tap for k, tap in enumerate(taps)])
    derivation.add(
        "maximum",
        rf"So for every $\rho \ne 0$ the gain is largest where $u$ is least, at "
        rf"$\cos\alpha = {sp.latex(vertex)}$ and nowhere else; up to reversal, at",
        ALPHA,
        best,
        Check(
            "$u$ is least there, and the filter has two vanishing moments",
            lambda: outer_product().subs(ALPHA, best) == low and sp.expand(first_moment) == 0,
        ),
        needs=["monotony", "gain"],
        remark=r"That is Daubechies' filter db2. (At $\rho = 0$ every bank has gain 1.)",
        defines=False,
    )
    derivation.add(
        "best variances",
        "The variances at the maximum are",
        VARIANCES,
        variances.subs(OUTER_PRODUCT, low).applyfunc(sp.factor),
        needs=["maximum"],
        defines=False,
    )


def is_positive_inside(polynomial: sp.Poly) -> bool:
    """A sufficient test, by Bernstein coefficients, that a polynomial is positive in (0, 1)²."""
    changes = [
        sp.Matrix(n + 1, n + 1, lambda i, j, n=n: sp.binomial(i, j) / sp.binomial(n, j))
        for n in polynomial.degree_list()
    ]
    powers = sp.Matrix(changes[0].rows, changes[1].rows, lambda i, j: polynomial.nth(i, j))
    coefficients = changes[0] * powers * changes[1].T
    return bool(min(coefficients) >= 0 and max(coefficients) > 0)
