"""A problem's derivation: the problem, the reduction, the stationary equations and the result."""

from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import numpy as np
import sympy as sp

from symbwt.core.optional import flint
from symbwt.problem.constants import ball, without_floats
from symbwt.problem.expansion import TooLargeError
from symbwt.problem.methods.subdivision import MOST_PHASES
from symbwt.problem.note import tap_steps
from symbwt.problem.note.draft import Draft
from symbwt.problem.note.lattice_steps import add_lattice_steps
from symbwt.problem.reduction import Reduced
from symbwt.problem.solution import Solution
from symbwt.problem.solving import SUBDIVIDED_TAPS, solve
from symbwt.problem.statement import Statement, counted
from symbwt.symbolic import lattice
from symbwt.symbolic.derivation import Check, Derivation

# SymPy takes seconds to print, check and compile more terms, or a longer lattice.
_MOST_TERMS = 6000
_MOST_TAPS = 12
_DIGITS = 15


def derive(
    statement: Statement, given: Any, as_text: Callable[[str], str]
) -> tuple[Derivation, str]:
    """The note, and why it has no kernels for solvers, if it has none.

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
        elif method == "convex" or tap_steps.is_linear_in_response(draft):
            theorem = tap_steps.add_convex_steps(draft)
        else:
            theorem = tap_steps.add_general_steps(draft)
    if found:
        theorem += f" {_add_result(draft, found, values)}"
    draft.derivation.theorem = theorem
    return draft.derivation, obstacle


def _reduced(draft: Draft, method: str | None) -> Reduced:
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


def _add_result(draft: Draft, found: Solution, values: list[sp.Expr]) -> str:
    """Add "result" and "value", and return what the theorem says of them."""
    derivation, statement, best = draft.derivation, draft.statement, found.best
    pairs = zip(draft.parameters, map(without_floats, values), strict=True)
    at = ", ".join(f"${draft.latex(p)} = {draft.latex(_short(v))}$" for p, v in list(pairs)[:8])
    at = f"At {at}{' and so on' * (len(values) > 8)}, the" if at else "The"
    noun = "solution" if best.kind == "solution" else "stationary point"
    count = counted(len(found.points), noun)
    reason = found.reason.replace("|H|²", "$|H|^2$")
    remarks = f"The list of {count} is proved complete. " * found.complete
    remarks += f"{reason[:1].upper()}{reason[1:]}." * bool(reason)

    def is_a_bank() -> bool:
        h = list(derivation["result"].expression)
        misses = [
            lattice.correlation(h, h, shift) - int(not shift) for shift in range(0, len(h), 2)
        ]
        misses.append(lattice.alternating_sum(h))
        return all(abs(miss) < 1e-12 for miss in misses) and _are_met(draft, values, h)

    def is_its_value() -> bool:
        h, value = list(derivation["result"].expression), derivation["value"].expression
        if statement.edge is None:
            return _are_met(draft, values, h, value)
        edge = float(
            statement.edge_at(dict(zip(map(str, statement.parameters), values, strict=True)))
        )
        grid = np.exp(1j * np.linspace(edge, np.pi, 1 << 14))
        peak = np.abs(np.polyval(np.array(h, dtype=float), grid)).max() ** 2
        return bool(abs(peak - value) < 1e-4 * value + 1e-24)

    derivation.section("The result")
    derivation.add(
        "result",
        f"{at} {'first solution' if statement.objective is None else 'best filter found'} is",
        draft.taps,
        [sp.Float(tap, _DIGITS) for tap in best.lowpass],
        Check("these taps are orthogonal and meet the constraints, within rounding", is_a_bank),
        needs=draft.stated(),
        remark=remarks.strip() * (statement.objective is None),
        defines=False,
    )
    if statement.objective is None:
        others = f"the {count}" if found.complete else "the solutions"
        return rf"{at} filter \eqref{{result}} is one of {others}."
    derivation.add(
        "value",
        "and its value is",
        draft.value,
        sp.Float(best.value, 12),
        Check("this is the objective at these taps, within rounding", is_its_value),
        needs=["result"],
        remark=remarks.strip(),
        defines=False,
    )
    claim = rf"{at} filter \eqref{{result}} reaches \eqref{{value}}"
    if found.bound is None:
        return f"{claim}, which is not proved to be the best."
    rounding = ROUND_FLOOR if statement.sign > 0 else ROUND_CEILING
    bound = sp.latex(sp.Float(str(Context(12, rounding).create_decimal(found.bound)), 12))
    beyond = "<" if statement.sign > 0 else ">"
    return f"{claim}, and no bank has ${draft.latex(draft.value)} {beyond} {bound}$."


def _short(number: sp.Expr) -> sp.Expr:
    return number if len(str(number)) <= 16 else number.evalf(12)


def _are_met(draft: Draft, values: list[sp.Expr], taps: list[sp.Expr], value: Any = None) -> bool:
    """Whether the constraints, or else this value, are within reach of taps of 12 digits."""
    with flint.ctx.workdps(40):
        near = [flint.arb(float(tap), 1e-12) for tap in taps]
        objective, *constraints = draft.circuit(values).run(near, ball)
        if value is not None:
            return bool(objective.overlaps(float(value) * flint.arb(1, 1e-11)))
        return all(each.overlaps(flint.arb(0, 1e-14)) for each in constraints)
