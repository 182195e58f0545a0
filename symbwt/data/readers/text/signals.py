"""The signals of a text table: one in each column, or one that runs on from line to line."""

from symbwt.core.errors import SymbwtError, warn
from symbwt.data.readers.arrays import MOST_CHANNELS, column_recordings
from symbwt.data.readers.columns import is_clock, sampling_rate, without_axes
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.text.table import Table
from symbwt.data.readers.text.wrapping import is_wrapped, unwrapped
from symbwt.data.recording import Recording


def table_signals(tables: list[Table], options: ReadOptions) -> list[Recording]:
    """The signals of each run of a file. The first run decides what the columns are."""
    first = tables[0]
    is_open = not (options.layout or options.columns)
    if options.layout == "wrapped" or (is_open and is_wrapped(first)):
        return [Recording(table.name, unwrapped(table)) for table in tables]
    for table in tables:
        _check_ends(table)
    rows, columns = first.values.shape
    if is_open and not first.header.has_names:
        if rows == 1:
            return [Recording(table.name, table.values.ravel()) for table in tables]
        if columns >= rows and columns > MOST_CHANNELS:
            warn(
                f"{first.name}: read as {columns} signals of {rows} samples; "
                "--layout image or --layout rows reads it otherwise, and --layout columns agrees"
            )
    if first.header.names == [()]:
        return [Recording(table.name, table.values[:, 0]) for table in tables]
    signals = first.series() if options.columns else without_axes(first.name, first.series())
    if not options.columns and len(first.header.names) > columns == 1 and is_clock(signals[0]):
        raise SymbwtError(
            f"{first.name}: only the time column {signals[0].label} holds plain numbers; "
            "save the signal beside it as numbers, without units"
        )
    kept = {series.position for series in signals}
    return [
        recording
        for table in tables
        for recording in column_recordings(
            table.name,
            [series for series in table.series() if series.position in kept],
            rate=sampling_rate(table.series()),
        )
    ]


def _check_ends(table: Table) -> None:
    if table.has_short_line:
        table.check_complete(", or give --layout wrapped if the lines continue one signal")
    for position, end in table.run.ends.items():
        warn(
            f"{table.header.name}, line {end.line}: column {table.header.label(position)} "
            "is empty from here on, so it is read as a shorter signal"
        )
