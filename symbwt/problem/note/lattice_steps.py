"""The note of a problem in a few phases: Fourier sums, stationary equations, and kernels."""

from collections.abc import Sequence

import sympy as sp

from symbwt.problem.methods.closed_form import add_arctangent, add_polynomial
from symbwt.problem.note.draft import Draft
from symbwt.problem.reduction import FourierSum, LatticeForm, Reduced
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check
from symbwt.symbolic.trig import fourier_sum, fourier_terms, vanishes

# More named coefficients than this go to the appendix.
_MOST_IN_TEXT = 9

# Fractions that are longer, as those of measured data are, become decimals.
_LARGEST_DENOMINATOR = 10**10
_DIGITS = 17

_SUMS = "Fourier sums"


def add_lattice_steps(draft: Draft, reduced: Reduced) -> str:
    """Add the steps and the solvers' kernels, and return the theorem."""
    derivation, count, degree = draft.derivation, len(reduced.phases), reduced.degree
    letter = draft.letter("phi", "psi", "chi")
    phases = sp.symbols([letter] if count == 1 else f"{letter}1:{count + 1}", real=True)
    derivation.section("The reduction")
    lattice.add_filter_steps(derivation, len(draft.taps))
    spare = reduced.phases.spare
    derivation.add(
        "phases",
        "Every orthogonal filter is such a lattice. The problem depends on its angles only through",
        phases,
        reduced.phases.in_angles(),
        remark=f"This leaves {spare} of the angles free, and banks that differ in them alone tie."
        * bool(spare),
    )
    named = _add_sums(draft, reduced, phases)

    def objective() -> sp.Expr:
        return derivation[_SUMS].expression[0]

    # A kernel needs at least one input.
    given = {"parameters": list(draft.parameters) or [sp.Dummy("none")]}
    at = dict(
        zip(lattice.angle_symbols(len(draft.taps)), reduced.phases.angles_at(phases), strict=True)
    )
    taps = derivation.expand(sp.Matrix(draft.taps)).xreplace(at)
    kernel = derivation.add_kernel
    kernel("lowpass", "The low-pass taps at given phases.", {"phases": phases}, {"lowpass": taps})
    frequencies = sorted({k for terms in named for k in terms})
    table = [[*k, *(w for terms in named for w in terms.get(k, (0, 0)))] for k in frequencies]
    kernel(
        "fourier_table",
        "A row for each Fourier term: its frequencies, then the coefficients of its cosine and its "
        "sine in the objective and in each constraint.",
        given,
        {"table": sp.Array(table)},
    )
    if degree != 1:
        centre = sum(k * tap**2 for k, tap in enumerate(taps))
        kernel("lateness", "The centre of the taps' energy.", {"phases": phases}, {"mean": centre})
    if degree is not None:
        kernel("objective", "The objective.", given | {"phases": phases}, {"value": objective()})
        derivation.section("The stationary equations")
    best = "least" if draft.statement.sign > 0 else "largest"
    opening = f"For all real parameters, the {best}" if draft.parameters else f"The {best}"
    opening += f" ${draft.latex(draft.value)}$ is reached by the filter \\eqref{{lowpass}} at "
    if degree == 1:
        radius = sp.Symbol(draft.letter("r", "R", "rho"), positive=True)
        symbols = (draft.value, phases[0], radius)
        add_arctangent(derivation, objective, symbols, _SUMS, draft.statement.sign)
        kernel("best_phase", "The phase of the optimum.", given, {"phase": "solution"})
        return opening + r"the phase \eqref{solution}."
    if degree is not None:
        symbols = (phases[0], draft.symbol("t", "x", "tau"), draft.symbol("p", "P", "w"))
        weights = add_polynomial(derivation, objective, symbols, _SUMS)
        summary = "From the constant up, the polynomial whose roots are tan(phase/2) where the "
        kernel("polynomial", summary + "slope is zero.", given, {"coefficients": weights})
        kernel(
            "variation",
            "The objective without its constant, which could drown the rest.",
            given | {"phases": phases},
            {"value": objective() - table[0][1]},
        )
        phase, t = map(draft.latex, symbols[:2])
        opening += rf"${phase} = \pi$, or at ${phase} = 2 \arctan {t}$ "
        return opening + r"for a real root of \eqref{polynomial}."
    if draft.statement.objective is None:
        return (
            r"The solutions are the filters \eqref{lowpass} at the phases where the constraints in "
            r"\eqref{Fourier sums} are zero."
        )
    derivation.section("The stationary equations")
    _add_equations(draft, phases, named)
    if len(named) == 1:
        return opening + r"phases where the derivatives \eqref{stationary equations} vanish."
    return opening + (
        r"phases that meet the constraints in \eqref{Fourier sums}, if any do. There, for some "
        r"multipliers that are not all zero, the derivatives \eqref{stationary equations} vanish."
    )


def _add_sums(draft: Draft, reduced: Reduced, phases: Sequence[sp.Symbol]) -> list[FourierSum]:
    """Name the coefficients, and return the sums in those names."""
    derivation = draft.derivation
    pair = next((each for each in ("ab", "AB", "uv") if all(map(draft.is_free, each))), "ab")
    letters = [draft.letter(letter) for letter in pair]
    definitions: dict[sp.Symbol, sp.Expr] = {}
    exact = sp.Tuple(*(pair for terms in reduced.sums for pair in terms.values()))
    is_rounded = any(number.q > _LARGEST_DENOMINATOR for number in exact.atoms(sp.Rational))

    def name(letter: str, place: int, k: tuple[int, ...], weight: sp.Expr) -> sp.Expr:
        # An arctangent keeps both its arguments.
        if weight == 0 and not (reduced.degree == 1 and any(k)):
            return weight
        label = "_".join(map(str, k)).replace("-", "m")
        symbol = sp.Symbol(f"{letter}{place or ''}_{label}", real=True)
        above = f"^{{({place})}}" * bool(place)
        derivation.notation[symbol] = (
            f"{{{sp.latex(sp.Symbol(letter))}}}_{{{','.join(map(str, k))}}}{above}"
        )
        definitions[symbol] = weight.evalf(_DIGITS) if is_rounded else weight
        return symbol

    named = [
        {
            k: (name(letters[0], place, k, a), name(letters[1], place, k, b))
            for k, (a, b) in terms.items()
        }
        for place, terms in enumerate(reduced.sums)
    ]
    is_long = len(definitions) > _MOST_IN_TEXT
    derivation.add(
        "coefficients",
        r"The coefficients of \eqref{Fourier sums} are"
        if is_long
        else "Multiplied out, the problem has the Fourier coefficients",
        list(definitions),
        list(definitions.values()),
        appendix=is_long,
    )
    is_renumbered = reduced.kept != list(range(len(draft.statement.equations) + 1))
    letter = draft.letter("d", "D") if is_renumbered else draft.constraint_letter
    constraints = sp.symbols(f"{letter}1:{len(named)}", real=True)

    def are_the_problem() -> bool:
        form = LatticeForm(draft.circuit())
        expected = form.sums(lambda leaf: leaf, sp.Add)
        angles = lattice.angle_symbols(len(draft.taps))
        printed = [fourier_terms(each, angles) for each in derivation.expand(_SUMS)]
        doubled = [{tuple(2 * n for n in k): w for k, w in each.items()} for each in expected]
        return len(printed) == len(doubled) and all(
            _are_equal(*pair, is_rounded) for pair in zip(printed, doubled, strict=True)
        )

    derivation.add(
        _SUMS,
        "The constraints are split into real and imaginary parts, and any that repeats others or "
        "always holds is left out. "
        * is_renumbered
        + (r"With the coefficients \eqref{coefficients}, the" if is_long else "With them, the")
        + (" objective and the constraints become" if constraints else " objective becomes"),
        [draft.value, *constraints],
        [fourier_sum(terms, phases) for terms in named],
        Check(
            "these sums are the problem's, at all angles" + ", within rounding" * is_rounded,
            are_the_problem,
        ),
        needs=[*draft.stated(), "lowpass"],
        defines=False,
    )
    return named


def _are_equal(printed: FourierSum, exact: FourierSum, is_rounded: bool) -> bool:
    def is_close(ours: sp.Expr, theirs: sp.Expr) -> bool:
        if not is_rounded:
            return bool(ours == theirs or sp.expand(ours - theirs) == 0)
        theirs = sp.expand(theirs.evalf(_DIGITS))
        miss, size = (
            sum(map(abs, each.as_coefficients_dict().values()))
            for each in (sp.expand(ours) - theirs, theirs)
        )
        return bool(miss <= 1e-15 * size)

    zeros = (sp.S.Zero, sp.S.Zero)
    return all(
        all(map(is_close, printed.get(k, zeros), exact.get(k, zeros))) for k in printed | exact
    )


def _add_equations(draft: Draft, phases: Sequence[sp.Symbol], sums: list[FourierSum]) -> None:
    derivation, constraints = draft.derivation, len(sums) - 1
    letter = draft.letter("lambda", "mu", "nu")
    weights = sp.symbols(f"{letter}:{constraints + 1}", real=True) if constraints else [1]
    total = draft.symbol("Lambda", "L") if constraints else draft.value

    def slope(axis: int) -> sp.Expr:
        turned = ({k: (k[axis] * b, -k[axis] * a) for k, (a, b) in w.items()} for w in sums)
        return sp.Matrix(weights).dot([fourier_sum(terms, phases) for terms in turned])

    def are_the_slopes() -> bool:
        # The sums are linear in their Fourier terms, and SymPy is far quicker on one at a time.
        printed = sp.Matrix(weights).dot(derivation[_SUMS].expression)
        terms = printed.atoms(sp.cos, sp.sin)
        level = printed.xreplace(dict.fromkeys(terms, sp.S.Zero))
        slopes = [printed.xreplace({w: w.diff(phase) for w in terms}) - level for phase in phases]
        return vanishes(derivation["stationary equations"].expression - sp.Matrix(slopes))

    combination = draft.latex(sp.Matrix(weights).dot(derivation[_SUMS].symbol))
    derivation.add(
        "stationary equations",
        (
            "The phases range over a torus, so the optimum is reached, and there the gradients of "
            f"the objective and the constraints are dependent. So some ${draft.latex(total)} = "
            f"{combination}$, with multipliers not all zero, has these derivatives zero:"
            if constraints
            else "The phases range over a torus, so the optimum is reached, and there these "
            "derivatives are zero:"
        ),
        [sp.Derivative(total, phase, evaluate=False) for phase in phases],
        [slope(axis) for axis in range(len(phases))],
        Check("these are the derivatives of the sums", are_the_slopes),
        needs=[_SUMS],
        remark="At given parameters, symbwt encloses each solution by Krawczyk's test "
        r"\cite{krawczyk1969}, and subdivides the rest of the torus until no box can hold another.",
    )
