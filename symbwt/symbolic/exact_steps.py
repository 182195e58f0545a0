"""The exact coefficients of lifting steps that were found in floating point.

The numerical steps tell which terms each step cancels. Those conditions are linear in its
coefficients, and are solved in the number field of the taps. What is left must be two monomials,
so a result is proved, and taps that only look exact give none.
"""

from collections.abc import Iterator, Sequence
from numbers import Rational
from typing import Any

import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix
from sympy.polys.polyerrors import BasePolynomialError

from symbwt.core.arrays import FloatArray
from symbwt.design.lifting.lattice import shear_steps
from symbwt.design.lifting.steps import (
    Ladder,
    Step,
    band_filters,
    channel_filters,
    channel_of,
    target_of,
)
from symbwt.symbolic.notes.cdf import cdf_filters
from symbwt.symbolic.notes.daubechies import daubechies_filters
from symbwt.symbolic.notes.shears import shears_of_tangent

# A band's weight on channel[i + k], by (channel, k). Zeros are left out.
Row = dict[tuple[int, int], Any]

_SAME = 1e-10
_LARGEST_DENOMINATOR = 2**20


def exact_ladder(ladder: Ladder, form: str, given: Sequence[Sequence[Any]]) -> Ladder | None:
    """`given` holds filters as the user wrote them, in any order, scale or alignment."""
    filters = [_recognised(taps, given) for taps in band_filters(ladder)[:2]]
    if filters[0] is None or filters[1] is None:
        return None
    half = len(filters[0]) // 2
    # Taps that sum to 2 lie in a smaller field than those that sum to √2.
    scaled = [sp.expand(tap * sp.sqrt(2)) for tap in filters[0] + filters[1]]
    try:
        field, values = sp.construct_domain(scaled, extension=True, field=True)
    except BasePolynomialError:
        return None
    if not (field.is_QQ or field.is_AlgebraicField):
        return None
    rows = [
        {((half - k) % 2, (half - k) // 2): value for k, value in enumerate(taps) if value}
        for taps in (values[: 2 * half], values[2 * half :])
    ]
    peel = _peel_rotations if form == "stable" else _peel_steps
    steps = peel(rows, ladder, field)
    places = [(channel_of(output), output.shift) for output in ladder.outputs]
    if steps is None or [list(row) for row in rows] != [[place] for place in places]:
        return None
    low, high = (
        output._replace(scale=_tidy(field.to_sympy(row[place]) / sp.sqrt(2)))
        for output, row, place in zip(ladder.outputs, rows, places, strict=True)
    )
    if form == "stable":
        low, high = (output._replace(scale=sp.sign(output.scale)) for output in (low, high))
    return Ladder(tuple(steps), (low, high))


def _tidy(value: sp.Expr) -> sp.Expr:
    return sp.expand(value) if value.has(sp.CRootOf) else sp.together(sp.expand(value))


def _recognised(taps: FloatArray, given: Sequence[Sequence[Any]]) -> list[sp.Expr] | None:
    first, last = np.flatnonzero(np.abs(taps) > 1e-14)[[0, -1]]
    wanted = taps[first : last + 1]
    for known in _known_filters(wanted, given):
        used = [k for k, tap in enumerate(known) if tap != 0]
        known = known[used[0] : used[-1] + 1] if used else []
        if len(known) != len(wanted):
            continue
        total, numbers = sp.Add(*known), np.array([float(tap) for tap in known])
        for scale in (1, sp.sqrt(2) / total) if total != 0 else (1,):
            for way, turn, sign in np.ndindex(2, 2, 2):
                order = slice(None, None, 1 - 2 * way)
                signs = (-1) ** (sign + turn * np.arange(len(known)))
                if np.abs(float(scale) * signs * numbers[order] - wanted).max() < _SAME:
                    exact = [scale * int(s) * x for s, x in zip(signs, known[order], strict=True)]
                    return [sp.S.Zero] * first + exact + [sp.S.Zero] * (len(taps) - last - 1)
    return None


def _known_filters(taps: FloatArray, given: Sequence[Sequence[Any]]) -> Iterator[list[sp.Expr]]:
    for filter_ in given:
        if all(isinstance(x, Rational | sp.Expr) and not sp.S(x).has(sp.Float) for x in filter_):
            yield [sp.S(tap) for tap in filter_]
    for scale in (sp.sqrt(2), sp.S.One):
        numerators = taps * float(scale) * _LARGEST_DENOMINATOR
        if np.abs(numerators - numerators.round()).max() < 1e-8:
            yield [sp.Rational(round(n), _LARGEST_DENOMINATOR) / scale for n in numerators.tolist()]
    if len(taps) in (4, 6):
        yield list(daubechies_filters(len(taps) // 2)[0])
    if len(taps) in (7, 9):
        yield from map(list, cdf_filters("9/7"))


def _subtracted(row: Row, terms: Row) -> Row:
    merged = row | {key: row[key] - x if key in row else -x for key, x in terms.items()}
    return {key: value for key, value in merged.items() if value}


def _moved(row: Row, channel: int, offset: int, factor: Any) -> Row:
    """A row's weights on one channel, times a factor, as weights on the other channel."""
    return {(1 - channel, k + offset): factor * x for (own, k), x in row.items() if own == channel}


def _cancelling(rows: list[Row], step: Step, rest: Ladder, field: Any) -> list[Any] | None:
    """The coefficients with which a step leaves nothing beyond the reach of the `rest`."""
    target, count, equations = target_of(step), len(step.coefficients), []
    # With every coefficient 1, nothing cancels.
    *_, shapes = channel_filters(
        [s._replace(coefficients=tuple(float(x != 0) for x in s.coefficients)) for s in rest.steps]
    )
    for row, output in zip(rows, rest.outputs, strict=True):
        reached = np.flatnonzero(shapes[channel_of(output)]) + 1 - shapes.shape[1] // 2
        columns = [_moved(row, target, step.start + k, field.one) for k in range(count)] + [row]
        equations += [
            [column.get((channel, k), field.zero) for column in columns]
            for channel, k in set().union(*columns)
            if channel != target and 2 * (k - output.shift) + channel not in reached
        ]
    reduced, pivots = DomainMatrix(equations, (len(equations), count + 1), field).rref()
    return [line[-1] for line in reduced.to_list()[:count]] if pivots == (*range(count),) else None


def _peel_steps(rows: list[Row], ladder: Ladder, field: Any) -> list[Step] | None:
    """Takes the steps out of `rows`, in place."""
    steps = []
    for place, step in enumerate(ladder.steps, 1):
        values = _cancelling(rows, step, Ladder(ladder.steps[place:], ladder.outputs), field)
        if values is None:
            return None
        for k, value in enumerate(values, step.start):
            rows[:] = [_subtracted(row, _moved(row, target_of(step), k, value)) for row in rows]
        steps.append(step._replace(coefficients=tuple(_tidy(field.to_sympy(x)) for x in values)))
    return steps


def _peel_rotations(rows: list[Row], ladder: Ladder, field: Any) -> list[Step] | None:
    """Each update is the middle of a rotation. Less its cosine, that is linear in its tangent."""
    updates, stages = ladder.steps[1::2], []
    for place, update in enumerate(updates, 1):
        rest = shear_steps((later.start, 1, 1) for later in updates[place:])
        found = _cancelling(rows, update, Ladder(tuple(rest), ladder.outputs), field)
        if found is None:
            return None
        offset, tangent = update.start, found[0]
        rows[:] = [
            _subtracted(row, _moved(row, 0, offset, tangent) | _moved(row, 1, -offset, -tangent))
            for row in rows
        ]
        stages.append((offset, *shears_of_tangent(field.to_sympy(tangent))))
    return shear_steps(stages)
