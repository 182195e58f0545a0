"""Every stationary point for a 4×4 or an 8×8 target, under one definite matching.

Generated code solves for the points: by a closed form at size 4, and by elimination at size 8.
Neither bounds its rounding, and elimination can lose a point where the target is degenerate. So
subdivision takes their points as starts, proves that there is no other, or finds those that are
missing.
"""

from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.banks.bwt import KERNELS
from symbwt.banks.conventions import Matching, fixed_matching
from symbwt.banks.lattice import lattice_angles, wrap
from symbwt.certify.subdivision.series import TURN, Series
from symbwt.certify.subdivision.torus import Stationary, least
from symbwt.core.arrays import FloatArray
from symbwt.design.fourier_series import score_series
from symbwt.design.inversion.bounds import in_units, row_ceiling, tolerance, with_bound
from symbwt.design.inversion.points import Path, StationaryPoint, StationaryPoints, classify, ranked
from symbwt.generated import bwt4, bwt8
from symbwt.optimise.newton import newton_polish

# Relative to the largest linear form.
_NEGLIGIBLE_SLOPE = 1e-11
_NEGLIGIBLE_CURVATURE = 1e-6
_SAME_ERROR = 1e-11
_SAME_POINT = 1e-5

NOT_ASKED = "no proof was asked for"
EVERY_BANK_TIES = "every bank has the same error, within rounding, so every point is stationary"
_DEGENERATE = "some stationary points form curves or are degenerate, so they cannot be isolated"
_UNDECIDED = "some stationary points are too nearly degenerate to be isolated in floating point"


def in_fixed_order(target: NDArray[Any], matching: Matching) -> NDArray[Any]:
    """The target that poses the same problem under the fixed matching, which the kernels use."""
    return fixed_matching(len(target)).apply(matching.undo(target))


def all_points(target: FloatArray, matching: Matching, certify: bool) -> StationaryPoints:
    """Solve in closed form or by elimination, and prove the list complete if asked."""
    size, unit = len(target), matching.undo(in_units(target))
    kernels, score = KERNELS[size], score_series(unit, size)
    forms = kernels.linear_forms(in_units(in_fixed_order(target, matching)))
    # A computed target, such as the KLT of a high-pass model, is flat only to within its rounding.
    is_flat = np.abs(score.coefficients[score.orders > 0]).sum() <= tolerance(unit) / 100
    forms *= 0 if is_flat else 1 / np.abs(forms).max()

    path: Path = "elimination" if size == 8 and not is_flat else "closed form"
    regular = degenerate = np.zeros((0, size // 2 - 1))
    is_sound, ceiling, reason = True, None, NOT_ASKED
    if is_flat:
        degenerate, reason = lattice_angles(f"db{size // 2}")[None], EVERY_BANK_TIES
    elif size == 4:
        alpha = bwt4.nearest_alpha(in_units(in_fixed_order(target, matching)))
        regular = wrap(bwt4.angles_of([[alpha], [alpha + np.pi]]))
    else:
        regular, planes, looks_complete = bwt8.eliminate(forms)
        on_curves = _points_on_curves(planes, forms)
        degenerate = _one_for_each_error(on_curves, forms)
        is_sound = looks_complete and len(on_curves) == len(planes)
        reason = _DEGENERATE if len(planes) else reason

    def is_regular(angles: FloatArray) -> NDArray[np.bool_]:
        curvatures = np.linalg.eigvalsh(kernels.hessian(forms, angles))
        return np.asarray(np.abs(curvatures).min(axis=1) > _NEGLIGIBLE_CURVATURE)

    angles = np.concatenate([regular, degenerate])
    radii, listed = np.zeros(len(angles)), np.arange(len(angles)) < len(regular)
    if not is_flat and (certify or not is_sound):
        angles, found = _subdivided(score, angles, row_ceiling(unit))
        radii = np.nan_to_num(found.radii)
        if not found.complete:
            # Subdivision keeps one point for each error of those that it cannot isolate.
            gaps = np.abs(np.sin(regular[:, None] - angles)).max(axis=2).min(axis=1, initial=1)
            angles = np.vstack([angles, regular[(gaps > _SAME_POINT) & is_regular(regular)]])
            radii = np.pad(radii, (0, len(angles) - len(radii)))
        listed, radii = (radii > 0) | is_regular(angles), radii * certify
        path = path if is_sound and listed.sum() == len(regular) else "subdivision"
        ceiling = -found.bound if certify else None
        reason = _UNDECIDED if listed.all() else _DEGENERATE
        reason = ("" if certify else NOT_ASKED) if found.complete else reason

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
    levels = -score.values(angles / np.pi)
    if not listed[lowest := levels.argmin()]:
        listed[lowest], points[lowest] = True, replace(points[lowest], kind="minimum")
    isolated, others = (
        ranked(list(compress(points, chosen)), levels[chosen]) for chosen in (listed, ~listed)
    )
    solved = StationaryPoints(isolated, not reason, False, reason, path, others)
    return solved if ceiling is None else with_bound(solved, target, ceiling)


def _subdivided(score: Series, starts: FloatArray, ceiling: float) -> tuple[FloatArray, Stationary]:
    """The angles of the stationary points of a score that is known to stay below the ceiling.

    The boxes are in the kernels' phases, where the frequencies are lower, and so fewer are needed.
    An angle is half the difference of two phases at most, so the radii hold for the angles too.
    """
    phases = bwt8.phases_of(np.eye(3) / 2) if starts.shape[1] == 3 else np.eye(1)
    back = np.linalg.inv(phases).round()
    in_phases = Series(score.frequencies @ back.T, -score.coefficients, score.errors)
    found = least(in_phases, starts=starts @ phases / np.pi, floor=-ceiling, solved=True)
    return wrap(np.pi * found.turns @ back), found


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


def _one_for_each_error(angles: FloatArray, forms: FloatArray) -> FloatArray:
    """The error is constant along a curve of stationary points; keep the flattest of each."""
    if not len(angles):
        return angles
    errors = bwt8.relative_error(forms, angles)
    order = np.argsort(errors)
    groups = np.split(order, np.flatnonzero(np.diff(errors[order]) > _SAME_ERROR) + 1)
    slopes = np.abs(bwt8.gradient(forms, angles)).max(axis=1)
    return angles[[group[slopes[group].argmin()] for group in groups]]
