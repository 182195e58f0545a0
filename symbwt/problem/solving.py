"""Tries the methods from the strongest on, until one proves its best bank."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from symbwt.banks.bank import FilterBank
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_choice, check_count
from symbwt.core.errors import SymbwtError
from symbwt.core.precision import working_digits
from symbwt.core.progress import task, tracked
from symbwt.problem.expansion import TooLargeError
from symbwt.problem.families import Family
from symbwt.problem.findings import Candidate, Findings
from symbwt.problem.instance import Instance
from symbwt.problem.local.landscape import Landscape
from symbwt.problem.local.polish import descents
from symbwt.problem.local.precise import refined, settled
from symbwt.problem.methods.convex import by_convexity
from symbwt.problem.methods.elimination import by_elimination
from symbwt.problem.methods.relaxation import by_relaxation
from symbwt.problem.methods.search import by_search, from_start
from symbwt.problem.methods.subdivision import SUBDIVIDED_TAPS, by_subdivision
from symbwt.problem.presenting import FIRST, presented
from symbwt.problem.solution import Solution
from symbwt.problem.statement import Statement

_MOST_DIGITS = 1000
_DOUBLE_DIGITS = 17
# With more coordinates, a descent's end is refined only if digits are asked for.
_MOST_REFINED = 16
_SAME_FILTER, _OTHER_FILTER = 1e-4, 0.02

Method = Callable[[Instance], Findings]


def solve(
    statement: Statement, given: Any, digits: int | None, phase: str, start: Any = None
) -> Solution:
    check_choice("phase", phase, list(FIRST))
    places = max(check_count("digits", digits) if digits is not None else 0, _DOUBLE_DIGITS)
    instance = Instance(statement, statement.checked_values(given), places)
    with working_digits(instance.precision), task("solving the problem"):
        if start is None:
            found = _strongest(instance, digits is not None)
        else:
            found = from_start(instance, _start_taps(statement.family, start))
            found = _finished(instance, found, digits is not None)
        if not found.banks:
            raise instance.infeasible(False)
        return presented(instance, found, phase, digits)


def _methods(instance: Instance) -> list[Method]:
    """Subdivision lists every stationary point, so it goes first while it is quick."""
    middle = [by_subdivision, by_convexity]
    if len(instance.family.taps) > SUBDIVIDED_TAPS:
        middle.reverse()
    return [by_elimination, *middle, by_relaxation, by_search]


def _strongest(instance: Instance, wants_digits: bool) -> Findings:
    obstacles: list[str] = []
    best: Findings | None = None
    for method in _methods(instance):
        if method is not by_elimination and instance.digits > _MOST_DIGITS:
            raise SymbwtError(f"only elimination gives over {_MOST_DIGITS} digits; ask for fewer")
        if best and method is by_relaxation and best.proved:
            break
        try:
            found = _finished(instance, method(instance), wants_digits)
        except TooLargeError as limit:
            obstacles += filter(None, [str(limit)])
            continue
        if found.banks:
            best = _better(best, found) if best else found
        # A relaxation that leaves a gap has searched too.
        if best and (
            method is by_relaxation or (best.proved and (best.complete or not best.is_vague))
        ):
            break
    cause = ", and ".join(dict.fromkeys(obstacles))
    if best is None:
        if len(instance.family.taps) > 64 and "search" in cause:
            raise SymbwtError(f"no method applies: {cause}")
        raise instance.infeasible(False)
    if best.bound is None and cause:
        return replace(best, remarks=[f"no proof applies: {cause}", *best.remarks])
    return best


def _better(first: Findings, second: Findings) -> Findings:
    """The higher bound, with the better banks."""
    if second.bound is None or (first.bound is not None and not second.bound > first.bound):
        first, second = second, first
    is_met = any(bank.standing != "unmet" for bank in second.banks)
    if is_met and second.ties(second.least, first.least):
        return second
    return replace(second, banks=first.banks, complete=False, spare=first.spare)


def _finished(instance: Instance, found: Findings, wants_digits: bool) -> Findings:
    """With each bank that is only as good as doubles put exactly on its constraints."""
    banks, is_descent = found.banks, found.method in ("search", "relaxation")
    if not banks:
        return found
    if is_descent:
        banks = _distinct(sorted(banks, key=lambda bank: bank.value.mid()), _SAME_FILTER)
    elif found.method != "convex" and not found.complete and not found.spare:
        banks = [*banks, *_other_optima(instance, found)]
    finished = []
    for bank in tracked(banks, "refining"):
        if bank.chart and not bank.is_refined:
            is_leading = bank.value.mid() - found.least <= 1e6 * found.tie
            is_quick = is_descent and bank.chart.size <= _MOST_REFINED
            if (is_leading and is_quick) or (wants_digits and (is_leading or not is_descent)):
                bank = refined(instance, bank) or bank
            elif wants_digits:
                # In many coordinates refining is slow, and the other ends are of little interest.
                continue
            bank = settled(instance, bank) if bank.standing == "rough" else bank
        finished.append(bank)
    met = [bank for bank in finished if bank.standing != "unmet"]
    return replace(found, banks=met or finished, complete=found.complete and len(met) == len(banks))


def _distinct(banks: list[Candidate], apart: float) -> list[Candidate]:
    filters = np.array([bank.taps for bank in banks], dtype=float)
    is_near = np.abs(filters[:, None] - filters).max(axis=2) < apart
    return [bank for bank, row in zip(banks, np.tril(is_near, -1), strict=True) if not row.any()]


def _other_optima(instance: Instance, found: Findings) -> list[Candidate]:
    """Where the optimum is degenerate, one point stands for all. Descents look for others."""
    best = min(found.banks, key=lambda bank: bank.value.mid())
    if best.isolated:
        return []
    taps = np.array(best.taps, dtype=float)
    nearby = taps + 0.1 * np.random.default_rng(0).normal(size=(4, len(taps)))
    ends = descents(Landscape(instance), [taps[::-1], *nearby])
    tied = [
        replace(end, bend=None, isolated=False) for end in ends if found.ties(end.value, best.value)
    ]
    known = _distinct(found.banks, _OTHER_FILTER)
    return _distinct([*known, *tied], _OTHER_FILTER)[len(known) :][:2]


def _start_taps(family: Family, start: Any) -> FloatArray:
    """The unknowns, from a bank or from a lone low-pass filter, scaled to the family's sum."""
    try:
        filters = [np.array(start, dtype=float)]
    except (TypeError, ValueError):
        filters = []
    if not family.is_orthogonal or not filters or filters[0].ndim != 1:
        bank = FilterBank.of(start)
        filters = [bank.lowpass, bank.dual][: len(family.filters)]
    lengths, wanted = ("/".join(str(len(h)) for h in each) for each in (filters, family.filters))
    if lengths != wanted:
        raise SymbwtError(f"the start has {lengths} taps, and the problem {wanted}")
    if not all(np.isfinite(taps).all() and taps.sum() for taps in filters):
        raise SymbwtError(
            "the start must be a low-pass filter, with finite taps whose sum is not 0"
        )
    known: dict[Any, float] = {}
    for symbols, taps in zip(family.filters, filters, strict=True):
        size = (
            np.linalg.norm(taps) * np.sign(taps.sum())
            if family.is_orthogonal
            else taps.sum() / 2**0.5
        )
        known |= zip(symbols, taps / size, strict=True)
    return np.array([known[tap] for tap in family.taps])
