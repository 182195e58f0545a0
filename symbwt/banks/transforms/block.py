"""A square matrix applied to each block of a signal or image, as the DCT is in JPEG."""

import numpy as np
from numpy.typing import ArrayLike

from symbwt.banks.transforms.banded import Samples, as_samples
from symbwt.core.arrays import FloatArray, finite_array
from symbwt.core.errors import SymbwtError

_SAMPLES_AT_ONCE = 1 << 15  # the half-done strip of an image stays in the cache


def block_transform(samples: ArrayLike, matrix: ArrayLike) -> Samples:
    """Replace each block x of a signal by ``M x``, or each square X of an image by ``M X Mᵀ``.

    Parameters
    ----------
    samples : array, 1-D or 2-D
        Each side must be a multiple of the matrix's size. float32 stays float32, and all else
        becomes float64.
    matrix : array, N×N
        One basis vector in each row: a matched BWT matrix, a KLT, or any other.

    Examples
    --------
    >>> from symbwt.banks.matching import matched_matrix
    >>> matrix = matched_matrix("db2", 4)
    >>> coefficients = block_transform([1, 2, 3, 4, 5, 5, 5, 5], matrix)
    >>> coefficients[::4].round(6)  # twice the mean of each block
    array([ 5., 10.])
    >>> inverse_block_transform(coefficients, matrix).round(6)
    array([1., 2., 3., 4., 5., 5., 5., 5.])
    """
    return _apply(as_samples(samples, "samples"), _square(matrix))


def inverse_block_transform(coefficients: ArrayLike, matrix: ArrayLike) -> Samples:
    """Undo `block_transform`, given the same matrix."""
    square = _square(matrix)
    if np.linalg.matrix_rank(square) < len(square):
        raise SymbwtError("the matrix is singular, so its block transform has no inverse")
    return _apply(as_samples(coefficients, "coefficients"), np.linalg.inv(square).astype(float))


def _square(matrix: ArrayLike) -> FloatArray:
    if isinstance(matrix, str) or hasattr(matrix, "analysis") or hasattr(matrix, "lowpass"):
        raise SymbwtError("matrix must be an array; matched_matrix(bank, size) gives a bank's")
    square = finite_array(matrix, "matrix")
    if square.ndim != 2 or not 0 < len(square) == square.shape[1]:
        raise SymbwtError(f"matrix must be square, not of shape {square.shape}")
    return square


def _apply(samples: Samples, square: FloatArray) -> Samples:
    size = len(square)
    if any(side % size for side in samples.shape):
        raise SymbwtError(
            f"the shape {samples.shape} does not divide into blocks of {size}; crop or pad it"
        )
    matrix, transpose = (m.astype(samples.dtype, order="C") for m in (square, square.T))
    if samples.ndim == 1:
        return (samples.reshape(-1, size) @ transpose).ravel()
    result = np.empty_like(samples)
    width = samples.shape[1]
    height = size * max(1, _SAMPLES_AT_ONCE // (size * width))
    for top in range(0, len(samples), height):
        halfway = matrix @ samples[top : top + height].reshape(-1, size, width)
        out = result[top : top + height].reshape(-1, size)
        np.matmul(halfway.reshape(-1, size), transpose, out=out)
    return result
