"""The block wavelet transform (BWT) of a filter bank.

A full tree of m stages takes a signal of period N = 2^m to N bands of one coefficient each. That
map is an N×N matrix, which is orthogonal if the bank is, and can be used on blocks as the DCT is.
It is the product of the stages' circulant matrices, so its entries have degree m in the taps.
"""

from functools import cache
from typing import Any

import numpy as np

from symbwt.banks.bank import as_lowpass
from symbwt.banks.conventions import fixed_matching
from symbwt.banks.lattice import highpass, warn_unless_orthogonal
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_size
from symbwt.generated import bwt4, bwt8

KERNELS = {4: bwt4, 8: bwt8}


def bwt_matrix(lowpass: Any, size: int) -> FloatArray:
    """The matrix that a full tree of the bank applies to a signal of period `size`.

    Column j is the response to an impulse at j. Rows are in tree order: LL, LH, HL, HH for size
    4. `lowpass` is a sequence of taps of any even length, a name such as "db4", or any orthogonal
    bank of two bands that `FilterBank.of` takes.

    >>> bwt_matrix("db2", 4).round(3)
    array([[ 0.5  ,  0.5  ,  0.5  ,  0.5  ],
           [ 0.183, -0.683, -0.183,  0.683],
           [ 0.5  , -0.5  ,  0.5  , -0.5  ],
           [-0.683, -0.183,  0.683,  0.183]])

    The matrix is orthogonal only if the bank is. Other taps get a warning.
    """
    check_size(size)
    taps = as_lowpass(lowpass, "a BWT matrix")
    warn_unless_orthogonal(taps, "neither is the matrix")
    return bwt_matrices(taps, size)


def bwt_matrices(lowpass: FloatArray, size: int) -> FloatArray:
    """`bwt_matrix` without checks, over leading axes."""
    if size in KERNELS and lowpass.shape[-1] == size:
        return fixed_matching(size).undo(KERNELS[size].matrix_of_taps(lowpass))
    return _chain_stages(lowpass, size)[1][-1][..., 0, :]


def bwt_pullback(lowpass: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """⟨weights, B⟩ and its gradient in the taps, by one pass down the tree and one back up."""
    size = weights.shape[-1]
    stages, levels = _chain_stages(lowpass, size)
    adjoint = np.broadcast_to(weights[..., None, :], levels[-1].shape)
    value = (adjoint * levels[-1]).sum(axis=(-3, -2, -1))
    pair_slopes = np.zeros((*lowpass.shape[:-1], 2, lowpass.shape[-1]))
    for stage, level in zip(stages[::-1], levels[-2::-1], strict=True):
        period = stage.shape[-1]
        adjoint = adjoint.reshape(*adjoint.shape[:-3], -1, period, size)
        stage_slope = (adjoint @ np.swapaxes(level, -1, -2)).sum(axis=-3)
        placement = _placement(lowpass.shape[-1], period)
        pair_slopes += stage_slope.reshape(*pair_slopes.shape[:-1], -1) @ placement.T
        adjoint = np.swapaxes(stage, -1, -2)[..., None, :, :] @ adjoint
    # The transpose of the alternating flip is its negative.
    return value, pair_slopes[..., 0, :] - highpass(pair_slopes[..., 1, :])


def _chain_stages(lowpass: FloatArray, size: int) -> tuple[list[FloatArray], list[FloatArray]]:
    """Each stage's matrix, and each level's responses as [..., band, sample, impulse]."""
    batch = lowpass.shape[:-1]
    pair = np.stack([lowpass, highpass(lowpass)], axis=-2)
    stages, levels = [], [np.eye(size)[None]]
    while (period := levels[-1].shape[-2]) > 1:
        stages.append((pair @ _placement(pair.shape[-1], period)).reshape(*batch, period, period))
        responses = stages[-1][..., None, :, :] @ levels[-1]
        levels.append(responses.reshape(*batch, -1, period // 2, size))
    return stages, levels


@cache
def _placement(taps: int, period: int) -> FloatArray:
    """Row k marks where tap k stands in the matrix of y[i] = Σ f[k] x[(2i - k) mod period]."""
    k, i, j = np.ogrid[:taps, : period // 2, :period]
    placement: FloatArray = ((2 * i - k) % period == j).reshape(taps, -1).astype(np.float64)
    return placement
