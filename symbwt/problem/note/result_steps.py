"""The end of a problem's note: the taps, their value, the bound, and how to check it."""

from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import sympy as sp

from symbwt.certify.proof import rounded_up
from symbwt.core.optional import flint
from symbwt.core.precision import working_digits
from symbwt.problem.constants import without_floats
from symbwt.problem.intervals import evaluator
from symbwt.problem.note.draft import Draft
from symbwt.problem.solution import Solution
from symbwt.problem.statement import counted
from symbwt.symbolic.derivation import Check

_DIGITS = 15


def add_result(
    draft: Draft, found: Solution, values: list[sp.Expr], as_text: Callable[[str], str]
) -> str:
    """Add "result" and "value", and return what the theorem says of them."""
    derivation, statement, best = draft.derivation, draft.statement, found.best
    pairs = zip(draft.parameters, map(without_floats, values), strict=True)
    at = ", ".join(f"${draft.latex(p)} = {draft.latex(_short(v))}$" for p, v in pairs)
    at = f"At {at}, the" if at else "The"
    noun = "solution" if best.kind == "solution" else "stationary point"
    count = counted(len(found.points), noun)
    reason = "$|H|^2$".join(map(as_text, found.reason.split("|H|²")))
    remarks = f"The list of {count} is proved complete. " * found.complete
    remarks += f"{reason[:1].upper()}{reason[1:]}." * bool(reason)

    def near_result() -> Callable[[sp.Expr], Any]:
        """What evaluates an expression at all taps within 1e-12 of the printed ones."""
        taps = (flint.arb(float(tap), 1e-12) for tap in derivation["result"].expression)
        return evaluator(dict(zip(map(str, draft.taps), taps, strict=True)), draft.named(values))

    def is_a_bank() -> bool:
        with working_digits(40):
            value, noise = near_result(), flint.acb(flint.arb(0, 1e-14), flint.arb(0, 1e-14))
            zeros = [
                *draft.family.equations(),
                *draft.printed("given constraints"),
                *draft.printed("constraints"),
            ]
            limits = [derivation[name] for name in draft.limits]
            return all(value(zero).overlaps(noise) for zero in zeros) and not any(
                value(step.symbol).real > value(step.expression).real for step in limits
            )

    def is_its_value() -> bool:
        with working_digits(40):
            printed = float(derivation["value"].expression) * flint.arb(1, 1e-11)
            return bool(near_result()(derivation["objective"].expression).real.overlaps(printed))

    filter_ = "filter" if draft.family.is_orthogonal else "pair"
    known = dict(
        zip(
            (*draft.family.filters[0], *draft.family.filters[-1]),
            (*best.lowpass, *best.dual),
            strict=True,
        )
    )
    derivation.section("The result")
    derivation.add(
        "result",
        f"{at} {'first solution' if statement.objective is None else f'best {filter_} found'} is",
        draft.taps,
        [sp.Float(known[tap], _DIGITS) for tap in draft.taps],
        Check("these taps are of the family and meet the constraints, within rounding", is_a_bank),
        needs=draft.stated(),
        remark=remarks.strip() * (statement.objective is None),
        defines=False,
    )
    if statement.objective is None:
        others = f"the {count}" if found.complete else "the solutions"
        return rf"{at} {filter_} \eqref{{result}} is one of {others}."
    claim, evidence = _bound_words(draft, found)
    derivation.add(
        "value",
        "and its value is",
        draft.value,
        sp.Float(best.value, 12),
        Check("this is the objective at these taps, within rounding", is_its_value),
        needs=["result"],
        remark=f"{remarks} {evidence}".strip(),
        defines=False,
    )
    return rf"{at} {filter_} \eqref{{result}} reaches \eqref{{value}}{claim}"


def _bound_words(draft: Draft, found: Solution) -> tuple[str, str]:
    """The end of the theorem, and what a reader can check."""
    if found.bound is None:
        return ", which is not proved to be the best.", ""
    proof, f, sign = found.proof, draft.latex(draft.value), draft.statement.sign
    record = proof._certificate
    bound = found.bound
    # The note claims what a reader can check, though the method's own bound may be nearer.
    if isinstance(record, dict):
        bound = record["bound"]
    rounded = Context(12, ROUND_FLOOR if sign > 0 else ROUND_CEILING).create_decimal(bound)
    number = sp.latex(sp.Float(str(rounded), 12))
    gap = sp.latex(sp.Float(rounded_up(abs(found.best.value - float(rounded)), 1e-300), 3))
    assumed = ""
    if isinstance(record, dict) and "energy" in record and "beyond" not in record:
        assumed = f", and whose taps' squares sum to at most {record['energy']}"
    claim = f". No {draft.members}{assumed}, has ${f} {'<' if sign > 0 else '>'} {number}$. "
    claim += (
        f"So the value is optimal within ${gap}$."
        if found.proved
        else f"A gap of ${gap}$ is left, so the value is not proved to be optimal."
    )
    if not isinstance(record, dict):
        return claim, (
            "The bound rests on symbwt's own arithmetic, with rounding bounded; there is no "
            "certificate of it."
        )
    excess = f"{f} - b" if sign > 0 else f"b - {f}"
    identity = (
        rf"It gives an identity ${excess} = \sigma_0 + \sum_j \sigma_j p_j + \sum_i \tau_i e_i + "
        r"\varepsilon$ in the taps, where $b$ is the bound, the $e_i = 0$ are the equations, the "
        r"$p_j \ge 0$ the inequalities, each $\sigma$ a sum of squares, and $\varepsilon$ is "
        r"positive for all taps of the family \cite{lasserre2001,parrilo2003}."
    )
    if draft.statement.edge is not None:
        identity = (
            r"It shows by sums of squares that a weighted mean of $|H|^2$ at some frequencies of "
            r"the band exceeds the bound for every bank \cite{lasserre2001,parrilo2003}."
        )
    return claim, (
        rf"The file \texttt{{certificate.json}} proves the bound. {identity} It also holds the "
        "taps to many digits, next to which a fixed-point test finds an exact solution of every "
        r"constraint. To check both in exact and interval arithmetic, run \texttt{python check.py "
        r"certificate.json}, which needs only mpmath, or \texttt{symbwt verify certificate.json}."
    )


def _short(number: sp.Expr) -> sp.Expr:
    return number if len(str(number)) <= 24 else number.evalf(17)
