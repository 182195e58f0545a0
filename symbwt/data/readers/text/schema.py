"""A table's schema: the kinds of cell in its usual row, by which every other line is judged."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from symbwt.data.readers.text.dialect import Dialect, Kind
from symbwt.data.readers.text.lines import LONG_RUN, Line, without_comment

VALUES = (Kind.NUMBER, Kind.DATE)
_UNIT = re.compile(
    r"|[(\[].*[)\]]|[-=:_ ]+|[pnuµμmckMG]?(s|V|A|m|g|N|W|T|Pa|Hz|m/s\S*)|°?[CF]|%|dB|bpm|mmHg"
    r"|(?i:sec(onds?)?|min|volts?|deg|rad|counts?|a\.?u\.?|units?)"
)
_DIGITS_AND_BLANKS = str.maketrans("", "", "0123456789 \t")


class Row(NamedTuple):
    number: int
    text: str
    cells: list[str]
    kinds: tuple[Kind, ...]

    @classmethod
    def of(cls, line: Line, dialect: Dialect) -> "Row":
        cells = dialect.cells(without_comment(line.text))
        return cls(*line, cells, tuple(map(dialect.kind, cells)))

    @property
    def is_numeric(self) -> bool:
        """Whether it is numbers rather than prose."""
        numbers = self.kinds.count(Kind.NUMBER)
        return self.kinds[0] is not Kind.WORD and numbers >= max(1, self.kinds.count(Kind.WORD))


class Schema:
    """What the rows of a run hold. It lies among `rows`, which all have a number."""

    def __init__(self, run: Sequence[Row], rows: Sequence[Row], dialect: Dialect) -> None:
        self.dialect = dialect
        # A table follows its title and notes, so the later half of the rows speaks for it.
        later = run[(len(run) - 1) // 2 :]
        counts = Counter(row.kinds for row in later)
        self.kinds = max(counts, key=lambda kinds: (counts[kinds], kinds.count(Kind.NUMBER)))
        self.width = len(self.kinds)
        self.examples = [row for row in later if row.kinds == self.kinds]
        self.lead = next(at for at, kind in enumerate(self.kinds) if kind in VALUES)
        # The columns up to the first value, but for labels: a word there marks another line.
        self.margin = [at for at in range(self.lead + 1) if self.kinds[at] in (*VALUES, Kind.EMPTY)]
        # An empty first cell may take a label too, as in "Mean,3.5" below ",1.5".
        self._has_labels = self.kinds[0] is Kind.WORD or (self.lead, self.kinds[0]) == (
            1,
            Kind.EMPTY,
        )
        self.stray_lines = {
            rows[at].number for at in self.strays("\n".join(row.text for row in rows))
        }
        self._labels = {row.cells[0] for row in self.examples if row.kinds[0] is Kind.WORD}

    def fits(self, row: Row) -> bool:
        """Whether a row has a value wherever the usual row has one."""
        if (
            len(row.cells) > self.width and self.is_prose(row.cells)
        ) or row.number in self.stray_lines:
            return False
        pairs = zip(row.kinds + (Kind.EMPTY,) * self.width, self.kinds, strict=False)
        return all(kind is usual for kind, usual in pairs if usual in VALUES)

    def is_aside(self, cells: Sequence[str]) -> bool:
        """Whether a line is text where the rows have their first value."""
        kinds = [(self.dialect.kind(cells[at]), at) for at in self.margin if at < len(cells)]
        return (len(cells) > self.width and self.is_prose(cells)) or any(
            kind in (Kind.WORD, Kind.DATE) and kind is not self.kinds[at] for kind, at in kinds
        )

    def is_prose(self, cells: Sequence[str]) -> bool:
        """Blanks also split a title such as "12 lead ECG"."""
        kinds = [] if self.dialect.separator else list(map(self.dialect.kind, cells))
        return kinds.count(Kind.WORD) > kinds.count(Kind.NUMBER) + self.kinds.count(Kind.WORD)

    def is_setting(self, row: Row) -> bool:
        """Whether a row is prose, or begins with a word that the usual row does not begin with."""
        is_word = row.kinds[0] is Kind.WORD and self.kinds[0] is not Kind.WORD
        is_stray = row.number in self.stray_lines
        return is_word or is_stray or self.is_prose(row.cells) or self.is_aside(row.cells)

    def has_usual_label(self, row: Row) -> bool:
        return row.cells[0] in self._labels

    def may_hold(self, row: Row) -> bool:
        """Whether a row may be one of the run, though perhaps a damaged one."""
        return self.fits(row) or not self.is_aside(row.cells)

    def is_names(self, row: Row) -> bool:
        return len(row.cells) >= self.width and Kind.NUMBER not in row.kinds

    def styles(self, rows: Iterable[Row]) -> set[tuple[int, str]]:
        """The ways in which these rows print the numbers of each column."""
        return {
            (at, style(row.cells[at]))
            for row in rows
            for at, (kind, usual) in enumerate(zip(row.kinds, self.kinds, strict=False))
            if kind is usual is Kind.NUMBER
        }

    def strays(self, text: str) -> list[int]:
        """Which lines have a label of their own, as "Rate;360" has, where the others share few."""
        if not self._has_labels or (breaks := text.count("\n")) < LONG_RUN:
            return []
        mark = self.dialect.separator or " "
        text = f"\n{text}"
        if text.count(f"\n{self.examples[0].cells[0]}{mark}") > breaks:  # one label: the quick way
            return []
        firsts = re.findall(r"\n[ \t]*\S*" if mark == " " else rf"\n[^\n{mark}]*", text)
        labels = wording("".join(firsts)).split("\n")[1:]
        counts = Counter(labels)
        if len(counts) > 2 + len(labels) / LONG_RUN:
            return []
        return [at for at, label in enumerate(labels) if label and counts[label] == 1]


def are_units(cells: Sequence[str]) -> bool:
    return all(map(_UNIT.fullmatch, cells))


def style(cell: str) -> str:
    """How a number is printed: -12.50 and 3.25 alike, and 100 and 1.0e-06 each otherwise."""
    return re.sub(r"\d", "0", re.sub(r"^[+-]?\d*|[+-]", "", cell))


def wording(text: str) -> str:
    """Text without its numbers, so that "Trial 2" repeats "Trial 1"."""
    return text.translate(_DIGITS_AND_BLANKS)
