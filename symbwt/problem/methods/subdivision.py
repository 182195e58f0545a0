"""A few phases: the closed form of one, and the certified subdivision of up to three."""

import math
from functools import partial
from typing import Any

import numpy as np
from mpmath import iv

from symbwt.certify.subdivision.series import TURN, Series
from symbwt.certify.subdivision.torus import MARGIN, least
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError
from symbwt.core.optional import flint
from symbwt.core.rounding import ROUNDOFF
from symbwt.problem.constants import Ball
from symbwt.problem.expansion import TooLargeError
from symbwt.problem.findings import Candidate, Findings
from symbwt.problem.instance import Instance
from symbwt.problem.local.charts import chart_of
from symbwt.problem.local.landscape import EQUATIONS, OBJECTIVE, Landscape
from symbwt.problem.methods.closed_form import half_angle_rows
from symbwt.problem.reduction import MOST_EXPANDED_TAPS, FourierSum, LatticeForm, Phases

MOST_PHASES = 3
# No lattice of this length has more.
SUBDIVIDED_TAPS = 2 * MOST_PHASES + 2
# Where the constraints leave no freedom, they alone rule out nearly every box.
_MOST_PHASES_WITHOUT_FREEDOM = 4
# The product of the sums' lengths, which Lagrange's minors multiply.
_MOST_TERMS = 3000
_MOST_PRODUCTS = 3e7
# A term this small beside the rest is taken for rounding in the user's numbers: an error.
_NEGLIGIBLE = 1e-14
# A slope this large beside the steepest is no rounding.
_EVIDENT = 1e-2

_DEGENERATE = "some stationary points form curves or are degenerate, and one stands for each value"
_UNDECIDED = "the subdivision ran out of work before every stationary point was isolated"
_OVERDETERMINED = "there are more constraints than angles, and they are met within rounding"


def by_subdivision(instance: Instance) -> Findings:
    circuit = instance.in_lattice
    if SUBDIVIDED_TAPS < len(circuit.taps) <= MOST_EXPANDED_TAPS:
        # Expanding can take longer than the relaxation that would follow.
        _check_limits(_evident_phases(instance), [0] * len(circuit.outputs))
    form = LatticeForm(circuit)
    goal, *conditions = form.sums(instance.constant, lambda *terms: sum(terms, flint.arb(0)))
    if not all(map(_weighty, conditions)):
        raise TooLargeError("a constraint is the same for every bank")
    phases = Phases.spanning(
        (k for fourier in (goal, *conditions) for k in _weighty(fourier)), form.angles
    )
    _check_limits(len(phases), [len(fourier) for fourier in (goal, *conditions)])
    sign, zero = instance.statement.sign, (0,) * form.angles
    level = sign * goal.pop(zero)[0]
    unit = _size(goal)

    def bank(turns: FloatArray, **known: Any) -> Candidate:
        angles = [float(angle) for angle in phases.angles_at(TURN * turns)]
        taps = (chart := chart_of(instance.family)).balls(angles)
        return Candidate(taps, instance.value_at(taps), chart=chart, point=angles, **known)

    if not len(phases):
        only, slack = bank(np.zeros(0), isolated=not phases.spare), 4 * unit + 4 * level.rad()
        return Findings(
            "closed form", [only], level - unit, slack, slack, not phases.spare, spare=phases.spare
        )

    scale = unit if unit > 0 else flint.arb(1)
    objective = _series(goal, phases, sign * scale)
    constraints = [_series(fourier, phases, _size(fourier)) for fourier in conditions]
    is_closed = len(phases) == 1 and not constraints
    # If the objective is constant, every bank that meets the constraints is stationary.
    is_flat = unit == 0 and len(constraints) < len(phases)
    starts = _roots(objective) if is_closed else None
    floor = math.nextafter(float(((_floor(instance) - level) / scale).lower()), -math.inf)
    found = least(objective, constraints, every=not is_flat, starts=starts, floor=floor)
    if not len(found.turns):
        raise instance.infeasible(found.bound == np.inf)

    banks = [
        bank(turns, bend=_bend(curvatures), isolated=not (np.isnan(radius) or phases.spare))
        for turns, curvatures, radius in zip(
            found.turns, found.curvatures, found.radii, strict=True
        )
    ]
    doubt = _OVERDETERMINED if len(constraints) > len(phases) else _UNDECIDED
    remarks = [] if found.complete else [_DEGENERATE if np.isnan(found.radii).any() else doubt]
    return Findings(
        "closed form" if is_closed else "subdivision",
        banks,
        level + scale * found.bound,
        scale * max(found.margin, MARGIN) + abs(level) * 2.0**-200,
        scale * MARGIN / 1000,
        found.complete and not phases.spare,
        remarks,
        phases.spare,
    )


def _size(fourier: FourierSum) -> Ball:
    """An exact number that is no less than the sum of the amplitudes."""
    return sum((abs(flint.acb(*pair)).upper() for pair in fourier.values()), flint.arb(0)).upper()


def _weighty(fourier: FourierSum) -> list[tuple[int, ...]]:
    varying = {k: pair for k, pair in fourier.items() if any(k)}
    floor = _NEGLIGIBLE * _size(varying)
    return [k for k, pair in varying.items() if abs(flint.acb(*pair)) > floor]


def _floor(instance: Instance) -> Ball:
    """A lower bound from |h| ≤ 1 alone. It is sharp where a sum of squares reaches zero."""

    def interval(leaf: Any) -> Any:
        number = instance.constant(leaf)
        ends = ((number.lower(), -math.inf), (number.upper(), math.inf))
        return iv.mpf([math.nextafter(float(end), outward) for end, outward in ends])

    # A square is known by its two factors being one object, so each tap has its own.
    taps = [iv.mpf([-1, 1]) for _ in instance.circuit.taps]
    (span,) = instance.circuit.selected([instance.goal]).run(
        taps, interval, lambda a, b: a**2 if a is b else a * b
    )
    lowest = math.nextafter(float((instance.statement.sign * span).a), -math.inf)
    return flint.arb(lowest)


def _evident_phases(instance: Instance) -> int:
    """At least so many phases matter: the rank of the slopes at some random angles."""
    if not instance.statement.is_polynomial:
        return 0
    try:
        landscape = Landscape(instance)
    except SymbwtError:
        return 0
    points = landscape.starts(16, np.random.default_rng(0))
    slopes = np.hstack([landscape.rows(group, points)[1] for group in (OBJECTIVE, EQUATIONS)])
    sizes = np.linalg.svd(slopes.reshape(-1, points.shape[1]), compute_uv=False)
    return int((sizes > _EVIDENT * max(sizes[0], 1)).sum())


def _check_limits(phases: int, lengths: list[int]) -> None:
    has_freedom = len(lengths) - 1 < phases
    if phases > (MOST_PHASES if has_freedom else _MOST_PHASES_WITHOUT_FREEDOM):
        raise TooLargeError(f"it depends on {phases} angles, and proofs reach {MOST_PHASES}")
    if max(lengths) > _MOST_TERMS or (has_freedom and np.prod(lengths, 0, float) > _MOST_PRODUCTS):
        raise TooLargeError(
            f"its Fourier sums are too long: {max(lengths)} terms, where proofs reach "
            f"{_MOST_TERMS} or, under constraints, fewer"
        )


def _series(fourier: FourierSum, phases: Phases, scale: Ball) -> Series:
    """The sum over `scale`. Any term that is none in the phases joins the constant's error."""
    kept = phases.of({k: pair for k, pair in fourier.items() if phases.holds(k)})
    kept = {(0,) * len(phases): (flint.arb(0), flint.arb(0))} | kept
    exact = [flint.acb(cosine, -sine) / scale for cosine, sine in kept.values()]
    coefficients = np.array([complex(each) for each in exact])
    errors = 2 * np.array([float(each.rad()) for each in exact]) + 2 * ROUNDOFF * abs(coefficients)
    stray = _size({k: pair for k, pair in fourier.items() if not phases.holds(k)})
    errors[0] += 2 * float(stray / abs(scale))
    return Series(np.array(list(kept), dtype=float), coefficients, errors)


def _roots(series: Series) -> FloatArray:
    """In turns, where the closed form puts the stationary points of a series in one phase."""
    harmonics = series.frequencies[:, 0].astype(int)
    cosines, sines = map(partial(np.array, dtype=float), half_angle_rows(int(harmonics.max())))
    weights = series.coefficients
    roots = np.roots((weights.real @ cosines[harmonics] - weights.imag @ sines[harmonics])[::-1])
    return np.append(np.arctan(roots.real) / np.pi, 0.5)[:, None]


def _bend(curvatures: FloatArray) -> int | None:
    up, down = (curvatures > 0).sum(), (curvatures < 0).sum()
    if up and down:
        return 0
    return (1 if up else -1) if up + down == len(curvatures) > 0 else None
