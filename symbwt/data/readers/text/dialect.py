"""How a table separates its cells and writes its numbers."""

import csv
import enum
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import get_args

from symbwt.data.readers.options import Decimal


def _number_pattern(mark: str, thousands: str | None) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands}]\d{{3}})+)" if thousands else r"\d+"
    return re.compile(rf"[+-]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+|[dD][+-]\d+)?")


_NUMBER = {
    "point": _number_pattern(".", ",'’"),
    "comma": _number_pattern(",", ".'’"),
    None: _number_pattern(".", None),
}
# From each convention to Python's. Fortran writes the exponent of a double with a D.
_TO_PYTHON: dict[Decimal | None, Mapping[int, int | None]] = {
    "point": str.maketrans("dD", "ee", ",'’"),
    "comma": str.maketrans("dD,", "ee.", ".'’"),
    None: str.maketrans("dD", "ee"),
}
_MISSING = re.compile(r'[+-]?(nan|inf|infinity)|n/?a|null|none|missing|#\S+|""|[-?.—]', re.I)
_DATE_OR_TIME = re.compile(r"\[?(\d+([-/.])\w+\2\d+|\d+:\d\d|\d{4}-\d\d|\d+[ -][^\W\d]{3,}[ -]\d)")
_NUMBER_LIKE = re.compile(r"[-+(<>~$€£.\s]*\d")
_QUOTED_OR_BARE = re.compile(r'"[^"]*"|\S+')
# Fortran's fixed widths may leave no blank before a minus sign, or after an exponent.
TOUCHING = re.compile(r"(\.\d{3,}(?=-)|\d[eEdD][+-]\d\d(?=-|\d\.))(?=-?\d*\.\d{3})")


def fitting_marks(cell: str) -> list[Decimal]:
    """The decimal marks with which a cell is a number."""
    return [mark for mark in get_args(Decimal) if _NUMBER[mark].fullmatch(cell)]


class Kind(enum.Enum):
    EMPTY = enum.auto()
    MISSING = enum.auto()  # NaN, n/a, a spreadsheet's error
    NUMBER = enum.auto()
    DATE = enum.auto()
    GARBLED = enum.auto()  # begins like a number: 5 mV, 1+2j, (3.5)
    WORD = enum.auto()


@dataclass(frozen=True)
class Dialect:
    """A separator (None for blanks) and a decimal mark (None for a point, with no thousands)."""

    separator: str | None
    decimal: Decimal | None = None

    def cells(self, text: str) -> list[str]:
        """The cells of a line, unquoted and trimmed, without the empty ones at its end."""
        # Programs write a missing value in a lone column as "", to tell it from a blank line.
        if text.strip() == '""':
            return ['""']
        if self.separator != ";":
            text = text.rstrip().removesuffix(";")
        if self.separator is None:
            text = TOUCHING.sub(r"\1 ", text)
            if self.decimal == "comma":  # as in "1,5, 2,5"
                text = text.replace(", ", " ")
        if '"' not in text:
            cells = text.split(self.separator)
        elif self.separator is None:
            cells = [cell.strip('"') for cell in _QUOTED_OR_BARE.findall(text)]
        else:
            try:
                cells = next(csv.reader([text], delimiter=self.separator, skipinitialspace=True))
            except csv.Error:
                cells = [text]
        cells = [cell.strip().strip("'") for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def plain(self, cell: str) -> str | None:
        """A number as Python writes it, or None for any other cell."""
        if _NUMBER[self.decimal].fullmatch(cell):
            return cell.translate(_TO_PYTHON[self.decimal])
        return None

    def value(self, cell: str) -> float:
        """The number in a cell, or NaN."""
        return float(self.plain(cell) or math.nan)

    def kind(self, cell: str) -> Kind:
        if not cell:
            return Kind.EMPTY
        if _NUMBER[self.decimal].fullmatch(cell):
            return Kind.NUMBER
        if _MISSING.fullmatch(cell):
            return Kind.MISSING
        if _DATE_OR_TIME.match(cell):
            return Kind.DATE
        return Kind.GARBLED if _NUMBER_LIKE.match(cell) else Kind.WORD
