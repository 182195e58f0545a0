"""Every stationary point among the short banks that have some vanishing moments.

The score and the moments are all trigonometric polynomials in at most three angles, which is the
problem that `least` solves.
"""

from dataclasses import replace

import numpy as np

from symbwt.banks.conventions import Matching
from symbwt.certify.subdivision.torus import least
from symbwt.core.arrays import FloatArray
from symbwt.design.fourier_series import moment_series, score_series
from symbwt.design.inversion.bounds import in_units, with_bound
from symbwt.design.inversion.points import (
    StationaryPoint,
    StationaryPoints,
    classify,
    point_at,
    ranked,
)


def constrained_points(
    target: FloatArray, matching: Matching, taps: int, moments: int
) -> StationaryPoints | None:
    """None where there is no constraint, or where the series would be too long."""
    if moments == 1 or taps > 8 or len(target) > 16:
        return None
    score = score_series(matching.undo(in_units(target)), taps)
    found = least(-score, moment_series(taps, moments))
    if not len(found.values):
        return None
    points: list[StationaryPoint] = []
    for turns, curvatures, radius in zip(found.turns, found.curvatures, found.radii, strict=True):
        index, kind = classify(curvatures, 0) if points else (0, "minimum")
        point = point_at(np.pi * turns, target, matching)
        points.append(replace(point, index=index, kind=kind, radius=radius if radius > 0 else None))
    reason = "" if found.complete else "some stationary points could not be isolated"
    listed = ranked(points, found.values)
    solved = StationaryPoints(listed, found.complete, False, reason, "subdivision")
    return with_bound(solved, target, -found.bound)
