"""Encloses several trigonometric polynomials on boxes, by Taylor's theorem of order four.

The part of an expansion that is affine in each angle is kept whole, as its values at a box's
corners. Only the rest is bounded, and a convex direction costs a lower bound nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from symbwt.certify.subdivision.series import TURN, Series, unit_phasors
from symbwt.core.arrays import ComplexArray, FloatArray, IntArray
from symbwt.core.rounding import ROUNDOFF, UPWARD

# Lower orders need more boxes than they save work, and higher ones save too few.
_ORDER = 4
# Boxes in one pass, whose Fourier terms then stay in the cache.
_BLOCK = 192


@dataclass(frozen=True, eq=False)
class Enclosure:
    """On each box, ``m - below <= function <= m + above``.

    Here m is affine in each angle, and has the values `corners`: (corners, functions, boxes).
    """

    corners: FloatArray
    below: FloatArray
    above: FloatArray


@dataclass(frozen=True, eq=False)
class SeriesStack:
    """Functions that stay within `errors` of the real part of Σ c_k e^{ik·x}, everywhere.

    They share their `frequencies`, (terms, angles). `coefficients` is (functions, terms).
    Positions and half-widths are in turns.
    """

    frequencies: IntArray
    coefficients: ComplexArray
    errors: FloatArray

    @classmethod
    def of(cls, series: Sequence[Series]) -> "SeriesStack":
        """Of series that share their frequencies."""
        coefficients = np.array([each.coefficients for each in series])
        errors = np.array([each.errors.sum() for each in series]) * UPWARD
        return cls(series[0].frequencies.astype(np.intp), coefficients, errors)

    @classmethod
    def through(
        cls, samples: FloatArray, errors: FloatArray, frequencies: IntArray
    ) -> "SeriesStack":
        """The polynomials with these frequencies, and their negatives, that were sampled.

        `samples` and their `errors` are (functions, n, …, n), at the positions j/n, where n is
        more than twice any frequency.
        """
        nodes, grid = samples.shape[1], tuple(range(1, samples.ndim))
        transform = unit_phasors(-np.outer(range(nodes), range(nodes)) % nodes / nodes) / nodes
        spectra = samples.astype(np.complex128)
        for _ in grid:
            spectra = np.tensordot(spectra, transform, (1, 0))
        weights = np.where(frequencies.any(axis=1), 2, 1)
        # By Parseval and Cauchy–Schwarz, errors at the nodes swell by the root of the terms.
        inherited = np.sqrt(weights.sum() * np.mean(errors**2, axis=grid))
        each = len(grid) * (3 * nodes + 72) * ROUNDOFF * np.abs(samples).mean(axis=grid)
        coefficients = weights * spectra[:, *frequencies.T]
        return cls(frequencies, coefficients, (inherited + weights.sum() * each) * UPWARD)

    @property
    def dimension(self) -> int:
        return int(self.frequencies.shape[1])

    @property
    def sizes(self) -> FloatArray:
        """A bound on each function's size."""
        return np.asarray((np.abs(self.coefficients).sum(axis=1) + self.errors) * UPWARD)

    def enclose(self, centres: FloatArray, half_width: float) -> Enclosure:
        radius, amplitudes = TURN * half_width * UPWARD, np.abs(self.coefficients)
        powers, signs = _powers(self.dimension), corner_signs(self.dimension)
        # What is left out is convex in the step, so it is largest at a corner.
        steps = radius * np.abs(self.frequencies @ signs.T)
        remainder = (amplitudes @ steps ** (_ORDER + 1)).max(axis=1) / math.factorial(_ORDER + 1)
        # In roundoffs: 110 for each phasor of a term, two for each term of the sum, and 200 for
        # all else. The exponential bounds the sum of a term's Taylor coefficients.
        relative = ROUNDOFF * (110 * self.dimension + 2 * len(self.frequencies) + 200)
        rounding = relative * amplitudes @ np.exp(steps.max(axis=1))
        slack = ((remainder + rounding + self.errors) * UPWARD)[:, None]

        terms = self._taylor_terms(centres, radius)
        affine = powers.max(axis=1) <= 1
        corners = np.tensordot(np.prod(signs[:, None] ** powers[affine], axis=2), terms[affine], 1)
        below, above = slack, slack
        # Every other term has some step squared as a factor, and is at most its size times that.
        for axis, unit in enumerate(np.eye(self.dimension)):
            square = (powers == 2 * unit).all(axis=1)
            higher = ~affine & ~square & (powers.argmax(axis=1) == axis)
            bend, spread = terms[square][0], np.abs(terms[higher]).sum(axis=0)
            below = below + np.maximum(spread - bend, 0)
            above = above + np.maximum(spread + bend, 0)
        return Enclosure(corners, below, above)

    def _taylor_terms(self, centres: FloatArray, radius: float) -> FloatArray:
        """(powers, functions, boxes), for steps in units of `radius`."""
        powers, degree = _powers(self.dimension), np.abs(self.frequencies).max()
        ratios = 1j * radius * self.frequencies.T / np.arange(1, _ORDER + 1)[:, None, None]
        factors = np.cumprod([np.ones(ratios.shape[1:]), *ratios], axis=0)
        scales = factors[powers, range(self.dimension)].prod(axis=1)
        # Viewed as real pairs, the product with the conjugate is the real part of the plain one.
        table = (scales[:, None] * self.coefficients).conj().reshape(-1, len(self.frequencies))
        table = np.ascontiguousarray(table).view(np.float64)
        phasors = unit_phasors(centres.T[..., None] % 1 * np.arange(-degree, degree + 1))
        terms = np.empty((len(table), len(centres)))
        for first in range(0, len(centres), _BLOCK):
            block = slice(first, first + _BLOCK)
            along = zip(phasors[:, block], self.frequencies.T + degree, strict=True)
            products, *others = (known.take(places, axis=1) for known, places in along)
            for other in others:
                products *= other
            terms[:, block] = table @ products.view(np.float64).T
        return terms.reshape(len(powers), len(self.errors), len(centres))


def corner_signs(dimension: int) -> IntArray:
    return np.array(list(product((-1, 1), repeat=dimension)))


def _powers(dimension: int) -> IntArray:
    return np.array([p for p in product(range(_ORDER + 1), repeat=dimension) if sum(p) <= _ORDER])
