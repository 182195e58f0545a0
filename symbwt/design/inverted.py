"""The method "invert": the bank whose matrix is nearest to the KLT of surveyed data."""

import numpy as np

from symbwt.certify.proof import rounded_up
from symbwt.core.errors import warn
from symbwt.data.klt import TIE_WARNING
from symbwt.data.statistics.second_moments import Statistics
from symbwt.design.claim import PICKED, with_moments
from symbwt.design.inversion.all_points import EVERY_BANK_TIES
from symbwt.design.inversion.gain_data import first_highest, statistics_of
from symbwt.design.inversion.nearest import nearest_bank
from symbwt.design.inversion.points import StationaryPoints, describe_shorter
from symbwt.design.request import Choice, Request
from symbwt.design.survey import Survey


def inverted_bank(found: Survey, request: Request) -> Choice:
    target, tied = found.klt
    if tied:
        warn(f"{found.source}: {TIE_WARNING}")
    tree = request.tree

    def statistics() -> Statistics:
        data = found.model or found.data
        if data is None or found.statistics.tree.taps == tree.taps:
            return found.statistics
        return statistics_of(data, tree, found.axis)

    nearest = nearest_bank(
        target, request.matching, tree.taps, request.certify, request.moments, statistics
    )
    rivals = [nearest.points[place] for place in (0, *nearest.tied)]
    proved, reason = nearest.proved, _reason(nearest, request.moments)
    if nearest.reason == EVERY_BANK_TIES:
        reason = f"every bank {with_moments(request.moments)} has the same error"
        if tree.size > 2:
            warn(
                f"{found.source}: every bank is equally far from the KLT under this matching, as "
                "for a high-pass signal or a length that is no multiple of the size; use the "
                "matching 'best' or the method 'gain'"
            )
    elif request.pick == "gain":
        rivals += nearest.minima
        proved = nearest.complete
        reason = f"{PICKED} {'all' if proved else 'the known'} minima of the error"
        reason += f", over the banks of {tree.taps} taps {with_moments(request.moments)}"
    point = rivals[0]
    if len(rivals) > 1:
        point = rivals[first_highest(np.log([found.gain(each.lowpass) for each in rivals]))]
    # Designs that were proved before bounds existed keep the file format that they had.
    needless = proved and request.moments == 1 and tree.taps in (2, tree.size) and tree.taps <= 8
    bound = None if needless and not reason.startswith(PICKED) else nearest.bound
    return Choice(point.angles, proved, reason, matching=point.matching, bound=bound)


def _reason(nearest: StationaryPoints, moments: int) -> str:
    reason = nearest.reason
    if nearest.proved:
        rivals = f"bank of {len(nearest.best.lowpass)} taps {with_moments(moments)}"
        reason = f"no {rivals} has less error, within {rounded_up(nearest.margin or 0)}"
        if nearest.reason.startswith("the minima"):
            reason += f"; {nearest.reason}"
    if nearest.shorter is not None:
        reason += f"; {describe_shorter(nearest.shorter)}"
    return reason
