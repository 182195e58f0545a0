"""Inversion by search: for sizes with no elimination, and for matchings that move with the bank.

BFGS descends from the stock wavelets and from the best of many random lattices. The matching is
chosen anew at each step, so an end may lie on a jump of it, and is then no stationary point.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from symbwt.banks.bwt import bwt_matrices, bwt_pullback
from symbwt.banks.conventions import Matching
from symbwt.banks.factors import spectral_factors
from symbwt.banks.lattice import lattice_filter, lattice_jacobian, nearest_angles, wrap
from symbwt.banks.matching import MovingRule, find_matching, undo_matchings
from symbwt.banks.stock import stock_lowpass
from symbwt.banks.vanishing import VanishingMoments
from symbwt.core.arrays import FloatArray
from symbwt.core.progress import task
from symbwt.data.statistics.surface import GainSurface
from symbwt.design.gain.stock_rivals import placements, rivals
from symbwt.design.inversion.bounds import scores
from symbwt.design.inversion.gain_data import first_highest
from symbwt.design.inversion.points import Kind, StationaryPoint, classify, point_at, ranked
from symbwt.optimise.local import minimise
from symbwt.optimise.newton import newton_polish

Rule = Matching | MovingRule

_SAMPLES = 2048
_STARTS = 128
_CHUNK = 256
_MOST_FACTORED = 10

# Relative to the target's largest entry.
_SAME_ERROR = 1e-9
_NEGLIGIBLE_SLOPE = 1e-8
_NEGLIGIBLE_CURVATURE = 1e-6


def searched_minima(
    target: FloatArray,
    rule: Rule,
    moments: int,
    known: FloatArray,
    surface: Callable[[], GainSurface],
) -> tuple[StationaryPoint, ...]:
    """The distinct minima that a seeded multistart reaches, by rising error.

    `known` holds the angles of banks that are worth a try, if any, and so gives the length. Of
    the banks that tie for the least error, the highest on the `surface` is listed.
    """
    size, taps = len(target), 2 * known.shape[1] + 2
    unit = target / (np.abs(target).max() or 1)

    def weights_at(angles: FloatArray) -> FloatArray:
        if isinstance(rule, Matching):
            return rule.undo(unit)
        return undo_matchings(bwt_matrices(lattice_filter(angles), size), rule, unit)

    def objective(angles: FloatArray) -> tuple[FloatArray, FloatArray]:
        return relative_error(angles, weights_at(angles))

    def best_of(samples: FloatArray) -> FloatArray:
        parts = np.split(samples, range(_CHUNK, len(samples), _CHUNK))
        errors = np.concatenate([objective(part)[0] for part in parts])
        return samples[np.argsort(errors.round(10), kind="stable")[: _STARTS // fewer]]

    fewer = 4 if max(size, taps) > 32 else 1
    constraint = VanishingMoments(taps, moments)
    with task("searching for the least error"):
        groups = [_stock_angles(taps, moments)]
        if 2 * moments < taps:
            shape = (_SAMPLES // fewer, taps // 2 - 1)
            groups.append(best_of(np.pi * np.random.default_rng(0).random(shape)))
        if moments > 1:
            groups.append(best_of(_factor_angles(taps, moments)))
        starts = np.concatenate([*groups, known])
        ends, errors = minimise(objective, starts, 400, _NEGLIGIBLE_SLOPE, constraint)

        order = np.argsort(errors.round(10), kind="stable")[: np.isfinite(errors).sum()]
        tied = ends[errors <= errors.min() + _SAME_ERROR]
        ends = ends[order[np.diff(errors[order], prepend=-np.inf) > _SAME_ERROR]]
        if np.ptp(filters := lattice_filter(tied), axis=0).max() > 1e-3:
            # These ends are not yet polished, so their gains have few digits.
            ends[0] = tied[first_highest(surface().log_gains(filters), 1e-5)]
        points = [
            _describe(end, target, unit, rule)
            if moments == 1
            else point_at(constraint.settled(end), target, rule)
            for end in ends
        ]
    points = [p for i, p in enumerate(points) if p.kind == "minimum" or i == 0]
    return ranked(points, -scores(points, target))


def relative_error(angles: FloatArray, weights: FloatArray) -> tuple[FloatArray, FloatArray]:
    """-2⟨weights, B⟩, which is the error less a constant, and its gradient in the angles."""
    product, by_tap = bwt_pullback(lattice_filter(angles), weights)
    return -2 * product, -2 * np.einsum("...k,...kj->...j", by_tap, lattice_jacobian(angles))


def _stock_angles(taps: int, moments: int) -> FloatArray:
    """The stock wavelets of this length, each way round."""
    stock = [rival.lowpass for rival in rivals(taps, moments) if len(rival.lowpass) == taps]
    return np.reshape([nearest_angles(lowpass)[0] for lowpass in stock], (-1, taps // 2 - 1))


def _factor_angles(taps: int, moments: int) -> FloatArray:
    """Banks that have the moments: the spectral factors of Daubechies' filters, at each delay."""
    orders = {moments, min(taps // 2, max(moments, _MOST_FACTORED))}
    factors = [h for n in orders for h in spectral_factors(stock_lowpass(f"db{n}"), n, _CHUNK)]
    placed = np.concatenate([placements(h, taps)[::2] for h in factors])
    return np.array([nearest_angles(h)[0] for h in placed[:: 1 + len(placed) // (2 * _CHUNK)]])


def _describe(
    angles: FloatArray, target: FloatArray, unit: FloatArray, rule: Rule
) -> StationaryPoint:
    """Polish where the search ended, under the matching that holds there, and classify it."""
    size = len(target)

    def matching_at(angles: FloatArray) -> Matching:
        return find_matching(bwt_matrices(lattice_filter(angles), size), rule, target)

    matching = matching_at(angles)
    weights = matching.undo(unit)

    def gradient(points: FloatArray) -> FloatArray:
        return relative_error(points, weights)[1]

    def hessian(points: FloatArray) -> FloatArray:
        step = 1e-5 * np.eye(len(angles))
        change = (gradient(points[:, None] + step) - gradient(points[:, None] - step)) / 2e-5
        return np.asarray(change + np.swapaxes(change, 1, 2)) / 2

    polished = wrap(newton_polish(gradient, hessian, angles[None], 4))
    fall = relative_error(angles, weights)[0] - relative_error(polished[0], weights)[0]
    if fall > -1e-12 and matching_at(polished[0]) == matching:
        angles = polished[0]
    index, curved = classify(np.linalg.eigvalsh(hessian(angles[None])[0]), _NEGLIGIBLE_CURVATURE)
    stationary = np.abs(gradient(angles)).max(initial=0) < 100 * _NEGLIGIBLE_SLOPE
    kind: Kind = "minimum" if index == 0 else curved
    if not stationary:
        index, kind = 0, "edge"
    return replace(point_at(angles, target, matching), index=index, kind=kind)
