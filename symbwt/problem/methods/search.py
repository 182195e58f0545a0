"""Any problem: descents from many starts, or from the user's own. Nothing is proved."""

import numpy as np

from symbwt.banks.factors import spectral_factors
from symbwt.banks.stock import stock_lowpass, stock_names
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError
from symbwt.core.optional import flint
from symbwt.core.progress import tracked
from symbwt.optimise.local import Ascents
from symbwt.problem.expansion import TooLargeError
from symbwt.problem.findings import Candidate, Findings
from symbwt.problem.instance import Instance
from symbwt.problem.local.charts import Taps
from symbwt.problem.local.landscape import Landscape
from symbwt.problem.local.polish import descents, polished
from symbwt.problem.local.precise import refined, settled

_MOST_TAPS = 64
# Starts times the cost of one evaluation, which comes to a few seconds in all.
_WORK = 1.5e6
_STARTS = (12, 256)
_STOCK_STARTS = 8
# Steps, and the share of the runs that goes on after them.
_ROUNDS = ((30, 1 / 3), (60, 1 / 8), (300, 1 / 8))
# For each round, the limits' penalty and the corners' softness.
_STAGES = ((1e1, 1e-1), (1e3, 1e-2), (1e4, 1e-3))
_STRICT, _SAME_BASIN = 1e6, 0.01
_LISTED = 16
SAME_VALUE = 1e-12
# A descent that ends at larger taps, and at no stationary point, has run away.
_LARGE_TAP = 20
_FAR = (10, -10, 100, -100, 300, -300, 1000, -1000)


def by_search(instance: Instance) -> Findings:
    if max(map(len, instance.family.filters)) > _MOST_TAPS:
        raise TooLargeError(f"a search reaches {_MOST_TAPS} taps")
    landscape, stock = Landscape(instance), _stock_filters(instance)
    if instance.statement.objective is None and (banks := _solutions_near(instance, stock)):
        return _findings(landscape, banks, "the points are the solutions next to stock wavelets")
    count = int(np.clip(_WORK / max(landscape.cost, 1), *_STARTS))
    points = landscape.starts(count, np.random.default_rng(0))
    if stock:
        points = np.vstack(
            [landscape.lifted(np.array(list(map(landscape.chart.point_of, stock)))), points]
        )
    remark = f"the points are the best ends of {len(points)} descents"
    with np.errstate(all="ignore"):
        points = (_smooth_ends if landscape.is_smooth else _penalised_ends)(landscape, points)
    ends = landscape.distinct(list(points))[:_LISTED]
    if not instance.family.is_orthogonal:
        # Short steps do not get far, and a pair's best taps may be large, or run away.
        far = landscape.starts(len(_FAR), np.random.default_rng(2))
        ends += list(far * np.array(_FAR)[:, None])
    if not (landscape.is_smooth and instance.family.is_orthogonal):
        better = (polished(landscape, end) for end in tracked(ends, "polishing"))
        ends = [end for end in better if end is not None] or _runaways(
            instance, ends[: min(len(points), 1)]
        )
    return _findings(landscape, landscape.candidates(ends), remark)


def _smooth_ends(landscape: Landscape, starts: FloatArray) -> FloatArray:
    ascents = Ascents(landscape.height(0), landscape.surface, starts)
    for steps, share in tracked(_ROUNDS, "searching"):
        ascents.advance(steps, 1e-22).keep(kept := max(int(share * len(starts)), 4))
    order = np.argsort(-ascents.values, kind="stable")[:kept]
    return np.asarray(ascents.points[order[np.isfinite(ascents.values[order])]])


def _penalised_ends(landscape: Landscape, points: FloatArray) -> FloatArray:
    """A mild penalty favours ends that miss the limits, so those that meet them go on too."""
    count = len(points)
    for (steps, share), (penalty, softness) in zip(
        tracked(_ROUNDS, "searching"), _STAGES, strict=True
    ):
        landscape.softness = softness
        ascents = Ascents(landscape.height(penalty), landscape.surface, points)
        ascents.advance(min(steps, 60), 1e-22)
        ends = ascents.points[np.isfinite(ascents.values)]
        if not len(ends):
            return np.asarray(ends)
        ranks = [np.argsort(-landscape.height(weight)(ends)[0]) for weight in (penalty, _STRICT)]
        ranked = list(ends[np.transpose(ranks).ravel()])
        points = np.array(landscape.distinct(ranked, _SAME_BASIN)[: max(int(share * count), 4)])
    return points


def from_start(instance: Instance, start: FloatArray) -> Findings:
    """The solution next to some taps, or else the local optimum that they descend to."""
    landscape = Landscape(instance)
    banks = _solutions_near(instance, [start]) if instance.statement.objective is None else []
    banks = banks or descents(landscape, [start])
    return _findings(landscape, banks, "the point is the one that the start leads to")


def _findings(landscape: Landscape, banks: list[Candidate], remark: str) -> Findings:
    if banks:
        _check_bounded(landscape.instance, min(banks, key=lambda bank: bank.value.mid()))
    tie = flint.arb(SAME_VALUE * landscape.unit)
    return Findings("search", banks, None, tie, tie, remarks=[remark])


def _solutions_near(instance: Instance, filters: list[FloatArray]) -> list[Candidate]:
    """Long systems are too ill-conditioned for doubles, so these go straight to high precision."""
    chart, zero = Taps.every(len(instance.family.taps)), flint.arb(0)
    starts = (Candidate([], zero, chart=chart, point=taps.tolist()) for taps in filters)
    banks = (settled(instance, start) for start in starts)
    return [bank for bank in banks if bank.standing != "unmet"]


def _stock_filters(instance: Instance) -> list[FloatArray]:
    """Daubechies' have every number of moments that can be asked for, and coiflets have others."""
    if not instance.family.has_lattice:
        return []
    taps = len(instance.family.taps)
    filters = list(spectral_factors(stock_lowpass(f"db{taps // 2}"), taps // 2, _STOCK_STARTS // 2))
    if taps % 6 == 0 and f"coif{taps // 6}" in stock_names():
        filters.append(stock_lowpass(f"coif{taps // 6}"))
    return [each for filter_ in filters for each in (filter_, filter_[::-1])]


def _runaways(instance: Instance, ends: list[FloatArray]) -> list[FloatArray]:
    """Those ends that polishing lost because the objective falls without end."""
    is_open = not instance.family.is_orthogonal
    return [end for end in ends if is_open and np.abs(end).max() > _LARGE_TAP]


def _check_bounded(instance: Instance, best: Candidate) -> None:
    assert best.chart is not None
    size = max(abs(float(tap)) for tap in best.taps)
    nearby = best.chart.balls([flint.arb(x) + flint.arb(0, 1e-9) for x in best.point])
    if size > _LARGE_TAP and not refined(instance, best):
        cause = f"the search runs away, to taps of size {size:.2g}"
    elif not instance.value_at(nearby).is_finite() and not refined(instance, best):
        cause = "the search runs into a point where it is infinite or undefined"
    else:
        return
    raise SymbwtError(
        f"the objective seems unbounded, though that is not proved: {cause}; add a limit that "
        "keeps the taps away from there"
    )
