"""The quick way through a table: NumPy parses a whole block of regular rows."""

import contextlib
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.core.arrays import FloatArray
from symbwt.data.readers.quiet import filtered
from symbwt.data.readers.text.dialect import Kind
from symbwt.data.readers.text.header import Header
from symbwt.data.readers.text.lines import is_comment

_QUOTED = re.compile(r'"[^"]*"')
_SWAP_MARKS = str.maketrans(",.", ".,")
_MOST_TYPED_COLUMNS = 32


class BlockParser:
    def __init__(self, header: Header) -> None:
        self.dialect, self.width = header.dialect, header.width
        self.wanted, self.vacant = header.wanted, header.vacant
        self.wordless = {*header.holding(Kind.DATE), *header.schema.margin} - set(self.wanted)
        # Whole numbers, such as those of an index, parse in half the time.
        cells = header.data[-1].cells if self.width <= _MOST_TYPED_COLUMNS else []
        self.whole = {at for at, cell in enumerate(cells) if cell.lstrip("-").isdecimal()}

    def values(self, text: str) -> FloatArray | None:
        """The wanted columns, or None unless every line is a complete row."""
        separator = self.dialect.separator
        first = text.partition("\n")[0]
        count = len(_QUOTED.sub("0", first).split(separator))
        if count < self.width or not first.strip():
            return None
        if self.dialect.decimal == "comma":
            text = text.translate(_SWAP_MARKS)
            separator = separator and separator.translate(_SWAP_MARKS)
        lines = text.split("\n")
        # NumPy skips an unwanted first cell, and with it the mark that comments a row out.
        may_have_comments = 0 not in self.wanted and any(mark in text for mark in ("#", "%", "//"))
        if may_have_comments and any(map(is_comment, lines)):
            return None
        rows = self._parsed(lines, separator, count)
        if rows is None and self.whole:
            self.whole = set()
            rows = self._parsed(lines, separator, count)
        if rows is None or len(rows) != len(lines):
            return None
        if rows.dtype.names:
            if any(np.strings.isalpha(rows[str(at)]).any() for at in self.wordless):
                return None
            if any((rows[str(at)] != "").any() for at in (*self.vacant, *range(self.width, count))):
                return None
            rows = np.stack([rows[str(at)] for at in self.wanted], axis=1, dtype=float)
        return rows if rows.shape[1] == len(self.wanted) and np.isfinite(rows).all() else None

    def _parsed(self, lines: list[str], separator: str | None, count: int) -> NDArray[Any] | None:
        types = {at: "i8" if at in self.whole else "f8" for at in self.wanted}
        is_plain = self.wanted == list(range(count)) and not self.whole
        # Older NumPy only warns where it cuts a fraction to a whole number.
        with (
            contextlib.suppress(ValueError, DeprecationWarning),
            filtered("error", DeprecationWarning),
        ):
            return np.loadtxt(
                lines,
                dtype=float
                if is_plain
                else [(str(at), types.get(at, "U1")) for at in range(count)],
                delimiter=separator,
                comments=None,
                quotechar='"',
                ndmin=2 if is_plain else 1,
            )
        return None
