"""Closed forms and solvers against brute force, and coding gains against published figures."""

import warnings
from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

from symbwt.banks.conventions import fixed_matching
from symbwt.banks.gain import decibels
from symbwt.core.errors import SymbwtWarning
from symbwt.data.models import AR1
from symbwt.design.designer import design
from symbwt.design.gain.table import GainRow, gain_table
from symbwt.design.inversion.nearest import nearest_bank
from symbwt.design.request import design_tree
from symbwt.design.survey import survey
from symbwt.export.derive import catalogue
from symbwt.generated import bwt4, bwt8
from symbwt.problem.shipped.ar1 import RHO
from symbwt.validation import reference
from symbwt.validation.brute_force import Landscape, distances, least_on_circle
from symbwt.validation.check import Check, difference, measured, seeded, worst
from symbwt.validation.published import AR1_BLOCK_GAINS, AR1_RHO
from symbwt.validation.reference import Numbers

# A search by values places a smooth minimum to about the square root of their rounding.
_SEARCHED = 1e-6


def checks() -> Iterator[Check]:
    yield measured("the 4×4 arctangent against a scan of the error", _SEARCHED, _arctangent)
    yield measured("the AR(1) inversion angle against a scan", _SEARCHED, _ar1_angle)
    for phase in "bc":
        name = f"the 8×8 closed form for {phase} against a scan"
        yield measured(name, _SEARCHED, partial(_best_phase, phase))
    name = "against Newton's method from 1728 starts"
    yield measured(f"the 8×8 elimination's points {name}", 1e-9, _elimination)
    yield measured(f"the proved lists of 8×8 points {name}", 1e-9, _proved_lists)
    yield measured(f"the isolated points and least error for AR(1) {name}", 1e-9, _ar1_points)
    yield measured("the four-tap bank of best gain against a scan", 1e-10, _best_gain)
    for transform, gains in AR1_BLOCK_GAINS.items():
        name = f"the {transform}'s gains in dB, sizes 4 to 16, against the published ones"
        yield measured(name, 5e-5, partial(_block_gains, transform, gains))
    yield measured("Daubechies' gains against the bands' own filters", 1e-12, _subband_gains)


def _gap(first: float, second: float) -> float:
    return float(abs(np.angle(np.exp(1j * (first - second)))))


def _alpha_by_scan(target: Numbers) -> float:
    return least_on_circle(
        lambda alpha: float(reference.error(target, [(np.pi - alpha) / 2], fixed_matching(4)))
    )


def _arctangent() -> float:
    # A target and its negative cover both branches of a one-argument arctangent.
    targets = [sign * target for target in seeded().normal(size=(2, 4, 4)) for sign in (1, -1)]
    return worst(_gap(float(bwt4.nearest_alpha(each)), _alpha_by_scan(each)) for each in targets)


def _ar1_angle() -> float:
    angle = catalogue.derivation("ar1")["inversion angle"].expression
    targets = {rho: reference.klt(reference.ar1_covariance(rho, 4)) for rho in (0.3, AR1_RHO)}
    return worst(_gap(float(angle.subs(RHO, rho)), _alpha_by_scan(targets[rho])) for rho in targets)


def _best_phase(phase: str) -> float:
    def deviation(target: Numbers, phi: float, other: float) -> float:
        landscape = Landscape(target)

        def error(free: float) -> float:
            b, c = (free, other) if phase == "b" else (other, free)
            return float(landscape.errors(np.array([phi - c, b, c]) / 2))

        found = getattr(bwt8, f"best_{phase}")(bwt8.linear_forms(target), phi, other)
        return _gap(found, least_on_circle(error))

    rng = seeded()
    return worst(deviation(rng.normal(size=(8, 8)), *rng.uniform(-2, 2, 2)) for _ in range(4))


@cache
def _searched_targets() -> list[tuple[Numbers, Numbers]]:
    return [(each, Landscape(each).isolated_points()) for each in seeded().normal(size=(3, 8, 8))]


def _mismatch(found: Numbers, expected: Numbers) -> float:
    """How far any point of either list is from the other list."""
    return worst([*distances(found, expected), *distances(expected, found)])


def _against_search(solve: Callable[[Numbers], Numbers]) -> float:
    return worst(_mismatch(solve(target), points) for target, points in _searched_targets())


def _elimination() -> float:
    return _against_search(lambda target: bwt8.stationary_angles(target)[0])


def _proved_lists() -> float:
    def proved(target: Numbers) -> Numbers:
        found = nearest_bank(target, "fixed")
        return np.array([point.angles for point in found.points if found.complete])

    return _against_search(proved)


def _ar1_points() -> float:
    target = reference.klt(reference.ar1_covariance(AR1_RHO, 8))
    landscape, found = Landscape(target), nearest_bank(target, "fixed")
    expected = landscape.isolated_points()
    angles = np.array([point.angles for point in found.points])
    least = landscape.errors(expected).min()
    return worst([_mismatch(angles, expected), abs(found.best.error - least)])


def _best_gain() -> float:
    signal = seeded().normal(size=500).cumsum()

    def loss(alpha: float) -> float:
        taps = reference.lowpass([(np.pi - alpha) / 2], float)
        bands = reference.packet_bands(signal, taps, 4, "symmetric")
        return -float(reference.gain([band.var() for band in bands]))

    # Whether the bank suits other data, of which a design warns, is not the question here.
    with warnings.catch_warnings(action="ignore", category=SymbwtWarning):
        found = design(signal, size=4).gain
    return difference(found, -loss(least_on_circle(loss)))


def _ar1_rows(size: int) -> dict[str, GainRow]:
    found = survey(AR1(AR1_RHO), design_tree(size, size, "full", "symmetric"))
    return {row.name: row for row in gain_table(found, {})}


def _block_gains(transform: str, published: dict[int, float]) -> float:
    return worst(
        abs(decibels(_ar1_rows(size)[transform].block_gain) - published[size]) for size in published
    )


def _subband_gains() -> float:
    rows = {size: _ar1_rows(size)[f"db{size // 2}"] for size in (4, 8, 16)}
    return worst(
        difference(row.gain, reference.ar1_gain(AR1_RHO, np.asarray(row.lowpass), size))
        for size, row in rows.items()
    )
