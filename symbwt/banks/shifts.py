"""Filters that are orthonormal to their own and each other's shifts by a step."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from symbwt.core.arrays import FloatArray

_NEWTON_STEPS = 12


def shifted(filters: FloatArray, step: int) -> FloatArray:
    """Each filter at each shift that overlaps it, within its own length. The middle one is 0."""
    length = filters.shape[1]
    reach = (length - 1) // step * step
    return sliding_window_view(np.pad(filters, [(0, 0), (reach, reach)]), length, 1)[:, ::step]


def shift_misfits(filters: FloatArray, step: int) -> FloatArray:
    """The product of filter a with filter b at each shift, less 1 for a filter with itself."""
    misfits = np.tensordot(filters, shifted(filters, step), (1, 2))
    misfits[:, :, misfits.shape[2] // 2] -= np.eye(len(filters))
    return misfits


def orthonormalised(filters: FloatArray, step: int, enough: float) -> tuple[FloatArray, float]:
    """Move all filters but the first by Newton's least steps. Gives the best, and its misfit."""
    best, least = filters, np.inf
    one, pairs = np.eye(len(filters))[:, 1:], np.triu_indices(len(filters))
    for _ in range(_NEWTON_STEPS):
        misfits, shifts = shift_misfits(filters, step), shifted(filters, step)
        if (misfit := float(np.abs(misfits).max())) < least:
            best, least = filters, misfit
        if not enough < misfit < 1:
            break
        slopes = np.einsum("pc,psi->psci", one[pairs[0]], shifts[pairs[1]])
        slopes += np.einsum("pc,psi->psci", one[pairs[1]], shifts[pairs[0], ::-1])
        wanted = misfits[pairs].ravel()
        change = np.linalg.lstsq(slopes.reshape(len(wanted), -1), wanted, rcond=1e-8)[0]
        filters = filters - one @ change.reshape(len(filters) - 1, -1)
    return best, least
