"""BWT inversion: the banks whose matrix is nearest to a target.

The method depends on the length. With as many taps as a size of 4 or 8, every stationary point is
listed. A long bank can have any matrix that its length allows, so the best matrix is found first,
and then a lattice that has it. Between the two there is only a search, but the best matrix still
bounds its error. Every bank here has a vanishing moment.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from symbwt.banks.bwt import KERNELS
from symbwt.banks.conventions import Matching, most_inverted_taps
from symbwt.banks.matching import MovingRule, as_matching
from symbwt.banks.tree import Tree
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_size, check_taps
from symbwt.data.models import DEFAULT_MODEL
from symbwt.data.statistics.second_moments import Statistics
from symbwt.design.inversion import realise
from symbwt.design.inversion.all_points import EVERY_BANK_TIES, NOT_ASKED, all_points
from symbwt.design.inversion.best_matching import maximise_over_matchings
from symbwt.design.inversion.bounds import in_units, row_ceiling, scores, tolerance, with_bound
from symbwt.design.inversion.constrained import constrained_points
from symbwt.design.inversion.gain_data import statistics_of
from symbwt.design.inversion.optimum import Optimum, maximise
from symbwt.design.inversion.points import StationaryPoint, StationaryPoints, point_at, ranked
from symbwt.design.inversion.search import Rule, searched_minima
from symbwt.design.inversion.unit_vectors import VectorTree

MAX_SIZE = 64

_SOLVED_MATCHINGS = 12
_NEAREST_TRIED = 16
_SEARCHED = "a search from many starts found the minima, and may have missed some"


def nearest_bank(
    target: FloatArray,
    matching: str | Matching,
    taps: int | None = None,
    certify: bool = True,
    moments: int = 1,
    statistics: Callable[[], Statistics] | None = None,
) -> StationaryPoints:
    """The stationary points of the error against a square, finite target.

    Among banks that tie, the largest gain on `statistics` decides, or else that on `DEFAULT_MODEL`.
    """
    size = len(target)
    levels = check_size(size, MAX_SIZE)
    taps = size if taps is None else taps
    check_taps(taps, most_inverted_taps(size))
    statistics = statistics or (lambda: statistics_of(DEFAULT_MODEL, Tree(levels, int(taps))))
    rule = as_matching(matching, size)
    return _Inversion(target, rule, int(taps), moments, certify, statistics).solve()


@dataclass(frozen=True, eq=False)
class _Inversion:
    target: FloatArray
    rule: Rule
    taps: int
    moments: int
    certify: bool
    statistics: Callable[[], Statistics]

    @property
    def size(self) -> int:
        return len(self.target)

    @property
    def tree(self) -> VectorTree:
        return VectorTree(self.size, self.taps % self.size)

    @property
    def spare(self) -> int:
        """How many angles are left once the matrix and the moments are fixed."""
        return self.taps // 2 - self.moments - self.tree.freedom

    def solve(self) -> StationaryPoints:
        if self.taps == 2:
            point = point_at(np.zeros(0), self.target, self.rule)
            return self._bounded(StationaryPoints((point,), True, True, "", "closed form"))
        if self.taps == self.size in KERNELS and self.moments == 1:
            return self._listed()
        if self.size == 2 or (self.rule != "sequency" and self._optimum.is_flat):
            return self._bounded(self._among_all_banks())
        if self.rule != "sequency" and self.spare >= 0 and self._lattices.met.any():
            return self._bounded(self._realised())
        if isinstance(self.rule, Matching) and (
            found := constrained_points(self.target, self.rule, self.taps, self.moments)
        ):
            return found
        return self._bounded(StationaryPoints(self._searched(), False, False, _SEARCHED, "search"))

    def _bounded(self, found: StationaryPoints) -> StationaryPoints:
        """With the bound that holds for all banks of this length modulo the size."""
        unit = in_units(self.target)
        if not self.certify and self.taps > 2:
            return found
        if 2 in (self.size, self.taps):
            # There is one matrix only. This allows far more than the rounding of its score.
            ceiling = scores([found.best], self.target)[0] + tolerance(unit) / 4
        else:
            ceiling = np.inf if self.rule == "sequency" else self._optimum.ceiling
        found = with_bound(found, self.target, min(ceiling, row_ceiling(unit)))
        # Where every bank ties, none is singled out.
        return replace(found, proved=False) if found.reason.endswith(EVERY_BANK_TIES) else found

    @cached_property
    def _optimum(self) -> Optimum:
        """Over all banks whose length is this one modulo the size."""
        if isinstance(self.rule, Matching):
            return maximise(self.rule.undo(in_units(self.target)), self.tree, self.certify)
        return maximise_over_matchings(in_units(self.target), self.tree)

    @cached_property
    def _lattices(self) -> realise.Lattices:
        sums = realise.smoothest(self.tree.periodic_sums(self._optimum.vectors))
        return realise.nearest_lattices(sums, self.taps, self.moments)

    def _searched(self) -> tuple[StationaryPoint, ...]:
        known = np.zeros((0, self.taps // 2 - 1))
        if self.size > 2 and self.rule != "sequency":
            angles, _, misses = self._lattices
            known = angles[np.unique(misses.round(6), return_index=True)[1][:_NEAREST_TRIED]]
        return searched_minima(
            self.target,
            self.rule,
            self.moments,
            known,
            lambda: self.statistics().surface(self.taps),
        )

    def _of_largest_gain(self, lattices: realise.Lattices) -> StationaryPoint:
        best = realise.largest_gain(lattices, self.moments, self.statistics())
        return point_at(best, self.target, self.rule)

    def _among_all_banks(self) -> StationaryPoints:
        """Where every bank ties, the gain alone decides."""
        # Every filter has this sum of period 2.
        lattices = realise.nearest_lattices(np.full((1, 2), 0.5**0.5), self.taps, self.moments)
        point = self._of_largest_gain(lattices) if lattices.met.any() else self._searched()[0]
        return StationaryPoints((point,), False, False, EVERY_BANK_TIES, "search")

    def _realised(self) -> StationaryPoints:
        """The bank of largest gain among those that reach the optimum over all lengths."""
        point = self._of_largest_gain(self._lattices)
        optimum, unit = self._optimum, in_units(self.target)
        # No dimension is claimed: a degenerate target leaves more freedom than the spare angles.
        family = f"form a family, with {self.spare} angle{'s' * (self.spare > 1)} to spare"
        if (self.size, self.taps, self.moments) == (4, 6, 1):
            family = "form a circle, since the matrix depends on the second angle alone"
        elif not self.spare:
            family = "are not all listed"
        reason = f"the minima {family}; this is the one of largest gain that a search found"
        if not self.certify:
            reason = f"{NOT_ASKED}; {reason}"
        elif self.rule == "best" and optimum.ceiling > optimum.score + tolerance(unit):
            under = maximise(point.matching.undo(unit), self.tree)
            holds = under.ceiling <= scores([point], self.target)[0] + tolerance(unit)
            verdict = "proved" if holds else "not proved"
            reason = (
                f"the matching was found by a search; under that matching, the error is {verdict} "
                f"least, and {reason}"
            )
        periodic = point.lowpass @ self.tree.folding(self.taps)
        shorter = realise.shortest(periodic, self.taps, self.moments)
        return StationaryPoints((point,), False, False, reason, optimum.path, shorter=shorter)

    def _listed(self) -> StationaryPoints:
        """Every stationary point, at size 4 or 8 with as many taps."""
        if self.rule == "sequency":
            return self._bounded(self._under_sequency_matching())
        if isinstance(self.rule, Matching):
            found = self._under(self.rule)
            return found if found.proved else self._bounded(found)
        if self.size == 4:
            found = self._under(self._of_largest_gain(self._lattices).matching)
            reason = "all 384 matchings were tried; these are the points under the best one only"
            return self._bounded(replace(found, complete=False, reason=found.reason or reason))
        found = self._under(self._searched()[0].matching)
        while (matching := self._matching_at(found.best, "best")) != found.best.matching:
            better = self._under(matching)
            gain = np.diff(scores([found.best, better.best], self.target))[0]
            if gain <= tolerance(in_units(self.target)):
                break
            found = better
        under_it = found.reason or "the list is proved complete"
        reason = f"the matching was found by a search; under that matching, {under_it}"
        return self._bounded(replace(found, complete=False, reason=reason))

    def _under(self, matching: Matching) -> StationaryPoints:
        return all_points(self.target, matching, self.certify)

    def _under_sequency_matching(self) -> StationaryPoints:
        """The points that lie where the matching they were solved under is the sequency one."""
        searched = self._searched()
        matchings = list(dict.fromkeys(point.matching for point in searched))[:_SOLVED_MATCHINGS]
        points = [
            point
            for matching in matchings
            for point in self._under(matching).points
            if self._matching_at(point, "sequency") == point.matching
        ] + [searched[0]]
        heights = scores(points, self.target)
        if heights[:-1].max(initial=-np.inf) >= heights[-1] - tolerance(in_units(self.target)):
            points, heights = points[:-1], heights[:-1]
        reason = "the matching changes with the angles; only those that a search met were solved"
        return StationaryPoints(ranked(points, -heights), False, False, reason, "search")

    def _matching_at(self, point: StationaryPoint, rule: MovingRule) -> Matching:
        return point_at(point.angles, self.target, rule).matching
