"""A sum of multilinear forms in a tree of unit vectors, and coordinate ascent on it.

Each vector has one term, which is linear in every vector on the path from the root down to it. With
the others fixed, the sum is therefore linear in any one vector, and its best value is its
coefficient, normalised. The root has two entries and one child. Every other vector has four
entries, and two children unless it is a leaf; those of one parent stand side by side.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from symbwt.core.arrays import FloatArray, IntArray

# One array for each level: (trees, vectors of the level, 2 or 4 entries).
Vectors = list[FloatArray]


@dataclass(frozen=True, eq=False)
class Score:
    """A constant, plus for each vector a term's inner product with its path.

    A vector's path is the Kronecker product of the vectors from the root down to it. `constant`
    is (targets,), and `terms` has one array for each level: (targets, vectors, entries of a path).
    """

    constant: FloatArray
    terms: list[FloatArray]

    def __call__(self, vectors: Vectors) -> FloatArray:
        total, paths = self.constant, np.ones((1, 1, 1))
        for term, level in zip(self.terms, vectors, strict=True):
            paths = extended(paths, level)
            total = total + np.vecdot(term, paths).sum(axis=1)
        return total

    def ascend(self, vectors: Vectors, sweeps: int) -> Vectors:
        """Give each vector in turn its best value, until none moves or the sweeps run out."""
        for _ in range(sweeps):
            earlier, vectors = vectors, self._sweep(vectors)
            if all(np.abs(a - b).max() < 1e-14 for a, b in zip(earlier, vectors, strict=True)):
                break
        return vectors

    def _sweep(self, vectors: Vectors) -> Vectors:
        # Going down, make each term positive: the vectors below can make up for any sign.
        signed, paths = [], [np.ones((len(vectors[0]), 1, 1))]
        for term, level in zip(self.terms, vectors, strict=True):
            own = extended(paths[-1], level)
            signs = np.where(np.vecdot(term, own) < 0, -1, 1)[..., None]
            signed.append(signs * level)
            paths.append(signs * own)
        # Going up, a vector's coefficient is that of its own term and of all those below it.
        below: FloatArray | float = 0.0
        for depth, (above, _) in reversed(list(enumerate(pairwise(paths)))):
            count, entries = signed[depth].shape[1:]
            total = self.terms[depth] + below
            total = total.reshape(len(total), above.shape[1], -1, above.shape[2], entries)
            slopes = (above[:, :, None, None] @ total).reshape(-1, count, entries)
            best = signed[depth] = normalised(slopes + 1e-100 * signed[depth])
            below = (total @ best.reshape(len(best), *total.shape[1:3], -1, 1)).sum(axis=(2, 4))
        return signed


def extended(paths: FloatArray, level: FloatArray) -> FloatArray:
    """The paths of a level's vectors, from those of their parents."""
    children = level.reshape(len(level), paths.shape[1], -1, 1, level.shape[2])
    return (paths[:, :, None, :, None] * children).reshape(*level.shape[:2], -1)


def normalised(vectors: FloatArray) -> FloatArray:
    return np.asarray(vectors / np.sqrt(np.vecdot(vectors, vectors))[..., None])


def chosen(vectors: Vectors, trees: IntArray | list[int]) -> Vectors:
    return [level[trees] for level in vectors]


def joined(*groups: Vectors) -> Vectors:
    return [np.concatenate(levels) for levels in zip(*groups, strict=True)]
