"""Formulas against their definitions, and derivatives against mpmath's, in 50 digits."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from mpmath import mp

from symbwt.banks.bwt import KERNELS, bwt_pullback
from symbwt.banks.conventions import fixed_matching
from symbwt.banks.lattice import lattice_filter, lattice_jacobian
from symbwt.core.precision import mpmath_digits
from symbwt.data.models import AR1
from symbwt.design.request import design_tree
from symbwt.design.survey import survey
from symbwt.generated import gain_rule, stage
from symbwt.validation import reference
from symbwt.validation.check import Check, difference, measured, seeded, worst
from symbwt.validation.reference import DIGITS, Numbers, precise


def checks() -> Iterator[Check]:
    comparisons: dict[str, Callable[[], float]] = {}
    for size in KERNELS:
        for kernel in ("lowpass", "matrix", "error"):
            comparisons[f"bwt{size}.{kernel} against its definition"] = partial(
                _value, size, kernel
            )
        for order, kernel in ((1, "gradient"), (2, "hessian")):
            name = f"bwt{size}.{kernel} against numerical derivatives"
            comparisons[name] = partial(_error_derivative, size, kernel, order)
    comparisons |= {
        "lattices of 2 to 32 taps against their definition": _long_lattices,
        "stage.slope against numerical derivatives": _stage_slope,
        "gain_rule's slopes against numerical derivatives": _gain_rule_slopes,
        "the taps' Jacobian in the angles against numerical derivatives": _tap_jacobian,
        "the matrix's gradient in the taps against numerical derivatives": _matrix_gradient,
        "the subband gain's gradient against numerical derivatives": _gain_gradient,
    }
    for name, deviation in comparisons.items():
        with mpmath_digits(DIGITS):
            check = measured(name, 1e-12, deviation)
        yield check


def _derivative(function: Callable[[Numbers], Any], point: Numbers, order: int = 1) -> Numbers:
    """The gradient or the Hessian of a function of a vector."""
    at, units = tuple(precise(point)), np.eye(len(point), dtype=int)

    @cache
    def partial_derivative(*orders: int) -> Any:
        return mp.diff(lambda *moved: function(np.array(moved)), at, orders)

    counts = units if order == 1 else units[:, None] + units
    entries = [partial_derivative(*row) for row in counts.reshape(-1, len(point)).tolist()]
    return np.reshape(entries, counts.shape[:-1])


def _problem(size: int) -> tuple[Numbers, Numbers]:
    rng = seeded()
    return rng.normal(size=(size, size)), rng.uniform(0, np.pi, size // 2 - 1)


def _value(size: int, kernel: str) -> float:
    (target, angles), matching = _problem(size), fixed_matching(size)
    if kernel == "error":
        expected = reference.error(target, angles, matching)
        return difference(KERNELS[size].error(target, angles), expected)
    expected = reference.lowpass(angles)
    if kernel == "matrix":
        expected = reference.matched(reference.matrix(expected, size), matching)
    return difference(getattr(KERNELS[size], kernel)(angles), expected)


def _error_derivative(size: int, kernel: str, order: int) -> float:
    target, angles = _problem(size)
    found = getattr(KERNELS[size], kernel)(KERNELS[size].linear_forms(target), angles)
    error = partial(reference.error, target, matching=fixed_matching(size))
    return difference(found, _derivative(error, angles, order))


def _long_lattices() -> float:
    angles = seeded().uniform(0, np.pi, 15)
    return worst(
        difference(lattice_filter(angles[:count]), reference.lowpass(angles[:count]))
        for count in range(16)
    )


def _stage_slope() -> float:
    angle, upper, lower = seeded().normal(size=3)
    # A stage turns the pair, taken as a complex number, clockwise.
    slope = mp.diff(lambda turn: mp.mpc(upper, lower) * mp.expj(-turn), angle)
    return difference(stage.slope(*stage.rotate(angle, upper, lower)), [slope.real, slope.imag])


def _gain_rule_slopes() -> float:
    def variance(totals: Numbers) -> Any:
        return totals[0] / 5 - (totals[1] / 5) ** 2

    values = seeded().uniform(0.2, 2, 4)
    by_totals = gain_rule.variance(values[0], values[1], 5)[1:]
    by_variances = gain_rule.band_term(1 / 4, values, values.mean())[1]
    return worst(
        [
            difference(by_totals, _derivative(variance, values[:2])),
            difference(by_variances, _derivative(lambda v: mp.log(reference.gain(v)), values)),
        ]
    )


def _tap_jacobian() -> float:
    rng = seeded()
    angles, weights = rng.uniform(0, np.pi, 5), rng.normal(size=12)
    expected = _derivative(lambda moved: reference.lowpass(moved) @ weights, angles)
    return difference(weights @ lattice_jacobian(angles), expected)


def _matrix_gradient() -> float:
    rng = seeded()
    taps, weights = rng.normal(size=8), rng.normal(size=(8, 8))
    expected = _derivative(lambda moved: (reference.matrix(moved, 8) * weights).sum(), taps)
    return difference(bwt_pullback(taps, weights)[1], expected)


def _gain_gradient() -> float:
    def log_gain(angles: Numbers) -> Any:
        return mp.log(reference.ar1_gain(mp.mpf(0.9), reference.lowpass(angles), 4))

    angles = seeded().uniform(0, np.pi, 3)
    surface = survey(AR1(0.9), design_tree(4, 8, "full", "symmetric")).statistics.surface(8)
    return difference(surface(angles[None])[1][0], _derivative(log_gain, angles))
