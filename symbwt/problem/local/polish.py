"""From one rough point to the local minimum near it, by sequential quadratic programming.

Corners are sharpened in stages. A peak's own local maxima join its grid until none is too high.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy.linalg import qr
from scipy.optimize import minimize

from symbwt.banks.factors import local_maxima
from symbwt.core.arrays import FloatArray
from symbwt.problem.findings import Candidate
from symbwt.problem.local.landscape import EQUATIONS, Landscape, Rows

_EXCHANGES = 8
_SOFTNESS = (1e-3, 1e-5, 1e-7, 1e-9, 1e-11)
_MET = 1e-9
# What stands for the objective, an equation and a limit where they are undefined.
_UNDEFINED = (1e6, 1e6, -1e6)


def descents(landscape: Landscape, filters: Sequence[FloatArray]) -> list[Candidate]:
    """The local minima near these taps, which need not meet the constraints."""
    points = landscape.lifted(np.array(list(map(landscape.chart.point_of, filters))))
    ends = (polished(landscape, point) for point in landscape.distinct(list(points)))
    return landscape.candidates([end for end in ends if end is not None])


@np.errstate(all="ignore")
def polished(landscape: Landscape, point: FloatArray) -> FloatArray | None:
    """None if no point is reached that meets every constraint."""
    grids, chart, peaks = landscape.grids(), landscape.chart, landscape.instance.peaks
    point = landscape.surface(point[None])[0][0]
    for softness in _SOFTNESS if landscape.has_corners else (0.0,):
        landscape.softness = softness
        for exchange in range(_EXCHANGES):
            before, point = point, _programmed(landscape, point, grids)
            if not np.isfinite(point).all():
                return None
            taps = chart.doubles(point[None, : chart.size])[0][0]
            maxima = [local_maxima(landscape.picks[b.filter] @ taps, float(b.edge)) for b in peaks]
            if not grids or landscape.peak_rows(point[None], maxima)[0].min() > -1e-14:
                break
            grids = list(map(np.append, grids, maxima))
            if exchange and np.array_equal(before, point):
                break
    landscape.softness = 0.0
    point = landscape.surface(point[None])[0][0]
    (value, _), (zeros, _), (slacks, _) = _parts(landscape, point, grids)
    is_met = np.all(np.abs(zeros) < _MET) and np.all(slacks > -_MET)
    return point if is_met and np.isfinite(value).all() else None


def _parts(landscape: Landscape, point: FloatArray, grids: Sequence[FloatArray]) -> list[Rows]:
    """The values and the slopes of the objective, the equations and the limits."""
    x = point[None]
    chart = landscape.chart.doubles(x[:, : landscape.chart.size])
    parts = (
        landscape.objective(x, chart),
        landscape.rows(EQUATIONS, x, chart),
        landscape.limits(x, grids, chart),
    )
    return [(values[0], slopes[0]) for values, slopes in parts]


def _programmed(landscape: Landscape, start: FloatArray, grids: Sequence[FloatArray]) -> FloatArray:
    """SLSQP needs independent equations, so it is given only those."""
    _, (_, normals), (slacks, _) = _parts(landscape, start, grids)
    rows = np.zeros(0, dtype=np.intp)
    if normals.size:
        triangle, order = qr(np.nan_to_num(normals.T), mode="r", pivoting=True)
        rows = order[: np.sum(np.abs(triangle.diagonal()) > 1e-9)]
    if len(rows) >= len(start):
        return start
    known: dict[bytes, list[Rows]] = {}

    def part(group: int, is_slope: bool, point: FloatArray) -> FloatArray:
        if (key := point.tobytes()) not in known:
            known.clear()
            known[key] = _parts(landscape, point, grids)
        found = np.nan_to_num(known[key][group][is_slope], nan=0 if is_slope else _UNDEFINED[group])
        return np.asarray(found[rows] if group == EQUATIONS else found)

    constraints = [
        {"type": kind, "fun": partial(part, group, False), "jac": partial(part, group, True)}
        for group, kind, count in ((1, "eq", len(rows)), (2, "ineq", len(slacks)))
        if count
    ]
    found = minimize(
        partial(part, 0, False),
        start,
        jac=partial(part, 0, True),
        method="SLSQP",
        constraints=constraints,
        options={"ftol": 1e-15, "maxiter": 60 + 6 * len(start)},
    )
    return np.asarray(found.x)
