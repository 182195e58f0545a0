"""The objective "sparsity" of `design`: the one bank under which the fewest coefficients matter.

The cost of `cost.py` has many local minima in the lattice angles. So the search descends a little
from the stock wavelets and from many random banks, and follows only the best few to the end.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from symbwt.banks.lattice import lattice_filter
from symbwt.banks.transforms.banded import Samples
from symbwt.banks.vanishing import VanishingMoments
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError, warn
from symbwt.core.progress import task
from symbwt.design.gain.stock_rivals import Rival, rivals
from symbwt.design.request import Choice, Request
from symbwt.design.result import HeldOut
from symbwt.design.sparse import cost, tuning
from symbwt.design.sparse.cascade import Cascade
from symbwt.design.sparse.excerpts import (
    BUDGET,
    EVERYTHING,
    HELD_OUT,
    SEEN,
    Excerpt,
    Images,
    Signals,
)
from symbwt.design.sparse.judge import Judge
from symbwt.design.sparse.sampling import sampled_images, sampled_signals
from symbwt.design.sparse.stock import angles_of, best_of
from symbwt.design.survey import Survey
from symbwt.optimise.local import Ascents, inverse_curvature

_RANDOM_TRIES, _RANDOM_STARTS = 128, 8
_FIRST_STEPS, _FINALISTS, _LAST_STEPS = 12, 3, 40
_TOLERANCE = 1e-6
# In dB.
_MATERIAL_LOSS = 0.3


@dataclass(frozen=True)
class _Problem:
    cascade: Cascade
    taps: int
    moments: int
    keep: float

    def ranked(self, lowpass: FloatArray, excerpt: Excerpt) -> Samples:
        leaves = self.cascade.leaves(excerpt.lines[None], lowpass)
        return cost.ranked_squares(leaves, excerpt.recordings)

    def snr(self, lowpass: FloatArray, excerpt: Excerpt) -> float:
        return float(excerpt.snr(self.ranked(lowpass, excerpt), self.keep))

    def lead(self, lowpass: FloatArray, rival: FloatArray, judge: Judge) -> float:
        ours, theirs = (judge.scores(partial(self.snr, taps)) for taps in (lowpass, rival))
        return float(np.mean(ours - theirs))

    def in_thresholds(self, lowpass: FloatArray, excerpt: Excerpt) -> Samples:
        return excerpt.in_thresholds(self.ranked(lowpass, excerpt), self.keep)

    def best_stock(self, excerpt: Excerpt) -> Rival:
        return best_of(rivals(self.taps, self.moments), lambda r: self.snr(r.lowpass, excerpt))

    def search(self, stock: Rival, excerpt: Excerpt) -> FloatArray:
        """Climb from the stock wavelets and from the best of some random banks."""
        start = angles_of(stock, self.taps)
        if 2 * self.moments == self.taps:  # nothing can move
            return start
        constraint = VanishingMoments(self.taps, self.moments)
        stack = self.in_thresholds(stock.lowpass, excerpt) / tuning.SEARCH_SCALE
        objective = self.cascade.objective(stack, cost.cost_and_gradient)
        random = np.random.default_rng(0).uniform(0, np.pi, (_RANDOM_TRIES, len(start)))
        random = constraint(random)[0]
        costs = [
            sum(cost.costs(bands).sum() for bands in self.cascade.leaves(stack, lowpass))
            for lowpass in lattice_filter(random)
        ]
        others = [r for r in rivals(self.taps, self.moments) if len(r.lowpass) == self.taps]
        starts = [start, *(angles_of(rival) for rival in others if rival is not stock)]
        ascents = Ascents(
            objective, constraint, np.vstack([*starts, random[np.argsort(costs)[:_RANDOM_STARTS]]])
        ).advance(_FIRST_STEPS, _TOLERANCE)
        finalists = ascents.points[np.argsort(-ascents.values)[:_FINALISTS]]
        stack = self.in_thresholds(lattice_filter(finalists[0]), excerpt) / tuning.LAST_SCALE
        objective = self.cascade.objective(stack, cost.cost_and_gradient)
        metrics = inverse_curvature(objective, constraint, finalists)
        ascents = Ascents(objective, constraint, finalists, metrics)
        ends = ascents.advance(_LAST_STEPS, _TOLERANCE).points[np.isfinite(ascents.values)]
        best = max([start, *ends], key=lambda angles: self.snr(lattice_filter(angles), excerpt))
        return constraint.settled(best)


def sparsest_bank(found: Survey, request: Request) -> Choice:
    """The bank of the highest SNR that was found, if such a design holds up on unseen data."""
    if found.data is None:
        raise SymbwtError(
            f"{found.source}: a model has no samples to be sparse; "
            "give a signal or an image, or use the objective 'subband'"
        )
    tree, keep = request.tree, request.keep or cost.DEFAULT_KEEP
    cascade = Cascade(tree.levels, tree.kind == "full", found.has_images and found.axis == "both")
    problem = _Problem(cascade, tree.taps, request.moments, keep)
    data = (
        sampled_images(found.data, tree.size, found.axis)
        if found.has_images
        else sampled_signals(found.data, tree.levels)
    )
    with task("Designing for sparsity", 2) as work:
        held_out, held_out_lead, chance = _trial(problem, data)
        work.done = 1
        whole = Judge.of(data, EVERYTHING)
        stock = problem.best_stock(whole.plain)
        angles = problem.search(stock, whole.shifted)
    lead = problem.lead(lattice_filter(angles), stock.lowpass, whole)
    is_ample = whole.plain.samples >= tuning.AMPLE * tree.taps and lead > whole.chance
    if lead <= 0 or not (is_ample or held_out_lead > chance):
        angles = VanishingMoments(tree.taps, request.moments).settled(angles_of(stock, tree.taps))
        reason = f"{stock.name}, since no bank that was found clearly beats it on held-out data"
        return Choice(angles, False, reason, held_out)
    if -held_out_lead > _MATERIAL_LOSS + chance:
        warn(
            f"{found.source}: on {held_out.part}, a bank designed on the rest loses "
            f"{-held_out_lead:.2f} dB to {held_out.stock}, so the data changes; "
            "design on data like that which the bank will meet"
        )
    return Choice(angles, False, "the best that a search from many starts found", held_out)


def _trial(problem: _Problem, data: Signals | Images) -> tuple[HeldOut, float, float]:
    """Design without the held-out part. Also gives the lead there, and what chance could give."""
    stock = problem.best_stock(data.excerpt(SEEN))
    lowpass = lattice_filter(problem.search(stock, data.excerpt(SEEN, BUDGET // 2)))
    judge = Judge.of(data, HELD_OUT)
    gain, stock_gain = (10 ** (problem.snr(h, judge.plain) / 10) for h in (lowpass, stock.lowpass))
    trial = HeldOut(data.held_out_part, gain, stock.name, stock_gain)
    return trial, problem.lead(lowpass, stock.lowpass, judge), judge.chance
