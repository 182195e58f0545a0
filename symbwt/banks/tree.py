"""Which samples each coefficient of a subband tree is made of, as PyWavelets lays them out."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from symbwt.core.arrays import FloatArray, IntArray
from symbwt.core.checks import check_choice, check_size

Boundary = Literal["symmetric", "periodic", "interior"]
TreeKind = Literal["full", "dyadic"]


@dataclass(frozen=True)
class Tree:
    """A tree of `levels` stages. The full one splits every band, the dyadic one the lowest.

    A stage gives ``y[i] = Σ f[k] x[2i + shift - k]``. Bands are in tree order, so the lowest is
    first and, in a dyadic tree, the finest is last. The boundary "interior" is the symmetric one,
    but only the coefficients that touch no end count.
    """

    levels: int
    taps: int
    kind: str = "full"
    boundary: str = "symmetric"

    @classmethod
    def checked(cls, size: int, taps: int, kind: str, boundary: str) -> "Tree":
        """The tree that a user's options name."""
        if isinstance(boundary, str) and boundary == "periodization":  # PyWavelets' name
            boundary = "periodic"
        check_choice("tree", kind, get_args(TreeKind))
        check_choice("boundary", boundary, get_args(Boundary))
        return cls(check_size(size), int(taps), kind, boundary)

    @property
    def size(self) -> int:
        return 1 << self.levels

    @property
    def mode(self) -> str:
        """PyWavelets' name for the boundary."""
        return "periodization" if self.boundary == "periodic" else "symmetric"

    @property
    def shift(self) -> int:
        return 1 if self.mode == "symmetric" else self.taps // 2

    @property
    def span(self) -> int:
        """How many samples a coefficient of the last stage is made of."""
        return self.span_at(self.levels)

    def span_at(self, level: int) -> int:
        return (self.taps - 1) * ((1 << level) - 1) + 1

    @property
    def band_levels(self) -> IntArray:
        """The stage that puts out each band."""
        if self.kind == "full":
            return np.full(self.size, self.levels)
        return np.array([self.levels, *range(self.levels, 0, -1)])

    @cached_property
    def rates(self) -> FloatArray:
        """Each band's share of the coefficients."""
        return np.ldexp(1.0, -self.band_levels)

    @property
    def split(self) -> slice:
        """Which of a stage's outputs the next stage splits."""
        return slice(None) if self.kind == "full" else slice(1)

    def final_bands(self, level: int) -> tuple[slice, slice] | None:
        """Which of a stage's outputs are bands, and their places among the bands."""
        if level == self.levels:
            last = slice(self.size if self.kind == "full" else 2)
            return last, last
        place = self.levels - level + 1
        return None if self.kind == "full" else (slice(1, 2), slice(place, place + 1))

    def band_names(self) -> list[str]:
        """Each band's path from the root: L or H for each stage."""
        if self.kind == "dyadic":
            return ["L" * self.levels] + ["L" * (level - 1) + "H" for level in self.band_levels[1:]]
        letters = str.maketrans("01", "LH")
        return [f"{band:0{self.levels}b}".translate(letters) for band in range(self.size)]

    def lengths(self, length: int) -> list[int]:
        """The length of a line, then that of a band after each stage."""
        lengths = [length]
        for _ in range(self.levels):
            lengths.append((lengths[-1] + (self.taps - 1 if self.mode == "symmetric" else 1)) // 2)
        return lengths

    def extend(self, positions: IntArray, length: int) -> IntArray:
        """Where a line of this length is read, for positions that may lie beyond its ends."""
        if self.mode == "symmetric":
            folded = positions % (2 * length)
            return np.minimum(folded, 2 * length - 1 - folded)
        # An odd line is first made even by repeating its last sample.
        return np.minimum(positions % (length + length % 2), length - 1)

    def sources(self, outputs: IntArray, length: int) -> IntArray:
        """The sample that each tap reads, for these outputs of a stage: (outputs, taps)."""
        return self.extend(2 * outputs[:, None] + self.shift - np.arange(self.taps), length)

    def window_start(self, output: int) -> int:
        """The first of the `span` samples that an output of the last stage reads."""
        return self.size * output + (self.shift - self.taps + 1) * (self.size - 1)

    def interior(self, length: int) -> range:
        """The outputs of the last stage whose windows lie inside the line."""
        first = -(self.window_start(0) // self.size)
        stop = (length - self.span - self.window_start(0)) // self.size + 1
        return range(first, max(first, stop))

    def counted(self, length: int, level: int, inner: bool = False) -> range:
        """The outputs of a stage that count towards a band's variance, or the `inner` of those."""
        if inner or self.boundary == "interior":
            return replace(self, levels=level).interior(length)
        return range(self.lengths(length)[level])

    def owned(self, outputs: range, level: int) -> range:
        """The outputs of an earlier stage that count with these of the last: the latest of each."""
        ratio = 1 << (self.levels - level)
        lead = (self.shift - 1) * (ratio - 1)
        return range(ratio * outputs.start + lead, ratio * outputs.stop + lead)
