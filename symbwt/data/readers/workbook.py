"""Excel and OpenDocument workbooks, through calamine. A sheet is read as its text would be."""

import datetime
import fnmatch
import itertools
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook

from symbwt.core.errors import SymbwtError, listed
from symbwt.data.readers.columns import matching_positions
from symbwt.data.readers.formats import decoding
from symbwt.data.readers.options import Decimal, ReadOptions
from symbwt.data.readers.text.dialect import Dialect, fitting_marks
from symbwt.data.readers.text.lines import LONG_RUN, Block, plain_text
from symbwt.data.readers.workbook_cells import Rows, check_cells

_BLOCK_ROWS = 5000
_HEAD_ROWS = 1000


def read_sheets(path: Path, options: ReadOptions) -> Iterator[tuple[str, Iterator[Block], Dialect]]:
    """The name and the text of each sheet that was chosen, or of the one that holds the data."""
    with decoding(path, "Excel"), path.open("rb") as stream:
        if zipfile.is_zipfile(stream):
            unpacked = sum(member.file_size for member in zipfile.ZipFile(stream).infolist())
            options.check_size(path, unpacked, "bytes")
        stream.seek(0)
        book = CalamineWorkbook.from_filelike(stream)
        names = _chosen(path, book.sheet_names, options)
        sheets = [book.get_sheet_by_name(name) for name in names or book.sheet_names]
        sheets = sheets if names else [_the_data(path, sheets, options)]
    for sheet in sheets:
        dialect = Dialect("\t", options.decimal or _decimal_mark(sheet))
        name, rows = f"{path}, sheet {sheet.name!r}", sheet.to_python(skip_empty_area=False)
        with decoding(path, "Excel"):
            check_cells(name, rows, path, sheet.name)
        yield name, _blocks(rows, dialect), dialect


def _chosen(path: Path, names: list[str], options: ReadOptions) -> list[str]:
    if options.page and options.page > len(names):
        raise SymbwtError(f"{path}: has no sheet {options.page}; --page goes up to {len(names)}")
    chosen = [names[options.page - 1]] if options.page else []
    for text in options.variables:
        found = (
            [text] if text in names else [one for one in names if fnmatch.fnmatchcase(one, text)]
        )
        if not found:
            sheets = listed(list(map(repr, names)))
            raise SymbwtError(f"{path}: has no sheet {text!r}; give --variable one of {sheets}")
        chosen += found
    return list(dict.fromkeys(chosen))


def _the_data(path: Path, sheets: list[CalamineSheet], options: ReadOptions) -> CalamineSheet:
    """The one sheet that has numbers, and the columns that were named."""
    heads = {sheet.name: sheet.to_python(nrows=_HEAD_ROWS) for sheet in sheets}
    sheets = [sheet for sheet in sheets if _has_numbers(heads[sheet.name])] or sheets[:1]
    for column in options.columns:
        if isinstance(column, str) and not column.isdecimal():
            sheets = [sheet for sheet in sheets if _has_name(heads[sheet.name], column)] or sheets
    if len(sheets) > 1:
        sizes = listed([f"{sheet.name!r} ({sheet.height}×{sheet.width})" for sheet in sheets])
        raise SymbwtError(f"{path}: has the sheets {sizes}; choose with --variable")
    return sheets[0]


def _decimal_mark(sheet: CalamineSheet) -> Decimal | None:
    """That of numbers which were pasted as text. 1,234 fits either mark."""
    texts = [
        cell for row in sheet.to_python(nrows=_HEAD_ROWS) for cell in row if isinstance(cell, str)
    ]
    marks = list(map(fitting_marks, texts))
    return "comma" if marks.count(["comma"]) >= LONG_RUN and ["point"] not in marks else None


def _has_numbers(rows: Rows) -> bool:
    numbers = (cell for row in rows for cell in row if fitting_marks(str(cell)))
    return len(list(itertools.islice(numbers, 2))) == 2


def _has_name(rows: Rows, column: str) -> bool:
    texts = [cell for row in rows for cell in row if isinstance(cell, str)]
    return bool(matching_positions([texts], column))


def _blocks(rows: Rows, dialect: Dialect) -> Iterator[Block]:
    """Lines and columns are numbered as the sheet numbers them."""
    for start in range(0, len(rows), _BLOCK_ROWS):
        cells = (
            (_text(cell, dialect) for cell in row) for row in rows[start : start + _BLOCK_ROWS]
        )
        yield Block(start + 1, "\n".join(map("\t".join, cells)))


def _text(cell: Any, dialect: Dialect) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return text.replace(".", ",") if dialect.decimal == "comma" else text
    if isinstance(cell, datetime.timedelta):
        return str(cell).rpartition(" ")[2]
    return " ".join(plain_text(str(cell)).replace('"', "'").split())
