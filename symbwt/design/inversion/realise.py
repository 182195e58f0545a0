"""From periodic sums back to lattices: the nearest, the one of largest gain, and the shortest.

A BWT matrix of size N depends only on the filter's periodic sum, the taps added up modulo N. So
asking for a given matrix puts linear conditions on the taps. Levenberg's method meets them in the
angles, and a long lattice then has angles to spare, which are spent on coding gain.
"""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from symbwt.banks.lattice import lattice_filter, lattice_jacobian, lattice_pullback
from symbwt.banks.vanishing import moment_rows
from symbwt.core.arrays import FloatArray
from symbwt.core.progress import task
from symbwt.data.statistics.second_moments import Statistics
from symbwt.design.inversion.gain_data import first_highest
from symbwt.design.inversion.unit_vectors import VectorTree
from symbwt.generated import any_length
from symbwt.optimise.local import Ascents, inverse_curvature

_MET = 1e-14
_NEARLY_MET = 1e-12
_ROUGHLY_MET = 1e-7
_SETTLING_STEPS = 6
_SMOOTHEST = 4
_STARTS = 96
_ROUGH_LEVELS = 3
# In the units of `GainSurface.cost`.
_CHEAP = 1e6
_FINISHING = 3e9


@dataclass(frozen=True, eq=False)
class LinearConditions:
    """The angles whose taps have these products with these rows, as a `Constraint`.

    The rows may be more than the conditions that they put on a lattice.
    """

    rows: FloatArray
    values: FloatArray
    within: float = _MET

    @classmethod
    def of_sums(cls, sums: FloatArray, taps: int, moments: int) -> "LinearConditions":
        """One periodic sum, or one for each lattice, and some vanishing moments."""
        folding = VectorTree(sums.shape[-1], taps).folding(taps)
        zeros = np.zeros((*sums.shape[:-1], moments - 1))
        rows = np.vstack([folding.T, moment_rows(taps, moments)[1:]])
        return cls(rows, np.concatenate([sums, zeros], axis=-1))

    def approach(self, angles: FloatArray, steps: int) -> tuple[FloatArray, FloatArray]:
        """Levenberg's method from each row of angles. Returns the ends and their misses."""
        angles, misses, _ = self._approach(angles, steps)
        return angles, misses

    def __call__(self, angles: FloatArray) -> tuple[FloatArray, FloatArray, np.ndarray]:
        angles, misses, squares = self._approach(angles, _SETTLING_STEPS)
        stiffness, directions = np.linalg.eigh(squares)
        # A miss lends the directions along the set a stiffness of about its square.
        tangents = directions * (stiffness < 1e-9)[:, None] @ directions.mT
        return angles, tangents, misses < 100 * self.within

    def _approach(self, angles: FloatArray, steps: int) -> tuple[FloatArray, ...]:
        """Also returns JᵀJ, for the Jacobian J at the start of each last step."""
        values = np.broadcast_to(self.values, (len(angles), len(self.rows)))
        angles, residuals = angles.copy(), lattice_pullback(angles)[0] @ self.rows.T - values
        misses, caution = np.linalg.norm(residuals, axis=1), np.full(len(angles), 0.1)
        squares, going = np.empty((*angles.shape, angles.shape[1])), np.arange(len(angles))
        for _ in range(steps):
            normals = self.rows @ lattice_jacobian(angles[going])
            squares[going] = normals.mT @ normals
            damping = (caution * misses**1.5)[going, None, None] + 1e-14
            damped = squares[going] + damping * np.eye(angles.shape[1])
            moves = np.linalg.solve(damped, normals.mT @ residuals[going, :, None])[..., 0]
            left = lattice_pullback(angles[going] - moves)[0] @ self.rows.T - values[going]
            nearer = np.linalg.norm(left, axis=1) < misses[going]
            angles[going[nearer]] -= moves[nearer]
            residuals[going[nearer]] = left[nearer]
            caution[going] *= np.where(nearer, 0.3, 10)
            earlier, misses = misses, np.linalg.norm(residuals, axis=1)
            # A step that gains next to nothing has reached a false minimum.
            stalled = (misses < earlier) & (misses > 0.99 * earlier) | (caution > 1e4)
            if not (going := going[(misses > self.within)[going] & ~stalled[going]]).size:
                break
        return angles, misses, squares


def smoothest(sums: FloatArray) -> FloatArray:
    """Of some periodic sums, the few distinct ones whose energy is most compact, and so gains most.

    Their order does not depend on the order given.
    """
    sums = sums[np.unique(sums.round(6) + 0.0, axis=0, return_index=True)[1]]
    compactness = np.abs(np.fft.fft(sums**2)[:, 1])
    return sums[np.argsort(-compactness.round(6), kind="stable")[:_SMOOTHEST]]


class Lattices(NamedTuple):
    """Rows of angles, the periodic sum that each aims at, and by how much it misses."""

    angles: FloatArray
    sums: FloatArray
    misses: FloatArray

    @property
    def met(self) -> np.ndarray:
        return self.misses < _NEARLY_MET


def nearest_lattices(sums: FloatArray, taps: int, moments: int) -> Lattices:
    """Lattices that come near to these periodic sums, with these moments.

    Half start near a delayed Haar filter, and half near a window on the periodic filter.
    """
    size, generator = sums.shape[1], np.random.default_rng(0)
    count = _STARTS // 2 // (1 + taps // 64)
    aims = np.resize(sums, (count, size))
    offsets = np.arange(taps) - np.linspace(taps / 4, 3 * taps / 4, count)[:, None]
    windows = np.cos(np.pi * np.clip(offsets / taps, -0.5, 0.5)) ** 2
    windowed = LinearConditions(np.eye(taps), windows * aims[:, np.arange(taps) % size])
    compact = windowed.approach(_near_haar(count, taps, generator), 15)[0]
    starts, aims = np.vstack([compact, _near_haar(count, taps, generator)]), np.vstack([aims, aims])
    if (size, taps) == (8, 16):
        # This closed form cannot fail.
        vectors = np.concatenate(VectorTree(size, taps).of_filters(sums), axis=2)[:, 0]
        starts, aims = np.vstack([starts, any_length.long_angles(vectors)]), np.vstack([aims, sums])
    angles, misses = LinearConditions.of_sums(aims, taps, moments).approach(starts, 60)
    return Lattices(angles, aims, misses)


def _near_haar(count: int, taps: int, generator: np.random.Generator) -> FloatArray:
    """Most of a random lattice's taps are tiny, which makes it a poor start. These are not."""
    free = taps // 2 - 1
    delays = np.arange(free) == generator.integers(free + 1, size=(count, 1))
    spread = generator.normal(size=(count, free)) * 0.7 / np.sqrt(free + 1)
    return np.asarray(np.pi / 2 * delays + spread)


def largest_gain(lattices: Lattices, moments: int, statistics: Statistics) -> FloatArray:
    """Ascend from the lattices that meet their periodic sums, keeping those; return the highest."""
    angles, sums = lattices.angles[lattices.met], lattices.sums[lattices.met]
    taps, levels = 2 * angles.shape[1] + 2, statistics.tree.levels
    exact = statistics.surface(taps)
    rough = exact if exact.cost < _CHEAP else statistics.rough_surface(min(levels, _ROUGH_LEVELS))
    distinct, kinds = np.unique(sums, axis=0, return_inverse=True)
    conditions = [LinearConditions.of_sums(periodic, taps, moments) for periodic in distinct]
    loose = [replace(each, within=_ROUGHLY_MET) for each in conditions]
    effort = 1 if taps <= 32 else 3
    with task("spending the spare angles on gain"):
        ascents = [
            Ascents(rough, each, angles[kinds.ravel() == kind]).advance(6 * effort, 1e-6)
            for kind, each in enumerate(loose)
        ]
        kind = first_highest(np.array([ascent.values.max() for ascent in ascents]), 1e-5)
        ascent = ascents[kind].keep(16).advance(8 * effort, 1e-6).keep(6).advance(16 * effort, 1e-6)
        # The two leaders get a few exact steps, and the better one the rest.
        leaders = ascent.points[np.argsort(-ascent.values.round(5), kind="stable")[:2]]
        leaders = conditions[kind].approach(leaders, 20)[0]
        steps = int(effort * np.clip(effort * _FINISHING / exact.cost, 3 * effort, 100))
        for most, tolerance in ((steps // 12, 1e-10), (steps, 1e-18)):
            metrics = inverse_curvature(rough, conditions[kind], leaders)
            ascent = Ascents(exact, conditions[kind], leaders, metrics).advance(most, tolerance)
            leaders = ascent.points[[first_highest(ascent.values)]]
    if not np.isfinite(ascent.values).any():
        return np.asarray(angles[first_highest(exact.log_gains(lattice_filter(angles)))])
    return np.asarray(leaders[0])


def shortest(periodic: FloatArray, taps: int, moments: int) -> FloatArray | None:
    """The shortest filter found that, between zeros, has this length and this periodic sum."""
    size, generator = len(periodic), np.random.default_rng(0)

    @cache
    def padded(length: int) -> FloatArray | None:
        delays = np.resize(np.arange(0, min(taps - length + 2, size), 2), max(32, size // 2))
        sums = periodic[(np.arange(size) + delays[:, None]) % size]
        conditions = LinearConditions.of_sums(sums, length, moments)
        angles, misses = conditions.approach(_near_haar(len(delays), length, generator), 40)
        if not (met := np.flatnonzero(misses < _NEARLY_MET)).size:
            return None
        before = delays[met[0]]
        return np.pad(lattice_filter(angles[met[0]]), (before, taps - length - before))

    lengths = range(2 * moments, taps, 2)
    with task("looking for a shorter bank"):
        least = bisect_left(lengths, True, key=lambda length: padded(length) is not None)
    return padded(lengths[least]) if least < len(lengths) else None
