"""`stationary_points`: an inversion for a target that the user chooses."""

from dataclasses import replace
from typing import Any, get_args

from symbwt.banks.bwt import KERNELS
from symbwt.banks.conventions import Matching
from symbwt.banks.tree import Tree
from symbwt.core.checks import check_choice, check_count, check_size
from symbwt.core.errors import SymbwtError
from symbwt.data.lines import Axis
from symbwt.data.measures import coding_gain
from symbwt.data.models import DEFAULT_MODEL, Model
from symbwt.data.readers.sources import recordings
from symbwt.data.statistics.second_moments import Statistics
from symbwt.design.inversion.gain_data import statistics_of
from symbwt.design.inversion.nearest import nearest_bank
from symbwt.design.inversion.points import StationaryPoint, StationaryPoints
from symbwt.design.inversion.targets import as_target

MAX_DIGITS = 2000


def stationary_points(
    target: Any,
    certify: bool = True,
    matching: str | Matching | None = None,
    *,
    size: int | None = None,
    taps: int | None = None,
    data: Any = None,
    axis: Axis = "both",
    digits: int | None = None,
) -> StationaryPoints:
    """Every bank at which the squared distance from its BWT matrix to a target is stationary.

    Parameters
    ----------
    target
        A square matrix of size 2 to 64, or the path of one; or "dct", "ar1:RHO" or a model.
    certify
        Prove that each point exists and that there is no other, with rounding bounded.
    matching
        "fixed", "sequency", "best", a `Matching`, or "none" to take the BWT matrix as it stands.
        The default is "none" for a matrix, and "fixed" for the DCT or a model.
    size
        The size of the DCT or of a model's KLT; 8 by default.
    taps
        The filter length; by default the size. Twice the size gives the least error of all the
        multiples of the size, and the angles that are left over are spent on subband gain.
    data, axis
        What each point's subband `gain` is measured on. A model as target is its own data.
        Without data, ties in the error are decided by the gain on AR(1) at 0.95.
    digits
        Also refine each point to this many decimals, as `precise`. For sizes 4 and 8.

    Examples
    --------
    >>> found = stationary_points("dct", size=4)
    >>> [(point.kind, round(point.alpha, 6)) for point in found.points], found.complete
    ([('minimum', 1.178097), ('maximum', 4.31969)], True)
    >>> found = stationary_points("dct", size=8, taps=16)
    >>> round(found.best.error, 10), found.proved, found.margin < 1e-9
    (0.4581606671, True, True)

    Notes
    -----
    Only sizes 4 and 8, with as many taps, have all their points listed. Symmetric 8×8 targets, such
    as the DCT, also have curves of stationary points. Then ``complete`` is False, and ``proved``
    tells whether the first point is still proved least. With about 1.5 times as many taps as the
    size, or more, the one point is a bank of least error. Other lengths give the minima that a
    search finds, and ``bound`` says how far from the best they can be.
    """
    check_choice("axis", axis, get_args(Axis))
    aim = as_target(target, size)
    size = len(aim.matrix)
    if matching is None:
        matching = "fixed" if aim.is_named else "none"
    if digits is not None:
        _check_digits(digits, size, taps)
    data = aim.model if data is None else data
    if data is not None and not isinstance(data, Model):
        data = recordings(data)

    def statistics() -> Statistics:
        tree = Tree(check_size(size), int(taps or size))
        return statistics_of(DEFAULT_MODEL if data is None else data, tree, axis)

    found = nearest_bank(aim.matrix, matching, taps, certify, statistics=statistics)
    found = replace(found, _target=aim.matrix)
    if data is not None:

        def with_gains(points: tuple[StationaryPoint, ...]) -> tuple[StationaryPoint, ...]:
            return tuple(replace(p, gain=coding_gain(data, p.lowpass, size, axis)) for p in points)

        found = replace(
            found, points=with_gains(found.points), degenerate=with_gains(found.degenerate)
        )
    if digits is not None:
        from symbwt.design.inversion.refine import refine

        pairs = zip(found.points, refine(found.points, aim, int(digits)), strict=True)
        found = replace(found, points=tuple(replace(p, precise=precise) for p, precise in pairs))
    return found


def _check_digits(digits: int, size: int, taps: int | None) -> None:
    check_count("digits", digits, 1, MAX_DIGITS)
    if size not in KERNELS or taps not in (None, size):
        raise SymbwtError("digits works at sizes 4 and 8, with as many taps; leave it out here")
