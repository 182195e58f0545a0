"""Where the data begin. They are the long regular run of rows, and what is above is metadata.

A damaged row must not pass for metadata, so the run reaches up to take in:
- rows that are printed as its own are, and all between, until a heading intervenes;
- a damaged row that touches these and is set out as they are, or any if the table is short;
- whatever resembles a row below the names of the columns.
"""

import itertools
import re
from collections.abc import Sequence

from symbwt.data.readers.text.dialect import Kind
from symbwt.data.readers.text.lines import LONG_RUN
from symbwt.data.readers.text.schema import VALUES, Row, Schema, are_units

_EXAMPLES = 100


def find_start(rows: Sequence[Row], schema: Schema) -> tuple[int, int]:
    """The first row of data, damaged or not, and the first from which they are regular."""
    is_long = (regular := _long_run(rows, schema)) is not None
    if regular is None:
        regular = next(
            at for at, row in enumerate(rows) if schema.fits(row) or row in schema.examples
        )
    if _numbers_the_columns(rows, regular, schema):
        return regular + 1, regular + 1
    start, run = regular, Likeness(rows[regular:], schema)
    for index, row in reversed(list(enumerate(rows[:regular]))):
        if _numbers_the_columns(rows, index, schema):
            break
        if run.is_sample(row):
            start = index
        elif run.is_damaged(row):
            if not is_long or (index == start - 1 and run.is_set_out_alike(row)):
                start = index
        # Between blanks, the words of any title may pass for names.
        elif schema.is_names(row) and (
            not is_long or schema.dialect.separator or len(row.cells) == schema.width > 1
        ):
            below = (at for at in range(index + 1, start) if run.resembles(rows[at]))
            return next(below, start), regular
        elif is_long and len(row.cells) != schema.width and not row.is_numeric:
            break
    return start, regular


class Likeness:
    """How much a row is like those with which a run begins."""

    def __init__(self, run: Sequence[Row], schema: Schema) -> None:
        self.schema, self.separator = schema, schema.dialect.separator
        rows = list(filter(schema.fits, run[:_EXAMPLES]))
        self.styles = schema.styles(row for row in rows if len(row.cells) == schema.width)
        self.widths = {schema.width, *(len(row.cells) for row in filter(self.prints_alike, rows))}

    def is_sample(self, row: Row) -> bool:
        has_width = self.separator is not None or len(row.cells) in self.widths
        return has_width and self.schema.fits(row) and self.prints_alike(row)

    def is_damaged(self, row: Row) -> bool:
        """Whether it has the label of a row, or is no setting and has a value or a gap in place."""
        cells = zip(row.cells, row.kinds, self.schema.kinds, strict=False)
        is_like = any(
            kind is usual or _is_gap(cell, kind) for cell, kind, usual in cells if usual in VALUES
        )
        is_row = self.schema.fits(row) or self.schema.has_usual_label(row)
        return is_row or (is_like and not self.schema.is_setting(row))

    def is_set_out_alike(self, row: Row) -> bool:
        schema, count = self.schema, len(row.cells)
        if row.kinds[0] is Kind.NUMBER and schema.kinds[0] in (Kind.DATE, Kind.WORD):
            return False
        if self.separator and (count < schema.width or not row.cells[schema.lead]):
            # Its empty cells are gaps, unless it is printed otherwise and has a count or a rate.
            has_count = any(cell.isdecimal() and float(cell) >= LONG_RUN for cell in row.cells)
            return self.separator in row.text and (self.prints_alike(row) or not has_count)
        has_note = Kind.WORD in row.kinds[schema.width :] and schema.fits(row)
        # Some programs write "" for a blank line.
        return (count in self.widths and row.cells != ['""']) or bool(self.separator and has_note)

    def resembles(self, row: Row) -> bool:
        """Whether a row has a number, a date or a label where the data have one."""
        schema = self.schema
        words = row.kinds.count(Kind.WORD) - schema.kinds.count(Kind.WORD)
        if are_units(row.cells) or (words > 1 and self.separator is None):
            return False
        if schema.is_setting(row) or not row.cells[0]:  # "Gain,2,2" or ",300,300"
            follows_setting = row.number - 1 in schema.stray_lines
            return bool(schema.styles([row])) and self.prints_alike(row) and not follows_setting
        pairs = zip(row.kinds, schema.kinds, strict=False)
        return any(kind is usual is not Kind.EMPTY for kind, usual in pairs)

    def prints_alike(self, row: Row) -> bool:
        return self.schema.styles([row]) <= self.styles


def _is_gap(cell: str, kind: Kind) -> bool:
    """Whether a cell stands for a number, as n/a and 1.2.3 do, unlike 12-lead or 100,0.5."""
    if kind is Kind.GARBLED:
        return not re.search(r"[^\W\d]{2}|;|\d,\d+\.\d", cell)
    return kind is Kind.MISSING and cell != "-"


def _long_run(rows: Sequence[Row], schema: Schema) -> int | None:
    """Where the first long run begins. One that is printed otherwise throughout is a header."""

    def is_regular(index: int) -> bool:
        row = rows[index]
        return (
            len(row.cells) == schema.width and schema.fits(row) and not schema.is_aside(row.cells)
        )

    styles = schema.styles(schema.examples[:_EXAMPLES])
    groups = itertools.groupby(range(len(rows)), is_regular)
    for run in (list(group) for regular, group in groups if regular):
        if len(run) >= LONG_RUN and any(schema.styles([rows[at]]) <= styles for at in run):
            return run[0]
    return None


def _numbers_the_columns(rows: Sequence[Row], index: int, schema: Schema) -> bool:
    """Whether a row is 0, 1, 2…, which pandas writes above unnamed columns."""
    cells = rows[index].cells
    has_index = not cells[0]
    labels = cells[has_index:]
    if len(cells) != schema.width or any(cell != str(at) for at, cell in enumerate(labels)):
        return False
    below = rows[index + 1 :]
    if not any(Kind.NUMBER in row.kinds for row in below):
        return False
    return has_index or (
        3 <= len(cells) <= len(below) and all("." in cell for cell in below[0].cells)
    )
