"""An upper bound on a multilinear `Score` of any depth, from a semidefinite relaxation.

Each vector that is no leaf has a block: the products z zᵀ, where z lists its path, a 1, and its
children if they are leaves. The score is linear in the blocks. The relaxation keeps their linear
relations and lets them be any positive semidefinite matrices, so its maximum is no lower. The
alternating direction method solves it, and `proved_bound` turns any dual iterate into a bound,
however far that has come.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, pairwise

import numpy as np

from symbwt.core.arrays import FloatArray, IntArray
from symbwt.core.rounding import ROUNDOFF, UPWARD
from symbwt.optimise.multilinear import Score, Vectors, extended, normalised

# One array for each level but the last: (vectors of the level, rows, columns).
Blocks = list[FloatArray]

_STEPS_A_ROUND = 25
_MEMORY = 12
# The method's penalty, relative to the root mean square of the terms' norms.
_PENALTY = 0.5
_SAMPLES = 32


@dataclass(frozen=True, eq=False)
class Round:
    """A proved `bound`, an unproved `estimate` of where it will end, and vectors worth a try."""

    bound: float
    estimate: float
    starts: Vectors


def relax(score: Score) -> Iterator[Round]:
    """Ever better bounds on one score, of two levels or more. It never ends."""
    costs, generator = _costs(score), np.random.default_rng(0)
    sizes = np.concatenate([np.linalg.norm(term[0], axis=1) for term in score.terms])
    penalty = _PENALTY * np.sqrt(np.mean(sizes**2)) + 1e-30
    cuts = np.cumsum([block.size for block in costs])[:-1]
    state = np.concatenate([block.ravel() for block in _nearest_feasible([0 * c for c in costs])])
    mixer = _Anderson(len(state))
    for step in count(1):
        parts = [p.reshape(c.shape) for p, c in zip(np.split(state, cuts), costs, strict=True)]
        spectra = [np.linalg.eigh(part) for part in parts]
        moments = [(v * np.maximum(w, 0)[:, None]) @ v.mT for w, v in spectra]
        triples = zip(moments, parts, costs, strict=True)
        feasible = _nearest_feasible([2 * m - p + c / penalty for m, p, c in triples])
        move = np.concatenate([(f - m).ravel() for f, m in zip(feasible, moments, strict=True)])
        state = mixer.next(state, move)
        if step % _STEPS_A_ROUND == 0:
            factors = [v * np.sqrt(penalty * np.maximum(-w, 0))[:, None] for w, v in spectra]
            estimate = score.constant[0] + sum(map(np.vdot, costs, moments))
            yield Round(proved_bound(score, factors), estimate, _sampled(moments, generator))


def proved_bound(score: Score, factors: Blocks) -> float:
    """A bound on the score at all unit vectors, with its own rounding. Any factors F give one.

    Adding |Fᵀz|² for each block can only raise the score. The sum is then reduced, from the
    leaves up, to a constant, and whatever is dropped on the way is added by its norm.
    """
    bound, magnitude = float(score.constant[0]), abs(float(score.constant[0]))
    passed_up = np.zeros((1, 1, 1))
    for depth, (cost, factor) in reversed(
        list(enumerate(zip(_costs(score), factors, strict=True)))
    ):
        form, path = cost + factor @ factor.mT, _path_length(depth)
        own = form[:, :path, :path] + passed_up
        # Each part of z has unit length, so |z|² is the number of parts.
        parts = _parts(depth, form.shape[1])
        for part in parts:
            level = form[:, part, part].mean(axis=1, keepdims=True)
            form[:, part, part] -= level
            bound, magnitude = bound + level.sum(), magnitude + np.abs(level).sum()
        entries = 4 if depth else 2
        reduced = _traced(own := _symmetrised(own), entries) / entries
        form[:, :path, :path] = own - np.kron(reduced, np.eye(entries))
        dropped = (1 + len(parts)) * np.linalg.norm(form, axis=(1, 2)).sum() * UPWARD
        passed_up = reduced.reshape(max(len(reduced) // 2, 1), -1, *reduced.shape[1:]).sum(axis=1)
        bound += dropped
        # F Fᵀ is within (columns) roundoffs of |F| |F|ᵀ, whose norm is at most Σ F².
        magnitude += dropped + np.linalg.norm(own, axis=(1, 2)).sum()
        magnitude += (1 + len(parts)) * np.linalg.norm(cost, axis=(1, 2)).sum()
        magnitude += (1 + len(parts)) * np.vdot(factor, factor) * (1 + factor.shape[2] / 64)
    return float(bound + passed_up.item() + 64 * ROUNDOFF * magnitude + 1e-140)


def _path_length(depth: int) -> int:
    return int(2 * 4**depth)


def _parts(depth: int, rows: int) -> list[IntArray]:
    """Where the 1 and each leaf stand in a block."""
    path = _path_length(depth)
    return [np.arange(*ends) for ends in pairwise([path, *range(path + 1, rows + 1, 4)])]


def _costs(score: Score) -> Blocks:
    """The symmetric matrices C for which the score is its constant plus the sum of all zᵀ C z."""
    *inner, leaves = (term[0] for term in score.terms)
    costs = []
    for term in inner:
        nodes, path = term.shape
        columns = [term[..., None]]
        if term is inner[-1]:
            columns += list(leaves.reshape(nodes, -1, path, 4).swapaxes(0, 1))
        corner = np.concatenate(columns, axis=2) / 2
        upper = np.pad(corner, ((0, 0), (0, corner.shape[2]), (path, 0)))
        costs.append(upper + upper.mT)
    return costs


def _symmetrised(forms: FloatArray) -> FloatArray:
    """The same quadratic forms of a path, made symmetric in the two copies of each vector."""
    dimensions = [2] + [4] * (forms.shape[1].bit_length() // 2 - 1)
    tensors = forms.reshape(-1, *dimensions, *dimensions)
    for axis in range(1, len(dimensions) + 1):
        tensors = tensors + tensors.swapaxes(axis, axis + len(dimensions))
    return np.asarray(tensors.reshape(forms.shape) / 2 ** len(dimensions))


def _traced(forms: FloatArray, entries: int) -> FloatArray:
    """The trace over the last vector of the path."""
    above = forms.shape[1] // entries
    return np.asarray(np.einsum("naibi->nab", forms.reshape(-1, above, entries, above, entries)))


def _nearest_feasible(blocks: Blocks) -> Blocks:
    """Project, in place, onto the linear relations: symmetries, unit lengths, shared ancestors."""
    means: Blocks = []
    weight = 0.0
    for depth, block in reversed(list(enumerate(blocks))):
        path = _path_length(depth)
        total, share, weight = _symmetrised(block[:, :path, :path]), weight / 4, 1.0
        if means:
            children = _traced(means[0], 4).reshape(len(block), -1, path, path)
            total, weight = total + share * children.sum(axis=1), 1 + share * children.shape[1]
        means.insert(0, total / weight)
    above = np.ones((1, 1, 1))
    for depth, (block, mean) in enumerate(zip(blocks, means, strict=True)):
        entries, path = 4 if depth else 2, mean.shape[1]
        lacking = (above.repeat(len(mean) // len(above), axis=0) - _traced(mean, entries)) / entries
        for entry in range(entries):
            mean[:, entry::entries, entry::entries] += lacking
        above = block[:, :path, :path] = mean
        for part in _parts(depth, block.shape[1]):
            block[:, part, part] += 1 / len(part) - block[:, part, part].mean(axis=1, keepdims=True)
    return blocks


def _sampled(moments: Blocks, generator: np.random.Generator) -> Vectors:
    """Vectors drawn from the blocks, root first. Blocks of rank one give their own."""
    vectors, paths = [], np.ones((_SAMPLES, 1, 1))
    for depth, block in enumerate(moments):
        above, path = paths.repeat(len(block) // paths.shape[1], axis=1), _path_length(depth)
        noise = generator.normal(size=(_SAMPLES, len(block), 4 if depth else 2))
        drawn = (block[:, :path, :path] @ extended(paths, noise)[..., None])[..., 0]
        given = above[:, :, None] @ drawn.reshape(*above.shape, -1)
        vectors.append(normalised(given[:, :, 0] + 1e-12 * noise))
        paths = extended(paths, vectors[-1])
    leaves = (moments[-1].shape[1] - path) // 4 * len(moments[-1])
    return [*vectors, normalised(generator.normal(size=(_SAMPLES, leaves, 4)))]


class _Anderson:
    """Anderson's acceleration of the iteration x → x + move, which falls back where it fails."""

    def __init__(self, length: int) -> None:
        self._ends, self._moves = np.zeros((2, _MEMORY, length))
        self._products = np.zeros((_MEMORY, _MEMORY))
        self._count, self._size = 0, np.inf

    def next(self, state: FloatArray, move: FloatArray) -> FloatArray:
        if self._count > 1 and move @ move > 2 * self._size:
            plain, self._count = self._ends[(self._count - 1) % _MEMORY].copy(), 0
            return np.asarray(plain)
        slot, self._size = self._count % _MEMORY, float(move @ move)
        self._count += 1
        kept = min(self._count, _MEMORY)
        self._ends[slot], self._moves[slot] = state + move, move
        self._products[slot] = self._products[:, slot] = self._moves @ move
        products = self._products[:kept, :kept]
        ridge = (1e-9 * self._size + 1e-14 * products.trace() + 1e-300) * np.eye(kept)
        weights = np.linalg.solve(products + ridge, np.ones(kept))
        return np.asarray(weights / weights.sum() @ self._ends[:kept])
