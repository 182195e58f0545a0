"""One level of the integer transform in C, by shifts and adds in loops that vectorise."""

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise
from math import ceil

from symbwt.design.lifting.level import fixed_point
from symbwt.design.lifting.steps import CHANNELS, Ladder, Step, reach, target_of, terms_of
from symbwt.export.lifting.sources import grouped, indented, signed_sum
from symbwt.export.template import filled

# In pairs of samples. It is a multiple of the template's LANES.
_LEAST_SPAN = 256


def _block(ladder: Ladder) -> tuple[int, int, int]:
    """The template's SPAN, HALO and MARGIN."""
    steps, shift = ladder.steps, max(abs(output.shift) for output in ladder.outputs)
    halo = max(max(reach(steps), reach(steps[::-1])) // 2 + shift, 1)
    margin = max([shift, *(abs(k) for step in steps for k, _ in terms_of(step))])
    return _LEAST_SPAN * ceil(4 * halo / _LEAST_SPAN), halo, margin


def stack_words(ladder: Ladder) -> int:
    """The words in the arrays that a transform keeps on the stack: a block, and its two halos."""
    span, halo, margin = _block(ladder)
    return 3 * span + 5 * margin + 4 * halo + 2


def integer_level(ladder: Ladder) -> str:
    steps, (span, halo, margin) = ladder.steps, _block(ladder)
    return filled(
        "lifting/integers.c",
        headroom=headroom(ladder),
        span=span,
        halo=halo,
        margin=margin,
        bands=", ".join(f"b.{o.channel} + {_place('MARGIN', o.shift)}" for o in ladder.outputs),
        analyse=_loops(steps, "+"),
        synthesise=_loops(steps[::-1], "-"),
    )


def _loops(steps: tuple[Step, ...], operator: str) -> str:
    bodies = (indented(_statements(step, operator), 2) for step in steps)
    loops = "".join(f"    FOR_BLOCK(i, pairs) {{\n{body}    }}\n" for body in bodies)
    return loops or "    (void)b, (void)pairs;\n"


def _place(name: str, offset: int) -> str:
    return f"{name} {'-' if offset < 0 else '+'} {abs(offset)}" if offset else name


def _statements(step: Step, operator: str) -> list[str]:
    """Horner's rule on the coefficients' binary digits, from the lowest.

    Rounding down at each shift gives just the whole sum rounded down, and keeps it short.
    """
    numerators, shift = fixed_point(step)
    target, source = CHANNELS[target_of(step)], CHANNELS[1 - target_of(step)]
    offsets = range(step.start, step.start + len(numerators))
    groups = grouped(numerators, [f"(wide)b->{source}[{_place('i', k)}]" for k in offsets])
    lines = [f"const wide s{at} = {total};" for at, (_, total) in enumerate(groups)]
    planes: dict[int, list[tuple[int, str]]] = defaultdict(list)
    for at, (numerator, _) in enumerate(groups):
        for sign, place in _signed_digits(numerator):
            name = f"(s{at} << {place - shift})" if place > shift else f"s{at}"
            planes[min(place, shift)].append((sign, name))
    if shift:
        planes[shift - 1].append((1, "1"))
    used = sorted({*planes, shift})
    lines.append(f"wide t = {signed_sum(planes[used[0]])};")
    for below, place in pairwise(used):
        lines.append(f"t = {signed_sum([(1, f'down(t, {place - below})'), *planes[place]])};")
    lines.append(f"t = (wide)b->{target}[i] {operator} t;")
    return [*lines, f"b->{target}[i] = (lift_word)t;", "b->seen[i] |= raised(t);"]


def headroom(ladder: Ladder) -> int:
    """The bits that `_statements` needs beyond a word's, in what it shifts down and its result.

    The bounds are in units of a word's greatest magnitude M. Each rounding down, and the half that
    rounds to nearest, adds at most 1, which is at most 2^-7 M for a word of 8 bits or more.
    """
    slack, bounds = Fraction(1, 2**7), [Fraction(1)]
    for numerators, shift in map(fixed_point, ladder.steps):
        places = [place for numerator in numerators for _, place in _signed_digits(numerator)]
        bound = Fraction(0)
        for place in range(shift):
            bound = bound / 2 + places.count(place) + slack
            bounds.append(bound)
        bounds.append(1 + Fraction(sum(map(abs, numerators)), 2**shift) + slack)
    return int(max(bounds)).bit_length()


def _signed_digits(number: int) -> list[tuple[int, int]]:
    """The fewest signed powers of two that sum to a number, as (sign, exponent).

    >>> _signed_digits(7), _signed_digits(-3)
    ([(-1, 0), (1, 3)], [(1, 0), (-1, 2)])
    """
    digits, place = [], 0
    while number:
        if number % 2:
            digits.append((2 - number % 4, place))
            number -= digits[-1][0]
        number, place = number // 2, place + 1
    return digits
