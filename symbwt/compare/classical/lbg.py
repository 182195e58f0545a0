"""Training a vector quantiser by the method of Linde, Buzo and Gray."""

import numpy as np
from numpy.typing import NDArray

from symbwt.core.arrays import IntArray

Vectors = NDArray[np.floating]

SETTLED = 1e-3  # Lloyd iterations stop when the error falls by less than this fraction
SPLIT = 0.1  # how far the halves of a code vector start from it, in grey levels
_TABLE_ENTRIES = 1 << 17  # distances worked out at a time: few enough to stay in the cache


def nearest(
    vectors: Vectors, codebook: Vectors, weights: Vectors | None = None
) -> tuple[IntArray, Vectors]:
    """Each vector's cell, and its squared error there.

    With `weights`, the cell is the one of least squared error over weight.
    """
    # |v - c|² = (v, |v|², 1) · (-2c, 1, |c|²), so one matrix product gives every distance.
    left = np.column_stack([vectors, _squares(vectors), np.ones(len(vectors))]).astype(np.float32)
    right = np.vstack([-2.0 * codebook.T, np.ones(len(codebook)), _squares(codebook)])
    right = (right if weights is None else right / weights).astype(np.float32)
    cells = np.empty(len(vectors), np.intp)
    batch = max(_TABLE_ENTRIES // len(codebook), 1)
    for start in range(0, len(vectors), batch):
        cells[start : start + batch] = (left[start : start + batch] @ right).argmin(axis=1)
    return cells, _squares(vectors - codebook[cells])


def _squares(vectors: Vectors) -> Vectors:
    squares: Vectors = np.einsum("ij,ij->i", vectors, vectors, dtype=np.float64)
    return squares


def recentre(
    vectors: Vectors, codebook: Vectors, cells: IntArray, errors: Vectors
) -> tuple[Vectors, IntArray]:
    """Refill the empty cells and take centroids. Returns the codebook and the cells refilled.

    Each cell offers its farthest vector, and the k empty cells take the k worst of these.
    """
    size = len(codebook)
    empty = np.flatnonzero(np.bincount(cells, minlength=size) == 0)
    if len(empty):
        worst_first = np.argsort(-errors)[: np.count_nonzero(errors)]
        firsts = np.unique(cells[worst_first], return_index=True)[1]
        farthest = worst_first[np.sort(firsts)][: len(empty)]
        empty, cells = empty[: len(farthest)], cells.copy()
        cells[farthest] = empty
    counts = np.bincount(cells, minlength=size)[:, None]
    sums = np.column_stack([np.bincount(cells, column, size) for column in vectors.T])
    return np.where(counts > 0, sums / np.maximum(counts, 1), codebook), empty


def train(vectors: Vectors, size: int) -> Vectors:
    """A codebook of `size` rows: from the centroid, split and settle until there are enough.

    Where `size` is not a power of two, the last round splits the cells of largest error.

    >>> train(np.array([[0.0], [2.0], [10.0], [12.0]]), 2).tolist()
    [[1.0], [11.0]]
    """
    codebook: Vectors = vectors.mean(axis=0, keepdims=True)
    cells, errors = nearest(vectors, codebook)
    while len(codebook) < size:
        split = np.argsort(-np.bincount(cells, errors, len(codebook)))[: size - len(codebook)]
        codebook = np.vstack([codebook, codebook[split] + SPLIT])
        codebook[split] -= SPLIT
        previous = np.inf
        cells, errors = nearest(vectors, codebook)
        while errors.sum() < (1 - SETTLED) * previous:
            previous = float(errors.sum())
            codebook, _ = recentre(vectors, codebook, cells, errors)
            cells, errors = nearest(vectors, codebook)
    return codebook
