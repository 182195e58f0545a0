"""Matchings: how a BWT matrix is reordered and signed before it meets a target.

A tree gives its bands in an order of its own, and no coder cares about a row's place or sign. So
the distance from a target means something only once those are fixed. "sequency" and "best" fix them
anew for each bank, which makes the error jump or bend where their choice changes.
"""

from typing import Any, Literal, cast, get_args

import numpy as np
from numpy.typing import ArrayLike

from symbwt.banks.bwt import bwt_matrix
from symbwt.banks.conventions import Matching, definite_matching, fixed_matching
from symbwt.core.arrays import FloatArray, IntArray, finite_array
from symbwt.core.errors import SymbwtError

MatchingRule = Literal["fixed", "sequency", "best", "none"]
MovingRule = Literal["sequency", "best"]

# The columns and rows (from 0) and the signs, for each of a stack of matrices.
Orders = tuple[IntArray, IntArray, IntArray]

# Entries that differ by less than this tie, and smaller ones count as zero.
_DECIMALS = 12


def as_matching(matching: str | Matching, size: int) -> Matching | MovingRule:
    """A definite matching, or the name of a rule that depends on the bank."""
    if isinstance(matching, str) and matching in get_args(MovingRule):
        return cast(MovingRule, matching)
    return definite_matching(matching, size)


def find_matching(
    matrix: FloatArray, matching: str | Matching, target: FloatArray | None = None
) -> Matching:
    """What a matching comes to for one BWT matrix. Only "best" needs the target."""
    rule = as_matching(matching, len(matrix))
    if isinstance(rule, Matching):
        return rule
    columns, rows, signs = (part[0] for part in _orders(matrix[None], rule, target))
    return Matching(tuple(columns + 1), tuple(rows + 1), tuple(signs))


def undo_matchings(matrices: FloatArray, rule: MovingRule, target: FloatArray) -> FloatArray:
    """The target in B's own order, under the matching that `rule` gives each of the matrices."""
    columns, rows, signs = _orders(matrices, rule, target)
    undone = np.empty_like(matrices)
    each = np.arange(len(matrices))[:, None, None]
    undone[each, rows[:, :, None], columns[:, None, :]] = signs[:, :, None] * target
    return undone


def matched_matrix(
    lowpass: Any,
    size: int,
    matching: str | Matching = "fixed",
    target: ArrayLike | None = None,
) -> FloatArray:
    """A bank's BWT matrix, reordered and signed to be used on blocks as the DCT is.

    `lowpass` is as for `bwt_matrix`.
    `matching` is "fixed", "sequency", "none", a `Matching`, or "best" for a `target` matrix.

    >>> matched_matrix("db2", 4).round(3)
    array([[ 0.5  ,  0.5  ,  0.5  ,  0.5  ],
           [ 0.683,  0.183, -0.183, -0.683],
           [ 0.5  , -0.5  , -0.5  ,  0.5  ],
           [ 0.183, -0.683,  0.683, -0.183]])
    """
    matrix = bwt_matrix(lowpass, size)
    if target is not None:
        target = finite_array(target, "target")
        if target.shape != matrix.shape:
            raise SymbwtError(f"target has shape {target.shape}; give one of {matrix.shape}")
    return find_matching(matrix, matching, target).apply(matrix)


def _orders(matrices: FloatArray, rule: MovingRule, target: FloatArray | None) -> Orders:
    if rule == "sequency":
        return _sequency_orders(matrices)
    if target is None:
        raise SymbwtError("the matching 'best' needs a target; give one, or use 'fixed'")
    return _best_orders(matrices, target)


def _sequency_orders(matrices: FloatArray) -> Orders:
    """Columns so that row 2 falls, rows by their sign changes, and first entries positive.

    Ties keep B's own order, and zeros are passed over.
    """
    rounded = matrices.round(_DECIMALS)
    columns = np.argsort(-rounded[..., 1, :], axis=-1, kind="stable")
    signs = np.sign(np.take_along_axis(rounded, columns[..., None, :], axis=-1)).astype(np.intp)
    first = np.take_along_axis(signs, (signs != 0).argmax(axis=-1)[..., None], axis=-1)[..., 0]
    changes, previous = np.zeros_like(first), first
    for current in np.moveaxis(signs, -1, 0):
        changes += current * previous < 0
        previous = np.where(current == 0, previous, current)
    rows = np.argsort(changes, axis=-1, kind="stable")
    return columns, rows, np.take_along_axis(np.where(first == 0, 1, first), rows, axis=-1)


def _best_orders(matrices: FloatArray, target: FloatArray) -> Orders:
    """The fixed columns, with the row order and signs of least error: an assignment problem."""
    from scipy.optimize import linear_sum_assignment

    columns = np.array(fixed_matching(len(target)).columns) - 1
    unit = target / (np.abs(target).max() or 1)
    overlaps = (unit @ np.swapaxes(matrices[:, :, columns], 1, 2)).round(_DECIMALS)
    rows = np.array([linear_sum_assignment(cost)[1] for cost in -np.abs(overlaps)])
    chosen = np.take_along_axis(overlaps, rows[:, :, None], axis=2)[:, :, 0]
    return np.broadcast_to(columns, rows.shape), rows, np.where(chosen < 0, -1, 1)
