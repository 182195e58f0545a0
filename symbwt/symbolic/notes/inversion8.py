"""The 8×8 inversion: the target's ten linear forms, the derivatives, and two closed forms."""

from collections.abc import Sequence

import sympy as sp

from symbwt.banks.conventions import Matching
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.notes.counting import ELIMINANT_DEGREE, SOLUTION_COUNT, add_counting_steps
from symbwt.symbolic.notes.elimination import add_elimination_steps
from symbwt.symbolic.notes.matched import (
    ERROR,
    SCORE,
    TARGET_ENERGY,
    MatchedProblem,
    add_common_kernels,
    add_derivative_steps,
    add_matrix_steps,
    inner_product,
    name_up_to_sign,
)
from symbwt.symbolic.notes.score8 import (
    COEFFICIENTS,
    CURVATURES,
    PHASES,
    PHI,
    SLOPES,
    B,
    C,
    separated_score,
)
from symbwt.symbolic.notes.symmetry import add_symmetry_steps
from symbwt.symbolic.printed import through
from symbwt.symbolic.trig import fourier_form, fourier_sum, fourier_terms, vanishes

# This factor makes every Fourier coefficient of the matrix a whole number.
_SCALE = 8 * sp.sqrt(2)


def inversion8_derivation(matching: Matching) -> Derivation:
    """From the eight-tap lattice to one polynomial whose roots hold every stationary point."""
    derivation = Derivation(
        "inversion8",
        r"The $8 \times 8$ inversion: every stationary point",
        "An orthogonal two-channel filter bank of eight taps with a vanishing moment, iterated in "
        r"a full tree, defines an orthogonal $8 \times 8$ block transform $B$. Given a real target "
        r"$K$, find every such bank at "
        r"which the error $e = \|K - B\|^2$ is stationary. The problem is due to Do\u{g}an and "
        r"Gerek \cite{dogan2011}. Biorthogonal lifting banks have been matched to such targets at "
        r"sizes 4 and 8, with numerical results \cite{biorthogonal2016}. What this note adds is "
        "the elimination and the count, for the orthogonal lattice.",
        "Over the banks of eight taps with a vanishing moment the following holds. "
        r"In the phases $(\phi, b, c)$ of \eqref{phases}, the error depends on $K$ through a "
        r"constant and the ten linear forms \eqref{forms}. At each stationary point either $b$ or "
        r"$c$ is $\pi$ and $f'(\phi) = 0$, or $\phi$ is a root of the trigonometric polynomial "
        rf"$\Psi$ of \eqref{{eliminant}}, whose degree is at most {ELIMINANT_DEGREE}. Outside a "
        f"proper algebraic subset of targets there are exactly {SOLUTION_COUNT} complex stationary "
        "points, and no target has more isolated ones.",
    )
    first, second, third = lattice.angle_symbols(8)
    phases = {PHI: 2 * (first + third), B: 2 * second, C: 2 * third}
    problem = MatchedProblem(8, matching, phases)
    derivation.section("The filter")
    lattice.add_filter_steps(derivation, 8)
    derivation.add(
        "phases",
        r"The second stage of the subband tree sees the filter only at $z^2 = \pm 1$, where it "
        r"depends on $\theta_1 + \theta_3$ alone. That suggests three phases, each of period "
        r"$2\pi$:",
        list(phases),
        list(phases.values()),
    )
    add_matrix_steps(derivation, problem, sp.symbols("beta1:65", real=True))
    forms, score = _add_forms(derivation, problem)
    _add_separated_score(derivation, problem, score)
    derivation.section("Its derivatives")
    _add_derivatives(derivation, problem)
    add_common_kernels(derivation, problem, forms, score)
    derivation.add_kernel(
        "relative_error",
        "The error less its constant, which could round its changes away.",
        {"forms": forms, "angles": problem.angles},
        {"error": derivation["reduced error"].expression - derivation["constant"].symbol},
    )
    derivation.section("Closed forms for two phases")
    for phase in (B, C):
        _add_closed_form(derivation, phase, forms)
    derivation.section("Elimination")
    add_elimination_steps(derivation, forms)
    derivation.section("The number of stationary points")
    add_counting_steps(derivation, forms)
    derivation.section("The exception: symmetric targets")
    add_symmetry_steps(derivation, problem)
    return derivation


def _add_forms(derivation: Derivation, problem: MatchedProblem) -> tuple[list[sp.Symbol], sp.Expr]:
    """Reduce the target to the Fourier coefficients of its inner product with B."""
    magnitudes = dict(derivation["magnitudes"].equations)
    product = inner_product(derivation, problem)
    sums = sp.symbols(f"s1:{len(magnitudes) + 1}", real=True)

    def leave_a_constant() -> bool:
        collected = through(derivation, sp.Matrix(sums), "sums").dot(list(magnitudes))
        return not sp.expand(inner_product(derivation, problem) - collected).has(*magnitudes)

    derivation.add(
        "sums",
        r"In the inner product $\langle K, B \rangle = \sum k_{ij} "
        r"B_{ij}$, each magnitude $\beta_j$ that varies multiplies a signed sum of the target's "
        "entries:",
        sums,
        [product.diff(magnitude) for magnitude in magnitudes],
        Check("the rest of the inner product does not vary", leave_a_constant),
        needs=["matrix"],
    )
    terms = fourier_terms(_SCALE * sp.Matrix(sums).dot(list(magnitudes.values())), PHASES)
    del terms[0, 0, 0]
    named, forms = name_up_to_sign(sp.flatten(terms.values()), sp.symbols("m1:65", real=True))
    derivation.add(
        "forms",
        rf"Besides its constant, ${sp.latex(_SCALE)}\,\langle K, B \rangle$ has {2 * len(terms)} "
        f"Fourier terms. Their coefficients repeat, so the target acts through {len(forms)} forms:",
        list(forms),
        list(forms.values()),
        Check(
            "the forms are independent",
            lambda: (
                sp.linear_eq_to_matrix(derivation.expand("forms"), list(problem.target))[0]
                .to_DM()
                .rank()
                == len(forms)
            ),
        ),
    )
    pairs = zip(named[::2], named[1::2], strict=True)
    return list(forms), fourier_sum(dict(zip(terms, pairs, strict=True)), PHASES)


def _add_separated_score(derivation: Derivation, problem: MatchedProblem, score: sp.Expr) -> None:
    """Find the five functions of φ in which the score separates, from five values of (b, c)."""
    samples = [
        (separated_score(COEFFICIENTS) - score).subs({B: b, C: c})
        for b, c in [(sp.pi, sp.pi), *((b, c) for b in (0, sp.pi / 2) for c in (0, sp.pi / 2))]
    ]
    (solution,) = sp.solve(samples, COEFFICIENTS, dict=True)

    def is_the_oscillating_part() -> bool:
        product = _SCALE * derivation["sums"].symbol.dot(derivation["magnitudes"].expression)
        printed = through(derivation, SCORE, "score", "coefficients", "forms")
        rest, own = (fourier_terms(each, PHASES) for each in (product - printed, printed))
        return set(rest) <= {(0, 0, 0)} and (0, 0, 0) not in own

    derivation.add(
        "coefficients",
        r"The sum of these terms is the score. With five functions of degree two in $\phi$,",
        COEFFICIENTS,
        [fourier_form(solution[name], [PHI]) for name in COEFFICIENTS],
    )
    derivation.add(
        "score",
        "it has degree one in each of $b$ and $c$:",
        SCORE,
        separated_score(COEFFICIENTS),
        Check(
            rf"the score is ${sp.latex(_SCALE)}\,\langle K, B \rangle$ less its mean",
            is_the_oscillating_part,
        ),
    )
    constant = sp.Symbol("C", real=True)
    magnitudes = dict(derivation["magnitudes"].equations)
    means = {
        name: fourier_terms(value, PHASES).get((0, 0, 0), (0, 0))[0]
        for name, value in magnitudes.items()
    }
    product = inner_product(derivation, problem)
    mean_product = product.subs(dict.fromkeys(magnitudes, 0)) + derivation["sums"].symbol.dot(
        list(means.values())
    )
    derivation.add(
        "constant",
        r"Because $B$ is orthogonal, $e = \|K\|^2 + 8 - 2\langle K, B \rangle$. All but the score "
        "is the constant",
        constant,
        TARGET_ENERGY + 8 - sp.factor_terms(2 * mean_product),
        needs=["orthogonality"],
    )
    derivation.add(
        "reduced error",
        "and least error means largest score:",
        ERROR,
        constant - 2 * SCORE / _SCALE,
        Check(
            "the error is a constant less a multiple of the score",
            lambda: vanishes(
                derivation.expand(ERROR - derivation["reduced error"].expression).xreplace(
                    {TARGET_ENERGY: sp.Add(*(entry**2 for entry in problem.target))}
                )
            ),
        ),
        needs=["error"],
        defines=False,
    )


def _add_derivatives(derivation: Derivation, problem: MatchedProblem) -> None:
    for names, primes in ((SLOPES, "'"), (CURVATURES, "''")):
        derivation.notation |= {
            name: sp.latex(base) + primes for name, base in zip(names, COEFFICIENTS, strict=True)
        }
    coefficients = derivation["coefficients"].expression
    reasons = (
        r"The derivatives in $\phi$ of the five functions \eqref{coefficients} are",
        "and their second derivatives are",
    )
    for step, names, order in (("slopes", SLOPES, 1), ("curvatures", CURVATURES, 2)):
        derivation.add(
            step, reasons[order - 1], names, coefficients.diff(PHI, order), appendix=True
        )

    def partial(*phases: sp.Symbol) -> sp.Expr:
        result = separated_score((COEFFICIENTS, SLOPES, CURVATURES)[phases.count(PHI)])
        return sp.diff(result, B, phases.count(B), C, phases.count(C))

    def name(*phases: sp.Symbol) -> sp.Symbol:
        phases = tuple(sorted(phases, key=PHASES.index))
        symbol = sp.Symbol("F_" + "_".join(map(str, phases)), real=True)
        derivation.notation[symbol] = f"F_{{{' '.join(map(sp.latex, phases))}}}"
        return symbol

    def of_the_score(step: str, orders: Sequence[tuple[sp.Symbol, ...]]) -> Check:
        def holds() -> bool:
            score = through(derivation, SCORE, "score", "coefficients")
            named = ("coefficients", "slopes", "curvatures")
            printed = through(derivation, derivation[step].expression, *named)
            return vanishes(printed - sp.Matrix([score.diff(*order) for order in orders]))

        return Check("these are the derivatives of the score", holds)

    pairs = [(x, y) for i, x in enumerate(PHASES) for y in PHASES[i:]]
    derivation.add(
        "score gradient",
        r"With a prime for the derivative in $\phi$, as written out in \eqref{slopes}, the "
        "stationary points are the common zeros of the score's three derivatives,",
        [name(x) for x in PHASES],
        [partial(x) for x in PHASES],
        of_the_score("score gradient", [(x,) for x in PHASES]),
        needs=["score"],
    )
    derivation.add(
        "score hessian",
        "Newton's method, and the kind of each point, need the score's second derivatives:",
        [name(*pair) for pair in pairs],
        [partial(*pair) for pair in pairs],
        of_the_score("score hessian", pairs),
        needs=["score"],
        appendix=True,
    )
    reduced_error = derivation["reduced error"].expression
    weight = reduced_error.diff(SCORE)
    add_derivative_steps(
        derivation,
        problem,
        weight * sp.Matrix([name(x) for x in PHASES]),
        weight * sp.Matrix([[name(x, y) for y in PHASES] for x in PHASES]),
        reduced_error,
    )


def _add_closed_form(derivation: Derivation, phase: sp.Symbol, forms: list[sp.Symbol]) -> None:
    """The score is a sinusoid in b, and in c: its peak is at an arctangent."""
    score = separated_score(COEFFICIENTS)
    cosine, sine = (sp.collect(part, COEFFICIENTS) for part in _sinusoid(score, phase))
    other = C if phase == B else B

    def is_peak() -> bool:
        # Scaled by the amplitude, the slope there is zero and the curvature minus its square.
        printed, score = derivation[f"closed form for {phase}"].expression, derivation["score"]
        if not isinstance(printed, sp.atan2):
            return False
        y, x = printed.args
        peak = {sp.cos(phase): x, sp.sin(phase): y}
        slope, curvature = (score.expression.diff(phase, order).xreplace(peak) for order in (1, 2))
        return vanishes(slope, curvature + x**2 + y**2)

    derivation.add(
        f"closed form for {phase}",
        rf"Given $\phi$ and ${other}$, the score is a sinusoid in ${phase}$. The error is least at",
        phase,
        sp.atan2(sine, cosine),
        Check(f"the score peaks at this ${phase}$", is_peak),
        needs=["score"],
        defines=False,
        remark="and greatest half a turn from there.",
    )
    derivation.add_kernel(
        f"best_{phase}",
        f"The phase {phase} of least error, given the other two.",
        {"forms": forms, "phi": PHI, str(other): other},
        {str(phase): f"closed form for {phase}"},
    )


def _sinusoid(expression: sp.Expr, phase: sp.Symbol) -> list[sp.Expr]:
    """The coefficients of the cosine and of the sine of `phase`."""
    return [sp.expand(expression).coeff(sinusoid(phase)) for sinusoid in (sp.cos, sp.sin)]
