"""Polynomials up to some degree modulo some equations, by linear algebra in doubles.

Each equation times each monomial is a linear relation among the monomials. These fix some of them
in terms of the rest, the standard ones. That does the work of a Gröbner basis, and stays stable
since the pivots are chosen by their size.
"""

from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy import linalg

from symbwt.certify.identity import (
    Ideal,
    Polynomial,
    fraction,
    largest,
)
from symbwt.core.arrays import FloatArray, IntArray


class Monomials:
    """Those of the free variables up to some degree, by rising degree.

    Each has a code that is linear in its exponents, so that a product's code is a sum.
    """

    def __init__(self, ideal: Ideal, degree: int) -> None:
        self.ring, self.free = ideal.equations[0].context(), ideal.free
        lists = [
            each
            for length in range(degree + 1)
            for each in combinations_with_replacement(self.free, length)
        ]
        self.exponents = np.zeros((len(lists), self.ring.nvars()), dtype=np.int64)
        for row, variables in zip(self.exponents, lists, strict=True):
            np.add.at(row, list(variables), 1)
        self.degrees = self.exponents.sum(axis=1)
        self._weights = np.random.default_rng(0).integers(1 << 56, size=self.ring.nvars())
        self.codes = self.exponents @ self._weights
        self._order = np.argsort(self.codes)

    def count(self, degree: int) -> int:
        return int(np.sum(self.degrees <= degree))

    def find(self, codes: Any) -> IntArray:
        return np.asarray(self._order[np.searchsorted(self.codes, codes, sorter=self._order)])

    def products(self, basis: IntArray) -> tuple[IntArray, IntArray]:
        """The distinct products of two of these monomials, and which stands where."""
        codes = self.codes[basis]
        distinct, places = np.unique(self.find(codes[:, None] + codes), return_inverse=True)
        return distinct, places.reshape(len(basis), len(basis))

    def multiples(self, polynomial: Polynomial, codes: Any, width: int) -> FloatArray:
        """A row of coefficients for the polynomial times each of these monomials."""
        rows = np.zeros((len(codes), width))
        own = np.array(polynomial.monoms(), np.int64).reshape(-1, self.ring.nvars()) @ self._weights
        values = [int(c.p) / int(c.q) for c in polynomial.coeffs()]
        np.put_along_axis(rows, self.find(codes[:, None] + own), values, axis=1)
        return rows

    def polynomial(self, places: Any, coefficients: FloatArray) -> Polynomial:
        """With each double as the decimal that it prints as."""
        pairs = zip(self.exponents[places].tolist(), coefficients.tolist(), strict=True)
        return self.ring.from_dict({tuple(powers): fraction(repr(c)) for powers, c in pairs})


class Multiples:
    """The multiples of the curved equations up to some degree, as rows of coefficients."""

    def __init__(self, ideal: Ideal, monomials: Monomials, degree: int) -> None:
        self._monomials, self.width = monomials, monomials.count(degree)
        self._parts = {
            place: (largest(g), monomials.count(degree - ideal.degrees[place]))
            for place, g in ideal.curved.items()
        }
        blocks = [
            monomials.multiples(ideal.curved[place] / scale, monomials.codes[:count], self.width)
            for place, (scale, count) in self._parts.items()
            if count
        ]
        self.rows = np.vstack([np.zeros((0, self.width)), *blocks])

    def multipliers(self, weights: FloatArray, unit: Any) -> dict[int, Polynomial]:
        """Those of the equations that add up to this combination of the rows, times `unit`."""
        ends = np.cumsum([count for _, count in self._parts.values()], dtype=int)
        pairs = zip(self._parts.items(), np.split(weights, ends), strict=False)
        return {
            place: self._monomials.polynomial(slice(count), own) * unit / scale
            for (place, (scale, count)), own in pairs
        }


class Quotient(Multiples):
    """The `standard` monomials, and the `table` that gives the moments of the `fixed` ones."""

    def __init__(self, ideal: Ideal, monomials: Monomials, degree: int) -> None:
        super().__init__(ideal, monomials, degree)
        self._kept = self.fixed = np.zeros(0, dtype=np.intp)
        # Monomials of high degree are fixed first, and the constant never is.
        varying = self.rows[:, 1:] * 2.0 ** (monomials.degrees[1 : self.width] - degree)
        if varying.any():
            _, order, rank, _ = linalg.lapack.dpstrf(varying @ varying.T, tol=1e-13)
            self._kept = order[:rank] - 1
            places = linalg.lu(varying[self._kept].T, p_indices=True, check_finite=False)[0]
            self.fixed = 1 + np.argsort(places)[:rank]
        self.standard = np.setdiff1d(np.arange(self.width), self.fixed)
        rows = self.rows[self._kept]
        self._factors = linalg.lu_factor(rows[:, self.fixed] if len(rows) else np.eye(1))
        self.table = rows[:, self.standard]
        if len(rows):
            self.table = -linalg.lu_solve(self._factors, self.table)

    def reduced(self, rows: FloatArray) -> FloatArray:
        return np.asarray(rows[..., self.standard] + rows[..., self.fixed] @ self.table)

    def cancelling(self, coefficients: FloatArray) -> FloatArray:
        """The weights of the rows that match these coefficients on the fixed monomials."""
        weights = np.zeros(len(self.rows))
        if len(self.fixed):
            weights[self._kept] = linalg.lu_solve(self._factors, coefficients[self.fixed], trans=1)
        return weights
