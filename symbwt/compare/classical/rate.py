"""Finding the setting at which a lossy coder meets a rate."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence

from scipy.optimize import brentq

from symbwt.compare.classical.pictures import Pixels, Shape

Encode = Callable[[Pixels, float], bytes]
# Yields a setting for each rate in bits per pixel: one that stays within it, or else the coarsest.
RateControl = Callable[[Encode, Pixels, Sequence[float]], Iterator[float]]

CLOSE_ENOUGH = 0.99  # of the budget
_MOST_TRIALS = 10
_JUMP = 0.01  # where the length jumps over the budget, settings this close end the search
_FRAME_BYTES = 24  # ample for a stream's shape, checksum and padding


def built_in(encode: Encode, pixels: Pixels, rates: Sequence[float]) -> Iterator[float]:
    """For a coder whose setting is the rate itself."""
    return iter(rates)


def planned(stream_bytes: Callable[[Shape, int], float], largest: int) -> RateControl:
    """For a coder whose stream's length follows from its whole-number setting, 1 to `largest`."""

    def control(encode: Encode, pixels: Pixels, rates: Sequence[float]) -> Iterator[float]:
        for rate in rates:
            budget = rate * pixels.size / 8 - _FRAME_BYTES
            sizes = range(1, largest + 1)
            yield max(bisect_right(sizes, budget, key=lambda n: stream_bytes(pixels.shape, n)), 1)

    return control


def searched(coarsest: float, finest: float, whole: bool = False) -> RateControl:
    """Search by encoding. The logarithm of the length is nearly linear in that of the setting."""

    def control(encode: Encode, pixels: Pixels, rates: Sequence[float]) -> Iterator[float]:
        lengths: dict[float, int] = {}  # the trials for one rate bracket the next

        def length(setting: float) -> int:
            setting = round(setting) if whole else float(f"{setting:.6g}")
            if setting not in lengths:
                lengths[setting] = len(encode(pixels, setting))
            return lengths[setting]

        def excess(log_setting: float, budget: float) -> float:
            share = length(math.exp(log_setting)) / budget
            return 0 if CLOSE_ENOUGH <= share <= 1 else math.log(2 * share / (1 + CLOSE_ENOUGH))

        def best_within(budget: float) -> float:
            finest_first = sorted(lengths, reverse=finest > coarsest)
            return max(
                (s for s in finest_first if length(s) <= budget), key=length, default=coarsest
            )

        for rate in rates:
            budget = rate * pixels.size / 8
            if length(coarsest) <= budget < length(finest):
                over = min((s for s in lengths if lengths[s] > budget), key=length)
                bracket = math.log(best_within(budget)), math.log(over)
                brentq(excess, *bracket, (budget,), xtol=_JUMP, maxiter=_MOST_TRIALS, disp=False)
            yield best_within(budget)

    return control
