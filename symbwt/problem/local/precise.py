"""Newton's method in high precision: onto the constraints, and to a stationary point on them.

Steps are Levenberg and Marquardt's, damped by the square of the residual. They converge also where
the equations repeat each other or the optima form a curve, and linearly where one touches zero.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from symbwt.core.optional import flint
from symbwt.problem.constants import Ball
from symbwt.problem.findings import Candidate
from symbwt.problem.instance import Instance
from symbwt.problem.local.charts import Lattice
from symbwt.problem.local.system import Column, System, column, norm

# A point that moves further than this has not been refined, but replaced.
_FARTHEST = 1e-3
_MOST_SETTLING_STEPS = 250


def inner_margin() -> Ball:
    """How far inside its active limits a bank is put, so that balls can show that it meets them."""
    return flint.arb(10) ** -int(0.45 * flint.ctx.dps)


def projected(system: System, point: Sequence[Any], digits: int) -> list[Ball] | None:
    """The nearby point at which the constraints hold to this many digits, if there is one."""
    x = start = column(point)
    sizes: list[Ball] = []
    for _ in range(_MOST_SETTLING_STEPS + digits):
        misses, slopes = system(x.entries())
        sizes.append(norm(misses.entries()))
        if sizes[-1] < flint.arb(10) ** -digits:
            return list(x.entries())
        is_stalled = len(sizes) > 5 and not sizes[-1] < sizes[-5] / 2
        if is_stalled or not sizes[-1].is_finite() or norm((x - start).entries()) > 100 * _FARTHEST:
            break
        x = (x - _inverse(slopes, sizes[-1]) * misses).mid()
    return None


def settled(instance: Instance, bank: Candidate) -> Candidate:
    """The bank moved onto its constraints, with balls that hold an exact one if they can."""
    chart = bank.chart
    assert chart is not None
    if isinstance(chart, Lattice) and not (instance.has_constraints or instance.moments):
        return replace(bank, standing="exact")
    for margin in (inner_margin(), 0):
        system = System(instance, chart, bank.point, margin)
        point = projected(system, bank.point, int(0.65 * flint.ctx.dps))
        if point is not None:
            box = _enclosure(system, point) if margin else None
            # Dependent equations hold to the working precision, and so within balls this wide.
            taps = chart.balls(box or [x + flint.arb(0, inner_margin()) for x in point])
            standing: Any = "exact" if box else "dependent"
            return replace(
                bank, taps=taps, value=instance.value_at(taps), point=point, standing=standing
            )
        if system.constraints == system.equations:
            break
    return replace(bank, standing="unmet")


def _enclosure(system: System, point: list[Ball]) -> list[Ball] | None:
    """A box that holds an exact solution of the equations, by Krawczyk's test.

    With Y about an inverse of their slopes, t -> t - g(x + Yt) maps a small cube into itself.
    """
    misses, slopes = system(point)
    # An equation with no slope and no value may be zero throughout, as when taps are held at zero.
    table = zip(misses.tolist()[: system.equations], slopes.tolist(), strict=False)
    rows = [i for i, (miss, row) in enumerate(table) if not all(x == 0 for x in (*miss, *row))]
    inverse = _inverse(_rows(slopes, rows), flint.arb(0))
    radius = 4 * sum(misses[i, 0].abs_upper() for i in rows) + flint.arb(10) ** -flint.ctx.dps
    box = (column(point) + inverse * column([flint.arb(0, radius.upper())] * len(rows))).entries()
    values, slopes = system(box)
    product = (_rows(slopes, rows) * inverse).tolist()
    contracts = all(
        sum(abs(x - (i == j)) for j, x in enumerate(row)) < 0.5 for i, row in enumerate(product)
    )
    are_zero = all(values[i, 0] == 0 for i in range(system.equations) if i not in rows)
    return list(box) if contracts and are_zero and radius < inner_margin() else None


def refined(instance: Instance, bank: Candidate) -> Candidate | None:
    """Newton's method on Lagrange's equations, or None where it does not converge quickly."""
    chart = bank.chart
    assert chart is not None
    system, size = System(instance, chart, bank.point, inner_margin()), chart.size
    if instance.statement.edge is not None or not system.is_finite or not size:
        return None

    def lagrange(unknowns: list[Ball]) -> tuple[Column, Any]:
        values, slopes = system(unknowns[:size], 0)
        stationary = slopes.transpose() * column([1, *unknowns[size:]])
        return column(stationary.entries() + values.entries()[1:]).mid(), slopes

    def jacobian(unknowns: list[Ball], residuals: Column, slopes: Any) -> Any:
        step = flint.arb(2) ** -(flint.ctx.prec // 2)
        moved = ([x + step * (i == j) for i, x in enumerate(unknowns)] for j in range(size))
        columns = [((lagrange(each)[0] - residuals) / step).entries() for each in moved]
        columns += [row + [0] * system.constraints for row in slopes.tolist()[1:]]
        return flint.arb_mat(columns).transpose()

    slopes = system(list(map(flint.arb, bank.point)), 0)[1]
    normals = _rows(slopes, range(1, slopes.nrows())).transpose()
    weights = -_inverse(normals, flint.arb(1e-12)) * _rows(slopes, [0]).transpose()
    x = start = column([*bank.point, *weights.mid().entries()])
    last, inverse = flint.arb(1), None
    for count in range(16 + instance.digits // 4):
        residuals, slopes = lagrange(x.entries())
        miss = norm(residuals.entries())
        if inverse is None or not miss < last * 1e-6:
            inverse = _inverse(jacobian(x.entries(), residuals, slopes), miss)
        move = inverse * residuals
        x, length = (x - move).mid(), norm(move.entries()[:size]).max(miss)
        if not norm((x - start).entries()[:size]) < _FARTHEST or (
            count > 8 and not miss < last / 100
        ):
            break
        if length < flint.arb(10) ** -(instance.digits + 5):
            taps = chart.balls(point := x.entries()[:size])
            return replace(
                bank,
                taps=taps,
                value=instance.value_at(taps),
                point=point,
                standing="rough",
                is_refined=True,
            )
        last = miss
    return None


def _inverse(slopes: Any, residual: Ball) -> Any:
    """Aᵀ(AAᵀ + μI)⁻¹, where μ is the residual's square, or what rounding needs."""
    slopes = slopes.mid()
    square = slopes * slopes.transpose()
    damping = (residual**2).max(flint.arb(10) ** (10 - flint.ctx.dps))
    for i in range(square.nrows()):
        square[i, i] += damping
    if not slopes.nrows() or not slopes.ncols():
        return slopes.transpose()
    return square.solve(slopes, nonstop=True, algorithm="approx").transpose().mid()


def _rows(matrix: Any, rows: Sequence[int]) -> Any:
    entries = [matrix[i, j] for i in rows for j in range(matrix.ncols())]
    return flint.arb_mat(len(rows), matrix.ncols(), entries)
