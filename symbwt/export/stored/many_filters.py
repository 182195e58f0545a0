"""A table of more than two filters: which is the low-pass one, and what each is decimated by.

Nothing in a table says so. It is the arrangement that comes near to reconstructing a signal.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from symbwt.banks.bank import FilterBank
from symbwt.banks.pairs import reconstruction_error
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError

# The analysis filters as rows, and their duals (the synthesis filters reversed) if these differ.
Sides = tuple[FloatArray, ...]

# A mistyped digit leaves less than this, and a wrong arrangement more.
_NEAR = 0.08
_MOST_ALIGNMENTS = 256
_MOST_FILTERS = 256
_MOST_JOINED = 4096


def lowpass_places(filters: Sequence[FloatArray]) -> list[int]:
    """Which filters pass a constant about as well as any, for their size."""
    shares = np.array([abs(taps.sum()) / max(math.hypot(*taps), 1e-300) for taps in filters])
    return list(map(int, np.flatnonzero(shares > 0.5 * shares.max())))


def gain_of(sides: Sides, step: int) -> float:
    """The factor by which analysis and synthesis together scale a signal."""
    return float(np.sum(sides[0] * sides[-1]) / step)


def rearranged(filters: Sequence[FloatArray]) -> tuple[Sides, int] | None:
    """As `arranged`, where the reader may have parted the numbers wrongly, for want of names."""
    joined, lengths = np.concatenate(filters), set(map(len, filters))
    if len(lengths) > 1:
        # An empty line parts rows into blocks. A pair's pieces can be roughly a frame, too.
        are_blocks = min(lengths) > 2 and not any(length % min(lengths) for length in lengths)
        rows = list(joined.reshape(-1, min(lengths))) if are_blocks else filters
        return arranged(filters) or arranged(rows, _NEAR / 100)
    counts = [len(filters)] * (len(filters) > 2)
    if len(filters) == 1 and len(joined) <= _MOST_JOINED:  # they looked like one wrapped filter
        counts = [count for count in range(3, len(joined) // 3 + 1) if len(joined) % count == 0]
    tables = (joined.reshape(count, -1) for count in counts)
    found = (arranged(list(rows)) for table in tables for rows in (table, table.T))
    return next(filter(None, found), None)


def arranged(filters: Sequence[FloatArray], near: float = _NEAR) -> tuple[Sides, int] | None:
    """The sides, low-pass first, and the largest step at which they nearly reconstruct."""
    lows = lowpass_places(filters)
    count = len(filters) // max(len(lows), 1)
    is_one_each = [at // count for at in lows] in ([0], [0, 1]) and count * len(lows) == len(
        filters
    )
    largest = max(np.abs(taps).max() for taps in filters)
    if not (is_one_each and 2 < count <= _MOST_FILTERS and 1e-100 < largest < 1e100):
        return None
    order = [lows[0], *(at for at in range(count) if at != lows[0])]
    for step in range(min(count, max(map(len, filters))), 1, -1):
        for rows in itertools.islice(_alignments(filters, step), _MOST_ALIGNMENTS):
            analysis, second = rows[:count][order], rows[-count:][order]
            # Tables differ in whether they give the synthesis filters reversed.
            for duals in (second[:, ::-1], second)[len(lows) == 1 :]:
                if not (gain := gain_of((analysis, duals), step)) > 0:
                    continue
                if reconstruction_error(np.vstack([analysis / gain, duals[:, ::-1]]), step) < near:
                    return (analysis, duals)[: 1 if np.array_equal(analysis, duals) else 2], step
    return None


def _alignments(filters: Sequence[FloatArray], step: int) -> Iterator[FloatArray]:
    """The filters at one length. A short one may start at any phase, or be centred."""
    length = max(map(len, filters))
    rooms = [length - len(taps) for taps in filters]
    phases = itertools.product(*(range(min(room + 1, step)) for room in rooms))
    for starts in itertools.chain([[room // 2 for room in rooms]] * any(rooms), phases):
        placed = zip(filters, starts, rooms, strict=True)
        yield np.array([np.pad(taps, (start, room - start)) for taps, start, room in placed])


def bank_of(name: str, sides: Sides, step: int) -> FilterBank:
    if len(sides[0]) != step:
        raise SymbwtError(
            f"{name}: is a frame, of {len(sides[0])} filters decimated by {step}; a bank has as "
            "many of one as of the other, and only `symbwt validate` takes frames"
        )
    gain = gain_of(sides, step)
    scale = gain**-0.5 if abs(gain - 1) > _NEAR else 1
    return FilterBank(scale * sides[0], scale * sides[-1][:, ::-1], name)
