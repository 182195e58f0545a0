"""Picks the strongest method that applies, and puts what it found in order."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from symbwt.banks.factors import most_symmetric
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_choice, check_count
from symbwt.core.errors import SymbwtError, warn
from symbwt.core.optional import flint
from symbwt.core.progress import task, tracked
from symbwt.problem.constants import ball, decimal
from symbwt.problem.expansion import TooLargeError
from symbwt.problem.findings import Candidate, Findings, Instance, nothing_meets
from symbwt.problem.methods.convex import by_convexity
from symbwt.problem.methods.elimination import by_elimination
from symbwt.problem.methods.search import by_search
from symbwt.problem.methods.subdivision import by_subdivision
from symbwt.problem.precise import refined
from symbwt.problem.solution import Point, Solution
from symbwt.problem.statement import Statement

_MOST_DIGITS = 1000
_DOUBLE_DIGITS = 17
SUBDIVIDED_TAPS = 8
_SAME_FILTER = 1e-9

_FIRST = {
    "minimum": "whose energy comes earliest",
    "maximum": "whose energy comes latest",
    "symmetric": "that is most nearly symmetric",
}


def solve(statement: Statement, given: Any, digits: int | None, phase: str) -> Solution:
    check_choice("phase", phase, list(_FIRST))
    if digits is not None:
        check_count("digits", digits)
    values, places = statement.checked_values(given), max(int(digits or 0), _DOUBLE_DIGITS)
    with flint.ctx.workdps(2 * places + 50), task("solving the problem"):
        instance = Instance(statement, values, statement.circuit(values), cache(ball), places)
        found = _strongest(instance)
        rough: set[int] = set()
        if digits is not None:
            found, rough = _with_digits(instance, found)
        return _presented(found, statement, phase, digits, rough)


def _strongest(instance: Instance) -> Findings:
    methods: list[Callable[[Instance], Findings]] = [by_elimination, by_convexity, by_subdivision]
    if len(instance.statement.taps) <= SUBDIVIDED_TAPS:
        methods = [by_elimination, by_subdivision, by_convexity]
    is_peak = instance.statement.edge is not None
    limits: list[str] = []
    doubtful: list[Findings] = []
    for method in [by_convexity] if is_peak else methods:
        if method is not by_elimination and instance.digits > _MOST_DIGITS:
            raise SymbwtError(f"only elimination gives over {_MOST_DIGITS} digits; ask for fewer")
        try:
            found = method(instance)
        except TooLargeError as limit:
            limits += filter(None, [str(limit)])
            continue
        if found.proved and (found.complete or not found.is_vague):
            return found
        doubtful.append(found)
    if doubtful:
        return min(doubtful, key=lambda found: found.gap)
    if is_peak:
        raise SymbwtError(
            f"the least peak cannot be found, as {limits[0]}; its constraints must be linear in "
            "|H|², as those made of power_response and stopband_energy are"
        )
    found, cause = by_search(instance), f"no proof applies: {', and '.join(limits)}"
    if not found.banks:
        raise SymbwtError(f"{nothing_meets(False)} ({cause})")
    return replace(found, remarks=[cause, *found.remarks])


def _with_digits(instance: Instance, found: Findings) -> tuple[Findings, set[int]]:
    """Also the places of the banks that keep the precision of doubles."""
    banks = found.banks
    if found.method == "search":
        # In many angles this is slow, and the other ends are of little interest.
        banks = [bank for bank in banks if found.ties(bank.value, found.least)]
    better = [refined(instance, b) if b.angles else b for b in tracked(banks, "refining")]
    rough = {place for place, bank in enumerate(better) if bank is None}
    kept = [new or old for new, old in zip(better, banks, strict=True)]
    return replace(found, banks=kept), rough


def _presented(
    found: Findings, statement: Statement, phase: str, digits: int | None, rough: set[int]
) -> Solution:
    filters = np.array([[float(tap) for tap in bank.taps] for bank in found.banks])
    groups, sign = _ranked(found, filters, phase), statement.sign
    has_objective = statement.objective is not None
    if rough & set(groups[0]):
        warn("the optimum is degenerate, so it could not be refined, and has 15 digits at most")

    def point(place: int) -> Point:
        bank = found.banks[place]
        lowpass, value = filters[place], float(sign * bank.value)
        if digits is not None:
            shown = min(digits, 15) if place in rough else digits
            lowpass = np.array([decimal(tap, shown) for tap in bank.taps], dtype=object)
            value = decimal(sign * bank.value, shown)
        return Point(lowpass, value, _kind(bank, sign), filters[place], bank.angles, bank.exact)

    remarks = list(found.remarks)
    if found.spare:
        remarks.append(
            f"nothing depends on {found.spare} of the lattice's angles, so each point stands for a "
            "family of banks that tie, and is the one in which those angles are zero"
        )
    if len(groups[0]) > 1:
        tie = f"{len(groups[0])} of the banks tie, and " * has_objective
        remarks.append(f"{tie}the first is the one {_FIRST[phase]}")
    best, bound = found.banks[groups[0][0]], None
    if has_objective and found.bound is not None:
        exact = found.bound.min(best.value).lower()
        bound = float(exact) if float(exact) <= exact else math.nextafter(float(exact), -math.inf)
        if not found.proved or (found.is_vague and not found.complete):
            remarks.insert(0, f"a gap of {float(best.value) - bound:.2g} is left to the bound")
    return Solution(
        tuple(point(place) for group in groups for place in group),
        found.method,
        found.proved,
        found.complete,
        None if bound is None else sign * bound,
        len(groups[0]) > 1 or bool(found.spare),
        "; ".join(remarks),
    )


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


def _kind(bank: Candidate, sign: int) -> str:
    if bank.bend is None:
        return "solution" if bank.isolated else "degenerate"
    return ("maximum", "saddle", "minimum")[1 + sign * bank.bend]
