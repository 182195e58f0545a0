"""One level of a lifting transform along the first axis, in floating point or in integers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.design.lifting.steps import Ladder, Step, channel_of, target_of

Array = NDArray[Any]
# From a channel, a step, the other channel's samples for each coefficient, and 1 or -1 to undo.
Arithmetic = Callable[[Array, Step, list[Array], int], Array]

# An integer step rounds its coefficients to this many binary places, and `quantise` to no more.
FRACTION_BITS = 24
_INT64_LIMIT = 2**63


def in_floats(target: Array, step: Step, sources: list[Array], way: int) -> Array:
    for value, source in zip(step.coefficients, sources, strict=True):
        target = target + way * value * source
    return target


def fixed_point(step: Step) -> tuple[list[int], int]:
    """A step's coefficients as numerators over ``2**shift``, in lowest terms."""
    numerators = [round(value * 2**FRACTION_BITS) for value in step.coefficients]
    spare = min([FRACTION_BITS, *((n & -n).bit_length() - 1 for n in numerators if n)])
    return [n >> spare for n in numerators], FRACTION_BITS - spare


def in_integers(target: Array, step: Step, sources: list[Array], way: int) -> Array:
    """Add the step's sum, rounded half up. Where int64 could overflow, Python's integers serve."""
    numerators, shift = fixed_point(step)
    half = 2**shift // 2
    terms = list(zip(numerators, sources, strict=True))
    most = half + sum(abs(numerator) * max(_peak(source), 1) for numerator, source in terms)
    kind = np.int64 if max(most, _peak(target) + (most >> shift) + 1) < _INT64_LIMIT else object
    total = np.full(target.shape, half, dtype=kind)
    for numerator, source in terms:
        if numerator:
            total += numerator * source.astype(kind, copy=False)
    return np.asarray(target.astype(kind, copy=False) + way * (total >> shift))


def _peak(values: Array) -> int:
    return max(int(values.max(initial=0)), -int(values.min(initial=0)))


def narrowed(integers: Array) -> Array:
    """As int64 where that holds them, and else as Python's integers."""
    fits = -_INT64_LIMIT <= int(integers.min(initial=0)) <= int(integers.max(initial=0)) < 2**63
    return integers.astype(np.int64 if fits else object, order="C")


def split(samples: Array, ladder: Ladder, boundary: str, add: Arithmetic) -> tuple[Array, Array]:
    """The low and the high band, unscaled, with as many values as there are samples.

    Periodic ends pair the samples, so an odd one out passes to the end of the low band.
    """
    used = _used(len(samples), boundary)
    channels = [samples[0:used:2], samples[1:used:2]]
    for step in ladder.steps if used else ():
        _lift(channels, step, boundary, add, 1)
    low, high = (_rolled(channels[channel_of(out)], -out.shift) for out in ladder.outputs)
    return (np.concatenate([low, samples[used:]]) if used < len(samples) else low), high


def merge(low: Array, high: Array, ladder: Ladder, boundary: str, add: Arithmetic) -> Array:
    """The inverse of `split`."""
    length = len(low) + len(high)
    used = _used(length, boundary)
    channels = [low, high]
    for band, output in zip((low[: used - len(high)], high), ladder.outputs, strict=True):
        channels[channel_of(output)] = _rolled(band, output.shift)
    for step in reversed(ladder.steps) if used else ():
        _lift(channels, step, boundary, add, -1)
    samples = np.empty((length, *low.shape[1:]), np.result_type(low, *channels))
    samples[0:used:2], samples[1:used:2] = channels
    samples[used:] = low[used - len(high) :]
    return samples


def _used(length: int, boundary: str) -> int:
    return length if boundary == "symmetric" and length > 1 else length - length % 2


def _rolled(band: Array, shift: int) -> Array:
    return np.roll(band, shift, axis=0) if shift else band


def _lift(channels: list[Array], step: Step, boundary: str, add: Arithmetic, way: int) -> None:
    target, taps = target_of(step), len(step.coefficients)
    source, count = channels[1 - target], len(channels[target])
    first, stop = step.start, step.start + count + taps - 1

    def beyond(places: Array) -> Array:
        if boundary == "periodic":
            return np.asarray(source[places % len(source)])
        period = 2 * (count + len(source) - 1)
        positions = (2 * places + 1 - target) % period
        return np.asarray(source[np.minimum(positions, period - positions) // 2])

    before, after = np.arange(first, min(stop, 0)), np.arange(max(first, len(source)), stop)
    window = np.concatenate([beyond(before), source[max(first, 0) : max(stop, 0)], beyond(after)])
    channels[target] = add(channels[target], step, [window[k:][:count] for k in range(taps)], way)
