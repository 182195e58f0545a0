"""A long square matrix that repeats along its diagonal, applied as small dense products."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from symbwt.core.arrays import real_array
from symbwt.core.errors import SymbwtError

Samples = NDArray[np.floating[Any]]

# Rows in one dense product: fewer waste less on the zeros beside the band, more suit BLAS better.
BLOCK = 8
# A strip of about this many samples stays in the cache from one operation to the next.
_STRIP = 1 << 16
_FEWEST_BLOCKS = 6


def as_samples(values: ArrayLike, name: str, may_be_empty: bool = False) -> Samples:
    """A finite signal or image, contiguous and in floating point, copied only if need be."""
    array = real_array(values, name)
    if array.ndim not in (1, 2) or not (array.size or may_be_empty):
        raise SymbwtError(
            f"{name} must be a signal (1-D) or a grey image (2-D), not of shape {array.shape}"
        )
    samples = np.ascontiguousarray(array, np.float32 if array.dtype == np.float32 else float)
    if not np.isfinite(samples).all():
        raise SymbwtError(f"{name} holds NaN or infinity; every value must be finite")
    return samples


@dataclass(frozen=True)
class BandedMatrix:
    """A matrix of any size, given by a short one with the same ends.

    Attributes
    ----------
    pattern : ndarray
        The matrix for a short length, equal to any other modulo `period`. A longer one repeats its
        middle rows.
    margin : int
        Some whole periods of rows and columns, at each end, beyond which `pattern` repeats itself.
    reach : int
        No row of the repeating part has an entry farther than this from the diagonal.
    period : int
        The rows and columns after which it repeats: the number of bands.
    """

    pattern: Samples
    margin: int
    reach: int
    period: int = 2

    @staticmethod
    def pattern_length(length: int, margin: int, reach: int, period: int = 2) -> int:
        """The size of the pattern that stands for a matrix of `length` rows."""
        least = 2 * margin + whole_periods(BLOCK, period) + 2 * reach
        return min(length, least + (length - least) % period)

    def transposed(self) -> "BandedMatrix":
        return replace(self, pattern=self.pattern.T)

    def astype(self, dtype: np.dtype[Any]) -> "BandedMatrix":
        return replace(self, pattern=self.pattern.astype(dtype, order="C"))

    def down(
        self, read: Callable[[slice], Samples], shape: tuple[int, int]
    ) -> Iterator[tuple[slice, Samples]]:
        """Multiply the columns of an array, yielding the product strip by strip.

        `read` gives a range of the array's rows, contiguous and in the pattern's dtype.
        """
        length, width = shape
        margin, span = self.margin, self.margin + self.reach
        if length == len(self.pattern):
            yield slice(0, length), self.pattern @ read(slice(0, length))
            return
        height = self._step * max(_STRIP // (self._step * width), _FEWEST_BLOCKS)
        for start in range(margin, length - margin, height):
            stop = min(start + height, length - margin)
            top, bottom = start * (start > margin), stop if stop < length - margin else length
            first = max(top - self.reach, 0)
            lines = read(slice(first, min(bottom + self.reach, length)))
            product = np.empty((bottom - top, width), lines.dtype)
            self._middle_down(
                lines[start - self.reach - first :], product[start - top : stop - top]
            )
            if top == 0:
                np.matmul(self.pattern[:margin, :span], lines[:span], out=product[:margin])
                if self._wraps:
                    product[:margin] += self.pattern[:margin, -span:] @ read(
                        slice(length - span, length)
                    )
            if bottom == length:
                np.matmul(self.pattern[-margin:, -span:], lines[-span:], out=product[-margin:])
                if self._wraps:
                    product[-margin:] += self.pattern[-margin:, :span] @ read(slice(0, span))
            yield slice(top, bottom), product

    def across(self, lines: Samples, out: Samples) -> Samples:
        """Multiply each row of `lines` into `out`. Both are contiguous, in the pattern's dtype."""
        transpose, step = self._transpose, self._step
        margin, reach, span = self.margin, self.reach, self.margin + self.reach
        if lines.shape[1] == len(transpose):
            return np.matmul(lines, transpose, out=out)
        np.matmul(lines[:, :span], transpose[:span, :margin], out=out[:, :margin])
        np.matmul(lines[:, -span:], transpose[-span:, -margin:], out=out[:, -margin:])
        if self._wraps:
            out[:, :margin] += lines[:, -span:] @ transpose[-span:, :margin]
            out[:, -margin:] += lines[:, :span] @ transpose[:span, -margin:]
        block = transpose[margin - reach : span + step, margin : margin + step]
        count, rest = divmod(lines.shape[1] - 2 * margin, step)
        windows = _windows(lines, 1, margin - reach, count, step + 2 * reach, step)
        np.matmul(windows, block, out=_windows(out, 1, margin, count, step, step))
        if rest:
            window = lines[:, -(span + rest) : lines.shape[1] - margin + reach]
            out[:, -(margin + rest) : -margin] = window @ block[: rest + 2 * reach, :rest]
        return out

    def _middle_down(self, lines: Samples, out: Samples) -> None:
        margin, reach, step = self.margin, self.reach, self._step
        block = self.pattern[margin : margin + step, margin - reach : margin + step + reach]
        count, rest = divmod(len(out), step)
        done = count * step
        windows = _windows(lines, 0, 0, count, step + 2 * reach, step)
        if lines.shape[1] == 1:
            # The windows of one signal are the rows of a matrix, if those that overlap go apart.
            blocks, turns = out[:done].reshape(count, step), -(-windows.shape[1] // step)
            for turn in range(turns):
                np.matmul(windows[turn::turns, :, 0], block.T.copy(), out=blocks[turn::turns])
        else:
            np.matmul(block, windows, out=_windows(out, 0, 0, count, step, step))
        if rest:
            out[done:] = block[:rest, : rest + 2 * reach] @ lines[done : len(out) + 2 * reach]

    @property
    def _step(self) -> int:
        return whole_periods(BLOCK, self.period)

    @cached_property
    def _transpose(self) -> Samples:
        return self.pattern.T.copy()

    @cached_property
    def _wraps(self) -> bool:
        corners = (
            self.pattern[: self.margin, -self.margin :],
            self.pattern[-self.margin :, : self.margin],
        )
        return any(corner.any() for corner in corners)


def whole_periods(count: int, period: int) -> int:
    """The least multiple of `period` that holds `count`."""
    return count + -count % period


def _windows(array: Samples, axis: int, start: int, count: int, length: int, step: int) -> Samples:
    """`count` views of `length` lines of a contiguous array, one starting every `step` lines."""
    shape = (length, array.shape[1]) if axis == 0 else (len(array), length)
    strides = (array.shape[1] * array.itemsize, array.itemsize)
    line = strides[axis]
    return np.ndarray((count, *shape), array.dtype, array, start * line, (step * line, *strides))
