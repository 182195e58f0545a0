"""The method "gain": the best bank for surveyed data, and how it fares on a held-out part."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

import numpy as np

from symbwt.banks.factors import most_symmetric, spectral_factors
from symbwt.banks.gain import decibels
from symbwt.banks.lattice import lattice_filter
from symbwt.banks.vanishing import VanishingMoments
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import warn
from symbwt.core.optional import flint
from symbwt.core.progress import task
from symbwt.data.statistics.second_moments import Statistics
from symbwt.data.statistics.surface import GainSurface
from symbwt.design.claim import with_moments
from symbwt.design.gain.dominance import dominance
from symbwt.design.gain.four_taps import prove_maximum
from symbwt.design.gain.search import Search, subband_search, symmetric_daubechies_angles
from symbwt.design.gain.stock_rivals import Rival, best_rival, placements
from symbwt.design.request import Choice, Request
from symbwt.design.result import HeldOut
from symbwt.design.survey import Survey
from symbwt.design.trial import MATERIAL_LOSS, Split, doubt

# The design on the training part only has to show how such a design fares.
_TRAINING_EFFORT = 0.2
# The block gain is cheap, and has more maxima.
_BLOCK_EFFORT = 3.0
_TIED = 1e-10
_NEARLY_TIED = 1e-6
# Fitting noise raises the log gain by up to about this much a tap, over the number of samples.
_CHANCE_LEAD = 5.0
# In dB: the loss that counts where the lead is no more than chance gives.
_VISIBLE_LOSS = 5e-5
# With fewer coefficients than this in a band, its variance is too uncertain to judge by.
_FEWEST_INNER = 8
_ONLY_HAAR = "Haar's is the only bank of two taps with a vanishing moment"


class _Problem:
    """One request on one body of statistics."""

    def __init__(self, statistics: Statistics, request: Request) -> None:
        self.statistics, self.request = statistics, request
        self.surface: Callable[[int], GainSurface] = statistics.surface
        if request.objective == "block":
            matching = request.block_matching
            self.surface = cache(lambda taps: statistics.block_surface(matching, taps))

    def unwrapped(self) -> "_Problem":
        """The problem to judge by. For a periodic boundary it leaves out what touches an end.

        The jump at the wrap belongs to the place where a recording was cut, and not to its source.
        """
        statistics, tree = self.statistics, self.statistics.tree
        if tree.boundary != "periodic" or self.request.objective != "subband":
            return self
        inner = partial(statistics.surface, inner=True)
        if not statistics.varies_inside or inner(tree.taps).counts.min() < _FEWEST_INNER:
            return self
        problem = _Problem(statistics, self.request)
        problem.surface = inner
        return problem

    def log_gain(self, lowpass: FloatArray) -> float:
        return float(self.surface(len(lowpass)).log_gains(lowpass[None])[0])

    @cached_property
    def stock(self) -> tuple[Rival, float]:
        return best_rival(self.surface, self.request.tree.taps, self.request.moments)

    def plain_search(self, taps: int, effort: float = 1.0) -> Search:
        """A search with no rough surface of its own."""
        return Search(self.surface(taps), self.request.moments, effort=effort)

    def search(self, effort: float = 1.0) -> Search:
        if self.request.objective == "block":
            return self.plain_search(self.request.tree.taps, _BLOCK_EFFORT * effort)
        return subband_search(self.statistics, self.request.moments, effort)

    def solve(self, known: Sequence[FloatArray] = ()) -> Choice:
        """The best bank that has all the taps, proved so where that is within reach."""
        tree, moments = self.request.tree, self.request.moments
        if tree.taps == 2:
            return Choice(np.zeros(0), True, _ONLY_HAAR)
        if 2 * moments == tree.taps:
            reason = f"the best of all the banks of {tree.taps} taps {with_moments(moments)}"
            return Choice(self.search().best_angles(), False, reason)
        is_provable = tree.taps == 4 and tree.size <= 4 and flint
        if is_provable and (maxima := prove_maximum(self.surface(4))):
            reason = (
                f"the highest of all {len(maxima.stationary)} stationary points of the gain; "
                f"no bank of 4 taps {with_moments(1)} gains {maxima.margin:g} dB more, "
                "rounding included"
            )
            return Choice(self._of_tied(maxima.angles), True, reason)
        search = self.search()
        angles = search.best_angles([*known, *placements(self.stock[0].lowpass, tree.taps)])
        if self.request.objective == "block":
            found = np.vstack([lattice_filter(angles), search.maxima])
            values = search.exact.log_gains(found)
            tied = [search.angles_of(h) for h in found[values > values[0] - _NEARLY_TIED]]
            other = search.polish(lattice_filter(self._of_tied(np.array(tied))))
            angles = other if self.log_gain(lattice_filter(other)) > values[0] - _TIED else angles
        return Choice(angles, False, "the best that a search from many starts found")

    def stock_maximum(self, angles: FloatArray) -> FloatArray | None:
        """The maximum above the best stock wavelet, if that wavelet beats this bank.

        Zero taps add coefficients at a symmetric end, so a shorter bank is no special case of a
        longer one.
        """
        rival, stock = self.stock
        if stock < self.log_gain(lattice_filter(angles)) + _TIED:
            return None
        return self.plain_search(len(rival.lowpass)).polish(rival.lowpass)

    def preferred(self, angles: FloatArray) -> FloatArray:
        """A model's subband gain depends on the magnitude response alone, so a factor is picked."""
        if not self.statistics.is_model or self.request.objective == "block":
            return angles
        factor = most_symmetric(spectral_factors(lattice_filter(angles), self.request.moments))
        return self.plain_search(len(factor)).angles_of(factor)

    def certified(self, choice: Choice) -> Choice:
        """If that is asked for: the choice or a better bank of its length, with a proved bound."""
        taps, moments = 2 * len(choice.angles) + 2, self.request.moments
        if not self.request.prove_gain:
            return choice
        if taps == 2:
            return replace(choice, proved=True, reason=_ONLY_HAAR)
        from symbwt.design.gain.bound import bound_gain

        def ascend(angles: FloatArray) -> FloatArray | None:
            maximum = self.plain_search(taps).polish(lattice_filter(angles))
            has_moments = VanishingMoments(taps, moments)(maximum[None])[2][0]
            return self.preferred(maximum) if has_moments else None

        with task("Proving the gain"):
            found = bound_gain(self.surface(taps), moments, choice.angles, ascend)
        if choice.proved and not found.proved:
            return replace(choice, bound=found.gain)
        reason = found.reason(f"{taps} taps {with_moments(moments)}")
        return replace(
            choice, angles=found.angles, proved=found.proved, reason=reason, bound=found.gain
        )

    def _of_tied(self, angles: FloatArray) -> FloatArray:
        """Banks whose BWT matrices differ in row order alone tie on blocks, but not as subbands."""
        subband = self.statistics.surface(self.request.tree.taps)
        return np.asarray(angles[np.argmax(subband.log_gains(lattice_filter(angles)))])


def best_gain_bank(found: Survey, request: Request) -> Choice:
    problem = _Problem(found.statistics, request)
    if found.statistics.is_model:
        return problem.certified(_for_model(problem, found.source))
    with task("Designing on a part"):
        held_out, known = _trial(found.split, request) if found.split else (None, [])
    choice = problem.certified(replace(problem.solve(known), held_out=held_out))
    rival, stock = problem.stock
    if (angles := problem.stock_maximum(choice.angles)) is not None:
        reason = f"the local maximum nearest to {rival.name}, which beats every other bank found"
        longer, choice = choice, problem.certified(Choice(angles, False, reason, held_out))
        if request.prove_gain:
            choice = _with_longer(choice, longer, request.tree.taps)
        if len(rival.lowpass) < request.tree.taps:
            remedy = "; a periodic boundary keeps them all" * (request.objective == "subband")
            warn(
                f"{found.source}: {rival.name} beats every bank of {request.tree.taps} taps that "
                f"was found, so the design has only {len(rival.lowpass)}{remedy}"
            )
    if request.tree.taps > 2:
        lowpass = lattice_filter(choice.angles)
        doubts = [_doubt(problem.log_gain(lowpass) - stock, held_out, found.statistics)]
        if request.objective == "subband":
            doubts.append(dominance(found.statistics, lowpass) or _fits_the_wrap(problem, lowpass))
        for message in filter(None, doubts):
            warn(f"{found.source}: {message}")
    return choice


def _with_longer(choice: Choice, longer: Choice, taps: int) -> Choice:
    """A bank that beats the best of the length asked for inherits what was proved of that one."""
    bounds = [each.bound for each in (choice, longer)]
    bound = None if None in bounds else max(filter(None, bounds))
    if not longer.proved:
        return replace(choice, proved=False, reason=longer.reason, bound=bound)
    reason = f"{choice.reason}; nor does any of {taps} taps" if choice.proved else choice.reason
    return replace(choice, reason=reason, bound=bound)


def _for_model(problem: _Problem, source: str) -> Choice:
    taps = problem.request.tree.taps
    choice = problem.solve()
    if problem.log_gain(lattice_filter(choice.angles)) < _TIED:
        warn(f"{source}: no bank gains anything, as on white noise; this is a Daubechies filter")
        return Choice(symmetric_daubechies_angles(taps), False, "every bank ties")
    return replace(choice, angles=problem.preferred(choice.angles))


def _trial(split: Split[Statistics], request: Request) -> tuple[HeldOut, list[FloatArray]]:
    """Design on the training part and judge on the rest. Also returns that design."""
    training = _Problem(split.training, request)
    angles = training.search(_TRAINING_EFFORT).quick_angles()
    shorter = training.stock_maximum(angles)
    lowpass = lattice_filter(angles if shorter is None else shorter)
    judged = _Problem(split.held_out, request).unwrapped()
    rival, stock = judged.stock
    gain, stock_gain = np.exp([judged.log_gain(lowpass), stock]).tolist()
    return HeldOut(split.part, gain, rival.name, stock_gain), [lattice_filter(angles)]


def _doubt(lead: float, trial: HeldOut | None, statistics: Statistics) -> str | None:
    """Why the design may not hold on new data, if there is a reason to think so."""
    if trial and statistics.looks_white:
        return "the data cannot be told from white noise, so the design only fits noise"
    remedy = (
        f", so its lead of {decibels(np.exp(lead)):z.4f} dB may only fit noise; give more data, "
        "or use fewer taps or a stock wavelet"
    )
    if statistics.tree.boundary == "periodic":
        remedy += "; or it fits the jump at the wrap, which the boundary 'interior' leaves out"
    by_chance = lead * statistics.samples < _CHANCE_LEAD * statistics.tree.taps
    return doubt(trial, remedy, _VISIBLE_LOSS if by_chance else MATERIAL_LOSS)


def _fits_the_wrap(problem: _Problem, lowpass: FloatArray) -> str | None:
    """The trial cannot show this: its part has another jump at the wrap, or none."""
    judged = problem.unwrapped()
    rival, stock = judged.stock
    loss = decibels(np.exp(stock - judged.log_gain(lowpass)))
    if judged is problem or loss <= MATERIAL_LOSS:
        return None
    return (
        f"away from the ends the design loses {loss:.2f} dB to {rival.name}, so it fits the jump "
        "where the data wraps round; use the boundary 'interior', which leaves the ends out"
    )
