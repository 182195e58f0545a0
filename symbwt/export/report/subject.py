"""What a report and its figures are about."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from symbwt.banks.bwt import KERNELS
from symbwt.banks.tree import Tree
from symbwt.data.statistics.surface import GainSurface
from symbwt.design.gain.table import GainRow
from symbwt.design.inversion.nearest import nearest_bank
from symbwt.design.inversion.points import StationaryPoints
from symbwt.design.result import Design
from symbwt.design.survey import Survey
from symbwt.export.report.landscape import Landscape, landscape

_MOST_MAPPED_TAPS = 8
_LARGEST_SOLVED = 32


@dataclass(frozen=True, eq=False)
class Subject:
    """A design and, where the data is at hand, its survey and the table of other transforms."""

    design: Design
    found: Survey | None = None
    table: Sequence[GainRow] = ()

    @property
    def tree(self) -> Tree:
        design = self.design
        return Tree.checked(design.size, design.taps, design.tree, design.boundary)

    def is_design(self, row: GainRow) -> bool:
        return row.lowpass is self.design.lowpass

    @cached_property
    def points(self) -> StationaryPoints | None:
        """The error's stationary points among the banks with the design's moments.

        None where there are too many angles to show them, or where they would take too long.
        """
        design, found = self.design, self.found
        if not 2 < design.taps <= _MOST_MAPPED_TAPS or design.size > _LARGEST_SOLVED:
            return None
        # Where minima tie, the data picks the same one that it picked for an inversion.
        statistics = (lambda: found.statistics) if found else None
        # Past size 8 a proof bounds the least error, but cannot complete the list.
        certify = design.size in KERNELS
        return nearest_bank(
            design.target, design.matching, design.taps, certify, design.moments, statistics
        )

    @property
    def among(self) -> str:
        """Words that limit `points`, if anything does."""
        moments = self.design.moments
        return f" among the banks with {moments} vanishing moments" * (moments > 1)

    @cached_property
    def landscape(self) -> Landscape | None:
        """None for two taps, which have no angle."""
        return landscape(self.design, self.surface) if self.design.taps > 2 else None

    @cached_property
    def surface(self) -> GainSurface | None:
        """The gain that the design was judged by."""
        if self.found is None or self.design.taps > self.found.statistics.tree.taps:
            return None
        statistics, design = self.found.statistics, self.design
        if design.objective == "block":
            return statistics.block_surface(design.matching, design.taps)
        return statistics.surface(design.taps)
