"""Lower bounds on a polynomial under polynomial constraints: Lasserre's and Parrilo's relaxation.

Any point gives each monomial a value, its moment. The moments of degree up to twice the `order`
meet linear equations, one for each equation times each monomial. And for each inequality p, the
matrix of the moments of p·a·b, over monomials a and b, is positive semidefinite. Asking only this
much of the moments is a semidefinite program, whose dual matrices are sums of squares.

The equations' multiples fix some moments in terms of the rest, the standard ones. So the program
has no equations left, and its matrices run over standard monomials alone.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy import linalg

from symbwt.certify.identity import (
    Ideal,
    Polynomial,
    Term,
    constant_of,
    fraction,
    largest,
    magnitude,
)
from symbwt.core.arrays import FloatArray, IntArray
from symbwt.core.optional import flint
from symbwt.core.progress import task
from symbwt.optimise.semidefinite import Block, iterates

# The work grows as the cube of the moments, and the memory as their square.
MOST_MOMENTS = 4000
# A dense least-squares problem on more takes seconds.
_MOST_LOWERED = 2000
# As shares of the objective's largest coefficient.
_CONVERGED = 1e-12
_NEGLIGIBLE = 1e-11
# Steps without a better bound, after which rounding has won.
_PATIENCE = 4


def moment_count(variables: int, order: int) -> int:
    return math.comb(variables + 2 * order, variables)


class _Monomials:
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


class _Multiples:
    """The multiples of the curved equations up to some degree, as rows of coefficients."""

    def __init__(self, ideal: Ideal, monomials: _Monomials, degree: int) -> None:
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


class _Quotient(_Multiples):
    """The `standard` monomials, and the `table` that gives the moments of the `fixed` ones."""

    def __init__(self, ideal: Ideal, monomials: _Monomials, degree: int) -> None:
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


@dataclass(frozen=True)
class Dual:
    """A solved relaxation. Its `bound` is an estimate, until a checker has seen the identity.

    `mean` and `covariance` are those of the free variables, and point to where the optima are.
    """

    bound: Any
    terms: list[Term]
    multipliers: dict[int, Polynomial]
    mean: FloatArray
    covariance: FloatArray


class Relaxation:
    """That of one order, for the least of the largest of some `objectives`, at most `level`.

    Each objective is a term whose factor is minus a polynomial. An inequality of too high a degree
    is left out, and one that has `roots` gets only a constant weight.
    """

    def __init__(
        self, ideal: Ideal, objectives: Sequence[Term], inequalities: Sequence[Term], order: int
    ) -> None:
        self._objectives, self.order = objectives, order
        # Whether the next order would take so long that a search should come first.
        self.is_costly = moment_count(len(ideal.free), order + 1) > 2000
        goals = [-ideal.divide(term.factor)[0] for term in objectives]
        self.offset = constant_of(goals[0])
        goals = [goal - self.offset for goal in goals]
        self._root = flint.fmpq(10) ** (_exponent(max(map(largest, goals))) // 2)
        self.unit = self._root**2
        degree = max(2 * order, *(goal.total_degree() for goal in goals))
        self.applies = (
            degree == 2 * order or math.comb(len(ideal.free) + degree, degree) <= _MOST_LOWERED
        )
        if not self.applies:
            return
        self._monomials = monomials = _Monomials(ideal, degree)
        self._goals = np.vstack(
            [
                monomials.multiples(g / self.unit, monomials.codes[:1], len(monomials.codes))
                for g in goals
            ]
        )
        self._lowering: dict[int, Polynomial] = {}
        if degree > 2 * order:
            self._lower(_Multiples(ideal, monomials, degree))
            if not self.applies:
                return
        self._quotient = quotient = _Quotient(ideal, monomials, 2 * order)
        bases = [_Quotient(ideal, monomials, half).standard for half in range(order + 1)]
        self._goals = self._goals[:, : quotient.width]
        # The largest of several objectives is one more unknown, which is at least each of them.
        self._extra = int(len(goals) > 1)
        self.blocks: list[Block] = []
        self._parts: list[tuple[Term, Any, IntArray, FloatArray | None]] = []
        self._add_moment_matrix(Term("1", goals[0] ** 0), bases[order])
        for term in inequalities:
            factor = ideal.divide(term.factor)[0]
            half = order - (factor.total_degree() + 1) // 2
            if half >= 0 and factor:
                self._add_inequality(term, factor, bases[0 if term.roots else half])
        reduced = np.pad(quotient.reduced(self._goals), [(0, 0), (0, self._extra)])
        self.cost = np.eye(reduced.shape[1])[-1] if self._extra else reduced[0]
        for row in reduced if self._extra else ():
            self.blocks.append(Block(np.zeros((1, 1), np.intp), _NONE, (self.cost - row)[None]))

    def _lower(self, multiples: _Multiples) -> None:
        """Cancel the objective's terms of too high a degree with multiples of the equations."""
        high = slice(self._monomials.count(2 * self.order), None)
        weights = np.zeros(0)
        if len(multiples.rows):
            rows, goal = multiples.rows[:, high].T, self._goals[0, high]
            weights = linalg.lstsq(rows, goal, cond=1e-10, lapack_driver="gelsy")[0]
        self._goals[0] -= weights @ multiples.rows
        self.applies = np.abs(self._goals[0, high]).max() < _NEGLIGIBLE
        if self.applies:
            self._lowering = multiples.multipliers(weights, self.unit)

    def _products(self, basis: IntArray) -> tuple[IntArray, IntArray]:
        """The distinct products of two of these monomials, and which stands where."""
        codes = self._monomials.codes[basis]
        distinct, places = np.unique(
            self._monomials.find(codes[:, None] + codes), return_inverse=True
        )
        return distinct, places.reshape(len(basis), -1)

    def _add_moment_matrix(self, term: Term, basis: IntArray) -> None:
        quotient, (distinct, places) = self._quotient, self._products(basis)
        is_standard = np.isin(distinct, quotient.standard)
        order = np.argsort(~is_standard, kind="stable")
        chosen = np.searchsorted(quotient.standard, distinct[is_standard])
        row_of = np.zeros(quotient.width, np.intp)
        row_of[quotient.fixed] = np.arange(len(quotient.fixed))
        mixed = np.pad(quotient.table[row_of[distinct[~is_standard]]], [(0, 0), (0, self._extra)])
        self.blocks.append(Block(np.argsort(order)[places], chosen, mixed))
        self._parts.append((term, self._root, basis, None))

    def _add_inequality(self, term: Term, factor: Polynomial, basis: IntArray) -> None:
        (distinct, places), root = (
            self._products(basis),
            flint.fmpq(10) ** (_exponent(largest(factor)) // 2),
        )
        rows = self._monomials.multiples(
            factor / root**2, self._monomials.codes[distinct], self._quotient.width
        )
        mixed = np.pad(self._quotient.reduced(rows), [(0, 0), (0, self._extra)])
        self.blocks.append(Block(places, _NONE, mixed))
        self._parts.append((term, self._root / root, basis, rows))

    def solve(self, enough: Any, reach: int = 1) -> Dual:
        """The best bound that is met on the way. It stops early at a bound of `enough`."""
        quotient, unit = self._quotient, self.unit
        scale = float(np.abs(self.cost[1:]).max(initial=0)) or 1.0
        goal = float(flint.arb((enough - self.offset) / unit)) / scale
        sizes = float(reach) ** np.append(
            self._monomials.degrees[quotient.standard], [0] * self._extra
        )
        best, highest, waited = None, -np.inf, 0
        with task(f"bounding by sums of squares, at order {self.order}") as work:
            for step in iterates(self.cost / scale, self.blocks):
                bound = step.rest[0] - np.abs(step.rest[1:]) @ sizes[1:]
                is_better = best is None or bound > highest
                if is_better:
                    best, highest = step, bound
                waited = 0 if is_better or step.gap > 1e-4 else waited + 1
                work.done += 1
                if bound >= goal or step.gap < _CONVERGED or waited >= _PATIENCE:
                    break
        assert best is not None
        terms, multipliers = self._identity([scale * x for x in best.duals])
        moments = np.zeros(quotient.width)
        moments[quotient.standard] = step.moments[: len(quotient.standard)]
        moments[quotient.fixed] = quotient.table @ moments[quotient.standard]
        distinct, places = self._products(1 + np.arange(len(self._monomials.free)))
        mean = moments[1 : 1 + len(places)]
        covariance = moments[distinct][places] - np.outer(mean, mean)
        bound = self.offset + unit * fraction(float(highest * scale))
        return Dual(bound, terms, multipliers, mean, covariance)

    def _identity(self, duals: list[FloatArray]) -> tuple[list[Term], dict[int, Polynomial]]:
        weights = np.array([x.item() for x in duals[len(self._parts) :]] or [1.0])
        one = self._parts[0][0].factor
        terms = [
            term._replace(roots=[one * fraction(repr(math.sqrt(weight)))])
            for term, weight in zip(self._objectives, weights.tolist(), strict=True)
        ]
        rest = weights @ self._goals
        for (term, root, basis, rows), dual in zip(self._parts, duals, strict=False):
            values, vectors = np.linalg.eigh(dual)
            roots = (vectors * np.sqrt(np.maximum(values, 0))).T[values > 0]
            distinct, places = self._products(basis)
            sums = np.bincount(places.ravel(), (roots.T @ roots).ravel())
            rest -= np.bincount(distinct, sums, len(rest)) if rows is None else sums @ rows
            squares = [self._monomials.polynomial(basis, each) * root for each in roots]
            terms.append(term._replace(roots=squares))
        multipliers = self._quotient.multipliers(self._quotient.cancelling(rest), self.unit)
        return terms, {k: q + self._lowering.get(k, 0) for k, q in multipliers.items()}


_NONE = np.zeros(0, dtype=np.intp)


def _exponent(number: Any) -> int:
    return magnitude(number) + 1 if number else 0
