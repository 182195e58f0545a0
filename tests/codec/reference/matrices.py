"""The section "The stage matrices". Snapped numbers are held as whole multiples of 1 / ONE."""

import math

import mpmath
import numpy as np

ONE = 2**22


def snap_product(values, factor=ONE):
    """Divide whole numbers by a power of two, with ties to even."""
    return (values + factor // 2 - 1 + (values // factor) % 2) // factor


def snap_float(values):
    return np.rint(np.asarray(values) * ONE).astype(np.int64)


def unit(v):
    return snap_float(v / ONE / math.sqrt(v @ v / ONE**2))


def taps_of(codes):
    """Row 0 of R(θ_K) Λ(z) … Λ(z) R(θ_1), in 40 digits."""
    with mpmath.workdps(40):
        angles = [mpmath.pi * code / 2**16 for code in codes]
        upper, lower = np.array([1, 0], object), np.array([0, 1], object)
        for k, angle in enumerate([*angles, mpmath.pi / 4 - sum(angles)]):
            if k:
                upper, lower = np.r_[upper, 0, 0], np.r_[0, 0, lower]
            cos, sin = mpmath.cos(angle), mpmath.sin(angle)
            upper, lower = upper * cos + lower * sin, lower * cos - upper * sin
        return np.array([int(mpmath.nint(tap * ONE)) for tap in upper])


def stage(h, constant):
    """The matrix for a side as long as `constant`, and the next level's constant."""
    n, taps = len(constant), len(h)
    g = h[::-1] * (-1) ** np.arange(taps)
    delay = min(max(math.ceil(h @ np.arange(taps) / ONE / math.sqrt(2) - 0.6), 0), taps - 2)
    matrix, shifts, ends = np.zeros((n, n), np.int64), [], []
    for i in range(n):
        first = i - (taps - 1 - delay if i % 2 else delay)
        (shifts if first >= 1 and first + taps <= n - 1 else ends).append(i)
        for column, tap in enumerate(g if i % 2 else h, start=first):
            matrix[i, min(column % (2 * n), (-1 - column) % (2 * n))] += tap

    halves = [[i for i in ends if i < n // 2], [i for i in reversed(ends) if i >= n // 2]]
    groups = [(ends, np.s_[:])]
    if n >= 2 * taps:
        groups = zip(halves, [np.s_[:taps], np.s_[-taps:]], strict=True)
    for rows, columns in groups:
        rows = sorted(rows, key=lambda i: (i % 2 == 0, -min(i, n - 1 - i), i))
        matrix[rows, columns] = _orthogonal(matrix[rows, columns], matrix[shifts, columns])
    apart = n >= 2 * taps and len(shifts) > 0
    for rows in halves if apart else [ends]:
        matrix[rows] = _blind(matrix[rows], np.array(rows) % 2 == 0, constant, apart)
    following = snap_float(matrix @ constant / ONE**2 / math.sqrt(2))
    following[shifts] = ONE
    return matrix, following[::2]


def _orthogonal(rows, shifts):
    free = snap_product(ONE**2 * np.eye(rows.shape[1], dtype=np.int64) - shifts.T @ shifts)
    for row in rows:
        v = snap_product(free @ row)
        if v @ v < ONE**2 // 64:
            v = free[free.diagonal().argmax()]
        row[:] = unit(snap_product(free @ v))
        free = snap_product(ONE * free - np.outer(row, row))
    rows = snap_product(ONE * rows - snap_product(rows @ shifts.T) @ shifts)
    return snap_product(3 * ONE * rows - snap_product(rows @ rows.T) @ rows, 2 * ONE)


def _blind(rows, even, constant, is_half):
    x = snap_product(rows @ constant)
    t = x * even
    e = x @ x / ONE**2 - 2 * (even.sum() - 1)
    if is_half and e > 1 / 64:
        f = snap_float(math.sqrt(2)) * even
        f[even.argmax()] = snap_float(math.sqrt(e))
        t = f if f @ x > 0 else t
    if t @ t <= ONE**2 // 4096:
        return rows
    a, b = unit(x), unit(t)
    turn = 2 * np.outer(b, a) / ONE**2 - np.outer(a + b, a + b) / (ONE**2 + a @ b)
    return snap_product(ONE * rows + snap_float(turn) @ rows)
