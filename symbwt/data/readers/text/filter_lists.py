"""Filters in text that is no plain table: several lists, rows or blocks, of unequal lengths."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.text.detection import detect_dialect
from symbwt.data.readers.text.dialect import Dialect, Kind
from symbwt.data.readers.text.lines import Block, Line, content_of, without_comment
from symbwt.data.readers.text.pasted import is_pasted, named_rows, plain_rows, without_syntax
from symbwt.data.readers.text.schema import are_units

_MOST_LINES = 2000
_LABEL = re.compile(r"""\s*["']?([^\W\d][^:=,;\t"']*?)["']?\s*[:=,;\t ]\s*(?=["+-]*\.?\d)""")


class Printed(NamedTuple):
    """A filter's name, or "", and its taps with the digits that the file gives them."""

    name: str
    taps: list[str]

    @property
    def is_filter(self) -> bool:
        """Whether it has a zero at 0 or at π, as a wavelet filter has and a piece of one lacks."""
        taps = list(map(float, self.taps))
        return abs(abs(sum(taps[::2])) - abs(sum(taps[1::2]))) < 0.01 * sum(map(abs, taps))


class _Row(NamedTuple):
    label: str
    title: str | None  # the line above, where that holds no taps
    cells: list[str]  # numbers, and "" for an empty cell; none in a damaged row


def listed_filters(
    name: str, blocks: Iterator[Block], dialect: Dialect | None, options: ReadOptions
) -> list[Printed]:
    """The filters of a text, or none where it is to be read as a table."""
    lines = (line for block in blocks for line in block.lines())
    head = list(itertools.islice(lines, _MOST_LINES))[(options.first_line or 1) - 1 :]
    if options.columns or next(lines, None) is not None:
        return []
    content, has_commas = content_of(head), options.decimal == "comma"
    if lists := named_rows(name, content, has_commas):
        if any(label for label, _ in lists):
            return [Printed(*named) for named in lists]
        head, dialect = [Line(0, " ".join(taps)) for _, taps in lists], Dialect(None)
    elif is_pasted(content):
        head, dialect = plain_rows(name, head, has_commas), Dialect(None)
    elif dialect is None:
        head = without_syntax(head)
        unlabelled = [Line(number, _split(text)[1]) for number, text in content_of(head)]
        dialect = detect_dialect(name, unlabelled, options)
    rows = list(_rows(head, dialect))
    return _likeliest(rows, dialect) if rows and all(row.cells for row in rows) else []


def _split(text: str) -> tuple[str, str]:
    label = _LABEL.match(text)
    if label is None or Dialect(None).kind(label[1]) is Kind.MISSING:
        return "", text
    return label[1], text[label.end() :]


def _rows(lines: Sequence[Line], dialect: Dialect) -> Iterator[_Row]:
    title: str | None = ""
    for _, text in lines:
        label, rest = _split(without_comment(text))
        cells = dialect.cells(rest)
        numbers = [dialect.plain(cell) or "" for cell in cells]
        is_complete = all(number or not cell for number, cell in zip(numbers, cells, strict=True))
        # A word before one number, as in "Daubechies 4", is a title.
        if is_complete and sum(map(bool, numbers)) > bool(label):
            yield _Row(label, title, numbers)
            title = None
        elif title and are_units(cells):
            continue
        elif not label and any(dialect.kind(cell) not in (Kind.WORD, Kind.EMPTY) for cell in cells):
            yield _Row("", title, [])
        else:
            title = text.strip(" \t#%/:=") or title or ""


def _likeliest(rows: Sequence[_Row], dialect: Dialect) -> list[Printed]:
    """The first way to part the numbers in which every part is a filter, or else the plainest."""
    columns = _columns(rows, dialect)
    lines = _parts([(row.label, row.cells) for row in rows])
    blocks: list[tuple[str, list[str]]] = []
    for row in rows:
        if row.label or row.title is not None:
            blocks.append((row.label or row.title or "", []))
        blocks[-1][1].extend(row.cells)
    is_wide = len(rows) < max(len(row.cells) for row in rows)
    has_names = any(column.name for column in columns)
    by_lines = rows[-1].label or (is_wide and not has_names)
    plainest, other = (lines, columns) if by_lines else (columns, lines)
    readings = [plainest, other]
    if len(blocks) > 1:
        readings.insert(0, _parts(blocks))
    elif len(columns) > 2 and not has_names:  # one filter, wrapped
        readings.append(_parts(blocks))
    for reading in readings:
        if reading and all(part.is_filter for part in reading):
            return reading
    is_regular = len({bool(row.label) for row in rows}) == 1 and all(row.cells[1:] for row in rows)
    # The reader of tables takes columns that end early, but none that begins late.
    is_centred = len(list(filter(None, rows[0].cells))) < max(len(row.cells) for row in rows)
    is_plain = is_regular and is_wide if by_lines else is_centred and dialect.separator
    return plainest if is_plain else []


def _columns(rows: Sequence[_Row], dialect: Dialect) -> list[Printed]:
    columns = list(itertools.zip_longest(*(row.cells for row in rows), fillvalue=""))
    names = dialect.cells(rows[0].title or "")
    if len(names) != len(columns) or rows[0].label:
        names = [""] * len(columns)
    return _parts(list(zip(names, columns, strict=True)))


def _parts(lists: Sequence[tuple[str, Sequence[str]]]) -> list[Printed]:
    """The lists without their empty ends and without an index; none if one has a hole."""
    parts = [Printed(name, ",".join(cells).strip(",").split(",")) for name, cells in lists]
    parts = [part for part in parts if part.taps != [""]]
    if any("" in part.taps for part in parts):
        return []
    return [part for part in parts if not _counts(part.taps)] or parts


def _counts(cells: Sequence[str]) -> bool:
    numbers = list(map(float, cells))
    steps = {later - earlier for earlier, later in itertools.pairwise(numbers)}
    return steps in ({1}, {-1}) and numbers[0].is_integer()
