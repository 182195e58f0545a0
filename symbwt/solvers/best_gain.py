"""The method "gain": the best bank for surveyed data, and how it fares on a held-out part."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from symbwt.errors import warn
from symbwt.numeric.arrays import FloatArray
from symbwt.numeric.factors import most_symmetric, spectral_factors
from symbwt.numeric.filters import lattice_filter
from symbwt.numeric.gain import GainSurface
from symbwt.numeric.statistics import Statistics
from symbwt.solvers.gain_search import Search, subband_search, symmetric_daubechies_angles
from symbwt.solvers.request import Choice, Request
from symbwt.solvers.result import HeldOut
from symbwt.solvers.rivals import Rival, best_rival
from symbwt.solvers.survey import Split, Survey

# The design on the training part only has to show how such a design fares.
_TRAINING_EFFORT = 0.3
_TIED = 1e-10


class _Problem:
    """One request on one body of statistics."""

    def __init__(self, statistics: Statistics, request: Request) -> None:
        self.statistics, self.request = statistics, request
        self.surface: Callable[[int], GainSurface] = statistics.surface
        if request.objective == "block":
            matching = request.block_matching
            self.surface = cache(lambda taps: statistics.block_surface(matching, taps))

    def log_gain(self, lowpass: FloatArray) -> float:
        return float(self.surface(len(lowpass)).log_gains(lowpass[None])[0])

    @cached_property
    def stock(self) -> tuple[Rival, float]:
        return best_rival(self.surface, self.request.tree.taps, self.request.moments)

    def plain_search(self, taps: int, effort: float = 1.0) -> Search:
        return Search(self.surface(taps), [], self.request.moments, effort)

    def search(self, effort: float = 1.0, known: Sequence[FloatArray] = ()) -> FloatArray:
        if self.request.objective == "block":
            return self.plain_search(self.request.tree.taps, effort).best_angles(known)
        return subband_search(self.statistics, self.request.moments, effort).best_angles(known)

    def solve(self, known: Sequence[FloatArray] = ()) -> Choice:
        """The best bank that has all the taps, proved so where that is within reach."""
        tree, moments = self.request.tree, self.request.moments
        if tree.taps == 2:
            return Choice(np.zeros(0), True, "Haar's is the only bank of two taps")
        if 2 * moments == tree.taps:
            reason = f"the best of all the banks of {tree.taps} taps with {moments} moments"
            return Choice(self.search(), False, reason)
        if tree.taps == 4 and tree.size <= 4:
            from symbwt.solvers.gain_proof import prove_maximum

            if maximum := prove_maximum(self.surface(4)):
                reason = (
                    f"the highest of all {len(maximum.stationary)} stationary points of the gain"
                )
                return Choice(maximum.angles, True, reason)
        return Choice(
            self.search(known=known), False, "the best that a search from many starts found"
        )


def best_gain_bank(found: Survey, request: Request) -> Choice:
    problem = _Problem(found.statistics, request)
    if found.statistics.is_model:
        return _for_model(problem, found.source)
    held_out, known = _trial(found.split, request) if found.split else (None, [])
    choice = replace(problem.solve(known), held_out=held_out)
    rival, stock = problem.stock
    # Zero taps add coefficients at the ends of a line, so a shorter bank is not a special case.
    if stock > problem.log_gain(lattice_filter(choice.angles)) + _TIED:
        angles = problem.plain_search(len(rival.lowpass)).polish(rival.lowpass)
        reason = f"the summit above {rival.name}, which beats every longer bank found"
        choice = Choice(angles, False, reason, held_out)
        if len(rival.lowpass) < request.tree.taps:
            warn(
                f"{found.source}: {rival.name} beats every bank of {request.tree.taps} taps that "
                f"was found, so the design has {len(rival.lowpass)} taps"
            )
    if request.tree.taps > 2 and (doubt := _doubt(problem, choice, found.split)):
        warn(f"{found.source}: {doubt}")
    return choice


def _for_model(problem: _Problem, source: str) -> Choice:
    taps = problem.request.tree.taps
    choice = problem.solve()
    lowpass = lattice_filter(choice.angles)
    if problem.log_gain(lowpass) < _TIED:
        warn(f"{source}: no bank gains anything, as on white noise; this is a Daubechies filter")
        return Choice(symmetric_daubechies_angles(taps), False, "every bank ties")
    if problem.request.objective == "block":
        return choice
    # A model's subband gain depends on the magnitude response alone.
    factor = most_symmetric(spectral_factors(lowpass, problem.request.moments))
    return replace(choice, angles=problem.plain_search(taps).angles_of(factor))


def _trial(split: Split, request: Request) -> tuple[HeldOut, list[FloatArray]]:
    """Design on the training part and judge on the rest. That design is worth a try on the whole."""
    lowpass = lattice_filter(_Problem(split.training, request).search(_TRAINING_EFFORT))
    judged = _Problem(split.held_out, request)
    rival, stock = judged.stock
    gain, stock_gain = np.exp([judged.log_gain(lowpass), stock]).tolist()
    return HeldOut(split.part, gain, rival.name, stock_gain), [lowpass]


def _doubt(problem: _Problem, choice: Choice, split: Split | None) -> str | None:
    """Why the design may not hold on new data, if there is a reason to think so."""
    trial = choice.held_out
    if trial is None or split is None:
        return "there is too little data to hold a part out, so the design may only fit noise"
    return None
