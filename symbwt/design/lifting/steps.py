"""Lifting steps, and the filters that they add up to.

A signal x is split into two channels, ``even[i] = x[2i]`` and ``odd[i] = x[2i + 1]``. A filter is
held as its weights on ``x[2i + p]``, for p from 1 - R to R.
"""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from symbwt.core.arrays import FloatArray

# The most growth of a stable form. Rounding errors are amplified by about its square.
STABLE_GROWTH = 4.0
CHANNELS = ("even", "odd")
# By the channel that a step changes.
KINDS: tuple[Literal["update"], Literal["predict"]] = ("update", "predict")


class Step(NamedTuple):
    """A predict is ``odd[i] += Σ coefficients[k] even[i + start + k]``; an update, the reverse."""

    kind: Literal["predict", "update"]
    start: int
    coefficients: tuple[Any, ...]


class Output(NamedTuple):
    """A band is ``scale * channel[i + shift]``, after the last step."""

    channel: str
    shift: int
    scale: Any


class Ladder(NamedTuple):
    """One level of a transform: its steps, then its low and its high band."""

    steps: tuple[Step, ...]
    outputs: tuple[Output, Output]


def target_of(step: Step) -> int:
    return KINDS.index(step.kind)


def channel_of(output: Output) -> int:
    return CHANNELS.index(output.channel)


def terms_of(step: Step) -> list[tuple[int, Any]]:
    """The offsets that a step reads, with their coefficients."""
    return [(step.start + k, value) for k, value in enumerate(step.coefficients) if value != 0]


def step_from(target: int, terms: dict[int, Any]) -> Step:
    offsets = range(min(terms), max(terms) + 1)
    zero = 0 * terms[offsets[0]]
    return Step(KINDS[target], offsets[0], tuple(terms.get(k, zero) for k in offsets))


def symmetric_steps(coefficients: Sequence[Any], first: int = 1) -> tuple[Step, ...]:
    """Steps that each add a multiple of two neighbours, in turn from the channel `first`."""
    return tuple(
        Step(KINDS[turn % 2], turn % 2 - 1, (value, value))
        for turn, value in enumerate(coefficients, first)
    )


def symmetric_ladder(coefficients: Sequence[float], scale: float, first: int = 1) -> Ladder:
    """With the low band's `scale`, and the sign of PyWavelets' high-pass filters."""
    outputs = Output("even", 0, scale), Output("odd", 0, -1 / scale)
    return Ladder(symmetric_steps(coefficients, first), outputs)


def is_symmetric(step: Step) -> bool:
    """Whether a step weighs the samples on either side alike."""
    is_centred = 2 * step.start + len(step.coefficients) == 2 * target_of(step)
    return is_centred and step.coefficients == step.coefficients[::-1]


def symmetry_of(ladder: Ladder) -> Literal["whole", "half"] | None:
    """Whether the filters are symmetric about a sample, or about the middle of a pair."""
    if [output[:2] for output in ladder.outputs] != [("even", 0), ("odd", 0)]:
        return None
    if all(map(is_symmetric, ladder.steps)):
        return "whole"
    low, high = band_filters(ladder)[:2]
    gap = max(np.abs(low - low[::-1]).max(), np.abs(high + high[::-1]).max())
    return "half" if gap < 1e-13 else None


def multiplications(ladder: Ladder) -> int:
    """For a pair of samples. A step adds first where it weighs samples alike, and ±1 is free."""
    groups = [step.coefficients for step in ladder.steps] + [(o.scale,) for o in ladder.outputs]
    return sum(len({abs(value) for value in group} - {0, 1}) for group in groups)


def growth(steps: Sequence[Step], batch: tuple[int, ...] = ()) -> Any:
    """The most that the steps amplify white noise, in either channel and at any point."""
    norms = [np.linalg.norm(rows, axis=-1) for rows in channel_filters(steps, batch)]
    return np.max(norms, axis=(0, -1))


def spans(steps: Sequence[Step]) -> list[tuple[int, int]]:
    """The first and the last p that each channel's filter can have, whatever the coefficients."""
    found = [(0, 0), (1, 1)]
    for step in steps:
        (first, last), (low, high) = found[target_of(step)], found[1 - target_of(step)]
        stop = step.start + len(step.coefficients) - 1
        found[target_of(step)] = min(first, low + 2 * step.start), max(last, high + 2 * stop)
    return found


def reach(steps: Sequence[Step]) -> int:
    """An R that holds the filters of both channels after every step."""
    return max(max(1 - first, last) for first, last in spans(steps))


def advance(rows: FloatArray, step: Step) -> None:
    """Apply a step to (…, 2, 2R) filters in place. Coefficients broadcast over the leading axes."""
    target = target_of(step)
    for k, value in enumerate(step.coefficients, step.start):
        rows[..., target, :] += np.asarray(value)[..., None] * np.roll(
            rows[..., 1 - target, :], 2 * k, axis=-1
        )


def channel_filters(
    steps: Sequence[Step], batch: tuple[int, ...] = (), margin: int = 0
) -> Iterator[FloatArray]:
    """Both channels' filters before the steps and after each: one array, changed in place."""
    half = reach(steps) + margin
    rows = np.zeros((*batch, 2, 2 * half))
    rows[..., 0, half - 1] = rows[..., 1, half] = 1
    yield rows
    for step in steps:
        advance(rows, step)
        yield rows


def duals(rows: FloatArray) -> FloatArray:
    """The synthesis filters of both channels. Steps have determinant 1, so this is an adjugate."""
    half = rows.shape[-1] // 2
    signs = (-1.0) ** np.arange(1 - half, half + 1) * np.array([[1], [-1]])
    return np.asarray(rows[..., ::-1, ::-1] * signs)


def band_filters(ladder: Ladder) -> FloatArray:
    """PyWavelets' dec_lo, dec_hi, rec_lo and rec_hi, as short as their alignment allows."""
    margin = 2 * max(abs(output.shift) for output in ladder.outputs)
    *_, rows = channel_filters(ladder.steps, margin=margin)
    filters = np.array(
        [
            np.roll(side[channel_of(output)], 2 * output.shift)[::way] * output.scale**-way
            for side, way in ((rows, -1), (duals(rows), 1))
            for output in ladder.outputs
        ]
    )
    used = np.asarray(filters.any(axis=0))
    spare = int(np.argmax(used | used[::-1]))
    return np.asarray(filters[:, spare : len(used) - spare] + 0.0)


def centred(filters: FloatArray, taps: int) -> FloatArray:
    """The same filters with zeros at both ends, which changes nothing in "periodization"."""
    spare = max(taps - filters.shape[-1], 0) // 2
    return np.pad(filters, ((0, 0), (spare, spare)))


def filter_distance(first: FloatArray, second: FloatArray) -> float:
    """The largest difference in a tap."""
    return float(np.abs(centred(first, second.shape[1]) - centred(second, first.shape[1])).max())


def with_outputs(steps: Sequence[Step], filters: FloatArray) -> Ladder:
    """Add the swap, shifts and scales that bring the steps nearest to these analysis filters."""
    *_, rows = channel_filters(steps, margin=filters.shape[1] // 2)
    outputs = []
    for weights in centred(filters[:2], rows.shape[1])[:, ::-1]:
        # The lag 0 is at an odd place, so these are the even lags.
        products = np.array([np.correlate(weights, row, "full")[1::2] for row in rows])
        squares = np.vecdot(rows, rows)[:, None]
        channel, lag = np.unravel_index(np.argmax(products**2 / squares), products.shape)
        scale = float(products[channel, lag] / squares[channel, 0])
        shift = int(lag) + 1 - rows.shape[1] // 2
        outputs.append(Output(CHANNELS[channel], shift, snapped(scale)))
    return Ladder(tuple(steps), (outputs[0], outputs[1]))


def snapped(value: float) -> float:
    """A short dyadic fraction, where only rounding parts the value from one."""
    dyadic = round(value * 2**20) / 2**20
    return dyadic if abs(value - dyadic) < 4e-15 * abs(value) else value
