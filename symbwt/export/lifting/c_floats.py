"""One level in floating point in C, as a pipeline that takes and gives a pair of samples a turn.

Running every step in one pass keeps the values in registers, which beats vector instructions here.
A step that looks ahead is delayed until its inputs exist, so each channel keeps a few past values.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from symbwt.design.lifting.steps import CHANNELS, Ladder, channel_of, target_of
from symbwt.export.lifting.sources import c_number, grouped, indented, signed_sum
from symbwt.export.template import filled


@dataclass
class _Wire:
    """A channel after some step. At turn t it has value t - `lag`, true from turn `ready` on."""

    name: str
    lag: int
    ready: int = 0
    history: int = 0

    def aged(self, age: int) -> str:
        """The variable that holds its value of `age` turns ago."""
        self.history = max(self.history, age)
        return f"{self.name}_{age}" if age else self.name


def float_level(ladder: Ladder, kind: str) -> str:
    analyse, synthesise = (_pipeline(ladder, kind, way) for way in (1, -1))
    return filled("lifting/floats.c", analyse=analyse, synthesise=synthesise)


def _pipeline(ladder: Ladder, kind: str, way: int) -> str:
    """With `way` 1 it takes the even and odd samples to the low and high band; -1, the reverse."""
    plain = [(0, 0, 1.0), (1, 0, 1.0)]
    bands = [(channel_of(out), out.shift, out.scale**way) for out in ladder.outputs]
    before, after = (plain, bands)[::way]
    latest, body = {}, []
    for (channel, shift, scale), place in zip(before, ("k", "(k + 1)"), strict=True):
        latest[channel] = wire = _Wire(f"{CHANNELS[channel]}0", -shift)
        value = _weighed([scale], [f"from[{place} * from_gap]"], kind)
        body.append(f"const sample {wire.name} = {signed_sum(value)};")
    wires = list(latest.values())
    for number, step in enumerate(ladder.steps[::way], 1):
        channel = target_of(step)
        target, source = latest[channel], latest[1 - channel]
        offsets = range(step.start, step.start + len(step.coefficients))
        lag = max(target.lag, source.lag + offsets[-1])
        ages = [lag - offset - source.lag for offset in offsets]
        ready = max(target.ready + lag - target.lag, source.ready + ages[0])
        latest[channel] = wire = _Wire(f"{CHANNELS[channel]}{number}", lag, ready)
        wires.append(wire)
        terms = _weighed([way * x for x in step.coefficients], [*map(source.aged, ages)], kind)
        total = signed_sum([(1, target.aged(lag - target.lag)), *terms])
        body.append(f"const sample {wire.name} = {total};")
    ahead, behind = max(0, *(latest[channel].lag + shift for channel, shift, _ in after)), 0
    for (channel, shift, scale), place in zip(after, ("k", "(k + 1)"), strict=True):
        age = ahead - latest[channel].lag - shift
        behind = max(behind, latest[channel].ready + age - ahead)
        value = _weighed([scale], [latest[channel].aged(age)], kind)
        body.append(f"to[{place} * to_gap] = {signed_sum(value)};")
    past = [(wire, age) for wire in wires for age in range(wire.history, 0, -1)]
    body += [f"{wire.aged(age)} = {wire.aged(age - 1)};" for wire, age in past]
    state = ", ".join(f"{wire.aged(age)} = 0" for wire, age in past)
    return filled(
        "lifting/pipeline.c",
        name="analyse" if way > 0 else "synthesise",
        ahead=ahead,
        behind=behind,
        state=indented([f"sample {state};"] if past else [], 1),
        body=indented(body, 3),
    )


def _weighed(values: Sequence[float], names: Sequence[str], kind: str) -> list[tuple[float, str]]:
    """The terms of a `signed_sum`."""
    terms = []
    for value, total in grouped(values, names):
        terms.append((value, f"{c_number(abs(value), kind)} * " * (abs(value) != 1) + total))
    return terms
