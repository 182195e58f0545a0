"""The cells that calamine gives as empty or as zero: errors, and formulas never calculated."""

import contextlib
import itertools
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from symbwt.core.errors import listed, warn

Rows = list[list[Any]]

_FORMULA_OR_ERROR = re.compile(rb"""[<:]f[ >/]|t=["']e["']""")


def check_cells(name: str, rows: Rows, path: Path, sheet: str) -> None:
    """Mend the rows of a sheet where its file allows, and warn otherwise."""
    # Only .xlsx has these parts. A flaw in them is no reason to refuse what calamine has read.
    with (
        contextlib.suppress(zipfile.BadZipFile, KeyError, ValueError, ElementTree.ParseError),
        zipfile.ZipFile(path) as archive,
    ):
        return _restore_errors(name, rows, archive, sheet)
    return _doubt_empty_cells(name, rows)


def _restore_errors(name: str, rows: Rows, archive: zipfile.ZipFile, sheet: str) -> None:
    """Put the errors of an .xlsx sheet into its rows, and warn of formulas without results."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    part = _part(archive, book, sheet)
    if not _FORMULA_OR_ERROR.search(archive.read(part)):
        return
    # A program that cannot calculate stores no result, or stores 0 and asks for a calculation.
    asks = any(one.get("fullCalcOnLoad") in ("1", "true") for one in book.iterfind("{*}calcPr"))
    placeholders = {"", "0"} if asks else {""}
    results = defaultdict(set)
    for row, column, cell in _cells(archive, part):
        value = cell.findtext("{*}v", "")
        if cell.get("t") == "e" and row < len(rows) and column < len(rows[row]):
            rows[row][column] = value
        if cell.find("{*}f") is not None and (value or cell.get("t") != "str"):
            results[column].add(value)
    if stale := [at for at, values in results.items() if "" in values or values <= placeholders]:
        warn(
            f"{name}: the formulas of column {listed([str(at + 1) for at in sorted(stale)])} were "
            "never calculated, and read as 0 or empty; recalculate and save the workbook"
        )


def _doubt_empty_cells(name: str, rows: Rows) -> None:
    """In the other formats, errors can only be suspected: in an empty row or named column."""
    numeric = [at for at, row in enumerate(rows) if {int, float} & set(map(type, row))]
    if not numeric:
        return
    # A table follows its title and notes, so the later half of the rows speaks for it.
    start = numeric[len(numeric) // 2]
    titles = [row for row in rows[:start] if any(row) and all(type(one) is str for one in row)]
    columns = [set(column) == {""} for column in zip(*rows[start:], strict=True)]
    named = [bool(cell) for cell in titles[-1]] if titles else [False] * len(columns)
    has_hole = any(is_empty and has_name for is_empty, has_name in zip(columns, named, strict=True))
    if has_hole or all(row[-1] == "" for row in rows) or _has_empty_row(rows, numeric):
        warn(
            f"{name}: in this format an error such as #DIV/0! reads as an empty cell, and some are "
            "empty; save it as .xlsx to tell them apart"
        )


def _has_empty_row(rows: Rows, numeric: list[int]) -> bool:
    """Whether the last row is empty, or one between two rows of numbers."""
    gaps = (rows[above + 1 : below] for above, below in itertools.pairwise(numeric))
    return any(gap and all(set(row) == {""} for row in gap) for gap in (rows[-1:], *gaps))


def _part(archive: zipfile.ZipFile, book: ElementTree.Element, sheet: str) -> str:
    (entry,) = (one for one in book.iterfind("{*}sheets/{*}sheet") if one.get("name") == sheet)
    (key,) = (value for attribute, value in entry.items() if attribute.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    (target,) = (link.attrib["Target"] for link in links if link.get("Id") == key)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _cells(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """Each cell with its row and column from 0. One that gives no place follows the last."""
    row = -1
    with archive.open(part) as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag.endswith("}row"):
                row, column = int(element.get("r", row + 2)) - 1, -1
                for cell in element:
                    letters = cell.get("r", "").rstrip("0123456789")
                    number = sum(26**at * (ord(one) - 64) for at, one in enumerate(letters[::-1]))
                    column = number - 1 if letters else column + 1
                    yield row, column, cell
                element.clear()
