"""What an inversion returns: the stationary points of the error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from symbwt import export
from symbwt.banks.bank import FilterBank, orthogonal_bank
from symbwt.banks.bwt import bwt_matrices
from symbwt.banks.conventions import Matching
from symbwt.banks.lattice import alpha_of, lattice_filter, wrap
from symbwt.banks.matching import MovingRule, find_matching
from symbwt.certify.proof import Certificate, Proof, orthogonal_family, rounded_up
from symbwt.core.arrays import FloatArray

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Kind = Literal["minimum", "saddle", "maximum", "degenerate", "edge"]
Path = Literal["closed form", "elimination", "subdivision", "relaxation", "search"]

_SAME_FILTER = 1e-8
_SAME_LEVEL = 2e-14


@dataclass(frozen=True)
class PrecisePoint:
    """A stationary point in mpmath numbers, which keep `digits` decimals."""

    digits: int
    angles: tuple[Any, ...]
    lowpass: tuple[Any, ...]
    error: Any


@dataclass(frozen=True, eq=False)
class StationaryPoint:
    """One bank at which the error's gradient is zero.

    Attributes
    ----------
    angles : ndarray
        The free lattice angles, each in [0, π).
    lowpass : ndarray
    error : float
        The sum of squared differences between the target and the matched matrix.
    index : int
        The number of directions in which the error curves down; 0 at a minimum.
    kind : str
        "minimum", "saddle" or "maximum"; "degenerate" where the Hessian cannot tell; "edge" for a
        least error that is not stationary, at a jump of the sequency matching.
    matching : Matching
        The order and signs under which the error is measured.
    radius : float or None
        If proved, the exact point is within this of `angles`, in each angle.
    same_filter_as : int or None
        The position in the list of an earlier point with the same taps.
    gain : float or None
        The subband coding gain (linear), where there is data.
    precise : PrecisePoint or None
        The `angles`, `lowpass` and `error` again, if more digits were asked for.
    """

    angles: FloatArray
    lowpass: FloatArray
    error: float
    index: int
    kind: Kind
    matching: Matching
    radius: float | None = None
    same_filter_as: int | None = None
    gain: float | None = None
    precise: PrecisePoint | None = None

    @property
    def bank(self) -> FilterBank:
        return orthogonal_bank(self.lowpass, "a stationary point")

    @property
    def alpha(self) -> float | None:
        """The parameter α in [0, 2π) of four taps; None for other lengths."""
        return alpha_of(self.angles) if len(self.angles) == 1 else None


@dataclass(frozen=True, eq=False, repr=False)
class StationaryPoints:
    """The stationary points of the error for one target.

    Attributes
    ----------
    points : tuple of StationaryPoint
        By rising error: the isolated points, and the least error even where that is not isolated.
    degenerate : tuple of StationaryPoint
        Where the Hessian is singular, as on a curve of stationary points: one for each error.
    complete : bool
        True only when it is proved that each point is stationary and that there is no other.
    proved : bool
        True only when it is proved that no bank of this length with a vanishing moment has less
        error than the first point, by more than `margin`. That is then at most 1e-9, or 1e-8 at
        size 64, times the root-mean-square length of the target's rows.
    reason : str
        Why `complete` is False; empty otherwise.
    path : str
        What gave the points: "closed form", "elimination", "subdivision", "relaxation" or "search".
    bound : float or None
        Proved, with rounding: no such bank has less error. Where the matching moves with
        the bank, this holds under all matchings. None if no proof was asked for.
    tied : tuple of int
        The positions of other filters in `points` whose error is within the margin of the first.
    shorter : ndarray or None
        The taps of the shortest bank found with the first point's matrix, between the zeros that
        give it the length and delay to have that matrix. None unless the minima form a family.
    """

    points: tuple[StationaryPoint, ...]
    complete: bool
    proved: bool
    reason: str
    path: Path
    degenerate: tuple[StationaryPoint, ...] = ()
    bound: float | None = None
    tied: tuple[int, ...] = ()
    shorter: FloatArray | None = None
    # The margin as the scores give it, free of the rounding of the target's own squares.
    _score_margin: float = np.inf
    _target: FloatArray | None = None

    @property
    def best(self) -> StationaryPoint:
        """The point of least error."""
        return self.points[0]

    @property
    def bank(self) -> FilterBank:
        """That of the best point."""
        return self.best.bank

    @cached_property
    def proof(self) -> Proof:
        """What is proved of the least error. That the list is `complete` has no certificate."""
        best, family = self.best, orthogonal_family(len(self.best.lowpass), 1)
        claim = f"The least error found, {best.error:.10g}, is not proved least"
        if self.proved:
            claim = (
                f"No {family} has an error below {best.error:.10g} by more than "
                f"{rounded_up(self.margin or 0)}, under the matching {best.matching}"
                + "; that the list of points is complete is proved too, but with no certificate"
                * self.complete
            )
        elif self.bound is not None:
            claim += f", but no {family} has one less by more than {rounded_up(self.margin or 0)}"
        return Proof(
            proved=self.proved,
            bound=self.bound,
            gap=self.margin,
            method=self.path,
            reason="" if self.proved else self.reason,
            _claim=claim,
            _certify=certifier(self._target, best.matching, best.lowpass, 1, self.proved),
        )

    @property
    def minima(self) -> tuple[StationaryPoint, ...]:
        """The local minima, by rising error."""
        return tuple(point for point in self.points if point.kind in ("minimum", "edge"))

    @property
    def margin(self) -> float | None:
        """By how much, at most, some bank's error is below that of the first point.

        It is less than their difference where a huge or tiny target makes error and bound round.
        """
        return None if self.bound is None else min(self.best.error - self.bound, self._score_margin)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the points' errors and the bound, or a lone point's frequency responses."""
        return export.plot_points(self, ax)

    def _repr_markdown_(self) -> str:
        return export.points_markdown(self)

    def __repr__(self) -> str:
        return (
            f"<StationaryPoints: {len(self.points)} of {len(self.best.lowpass)} taps, least error "
            f"{self.best.error:.6g}, proved {self.proved}, complete {self.complete}>"
        )


def certifier(
    target: FloatArray | None, matching: Matching, lowpass: FloatArray, moments: int, proved: bool
) -> Callable[[], Certificate] | str:
    """What makes an inversion's certificate, or why it has none."""
    if target is None or len(target) not in (4, 8) or not 4 <= len(lowpass) <= 8:
        return "an inversion has one only at size 4 or 8, with 4 to 8 taps"
    if not proved:
        return "its least error is not proved"
    return partial(_certificate, target, matching, lowpass, moments)


def _certificate(*problem: Any) -> Certificate:
    return export.inversion_certificate(*problem)


def point_at(
    angles: FloatArray, target: FloatArray, rule: Matching | MovingRule
) -> StationaryPoint:
    """The bank at these angles, taken as a minimum."""
    lowpass = lattice_filter(wrap(angles))
    matrix = bwt_matrices(lowpass, len(target))
    matching = find_matching(matrix, rule, target)
    error = float(((target - matching.apply(matrix)) ** 2).sum())
    return StationaryPoint(wrap(angles), lowpass, error, 0, "minimum", matching)


def describe_shorter(padded: FloatArray) -> str:
    used = np.flatnonzero(np.abs(padded) > 1e-10)
    return f"a bank of {np.ptp(used) + 1} taps, delayed by {used[0]}, has the same matrix"


def classify(curvatures: FloatArray, negligible: float) -> tuple[int, Kind]:
    """A point's index and kind, from its Hessian's eigenvalues."""
    down, up = int((curvatures < -negligible).sum()), int((curvatures > negligible).sum())
    if down and up:
        return down, "saddle"
    if down + up < len(curvatures):
        return down, "degenerate"
    return down, "maximum" if down else "minimum"


def ranked(points: Sequence[StationaryPoint], levels: FloatArray) -> tuple[StationaryPoint, ...]:
    """Sort by `levels`, which rise with the error at any scale, and mark repeated filters."""
    if not points:
        return ()
    # Where points tie, rounding must not decide their order.
    rising = np.sort(levels)
    steps = rising[np.diff(rising, prepend=-np.inf) > _SAME_LEVEL * np.abs(levels).max()]
    heights = np.searchsorted(steps, levels, "right")
    taps = np.array([point.lowpass for point in points])
    twins = (np.abs(taps[:, None] - taps).max(axis=2) < _SAME_FILTER).argmax(axis=1).tolist()
    order = sorted(
        range(len(points)),
        key=lambda i: (heights[twins[i]], points[i].index, points[i].angles.round(9).tolist()),
    )
    first_place: dict[int, int] = {}
    listed: list[StationaryPoint] = []
    for place, i in enumerate(order):
        point, earlier = points[i], first_place.setdefault(twins[i], place)
        # One filter has one error, and rounding must not make the list fall.
        if earlier < place:
            point = replace(point, error=listed[earlier].error, same_filter_as=earlier)
        else:
            error = max(point.error, listed[-1].error) if listed else point.error
            point = replace(point, error=error, same_filter_as=None)
        listed.append(point)
    return tuple(listed)
