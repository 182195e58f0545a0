"""The short factorisation: Euclid's algorithm on Laurent polynomials, in high precision.

A band is ``A(z) even + B(z) odd``. A step that changes one channel takes a multiple of that
channel's polynomial from the other's. Each division may cancel terms at either end, so a bank of
2K taps has about 3^K forms. A beam search keeps the symmetric one, and those whose channels stay
small.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.design.lifting.steps import KINDS, Step, advance, is_symmetric, snapped

_WIDTH = 16


class Laurent(NamedTuple):
    """``Σ terms[k] z^(start + k)``, with no zero at either end."""

    start: int
    terms: Any


Row = tuple[Laurent, Laurent]


def _trimmed(start: int, terms: Any) -> Laurent:
    used = np.flatnonzero(terms != 0)
    return Laurent(start + int(used[0]), terms[used[0] : used[-1] + 1]) if used.size else _ZERO


_ZERO = Laurent(0, np.array([], dtype=object))


def polyphase_row(taps: Any) -> Row:
    """The polynomials of an analysis filter, aligned as in PyWavelets' "periodization"."""
    first, weights = 1 - len(taps) // 2, taps[::-1]
    even, odd = (
        _trimmed((first + skip - parity) // 2, weights[skip::2])
        for parity in (0, 1)
        for skip in [(parity - first) % 2]
    )
    return even, odd


def _quotient(dividend: Laurent, divisor: Laurent, from_below: int) -> Laurent:
    """The one that cancels the dividend's first `from_below` terms, and the rest from its last."""
    count, halves = len(dividend.terms) - len(divisor.terms) + 1, []
    for way, size in ((1, from_below), (-1, count - from_below)):
        above, below = dividend.terms[::way], divisor.terms[::way]
        found: list[Decimal] = []
        for term in above[:size]:
            known = sum(q * b for q, b in zip(found[::-1], below[1:], strict=False))
            found.append((term - known) / below[0])
        halves += found[::way]
    return Laurent(dividend.start - divisor.start, np.array(halves))


def _after(row: Row, target: int, quotient: Laurent, slack: Decimal) -> Row:
    """The row in terms of the channels after a step. What cancels to `slack` at an end is zero."""
    divisor, dividend = row[target], row[1 - target]
    if not len(divisor.terms):
        return row
    product = Laurent(quotient.start + divisor.start, np.convolve(quotient.terms, divisor.terms))
    parts = [part for part in (dividend, product) if len(part.terms)]
    start = min(part.start for part in parts)
    minuend, subtrahend = np.zeros((2, max(p.start + len(p.terms) for p in parts) - start), object)
    minuend[dividend.start - start :][: len(dividend.terms)] = dividend.terms
    subtrahend[product.start - start :][: len(product.terms)] = product.terms
    rest = minuend - subtrahend
    for places in (range(len(rest)), reversed(range(len(rest)))):
        for place in places:
            if abs(rest[place]) > slack * abs(minuend[place]):
                break
            rest[place] = 0
    remainder = _trimmed(start, rest)
    return (divisor, remainder) if target == 0 else (remainder, divisor)


def _as_step(target: int, quotient: Laurent) -> Step:
    return Step(KINDS[target], quotient.start, tuple(snapped(float(q)) for q in quotient.terms))


class _Path(NamedTuple):
    """A form under way. `power` sums the squared gains of its channels, as rounding noise would."""

    is_lopsided: bool
    power: float
    quotients: tuple[tuple[int, Laurent], ...]
    row: Row
    filters: FloatArray


def _branches(path: _Path) -> Iterator[_Path]:
    """Every next division. Their rows are still the parent's."""
    for target in (1, 0):
        divisor, dividend = path.row[target], path.row[1 - target]
        count = len(dividend.terms) - len(divisor.terms) + 1
        # Against a monomial, every way gives the same quotient.
        for from_below in range(count + 1 if len(divisor.terms) > 1 else 1) if count > 0 else ():
            quotient, filters = _quotient(dividend, divisor, from_below), path.filters.copy()
            if max(map(abs, quotient.terms)) < 1e30 and path.power < 1e200:
                advance(filters, step := _as_step(target, quotient))
                is_lopsided = path.is_lopsided or not is_symmetric(step)
                power = path.power + float(np.vdot(filters, filters))
                quotients = (*path.quotients, (target, quotient))
                yield _Path(is_lopsided, power, quotients, path.row, filters)


def forms(rows: Sequence[Row], taps: int, slack: float) -> Iterator[list[Step]]:
    """Factorisations by dividing in the first row. The other row then gives the last step."""
    filters = np.zeros((2, 4 * taps))
    filters[0, 0] = filters[1, 1] = 1
    beam, tolerance = [_Path(False, 0.0, (), rows[0], filters)], Decimal(slack)
    while beam:
        branches: list[_Path] = []
        for path in beam:
            if all(len(part.terms) for part in path.row):
                branches += _branches(path)
            else:
                yield _closed(path, rows[1], tolerance)
        branches.sort(key=lambda path: (path.is_lopsided, round(path.power, 9)))
        beam = [
            p._replace(row=_after(p.row, *p.quotients[-1], tolerance)) for p in branches[:_WIDTH]
        ]


def _closed(path: _Path, other: Row, slack: Decimal) -> list[Step]:
    steps = []
    for target, quotient in path.quotients:
        other = _after(other, target, quotient, slack)
        steps.append(_as_step(target, quotient))
    # The determinant is a monomial, and so is the other row's entry beside the first row's zero.
    target = int(not len(path.row[1].terms))
    pivot, rest = other[target], other[1 - target]
    if len(rest.terms) and len(pivot.terms):
        peak = int(np.argmax(np.abs(pivot.terms)))
        quotient = Laurent(rest.start - pivot.start - peak, rest.terms / pivot.terms[peak])
        steps.append(_as_step(target, quotient))
    return steps
