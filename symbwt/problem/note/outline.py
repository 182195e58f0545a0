"""A problem's derivation: the problem, the reduction, the stationary equations and the result."""

from collections.abc import Callable
from typing import Any

from symbwt.problem.expansion import TooLargeError
from symbwt.problem.methods.subdivision import MOST_PHASES, SUBDIVIDED_TAPS
from symbwt.problem.note import tap_steps
from symbwt.problem.note.draft import Draft
from symbwt.problem.note.lattice_steps import add_lattice_steps
from symbwt.problem.note.result_steps import add_result
from symbwt.problem.reduction import Reduced
from symbwt.problem.solution import Solution
from symbwt.problem.solving import solve
from symbwt.problem.statement import Statement
from symbwt.symbolic.derivation import Derivation

# SymPy takes seconds to print, check and compile more terms, or a longer lattice.
_MOST_TERMS = 6000
_MOST_TAPS = 12


def derive(
    statement: Statement, given: Any, as_text: Callable[[str], str]
) -> tuple[Derivation, str, Solution | None]:
    """The note; why it has no kernels for solvers, if it has none; and the solution in it.

    `as_text` sets a parameter's name as LaTeX text.
    """
    draft, found, values = Draft(statement, as_text), None, []
    if given is not None or not statement.parameters:
        checked = statement.checked_values(given)
        found, values = solve(statement, checked, None, "minimum"), list(checked.values())
    method, obstacle = found.method if found else None, ""
    try:
        theorem = add_lattice_steps(draft, _reduced(draft, method))
    except TooLargeError as limit:
        obstacle = str(limit)
        if method == "elimination":
            theorem = tap_steps.add_elimination_steps(draft, values)
        elif tap_steps.is_linear_in_response(draft) and method in (None, "convex"):
            theorem = tap_steps.add_convex_steps(draft)
        else:
            theorem = tap_steps.add_general_steps(draft)
    if found:
        theorem += f" {add_result(draft, found, values, as_text)}"
    draft.derivation.theorem = theorem
    return draft.derivation, obstacle, found


def _reduced(draft: Draft, method: str | None) -> Reduced:
    if not draft.family.is_wavelet:
        raise TooLargeError("they serve two orthogonal bands with a vanishing moment")
    if draft.statement.limits:
        raise TooLargeError("they take no inequalities")
    if draft.statement.edge is not None:
        raise TooLargeError("its objective is a peak, which takes convex programming")
    is_long = method == "convex" and len(draft.taps) > SUBDIVIDED_TAPS
    if (method == "elimination" or is_long) and not draft.parameters:
        raise TooLargeError("it has no parameters, and the note gives its solution")
    if len(draft.taps) > _MOST_TAPS:
        raise TooLargeError(f"it has over {_MOST_TAPS} taps")
    reduced = Reduced.of(draft.circuit(), _MOST_TERMS)
    if not 0 < len(reduced.phases) <= MOST_PHASES:
        raise TooLargeError(f"it depends on {len(reduced.phases)} angles, not 1 to {MOST_PHASES}")
    return reduced
