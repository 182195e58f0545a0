"""Dyadic coefficients for a scheme: those near its own that give the most gain.

Lifting steps reconstruct whatever their coefficients are, so rounding costs only gain. One rounding
error can make up for another, so the neighbours of the rounded values are tried too.
"""

from itertools import product
from typing import Any

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.core.progress import tracked
from symbwt.design.lifting.gain import Spectrum
from symbwt.design.lifting.steps import Ladder, Step, channel_of, step_from, target_of, terms_of

# Up to this many combinations, all are tried; past it, a few neighbours move at a time.
_MOST_AT_ONCE = 20_000
_TRIALS_A_SWEEP = 6000
_MOST_SWEEPS = 6
_TIED = 1e-13


def quantised(ladder: Ladder, bits: int, spectrum: Spectrum) -> Ladder:
    """Each coefficient is rounded to `bits` binary places, and may then move by one or two.

    One that needs no rounding stays, and those of one magnitude in a step stay so, which keeps
    their symmetry.
    """
    sizes = [[abs(value) * 2**bits for value in step.coefficients] for step in ladder.steps]
    free = [(at, size) for at, row in enumerate(sizes) for size in dict.fromkeys(row) if size % 1]

    def steps_of(moves: FloatArray) -> list[Step]:
        moved = dict(zip(free, moves.T, strict=True))

        def dyadic(at: int, value: float) -> Any:
            size = abs(value) * 2**bits
            return np.sign(value) * (round(size) + moved.get((at, size), 0)) / 2**bits

        return [
            step._replace(coefficients=tuple(dyadic(at, value) for value in step.coefficients))
            for at, step in enumerate(ladder.steps)
        ]

    best, low = np.zeros(len(free)), channel_of(ladder.outputs[0])
    moves, width = _neighbourhood(len(free))
    choices = np.array(list(product(moves, repeat=width)))
    for _ in range(_MOST_SWEEPS if width < len(free) else 1):
        before = best
        for first in tracked(range(len(free) - width + 1), "Quantising"):
            trials = np.tile(best, (1 + len(choices), 1))
            trials[1:, first : first + width] = choices
            values = spectrum.of_steps(steps_of(trials), len(trials), low)
            if values.max() > values[0] + _TIED:
                best = trials[np.argmax(values)]
        if best is before:
            break
    found = [(target_of(step), terms_of(step)) for step in steps_of(best)]
    steps = (step_from(target, {k: float(x) for k, x in terms}) for target, terms in found if terms)
    return Ladder(tuple(steps), ladder.outputs)


def _neighbourhood(count: int) -> tuple[tuple[int, ...], int]:
    """The moves of one coefficient, and how many coefficients move at once."""
    for moves in ((0, -1, 1, -2, 2), (0, -1, 1)):
        if len(moves) ** count <= _MOST_AT_ONCE:
            return moves, count
    return moves, max(3, int(np.log(_TRIALS_A_SWEEP / count) / np.log(len(moves))))
