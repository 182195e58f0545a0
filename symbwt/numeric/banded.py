"""A long square matrix that repeats along its diagonal, applied as small dense products."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from symbwt.numeric.arrays import FloatArray

Samples = NDArray[np.floating[Any]]

# Rows in one dense product: fewer waste less on the zeros beside the band, more suit BLAS better.
BLOCK = 16
# Samples in a strip of lines. A strip stays in the cache while the blocks go over it.
_STRIP = 1 << 15


@dataclass(frozen=True)
class BandedMatrix:
    """A matrix of any size, given by a short one with the same ends.

    Attributes
    ----------
    pattern : ndarray
        The matrix for a short length of the same parity. A longer one repeats its middle rows.
    margin : int
        An even number of rows and columns, at each end, beyond which `pattern` repeats itself
        every two rows and columns.
    reach : int
        No row of the repeating part has an entry farther than this from the diagonal.
    """

    pattern: FloatArray
    margin: int
    reach: int

    @staticmethod
    def pattern_length(length: int, margin: int, reach: int) -> int:
        """The size of the pattern that stands for a matrix of `length` rows."""
        return min(length, 2 * margin + BLOCK + 2 * reach + length % 2)

    def transposed(self) -> "BandedMatrix":
        return BandedMatrix(self.pattern.T, self.margin, self.reach)

    def apply(self, samples: Samples, axis: int, out: Samples | None = None) -> Samples:
        """Multiply each line along `axis` of a 2-D array. `out` must not overlap `samples`."""
        samples = np.ascontiguousarray(samples)
        out = np.empty_like(samples) if out is None else out
        pattern = self.pattern.astype(samples.dtype, order="C", copy=False)
        lines, result = (samples, out) if axis == 0 else (samples.T, out.T)
        if len(lines) == len(pattern):
            np.matmul(pattern, lines, out=result)
            return out
        self._apply_ends(pattern, lines, result)
        count = lines.shape[1]
        strip = max(_STRIP // len(lines), BLOCK) if axis else _STRIP // BLOCK
        for start in range(0, count, strip):
            window = np.s_[:, start : start + strip]
            self._apply_middle(pattern, lines[window], result[window])
        return out

    def _apply_ends(self, pattern: Samples, lines: Samples, result: Samples) -> None:
        margin, span = self.margin, self.margin + self.reach
        for end in (np.s_[:margin], np.s_[-margin:]):
            result[end] = pattern[end, :span] @ lines[:span] + pattern[end, -span:] @ lines[-span:]

    def _apply_middle(self, pattern: Samples, lines: Samples, result: Samples) -> None:
        margin, reach = self.margin, self.reach
        block = pattern[margin : margin + BLOCK, margin - reach : margin + BLOCK + reach]
        count, rest = divmod(len(lines) - 2 * margin, BLOCK)
        windows = _windows(lines[margin - reach :], count, BLOCK + 2 * reach)
        blocks = _windows(result[margin:], count, BLOCK)
        if lines.shape[1] == 1:  # one signal: its windows make a matrix, for one large product
            blocks[..., 0] = np.ascontiguousarray(windows[..., 0]) @ block.T
        elif lines.strides[0] < lines.strides[1]:
            np.matmul(windows.mT, block.T.copy(), out=blocks.mT)
        else:
            np.matmul(block, windows, out=blocks)
        if rest:
            done = margin + count * BLOCK
            window = lines[done - reach : done + rest + reach]
            result[done : done + rest] = block[:rest, : rest + 2 * reach] @ window


def _windows(lines: Samples, count: int, length: int) -> Samples:
    """`count` views of `length` rows, one starting every BLOCK rows."""
    strides = (BLOCK * lines.strides[0], *lines.strides)
    return as_strided(lines, (count, length, lines.shape[1]), strides)
