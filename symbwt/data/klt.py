"""The Karhunen-Loève transform (KLT) of blocks, with its signs and ties settled.

Its rows are the eigenvectors of the blocks' second moments, so its coefficients are uncorrelated.
Each is defined only up to sign, or up to a rotation where eigenvalues tie. An inversion aims at the
very entries, so both are fixed by rules that do not depend on the eigensolver.
"""

from collections.abc import Sequence

import numpy as np

from symbwt.banks.stock import dct_matrix
from symbwt.core.arrays import FloatArray
from symbwt.data.statistics.moments import WindowSums

_TIED_WITHIN = 1e-9
# Eigenvalues below this share of the largest variance are rounding, and so all tie.
_ROUNDING = 1e-13
_ZERO_ENTRY = 1e-8

TIE_WARNING = (
    "the KLT is not unique, since some of its eigenvalues tie (as for white noise, or a band "
    "without variance); the tied rows were taken from the DCT"
)


def klt_matrix(blocks: Sequence[WindowSums], offset: float) -> tuple[FloatArray, bool]:
    """The KLT of the mean of these second moments, and whether any of its eigenvalues tie.

    `offset` is added back to every sample, since the KLT keeps the mean. The matrix comes from a
    square root of the moments, in which even a large mean leaves the variances their digits.
    """
    variances, vectors = np.linalg.eigh(sum(sums.covariance for sums in blocks))
    spread = np.sqrt(np.maximum(variances, 0))[:, None] * vectors.T
    root = np.vstack([*(sums.mean + offset for sums in blocks), spread])
    _, amplitudes, rows = np.linalg.svd(root, full_matrices=False)
    powers = (amplitudes / amplitudes[0]) ** 2
    noise = _ROUNDING * variances[-1] / amplitudes[0] ** 2
    gaps = np.flatnonzero(-np.diff(powers) > _TIED_WITHIN * powers[:-1] + noise)
    matrix = np.vstack([_settled(space) for space in np.split(rows, gaps + 1)])
    first = matrix[np.arange(len(matrix)), np.argmax(np.abs(matrix) > _ZERO_ENTRY, axis=1)]
    return matrix * np.sign(first)[:, None], len(gaps) < len(matrix) - 1


def _settled(space: FloatArray) -> FloatArray:
    """A basis that depends on the eigenspace alone: DCT rows, projected and orthogonalised."""
    if len(space) == 1:
        return space
    projections = dct_matrix(space.shape[1]) @ space.T
    basis = {}
    for _ in space:
        lengths = np.linalg.norm(projections, axis=1)
        row = int(np.argmax(lengths > lengths.max() - 1e-6))
        basis[row] = projections[row] / lengths[row]
        projections -= np.outer(projections @ basis[row], basis[row])
    return np.array([basis[row] @ space for row in sorted(basis)])
