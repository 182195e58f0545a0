"""From a ceiling on the score to a bound on the error, a margin, and ties.

A BWT matrix B of size N is orthogonal, so its error from a target K is ‖K‖² + N - 2⟨K, B⟩. Only the
score ⟨K, B⟩ depends on the bank, so a ceiling, an upper bound on it, gives a floor for the error.

Every decision, and the margin, is taken on the score of a target that is scaled to about 1. The
errors themselves cannot tell banks apart where a target is tiny or huge.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from symbwt.banks.bwt import bwt_matrices
from symbwt.core.arrays import FloatArray
from symbwt.core.rounding import ROUNDOFF
from symbwt.design.inversion.points import StationaryPoint, StationaryPoints


def scale_exponent(target: FloatArray) -> int:
    return int(np.frexp(np.abs(target).max())[1])


def in_units(target: FloatArray) -> FloatArray:
    """The target times the power of two that brings its largest entry to between ½ and 1."""
    return np.ldexp(target, -scale_exponent(target))


def tolerance(unit: FloatArray) -> float:
    """How far a score may lie below its ceiling and count as proved.

    For an orthogonal target this is 1e-9 in the error, and 1e-8 at size 64.
    """
    row_length = math.sqrt(np.sum(unit**2) / len(unit)) or 1e-100
    return (5e-10 if len(unit) < 64 else 5e-9) * row_length


def scores(points: Sequence[StationaryPoint], target: FloatArray) -> FloatArray:
    """Each point's score, for the target `in_units`."""
    matrices = bwt_matrices(np.array([point.lowpass for point in points]), len(target))
    unit = in_units(target)
    return np.array(
        [np.vdot(unit, p.matching.apply(b)) for p, b in zip(points, matrices, strict=True)]
    )


def row_ceiling(unit: FloatArray) -> float:
    """A ceiling for any bank under any matching: a unit row scores at most its target's length."""
    return float(np.linalg.norm(unit, axis=1).sum() * (1 + 4 * len(unit) * ROUNDOFF) + 1e-140)


def with_bound(found: StationaryPoints, target: FloatArray, ceiling: float) -> StationaryPoints:
    """Fill in `bound`, `proved` and `tied`, from a proved ceiling for the target `in_units`."""
    size, unit = len(target), in_units(target)
    energy = math.fsum((target**2).flat) + size
    twice = math.ldexp(ceiling, 1 + scale_exponent(target))
    # The squares, their sum and the difference round; nothing else here does.
    bound = max(energy - twice - 8 * ROUNDOFF * (energy + abs(twice)), 0)

    heights = scores(found.points, target)
    gap = float(ceiling - heights[0])
    # Each stage moves a row of B by some taps^1.5 roundoffs at most: those of its taps and sums.
    taps = len(found.best.lowpass)
    margin = max(gap, 0) + 8 * math.log2(size) * taps**1.5 * ROUNDOFF * row_ceiling(unit)
    proved = margin <= tolerance(unit)
    tied = tuple(
        place
        for place, point in enumerate(found.points)
        if place and point.same_filter_as is None
        if heights[0] - heights[place] <= (max(gap, 0) if proved else tolerance(unit) / 100)
    )
    margin = math.nextafter(math.ldexp(margin, 1 + scale_exponent(target)), math.inf)
    bound = min(bound, found.best.error)
    return replace(found, proved=proved, bound=bound, tied=tied, _score_margin=margin)
