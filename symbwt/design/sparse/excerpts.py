"""The parts of a sample of the user's data that are fitted and judged on.

Every piece loses its mean and is faded, and the pieces are joined in a ring, so no end and no
rule for the ends can be fitted. Short data is repeated at other shifts against the transform's
grid, so that the chance position of a few events cannot be fitted either.
"""

import copy
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from symbwt.banks.transforms.banded import Samples
from symbwt.core.arrays import FloatArray, IntArray
from symbwt.design.sparse import cost, tuning

Item = TypeVar("Item")

# Intervals of the data, which runs from 0 to 1.
Spans = Sequence[tuple[float, float]]

EVERYTHING: Spans = ((0, 1),)
SEEN: Spans = ((0, 0.75),)
HELD_OUT: Spans = ((0.75, 1),)

USUAL_LEVELS, MOST_LEVELS = 5, 10

BUDGET = 1 << 17
FRAME = 4096
_TILE_FADE = 8
_GOLDEN = (math.sqrt(5) - 1) / 2
# Recordings shorter than this are not cut up, if there are enough of them to share out.
SHORT, _ENOUGH = 1024, 8
# In standard deviations. A smaller mean is what a signal with none shows by chance.
_OFFSET = 0.1


@dataclass(frozen=True, eq=False)
class Excerpt:
    """What a search works on.

    Attributes
    ----------
    lines : ndarray
        (line, sample), to be taken as periodic. Each recording has as many lines, in turn.
    samples : int
        How many different samples went into it.
    filled : float
        The share of the lines that is not padding. A share to keep is a share of that.
    """

    lines: Samples
    recordings: int
    samples: int
    filled: float = 1.0

    @cached_property
    def energies(self) -> FloatArray:
        """Each recording's sum of squares."""
        return np.asarray(np.square(self.lines).reshape(self.recordings, -1).sum(axis=1))

    def snr(self, ranked: Samples, keep: ArrayLike) -> FloatArray:
        """In dB for each share to keep, given the `cost.ranked_squares` of a transform of it."""
        return cost.snr(ranked, self.energies, np.multiply(keep, self.filled))

    def in_thresholds(self, ranked: Samples, keep: float) -> Samples:
        """One stack of the lines in float32, each recording in units of its own threshold."""
        units = cost.thresholds(ranked, keep * self.filled)
        rows = self.lines.reshape(self.recordings, -1) / units[:, None]
        return rows.astype(np.float32).reshape(1, *self.lines.shape)


def shifts(count: int, grid: int) -> IntArray:
    """Shifts against a transform of period `grid`, the first of which is 0.

    An odd step reaches every phase of every level, and the golden ratio spreads them soonest.
    """
    return (round(_GOLDEN * grid) | 1) * np.arange(count) % grid


class Signals:
    """Each recording as a few frames in order of time, at unit variance.

    Attributes
    ----------
    levels : int
        The depth of the tree that the excerpts are laid out for.
    deepest : int
        The greatest depth that the data is long enough to judge.
    rate : float or None
        The sampling rate in Hz, if the recordings state one and agree on it.
    """

    def __init__(
        self,
        frames: list[list[FloatArray]],
        levels: int,
        deepest: int,
        names: Sequence[str],
        rate: float | None,
    ) -> None:
        self.levels, self.deepest, self.names, self.rate = levels, deepest, names, rate
        self._cuts = 1 << min(levels, USUAL_LEVELS)
        self._frames = [_standardised(recording) for recording in frames]
        self.has_offset = any(abs(np.hstack(one).mean()) > _OFFSET for one in self._frames)
        lengths = [sum(map(len, recording)) for recording in frames]
        self._by_recording = len(frames) >= _ENOUGH and min(lengths) < SHORT
        self.length = max(lengths)

    def for_levels(self, levels: int) -> "Signals":
        """The same data, cut at the same places, for a tree of another depth."""
        other = copy.copy(self)
        other.levels = levels
        return other

    @property
    def _grid(self) -> int:
        return 1 << self.levels

    @property
    def held_out_part(self) -> str:
        whole = "the recordings" if self._by_recording else "the samples"
        each = " of each recording" * (len(self._frames) > 1 and not self._by_recording)
        return f"the last quarter of {whole}{each}"

    def excerpt(self, spans: Spans, budget: int = 0) -> Excerpt:
        """These spans, repeated at other shifts as often as `budget` samples allow."""
        if self._by_recording:
            pieces = _within(self._frames, spans)
        else:
            pieces = [found for one in self._frames if (found := [*self._pieces(one, spans)])]
        room = max(sum(map(self._room, found)) for found in pieces)
        copies = min(max(budget // (room * len(pieces)), 1), tuning.MOST_COPIES)
        lines, filled = zip(*(self._line(found, room, copies) for found in pieces), strict=True)
        samples = sum(len(piece) for found in pieces for piece in found)
        return Excerpt(np.array(lines), len(lines), samples, float(np.mean(filled)))

    def _pieces(self, frames: list[FloatArray], spans: Spans) -> Iterator[FloatArray]:
        length = sum(map(len, frames))
        # Cuts keep to the grid, unless that would leave a part with nothing.
        grid = self._cuts if length >= 16 * self._cuts else 1
        for span in spans:
            start, stop = (length if at == 1 else round(at * length / grid) * grid for at in span)
            for frame in frames:
                if len(piece := frame[max(start, 0) : max(stop, 0)]):
                    yield piece
                start, stop = start - len(frame), stop - len(frame)

    def _room(self, piece: FloatArray) -> int:
        return len(piece) + -len(piece) % self._grid

    def _line(self, pieces: list[FloatArray], room: int, copies: int) -> tuple[FloatArray, float]:
        """Fill `room` with the pieces, over again if need be, and then shift copies of that.

        Also gives the share of the line that is not padding.
        """
        line, start, filled = np.zeros(room), 0, 0
        for piece in itertools.cycle(pieces):
            if start == room:
                break
            piece = piece[: room - start]
            line[start : start + len(piece)] = _faded(piece, tuning.FADE)
            start, filled = start + self._room(piece), filled + len(piece)
        ring = np.zeros((copies, room + self._grid * (copies > 1)))
        for row, shift in zip(ring, shifts(copies, self._grid), strict=True):
            row[shift : shift + room] = line
        return ring.ravel(), filled / ring.shape[1]


class Images:
    """Each image as equal tiles at unit variance. With so many edges, none is shifted."""

    held_out_part = "the last quarter of the tiles"

    def __init__(self, tiles: list[list[FloatArray]]) -> None:
        self._tiles = [_standardised(image) for image in tiles]

    def excerpt(self, spans: Spans, budget: int = 0) -> Excerpt:
        """These spans of each image's tiles, one tile below another."""
        chosen = [found for tiles in self._tiles if (found := _within(tiles, spans))]
        count = max(map(len, chosen))
        lines = [
            _faded(tile, _TILE_FADE)
            for found in chosen
            for tile in itertools.islice(itertools.cycle(found), count)
        ]
        samples = lines[0].size * sum(map(len, chosen))
        return Excerpt(np.vstack(lines), len(chosen), samples)


def _within(items: Sequence[Item], spans: Spans) -> list[Item]:
    """The items whose middles lie in the spans, when they are laid from 0 to 1."""
    return [
        item
        for place, item in enumerate(items)
        if any(low <= (place + 0.5) / len(items) < high for low, high in spans)
    ]


def _standardised(frames: list[FloatArray]) -> list[FloatArray]:
    """The frames at unit variance, by way of unit peak so that no square overflows."""
    peak = max(np.abs(frame).max() for frame in frames) or 1.0
    deviation = np.concatenate([frame.ravel() / peak for frame in frames]).std() or 1.0
    return [frame / peak / deviation for frame in frames]


def _faded(piece: FloatArray, longest: int) -> FloatArray:
    """A piece of any dimension without its mean, faded in and out along each axis."""
    piece = np.array(piece - piece.mean())
    for axis, side in enumerate(piece.shape):
        length = min(longest, side // 4)
        ramp = np.sin(np.pi / 2 * (np.arange(length) + 0.5) / max(length, 1)) ** 2
        lines = np.moveaxis(piece, axis, -1)
        lines[..., :length] *= ramp
        lines[..., side - length :] *= ramp[::-1]
    return piece


def validation_split(spans: Spans, length: int) -> tuple[Spans, Spans]:
    """Spans to fit on, and stripes to validate on that hold a quarter of a span from 0."""
    ((_, stop),) = spans
    stripes = min(max(int(stop * length) // FRAME // 2, 1), 3)
    cuts = [stop * (cell + edge) / stripes for cell in range(stripes) for edge in (3 / 8, 5 / 8)]
    spans = list(itertools.pairwise([0, *cuts, stop]))
    return spans[::2], spans[1::2]
