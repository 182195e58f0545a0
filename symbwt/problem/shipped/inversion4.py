"""The 4×4 inversion, stated as a `Problem` and solved down to one arctangent."""

import sympy as sp

from symbwt.banks.conventions import Matching
from symbwt.problem.blocks import matched_matrix, target_symbols
from symbwt.problem.methods.closed_form import add_arctangent
from symbwt.problem.problem import Problem, reduced_form
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.lattice import ALPHA
from symbwt.symbolic.notes.matched import (
    ERROR,
    SCORE,
    TARGET_ENERGY,
    MatchedProblem,
    add_common_kernels,
    add_derivative_steps,
    add_matrix_steps,
    inner_product,
)
from symbwt.symbolic.printed import is_identity, through
from symbwt.symbolic.trig import fourier_form, vanishes

# Longer lattices have the same solution, but their taps take pages to write out.
MOST_TAPS = 12


def inversion_problem(matching: Matching, taps: int) -> Problem:
    """The bank whose matched matrix is nearest to a target of symbols."""
    h, size = lattice.tap_symbols(taps), matching.size
    differences = target_symbols(size) - matched_matrix(h, size, matching)
    return Problem(h, minimise=sp.Add(*(difference**2 for difference in differences)))


def inversion4_derivation(matching: Matching, taps: int = 4) -> Derivation:
    """From the lattice to the angle of the matrix nearest to a target."""
    reduced = reduced_form(inversion_problem(matching, taps))
    (phase,), (fourier,) = reduced.phases.in_angles(), reduced.sums
    matched = MatchedProblem(4, matching, {ALPHA: lattice.alpha_of(phase / 2)}, taps)
    derivation = _opening(taps, reduced.phases.spare)
    derivation.section("The filter")
    h = lattice.add_filter_steps(derivation, taps)
    derivation.add(
        "alpha",
        "The usual parameter of four taps is"
        if taps == 4
        else r"A block transform of size 4 sees a filter only through its response at $\pi/2$, "
        "whose argument is fixed by",
        ALPHA,
        matched.phases[ALPHA],
    )
    derivation.add(
        "lowpass in alpha",
        "and in it the taps become"
        if taps == 4
        else r"In $\alpha$ and the other angles, the taps are",
        h,
        matched.in_phases(lattice.lowpass(taps)).applyfunc(sp.factor_terms),
        Check("these are the lattice's taps", lambda: is_identity(derivation, "lowpass in alpha")),
        needs=["lowpass"],
        defines=False,
        appendix=taps > 4,
    )
    add_matrix_steps(derivation, matched, sp.symbols("q p", real=True))

    forms = sp.symbols("U V", real=True)
    magnitudes = dict(derivation["magnitudes"].equations)
    product = inner_product(derivation, matched)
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
    constant = _add_constant(derivation, matched, fourier[0,][0])
    derivation.add(
        "reduced error",
        "so that",
        ERROR,
        constant - SCORE,
        Check(
            "the error is a constant less the score",
            lambda: is_identity(derivation, "reduced error"),
        ),
        needs=["error"],
        defines=False,
    )
    derivation.section("The solution")
    slope, curvature = sp.Matrix([-score.diff(ALPHA)]), sp.Matrix([-score.diff(ALPHA, 2)])
    add_derivative_steps(derivation, matched, slope, curvature, constant - SCORE)
    add_arctangent(
        derivation,
        lambda: through(derivation, ERROR, "reduced error", "score"),
        (ERROR, ALPHA, sp.Symbol("r", positive=True)),
        needs="hessian",
    )
    add_common_kernels(derivation, matched, forms, score)
    derivation.add_kernel(
        "nearest_alpha",
        "The alpha of least error, in (-pi, pi]. Where both forms are zero, every alpha ties.",
        {"target": matched.target},
        {"alpha": "solution"},
    )
    return derivation


def _opening(taps: int, spare: int) -> Derivation:
    others = "one other angle" if spare == 1 else f"{spare} other angles"
    return Derivation(
        "inversion4" if taps == 4 else f"inversion4_{taps}taps",
        r"The $4 \times 4$ inversion in closed form" + f", for {taps} taps" * (taps != 4),
        rf"Given a $4 \times 4$ target $K$, find the orthogonal bank of {taps} taps with a "
        "vanishing moment whose block transform $B$ is nearest to it, by the sum $e$ of squared "
        "differences. This is the block "
        r"wavelet transform inversion of Do\u{g}an and Gerek \cite{dogan2011}.",
        r"Let $U$ and $V$ be the sums \eqref{forms} of the target's entries. Unless both are zero, "
        r"the error of the banks with a vanishing moment is least at just one $\alpha$, the "
        r"arctangent \eqref{solution}."
        + f" It does not depend on the lattice's {others}, so a whole family of banks ties."
        * bool(spare),
    )


def _add_constant(derivation: Derivation, matched: MatchedProblem, offset: sp.Expr) -> sp.Symbol:
    constant, energy = sp.Symbol("C", real=True), sp.Add(*(entry**2 for entry in matched.target))

    def is_shown_rightly() -> bool:
        step = derivation["constant"]
        return vanishes(step.shown[0][1].xreplace({TARGET_ENERGY: energy}) - step.expression)

    derivation.add(
        "constant",
        r"Because $B$ is orthogonal, $\|B\|^2 = 4$, and all else in the error is the constant",
        constant,
        offset,
        Check("this is the constant that the later steps use", is_shown_rightly),
        needs=["orthogonality"],
        shown=[(constant, offset - energy + TARGET_ENERGY)],
    )
    return constant
