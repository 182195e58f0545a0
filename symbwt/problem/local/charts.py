"""Coordinates for the taps: the lattice's angles where there are any, or else the taps themselves.

Every point of the lattice is an orthogonal filter, so there a search need not keep it one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from symbwt.banks.lattice import lattice_filter, lattice_jacobian, nearest_angles
from symbwt.core.arrays import FloatArray
from symbwt.core.optional import flint
from symbwt.problem.constants import Ball
from symbwt.problem.families import Family


@dataclass(frozen=True)
class Lattice:
    """The free angles. With no vanishing moment the closing angle is free too, and comes last."""

    taps: int
    has_moment: bool = True

    @property
    def size(self) -> int:
        return self.taps // 2 - self.has_moment

    def doubles(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The taps of each row, and their slopes as [row, tap, coordinate]."""
        free = points[:, : self.taps // 2 - 1]
        taps, slopes = lattice_filter(free), lattice_jacobian(free)
        if self.has_moment:
            return taps, slopes
        # Turning each pair of an even and an odd tap alike keeps the filter orthogonal.
        turn = np.exp(1j * points[:, -1:])
        pairs = np.ascontiguousarray(taps).view(complex) * turn
        moves = np.ascontiguousarray(slopes.mT).view(complex) * turn[:, None]
        return pairs.view(float), np.hstack([moves, 1j * pairs[:, None]]).view(float).mT

    def point_of(self, taps: FloatArray) -> FloatArray:
        if self.has_moment:
            return nearest_angles(taps)[0]
        pairs = np.ascontiguousarray(taps).view(complex)
        turn = np.angle(pairs.sum()) - np.pi / 4
        return np.append(nearest_angles((pairs * np.exp(-1j * turn)).view(float))[0], turn)

    def balls(self, point: Sequence[Ball]) -> list[Ball]:
        return self._taps(self._turns(point))

    def slopes(self, point: Sequence[Ball]) -> Any:
        """A rotation's slope is the rotation by a quarter turn more."""
        turns = self._turns(point)
        moved = [
            self._taps([*turns[:k], (-s, c), *turns[k + 1 :]]) for k, (c, s) in enumerate(turns)
        ]
        # Each free angle also lowers the closing one.
        closing = moved[self.taps // 2 - 1]
        columns = [
            [a - b for a, b in zip(each, closing, strict=True)]
            for each in moved[: self.taps // 2 - 1]
        ]
        columns += moved[self.taps // 2 :]
        return flint.arb_mat(
            self.size, self.taps, [x for column in columns for x in column]
        ).transpose()

    def _turns(self, point: Sequence[Ball]) -> list[tuple[Ball, Ball]]:
        angles = list(map(flint.arb, point))
        count = self.taps // 2 - 1
        angles.insert(count, flint.arb.pi() / 4 - sum(angles[:count]))
        return [(angle.cos(), angle.sin()) for angle in angles]

    def _taps(self, turns: list[tuple[Ball, Ball]]) -> list[Ball]:
        half = self.taps // 2
        even, odd = (flint.arb_poly([part]) for part in turns[half - 1])
        stages = [(turn, 1) for turn in reversed(turns[: half - 1])] + [
            (t, 0) for t in turns[half:]
        ]
        for (cosine, sine), delay in stages:
            odd = odd.left_shift(delay)
            even, odd = even * cosine - odd * sine, even * sine + odd * cosine
        return [part[k] for k in range(half) for part in (even, odd)]


@dataclass(frozen=True)
class Taps:
    """The taps at the places `free`. The others are zero."""

    taps: int
    free: tuple[int, ...]

    @classmethod
    def every(cls, taps: int) -> "Taps":
        return cls(taps, tuple(range(taps)))

    @property
    def size(self) -> int:
        return len(self.free)

    def doubles(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        picks = np.eye(self.taps)[:, self.free]
        return points @ picks.T, np.broadcast_to(picks, (len(points), *picks.shape))

    def point_of(self, taps: Any) -> Any:
        return np.asarray(taps)[list(self.free)]

    def balls(self, point: Sequence[Ball]) -> list[Ball]:
        known = dict(zip(self.free, point, strict=True))
        return [flint.arb(known.get(k, 0)) for k in range(self.taps)]

    def slopes(self, point: Sequence[Ball]) -> Any:
        return flint.arb_mat([[int(k == j) for j in self.free] for k in range(self.taps)])


Chart = Lattice | Taps


def chart_of(family: Family) -> Chart:
    count = len(family.taps)
    return Lattice(count, family.is_wavelet) if family.has_lattice else Taps.every(count)
