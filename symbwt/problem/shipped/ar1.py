"""Closed forms for the AR(1) model, with a symbolic ρ: the inversion angle and the gain."""

import sympy as sp

from symbwt.banks.conventions import fixed_matching
from symbwt.problem.shipped.inversion4 import inversion4_derivation
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.lattice import ALPHA
from symbwt.symbolic.notes.gain import GAIN, is_the_gain
from symbwt.symbolic.notes.stationary import (
    OUTER_PRODUCT,
    VARIANCES,
    add_stationary_steps,
    outer_product,
)
from symbwt.symbolic.printed import residuals, through
from symbwt.symbolic.trig import fourier_form, vanishes
from symbwt.symbolic.variances import gain_from, span, stationary_moments

RHO = sp.Symbol("rho", real=True)


def ar1_derivation() -> Derivation:
    """The 4×4 inversion angle α(ρ), the four-tap gain, and the proof that db2 is its maximum.

    All of it is among the banks with a vanishing moment.

    >>> ar1_derivation()["inversion angle"].expression
    atan(2/(rho + 1))/2 + pi/4
    """
    derivation = Derivation(
        "ar1",
        "Four taps on a first-order autoregressive signal",
        r"A signal has the autocorrelation $\rho^{|k|}$, with $-1 < \rho < 1$. Among the "
        r"orthogonal banks of four taps with a vanishing moment, iterated to four bands, find the "
        r"one whose block transform is nearest to the Karhunen--Lo\`eve transform (KLT) "
        r"\cite{dogan2011}, and the one of largest subband gain. The vanishing moment says that "
        "the high-pass filter stops a constant. It is a real restriction: without it, four taps "
        "can gain more.",
        r"Among the orthogonal banks of four taps with a vanishing moment, the nearest has the "
        r"parameter \eqref{inversion angle} for $\rho > 0$, and all are equally near for "
        r"$\rho < 0$. For every $\rho \ne 0$, those of largest gain among them are Daubechies' "
        r"db2 \cite{daubechies1988} and its reversal.",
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
            r"the moments act so, and the kinds alternate, symmetric first for $0 < \rho < 1$ and "
            r"last for $-1 < \rho < 0$",
            lambda: (
                vanishes(
                    moments * halves[-1] - halves[-1] * derivation["antisymmetric block"].expression
                )
                and vanishes(halves[1].T * moments * halves[-1])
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

    def diagonalises() -> bool:
        doubled = 2 * derivation["rotation"].expression
        if not isinstance(doubled, sp.atan):
            return False
        along = {sp.sin(2 * phi): doubled.args[0], sp.cos(2 * phi): 1}
        block = fourier_form(
            vectors * derivation["antisymmetric block"].expression * vectors.T, [phi]
        )
        return (
            sp.cancel(block[0, 1].subs(along)) == 0
            and _positive((block[0, 0] - block[1, 1]).subs(along), 0, 1)
            and _positive(doubled.args[0], 0, 1)
        )

    derivation.add(
        "rotation",
        r"Rows 2 and 4 have $(x, y) = (\cos\phi, \sin\phi)$ and $(\sin\phi, -\cos\phi)$, where "
        r"$\phi$ is the rotation that makes $M$ diagonal with the larger eigenvalue first:",
        phi,
        sp.atan(solved) / 2,
        Check(
            r"for $\rho > 0$ this diagonalises $M$, in falling order, with positive first entries",
            diagonalises,
        ),
        needs=["antisymmetric block"],
    )
    inversion = inversion4_derivation(fixed_matching(4))
    entries = inversion.kernels["nearest_alpha"].inputs["target"]
    sine, cosine = inversion.expand("solution").args

    def with_rows(second: sp.Matrix, fourth: sp.Matrix, expression: sp.Basic) -> sp.Basic:
        rows = dict(zip([*entries[1], *entries[3]], [*second, *fourth], strict=True))
        return expression.xreplace(rows).expand()

    phasor = with_rows(
        halves[-1] * vectors[0, :].T, -halves[-1] * vectors[1, :].T, cosine + sp.I * sine
    )
    start = phasor.subs(phi, 0)

    def is_its_argument() -> bool:
        angle = derivation["inversion angle"].expression - derivation.expand(phi) + phi
        return vanishes(phasor - abs(start) * (sp.cos(angle) + sp.I * sp.sin(angle)))

    derivation.add(
        "inversion angle",
        r"The closed form of the $4 \times 4$ inversion, under the fixed matching, reads these two "
        r"rows alone. For $0 < \rho < 1$ it gives the parameter of the four taps as",
        ALPHA,
        sp.arg(start) + derivation.expand(phi),
        Check(
            "this is the angle of the arctangent's two arguments",
            is_its_argument,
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
            lambda: vanishes(
                with_rows(halves[1] * free[:, 0], halves[1] * free[:, 1], inversion.expand("forms"))
                - derivation["negative rho"].expression
            ),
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
        Check(
            "this is the ratio of the two means",
            lambda: is_the_gain(derivation, derivation["stationary variances"].expression),
        ),
        needs=["stationary variances"],
        defines=False,
    )
    cosine = sp.Dummy("cosine")
    outer = outer_product().subs(sp.cos(ALPHA), cosine)
    (vertex,) = sp.solve(outer.diff(cosine), cosine)
    low, *_, high = sorted(outer.subs(cosine, value) for value in (-1, vertex, 1))
    # The factors in ρ alone, which vanish at 0 and ±1.
    common, rest = RHO**2 * (1 - RHO**2) ** 3, sp.Function("Q")(RHO**2, OUTER_PRODUCT)

    def on_unit_square(factor: sp.Expr) -> sp.Poly | None:
        """The derivative over `factor`, in ρ² and the position of u in its interval."""
        product = sp.Mul(*derivation["stationary variances"].expression)
        slope = sp.Poly(product, OUTER_PRODUCT, RHO).diff(OUTER_PRODUCT)
        quotient, remainder = slope.div(sp.Poly(factor, OUTER_PRODUCT, RHO))
        square, position = sp.Dummy("square"), sp.Dummy("position")
        scaled = (
            quotient.as_expr()
            .subs(RHO**2, square)
            .subs(OUTER_PRODUCT, low + (high - low) * position)
        )
        return None if remainder or scaled.has(RHO) else sp.Poly(scaled, square, position)

    def rises() -> bool:
        factor = sp.cancel(derivation["monotony"].expression / rest)
        if factor.free_symbols != {RHO} or not (
            _positive(factor, -1, 0) and _positive(factor, 0, 1)
        ):
            return False
        return (polynomial := on_unit_square(factor)) is not None and is_positive_inside(polynomial)

    degrees = sp.Poly(on_unit_square(common)).degree_list()
    derivation.add(
        "monotony",
        rf"As $\cos\alpha$ runs over $[-1, 1]$, $u$ covers $[{sp.latex(low)}, {sp.latex(high)}]$. "
        "The derivative of the product factors as",
        sp.Derivative(sp.Mul(*VARIANCES), OUTER_PRODUCT, evaluate=False),
        common * rest,
        Check(
            r"the product of the variances rises with $u$ for every $\rho \ne 0$",
            rises,
        ),
        needs=["stationary variances"],
        remark=rf"where $Q$ is a polynomial of degree {degrees[0]} in $\rho^2$ and {degrees[1]} in "
        r"$u$. None of its Bernstein coefficients over that interval and $0 \le \rho^2 \le 1$ is "
        "negative, and not all are zero, so it is positive inside.",
    )
    best = sp.acos(vertex)

    def at_maximum(expression: sp.Basic) -> sp.Basic:
        return through(
            derivation, expression, "stationary variances", "outer product", "maximum"
        ).expand()

    taps = lattice.in_alpha(lattice.lowpass(4))
    first_moment = lattice.alternating_sum([k * tap for k, tap in enumerate(taps)])
    derivation.add(
        "maximum",
        rf"So for every $\rho \ne 0$ the gain is largest where $u$ is least, at "
        rf"$\cos\alpha = {sp.latex(vertex)}$ and nowhere else; up to reversal, at",
        ALPHA,
        best,
        Check(
            "$u$ is least there, and the filter has two vanishing moments",
            lambda: list(at_maximum(sp.Matrix([OUTER_PRODUCT, first_moment]))) == [low, 0],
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
        Check(
            r"these are the variances at this $\alpha$",
            lambda: bool(at_maximum(residuals(derivation, "best variances")).is_zero_matrix),
        ),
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
