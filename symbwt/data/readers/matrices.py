"""The small tables that users give: a target matrix, or the taps of a filter."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symbwt.core.arrays import FloatArray, finite_array
from symbwt.core.errors import SymbwtError
from symbwt.core.paths import PathLike, as_path
from symbwt.data.readers.columns import Series, chosen_positions, without_axes
from symbwt.data.readers.contents import texts
from symbwt.data.readers.formats import ARRAY_FORMATS, TABLE_FORMATS, file_format
from symbwt.data.readers.options import DEFAULTS, ReadOptions
from symbwt.data.readers.stored import named_arrays, only_array
from symbwt.data.readers.text.dialect import Dialect
from symbwt.data.readers.text.filter_lists import listed_filters
from symbwt.data.readers.text.lines import Block
from symbwt.data.readers.text.table import Table, read_tables

# A bank has two filters for analysis and two for synthesis.
_BANK = 4


class Taps(NamedTuple):
    """Taps, and the decimal places to which they were rounded (None: exact, or float64).

    The name is that of their column, row or variable, if it has one.
    """

    values: FloatArray
    decimals: int | None
    name: str = ""


def read_matrix(path: PathLike, options: ReadOptions = DEFAULTS) -> FloatArray:
    """A 2-D array from a table or a stored array."""
    path = as_path(path)
    kind = _kind(path, options)
    if kind in ARRAY_FORMATS:
        return _matrix(*only_array(path, kind, options), options)
    table = _table(path, kind, options)
    table.check_complete()
    first = table.series()[0]
    # pandas writes its row labels under an empty header.
    has_index = table.header.has_names and first.position == 0 and not any(first.names)
    return table.values[:, int(has_index and not options.columns) :].copy()


def read_filters(path: PathLike, options: ReadOptions = DEFAULTS) -> list[Taps]:
    """Every filter of a file, in order: its rows, columns, lists or variables, less an index."""
    path = as_path(path)
    kind = _kind(path, options)
    if kind in ARRAY_FORMATS:
        arrays = named_arrays(path, kind, options, most=_BANK)
        return [taps for name, array, _ in arrays for taps in _stored_filters(name, array, options)]
    if lists := listed_filters(*_text(path, kind, options), options):
        return [
            Taps(finite_array(list(map(float, taps)), str(path)), _decimals(taps), name)
            for name, taps in lists
        ]
    table = _table(path, kind, options)
    if table.has_short_line:
        table.check_complete()
    if len(table.values) == 1:
        return [Taps(table.values[0], _decimals(table.printed(table.header.wanted)))]
    return [
        Taps(taps.values.copy(), _decimals(table.printed([taps.position])), *taps.names[:1])
        for taps in (table.series() if options.columns else without_axes(str(path), table.series()))
    ]


def _kind(path: Path, options: ReadOptions) -> str:
    kind = file_format(path, options)
    if kind not in (*TABLE_FORMATS, *ARRAY_FORMATS):
        raise SymbwtError(f"{path}: is a {kind} file; give a text table, .npy, .npz or .mat")
    return kind


def _text(
    path: Path, kind: str, options: ReadOptions
) -> tuple[str, Iterator[Block], Dialect | None]:
    first, *others = texts(path, kind, options)
    if others:
        raise SymbwtError(f"{path}: one sheet is needed here; give --variable once, and no pattern")
    return first


def _table(path: Path, kind: str, options: ReadOptions) -> Table:
    name, blocks, dialect = _text(path, kind, options)
    first, *others = read_tables(name, blocks, options, dialect, is_matrix=True)
    if others:
        raise SymbwtError(
            f"{name}, line {others[0].run.first_line}: another table begins; keep one"
        )
    return first


def _matrix(name: str, array: NDArray[Any], options: ReadOptions) -> FloatArray:
    if array.ndim > 2 or not array.size:
        raise SymbwtError(f"{name}: has shape {array.shape}; give a matrix or a vector")
    array = np.atleast_2d(array)
    positions = chosen_positions(name, [()] * array.shape[1], options)
    return finite_array(array[:, positions] if positions else array, name)


def _stored_filters(name: str, array: NDArray[Any], options: ReadOptions) -> list[Taps]:
    values = _matrix(name, array, options)
    is_short_float = array.dtype.kind == "f" and array.itemsize < 8
    decimals = np.finfo(array.dtype).precision if is_short_float else None
    if min(values.shape) == 1:
        return [Taps(values.ravel(), decimals, name.partition(", variable ")[2].strip("'"))]
    lines = values if len(values) < values.shape[1] and not options.columns else values.T
    series = [Series(position, (), line) for position, line in enumerate(lines)]
    chosen = series if options.columns else without_axes(name, series)
    return [Taps(line.values.copy(), decimals) for line in chosen]


def _decimals(printed: Sequence[str]) -> int | None:
    """The places that the least precise tap has, allowing for dropped trailing zeros."""
    numbers = [Decimal(text) for text in printed]
    places = max(-int(number.as_tuple().exponent) for number in numbers)
    # Where significant digits were fixed, small taps show more places than large ones have.
    digits = max(len(number.as_tuple().digits) for number in numbers)
    largest = max(numbers, key=abs)
    return min(places, digits - 1 - largest.adjusted()) if places > 0 else None
