"""The proved least value of a series under equality constraints, and its stationary points.

A torus has no edge, so the minimum is a stationary point. Newton's method finds such points, and
each is enclosed in a cube that holds no other. Halving the rest of the torus then shows that it
holds none, which makes the list complete. Where that fails, as along a curve of stationary points,
branch and bound over the boxes that are left still bounds the least value.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from symbwt.certify.subdivision.bound import lower_bounds, multipliers
from symbwt.certify.subdivision.boxes import Boxes, branch_and_bound, whole_torus
from symbwt.certify.subdivision.conditions import Conditions, System, unit_exponent
from symbwt.certify.subdivision.series import TURN, Series
from symbwt.certify.subdivision.stationary import Enclosures
from symbwt.core.arrays import FloatArray
from symbwt.core.rounding import ROUNDOFF, UPWARD
from symbwt.optimise.local import Constraint, minimise, unconstrained, zero_set
from symbwt.optimise.newton import newton_steps

# What `proved` allows, as a share of the summed amplitudes of the objective's Fourier terms.
MARGIN = 1e-9

# Boxes times terms, a few seconds' worth: to list the points, and again to bound the value.
_WORK = 4e8
_BOX_OVERHEAD = 120
_MOST_BOXES = 400_000
# In turns. Wider boxes are too many, and too far from the points, to start Newton's method in.
_SEARCHED_HALF_WIDTH = 2.0**-8
_STARTS = 384
# Points that were solved for are doubted only after this many boxes, or at the square of that
# width. Three angles need about 20,000.
_TRUSTING_BOXES = 60_000

# For series of size about 1.
_MET = 1e-13
_FLAT = 1e-6
_SINGULAR = 1e-5
_SAME_VALUE = 1e-11


@dataclass(frozen=True)
class Stationary:
    """Stationary points on the constraint set, by rising value.

    Attributes
    ----------
    turns, values : ndarray
        Where they are, in [0, 1), and the objective there. Of the points that are not isolated,
        one stands for all that have its value.
    radii : ndarray
        In radians: the exact point is proved to be this near, and isolated. Otherwise NaN.
    curvatures : list of ndarray
        The eigenvalues of Lagrange's Hessian along the constraint set; zero where in doubt.
    bound, margin : float
        No point that meets the constraints is below `bound`, which is infinite if there is none.
        `proved` says that the first value is within `margin` of it.
    complete : bool
        Whether it is proved that the list holds every stationary point, once.
    """

    turns: FloatArray
    values: FloatArray
    radii: FloatArray
    curvatures: list[FloatArray]
    bound: float
    margin: float
    complete: bool

    @property
    def proved(self) -> bool:
        return bool(len(self.values) and self.values[0] - self.bound <= self.margin)


def least(
    objective: Series,
    constraints: Sequence[Series] = (),
    *,
    every: bool = True,
    starts: FloatArray | None = None,
    floor: float = -np.inf,
    solved: bool = False,
) -> Stationary:
    """Minimise a series in a few angles where each constraint is zero. The work is bounded.

    With ``every=False`` only the least value is proved, which is quicker. `starts`, in turns, are
    points that are thought to be stationary. `floor` is a lower bound that is known already.
    `solved` says that the starts were solved for, and so are most likely all the points. Less is
    then spent on searching, and the bound is fifty times tighter or soon given up.
    """
    varies = objective.orders > 0
    level = float(objective.coefficients[~varies].real.sum())
    varying = Series(
        objective.frequencies[varies], objective.coefficients[varies], objective.errors[varies]
    )
    exponent = unit_exponent(varying)
    scaled = [each.scaled(unit_exponent(each)) for each in constraints]
    search = _Search(varying.scaled(exponent), scaled, solved)
    boxes = whole_torus(objective.dimension).without(search.conditions.infeasible)
    if starts is not None:
        search.polish(starts)
    if not solved:
        search.descend(boxes)
    boxes = search.isolate(boxes) if every else boxes
    if solved:
        search.descend(boxes.without(search.is_higher))
    complete = not boxes and search.known.all_distinct and len(constraints) <= objective.dimension
    is_at_floor = search.reached() - np.ldexp(floor - level, exponent) <= search.margin / 2
    bound = -np.inf if is_at_floor else search.bound(boxes)

    turns, radii = search.listed()
    if complete:
        turns, radii = turns[~np.isnan(radii)], radii[~np.isnan(radii)]
    values = np.ldexp(search.objective.values(turns), -exponent) + level
    bound = float(np.ldexp(bound, -exponent))
    slack = 4 * ROUNDOFF * float(objective.amplitudes.sum()) + float(
        objective.errors[~varies].sum()
    )
    margin = float(np.ldexp(search.margin, -exponent)) + 2 * slack
    curvatures = search.curvatures(turns, radii)
    bound = max(bound + level - slack, floor)
    return Stationary(turns, values, radii, curvatures, bound, margin, complete)


class _Search:
    """The points found so far, for series of size about 1 and an objective with no constant."""

    def __init__(
        self, objective: Series, constraints: Sequence[Series], solved: bool = False
    ) -> None:
        self.objective, self.constraints = objective, constraints
        self.conditions = Conditions(objective, constraints)
        self._solved = solved
        self.margin = (
            MARGIN / (50 if solved else 1) * objective.steepness(0) + 16 * objective.rounding
        )
        self._budget = int(_WORK / (self.conditions.terms + _BOX_OVERHEAD))
        self._others = np.zeros((0, objective.dimension))
        self.known: Enclosures = self.conditions.enclose(self._others)
        self._random = np.random.default_rng(0)

    def polish(self, starts: FloatArray) -> None:
        """Keep the stationary points that Newton's method reaches."""
        ends, residuals, _ = newton_steps(
            self.conditions.equations, TURN * starts, 40, enough=ROUNDOFF
        )
        self._keep(ends[residuals <= _MET] / TURN % 1)

    def descend(self, boxes: Boxes) -> None:
        """Keep the lowest point that descents reach from the most promising boxes."""
        if not boxes:
            return
        objective, centres = self.objective, self._spread(boxes.centres, 16 * _STARTS)
        surface: Constraint = unconstrained
        if self.constraints:
            system = System(self.constraints)
            surface = zero_set(lambda x: system.derivatives(x / TURN), _MET)
            ends, _, arrived = surface(TURN * self._spread(centres, _STARTS))
            centres = ends[arrived] / TURN
        lowest = centres[np.argsort(objective.values(centres))[:24]]
        if not len(lowest):
            return
        ends, values = minimise(
            lambda x: objective.expansion(x / TURN)[:2], TURN * lowest, 40, 1e-8, surface
        )
        self.polish(ends[np.isfinite(values)] / TURN)
        # Newton's method can slide off a degenerate minimum.
        if values.min() < self.reached() - _SAME_VALUE:
            self._keep(ends[[values.argmin()]] / TURN % 1)

    def isolate(self, boxes: Boxes) -> Boxes:
        """Look for every stationary point, and return the boxes that are left undecided."""
        # Beside a degenerate point the list cannot be proved; a round or two more fill it in.
        budget, patience = self._budget, 1 if self._solved else 2
        while patience and 0 < boxes.children <= min(budget, 8 * _MOST_BOXES):
            budget -= boxes.children
            halved = boxes.refined([self.conditions.excluded, self.known.cover], boxes.children)
            if halved is boxes:
                break
            boxes, spent = halved, self._budget - budget + halved.children
            is_narrow = boxes.half_width <= _SEARCHED_HALF_WIDTH ** (2 if self._solved else 1)
            if boxes and (is_narrow or (self._solved and spent > _TRUSTING_BOXES)):
                self.polish(self._spread(boxes.centres, _STARTS))
                boxes = boxes.without(self.known.cover)
                patience -= bool(len(self._others))
        return boxes

    def is_higher(self, centres: FloatArray, half_width: float) -> NDArray[np.bool_]:
        """Which boxes hold nothing as low as a known point."""
        return lower_bounds(self.objective, self.constraints, centres, half_width) > self.reached()

    def bound(self, boxes: Boxes) -> float:
        """A lower bound, given that every stationary point is known or in these boxes.

        The minimum is stationary, so it lies in the inner cube of a known point or in a box that
        holds a stationary point. The rest of an outer cube, and every other box, can be dropped.
        """
        below = partial(lower_bounds, self.objective, self.constraints)

        def floors(centres: FloatArray, half_width: float) -> FloatArray:
            found, left = np.full(len(centres), np.inf), ~self.known.cover(centres, half_width)
            left[left] = ~self.conditions.infeasible(centres[left], half_width)
            found[left] = below(centres[left], half_width)
            return found

        rest = branch_and_bound(
            boxes,
            floors,
            lambda: self.reached() - self.margin / 2,
            self._budget // (32 if self._solved else 2),
            empty=[self.conditions.excluded],
            search=self.descend,
        )
        radius = self.known.inner.max(initial=0) / TURN * UPWARD
        return float(below(self.known.centres, radius).min(initial=min(rest, self.reached())))

    def listed(self) -> tuple[FloatArray, FloatArray]:
        """The points by rising value, and their radii."""
        turns = np.vstack([self.known.centres, self._others])
        radii = np.concatenate([self.known.inner, np.full(len(self._others), np.nan)])
        order = np.argsort(self.objective.values(turns), kind="stable")
        return turns[order], radii[order]

    def curvatures(self, turns: FloatArray, radii: FloatArray) -> list[FloatArray]:
        slopes, hessians = self.objective.derivatives(turns)
        tangents = [np.eye(turns.shape[1])] * len(turns)
        if self.constraints:
            parts = zip(*(each.derivatives(turns) for each in self.constraints), strict=True)
            normals, bends = (np.stack(part, axis=1) for part in parts)
            hessians = hessians + np.einsum("nm,nmde->nde", multipliers(slopes, normals), bends)
            _, sizes, axes = np.linalg.svd(normals)
            tangents = [
                each[rank:] for each, rank in zip(axes, (sizes > _FLAT).sum(1), strict=True)
            ]
        found = (np.linalg.eigvalsh(t @ h @ t.T) for t, h in zip(tangents, hessians, strict=True))
        return [
            np.where(np.isnan(radius) & (np.abs(values) < _FLAT), 0, values)
            for values, radius in zip(found, radii, strict=True)
        ]

    def reached(self) -> float:
        return float(self.objective.values(self.listed()[0]).min(initial=np.inf))

    def _spread(self, centres: FloatArray, most: int) -> FloatArray:
        """At most this many of the centres, with every cluster of them among the first."""
        if len(centres) <= most:
            return centres
        centres = self._random.permutation(centres)
        cells = np.floor(centres * 64) @ 64.0 ** np.arange(centres.shape[1])
        firsts = np.sort(np.unique(cells, return_index=True)[1])
        return np.vstack([centres[firsts], np.delete(centres, firsts, axis=0)])[:most]

    def _keep(self, turns: FloatArray) -> None:
        turns = turns[~self.known.cover(turns, 0)]
        tried = self.conditions.enclose(turns)
        # Two centres of one point lie within their inner radii of it.
        twins = tried.distances(turns) <= tried.inner + tried.inner[:, None] + 1e-9
        repeated = np.tril(twins & tried.proved, -1).any(axis=1)
        new = tried.proved & ~repeated
        parts = zip(vars(self.known).values(), vars(tried).values(), strict=True)
        self.known = Enclosures(*(np.concatenate([old, part[new]]) for old, part in parts))
        others = np.vstack([self._others, turns[~tried.proved]])
        others = others[~self.known.cover(others, 0)]
        values = self.objective.values(others)
        order = np.argsort(values, kind="stable")
        others = others[order[np.diff(values[order], prepend=-np.inf) > _SAME_VALUE]]
        # Where the constraints' gradients are dependent, whole curves of any value count as
        # stationary. Only the lowest such point is of use.
        if self.constraints and len(others):
            normals = System(self.constraints).derivatives(others)[1]
            is_singular = np.linalg.svd(normals, compute_uv=False)[:, -1] < _SINGULAR
            others = others[~is_singular | (np.cumsum(is_singular) == 1)]
        self._others = others
