"""A polynomial problem of any family: a bound by sums of squares, and descents to meet it.

The relaxation's moments point to the optimum, so few descents are needed where it is tight. The
order rises while a gap is left. The bound counts only once the stand-alone checker has passed it.
"""

from collections.abc import Iterator

import numpy as np

from symbwt.certify.proof import is_narrow
from symbwt.certify.relaxation import MOST_MOMENTS, Dual, moment_count
from symbwt.core.arrays import FloatArray
from symbwt.core.optional import flint
from symbwt.problem.certifying.bounding import Bounding
from symbwt.problem.constants import rational
from symbwt.problem.expansion import TooLargeError
from symbwt.problem.findings import Candidate, Findings
from symbwt.problem.instance import Instance
from symbwt.problem.local.landscape import Landscape
from symbwt.problem.local.polish import descents
from symbwt.problem.methods.search import SAME_VALUE, by_search

# The gap that counts as closed, and the one at which to stop, as shares of the objective's range.
MARGIN, _AIM = 1e-7, 1e-10
_STARTS = 4
# Before a relaxation of more moments, a full search makes sure that it is the bound which is short.
_QUICK = 2000


def by_relaxation(instance: Instance, known: list[Candidate] | None = None) -> Findings:
    """`known` has banks that another method found, and then no search is made."""
    if instance.statement.objective is None:
        raise TooLargeError("")
    bounding, landscape = Bounding(instance), Landscape(instance)
    banks, is_searched = list(known or ()), bool(known)
    # A peak is cut where the best bank has its maxima, and a pair's taps are limited by its value.
    if not is_searched and (instance.peaks or not instance.family.is_orthogonal):
        banks, is_searched = by_search(instance).banks, True
    # Over a pair's unbounded taps, a sample's range means little.
    size = min(landscape.spread, float(bounding.size) / 10) or landscape.unit
    margin, tie = flint.arb(MARGIN * size), flint.arb(SAME_VALUE * landscape.unit)
    best: Dual | None = None

    def leader() -> Candidate | None:
        return min(banks, key=lambda bank: bank.value.mid(), default=None)

    def is_closed() -> bool:
        first = leader()
        return bool(
            first and best and is_narrow(first.value - best.bound, first.value, 0.9 * margin)
        )

    for relaxation in bounding.relaxations(leader):
        first = leader()
        enough = bounding.ceiling
        if first:
            enough = rational(first.value - _AIM * flint.arb(size).min(1e4 * abs(first.value) + 1))
        dual = relaxation.solve(enough, bounding.reach)
        best = dual if best is None or dual.bound > best.bound else best
        if dual.bound >= bounding.ceiling and not banks:
            break
        if not known or not is_closed():
            banks += descents(landscape, list(_starts(bounding, dual)))
        is_next_slow = moment_count(len(bounding.ideal.free), relaxation.order + 1) > _QUICK
        if not is_closed() and not is_searched and is_next_slow:
            banks, is_searched = banks + by_search(instance).banks, True
        if is_closed():
            break
    if best is None:
        raise TooLargeError(f"its relaxation has over {MOST_MOMENTS} moments")
    if not is_closed() and not is_searched and best.bound < bounding.ceiling:
        banks += by_search(instance).banks
    first = leader()
    bound, evidence = bounding.proved_bound(best.terms, best.multipliers, first)
    if first is None:
        is_refuted = bound is not None and bound > flint.arb(bounding.highest)
        raise instance.infeasible(is_refuted and instance.family.is_orthogonal)
    remarks = bounding.assumptions if bound is not None else []
    if bound is None:
        remarks.append("the checker did not pass the relaxation's bound")
    elif not is_closed():
        remarks.append(f"order {relaxation.order} is the highest that is tried at this size")
    return Findings("relaxation", banks, bound, margin, tie, remarks=remarks, evidence=evidence)


def _starts(bounding: Bounding, dual: Dual) -> Iterator[FloatArray]:
    """The mean, and points round it. Where two optima tie, they lie along the widest axis."""
    if not np.isfinite(dual.covariance).all():
        return
    variances, axes = np.linalg.eigh(dual.covariance)
    moves = axes * np.sqrt(np.maximum(variances, 0))
    yield bounding.taps_at(dual.mean)
    if len(variances) and variances[-1] > 1e-7:
        steps = np.random.default_rng(0).normal(size=(_STARTS // 2, len(variances)))
        steps[0] = np.eye(len(variances))[-1]
        for move in steps @ moves.T:
            yield from (bounding.taps_at(dual.mean + sign * move) for sign in (1, -1))
