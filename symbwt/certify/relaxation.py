"""Lower bounds on a polynomial under polynomial constraints: Lasserre's and Parrilo's relaxation.

Any point gives each monomial a value, its moment. The moments of degree up to twice the `order`
meet linear equations, one for each equation times each monomial. And for each inequality p, the
matrix of the moments of p·a·b, over monomials a and b, is positive semidefinite. Asking only this
much of the moments is a semidefinite program, whose dual matrices are sums of squares.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg

from symbwt.certify.identity import (
    Ideal,
    Polynomial,
    Term,
    constant_of,
    decimal_root,
    fraction,
    largest,
    magnitude,
)
from symbwt.certify.quotient import Monomials, Multiples, Quotient
from symbwt.core.arrays import FloatArray, IntArray
from symbwt.core.optional import flint
from symbwt.core.progress import task
from symbwt.optimise.semidefinite import Block, Iterate, iterates, mended

# The work grows as the cube of the moments, and the memory as their square.
MOST_MOMENTS = 4000
# A dense least-squares problem on more takes seconds.
_MOST_LOWERED = 2000
# As shares of the objective's largest coefficient.
_CONVERGED = 1e-12
_NEGLIGIBLE = 1e-11
# Steps without a better bound, after which rounding has won.
_PATIENCE = 3
_NONE = np.zeros(0, dtype=np.intp)


class LowOrderError(Exception):
    """The objective's degree is too high for this order, also modulo the equations."""


def moment_count(variables: int, order: int) -> int:
    return math.comb(variables + 2 * order, variables)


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
    """That of one order, for the least of the largest of some objectives.

    An objective is a term whose factor is minus a polynomial. An inequality of too high a degree
    is left out. The program runs over the standard moments, so it has no equations left.

    Attributes
    ----------
    cost, blocks
        The program. Its value, times `unit` and plus `offset`, is the objective's.
    """

    def __init__(
        self, ideal: Ideal, objectives: Sequence[Term], inequalities: Sequence[Term], order: int
    ) -> None:
        self.order, self._objectives = order, objectives
        goals = [-ideal.divide(term.factor)[0] for term in objectives]
        self.offset = constant_of(goals[0])
        goals = [goal - self.offset for goal in goals]
        self._root = _root_scale(max(map(largest, goals)))
        self.unit = self._root**2
        degree = max(2 * order, *(goal.total_degree() for goal in goals))
        if degree > 2 * order and math.comb(len(ideal.free) + degree, degree) > _MOST_LOWERED:
            raise LowOrderError
        self._monomials = monomials = Monomials(ideal, degree)
        one, width = monomials.codes[:1], len(monomials.codes)
        self._goals = np.vstack([monomials.multiples(g / self.unit, one, width) for g in goals])
        self._lowering = (
            self._lower(Multiples(ideal, monomials, degree)) if degree > 2 * order else {}
        )
        self._quotient = quotient = Quotient(ideal, monomials, 2 * order)
        self._goals = self._goals[:, : quotient.width]
        # The largest of several objectives is one more unknown, which is at least each of them.
        self._extra = int(len(goals) > 1)
        self.blocks: list[Block] = []
        self._parts: list[tuple[Term, Any, IntArray, FloatArray | None]] = []
        bases = [Quotient(ideal, monomials, half).standard for half in range(order + 1)]
        self._add_moment_matrix(Term("1", goals[0] ** 0), bases[order])
        for term in inequalities:
            factor = ideal.divide(term.factor)[0]
            half = order - (term.factor.total_degree() + 1) // 2
            if half >= 0 and factor:
                self._add_inequality(term, factor, bases[half])
        reduced = self._padded(quotient.reduced(self._goals))
        self.cost = np.eye(reduced.shape[1])[-1] if self._extra else reduced[0]
        for row in reduced if self._extra else ():
            self.blocks.append(Block(np.zeros((1, 1), np.intp), _NONE, (self.cost - row)[None]))

    def _lower(self, multiples: Multiples) -> dict[int, Polynomial]:
        """Cancel the objective's terms of too high a degree, and return the multipliers that do."""
        high, weights = slice(self._monomials.count(2 * self.order), None), np.zeros(0)
        if len(multiples.rows):
            rows, goal = multiples.rows[:, high].T, self._goals[0, high]
            weights = linalg.lstsq(rows, goal, cond=1e-10, lapack_driver="gelsy")[0]
        self._goals[0] -= weights @ multiples.rows
        if np.abs(self._goals[0, high]).max() > _NEGLIGIBLE:
            raise LowOrderError
        return multiples.multipliers(weights, self.unit)

    def _padded(self, rows: FloatArray) -> FloatArray:
        return np.pad(rows, [(0, 0), (0, self._extra)])

    def _add_moment_matrix(self, term: Term, basis: IntArray) -> None:
        quotient, (distinct, places) = self._quotient, self._monomials.products(basis)
        is_standard = np.isin(distinct, quotient.standard)
        order = np.argsort(~is_standard, kind="stable")
        chosen = np.searchsorted(quotient.standard, distinct[is_standard])
        row_of = np.zeros(quotient.width, np.intp)
        row_of[quotient.fixed] = np.arange(len(quotient.fixed))
        mixed = self._padded(quotient.table[row_of[distinct[~is_standard]]])
        self.blocks.append(Block(np.argsort(order)[places], chosen, mixed))
        self._parts.append((term, self._root, basis, None))

    def _add_inequality(self, term: Term, factor: Polynomial, basis: IntArray) -> None:
        monomials, root = self._monomials, _root_scale(largest(factor))
        distinct, places = monomials.products(basis)
        rows = monomials.multiples(
            factor / root**2, monomials.codes[distinct], self._quotient.width
        )
        self.blocks.append(Block(places, _NONE, self._padded(self._quotient.reduced(rows))))
        self._parts.append((term, self._root / root, basis, rows))

    def solve(self, enough: Any, reach: int = 1) -> Dual:
        """The best bound that is met on the way. It stops early at a bound of `enough`."""
        quotient, unit = self._quotient, self.unit
        scale = float(np.abs(self.cost[1:]).max(initial=0)) or 1.0
        goal = float(flint.arb((enough - self.offset) / unit)) / scale
        sizes = float(reach) ** np.append(
            self._monomials.degrees[quotient.standard], [0] * self._extra
        )

        def bound_of(step: Iterate) -> float:
            return float(
                np.nan_to_num(step.rest[0] - np.abs(step.rest[1:]) @ sizes[1:], nan=-np.inf)
            )

        steps: list[Iterate] = []
        with task(f"bounding by sums of squares, at order {self.order}") as work:
            for step in iterates(self.cost / scale, self.blocks):
                steps.append(step)
                work.done += 1
                place = int(np.argmax(list(map(bound_of, steps))))
                has_stalled = step.gap < 1e-4 and len(steps) - place > _PATIENCE
                if bound_of(step) >= goal or step.gap < _CONVERGED or has_stalled:
                    break
            # Rounding may have spoilt the next steps' rests, though their gaps are narrower.
            if has_stalled or bound_of(steps[place]) < min(goal, step.rest[0] - 10 * _CONVERGED):
                for later in steps[place + 1 : place + 3] or [step]:
                    steps += mended(self.cost / scale, self.blocks, later)
        best = max(steps, key=bound_of)
        terms, multipliers = self._identity([scale * x for x in best.duals])
        moments = np.zeros(quotient.width)
        moments[quotient.standard] = step.moments[: len(quotient.standard)]
        moments[quotient.fixed] = quotient.table @ moments[quotient.standard]
        distinct, places = self._monomials.products(1 + np.arange(len(self._monomials.free)))
        mean = moments[1 : 1 + len(places)]
        covariance = moments[distinct][places] - np.outer(mean, mean)
        bound = self.offset + unit * fraction(bound_of(best) * scale)
        return Dual(bound, terms, multipliers, mean, covariance)

    def _identity(self, duals: list[FloatArray]) -> tuple[list[Term], dict[int, Polynomial]]:
        weights = np.array([x.item() for x in duals[len(self._parts) :]] or [1.0])
        one = self._parts[0][0].factor
        terms = [
            term._replace(roots=[one * decimal_root(weight)])
            for term, weight in zip(self._objectives, weights.tolist(), strict=True)
        ]
        rest = weights @ self._goals
        for (term, root, basis, rows), dual in zip(self._parts, duals, strict=False):
            values, vectors = np.linalg.eigh(dual)
            roots = (vectors * np.sqrt(np.maximum(values, 0))).T[values > 0]
            distinct, places = self._monomials.products(basis)
            sums = np.bincount(places.ravel(), (roots.T @ roots).ravel())
            rest -= np.bincount(distinct, sums, len(rest)) if rows is None else sums @ rows
            squares = [self._monomials.polynomial(basis, each) * root for each in roots]
            terms.append(term._replace(roots=squares))
        multipliers = self._quotient.multipliers(self._quotient.cancelling(rest), self.unit)
        return terms, {k: q + self._lowering.get(k, 0) for k, q in multipliers.items()}


def _root_scale(number: Any) -> Any:
    """A power of ten whose square is near a number, so that scaled squares stay decimals."""
    return flint.fmpq(10) ** ((magnitude(number) + 1) // 2 if number else 0)
