"""Steps that the 4×4 and the 8×8 inversion share: the matched matrix, its error, and kernels."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symbwt.banks.conventions import Matching, fixed_matching
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation
from symbwt.symbolic.printed import through
from symbwt.symbolic.tree import tree_matrix
from symbwt.symbolic.trig import fourier_form, fourier_terms, vanishes

ERROR = sp.Symbol("e", real=True)
SCORE = sp.Symbol("F", real=True)
TARGET_ENERGY = sp.Symbol("K_squared", real=True)

# More than these go to the appendix.
_MOST_MAGNITUDES = 4


def target_matrix(size: int) -> sp.ImmutableMatrix:
    """A target of plain symbols k11, k12, …"""
    separator = "_" if size > 9 else ""
    return sp.ImmutableMatrix(
        size, size, lambda i, j: sp.Symbol(f"k{i + 1}{separator}{j + 1}", real=True)
    )


def apply_matching(matrix: sp.MatrixBase, matching: Matching) -> sp.ImmutableMatrix:
    """Reorder and sign a symbolic matrix."""
    return sp.ImmutableMatrix(matching.apply(np.array(matrix.tolist(), dtype=object)).tolist())


def describe(matching: Matching) -> str:
    """A matching in words, for a step's reason."""
    columns, rows = (", ".join(map(str, order)) for order in (matching.columns, matching.rows))
    signs = ", ".join("$+$" if sign > 0 else "$-$" for sign in matching.signs)
    return f"columns in the order {columns}, the rows in the order {rows} and the row signs {signs}"


def explain(matching: Matching) -> str:
    """Why a matrix is matched, and why in this way."""
    text = (
        "The tree orders its rows by their paths, and their signs and phases are arbitrary, so the "
        "transform is reordered and signed before it is compared with a target. "
    )
    if matching.size > 2 and matching == fixed_matching(matching.size):
        text += (
            "The order here lines it up with the DCT, which the Karhunen--Lo\\`eve transform of a "
            "smooth signal approaches. Taking the columns from both ends in turn makes each row of "
            "the DCT a periodic sinusoid, as the tree's rows are periodic, and each such row is "
            "paired with a band that holds its frequency. Another matching would only permute and "
            "sign the entries of the target. "
        )
    return f"{text}With the {describe(matching)}, the matched block transform is"


def name_up_to_sign(
    expressions: Iterable[sp.Expr], names: Iterable[sp.Symbol]
) -> tuple[list[sp.Expr], dict[sp.Symbol, sp.Expr]]:
    """Replace each non-constant expression by ± a name; also return what the names stand for."""
    unused, replaced, definitions = iter(names), [], {}
    seen: dict[sp.Expr, sp.Expr] = {}
    for expression in expressions:
        if expression.free_symbols and expression not in seen:
            name = next(unused)
            definitions[name] = expression
            seen |= {expression: name, -expression: -name}
        replaced.append(seen.get(expression, expression))
    return replaced, definitions


@dataclass(frozen=True)
class MatchedProblem:
    """The symbols of an inversion, and its matched matrix in the phases.

    The phases are the combinations of the lattice angles in which the matrix is simplest.
    """

    size: int
    matching: Matching
    phases: dict[sp.Symbol, sp.Expr]
    taps: int | None = None

    @property
    def length(self) -> int:
        return self.taps or self.size

    @property
    def angles(self) -> tuple[sp.Symbol, ...]:
        return lattice.angle_symbols(self.length)

    @property
    def target(self) -> sp.ImmutableMatrix:
        return target_matrix(self.size)

    @property
    def angles_in_phases(self) -> dict[sp.Symbol, sp.Expr]:
        equations = [name - value for name, value in self.phases.items()]
        solution = sp.solve(equations, self.angles, dict=True)[0]
        return {angle: solution.get(angle, angle) for angle in self.angles}

    def matrix_of(self, lowpass: Sequence[sp.Expr]) -> sp.ImmutableMatrix:
        return apply_matching(tree_matrix(lowpass, self.size), self.matching)

    def in_phases(self, expression: sp.Basic) -> sp.Basic:
        """Angles on which the matrix does not depend stay as they are."""
        return fourier_form(
            expression.xreplace(self.angles_in_phases), [*self.phases, *self.angles]
        )


def add_matrix_steps(
    derivation: Derivation, problem: MatchedProblem, names: Iterable[sp.Symbol]
) -> None:
    """Add the steps "magnitudes", "matrix", "orthogonality" and "error"."""
    size = problem.size
    taps = problem.in_phases(lattice.lowpass(problem.length))
    entries, magnitudes = name_up_to_sign(problem.in_phases(problem.matrix_of(list(taps))), names)
    matrix = sp.ImmutableMatrix(size, size, entries)
    name = sp.MatrixSymbol("B", size, size)
    sums = {name: sp.factor_terms(value) for name, value in magnitudes.items()}
    # Where the constant is no simple fraction, the matrix reads better with a name for it too.
    level, level_name = 1 / sp.sqrt(size), sp.Symbol("beta0", real=True)
    constants = {} if level.is_Rational else {level: level_name, -level: -level_name}

    def is_orthogonal() -> bool:
        printed, product = derivation["matrix"].expression, derivation["orthogonality"].expression
        return vanishes(
            through(derivation, printed.T * printed, "magnitudes") - product.as_explicit()
        )

    derivation.section("The block transform")
    tree = (
        r"A stage of the subband tree maps a signal $x$ of period $N$ to $y_i = \sum_l h_l\,"
        r"x_{(2i-l) \bmod N}$, and likewise with the alternating flip of $h$. Column $j$ of the "
        f"block transform is the response of {size.bit_length() - 1} such stages to an impulse at "
        "$j$. Up to sign, each entry is "
        + (f"one of {len(sums) + 1} magnitudes" if constants else f"${level}$ or one of")
    )
    is_long = len(sums) > _MOST_MAGNITUDES
    derivation.add(
        "magnitudes",
        "The magnitudes of the block transform's entries are" if is_long else tree,
        list(sums),
        list(sums.values()),
        needs=["lowpass"],
        shown=[(level_name, level), *sums.items()] if constants else (),
        appendix=is_long,
    )
    derivation.add(
        "matrix",
        rf"{tree}, which \eqref{{magnitudes}} lists. " * is_long + explain(problem.matching),
        name,
        matrix,
        Check(
            "these entries are the tree's responses to impulses",
            lambda: _are_the_responses(derivation, problem),
        ),
        shown=[(name, matrix.xreplace(constants))],
    )
    derivation.add(
        "orthogonality",
        "In the products of its columns every oscillating term cancels, so at all angles",
        name.T * name,
        sp.Identity(size),
        Check(
            "the matrix is orthogonal for all angles",
            is_orthogonal,
        ),
        needs=["matrix"],
    )
    add_error_step(derivation, matrix)


def _are_the_responses(derivation: Derivation, problem: MatchedProblem) -> bool:
    """Both as computed with and as displayed, where the constant has a name too."""
    matrix, magnitudes = derivation["matrix"], derivation["magnitudes"]
    ((_, displayed),) = matrix.shown
    written_out = through(derivation, matrix.expression, "magnitudes")
    responses = problem.matrix_of(lattice.tap_symbols(problem.length))
    return displayed.xreplace(
        dict(magnitudes.shown or magnitudes.equations)
    ) == written_out and vanishes(derivation.expand(written_out - responses))


def add_error_step(derivation: Derivation, matrix: sp.MatrixBase) -> None:
    """Add the step "error", given the entries of the matched matrix."""
    size, (i, j) = matrix.rows, sp.symbols("i j", integer=True)
    square = (sp.IndexedBase("k")[i, j] - sp.IndexedBase("B")[i, j]) ** 2
    derivation.notation[TARGET_ENERGY] = r"\|K\|^2"

    def is_the_sum() -> bool:
        ((_, total),) = derivation["error"].shown
        entries = {"B": derivation["matrix"].expression, "k": target_matrix(size)}
        total = total.doit()
        values = {
            e: entries[str(e.base)][e.indices[0] - 1, e.indices[1] - 1]
            for e in total.atoms(sp.Indexed)
        }
        return bool(total.xreplace(values) == derivation["error"].expression)

    derivation.section("The error")
    derivation.add(
        "error",
        r"The error against a target $K = (k_{ij})$ is the sum of the squared differences,",
        ERROR,
        sp.Add(*(difference**2 for difference in target_matrix(size) - matrix)),
        Check("this sum is the error that the later steps use", is_the_sum),
        needs=["matrix"],
        shown=[(ERROR, sp.Sum(square, (i, 1, size), (j, 1, size)))],
    )


def inner_product(derivation: Derivation, problem: MatchedProblem) -> sp.Expr:
    """⟨K, B⟩, with B's entries named."""
    return sp.Add(*problem.target.multiply_elementwise(derivation["matrix"].expression))


def add_derivative_steps(
    derivation: Derivation,
    problem: MatchedProblem,
    gradient: sp.MatrixBase,
    hessian: sp.MatrixBase,
    reduced_error: sp.Expr,
) -> None:
    """Add "gradient" and "hessian" in the angles, given those of the error in the phases."""
    angles = sp.Matrix(problem.angles)
    jacobian = sp.Matrix(list(problem.phases.values())).jacobian(angles)
    by_angle = [sp.Derivative(ERROR, angle, evaluate=False) for angle in angles]

    def direct_gradient() -> sp.Matrix:
        return sp.Matrix([derivation.expand(reduced_error)]).jacobian(angles).T

    derivation.add(
        "gradient",
        "The chain rule gives the error's gradient in the lattice angles:",
        by_angle,
        (jacobian.T * gradient).applyfunc(sp.factor_terms),
        Check(
            "this is the derivative of the error",
            lambda: vanishes(derivation.expand("gradient") - direct_gradient()),
        ),
        needs=["reduced error"],
        appendix=len(angles) > 1,
    )
    derivation.add(
        "hessian",
        "Its Hessian in the lattice angles is",
        sp.MatrixSymbol("H", len(angles), len(angles)),
        (jacobian.T * hessian * jacobian).applyfunc(sp.factor_terms),
        Check(
            "this is the derivative of the gradient",
            lambda: vanishes(derivation.expand("hessian") - direct_gradient().jacobian(angles)),
        ),
        needs=["gradient"],
        appendix=len(angles) > 1,
    )


def add_common_kernels(
    derivation: Derivation, problem: MatchedProblem, forms: Sequence[sp.Symbol], score: sp.Expr
) -> None:
    """Offer the kernels that both sizes have. `score` is F, written out in forms and phases."""
    angles, phases = list(problem.angles), list(problem.phases)
    taps, target = list(lattice.tap_symbols(problem.length)), problem.target
    at = {"forms": list(forms), "angles": angles}
    terms = {k: pair for k, pair in fourier_terms(score, phases).items() if any(k)}
    kernel = derivation.add_kernel
    kernel("lowpass", "The low-pass taps.", {"angles": angles}, {"lowpass": taps})
    kernel("matrix", "The matched BWT matrix.", {"angles": angles}, {"matrix": "matrix"})
    kernel(
        "matrix_of_taps",
        "The matched BWT matrix of any taps, orthogonal or not.",
        {"lowpass": taps},
        {"matrix": problem.matrix_of(taps)},
    )
    kernel(
        "error",
        "The sum of squared differences between the target and the matched matrix.",
        {"target": target, "angles": angles},
        {"error": ERROR},
    )
    kernel(
        "linear_forms",
        "The few sums of a target's entries on which the error's derivatives depend.",
        {"target": target},
        {"forms": list(forms)},
    )
    kernel("gradient", "The error's gradient in the angles.", at, {"gradient": "gradient"})
    kernel(
        "hessian",
        "The error's Hessian in the angles.",
        at,
        {"hessian": sp.Array(derivation["hessian"].expression.tolist())},
    )
    kernel("phases_of", "The phases at given angles.", {"angles": angles}, {"phases": phases})
    kernel(
        "angles_of",
        "The angles at given phases.",
        {"phases": phases},
        # Angles on which the matrix does not depend are set to zero.
        {"angles": [a.subs(dict.fromkeys(angles, 0)) for a in problem.angles_in_phases.values()]},
    )
    kernel(
        "score_series",
        "The score, which rises as the error falls, as a Fourier sum in the phases; no constant.",
        {"forms": list(forms)},
        {
            "frequencies": sp.Array(list(terms)),
            "cosines": [a for a, _ in terms.values()],
            "sines": [b for _, b in terms.values()],
        },
    )
