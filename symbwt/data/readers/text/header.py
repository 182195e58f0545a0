"""What stands above a table's numbers, what its columns are called, and which are wanted."""

import re
from collections import Counter
from collections.abc import Sequence

from symbwt.core.errors import SymbwtError, listed, warn
from symbwt.data.readers.columns import chosen_positions, column_label
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.text.dialect import Dialect, Kind
from symbwt.data.readers.text.lines import LONG_RUN, Line, is_comment, main_run
from symbwt.data.readers.text.schema import Row, Schema, are_units, wording
from symbwt.data.readers.text.start import find_start


class Header:
    """What the first lines tell about a table.

    Attributes
    ----------
    above, data : list of Row
        The rows before the data, and the first of the data.
    preamble : str
        All that precedes the data, with its comments.
    headings : list of str
        The wording of the lines above, any of which announces another run when it comes again.
    regular_line : int
        Where the rows become regular, which is later than `first_line` if some are damaged.
    names : list of tuple of str
        For each column, its cell in every header row; the row of names comes first.
    wanted, vacant : list of int
        The columns to be read, and those that must stay empty.
    """

    def __init__(
        self,
        name: str,
        lines: Sequence[Line],
        dialect: Dialect,
        options: ReadOptions,
        is_matrix: bool,
    ) -> None:
        self.name, self.dialect, self.is_matrix = name, dialect, is_matrix
        rows = [row for line in lines if (row := Row.of(line, dialect)).cells]
        self.schema = schema = _schema(name, rows, dialect, options.first_line)
        if first_line := options.first_line:
            is_data = (row.number >= first_line and schema.may_hold(row) for row in rows)
            start = regular = next(at for at, found in enumerate(is_data) if found)
        else:
            start, regular = find_start(rows, schema)
        self.above, self.data = rows[:start], rows[start:]
        self.first_line, self.regular_line = rows[start].number, rows[regular].number
        notes = [line for line in lines if line.number < self.first_line]
        self.preamble = "\n".join(line.text for line in notes)
        self.headings = [wording(row.text) for row in self.above if row.kinds != schema.kinds]

        titles = _titles(self.above or _commented_names(notes, schema), schema)
        self.width = width = max(map(len, [schema.kinds, *titles[:1]]))
        self.names = [tuple("".join(row[at : at + 1]) for row in titles) for at in range(width)]
        held = list(filter(schema.may_hold, self.data))
        self._kinds = [_column_kind(held, position, schema) for position in range(width)]

        chosen = chosen_positions(name, self.names, options)
        self.is_chosen = bool(chosen)
        self.wanted, self.vacant = (chosen, []) if chosen else self._numeric_columns()

    @property
    def has_names(self) -> bool:
        return any(self.names)

    def label(self, position: int) -> str:
        return column_label(position, self.names[position])

    def holding(self, kind: Kind) -> list[int]:
        return [position for position, held in enumerate(self._kinds) if held is kind]

    def has_values(self, cells: Sequence[str]) -> bool:
        return all(at < len(cells) and self.dialect.plain(cells[at]) for at in self.wanted)

    def _numeric_columns(self) -> tuple[list[int], list[int]]:
        numbers, garbled, vacant = map(self.holding, (Kind.NUMBER, Kind.GARBLED, Kind.EMPTY))
        is_vector = len(self.data) == 1
        if (is_vector or self.is_matrix) and not self.has_names:
            # Any cell after the row's labels that is no number is a gap.
            vacant = [] if is_vector else vacant
            after = range(min(numbers + garbled), self.width)
            return [at for at in after if at not in vacant], vacant
        if garbled:
            labels = listed(list(map(self.label, garbled)))
            warn(f"{self.name}: left out column {labels}, which holds no plain numbers")
        return numbers, vacant


def _schema(name: str, rows: Sequence[Row], dialect: Dialect, first_line: int | None) -> Schema:
    numeric = [row for row in rows if Kind.NUMBER in row.kinds]
    if run := main_run([Line(row.number, row.text) for row in numeric], first_line):
        inside = [row for row in numeric if run[0].number <= row.number <= run[-1].number]
        return Schema(inside, numeric, dialect)
    example = f" (line {rows[-1].number} has {rows[-1].cells[0][:40]!r})" if rows else ""
    raise SymbwtError(f"{name}: holds no plain numbers{example}; save a table of real numbers")


def _commented_names(notes: Sequence[Line], schema: Schema) -> list[Row]:
    """The comments just above the data that have a name for each column, as `savetxt` writes."""
    comments = [Line(at, text.lstrip("#%/ ")) for at, text in notes if is_comment(text)]
    rows: list[Row] = []
    for row in (Row.of(line, schema.dialect) for line in reversed(comments[-2:])):
        if not (schema.is_names(row) and len(_names(row, schema)) == schema.width > 1):
            break
        rows.insert(0, row)
    return rows


def _titles(above: Sequence[Row], schema: Schema) -> list[list[str]]:
    """The rows that name the columns: the last that is not units, then the others."""
    titles = []
    for row in reversed(above[-3:]):
        if row.cells == ['""'] or (row.is_numeric and len(row.cells) != schema.width):
            continue
        names = _names(row, schema)
        if len(names) == schema.width or (schema.dialect.separator and len(names) > schema.width):
            titles.append(names)
        elif not are_units(names):
            break
    return sorted(titles, key=are_units)


def _names(row: Row, schema: Schema) -> list[str]:
    """Between blanks, names may hold blanks themselves, as "Lead II" and "time (s)" do."""
    if schema.dialect.separator:
        return row.cells
    if schema.width == 1 or "= " in row.text:  # Settings name no column.
        return [" ".join(row.cells)]
    splits = (re.split(gap, row.text.strip()) for gap in (r"\s{2,}|\t", r"\s+(?![\s(\[])"))
    return next((names for names in (row.cells, *splits) if len(names) == schema.width), row.cells)


def _column_kind(rows: Sequence[Row], position: int, schema: Schema) -> Kind:
    """NUMBER if any cell is one, and otherwise what the column mostly holds."""
    kinds = [row.kinds[position] for row in rows if position < len(row.kinds)]
    if Kind.NUMBER in kinds:
        return Kind.WORD if _holds_settings(rows, position, schema) else Kind.NUMBER
    filled = [kind for kind in kinds if kind is not Kind.EMPTY]
    if texts := [kind for kind in filled if kind is not Kind.MISSING]:
        return Counter(texts).most_common(1)[0][0]
    return Kind.NUMBER if filled else Kind.EMPTY


def _holds_settings(rows: Sequence[Row], position: int, schema: Schema) -> bool:
    """Whether a column is empty in the usual row, but for one number or for named ones."""

    def is_empty(at: int) -> bool:
        return at >= schema.width or schema.kinds[at] is Kind.EMPTY

    if not position or not is_empty(position):
        return False
    filled = [row for row in rows if row.kinds[position : position + 1] == (Kind.NUMBER,)]
    if filled == rows[:1] and len(rows) > LONG_RUN:  # such as a logger's serial number
        return True
    return is_empty(position - 1) and all(row.kinds[position - 1] is Kind.WORD for row in filled)
