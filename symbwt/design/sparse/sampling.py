"""A sample of bounded size from any amount of data."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError, listed, warn
from symbwt.data.recording import Recording
from symbwt.design.sparse.excerpts import (
    BUDGET,
    FRAME,
    MOST_LEVELS,
    SHORT,
    USUAL_LEVELS,
    Images,
    Signals,
)

Item = TypeVar("Item")

# Of more long recordings than this, an even spread is taken.
_MOST_RECORDINGS, _MOST_IMAGES = 64, 16
_FEWEST_FRAMES, _FEWEST_SAMPLES = 4, 32
_PIXELS, _TILE = 1 << 18, 128


def sampled_signals(data: Iterable[Recording], levels: int | None) -> Signals:
    """For a tree of this depth, or of one that is still to be chosen. Reads `data` twice."""
    rates = set()

    def check(recording: Recording) -> None:
        if len(recording.shape) > 1:
            raise SymbwtError(
                f"{recording.name}: is an image, and fit is for signals; use design with "
                "objective='sparsity', or give channels as a list of 1-D arrays or with --layout"
            )
        rates.add(recording.rate)

    names, shapes = _varying(data, check)
    lengths = [shape[0] for shape in shapes.values()]
    # The cuts and the fades hide what lasts longer than a frame, and a deep tree is there for that.
    frame = FRAME if levels and 16 << levels <= FRAME else 2 * FRAME
    if levels is None:
        levels = max(min(USUAL_LEVELS, _log2(sum(lengths) // 4), _log2(min(lengths))), 1)
    grid = 1 << levels
    if sum(lengths) < (least := max(4 * grid, _FEWEST_SAMPLES)):
        raise _too_few(listed(names, 3), sum(lengths), least, sum(lengths) >= _FEWEST_SAMPLES)
    for name, length in zip(names, lengths, strict=True):
        if length < grid:
            raise _too_few(name, length, grid, True)
    most = min(_MOST_RECORDINGS, BUDGET // (_FEWEST_FRAMES * grid))
    chosen = _spread([*shapes], max(most, BUDGET // max(lengths)))
    frames = [_frames(one, BUDGET // len(chosen), frame, grid) for one in _picked(data, chosen)]
    pieces = [len(piece) for recording in frames for piece in recording]
    deepest = min(map(_log2, (sum(pieces) // 16, max(pieces) // 4, min(lengths))))
    rate = rates.pop() if len(rates) == 1 else None
    return Signals(frames, levels, max(min(deepest, MOST_LEVELS), levels), names, rate)


def _log2(count: int) -> int:
    return count.bit_length() - 1


def sampled_images(data: Iterable[Recording], grid: int, axis: str) -> Images:
    """Tiles of equal shape on the transform's grid, turned so that `axis` runs along the rows."""

    def check(recording: Recording) -> None:
        if len(recording.shape) == 1:
            raise SymbwtError(
                f"{recording.name}: is a signal among images; design for each kind apart"
            )

    names, shapes = _varying(data, check)
    smallest = np.min([*shapes.values()], axis=0).tolist()
    chosen = _spread([*shapes], max(_MOST_IMAGES, _PIXELS // math.prod(smallest)))
    # An axis that is not filtered has no grid.
    units = (1 if axis == "rows" else grid, 1 if axis == "columns" else grid)
    largest = _TILE if len(chosen) <= _MOST_IMAGES // 4 else _TILE // 2
    height, width = (
        min(max(side // 2 // unit, 1) * unit, largest)
        for side, unit in zip(smallest, units, strict=True)
    )
    tiles = []
    for image in _picked(data, chosen):
        windows = [
            (slice(top, top + height), slice(left, left + width))
            for top in range(0, image.shape[0] - height + 1, height)
            for left in range(0, image.shape[1] - width + 1, width)
        ]
        varying = [window for window in windows if _varies(image.stored[window])]
        count = _PIXELS // (len(chosen) * height * width)
        windows = _spread(varying if len(varying) > 1 else windows, count)
        tiles.append(
            [image[window].T if axis == "columns" else image[window] for window in windows]
        )
    if max(map(len, tiles)) == 1:  # then whole images are held out
        tiles = [[tile for (tile,) in tiles]]
    if max(map(len, tiles)) == 1:
        raise SymbwtError(
            f"{names[0]}: is too small for a part to be held out; "
            "give a larger image, or use a smaller size"
        )
    return Images(tiles)


def _varying(
    data: Iterable[Recording], check: Callable[[Recording], None]
) -> tuple[list[str], dict[int, tuple[int, ...]]]:
    """The names of the recordings that are not constant, and their shapes by position."""
    names, shapes, constant = [], {}, []
    for position, recording in enumerate(data):
        check(recording)
        if _varies(recording.stored[:FRAME]) or _varies(recording.stored):
            names.append(recording.name)
            shapes[position] = recording.shape
        else:
            constant.append(recording.name)
    if not names and not constant:
        raise SymbwtError("there is no data; give a signal")
    if not names:
        raise SymbwtError(f"{listed(constant, 3)}: is constant; give data that varies")
    if constant:
        warn(f"{listed(constant, 3)}: is constant, and is left out")
    return names, shapes


def _picked(data: Iterable[Recording], positions: Sequence[int]) -> Iterator[Recording]:
    wanted = set(positions)
    return (recording for position, recording in enumerate(data) if position in wanted)


def _frames(recording: Recording, most: int, frame: int, grid: int) -> list[FloatArray]:
    """A signal without its constant ends; or of a long one, evenly spread frames that vary."""
    stored = recording.stored
    if len(stored) <= most:
        cuts = min(grid, 1 << USUAL_LEVELS)
        changes = np.flatnonzero(stored[1:] != stored[:-1])
        start, stop = changes[0] // cuts * cuts, changes[-1] + 2
        return [recording[start:stop] if stop - start >= SHORT else recording[:]]
    length = min(frame, most // _FEWEST_FRAMES) // grid * grid

    def varies(start: int) -> bool:  # with one sample more, so that no step between two is missed
        return _varies(stored[start : start + length + 1])

    starts = range(0, len(stored) - 1, length)
    # Only a recording with silences is read through.
    is_busy = all(map(varies, _spread(starts, most // length)))
    varying = starts if is_busy else list(filter(varies, starts))
    chosen = _spread(varying if len(varying) >= _FEWEST_FRAMES else starts, most // length)
    return [recording[start : start + length] for start in sorted({*chosen, varying[0]})]


def _varies(samples: NDArray[Any]) -> bool:
    axes = tuple(range(min(samples.ndim, 2)))  # colours may differ in a constant image
    return bool(np.any(samples.min(axis=axes) < samples.max(axis=axes)))


def _spread(items: Sequence[Item], count: int) -> list[Item]:
    """At most `count` of the items, evenly from the first to the last."""
    places = np.linspace(0, len(items) - 1, min(count, len(items)))
    return [items[round(place)] for place in places]


def _too_few(name: str, count: int, least: int, suits_shallower: bool) -> SymbwtError:
    other = ", or use a shallower tree" if suits_shallower else ""
    return SymbwtError(f"{name}: too few samples ({count}); give at least {least}{other}")
