"""From a method's findings to a `Solution`: ranked, put through the gate, and said in words."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import sympy as sp

from symbwt.banks.factors import most_symmetric
from symbwt.certify import check
from symbwt.certify.identity import as_decimal
from symbwt.certify.proof import Proof, is_narrow, rounded_up
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError, warn
from symbwt.core.optional import flint
from symbwt.problem.certifying.certificate import Recipe
from symbwt.problem.constants import Ball, decimal, printing_cost, rational
from symbwt.problem.constraints import Values
from symbwt.problem.findings import Candidate, Findings
from symbwt.problem.gate import Gate
from symbwt.problem.instance import Instance
from symbwt.problem.local.charts import Taps
from symbwt.problem.local.precise import settled
from symbwt.problem.local.system import System
from symbwt.problem.solution import Point, Solution
from symbwt.problem.statement import Statement
from symbwt.symbolic.lattice import correlation

FIRST = {
    "minimum": "whose energy comes earliest",
    "maximum": "whose energy comes latest",
    "symmetric": "that agrees best with its own mirror image",
}
_SAME_FILTER = 1e-9
# A limit is active if its boundary is this near, in the taps.
_ACTIVE = 1e-12
# SymPy takes seconds to print an expression that costs more.
_LONGEST_STATED = 10**6


def presented(instance: Instance, found: Findings, phase: str, digits: int | None) -> Solution:
    statement, sign = instance.statement, instance.sign
    filters = np.array([bank.taps for bank in found.banks], dtype=float)
    groups = _ranked(found, filters[:, : len(statement.family.filters[0])], phase)
    best, *others = (found.banks[place] for group in groups for place in group)
    claimed = best.value
    best = settled(instance, best) if best.standing == "rough" else best
    gate = Gate(instance, best)
    misses = list(gate.misses())
    if best.standing == "unmet" and not misses:
        misses = ["the taps meet the constraints only roughly"]
    contradictions = list(gate.contradictions(found, claimed))
    best = replace(best, value=gate.value)
    if not math.isfinite(float(best.value)):
        raise SymbwtError("the objective's value overflows doubles; scale it down")
    if digits is not None and best.chart and not best.is_refined:
        warn("the optimum is degenerate, so it could not be refined, and has 15 digits at most")

    remarks = [*misses, *contradictions, *found.remarks, *instance.remarks]
    proved, bound, gap = best.standing == "exact", None, None
    if statement.objective is not None:
        proved = False
        if found.bound is not None and not contradictions:
            lowest = found.bound.min(best.value).lower()
            exact_gap = (best.value - lowest).upper()
            proved = is_narrow(exact_gap, best.value, found.margin + 4 * best.value.rad())
            bound = _floor(lowest)
            gap = max(-_floor(-exact_gap), float(best.value) - bound)
            if not proved or (found.is_vague and not found.complete):
                remarks.insert(0, f"a gap of {gap:.2g} is left to the bound")
    proved = proved and not misses
    if best.standing == "dependent":
        remarks.append(
            "the constraints are dependent at these taps, so they are shown to hold only to "
            f"{int(0.45 * flint.ctx.dps)} digits"
        )
    active = _active(instance, best)
    remarks += _remarks(statement, found, len(groups[0]), phase, active)

    certify: Recipe | str = "a list of solutions has none"
    if statement.objective is not None:
        texts = tuple(str(as_decimal(rational(tap), flint.ctx.dps)) for tap in best.taps)
        certify = Recipe(statement, instance.values, texts, proved, found.evidence)
        if not statement.is_polynomial:
            certify = "the problem is no polynomial"
        elif bound is None or misses:
            certify = "nothing is proved"
    value = sign * float(best.value)
    bound = None if bound is None else sign * bound
    notes = [r for r in remarks if "assumes" in r or "shown to hold" in r or "taken as met" in r]
    if found.complete and statement.objective is not None:
        notes.append("that the list of points is complete is proved too, but with no certificate")
    proof = Proof(
        proved=proved,
        bound=bound,
        gap=gap,
        method=found.method,
        reason="; ".join(remarks),
        _claim=partial(_claim, statement, instance.values, value, gap, proved, notes),
        _certify=certify,
    )
    points = tuple(_point(instance, bank, digits) for bank in (best, *others))
    is_tied = len(groups[0]) > 1 or bool(found.spare)
    given = tuple(statement.limits[place].given for place in active)
    return Solution(points, proof, found.complete and not misses, is_tied, given)


def _floor(number: Ball) -> float:
    return float(number) if float(number) <= number else math.nextafter(float(number), -math.inf)


def _ranked(found: Findings, filters: FloatArray, phase: str) -> list[list[int]]:
    """Groups of places that tie, from the best on. Each filter comes once."""
    values = [bank.value.mid() for bank in found.banks]
    groups: list[list[int]] = []
    for place in sorted(range(len(values)), key=values.__getitem__):
        if not groups or not found.ties(values[place], values[groups[-1][0]]):
            groups.append([place])
        elif np.abs(filters[groups[-1]] - filters[place]).max(axis=1).min() > _SAME_FILTER:
            groups[-1].append(place)
    order = -1 if phase == "maximum" else 1
    centres = order * (filters**2 @ np.arange(filters.shape[1])).round(9)
    for group in groups:
        group.sort(key=lambda place: (centres[place], (-filters[place]).round(9).tolist()))
        if phase == "symmetric":
            chosen = (filters[group] == most_symmetric(filters[group])).all(axis=1).argmax()
            group.insert(0, group.pop(chosen))
    return groups


def _active(instance: Instance, best: Candidate) -> list[int]:
    if not instance.statement.limits:
        return []
    system = System(instance, Taps.every(len(best.taps)), best.taps, reach=_ACTIVE)
    return sorted({*system.active, *instance.tight})


def _remarks(
    statement: Statement, found: Findings, ties: int, phase: str, active: list[int]
) -> list[str]:
    remarks = []
    if len(statement.limits) == 1:
        remarks.append(f"the limit is {'' if active else 'not '}active")
    elif statement.limits:
        numbers = ", ".join(str(place + 1) for place in active) or "none"
        remarks.append(f"of the {len(statement.limits)} limits, these are active: {numbers}")
    if found.spare:
        remarks.append(
            f"nothing depends on {found.spare} of the lattice's angles, so each point stands for a "
            "family of banks that tie, and is the one in which those angles are zero"
        )
    if ties > 1:
        tie = f"{ties} of the banks tie, and " * (statement.objective is not None)
        remarks.append(f"{tie}the first is the one {FIRST[phase]}")
    return remarks


def _point(instance: Instance, bank: Candidate, digits: int | None) -> Point:
    # What is left of a zero is the margin by which a bank is put inside its limits.
    noise = flint.arb(10) ** -(instance.digits + 12)
    if instance.has_constraints and any(0 < abs(tap.mid()) < noise for tap in bank.taps):
        taps = [flint.arb(0) if abs(tap) < noise else tap for tap in bank.taps]
        value = instance.value_at(taps)
        bank = replace(bank, taps=taps, value=value if value.is_finite() else bank.value)
    taps = bank.taps
    doubles = tuple(np.array(each, dtype=float) for each in instance.family.spread(taps))
    filters, value = doubles, float(instance.sign * bank.value)
    if digits is not None:
        shown = digits if bank.is_refined or not bank.chart else min(digits, 15)
        numbers = [decimal(tap, shown) for tap in taps]
        filters = tuple(np.array(each, dtype=object) for each in instance.family.spread(numbers))
        value = decimal(instance.sign * bank.value, shown)
    kind = "solution" if bank.isolated else "degenerate"
    if bank.bend is not None:
        kind = ("maximum", "saddle", "minimum")[1 + instance.sign * bank.bend]
    is_angles = instance.family.is_wavelet and bank.chart and not isinstance(bank.chart, Taps)
    angles = list(map(float, bank.point)) if is_angles else None
    return Point(filters[0], filters[-1], value, kind, instance.family, doubles, angles, bank.exact)


def _claim(
    statement: Statement,
    values: Values,
    value: float,
    gap: float | None,
    proved: bool,
    notes: list[str],
) -> str:
    h = statement.family.filters[0]
    lags = {correlation(h, h, lag): sp.Symbol(f"r{lag}") for lag in range(len(h) - 1)}
    used: set[sp.Basic] = set()

    def text(expression: sp.Basic) -> str:
        if printing_cost(expression) > _LONGEST_STATED:
            return "one that is too long to print"
        shorter = expression.xreplace(lags)
        used.update(shorter.free_symbols - expression.free_symbols)
        return str(sp.sstr(shorter, order="none", full_prec=False))

    limits = [f"{text(zero)} = 0" for zero in statement.constraints]
    limits += [f"{text(limit.small)} <= {text(limit.large)}" for limit in statement.limits]
    banks = (
        f"{check.Family(statement.family.record())}"
        + f", for which {' and '.join(limits)}" * bool(limits)
    )
    if statement.objective is None:
        claim = f"The first point is {'' if proved else 'not '}proved to be one {banks}"
    elif gap is None:
        claim = (
            f"The value {value:.10g} of {text(statement.objective)} is the best that was found, "
            f"with no proof, for any {banks}"
        )
    else:
        beyond = "below" if statement.sign > 0 else "above"
        claim = (
            f"No {banks}, has {text(statement.objective)} {beyond} {value!r} by more than "
            + rounded_up(gap, 1e-320)
            + ", a gap that is too wide to call it optimal" * (not proved)
        )
    meanings = [f"{name} = {sp.sstr(number, full_prec=False)}" for name, number in values.items()]
    meanings += ["rK is the sum of h[n]*h[n+K] over n"] * bool(used)
    return "; ".join([claim + f", where {' and '.join(meanings)}" * bool(meanings), *notes])
