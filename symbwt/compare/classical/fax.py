"""Fax coding after ITU-T T.4: one-dimensional, and two-dimensional (Modified READ).

A line is held as its *changes*: the columns at which the colour flips, starting from white. So an
even count of changes so far means white. The names a0, a1, a2, b1 and b2 are the standard's.
The stream is a TIFF strip of compression 3.
"""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from symbwt.compare.classical.bits import DamagedStreamError, Reader
from symbwt.compare.classical.pictures import WHITE, Pixels, Shape
from symbwt.compare.classical.prefix import PrefixCode
from symbwt.compare.classical.t4_words import LONGEST_MAKE_UP, MAKE_UP_STEP, RUN_CODES

END_OF_LINE = "000000000001"
REACH = 3  # the vertical modes, -3 … 3, are a1 - b1
PASS, HORIZONTAL = REACH + 1, REACH + 2
MODES = PrefixCode(
    {PASS: "0001", HORIZONTAL: "001", 0: "1"}
    | {1: "011", 2: "000011", 3: "0000011"}
    | {-1: "010", -2: "000010", -3: "0000010"}
)


def encode(page: Pixels, k: int = 1) -> bytes:
    """Code a page whose black is 0. One line in `k` stands alone; the rest lean on the one above.

    With ``k=1`` this is the one-dimensional scheme, which has no tag bit after an end of line.
    """
    width = page.shape[1]
    lines, above = [], list[int]()
    for row, pixels in enumerate(page):
        changes = np.flatnonzero(np.diff(pixels == 0, prepend=False)).tolist()
        alone = row % k == 0
        words = _line_alone(changes, width) if alone else _line_below(above, changes, width)
        lines.append(END_OF_LINE + ("" if k == 1 else str(int(alone))) + "".join(words))
        above = changes
    return np.packbits(np.frombuffer("".join(lines).encode(), np.uint8) - ord("0")).tobytes()


def decode(stream: bytes, shape: Shape, k: int = 1) -> Pixels:
    """Decode a page. Tag bits say how lines are coded, so any `k` above 1 reads any other."""
    reader, width = Reader(stream), shape[1]
    flips = np.zeros(shape, bool)
    changes: list[int] = []
    for row in flips:
        _read_end_of_line(reader)
        alone = k == 1 or reader.word(1)
        changes = _read_alone(reader, width) if alone else _read_below(reader, changes, width)
        # An empty run flips the colour twice, which is no change.
        row[:] = np.bincount(np.array(changes, np.intp), minlength=width)[:width] % 2
        changes = np.flatnonzero(row).tolist()
    return np.where(np.logical_xor.accumulate(flips, axis=1), np.uint8(0), np.uint8(WHITE))


def _run(length: int, colour: int) -> str:
    words, text = RUN_CODES[colour].words, ""
    while length >= MAKE_UP_STEP:
        make_up = min(length - length % MAKE_UP_STEP, LONGEST_MAKE_UP)
        text += words[make_up]
        length -= make_up
    return text + words[length]


def _line_alone(changes: list[int], width: int) -> Iterator[str]:
    for count, (start, stop) in enumerate(pairwise([0, *changes, width])):
        yield _run(stop - start, count % 2)


def _line_below(above: list[int], changes: list[int], width: int) -> Iterator[str]:
    above, changes = [*above, width, width, width], [*changes, width, width]
    a0, count = -1, 0
    while a0 < width:
        colour, a1 = count % 2, changes[count]
        b1, b2 = _changes_above(above, a0, colour)
        if b2 < a1:
            yield MODES.words[PASS]
            a0 = b2
        elif abs(a1 - b1) <= REACH:
            yield MODES.words[a1 - b1]
            a0, count = a1, count + 1
        else:
            a2 = changes[count + 1]
            yield MODES.words[HORIZONTAL] + _run(a1 - max(a0, 0), colour)
            yield _run(a2 - a1, 1 - colour)
            a0, count = a2, count + 2


def _changes_above(above: list[int], a0: int, colour: int) -> list[int]:
    """b1, the first change right of a0 that leaves `colour`, and b2, the one after it."""
    place = bisect_right(above, a0)
    place += (place + colour) % 2
    return above[place : place + 2]


def _read_end_of_line(reader: Reader) -> None:
    if reader.word(len(END_OF_LINE) - 1):
        raise DamagedStreamError(f"an end of line is missing before bit {reader.position}")
    while not reader.word(1):  # a sender may fill with more zeros
        pass


def _read_run(reader: Reader, start: int, colour: int) -> int:
    """The column at which the run from `start` stops."""
    while (part := RUN_CODES[colour].read(reader)) >= MAKE_UP_STEP:
        start += part
    return start + part


def _read_alone(reader: Reader, width: int) -> list[int]:
    changes = [_read_run(reader, 0, 0)]
    while changes[-1] < width:
        changes.append(_read_run(reader, changes[-1], len(changes) % 2))
    return _within_line(changes, width)


def _read_below(reader: Reader, above: list[int], width: int) -> list[int]:
    above = [*above, width, width, width]
    changes: list[int] = []
    a0 = -1
    while a0 < width:
        colour, mode = len(changes) % 2, MODES.read(reader)
        b1, b2 = _changes_above(above, a0, colour)
        if mode == PASS:
            a0 = b2
        elif mode == HORIZONTAL:
            a1 = _read_run(reader, max(a0, 0), colour)
            a0 = _read_run(reader, a1, 1 - colour)
            changes += [a1, a0]
        elif b1 + mode < max(a0, 0):
            raise DamagedStreamError("a line runs backwards")
        else:
            a0 = b1 + mode
            changes.append(a0)
    return _within_line(changes, width)


def _within_line(changes: list[int], width: int) -> list[int]:
    if changes and changes[-1] > width:
        raise DamagedStreamError("a line is longer than the page is wide")
    return changes
