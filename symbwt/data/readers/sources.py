"""Whatever a user passes as data, as a lazy sequence of recordings."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtWarning
from symbwt.core.paths import PathLike
from symbwt.core.progress import tracked
from symbwt.data.readers.arrays import passed_recording
from symbwt.data.readers.contents import file_recordings
from symbwt.data.readers.folders import input_files
from symbwt.data.readers.formats import IMAGE_FORMATS, file_format
from symbwt.data.readers.options import DEFAULTS, Column, Decimal, Layout, ReadOptions
from symbwt.data.readers.quiet import filtered
from symbwt.data.recording import Recording

# What was read is kept for later passes while it fits in this, or while it is all there is.
_KEPT_BYTES = 16_000_000
# The Pillow modes whose arrays are grey or RGB levels, unlike palette indices or inks.
_PLAIN_MODES = ("1", "L", "LA", "RGB", "RGBA", "I", "I;16", "I;16B", "I;16L", "F")


class _File:
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.path, self.options = path, options
        self.kind = file_format(path, options)
        self.has_warned = False

    def read(self) -> Iterable[Recording]:
        contents = file_recordings(self.path, self.kind, self.options)
        if self.kind in IMAGE_FORMATS:
            return contents
        if self.has_warned:
            with filtered("ignore", SymbwtWarning):
                return list(contents)
        self.has_warned = True
        return list(contents)


class Recordings:
    """Recordings that can be gone through again and again, with one file in memory at a time."""

    def __init__(self, sources: Sequence[Recording | _File]) -> None:
        self._sources = sources
        self._kept: dict[int, list[Recording]] = {}
        self._room = _KEPT_BYTES

    @property
    def paths(self) -> tuple[Path, ...]:
        """The files, which no output may replace."""
        return tuple(source.path for source in self._sources if isinstance(source, _File))

    @property
    def source_count(self) -> int:
        """How many files and arrays there are. Each gives one recording or more."""
        return len(self._sources)

    def by_source(self) -> Iterator[Iterator[Recording]]:
        """The recordings of each file or array in turn."""
        indices: Iterable[int] = range(self.source_count)
        return map(self._read, tracked(indices, "Reading") if len(self.paths) > 1 else indices)

    def __iter__(self) -> Iterator[Recording]:
        for source in self.by_source():
            yield from source

    def _read(self, index: int) -> Iterator[Recording]:
        source = self._sources[index]
        if isinstance(source, Recording):
            yield source
            return
        if index in self._kept:
            yield from self._kept[index]
            return
        kept: list[Recording] | None = []
        size = 0
        for count, recording in enumerate(source.read(), 1):
            size += recording.stored.nbytes
            is_held_anyway = self.source_count == 1 and (
                count == 1 or source.kind not in IMAGE_FORMATS
            )
            if kept is not None and (size <= self._room or is_held_anyway):
                kept.append(recording)
            else:
                kept = None
            yield recording
        if kept is not None:
            self._kept[index] = kept
            self._room -= size


def recordings(data: Any, options: ReadOptions = DEFAULTS) -> Recordings:
    """The signals and images of an array, nested lists, a file, a folder, or a list of these.

    Arrays are checked now and never copied. Files are found now and decoded when they are reached.
    """
    return data if isinstance(data, Recordings) else Recordings(_sources(data, "data", options))


def read(
    path: PathLike,
    *,
    column: Column | Sequence[Column] | None = None,
    variable: str | Sequence[str] | None = None,
    page: int | None = None,
    layout: Layout | None = None,
    decimal: Decimal | None = None,
    encoding: str | None = None,
    max_pixels: float = DEFAULTS.max_pixels,
    max_samples: float = DEFAULTS.max_samples,
    max_bytes: float = DEFAULTS.max_bytes,
    first_line: int | None = None,
) -> FloatArray | list[FloatArray]:
    """Read the samples that a design would use, so that ``design(read(path))`` is ``design(path)``.

    Parameters
    ----------
    path : str or path-like
        An image, a WAV, .npy, .npz or .mat file, a text table, or a folder of them. The extra
        ``formats`` adds FLAC, AIFF, HDF5, MAT 7.3, workbooks, EDF, BDF, WFDB and DICOM.
    column : str, int, or a list of them, optional
        Columns or channels, by name or by number from 1. By default, every numeric column but
        time and index.
    variable : str or list of str, optional
        Arrays of a .mat, .npz or HDF5 file, or sheets of a workbook: a name, a pattern such as
        ``"*_DE_time"``, or MATLAB's addressing, such as ``"s(2).x"`` or ``"data(:,3)"``.
    page : int, optional
        One page or frame of an image file, from 1. By default, all.
    layout : {"image", "columns", "rows", "wrapped", "slices"}, optional
        Whether a table or a stored array is one image, a signal in each column or row, one signal
        that runs on from line to line, or an image in each slice. By
        default a text table is columns and a stored array is an image.
    decimal : {"point", "comma"}, optional
        The decimal mark, where a text file leaves it open.
    encoding : str, optional
        The code page of a text file that is neither Unicode nor Windows-1252.
    max_pixels, max_samples, max_bytes : float, optional
        Limits on one image, on the samples of one file, and on a file's size.
    first_line : int, optional
        The line of a text file, or the row of a sheet, on which the data begin.

    Returns
    -------
    ndarray or list of ndarray
        float64: 1-D for a signal and 2-D for an image, which is upright luma in 0…1. Several
        columns, channels, pages or files give a list, since a 2-D array would be one image.

    Raises
    ------
    SymbwtError
        If the file is damaged, has a gap, is past a limit, or can be read in two ways.

    Examples
    --------
    >>> table = getfixture("tmp_path") / "leads.csv"
    >>> _ = table.write_text("time;I;II\\n0;1,5;-2\\n0,5;0,25;4\\n1;3;1\\n")
    >>> read(table)
    [array([1.5 , 0.25, 3.  ]), array([-2.,  4.,  1.])]
    >>> read(table, column="II")
    array([-2.,  4.,  1.])
    """
    options = ReadOptions(
        column=column,
        variable=variable,
        page=page,
        layout=layout,
        decimal=decimal,
        encoding=encoding,
        max_pixels=max_pixels,
        max_samples=max_samples,
        max_bytes=max_bytes,
        first_line=first_line,
    )
    samples = [recording.samples() for recording in recordings(path, options)]
    return samples[0] if len(samples) == 1 else samples


def _sources(data: Any, name: str, options: ReadOptions) -> list[Recording | _File]:
    if isinstance(data, Recording):
        return [data]
    if isinstance(data, Recordings):
        return list(data._sources)
    if isinstance(data, str | os.PathLike):
        return [_File(path, options) for path in input_files(data)]
    if isinstance(data, Iterator):  # such as Path.glob(), which can be gone through only once
        data = list(data)
    if isinstance(data, list | tuple) and not _is_one_array(data):
        items = (_sources(item, f"{name}[{at}]", options) for at, item in enumerate(data))
        return [source for item in items for source in item]
    if hasattr(data, "getbands") and data.mode not in _PLAIN_MODES:
        data = data.convert("RGB")
    return [passed_recording(name, data)]


def _is_one_array(items: Sequence[Any]) -> bool:
    """Whether a list is a signal, or rows of grey or colour pixels, rather than several inputs."""
    shape = []
    first: Any = items
    while isinstance(first, list | tuple):
        if not first:
            return first is items
        shape.append(len(first))
        first = first[0]
    is_number = hasattr(first, "__float__") and not getattr(first, "shape", ())
    if not (is_number or isinstance(first, complex)):
        return False
    if len(shape) == 1:
        return True
    is_rectangular = all(isinstance(row, list | tuple) and len(row) == shape[1] for row in items)
    return is_rectangular and (len(shape) == 2 or (len(shape) == 3 and shape[2] <= 4))
