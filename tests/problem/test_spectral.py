"""Spectral factors of responses that were made from known zeros."""

from itertools import product

import flint
import numpy as np
import pytest

from symbwt.problem.methods import spectral

X = flint.fmpq_poly([0, 1])
HALF, THIRD = flint.fmpq(1, 2), flint.fmpq(1, 3)


def real_zero(z):
    """|1 - z/w|² on the unit circle, in x = cos ω."""
    return 1 + z * z - 2 * z * X


def complex_zeros(p, q):
    """|1 + p/w + q/w²|²."""
    return 1 + p * p + q * q + 2 * p * (1 + q) * X + 2 * q * (2 * X**2 - 1)


def factors(quotient, moments, taps, bits=40):
    with flint.ctx.workprec(200):
        filters, count = spectral.factors_of(quotient, moments, taps, bits)
    assert all(tap.rad() < 1e-40 for each in filters for tap in each)
    return np.array(filters, dtype=float), count


def in_order(filters):
    return np.array(sorted(np.round(filters, 12).tolist()))


@pytest.mark.parametrize("moments", [0, 2])
def test_each_zero_is_taken_inside_and_outside(moments):
    # Zeros of either sign, a pair on the imaginary axis, a pair off it, and one at the origin.
    parts = [[1, -1 / 2], [1, 1 / 3], [1, 0, 1 / 2], [1, 1 / 2, 1 / 3], [1, 0]]
    quotient = real_zero(HALF) * real_zero(-THIRD) * complex_zeros(0, HALF)
    filters, count = factors(quotient * complex_zeros(HALF, THIRD), moments, 8 + moments)
    expected = []
    for choice in product(*((part, part[::-1]) for part in parts)):
        expected.append([1])
        for part in (*choice, *[[0.5**0.5] * 2] * moments):
            expected[-1] = np.convolve(expected[-1], part)
    assert count == 32
    assert in_order(filters) == pytest.approx(in_order(expected), abs=1e-11)
    assert filters[0] == pytest.approx(expected[0])


@pytest.mark.parametrize(("bits", "count"), [(9, 1), (11, 2)])
def test_a_zero_on_the_circle_offers_no_choice(bits, count):
    filters, found = factors(real_zero(flint.fmpq(-1023, 1024)), 0, 2, bits)
    assert (found, len(filters), filters[0]) == (count, count, pytest.approx([1, 1023 / 1024]))


def test_past_the_most_choices_the_outer_zeros_move_together(monkeypatch):
    monkeypatch.setattr(spectral, "_MOST_CHOICES", 2)
    filters, count = factors(real_zero(-HALF) ** 2 * real_zero(THIRD), 0, 4)
    inner, outer = [1, -1 / 3], [1, 1, 1 / 4]
    expected = [np.convolve(inner[::i], outer[::j]) for i in (1, -1) for j in (1, -1)]
    assert (count, in_order(filters)) == (8, pytest.approx(in_order(expected)))
