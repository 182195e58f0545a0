"""A recording as a stack of lines along one axis, read a bounded tile at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError
from symbwt.data.recording import Recording

Axis = Literal["rows", "columns", "both"]

TILE_SAMPLES = 1 << 18
# Within these bounds every variance is a normal float64, in the frame and outside it.
_LARGEST_SCALE = 1e100
_LARGEST_SAMPLE = 1e50


@dataclass(frozen=True)
class Frame:
    """Samples are taken as ``(sample - offset) / scale``, so that their squares keep their digits.

    Gains depend on neither number.
    """

    offset: float = 0.0
    scale: float = 1.0

    @classmethod
    def of(cls, recording: Recording) -> "Frame":
        """A frame that suits the recording, from an even spread of its samples."""
        strides = tuple(slice(None, None, 1 + extent // 61) for extent in recording.shape)
        samples = np.sort(recording[strides], axis=None)  # type: ignore[index]
        low, high = samples[0], samples[-1]
        if low == high:
            # A few spikes can all fall between those samples.
            for band in map(recording.__getitem__, recording.bands()):
                low, high = min(low, band.min()), max(high, band.max())
        half_range = high / 2 - low / 2
        scale = float(np.ldexp(0.5, np.frexp(half_range or samples[0])[1]))
        if not 1 / _LARGEST_SCALE < scale < _LARGEST_SCALE:
            raise SymbwtError(
                f"{recording.name}: values of about {scale:.0e} cannot be squared; rescale them"
            )
        return cls(float(samples[len(samples) // 2]), scale)


@dataclass(frozen=True)
class Lines:
    """Some of the rows or columns of an image, or a stretch of a signal as one line."""

    recording: Recording
    frame: Frame
    axis: str
    across: range
    along: range

    @property
    def count(self) -> int:
        return len(self.across)

    @property
    def length(self) -> int:
        return len(self.along)

    def part(self, across: slice = slice(None), along: slice = slice(None)) -> "Lines":
        return replace(self, across=self.across[across], along=self.along[along])

    def groups(self, length: int) -> Iterator["Lines"]:
        """As many lines at a time as fill a tile, if `length` samples of each are read."""
        step = max(TILE_SAMPLES // length, 32)
        return (self.part(slice(first, first + step)) for first in range(0, self.count, step))

    def tiles(self, start: int, count: int, stride: int, width: int) -> Iterator[FloatArray]:
        """Tiles that between them hold each of `count` windows once. The first is at `start`."""
        for group in self.groups(self.length):
            step = max(TILE_SAMPLES // group.count, 4 * width) // stride
            for first in range(0, count, step):
                last = min(first + step, count) - 1
                yield group.read(start + first * stride, start + last * stride + width)

    def read(self, start: int, stop: int) -> FloatArray:
        """Samples `start` to `stop` of every line, in the frame, with one line in each row."""
        across, along = (slice(r.start, r.stop) for r in (self.across, self.along[start:stop]))
        if len(self.recording.shape) == 1:
            samples = self.recording[along][None]
        elif self.axis == "rows":
            samples = self.recording[across, along]
        else:
            samples = self.recording[along, across].T
        with np.errstate(over="ignore"):
            framed = np.subtract(samples, self.frame.offset, order="C")
            framed /= self.frame.scale
        if not max(framed.max(), -framed.min()) < _LARGEST_SAMPLE:
            raise SymbwtError(
                f"{self.recording.name}: holds values too far apart in magnitude to be squared; "
                "rescale or clip them"
            )
        return framed


def lines_of(recording: Recording, axis: str, frame: Frame, least: int) -> list[Lines]:
    """The recording's lines along each wanted axis. A signal has one, whatever is wanted."""
    axes = ("rows", "columns") if axis == "both" else (axis,)
    if len(recording.shape) == 1:
        stacks = [Lines(recording, frame, axes[0], range(1), range(recording.shape[0]))]
    else:
        height, width = map(range, recording.shape)
        extents = {"rows": (height, width), "columns": (width, height)}
        stacks = [Lines(recording, frame, name, *extents[name]) for name in axes]
    for lines in stacks:
        if lines.length < least:
            where = "" if len(recording.shape) == 1 else f" along its {lines.axis}"
            raise SymbwtError(
                f"{recording.name}: too few samples{where} ({lines.length}); "
                f"give at least {least}, or use a smaller size or fewer taps"
            )
    return stacks


def framed_lines(recordings: Iterable[Recording], axis: str, least: int) -> Iterator[Lines]:
    """The lines of every recording, all in the frame of the first."""
    frame = None
    for recording in recordings:
        frame = frame or Frame.of(recording)
        yield from lines_of(recording, axis, frame, least)
