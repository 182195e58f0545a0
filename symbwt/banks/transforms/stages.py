"""One stage of M bands as a square matrix, in which row i belongs to band i mod M.

Away from the ends the rows are shifts of the filters. At the ends they either wrap round, or are
replaced by rows that complete an orthogonal matrix without wrapping. The rows hold the taps in the
order given, so a low-pass filter here is PyWavelets' ``rec_lo``.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from symbwt.banks.lattice import highpass
from symbwt.banks.transforms.banded import BandedMatrix, whole_periods
from symbwt.core.arrays import FloatArray, IntArray

# A vector of squared length below this is too short to give a reliable direction.
_NEGLIGIBLE = 1 / 64


def periodic_stage(filters: FloatArray, length: int) -> BandedMatrix:
    """The stage for a multiple of M samples. With two bands it is PyWavelets' "periodization"."""
    bands, taps = filters.shape
    delays = (taps - bands) // 2 + np.arange(bands)
    reach, margin = _extent(delays, taps)
    size = BandedMatrix.pattern_length(length, margin, reach, bands)
    pattern = _filter_rows(filters, _columns(size, taps, delays) % size)
    return BandedMatrix(pattern, margin, reach, bands)


class OrthogonalStages:
    """The stages of a bank whose ends do not wrap. One filter stands for its bank of two bands.

    With `bits`, every vector is rounded to a multiple of 2^-bits as soon as it is computed. Sums
    of products are then exact in float64, so every machine builds the same matrices. `delay` is
    how many taps of the first low-pass row lie before the first sample.
    """

    def __init__(
        self, filters: FloatArray, bits: int | None = None, delay: int | None = None
    ) -> None:
        self._bits = bits
        filters = self._round(filters)
        self._filters = filters if filters.ndim == 2 else np.array([filters, highpass(filters)])
        self._bands, self._taps = bands, taps = self._filters.shape
        # Centre each low-pass row on its own position, so that the bands of all levels line up.
        centre = float(self._filters[0] @ np.arange(taps)) / math.sqrt(bands)
        delay = min(max(math.ceil(centre - 0.6), 0), taps - bands) if delay is None else delay
        self._delays = _balanced_delays(self._filters, delay)
        self._reach, self._margin = _extent(self._delays, taps)
        self._ends: dict[tuple[bytes, bytes], FloatArray] = {}  # most levels have the same ends
        self._completed: dict[int, tuple[FloatArray, NDArray[np.bool_]]] = {}

    def cascade(self, length: int, levels: int) -> Iterator[tuple[BandedMatrix, FloatArray]]:
        """Each level's stage, finest first, with the shape that a constant takes in its low band.

        That shape is 1 except near the ends, and `stretch` gives it its full length.
        """
        constant = np.ones(1)
        for _ in range(levels):
            stage, constant = self.stage(length, constant)
            yield stage, constant
            length = -(-length // self._bands)

    def stage(self, length: int, constant: FloatArray | None) -> tuple[BandedMatrix, FloatArray]:
        """One level of `cascade`, for a band in which a constant takes this shape, or none."""
        bands, layout = self._bands, (self._margin, self._reach, self._bands)
        size = BandedMatrix.pattern_length(length, *layout)
        if size not in self._completed:
            self._completed[size] = self._complete(size)
        pattern, is_shift = self._completed[size]
        if constant is None:
            return BandedMatrix(pattern, *layout), np.zeros(0)
        pattern, constant = pattern.copy(), stretch(constant, size)
        ends = np.flatnonzero(~is_shift)
        if is_shift.any() and size >= 2 * self._margin:
            for rows in (ends[ends < size // 2], ends[ends >= size // 2][::-1]):
                self._hide_constant(pattern, rows, constant, flatten=True)
        else:
            self._hide_constant(pattern, ends, constant, flatten=False)
        constant = self._round(pattern[::bands] @ constant / math.sqrt(bands))
        constant[is_shift[::bands]] = 1
        return BandedMatrix(pattern, *layout), constant

    def _complete(self, size: int) -> tuple[FloatArray, NDArray[np.bool_]]:
        """Mirror the filters that overhang an end, and make them orthogonal by Gram–Schmidt."""
        columns = _columns(size, self._taps, self._delays)
        # The end samples belong to the end rows alone, because a constant is not 1 there.
        is_shift = (columns[:, 0] > 0) & (columns[:, -1] < size - 1)
        columns %= 2 * size
        mirrored = _filter_rows(self._filters, np.minimum(columns, 2 * size - 1 - columns))
        pattern = mirrored * is_shift[:, None]
        ends = np.flatnonzero(~is_shift)
        # High-pass rows go first and so change least: their vanishing moments matter most.
        ends = ends[np.lexsort([-np.minimum(ends, size - 1 - ends), ends % self._bands == 0])]
        parts = [(ends, slice(0, size))]
        if size >= 2 * self._margin:
            parts = [
                (ends[ends < size // 2], slice(0, self._margin)),
                (ends[ends >= size // 2], slice(size - self._margin, size)),
            ]
        for rows, support in parts:
            shifts, wanted = pattern[:, support], mirrored[rows, support]
            key = shifts[shifts.any(axis=1)].tobytes(), wanted.tobytes()
            if key not in self._ends:
                self._ends[key] = self._gram_schmidt(shifts, wanted)
            pattern[rows, support] = self._ends[key]
        return pattern, is_shift

    def _gram_schmidt(self, shifts: FloatArray, wanted: FloatArray) -> FloatArray:
        """Orthonormal rows, each as near to the `wanted` as the shifts and the earlier allow."""
        free = self._round(np.eye(shifts.shape[1]) - shifts.T @ shifts)  # projects on what is left
        rows = np.empty_like(wanted)
        for row, vector in zip(rows, wanted, strict=True):
            vector = self._round(free @ vector)
            if vector @ vector < _NEGLIGIBLE:
                vector = free[free.diagonal().argmax()]
            row[:] = self._unit(self._round(free @ vector))
            free = self._round(free - row[:, None] * row)
        # One Newton–Schulz step takes out the rounding errors that have built up.
        rows = self._round(rows - self._round(rows @ shifts.T) @ shifts)
        return self._round(1.5 * rows - 0.5 * (self._round(rows @ rows.T) @ rows))

    def _hide_constant(
        self, pattern: FloatArray, rows: IntArray, constant: FloatArray, flatten: bool
    ) -> None:
        """Turn `rows` by the least rotation that leaves the high-pass ones blind to a constant.

        To `flatten` is also to give every low-pass row but the outermost the usual gain of √M,
        which the next level's plain shifts rely on.
        """
        response = self._round(pattern[rows] @ constant)
        is_low = rows % self._bands == 0
        target = response * is_low
        outermost = float(response @ response) - self._bands * (int(is_low.sum()) - 1)
        if flatten and outermost > _NEGLIGIBLE:
            flat = math.sqrt(self._bands) * is_low
            flat[is_low.argmax()] = math.sqrt(outermost)
            flat = self._round(flat)
            target = flat if flat @ response > 0 else target
        if target @ target > _NEGLIGIBLE**2:
            start, end = self._unit(response), self._unit(target)
            both = start + end
            turn = 2 * end[:, None] * start - both[:, None] * both / (1 + start @ end)
            pattern[rows] = self._round(pattern[rows] + self._round(turn) @ pattern[rows])

    def _unit(self, vector: FloatArray) -> FloatArray:
        return self._round(vector / math.sqrt(vector @ vector))

    def _round(self, values: FloatArray) -> FloatArray:
        if self._bits is None:
            return values
        # Adding this pushes the unwanted bits out of the 52-bit fraction, with ties to even.
        shifter = 1.5 * 2.0 ** (52 - self._bits)
        return values + shifter - shifter


def stretch(constant: FloatArray, length: int) -> FloatArray:
    """Keep the two ends of a constant's shape, with as many ones between as `length` needs."""
    if len(constant) == length:
        return constant
    kept = min(len(constant), length) // 2
    stretched = np.ones(length)
    stretched[:kept] = constant[:kept]
    stretched[length - kept :] = constant[len(constant) - kept :]
    return stretched


def _balanced_delays(filters: FloatArray, delay: int) -> IntArray:
    """For each band, the taps of a row that lie before the diagonal. `delay` is the low band's.

    The filters may slide against each other by whole periods. An end has room for just as many
    rows as it lacks if the delays add up to the filters' centres of energy.
    """
    bands, taps = filters.shape
    aligned, energies = delay + np.arange(bands), filters**2
    slides = (energies @ np.arange(taps) / energies.sum(axis=1) - aligned) / bands
    totals = np.rint(np.cumsum(slides)[1:]).astype(np.intp)
    return np.asarray(aligned + bands * np.diff([0, 0, *totals]))


def _extent(delays: IntArray, taps: int) -> tuple[int, int]:
    """The `reach` and the `margin` of a `BandedMatrix` with these delays."""
    reach = int(max(delays.max(), taps - 1 - delays.min()))
    return reach, whole_periods(max(taps, reach + 1), len(delays))


def _columns(size: int, taps: int, delays: IntArray) -> IntArray:
    """The column of each tap in each row, before it is brought inside the matrix."""
    rows = np.arange(size)
    return np.asarray((rows - delays[rows % len(delays)])[:, None] + np.arange(taps))


def _filter_rows(filters: FloatArray, columns: IntArray) -> FloatArray:
    size = len(columns)
    taps = np.resize(filters, columns.shape)
    places = size * np.arange(size)[:, None] + columns
    return np.bincount(places.ravel(), taps.ravel(), size * size).reshape(size, size).astype(float)
