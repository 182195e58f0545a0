"""The filters that have a given magnitude response, to any precision."""

import math
from typing import Any

from symbwt.core.optional import flint
from symbwt.problem.constants import Ball

# Past this many choices, the zeros nearest the unit circle are all reflected together.
_MOST_CHOICES = 10


def factors_of(quotient: Any, moments: int, taps: int, bits: int) -> tuple[list[list[Ball]], int]:
    """Filters with |H|² = (1 + x)^moments · quotient(x) in x = cos ω, and how many there are.

    The quotient is one of FLINT's rational polynomials, and positive on [-1, 1]. A zero within
    2^-bits of the unit circle counts as on it, and offers no choice.
    """
    zeros = [
        (_inner_zero(x), x.imag > 0)
        for x, repeats in quotient.complex_roots()
        for _ in range(repeats)
        if x.imag >= 0
    ]
    # A response of lower degree leaves zeros at the origin, whose reflection is a delay.
    zeros += [(flint.acb(0), False)] * (taps - 1 - moments - quotient.degree())
    zeros.sort(key=lambda zero: abs(zero[0]).mid())

    common, choices = flint.arb_poly([1, 1]) ** moments, []
    for z, is_pair in zeros:
        factor = [1, -2 * z.real, abs(z) ** 2] if is_pair else [1, -z.real]
        if 1 - abs(z) < flint.arb(2) ** -bits:
            common *= flint.arb_poly(factor)
        else:
            choices.append((flint.arb_poly(factor), flint.arb_poly(factor[::-1])))
    count = 2 ** len(choices)
    if rest := choices[_MOST_CHOICES - 1 :]:
        choices[_MOST_CHOICES - 1 :] = [
            (math.prod(a for a, _ in rest), math.prod(b for _, b in rest))
        ]
    total = common(1) * math.prod(factor(1) for factor, _ in choices)
    filters = [common * (flint.arb(2**moments * quotient(1)).sqrt() / total)]
    for pair in choices:
        filters = [each * factor for factor in pair for each in filters]
    return [(each.coeffs() + [flint.arb(0)] * taps)[:taps] for each in filters], count


def _inner_zero(x: Any) -> Any:
    """The z inside the unit circle with (z + 1/z)/2 = x."""
    # Either form keeps the square root's argument off its branch cut.
    root = (x * x - 1).sqrt() if (x * x).real > 1 else (1 - x * x).sqrt() * 1j
    return 1 / max(x + root, x - root, key=lambda z: abs(z).mid())
