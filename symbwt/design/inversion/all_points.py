"""Every stationary point for a 4×4 or an 8×8 target, under one definite matching."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.banks.bwt import KERNELS
from symbwt.banks.conventions import Matching, fixed_matching
from symbwt.banks.lattice import lattice_angles, wrap
from symbwt.certify.subdivision.series import TURN, Series
from symbwt.certify.subdivision.stationary import (
    Enclosures,
    enclose,
    holds_global_maximum,
    subdivide,
    whole_torus,
)
from symbwt.core.arrays import FloatArray
from symbwt.core.rounding import UPWARD
from symbwt.design.inversion.bounds import in_units, with_bound
from symbwt.design.inversion.points import Path, StationaryPoint, StationaryPoints, classify, ranked
from symbwt.design.inversion.score import score_series, whole_score
from symbwt.generated import bwt4, bwt8
from symbwt.optimise.local import minimise
from symbwt.optimise.newton import newton_polish

# Boxes to test before looking for missed points, and in all. A regular target needs about 20,000.
_BOX_BUDGETS = (60_000, 2_000_000)

# Relative to the largest linear form.
_NEGLIGIBLE_SLOPE = 1e-11
_NEGLIGIBLE_CURVATURE = 1e-6
_SAME_ERROR = 1e-11

NOT_ASKED = "no proof was asked for"
EVERY_BANK_TIES = "every bank has the same error, within rounding, so every point is stationary"
_DEGENERATE = "some stationary points form curves or are degenerate, so they cannot be isolated"
_UNDECIDED = "some stationary points are too nearly degenerate to be isolated in floating point"


@dataclass(frozen=True)
class _Found:
    """Angles of regular and of degenerate points, and what is known of the rest of the torus."""

    regular: FloatArray
    degenerate: FloatArray
    path: Path
    doubt: str = ""
    has_minimum: bool = True


def in_fixed_order(target: NDArray[Any], matching: Matching) -> NDArray[Any]:
    """The target that poses the same problem under the fixed matching, which the kernels use."""
    return fixed_matching(len(target)).apply(matching.undo(target))


def all_points(target: FloatArray, matching: Matching, certify: bool) -> StationaryPoints:
    """Solve in closed form or by elimination, and prove the list complete if asked."""
    size = len(target)
    kernels, unit = KERNELS[size], in_units(in_fixed_order(target, matching))
    series = score_series(unit)
    forms = kernels.linear_forms(unit)
    forms *= 0 if series.is_flat else 1 / np.abs(forms).max()

    none = np.zeros((0, size // 2 - 1))
    if series.is_flat:
        found = _Found(
            none, lattice_angles(f"db{size // 2}")[None], "closed form", EVERY_BANK_TIES, False
        )
    elif size == 4:
        alpha = bwt4.nearest_alpha(unit)
        found = _Found(wrap(bwt4.angles_of([[alpha], [alpha + np.pi]])), none, "closed form")
    else:
        found = _solve8(series, forms, certify)

    angles = np.concatenate([found.regular, found.degenerate])
    radii = np.zeros(len(angles))
    reason, ceiling = found.doubt or NOT_ASKED, None
    if certify:
        boxes = _enclose(series, found.regular)
        radii[: len(found.regular)] = boxes.inner * boxes.proved
        reason = found.doubt or ("" if boxes.all_distinct else _UNDECIDED)
        if found.has_minimum and boxes.proved.any():
            whole = whole_score(matching.undo(in_units(target)), size)
            ceiling = _ceiling(whole, found.regular[boxes.proved], boxes.inner[boxes.proved])

    taps = kernels.lowpass(angles)
    errors = kernels.error(in_fixed_order(target, matching), angles).tolist()
    curvatures = np.linalg.eigvalsh(kernels.hessian(forms, angles))
    points = []
    for i, radius in enumerate(radii.tolist()):
        index, kind = classify(curvatures[i], 0 if radius else _NEGLIGIBLE_CURVATURE)
        points.append(
            StationaryPoint(angles[i], taps[i], errors[i], index, kind, matching, radius or None)
        )

    # The score still tells points apart where a tiny or a huge target makes their errors tie.
    levels = -series.values(kernels.phases_of(angles) / TURN)
    listed = np.arange(len(points)) < len(found.regular)
    if not listed[lowest := levels.argmin()]:
        listed[lowest], points[lowest] = True, replace(points[lowest], kind="minimum")
    isolated, degenerate = (
        ranked(list(compress(points, chosen)), levels[chosen]) for chosen in (listed, ~listed)
    )
    solved = StationaryPoints(isolated, not reason, False, reason, found.path, degenerate)
    return solved if ceiling is None else with_bound(solved, target, ceiling)


def _ceiling(whole: Series, angles: FloatArray, radii: FloatArray) -> float:
    """The most that the score can be at a stationary point within a radius of any of these.

    The radii are in the kernels' phases, and a doubled angle is the difference of two at most.
    """
    rise = whole.steepness(2) * (2 * radii) ** 2 / 2
    return float((whole.values(angles / np.pi) + (rise + 2 * whole.rounding) * UPWARD).max())


def _enclose(series: Series, angles: FloatArray) -> Enclosures:
    kernels = bwt4 if angles.shape[1] == 1 else bwt8
    return enclose(series, kernels.phases_of(angles) / TURN)


def _solve8(series: Series, forms: FloatArray, certify: bool) -> _Found:
    """Eliminate; then subdivide, to prove that or to find what it missed."""
    angles, planes, looks_complete = bwt8.eliminate(forms)
    on_curves = _points_on_curves(planes, forms)
    curves_found = looks_complete and len(on_curves) == len(planes)
    if curves_found and not certify:
        doubt = _DEGENERATE if len(planes) else ""
        return _Found(angles, _one_for_each_error(on_curves, forms), "elimination", doubt)

    def sort_out(angles: FloatArray) -> tuple[FloatArray, FloatArray]:
        flatness = np.abs(np.linalg.eigvalsh(bwt8.hessian(forms, angles))).min(axis=1)
        regular = (flatness > _NEGLIGIBLE_CURVATURE) | _enclose(series, angles).proved
        return angles[regular], angles[~regular]

    regular, degenerate = (angles, angles[:0]) if looks_complete else sort_out(angles)
    eliminated, known, boxes = len(regular), _enclose(series, regular), whole_torus(3)
    for budget in _BOX_BUDGETS:
        boxes = subdivide(series, boxes, known, budget)
        if boxes:
            missed = _points_in(boxes.centres, forms)
            regular, degenerate = sort_out(
                bwt8.distinct(np.concatenate([regular, on_curves, missed]))
            )
            known = _enclose(series, regular)
            boxes = boxes.without(known.cover)
        if not boxes or len(degenerate):
            break

    path: Path = "elimination" if curves_found and len(regular) == eliminated else "subdivision"
    if not boxes:
        return _Found(regular, angles[:0], path)
    doubt = _DEGENERATE if len(degenerate) else _UNDECIDED
    has_minimum = holds_global_maximum(series, boxes, known, _BOX_BUDGETS[0] * 4)
    return _Found(regular, _one_for_each_error(degenerate, forms), path, doubt, has_minimum)


def _points_on_curves(planes: FloatArray, forms: FloatArray) -> FloatArray:
    """A point of the curve in each plane, where the plane proves to hold one."""
    if not len(planes):
        return np.zeros((0, 3))
    gradient, hessian = partial(bwt8.gradient, forms), partial(bwt8.hessian, forms)
    ticks = np.linspace(0, TURN, 16, endpoint=False)
    phases = np.stack(np.meshgrid(planes, ticks, ticks, indexing="ij"), axis=-1)
    grids = bwt8.angles_of(phases.reshape(len(planes), -1, 3))
    flattest = np.abs(gradient(grids)).max(axis=2).argmin(axis=1)
    points = newton_polish(gradient, hessian, grids[np.arange(len(planes)), flattest], 6, 1e-7)
    return wrap(points[np.abs(gradient(points)).max(axis=1) < _NEGLIGIBLE_SLOPE])


def _points_in(boxes: FloatArray, forms: FloatArray) -> FloatArray:
    """Stationary points reached from a spread of the boxes, and from those of least error."""
    gradient, hessian = partial(bwt8.gradient, forms), partial(bwt8.hessian, forms)
    centres = bwt8.angles_of(TURN * boxes)
    by_slope = np.argsort(np.linalg.norm(gradient(centres), axis=1))
    cells = np.floor(boxes[by_slope] * 32) @ [1, 32, 32**2]
    spread = centres[by_slope[np.sort(np.unique(cells, return_index=True)[1])[:400]]]

    lowest = centres[np.argsort(bwt8.relative_error(forms, centres))[:32]]
    descended, errors = minimise(lambda x: (bwt8.relative_error(forms, x), gradient(x)), lowest, 30)
    points = newton_polish(gradient, hessian, np.concatenate([descended, spread]), 40)
    points = points[np.abs(gradient(points)).max(axis=1) < _NEGLIGIBLE_SLOPE]
    if errors.min() < bwt8.relative_error(forms, points).min(initial=np.inf) - _SAME_ERROR:
        points = np.concatenate([points, descended[[errors.argmin()]]])
    return points


def _one_for_each_error(angles: FloatArray, forms: FloatArray) -> FloatArray:
    """The error is constant along a curve of stationary points; keep the flattest of each."""
    if not len(angles):
        return angles
    errors = bwt8.relative_error(forms, angles)
    order = np.argsort(errors)
    groups = np.split(order, np.flatnonzero(np.diff(errors[order]) > _SAME_ERROR) + 1)
    slopes = np.abs(bwt8.gradient(forms, angles)).max(axis=1)
    return angles[[group[slopes[group].argmin()] for group in groups]]
