"""The tables of numbers in a text: one for each run of rows."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError, listed, warn
from symbwt.data.readers.columns import Series
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.text.detection import detect_dialect
from symbwt.data.readers.text.dialect import Dialect
from symbwt.data.readers.text.header import Header
from symbwt.data.readers.text.lines import (
    Block,
    Line,
    begins_with_number,
    content_of,
    without_comment,
)
from symbwt.data.readers.text.pasted import is_pasted, plain_rows
from symbwt.data.readers.text.preamble import count_bare_header, doubt_heading, doubt_metadata
from symbwt.data.readers.text.runs import Run, read_runs

_HEAD_LINES = 1000
_HEAD_CHARACTERS = 100_000
# Lines of prose count for less, so that the head reaches past a long preamble.
_PROSE_WEIGHT = 0.2
_HEADER_LINES = 100


@dataclass(frozen=True, eq=False)
class Table:
    """The numeric columns of a run, or the chosen ones.

    `values` is rows × columns. A column that ends early is padded with NaN.
    """

    name: str
    values: FloatArray
    header: Header
    run: Run

    @property
    def has_short_line(self) -> bool:
        """Blanks leave it open which of the columns a short line lacks."""
        return bool(self.run.ends) and self.header.dialect.separator is None

    def series(self) -> list[Series]:
        return [
            Series(position, self.header.names[position], _without_padding(values))
            for position, values in zip(self.header.wanted, self.values.T, strict=True)
        ]

    def printed(self, positions: Sequence[int]) -> list[str]:
        """The first numbers of these columns, with the digits that the file gives them."""
        first, last = self.run.first_line, self.run.last_line
        rows = (row.cells for row in self.header.data if first <= row.number <= last)
        cells = (row[position] for row in rows for position in positions if position < len(row))
        return [number for cell in cells if (number := self.header.dialect.plain(cell))]

    def check_complete(self, other_remedy: str = "") -> None:
        """Refuse a column that ends before the others."""
        for end in self.run.ends.values():
            raise SymbwtError(f"{end.error}{other_remedy}")


def read_tables(
    name: str,
    blocks: Iterator[Block],
    options: ReadOptions,
    dialect: Dialect | None = None,
    *,
    is_matrix: bool,
) -> list[Table]:
    """A matrix, unlike signals, has no notes beside its rows, and may have blank lines."""
    first_line = options.first_line or 1
    ahead, head = _head(blocks, first_line)
    blocks = itertools.chain(ahead, blocks)
    content = content_of(head)
    if options.first_line and not (content and content[-1].number >= first_line):
        raise SymbwtError(f"{name}: has nothing from line {first_line} on; lower --first-line")
    if dialect is None and is_pasted([line for line in content if line.number >= first_line]):
        lines = (line for block in blocks for line in block.lines() if line.number >= first_line)
        head = plain_rows(name, lines, options.decimal == "comma")
        dialect, blocks = Dialect(None), (Block(*line) for line in head)
    header = Header(
        name, head, dialect or detect_dialect(name, content, options), options, is_matrix
    )
    if not options.first_line:
        doubt_heading(header)
    runs = read_runs(header, blocks, options)
    tables: list[Table] = []
    for run in runs:
        values = np.frombuffer(run.buffer).reshape(run.count, -1)
        if not is_matrix:
            _doubt_blanks(name, run)
        if not tables and not options.first_line:
            doubt_metadata(header, values)
            if not is_matrix or header.width == 1:
                skipped = count_bare_header(header, values)
                values, run.first_line = values[skipped:], header.data[skipped].number
        place = f", lines {run.first_line}-{run.last_line}" if len(runs) > 1 else ""
        tables.append(Table(name + place, values, header, run))
    return tables


def _head(blocks: Iterator[Block], first_line: int) -> tuple[list[Block], list[Line]]:
    """The first lines, from which the form is worked out, and the blocks taken to get them."""
    taken: list[Block] = []
    head = []
    lines = characters = 0.0
    for block in blocks:
        taken = [*taken, block] if block.start > first_line else [block]
        for line in block.lines():
            if line.number >= first_line - _HEADER_LINES:
                head.append(line)
            if line.number >= first_line and without_comment(line.text).strip():
                weight = 1 if begins_with_number(line.text) else _PROSE_WEIGHT
                lines, characters = lines + weight, characters + weight * len(line.text)
            if lines >= _HEAD_LINES or (characters > _HEAD_CHARACTERS and lines >= 20):
                return taken, head
    return taken, head


def _without_padding(values: FloatArray) -> FloatArray:
    return values[: np.isnan(values).argmax()] if math.isnan(values[-1]) else values


def _doubt_blanks(name: str, run: Run) -> None:
    inside = [number for number in run.blank_lines if number < run.last_line]
    # A blank after every row is double spacing, as \r\r\n line ends give.
    is_double_spaced = run.count > 2 and len(inside) == run.count - 1
    if inside and not is_double_spaced:
        numbers = listed([str(number) for number in inside])
        warn(f"{name}, line {numbers}: skipped as blank; if a sample is missing there, fill it in")
