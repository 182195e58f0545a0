"""Semidefinite programs over moments, by a primal-dual interior-point method.

The program is to minimise ``cost · y``, with y[0] = 1, while some matrices that are linear in y
stay positive semidefinite. Its dual has a positive semidefinite X for each, such that
``cost · y - Σ ⟨X, matrix(y)⟩`` is a constant, which is then a lower bound. Steps follow the
direction of Helmberg, Kojima and Monteiro, with Mehrotra's predictor and corrector.

General solvers do not know that the matrices are Hankel-like, with few distinct entries that each
stand in few places. That makes the Schur complement cheap; `benchmarks.semidefinite` compares.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from symbwt.core.arrays import FloatArray, IntArray

_MOST_STEPS = 70
# Numbers held at once while the Schur complement is formed, few enough for the cache.
_CHUNK = 1 << 17


class Block:
    """The matrix ``w[places]``, where w is ``y[chosen]`` followed by ``mixed @ y``."""

    def __init__(self, places: IntArray, chosen: IntArray, mixed: FloatArray) -> None:
        self.places, self.chosen, self.mixed = places, chosen, mixed
        flat, count = places.ravel(), len(chosen) + len(mixed)
        self._sums = sparse.csr_array(
            (np.ones(flat.size), (flat, np.arange(flat.size))), shape=(count, flat.size)
        )
        # Entries that stand in equally many places are worked on together.
        repeats, step = np.diff(self._sums.indptr), max(_CHUNK // flat.size, 8)
        self._groups = []
        for repeat in np.unique(repeats):
            entries = np.flatnonzero(repeats == repeat)
            cells = self._sums.indices[self._sums.indptr[entries, None] + np.arange(repeat)]
            rows, columns = np.divmod(cells, len(places))
            for first in range(0, len(entries), step):
                part = slice(first, first + step)
                self._groups.append((entries[part], rows[part], columns[part]))

    def matrix(self, y: FloatArray) -> FloatArray:
        return np.concatenate([y[self.chosen], self.mixed @ y])[self.places]

    def adjoint(self, matrix: FloatArray) -> FloatArray:
        sums = self._sums @ matrix.ravel()
        total: FloatArray = sums[len(self.chosen) :] @ self.mixed
        total[self.chosen] += sums[: len(self.chosen)]
        return total

    def schur(self, left: FloatArray, right: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The map y -> adjoint(left @ matrix(y) @ right) is S on `chosen`, plus T + Tᵀ.

        This returns S, and the factor F of T = mixedᵀ F, so that all blocks can share one product.
        """
        own, count = len(self.chosen), self._sums.shape[0]
        inner = np.empty((count, count))
        for entries, rows, columns in self._groups:
            products = left[rows].mT @ right[columns]
            inner[entries] = (self._sums @ products.reshape(len(entries), -1).T).T
        factor = inner[own:, own:] @ self.mixed / 2
        factor[:, self.chosen] += inner[own:, :own]
        return inner[:own, :own], factor


class Iterate(NamedTuple):
    """The moments and the dual matrices. `rest` is what the latter leave of the cost."""

    moments: FloatArray
    duals: list[FloatArray]
    rest: FloatArray
    gap: float


def iterates(cost: FloatArray, blocks: Sequence[Block]) -> Iterator[Iterate]:
    """Ever better solutions, until rounding stops them. Neither side need be feasible.

    The cost and the matrices should be scaled to about 1.
    """
    y = np.eye(1, len(cost))[0]
    duals, slacks = ([np.eye(len(block.places)) for block in blocks] for _ in range(2))
    order = sum(map(len, duals))
    for _ in range(_MOST_STEPS):
        rest = cost - sum(map(Block.adjoint, blocks, duals))
        gap = float(sum(map(np.vdot, duals, slacks)))
        yield Iterate(y, duals, rest, gap)
        try:
            system = _Newton(blocks, y, duals, slacks, rest)
            _, dx, dz = system.direction([np.zeros_like(x) for x in duals])
            a, b = (min(reach, 1) for reach in system.reaches(dx, dz))
            after = sum(map(np.vdot, _moved(duals, dx, a), _moved(slacks, dz, b)))
            target = max(after / gap, 0) ** max(1, 3 * min(a, b) ** 2) * gap / order
            aims = [target * np.eye(len(x)) - x @ z for x, z in zip(dx, dz, strict=True)]
            dy, dx, dz = system.direction(aims)
            a, b = (min((0.9 + 0.09 * min(a, b)) * reach, 1) for reach in system.reaches(dx, dz))
        except (linalg.LinAlgError, ValueError):
            return
        y, duals, slacks = y + b * dy, _moved(duals, dx, a), _moved(slacks, dz, b)


def mended(cost: FloatArray, blocks: Sequence[Block], step: Iterate) -> Iterator[Iterate]:
    """Dual matrices that leave less of the cost, which rounding lets grow in the last steps.

    Each X becomes (I + D) X (I + D), which stays semidefinite, for the least D that would do.
    """
    duals, rest = step.duals, step.rest
    try:
        factor = _schur_factor(blocks, duals, [np.eye(len(x)) for x in duals])
    except linalg.LinAlgError:
        return
    for _ in range(4):
        move = np.append(0, linalg.cho_solve(factor, rest[1:] / 2, check_finite=False))
        turns = [np.eye(len(block.places)) + block.matrix(move) for block in blocks]
        duals = [turn @ x @ turn for turn, x in zip(turns, duals, strict=True)]
        rest = cost - sum(map(Block.adjoint, blocks, duals))
        if not np.abs(rest[1:]).sum() < 1:
            return
        yield step._replace(duals=duals, rest=rest)


def _schur_factor(
    blocks: Sequence[Block], lefts: list[FloatArray], rights: list[FloatArray]
) -> tuple[FloatArray, bool]:
    parts = list(map(Block.schur, blocks, lefts, rights))
    schur = np.vstack([b.mixed for b in blocks]).T @ np.vstack([factor for _, factor in parts])
    schur += schur.T
    for block, (own, _) in zip(blocks, parts, strict=True):
        schur[np.ix_(block.chosen, block.chosen)] += own
    return _cholesky(schur[1:, 1:])


def _moved(points: list[FloatArray], moves: list[FloatArray], step: float) -> list[FloatArray]:
    return [point + step * move for point, move in zip(points, moves, strict=True)]


class _Newton:
    """The optimality conditions, made linear at one point."""

    def __init__(
        self,
        blocks: Sequence[Block],
        y: FloatArray,
        duals: list[FloatArray],
        slacks: list[FloatArray],
        rest: FloatArray,
    ) -> None:
        self._blocks, self._duals, self._rest = blocks, duals, rest
        self._misses = [block.matrix(y) - z for block, z in zip(blocks, slacks, strict=True)]
        self._roots = [list(map(_inverse_root, side)) for side in (duals, slacks)]
        self._inverses = [root.T @ root for root in self._roots[1]]
        self._factor = _schur_factor(blocks, duals, self._inverses)

    def direction(
        self, aims: list[FloatArray]
    ) -> tuple[FloatArray, list[FloatArray], list[FloatArray]]:
        """The moves of y, X and Z that meet the linear conditions and bring XZ to these aims."""
        dy, dz = np.zeros(len(self._rest)), self._misses
        sides = zip(aims, self._duals, dz, self._inverses, strict=True)
        dx = [(aim - x @ miss) @ inverse - x for aim, x, miss, inverse in sides]
        # Later passes mend what rounding in the Schur complement left of the dual's equations.
        for _ in range(3):
            miss = sum(map(Block.adjoint, self._blocks, dx)) - self._rest
            more = np.append(0, linalg.cho_solve(self._factor, miss[1:], check_finite=False))
            changes = [block.matrix(more) for block in self._blocks]
            sides = zip(dx, self._duals, changes, self._inverses, strict=True)
            dx = [move - x @ change @ inverse for move, x, change, inverse in sides]
            dy, dz = dy + more, _moved(dz, changes, 1)
        return dy, [(move + move.T) / 2 for move in dx], dz

    def reaches(self, dx: list[FloatArray], dz: list[FloatArray]) -> Iterator[float]:
        """For each side, the step at which it stops being definite."""
        for roots, moves in zip(self._roots, (dx, dz), strict=True):
            pairs = zip(roots, moves, strict=True)
            least = min(np.linalg.eigvalsh(root @ move @ root.T)[0] for root, move in pairs)
            yield 1 / max(-float(least), 1e-9)


def _inverse_root(matrix: FloatArray) -> FloatArray:
    return np.asarray(linalg.lapack.dtrtri(np.linalg.cholesky(matrix), lower=True)[0])


def _cholesky(matrix: FloatArray) -> tuple[FloatArray, bool]:
    """Near the optimum rounding can make the matrix indefinite, and a larger diagonal mends it."""
    diagonal = matrix.diagonal().copy()
    for shift in (1e-15, 1e-13, 1e-10):
        np.fill_diagonal(matrix, diagonal * (1 + shift) + 1e-30 * diagonal.max(initial=0))
        factor, failure = linalg.lapack.dpotrf(matrix.T, clean=False)
        if not failure and np.isfinite(factor.diagonal()).all():
            return factor, False
    raise linalg.LinAlgError
