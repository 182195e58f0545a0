"""Doubts about the top of a table: numbers that were passed over, and samples that may be none."""

import re
from collections.abc import Sequence

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.core.errors import warn
from symbwt.data.readers.text.dialect import Kind
from symbwt.data.readers.text.header import Header
from symbwt.data.readers.text.lines import LONG_RUN
from symbwt.data.readers.text.schema import Row, are_units, style
from symbwt.data.readers.text.start import Likeness

_MOST_ROWS = 16
_MOST_COLUMNS = 4
# In fewer lines, a sample too often equals the number of those below it by chance.
_TELLING_COUNT = 32
# The oddness of a number where all later ones are printed in one way.
_CLEARLY = 2
# By oddness, how far from the later samples a number may lie, in units of their range.
_FAR = (1000, 10, 2)


def states(header: Header, count: int) -> bool:
    """Whether this whole number stands above the data."""
    return re.search(rf"(?<![\w.]){count}(?!\.?\d)", header.preamble) is not None


def doubt_heading(header: Header) -> None:
    """Speak up when the row just above the data hints that the table is misread."""
    if not header.above or are_units((last := header.above[-1]).cells):
        return
    separator, count, width = header.dialect.separator, len(last.cells), header.schema.width
    first = last.cells[0] if separator else " ".join(last.cells)
    is_bare = " " not in "".join(last.cells) and Kind.NUMBER not in last.kinds
    if re.fullmatch(r"[^\W\d]+ -?\d+[.,]\d+", first):
        _warn(header, [last], f"{first!r} is taken for a heading; if it is a sample, correct it")
    elif separator == "," and 1 < count < width and is_bare:
        cause = f"{count} names stand above {width} columns"
        _warn(header, [last], f"{cause}; check for commas in numbers")
    elif last.cells == ['""']:
        _warn(header, [last], "skipped as blank; if a sample is missing there, fill it in")


def doubt_metadata(header: Header, values: FloatArray) -> None:
    """Speak of numbers that were passed over and may be data, unless they count the data."""
    schema, above = header.schema, header.above
    rows = [row for row in above if row.is_numeric]
    if len(rows) < LONG_RUN:
        alike = [row for row in rows if row.kinds == schema.kinds]
        alike += [row for row in above[-1:] if row.number in schema.stray_lines]
        rows = list(filter(Likeness(header.data, schema).prints_alike, alike)) if alike else []
    if not rows and above and above[-1].is_numeric:
        is_names = above[-1].cells == ["".join(names[:1]) for names in header.names]
        counts = (len(values), values.size - int(np.isnan(values[-1]).sum()))
        rows = [] if is_names or any(states(header, count) for count in counts) else above[-1:]
    if rows:
        advice = f"if the data begin there, give --first-line {rows[0].number}"
        _warn(header, rows, f"taken for metadata; {advice}")


def count_bare_header(header: Header, values: FloatArray) -> int:
    """How many of the first rows are a header of bare numbers, as oscilloscopes write.

    Such a header gives the number of rows that follow it, in a row that is unlike the samples.
    """
    most = min(_MOST_ROWS, len(values) - LONG_RUN, len(header.data) - LONG_RUN)
    if most < 1:
        return 0
    first, rest = values[:most, :_MOST_COLUMNS], values[most : most + 1000, :_MOST_COLUMNS]
    with np.errstate(all="ignore"):
        distances = np.abs(first - rest.mean(axis=0)) / np.ptp(rest, axis=0)
    distances[~np.isfinite(distances)] = 0  # An impulse has no range after it.
    rows = header.data[: min(len(values), most + 100)]
    oddness = np.transpose([_oddness(rows, most, at) for at in header.wanted[:_MOST_COLUMNS]])
    for index, column in np.ndindex(first.shape):
        count = len(values) - float(first[index, column])
        is_unlike = distances[index, column] > min(_FAR) or oddness[index].max() == _CLEARLY
        if index < count <= most and count.is_integer() and is_unlike:
            what = f"taken for a header that announces {first[index, column]:.0f} samples"
            advice = f"if not, give --first-line {header.first_line}"
            _warn(header, rows[: int(count)], f"{what}; {advice}")
            return int(count)
    distances, oddness = distances[:, 0], oddness[:, 0]
    is_far = distances > np.take(_FAR, oddness)
    if is_far[0] or (is_far & (oddness > 0)).any():
        end = np.flatnonzero(is_far | (oddness == _CLEARLY)).max() + 1
        while end < most and distances[end] > min(_FAR):
            end += 1
        advice = f"if that is a header, give --first-line {rows[end].number}"
        _warn(header, rows[:end], f"read as samples, though unlike the rest; {advice}")
    elif values.shape[1] == 1 and len(values) > _TELLING_COUNT:
        _doubt_count(header, values[:, 0])
    return 0


def _doubt_count(header: Header, samples: FloatArray) -> None:
    """A count, alone or below a rate, may look like any sample. In a countdown all of them do."""
    counting = np.flatnonzero(samples[:3] == len(samples) - np.arange(1, 4)).tolist()
    if counting in ([0], [1]):
        end = counting[0] + 1
        cause = f"{len(samples) - end} is also the number of lines below"
        advice = f"if that is a header, give --first-line {header.data[end].number}"
        _warn(header, header.data[:end], f"read as samples, though {cause}; {advice}")


def _oddness(rows: Sequence[Row], most: int, position: int) -> list[int]:
    """For each of the first rows, 0 if a later one prints this column alike, and otherwise more."""
    styles = [style("".join(row.cells[position : position + 1])) for row in rows]
    later = set(styles[most:])
    return [0 if one in later else _CLEARLY if len(later) == 1 else 1 for one in styles[:most]]


def _warn(header: Header, rows: Sequence[Row], message: str) -> None:
    lines = f"lines {rows[0].number}-{rows[-1].number}" if rows[1:] else f"line {rows[0].number}"
    warn(f"{header.name}, {lines}: {message}")
