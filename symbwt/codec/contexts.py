"""What is known round a coefficient when its turn comes.

A tile is coded in four passes, one for each phase of a 2×2 cell, over its three bands at once.
Each phase of each band is kept as a flat plane with a border of zeros, so that a neighbour is
always a plain offset away and every operation runs over contiguous memory.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.codec.entropy import Integers
from symbwt.codec.layout import Shape, halved

PHASES = ((0, 0), (1, 1), (0, 1), (1, 0))
# With weights that sum to less than 2^12, this keeps every sum exact in float32.
LARGEST_MAGNITUDE = 4095


def split_phases(bands: NDArray[Any]) -> NDArray[Any]:
    """Bands (3, rows, columns) as bordered planes (phase, band, rows, columns)."""
    height, width = halved(bands.shape[1:])
    planes = np.zeros((4, 3, height + 2, width + 2), bands.dtype)
    for plane, (row, column) in zip(planes, PHASES, strict=True):
        part = bands[:, row::2, column::2]
        plane[:, 1 : 1 + part.shape[1], 1 : 1 + part.shape[2]] = part
    return planes


def merge_phases(planes: NDArray[Any], bands: NDArray[Any]) -> None:
    """Write bordered planes back into `bands`."""
    for plane, (row, column) in zip(planes, PHASES, strict=True):
        part = bands[:, row::2, column::2]
        part[:] = plane[:, 1 : 1 + part.shape[1], 1 : 1 + part.shape[2]]


def real_positions(shapes: list[Shape], phase: int, plane_shape: Shape) -> NDArray[np.bool_]:
    """Which places in the planes of one phase hold a coefficient, as a flat mask."""
    mask = np.zeros((3, *plane_shape), bool)
    row, column = PHASES[phase]
    for plane, (height, width) in zip(mask, shapes, strict=True):
        plane[1 : 1 + (height - row + 1) // 2, 1 : 1 + (width - column + 1) // 2] = True
    return mask.ravel()


class Neighbourhood:
    """The coefficients of one tile that have been coded so far, and their relatives.

    Parameters
    ----------
    parent : ndarray
        The indices of the same part of the image one level coarser, (3, rows, columns).
    earlier : list of ndarray
        This tile's planes in each colour channel that is already coded.
    """

    def __init__(self, parent: Integers, earlier: list[Integers]) -> None:
        self._earlier = earlier
        height, self._stride = parent.shape[1] + 2, parent.shape[2] + 2
        self._first = 3 * len(earlier)
        planes = np.zeros((self._first + 12, height, self._stride), np.float32)
        planes[self._first : self._first + 3, 1:-1, 1:-1] = _capped(parent)
        self._magnitudes = planes.reshape(len(planes), -1)
        self._signs = np.zeros((3, 3 * height * self._stride), np.int8)

    def record(self, phase: int, places: Integers, indices: Integers) -> None:
        """Take note of the non-zero indices of a pass."""
        if phase == len(PHASES) - 1:  # no later pass will ask
            return
        start = self._first + 3 * (phase + 1)
        self._magnitudes[start : start + 3].ravel()[places] = _capped(indices).astype(np.float32)
        self._signs[phase][places] = np.sign(indices)

    def known_magnitudes(self, phase: int) -> NDArray[np.float32]:
        """The flat planes that a pass may look at: earlier channels, parents, earlier passes."""
        for channel, planes in enumerate(self._earlier):
            self._magnitudes[3 * channel : 3 * channel + 3] = _capped(planes[phase]).reshape(3, -1)
        return self._magnitudes[: self._first + 3 * (phase + 1)]

    def offsets(self) -> list[int]:
        """The flat offsets of a 3×3 window, in reading order."""
        return [down * self._stride + right for down in (-1, 0, 1) for right in (-1, 0, 1)]

    def activity(
        self, phase: int, weights: NDArray[np.float32], bias: NDArray[np.float32]
    ) -> NDArray[np.float32]:
        """The expected magnitude at each place: a 3×3 convolution over the known planes.

        `weights` is (offset, band, plane). All numbers are whole, so the result is exact.
        """
        known = self.known_magnitudes(phase)
        activity = bias.repeat(known.shape[1])
        edge = self._stride + 1
        inner = activity[edge:-edge]
        term = np.empty((3, known.shape[1]), np.float32)
        for mix, offset in zip(weights, self.offsets(), strict=True):
            inner += np.matmul(mix, known, out=term).ravel()[edge + offset :][: len(inner)]
        return activity

    def sign_patterns(self, phase: int, places: Integers) -> Integers:
        """The signs round each place, as digits in balanced ternary.

        The digits are for the neighbours in the row, those in the column, those on the diagonals,
        and the same coefficient in each earlier channel.
        """
        row, column = PHASES[phase]

        def at(down: int, right: int) -> Integers:
            (y, phase_y), (x, phase_x) = divmod(row + down, 2), divmod(column + right, 2)
            signs = self._signs[PHASES.index((phase_y, phase_x))]
            neighbours: Integers = signs.take(places + (y * self._stride + x))
            return neighbours

        patterns = np.zeros(len(places), np.int8)
        if phase >= 2:
            patterns += np.sign(at(0, -1) + at(0, 1)) + 3 * np.sign(at(-1, 0) + at(1, 0))
        if phase % 2:
            patterns += 9 * np.sign(at(-1, -1) + at(1, 1) - at(-1, 1) - at(1, -1))
        for digit, planes in zip((27, 81), self._earlier, strict=False):
            patterns += digit * np.sign(planes[phase].take(places))
        return patterns


def _capped(indices: Integers) -> Integers:
    capped: Integers = np.minimum(np.abs(indices), LARGEST_MAGNITUDE)
    return capped
