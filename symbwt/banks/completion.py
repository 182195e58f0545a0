"""A whole orthogonal bank of M bands, from its low-pass filter.

Cut into blocks of M taps, the filter is a vector polynomial p(z) of unit length on the circle. Its
first and last blocks are orthogonal, so some projection P keeps the last and drops the first, and
dividing by the stage ``I - P + P/z`` leaves one block fewer. The unit vector that remains is
completed to an orthogonal matrix, and the same stages make the other filters of its other rows
(Vaidyanathan, *Multirate Systems and Filter Banks*, 1993, chapter 14).

What is free is each P on the other M - 2 dimensions, and a rotation of the other filters. Both are
chosen for the least spread: the variance of frequency under each filter's power response, summed.
The responses have a fixed sum, so that is the largest sum of squared mean frequencies. The best
rotation diagonalises the matrix of mean frequencies, and the projections are searched for.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import toeplitz
from scipy.optimize import minimize

from symbwt.banks.bank import FilterBank, orthogonal_bank
from symbwt.banks.shifts import orthonormalised, shift_misfits
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError

_EXACT = 1e-14
_NEGLIGIBLE = 1e-16
_TRIALS, _KEPT, _GENERATIONS = 96, 16, 3
_CLIMBS, _CLIMB_STEPS = 8, 150


def completed(lowpass: FloatArray, bands: int, name: str) -> FilterBank:
    """An orthogonal bank with these very low-pass taps, and the other bands by rising frequency.

    The taps must be orthonormal to their shifts by `bands`. All filters have their length.
    """
    if bands == 2 and len(lowpass) % 2 == 0:
        return orthogonal_bank(lowpass, name)
    own = np.abs(shift_misfits(lowpass[None], bands)).max()
    if len(lowpass) < bands or not own < 1e-2:
        raise SymbwtError(
            f"{name}: a bank of {bands} bands needs at least as many low-pass taps, of unit norm "
            f"and orthogonal to their shifts by {bands}; check them with `symbwt validate`"
        )
    tried = []
    for leanings in _searched(lowpass, bands)[:_KEPT]:
        others = _Lattice(lowpass, leanings[None]).others[0]
        others = np.linalg.eigh(_mean_frequencies(others))[1].T @ others
        others *= np.sign(np.take_along_axis(others, np.abs(others).argmax(1)[:, None], 1))
        filters, misfit = orthonormalised(np.vstack([lowpass, others]), bands, max(_EXACT, 4 * own))
        tried.append((misfit, filters))
        if misfit <= max(_EXACT, 4 * own):
            break
    return FilterBank(min(tried, key=lambda pair: pair[0])[1], name=name)


def _searched(lowpass: FloatArray, bands: int) -> FloatArray:
    """Leanings for `_Lattice`, best first. Breeding picks the ranks, and climbing the rest."""
    shape = ((len(lowpass) - 1) // bands, bands, bands)
    random = np.random.default_rng(0)

    def drawn() -> FloatArray:
        return random.normal(size=(_TRIALS, *shape))

    def ranked(leanings: FloatArray) -> FloatArray:
        """Only the best of each set of ranks, since the others mostly climb to the same bank."""
        lattice = _Lattice(lowpass, leanings)
        order = np.argsort(-lattice.merits())
        return leanings[order[np.sort(np.unique(lattice.ranks[order], True, axis=0)[1])]]

    def cost(point: FloatArray) -> tuple[float, FloatArray]:
        lattice = _Lattice(lowpass, point.reshape(1, *shape))
        return -lattice.merits()[0], -lattice.slopes().ravel()

    if not shape[0]:
        return np.zeros((1, *shape))
    best = ranked(drawn())
    for _ in range(_GENERATIONS * shape[0]):
        is_new = random.random((_TRIALS, shape[0], 1, 1)) < 1.5 / shape[0]
        children = np.where(is_new, drawn(), np.resize(best[:_KEPT], (_TRIALS, *shape)))
        best = ranked(np.concatenate([best[:_KEPT], children]))
    # With three bands a stage has two choices, and nothing between them.
    for point in best[: _CLIMBS * (bands > 3)]:
        options = {"maxfun": _CLIMB_STEPS}
        point.flat = minimize(cost, point.ravel(), jac=True, method="L-BFGS-B", options=options).x
    return ranked(best)


class _Lattice:
    """A completion for each row of `leanings`, which holds a matrix for each stage."""

    def __init__(self, lowpass: FloatArray, leanings: FloatArray) -> None:
        count, _, bands, _ = leanings.shape
        self._length, padding = len(lowpass), -len(lowpass) % bands
        blocks = np.tile(np.pad(lowpass, (0, padding)).reshape(-1, bands), (count, 1, 1))
        self._stages: list[_Stage] = []
        for leaning in np.swapaxes(leanings, 0, 1):
            # The outermost stage must not delay a tap past the end.
            inside = np.arange(bands) < bands - padding * (not self._stages)
            self._stages.append(_Stage(blocks, leaning, inside))
            blocks = blocks[:, :-1] + np.diff(blocks, axis=1) @ self._stages[-1].projection
        # By completion, block, filter and tap; and before each stage, innermost first.
        self._banks = [np.linalg.svd(blocks)[2][:, None]]
        for stage in reversed(self._stages):
            moved = self._banks[-1] @ stage.projection[:, None]
            bank = np.concatenate([self._banks[-1] - moved, moved[:, -1:]], axis=1)
            bank[:, 1:-1] += moved[:, :-1]
            self._banks.append(bank)
        self._filters = np.swapaxes(self._banks[-1], 1, 2).reshape(count, bands, -1)
        traces = [np.trace(stage.projection, axis1=1, axis2=2) for stage in self._stages]
        self.ranks = np.rint(traces).T
        self.others = self._filters[:, 1:, : self._length]

    def merits(self) -> FloatArray:
        """The sum of the other filters' squared mean frequencies, after the best rotation."""
        return np.asarray(np.sum(_mean_frequencies(self.others) ** 2, axis=(1, 2)))

    def slopes(self) -> FloatArray:
        """The first merit's gradient in its leanings, by the chain rule from the end."""
        filters, bands = self._filters[0], self._filters.shape[1]
        weighted = filters[1:] @ _frequency_weights(filters.shape[1])
        # The low-pass filter is fixed, so the others change just as all of them together do.
        by_bank = np.swapaxes((4 * filters @ weighted.T @ weighted).reshape(bands, -1, bands), 0, 1)
        by_projections = []
        for stage, bank in zip(self._stages, self._banks[-2::-1], strict=True):
            change = np.diff(by_bank, axis=0)
            by_projections.append(np.tensordot(bank[0], change, ((0, 1), (0, 1))))
            by_bank = by_bank[:-1] + change @ stage.projection[0]
        by_blocks, slopes = np.zeros((1, bands)), []
        for stage, by_projection in zip(self._stages[::-1], by_projections[::-1], strict=True):
            by_blocks, by_leaning = stage.pulled_back(by_blocks, by_projection)
            slopes.append(by_leaning)
        return np.array(slopes[::-1])


class _Stage:
    """A projection that keeps the last block, and drops the first and the taps not `inside`.

    Of the other directions it keeps those in which `leaning` is positive.
    """

    def __init__(self, blocks: FloatArray, leaning: FloatArray, inside: NDArray[np.bool_]) -> None:
        self._blocks, self._inside = blocks, inside
        ends = np.stack([blocks[:, 0] * inside, blocks[:, -1]], axis=1)
        # Rounding has spoilt the shorter block's direction more, so that one gives way.
        sizes = np.linalg.norm(ends, axis=2, keepdims=True)
        gives_way = np.argsort(np.argsort(sizes, axis=1), axis=1) == 0
        for _ in range(2):
            others = ends[:, ::-1] / np.maximum(sizes[:, ::-1], _NEGLIGIBLE)
            ends = ends - gives_way * others * np.sum(ends * others, axis=2, keepdims=True)
        sizes = np.linalg.norm(ends, axis=2, keepdims=True)
        self._sizes = np.where(sizes > _NEGLIGIBLE, sizes, np.inf)
        self._units = ends / self._sizes
        dropped, kept = np.swapaxes(self._units[..., None] * self._units[:, :, None], 0, 1)
        dropped = dropped + np.diag(~inside)
        self._free = np.eye(len(inside)) - dropped - kept
        self._leaning = (leaning + np.swapaxes(leaning, 1, 2)) / (2 * len(inside))
        pulls = self._free @ self._leaning @ self._free + kept - dropped
        self._values, self._vectors = values, vectors = np.linalg.eigh(pulls)
        self.projection = (vectors * (values > 0)[:, None]) @ np.swapaxes(vectors, 1, 2)

    def pulled_back(
        self, by_rest: FloatArray, by_projection: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """A gradient in the blocks that remain and the projection, as one in blocks and leaning."""
        values, vectors, free = self._values[0], self._vectors[0], self._free[0]
        by_projection = by_projection + np.diff(self._blocks[0], axis=0).T @ by_rest
        # Only pairs of a kept and a dropped eigenvector turn the projection.
        is_turning = (values > 0)[:, None] != (values > 0)
        gaps = np.where(is_turning, np.abs(values[:, None] - values), np.inf)
        by_pulls = (
            vectors
            @ (vectors.T @ (by_projection + by_projection.T) @ vectors / gaps)
            @ vectors.T
            / 2
        )
        by_free = by_pulls @ free @ self._leaning[0]
        moved = by_rest @ self.projection[0]
        by_blocks = np.vstack([by_rest - moved, moved[-1:]])
        by_blocks[1:-1] += moved[:-1]
        for at, sign, unit, size in zip(
            (0, -1), (-1, 1), self._units[0], self._sizes[0], strict=True
        ):
            by_unit = 2 * (sign * by_pulls - by_free - by_free.T) @ unit
            by_blocks[at] += (by_unit - unit * (unit @ by_unit)) / size * self._inside
        return by_blocks, free @ by_pulls @ free / len(free)


@lru_cache(maxsize=4)
def _frequency_weights(length: int) -> FloatArray:
    """The quadratic form in the taps that gives ``(1/π) ∫ ω |F|² dω`` over [0, π]."""
    lags = np.arange(1, length)
    return np.asarray(toeplitz([np.pi / 2, *(-2 / np.pi * (lags % 2) / lags**2)]))


def _mean_frequencies(filters: FloatArray) -> FloatArray:
    """Each filter's is on the diagonal."""
    weights = _frequency_weights(filters.shape[-1])
    return np.asarray(filters @ weights @ np.swapaxes(filters, -1, -2))
