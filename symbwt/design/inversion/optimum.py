"""The largest score over all banks of some length modulo the size, under a definite matching.

Coordinate ascent on the tree of unit vectors finds the candidates. Three ceilings then try to meet
them, cheapest first: the sum of the terms' norms, which no unit vectors exceed; a semidefinite
relaxation, which is often tight; and subdivision, which closes the gap up to size 32.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from symbwt.banks.stock import stock_lowpass
from symbwt.certify.multilinear import Round, relax
from symbwt.certify.subdivision import corners
from symbwt.core.arrays import FloatArray
from symbwt.core.progress import task
from symbwt.design.inversion.bounds import tolerance
from symbwt.design.inversion.points import Path
from symbwt.design.inversion.unit_vectors import VectorTree
from symbwt.generated import any_length
from symbwt.optimise.multilinear import Vectors, chosen, joined

_STARTS = 128
_POLISHED = 8
# Rounds of the relaxation before the boxes have their turn, and after.
_ROUNDS = (16, 120)
# By size, in the units of `corners`: some 30 times what a typical target needs.
_BOX_BUDGETS = {8: 1e7, 16: 2e8, 32: 8e9}


@dataclass(frozen=True, eq=False)
class Optimum:
    """Some banks that tie for the highest score found, that score, and a proved `ceiling`.

    `is_flat` says that every bank ties.
    """

    vectors: Vectors
    score: float
    ceiling: float
    path: Path
    is_flat: bool


def stock_vectors(tree: VectorTree) -> Vectors:
    """Some stock wavelets, each way round and at each delay."""
    folded = [h @ tree.folding(len(h)) for h in map(stock_lowpass, ("haar", "db2", "sym8"))]
    return tree.of_filters(
        np.array([np.roll(h[::way], k) for h in folded for way in (1, -1) for k in range(len(h))])
    )


def maximise(
    target: FloatArray, tree: VectorTree, prove: bool = True, known: Vectors | None = None
) -> Optimum:
    """For a target in B's own order, of size 4 or more, with entries of about 1 at most."""
    solver = _Solver(target, tree)
    if known:
        solver.ascend(known)
    if not solver.is_closed and (prove or tree.size > 16):
        # Beyond size 16 the relaxation is also the better search.
        rounds = relax(solver.score)
        solver.tighten(islice(rounds, _ROUNDS[0]))
        if prove and not solver.is_closed and tree.size in _BOX_BUDGETS:
            solver.subdivide()
        if prove and not solver.is_closed:
            solver.tighten(islice(rounds, _ROUNDS[1]))
    path: Path = "closed form" if tree.size <= 8 else solver.path
    return Optimum(
        solver.tied, solver.value, solver.ceiling + solver.rounding, path, solver.is_flat
    )


class _Solver:
    """The best banks so far, and the lowest bound so far on the score as it was rounded."""

    def __init__(self, target: FloatArray, tree: VectorTree) -> None:
        self.score, self.rounding = tree.score(target[None]), tree.rounding(target)
        self._size, self._tolerance = tree.size, tolerance(target)
        self.path: Path = "search"
        norms = sum(np.linalg.norm(term, axis=-1).sum() for term in self.score.terms)
        self.ceiling = float(self.score.constant[0] + norms * (1 + 2.0**-42) + 1e-140)
        self.is_flat = bool(norms <= self._tolerance / 100)

        starts = joined(stock_vectors(tree), tree.random(_STARTS, np.random.default_rng(0)))
        if tree.size == 8:
            forms = np.concatenate([self.score.constant, *map(np.ravel, self.score.terms)])
            root = np.split(any_length.best_vectors(forms)[None, None], [2], axis=2)
            starts = joined(root, starts)
        self.tied, self.value = starts, -math.inf
        self.ascend(starts)

    @property
    def is_closed(self) -> bool:
        return self.ceiling <= self._aim

    @property
    def _aim(self) -> float:
        return self.value + self._tolerance / 2

    def ascend(self, starts: Vectors) -> float:
        """Ascend from these, keep the highest if they gain, and return the ceiling to prove."""
        ends = self.score.ascend(starts, 30)
        # Rounding must not decide the order, or a target's scale would.
        ranks = np.argsort(-np.round(self.score(ends) / self._tolerance), kind="stable")
        ends = chosen(ends, ranks[:_POLISHED])
        if self.score(ends).max() > self.value + self._tolerance / 100:
            ends = self.score.ascend(ends, 1000)
            values = self.score(ends)
            self.value = float(values.max())
            self.tied = chosen(ends, np.flatnonzero(values >= self.value - self._tolerance / 100))
        return self._aim

    def tighten(self, rounds: Iterator[Round]) -> None:
        with task("bounding the least error") as work:
            for number, found in enumerate(rounds):
                self.ceiling = min(self.ceiling, found.bound)
                gap = self.ceiling - self.value
                has_settled = abs(found.bound - found.estimate) < 0.01 * gap
                if number % 4 == 3 or has_settled:
                    self.ascend(found.starts)
                work.description = f"bounding the least error, now within {2 * gap:.0e}"
                if self.is_closed:
                    self.path = "relaxation"
                    return
                if number > 3 and has_settled and self.ceiling - self.value == gap:
                    return

    def subdivide(self) -> None:
        if corners.stays_below(self.score, self._aim, self.ascend, _BOX_BUDGETS[self._size]):
            self.ceiling, self.path = self._aim, "subdivision"
