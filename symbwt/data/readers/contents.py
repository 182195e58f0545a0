"""The signals and images that one file holds."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from symbwt.core.errors import warn
from symbwt.data.readers.arrays import array_recording, finite, refuse_no_data, stored_recordings
from symbwt.data.readers.formats import ARRAY_FORMATS, IMAGE_FORMATS, TABLE_FORMATS
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.paths import wfdb_header
from symbwt.data.readers.raster import named_pages
from symbwt.data.readers.stored import named_arrays
from symbwt.data.readers.text.dialect import Dialect
from symbwt.data.readers.text.lines import Block, read_blocks
from symbwt.data.readers.text.signals import table_signals
from symbwt.data.readers.text.table import read_tables
from symbwt.data.recording import Recording


def file_recordings(path: Path, kind: str, options: ReadOptions) -> Iterator[Recording]:
    """The recordings in a file whose `file_format` is `kind`."""
    if kind in IMAGE_FORMATS:
        for name, page in named_pages(path, kind, options):
            if page.no_data is not None:
                refuse_no_data(name, page.pixels, page.no_data)
            if page.caveat:
                warn(f"{path}: {page.caveat}")
            yield array_recording(name, page.pixels, 1 if page.is_physical else page.white)
    elif kind in ARRAY_FORMATS:
        if header := wfdb_header(path):
            warn(f"{path}: holds the raw counts of a WFDB record; for its unit, name {header.name}")
        for name, array, rate in named_arrays(path, kind, options):
            for recording in stored_recordings(name, array, options, kind.startswith("MAT")):
                is_timed = rate and recording.shape == array.shape[:1]
                yield replace(recording, rate=rate) if is_timed else recording
    elif kind in TABLE_FORMATS:
        for name, blocks, dialect in texts(path, kind, options):
            yield from _text(name, blocks, options, dialect)
    else:
        yield from map(finite, _channels(path, kind, options))


def texts(
    path: Path, kind: str, options: ReadOptions
) -> Iterator[tuple[str, Iterator[Block], Dialect | None]]:
    """The name and lines of a text file or of each chosen sheet, and their dialect if known."""
    if kind == "text":
        return iter([(str(path), read_blocks(path, options.encoding), None)])
    from symbwt.data.readers.workbook import read_sheets

    return read_sheets(path, options)


def _channels(path: Path, kind: str, options: ReadOptions) -> list[Recording]:
    if options.variables and kind in ("EDF", "BDF", "WFDB"):
        warn(f"{path}: has channels, which --variable does not choose; give --column")
    if kind in ("EDF", "BDF"):
        from symbwt.data.readers.instruments.edf import read_channels
    elif kind == "WFDB":
        from symbwt.data.readers.instruments.physionet import read_channels
    else:
        from symbwt.data.readers.instruments.sound import read_channels

    return read_channels(path, kind, options)


def _text(
    name: str, blocks: Iterator[Block], options: ReadOptions, dialect: Dialect | None
) -> Iterator[Recording]:
    if options.layout in ("image", "rows", "slices"):
        for table in read_tables(name, blocks, options.without_column(), dialect, is_matrix=True):
            table.check_complete()
            yield from stored_recordings(table.name, table.values, options)
    else:
        yield from table_signals(
            read_tables(name, blocks, options, dialect, is_matrix=False), options
        )
