"""The band variances as series in the doubled lattice angles, with all their rounding bounded.

A tap is a product of the sines and cosines of all the angles, the closing one too. Its frequencies
in the doubled free angles therefore have entries 0 and 1, or 0 and -1. A variance has degree two a
stage in the taps, so a grid of samples gives it exactly.
"""

from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from symbwt.certify.subdivision.taylor import SeriesStack
from symbwt.core.arrays import FloatArray, IntArray
from symbwt.core.optional import flint
from symbwt.core.precision import working_digits
from symbwt.data.statistics.surface import GainSurface

# What `proved` means of a gain: no bank of that length gains this many dB more.
PROVED_WITHIN = 1e-4
# From dB to the natural logarithm of a gain, rounded down.
LOG_PER_DECIBEL = 0.23


def variance_series(surface: GainSurface) -> SeriesStack:
    """The true variances of the data, axis after axis, as functions of the angles over π."""
    degree, free = 2 * surface.tree.levels, surface.tree.taps // 2 - 1
    filters = _node_filters(free, 2 * degree + 1)
    samples = surface.variances(filters.reshape(-1, surface.tree.taps))
    stored, evaluated = surface.rounding()
    values, errors = (
        each.reshape(len(samples), -1).T.reshape(-1, *filters.shape[:-1])
        for each in (samples, evaluated.at(samples))
    )
    series = SeriesStack.through(values, errors, _frequencies(free, degree))
    inherited = stored.at(series.sizes.reshape(samples.shape[1:]))
    return replace(series, errors=series.errors + inherited.ravel())


def _frequencies(free: int, degree: int) -> IntArray:
    """Those of a product of `degree` taps, with one of each opposite pair."""
    every = product(range(-degree, degree + 1), repeat=free)
    return np.array([k for k in every if k >= (0,) * free and max(0, *k) - min(0, *k) <= degree])


@cache
def _node_filters(free: int, nodes: int) -> FloatArray:
    """`lattice_filter` at the angles πj/nodes, in ball arithmetic, so that each tap rounds once."""

    def taps(steps: tuple[int, ...]) -> list[float]:
        angles = [flint.fmpq(step, nodes) for step in steps]
        even: list[Any] = [1]
        odd: list[Any] = [0]
        for angle in (flint.fmpq(1, 4) - sum(angles), *reversed(angles)):
            sine, cosine = flint.arb.sin_cos_pi_fmpq(angle)
            pairs = [
                (cosine * x - sine * y, sine * x + cosine * y)
                for x, y in zip(even, odd, strict=True)
            ]
            even, odd = [*(x for x, _ in pairs), 0], [0, *(y for _, y in pairs)]
        return [float(tap) for pair in pairs for tap in pair]

    with working_digits(40):
        filters = [taps(steps) for steps in product(range(nodes), repeat=free)]
    return np.reshape(filters, (*[nodes] * free, -1))
