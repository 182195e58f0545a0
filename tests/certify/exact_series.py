"""Trigonometric polynomials in 60 digits, as the truth that the proofs are held against."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from mpmath import MPContext

from symbwt.certify.subdivision.series import Series
from symbwt.certify.subdivision.stationary import excluded

mp = MPContext()
mp.dps = 60


@dataclass
class Exact:
    """The real part of Σ c e^{ik·x}, from a mapping of each k to its c. Positions are in turns."""

    terms: dict

    def derivative(self, turns, *axes):
        total = mp.zero
        for k, c in self.terms.items():
            phase = 2 * mp.fsum(n * mp.mpf(turn) for n, turn in zip(k, turns, strict=True))
            total += (mp.mpc(c) * mp.expjpi(phase) * mp.fprod(1j * k[a] for a in axes)).real
        return total

    def gradient(self, turns):
        return mp.matrix([self.derivative(turns, axis) for axis in range(len(turns))])

    def hessian(self, turns):
        axes = range(len(turns))
        return mp.matrix([[self.derivative(turns, a, b) for a in axes] for b in axes])

    def stationary_near(self, turns):
        point = mp.matrix(list(turns))
        for _ in range(60):
            step = mp.lu_solve(self.hessian(point), self.gradient(point)) / (2 * mp.pi)
            point -= step
            if mp.norm(step) < 1e-30:
                return list(point)
        raise AssertionError(f"no stationary point near {turns}")

    def rounded(self, shifts=None):
        """As a `Series` whose coefficients are off by `shifts`, and are declared to be."""
        given = [complex(c + (shifts or {}).get(k, 0)) for k, c in self.terms.items()]
        errors = [abs(mp.mpc(c) - g) for c, g in zip(self.terms.values(), given, strict=True)]
        upward = np.array(errors, float) * (1 + 2.0**-52)
        return Series(np.array(list(self.terms), float), np.array(given), upward)

    def stationary_at(self, turns):
        """With waves of frequency 1 added, which cancel the gradient there."""
        terms = dict(self.terms)
        for axis, slope in enumerate(self.gradient(turns)):
            k = unit(axis, len(turns))
            terms[k] = terms.get(k, 0) + 1j * slope * mp.expjpi(-2 * mp.mpf(turns[axis]))
        return Exact(terms)


def unit(axis, dimension):
    return tuple(int(axis == other) for other in range(dimension))


def radians_apart(first, second):
    return max(2 * mp.pi * abs(mp.mpf(a) - mp.mpf(b)) for a, b in zip(first, second, strict=True))


def subdivide(series, boxes, known, budget):
    """The boxes that are neither shown to be empty nor inside an enclosure, within the budget."""
    return boxes.without(known.cover).refined([partial(excluded, series), known.cover], budget)
