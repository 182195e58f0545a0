"""How many bits the integer transform needs at each level, whatever the samples.

Every value is a linear function of the samples plus one of the steps' roundings, each of at most
1/2. So it is bounded by the sums of the magnitudes of those functions' weights.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.design.lifting.level import Array, fixed_point, in_floats, split
from symbwt.design.lifting.steps import Ladder, Step, advance, channel_of, reach, target_of
from symbwt.design.lifting.transform import boundary_for

_LONGEST_TRACED = 2048
# Covers the rounding of these sums in doubles.
_MARGIN = 1 + 1e-9


class _Gains(NamedTuple):
    """Bounds on the low band, on both bands, and on every value on the way."""

    low: float
    bands: float
    peak: float


def word_lengths(
    ladder: Ladder, sample_bits: int, levels: int, shape: Sequence[int | None]
) -> list[int]:
    """For each level, the bits of a signed word that holds all its values. None is any length."""
    peaks = peak_bounds(ladder, 2.0 ** (sample_bits - 1), levels, shape)
    return [int(peak * _MARGIN).bit_length() + 1 for peak in peaks]


def peak_bounds(
    ladder: Ladder, largest_sample: float, levels: int, shape: Sequence[int | None]
) -> list[float]:
    """For each level, a magnitude that none of its values exceeds."""
    ladder = Ladder(tuple(map(_as_computed, ladder.steps)), ladder.outputs)
    gain, noise = _one_level(ladder)
    axes = [_over_levels(ladder, length, levels, gain) for length in shape]
    # The linear part before a level, by axis; and the roundings that have reached the low band.
    lows, rounding, peaks = [1.0] * len(axes), 0.0, []
    for gains in zip(*axes, strict=True):
        peak, factors, spread = 0.0, list(lows), rounding
        for axis, along in enumerate(gains):
            factors[axis] = along.peak
            linear = largest_sample * float(np.prod(factors))
            peak = max(peak, linear + gain.peak * spread + noise.peak)
            factors[axis], spread = along.bands, gain.bands * spread + noise.bands
            lows[axis], rounding = along.low, gain.low * rounding + noise.low
        peaks.append(float(peak))
    return peaks


def _as_computed(step: Step) -> Step:
    numerators, shift = fixed_point(step)
    return step._replace(coefficients=tuple(n / 2**shift for n in numerators))


def _one_level(ladder: Ladder) -> tuple[_Gains, _Gains]:
    """For samples of magnitude 1, and for the roundings. Both hold at any length.

    Periodic and symmetric ends only fold a filter onto itself. An odd sample out has the gain 1.
    """
    steps = ladder.steps
    # No response is longer than twice this, so none wraps onto itself.
    half = 1 + sum(abs(step.start) + len(step.coefficients) for step in steps)
    # The response to the samples comes first, then that to each step's rounding.
    rows = np.zeros((1 + len(steps), 2, 2 * half))
    rows[0, 0, 0] = rows[0, 1, 1] = 1
    sums = [np.array([[1.0, 1.0], [0.0, 0.0]])]
    for place, step in enumerate(steps, 1):
        advance(rows[:place], step)
        rows[place, target_of(step), 0] = 0.5 * (fixed_point(step)[1] > 0)
        sizes = np.abs(rows[: place + 1]).sum(axis=-1)
        sums.append(np.array([sizes[0], sizes[1:].sum(axis=0)]))
    low = channel_of(ladder.outputs[0])
    gain, noise = (
        _Gains(max(each[-1, low], least), max(*each[-1], least), each.max())
        for each, least in zip(np.array(sums).swapaxes(0, 1), (1, 0), strict=True)
    )
    return gain, noise


def _over_levels(ladder: Ladder, length: int | None, levels: int, one: _Gains) -> list[_Gains]:
    """The gains from the samples to each level: traced at a given length, or else multiplied up."""
    if length is not None and length > _LONGEST_TRACED:
        # Once no filter touches both ends, only the parity of the length at each level matters.
        span = 4 * reach(ladder.steps) * 2**levels
        length = min(length, span + length % 2**levels)
    if length is None or length > _LONGEST_TRACED:
        return [_Gains(*(one.low**level * gain for gain in one)) for level in range(levels)]
    peaks: list[float] = []

    def watched(target: Array, step: Step, sources: list[Array], way: int) -> Array:
        result = in_floats(target, step, sources, way)
        peaks.append(_largest_sum(result))
        return result

    low, found = np.eye(length), []
    for _ in range(levels):
        peaks[:] = [_largest_sum(low)]
        low, high = split(low, ladder, boundary_for(ladder, True, None), watched)
        found.append(_Gains(_largest_sum(low), max(map(_largest_sum, (low, high))), max(peaks)))
    return found


def _largest_sum(rows: FloatArray) -> float:
    return float(np.abs(rows).sum(axis=1).max(initial=0))
