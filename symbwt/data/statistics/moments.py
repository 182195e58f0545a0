"""The mean and the scatter of a set of windows of samples, with bounds on their rounding.

Everything is kept about the mean. Raw sums of squares would lose a variance's digits wherever a
band has a large mean, as under a strong tone whose period divides the block size.
"""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.core.rounding import ROUNDOFF, column_sums, cross, norm, operations, square_error

# Only short trees are ever proved. For wider rows, checking a QR would double its cost.
_WIDEST_CHECKED = 128
# Less variance than this share of the power is the rounding of a computed tone.
_FLAT = 1e-20


@dataclass(frozen=True, eq=False)
class _Centred:
    """`mean_error` and `error` bound the 2-norms of the rounding in the mean and in the scatter."""

    count: int
    mean: FloatArray
    _: KW_ONLY
    mean_error: float = np.inf
    error: float = np.inf

    def _pooled(self, other: Self) -> tuple[Self, FloatArray]:
        """Both as one but for the scatter, and the row whose outer product joins the scatters."""
        count, step = self.count + other.count, other.mean - self.mean
        share = other.count / count
        mean, weight = self.mean + share * step, (self.count * share) ** 0.5
        mean_error = (1 - share) * self.mean_error + share * other.mean_error
        mean_error += ROUNDOFF * (norm(mean) + 3 * share * norm(step))
        root_error = weight * (self.mean_error + other.mean_error + 5 * ROUNDOFF * norm(step))
        error = self.error + other.error + square_error(weight * norm(step), root_error)
        return replace(
            self, count=count, mean=mean, mean_error=mean_error, error=error
        ), weight * step


@dataclass(frozen=True, eq=False)
class WindowSums(_Centred):
    """Equally wide windows. `scatter` is the summed outer product of their deviations."""

    scatter: FloatArray

    @classmethod
    def empty(cls, width: int) -> "WindowSums":
        return cls(0, np.zeros(width), np.zeros((width, width)), mean_error=0.0, error=0.0)

    @classmethod
    def of_values(cls, values: FloatArray) -> "WindowSums":
        """Each value as a window of its own, with no claim on the rounding."""
        if not values.size:
            return cls.empty(1)
        mean = values.mean()
        scatter = np.full((1, 1), norm(values - mean) ** 2)
        return cls(values.size, np.full(1, mean), scatter)

    def __add__(self, other: "WindowSums") -> "WindowSums":
        if not self.count or not other.count:
            return self if self.count else other
        both, link = self._pooled(other)
        scatter = np.outer(link, link)
        scatter += self.scatter
        scatter += other.scatter
        adding = 3 * ROUNDOFF * (norm(self.scatter) + norm(other.scatter) + norm(link) ** 2)
        return replace(both, scatter=scatter, error=both.error + adding)

    def part(self, samples: slice) -> "WindowSums":
        return replace(self, mean=self.mean[samples], scatter=self.scatter[samples, samples])

    @property
    def covariance(self) -> FloatArray:
        return self.scatter / self.count

    @property
    def varies(self) -> bool:
        if self.count < 2:
            return False
        return bool(np.trace(self.covariance) > _FLAT * (self.mean @ self.mean))

    @property
    def least_scatter(self) -> float:
        """A lower bound on the true scatter's eigenvalues.

        Less the computed least one, the scatter is a square, but for a mismatch that is measured.
        """
        values, vectors = np.linalg.eigh(self.scatter)
        root = (vectors * np.sqrt(values - values[0])).T
        mismatch = _mismatch(root, self.scatter - values[0] * np.eye(len(root)))
        return max(0.0, values[0] - mismatch - self.error - 3 * ROUNDOFF * norm(self.scatter))


@dataclass(frozen=True, eq=False)
class LineSums(_Centred):
    """Lines that may be few and long. Their scatter is kept as a root, ``rows.T @ rows``."""

    rows: FloatArray

    @classmethod
    def of(cls, lines: FloatArray) -> "LineSums":
        """`lines` may already be off by a roundoff in each sample."""
        count, root = len(lines), len(lines) ** 0.5
        mean = column_sums(lines) / count
        mean_error = (operations(count) + 2) * ROUNDOFF * norm(lines) / root
        deviations = lines - mean
        # The deviations sum to zero, so a reflection folds the first into the others.
        rows = deviations[1:] - deviations[0] / (1 + root)
        root_error = 2 * root * mean_error + 6 * ROUNDOFF * norm(deviations)
        error = square_error(norm(rows), root_error) if count > 1 else 0.0
        return cls(count, mean, rows, mean_error=mean_error, error=error)

    @classmethod
    def standing_for(cls, windows: WindowSums) -> "LineSums":
        """One line's worth of scatter with the windows' covariance, and no mean."""
        variances, vectors = np.linalg.eigh(windows.covariance)
        rows = (vectors * np.sqrt(np.maximum(variances, 0))).T
        error = windows.error / windows.count + _mismatch(rows, windows.covariance)
        return cls(1, np.zeros(len(rows)), rows, mean_error=0.0, error=error)

    def __add__(self, other: "LineSums") -> "LineSums":
        both, link = self._pooled(other)
        return replace(both, rows=np.vstack([self.rows, other.rows, link])).shortened(2)

    def part(self, samples: np.ndarray) -> "LineSums":
        return replace(self, mean=self.mean[samples], rows=self.rows[:, samples])

    def shortened(self, ratio: int = 1) -> "LineSums":
        """With a square root, if this one is more than `ratio` times as tall as it is wide."""
        height, width = self.rows.shape
        if height <= ratio * width:
            return self
        rows, error = np.asarray(np.linalg.qr(self.rows, mode="r")), np.inf
        if width <= _WIDEST_CHECKED:
            error = _mismatch(rows, cross(self.rows, self.rows))
            error += self.error + operations(height) * ROUNDOFF * norm(self.rows) ** 2
        return replace(self, rows=rows, error=error)


def _mismatch(rows: FloatArray, scatter: FloatArray) -> float:
    """LAPACK promises no constant, so a root is checked after the fact."""
    return 1.01 * norm(rows.T @ rows - scatter) + (len(rows) + 2) * ROUNDOFF * norm(rows) ** 2


def window_sums(tile: FloatArray, stride: int, width: int) -> WindowSums:
    """The windows that start at every `stride`-th sample of each row of `tile`.

    The tile may already be off by a roundoff in each sample.
    """
    lines, length = tile.shape
    each, depth = (length - width) // stride + 1, -(-width // stride)
    count = lines * each
    # What repeats with the stride is the same in every window, so it is taken off first.
    summed = np.ones(lines) @ tile[:, : each * stride]
    pattern = np.ones(each) @ summed.reshape(each, stride) / count
    rest = tile - np.tile(pattern, each + depth)[:length]
    sums, products = window_products(rest, stride, width)
    offset = sums / count
    mean = np.tile(pattern, depth)[:width] + offset

    # `size` bounds the root of the windows' summed squares: a sample is in `depth` at most.
    size, root = depth**0.5 * norm(rest), count**0.5
    root_error = ROUNDOFF * (2 * size + root * depth**0.5 * norm(pattern))
    summing = (operations(lines) + operations(each) + 1) * ROUNDOFF * size
    multiplying = operations(lines * (each + depth)) + 2 * operations(lines) + depth + 6
    error = multiplying * ROUNDOFF * size**2 + square_error(size, root_error)
    error += square_error(root * norm(offset), summing)
    mean_error = (root_error + summing) / root + ROUNDOFF * norm(mean)
    return WindowSums(
        count, mean, products - np.outer(sums, offset), mean_error=mean_error, error=error
    )


def window_products(tile: FloatArray, stride: int, width: int) -> tuple[FloatArray, FloatArray]:
    """The plain sum of those windows, and their summed outer product."""
    lines, length = tile.shape
    count, depth = (length - width) // stride + 1, -(-width // stride)
    totals = np.zeros((count + depth, stride))
    totals.ravel()[:length] = column_sums(tile)
    sums = np.concatenate([column_sums(totals[lag : lag + count]) for lag in range(depth)])
    if width == stride:
        flat = tile.reshape(-1, width)
        return sums, cross(flat, flat)
    blocks = np.zeros((lines, count + depth, stride))
    blocks.reshape(lines, -1)[:, :length] = tile
    leading = blocks.copy()
    leading[:, count:] = 0
    flat, starts = blocks.reshape(-1, stride), leading.reshape(-1, stride)[:-depth]
    products = np.empty((depth * stride, depth * stride))
    products[:stride] = np.hstack([cross(starts, flat[lag : lag - depth]) for lag in range(depth)])
    products[:, :stride] = products[:stride].T
    # One block further in, the set of windows has lost its first and gained one past its last.
    lost = blocks[:, : depth - 1].reshape(lines, -1)
    gained = blocks[:, count : count + depth - 1].reshape(lines, -1)
    change = cross(gained, gained) - cross(lost, lost)
    for row in range(stride, depth * stride, stride):
        above = slice(row - stride, row)
        products[row : row + stride, stride:] = products[above, :-stride] + change[above]
    return sums[:width], products[:width, :width]
