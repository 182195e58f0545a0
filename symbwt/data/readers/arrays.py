"""What an array is: a signal, an image, several channels or several slices."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.core.arrays import real_array
from symbwt.core.errors import SymbwtError, warn
from symbwt.data.readers.columns import Series, chosen_positions, sampling_rate, without_axes
from symbwt.data.readers.options import ReadOptions
from symbwt.data.recording import Recording

# An array this narrow, and this many times as long, is as likely channels as an image.
MOST_CHANNELS = 32
_ELONGATED = 20


def array_recording(name: str, values: Any, full_scale: float = 1) -> Recording:
    """A view of an array as a signal or an image. Alpha is dropped."""
    array = real_array(values, name)
    shape = array.shape
    if array.ndim == 3 and shape[2] in (1, 2, 3, 4):
        array = array[..., :3] if shape[2] >= 3 else array[..., 0]
    elif array.ndim not in (1, 2):
        raise SymbwtError(
            f"{name}: shape {shape} is neither a signal (n,) nor an image (H×W or H×W×3); "
            "give several as a list of arrays, or a stored stack with --layout slices"
        )
    if not array.size:
        raise SymbwtError(f"{name}: is empty (shape {shape}); give some samples")
    if array.ndim == 2 and min(array.shape) == 1 < array.size:
        array = array[0] if len(array) == 1 else array[:, 0]
    return finite(Recording(name, array, full_scale))


def finite(recording: Recording) -> Recording:
    if not recording.stored.size:
        raise SymbwtError(f"{recording.name}: holds no samples; record or save it again")
    if recording.stored.dtype.kind != "f":
        return recording
    for band in recording.bands():
        stored = recording.stored[band]
        if not np.isfinite(stored).all():
            first, *rest = np.argwhere(~np.isfinite(stored))[0]
            value = "NaN" if np.isnan(stored[first, *rest]) else "infinity"
            raise gap_error(recording.name, value, [band.start + first, *rest])
    return recording


def is_no_data(values: NDArray[Any], no_data: float) -> NDArray[np.bool_]:
    with np.errstate(over="ignore"):
        # Single precision holds only the nearest to a value such as -3.4e38.
        stored = values.dtype.type(no_data) if values.dtype.kind == "f" else no_data
    return np.asarray(values == stored)


def refuse_no_data(name: str, values: NDArray[Any], no_data: float) -> None:
    """Refuse the value that a file declares to stand for a missing sample."""
    if (gaps := is_no_data(values, no_data)).any():
        place = np.unravel_index(gaps.argmax(), gaps.shape or (1,))
        raise gap_error(name, f"its no-data value, {no_data:g}, is", place)


def gap_error(name: str, what: str, place: Sequence[Any]) -> SymbwtError:
    where = f"row {place[0]}, column {place[1]}" if len(place) > 1 else f"index {place[0]}"
    return SymbwtError(
        f"{name}: {what} at {where} (counted from 0); "
        "every sample must be a finite number, so fill it in or cut it out"
    )


def passed_recording(name: str, values: Any) -> Recording:
    """An array from Python. It is what its shape says, with a warning where that may be unmeant."""
    recording = array_recording(name, values)
    array = np.asarray(values) if len(recording.shape) == 2 else recording.stored
    is_frame = hasattr(values, "columns")
    if array.ndim == 2 and (is_frame or _is_thin(array)):
        plain = f"numpy.asarray({name})" if is_frame or isinstance(values, list | tuple) else name
        lines = ".T" if is_frame or len(array) > array.shape[1] else ""
        warn(
            f"{name}: {_size(array)} is read as one image; for {array.shape[bool(lines)]} signals "
            f"pass list({plain}{lines}), and for an image without this warning {plain}[..., None]"
        )
    elif _may_be_slices(array):
        warn(f"{name}: {_as_colour(array)}; for slices pass list(numpy.moveaxis({name}, 2, 0))")
    return recording


def stored_recordings(
    name: str, array: NDArray[Any], options: ReadOptions, is_matlabs: bool = False
) -> list[Recording]:
    """The recordings in an array from a file, as `options.layout` and `options.column` say."""
    if array.dtype.names and array.ndim == 1:
        fields = [field for field in array.dtype.names if array.dtype[field].kind in "biuf"]
        table = [Series(at, (field,), array[field]) for at, field in enumerate(fields)]
        if table:
            return column_recordings(name, _chosen(name, table, options), rate=sampling_rate(table))
    array = real_array(array, name)
    if options.layout == "wrapped":
        return [array_recording(name, array.ravel())]
    if options.layout == "slices" and array.ndim > 2:
        return _slices(name, array, options, is_matlabs)
    if array.ndim != 2 or min(array.shape) < 2 or options.layout in ("image", "slices"):
        recording = array_recording(name, array)
        if options.layout != "image" and _may_be_slices(array):
            warn(f"{name}: {_as_colour(array)}; give --layout slices, or --layout image to agree")
        return [recording]
    if options.layout or options.columns:
        by_rows = options.layout == "rows"
        if not options.layout and _is_thin(array) and len(array) < array.shape[1]:
            warn(f"{name}: a column of {_size(array)} is short; for a row, add --layout rows")
        table = [Series(at, (), line) for at, line in enumerate(array if by_rows else array.T)]
        return column_recordings(
            name, _chosen(name, table, options), "row" if by_rows else "column"
        )
    if _is_thin(array):
        layout = "columns" if len(array) > array.shape[1] else "rows"
        raise SymbwtError(
            f"{name}: {_size(array)} may be {min(array.shape)} signals or a thin image; "
            f"give --layout {layout} or --layout image"
        )
    return [array_recording(name, array)]


def column_recordings(
    name: str, table: Sequence[Series], noun: str = "column", rate: float | None = None
) -> list[Recording]:
    return [
        replace(array_recording(f"{name}, {noun} {series.label}", series.values), rate=rate)
        for series in table
    ]


def _chosen(name: str, table: Sequence[Series], options: ReadOptions) -> list[Series]:
    positions = chosen_positions(name, [series.names for series in table], options)
    return [table[position] for position in positions] or without_axes(name, table)


def _slices(
    name: str, array: NDArray[Any], options: ReadOptions, is_matlabs: bool
) -> list[Recording]:
    """MATLAB stacks images along the last axes; NumPy along the first, unless the shape tells."""
    first, second, *rest = array.shape
    if is_matlabs or (len(rest) == 1 and (rest[0] <= 4 < first or first == second != rest[0])):
        array = np.moveaxis(array.T, (-1, -2), (-2, -1))
    slices = [array[index] for index in np.ndindex(array.shape[:-2])]
    if options.page and options.page > len(slices):
        raise SymbwtError(f"{name}: has no slice {options.page}; --page goes up to {len(slices)}")
    return [
        array_recording(f"{name}, slice {number}", image)
        for number, image in enumerate(slices, 1)
        if options.page in (None, number)
    ]


def _size(array: NDArray[Any]) -> str:
    return "×".join(map(str, array.shape))


def _is_thin(array: NDArray[Any]) -> bool:
    short, long = sorted(array.shape)
    return bool(1 < short <= MOST_CHANNELS and long > _ELONGATED * short)


def _may_be_slices(array: NDArray[Any]) -> bool:
    """Whether an array in the shape of a colour image holds what colours and alpha seldom do."""
    if array.ndim != 3 or array.shape[2] == 1 or array.dtype in (np.uint8, bool):
        return False
    if array.shape[2] == 3:
        return bool(array.dtype.kind != "u" and array.min() < -0.1 * array.max())
    return bool(array[..., -1].min() != array[..., -1].max())


def _as_colour(array: NDArray[Any]) -> str:
    reading = "the luma of three colours" if array.shape[2] > 2 else "grey"
    dropped = ", and its last slice is dropped as alpha" if array.shape[2] != 3 else ""
    return f"{_size(array)} is read as {reading}{dropped}"
