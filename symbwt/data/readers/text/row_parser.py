"""The careful way through a table: a row at a time, which finds the line of a fault."""

import math
import re
from typing import NamedTuple

from symbwt.core.errors import SymbwtError
from symbwt.data.readers.text.dialect import Dialect, Kind
from symbwt.data.readers.text.header import Header
from symbwt.data.readers.text.lines import Line

# Two cells that a decimal or a thousands mark may have made of one number.
_SPLIT_NUMBER = re.compile(r"(^| )[+-]?\d+ (\d+|\d{3}\.\d+)( |$)")


class End(NamedTuple):
    """A column's first empty cell, and the error that it is unless the column ends there."""

    line: int
    error: SymbwtError


class RowParser:
    def __init__(self, header: Header) -> None:
        self.header, self.dialect, self.width = header, header.dialect, header.width
        self.dated = header.holding(Kind.DATE)
        self.doubts: dict[str, Line] = {}  # each with the first line that raised it

    def values(self, line: Line, cells: list[str], ends: dict[int, End] | None) -> list[float]:
        """The wanted cells. An empty one is NaN and joins `ends`, if columns may end here."""
        header, count = self.header, len(cells)
        is_short = count < self.width and self.dialect.separator is None
        if count > self.width:
            self._check_long(line, cells)
        elif is_short and header.has_values(cells):
            self.doubts.setdefault("lacks a cell, which is taken to be the last; check it", line)
        cells = cells + [""] * (self.width - count)
        self._check_unwanted(line, cells)
        values = [self.dialect.value(cells[at]) for at in header.wanted]
        for at, value in zip(header.wanted, values, strict=True):
            if ends and at in ends:
                if cells[at]:
                    raise ends[at].error
            elif not math.isfinite(value):
                is_absent = is_short and not cells[at]
                error = (
                    self._misfit(line, count)
                    if is_absent
                    else self._gap(line.number, at, cells[at])
                )
                if cells[at] or ends is None:
                    raise error
                ends[at] = End(line.number, error)
        return values

    def _check_long(self, line: Line, cells: list[str]) -> None:
        header, separator = self.header, self.dialect.separator
        is_note = self.dialect.kind(next(filter(None, cells[header.schema.width :]))) is Kind.WORD
        if not (header.is_chosen or (is_note and not header.is_matrix)):
            can_choose = self.width > 1 and not header.is_matrix
            raise self._misfit(line, len(cells), ", or choose with --column" * can_choose)
        may_be_split = _SPLIT_NUMBER.search(" ".join(cells[: max(header.wanted) + 2]))
        if separator is None or (separator == "," and may_be_split and not is_note):
            self.doubts.setdefault("has more cells than the table, and the last are left out", line)

    def _check_unwanted(self, line: Line, cells: list[str]) -> None:
        for at in self.header.vacant:  # a column that begins late
            if self.dialect.kind(cells[at]) is Kind.NUMBER:
                raise self._gap(self.header.first_line, at, "")
        for at in self.dated:  # a row of totals
            if cells[at][:1].isalpha():
                if not self.header.is_chosen:
                    cause = f"{cells[at][:40]!r} stands among dates or times"
                    raise self._error(
                        line.number, f": {cause}; remove the line, or put # before it"
                    )
                self.doubts.setdefault("has no date, but is read as a sample; check it", line)

    def _misfit(self, line: Line, count: int, other_remedy: str = "") -> SymbwtError:
        cause = f"{line.quoted} has {count} cells where the table has {self.width}"
        later = (row for row in self.header.data if row.number > self.header.regular_line)
        comes_again = any(len(row.cells) == count for row in later)
        return self._error(line.number, f": {cause}; mend the line{other_remedy}", not comes_again)

    def _gap(self, number: int, position: int, cell: str) -> SymbwtError:
        cause = f"{cell[:40]!r} is not a finite number" if cell else "the value is missing"
        remedy = "correct it or remove the line"
        if any(Dialect(None, mark).plain(cell) for mark in ("point", "comma")) and "e" not in cell:
            remedy = "use one decimal mark throughout, and name it with --decimal"
        elif self.width > 1 and not self.header.is_matrix:
            remedy = "correct it, or choose other columns with --column"
        return self._error(number, f", column {self.header.label(position)}: {cause}; {remedy}")

    def _error(self, number: int, message: str, may_be_heading: bool = True) -> SymbwtError:
        if may_be_heading and number < (line := self.header.regular_line):
            message += f"; if the data begin on line {line}, give --first-line {line}"
        return SymbwtError(f"{self.header.name}, line {number}{message}")
