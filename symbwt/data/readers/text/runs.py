"""Parting the lines below a header into runs of rows, and the metadata between them.

A line of text among the rows is set aside. It is metadata if it repeats the heading, or if it
follows a long run and is a heading itself or a footer. Otherwise it is a damaged row.
"""

import array
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError, listed, warn
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.text.block_parser import BlockParser
from symbwt.data.readers.text.dialect import Kind
from symbwt.data.readers.text.header import Header
from symbwt.data.readers.text.lines import LONG_RUN, Block, Line, is_comment, without_comment
from symbwt.data.readers.text.row_parser import End, RowParser
from symbwt.data.readers.text.schema import wording

_SECTION = re.compile(r".*:|\[.*\]|<<.*>>")


@dataclass(eq=False)
class Run:
    """Rows that follow one another."""

    metadata: range = range(0)  # the lines between it and the run before
    is_headed: bool = True  # whether those end as the heading of the first run does
    first_line: int = 0
    last_line: int = 0
    count: int = 0
    # One buffer that grows in place needs half the memory of joining pieces.
    buffer: bytearray = field(default_factory=bytearray)
    ends: dict[int, End] = field(default_factory=dict)
    blank_lines: "array.array[int]" = field(default_factory=lambda: array.array("q"))

    @property
    def is_awaited(self) -> bool:
        """Whether the metadata before it may still go on."""
        return bool(self.metadata) and not self.count

    @property
    def is_stray(self) -> bool:
        """Whether it is a few numbers among the metadata."""
        return not self.is_headed and self.count < LONG_RUN


def read_runs(header: Header, blocks: Iterable[Block], options: ReadOptions) -> list[Run]:
    """The runs, less stray numbers among the metadata. What is passed over unannounced is named."""
    reader = _Reader(header)
    for block in blocks:
        if rest := block.from_line(header.first_line):
            reader.read(rest)
            options.check_size(header.name, reader.rows * len(header.wanted), "samples")
    reader.finish()
    runs, passed = [], []
    for run in reader.runs:
        if not run.is_headed:
            passed.append(run.metadata)
        if run.count and run.is_stray:
            passed.append(range(run.first_line, run.last_line + 1))
        elif run.count:
            runs.append(run)
    if not runs:
        raise SymbwtError(f"{header.name}: has no run of regular rows; give its --first-line")
    if passed:
        spans = [f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in passed]
        parted = f", and the data are read as {len(runs)} runs" if len(runs) > 1 else ""
        warn(
            f"{header.name}, line {listed(spans)}: is taken for metadata{parted}; "
            "correct a damaged row, or reach a later table with --first-line"
        )
    return runs


class _Reader:
    """NumPy parses each regular block, and the others go line by line."""

    def __init__(self, header: Header) -> None:
        self.header, self.schema, self.dialect = header, header.schema, header.dialect
        self.block_parser, self.row_parser = BlockParser(header), RowParser(header)
        self.runs = [Run()]
        self.rows = 0  # of all runs
        self.asides: list[tuple[Line, list[str]]] = []
        self.strays: list[Line] = []

    def read(self, block: Block) -> None:
        if strays := self.schema.strays(block.text):
            lines = list(block.lines())
            self.strays += [lines[at] for at in strays]
        if (values := self._regular(block.text)) is not None:
            self._add(values, block.start, block.start + len(values) - 1)
        else:
            self._irregular(block)

    def finish(self) -> None:
        if self.asides and self.rows >= LONG_RUN and self._is_footer():
            self._end_run()
        self._settle()
        doubts = self.row_parser.doubts
        for line in self.strays:
            is_read = any(run.first_line <= line.number <= run.last_line for run in self.runs)
            if is_read and without_comment(line.text):
                doubt = (
                    "has a label of its own, but is read as a sample; if not one, put # before it"
                )
                doubts.setdefault(doubt, line)
        for doubt, line in doubts.items():
            warn(f"{self.header.name}, line {line.number}: {line.quoted} {doubt}")

    def _regular(self, text: str) -> FloatArray | None:
        """The values of lines that are all complete rows, and continue a run; otherwise None."""
        run = self.runs[-1]
        return None if run.ends or run.is_awaited or self.asides else self.block_parser.values(text)

    def _irregular(self, block: Block) -> None:
        filled: list[Line] = []
        others: list[Line] = []
        for line in block.lines():
            (filled if line.text.strip() and not is_comment(line.text) else others).append(line)
        text = "\n".join(line.text for line in filled)
        values = self._regular(text) if filled and others else None
        for line in block.lines() if values is None else others:
            self._line(line)
        if values is not None:
            self._add(values, filled[0].number, filled[-1].number)

    def _line(self, line: Line) -> None:
        run, cells = self.runs[-1], self.dialect.cells(without_comment(line.text))
        if not cells:  # It may stand for a missing sample.
            if (self.header.width == 1 or line.text.strip(" ")) and not is_comment(line.text):
                run.blank_lines.append(line.number)
            return
        has_width = self.schema.width <= len(cells) <= self.header.width
        is_aside = self.schema.is_aside(cells) or (not has_width and self._repeats_heading(line))
        is_aside |= run.is_stray and not self.header.has_values(cells)
        if run.is_awaited and (is_aside or not has_width):
            self._pass_over(line)
        elif is_aside:
            self.asides.append((line, cells))
            is_heading = self._is_heading(cells) if has_width else not self.header.has_values(cells)
            if (
                (is_heading and self.rows >= LONG_RUN)
                or run.is_stray
                or self._repeats_heading(line)
            ):
                self._end_run()
        else:
            self._settle()
            self._row(line, cells)

    def _repeats_heading(self, line: Line) -> bool:
        return wording(line.text) in self.header.headings

    def _is_heading(self, cells: list[str]) -> bool:
        """Whether cells are the names of columns or of a section, which "OVER,OVER" are not."""
        if len(cells) == 1:
            return _SECTION.fullmatch(cells[0]) is not None
        are_words = all(self.dialect.kind(cell) is Kind.WORD for cell in cells)
        return are_words and len(set(cells)) == len(cells)

    def _is_footer(self) -> bool:
        """Whether the last lines are such as "Mean,3.5", and not rows behind a note."""
        leads = (cells[self.schema.lead : self.schema.lead + 1] for _, cells in self.asides)
        is_short = len(self.asides) < LONG_RUN or not self.header.has_values(self.asides[-1][1])
        return is_short and not any(self.dialect.plain(cell) for lead in leads for cell in lead)

    def _end_run(self) -> None:
        """The lines set aside are metadata."""
        first, last = self.asides[0][0], self.asides[-1][0]
        self.runs.append(Run(range(first.number, last.number)))
        self._pass_over(last)
        self.asides.clear()

    def _pass_over(self, line: Line) -> None:
        run = self.runs[-1]
        run.metadata = range(run.metadata.start, line.number + 1)
        run.is_headed = wording(line.text) in self.header.headings[-1:]

    def _settle(self) -> None:
        """The lines set aside are rows after all."""
        for aside in self.asides:
            self._row(*aside)
        self.asides.clear()

    def _row(self, line: Line, cells: list[str]) -> None:
        run = self.runs[-1]
        values = self.row_parser.values(line, cells, run.ends if run.count else None)
        self._add([values], line.number, line.number)

    def _add(self, rows: FloatArray | list[list[float]], first_line: int, last_line: int) -> None:
        run = self.runs[-1]
        run.buffer += np.asarray(rows).tobytes()
        run.first_line, run.last_line = run.first_line or first_line, last_line
        run.count += len(rows)
        self.rows += len(rows)
