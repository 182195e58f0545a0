"""Checks of a biorthogonal pair, of half of one, and of the high-pass filters of any bank."""

import decimal
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import convolution_matrix

from symbwt.banks.pairs import alternated, paired
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError
from symbwt.core.progress import task
from symbwt.data.lines import Axis
from symbwt.design.lifting.gain import measure
from symbwt.design.lifting.mend import mended_pair
from symbwt.export.stored.decimals import unit_of
from symbwt.export.stored.filters import Given
from symbwt.validation import taps
from symbwt.validation.check import Check
from symbwt.validation.findings import Findings, Gains
from symbwt.validation.moments import Moments, check_wanted
from symbwt.validation.quality import Quality
from symbwt.validation.recognise import likeness, stock_pair

_SIDES = ("dec_lo", "rec_lo")
# By the product of the two sums.
_CONVENTIONS = {2: "sqrt(2)", 1: "1", 4: "2"}
_GUARD_DIGITS = 15
# A pair that is further than this from its repair is another pair.
_FURTHEST = 0.1


def examine_pair(
    given: Given,
    dual: FloatArray,
    wanted: int | None,
    digits: int,
    data: Any,
    size: int,
    axis: Axis,
) -> Findings:
    """The `wanted` moments are those of the analysing wavelet, which are rec_lo's zeros at π."""
    pair, normalisation, convention = _scaled_pair(given, dual)
    filters, sides = paired(pair[0].taps, pair[1].taps), [side.trimmed() for side in pair]
    zeros = [side.moments(is_orthogonal=False) for side in sides]
    check_wanted(wanted, zeros[1], f"a rec_lo of {len(sides[1].taps)} taps gives")
    misfit = _biorthogonality(filters, sides)
    both = [side.wanted(misfit) for side in zeros] if wanted is None else [min(wanted, 1), wanted]
    error, length = taps.round_trip(filters), filters.shape[1]
    checks = [
        normalisation,
        misfit,
        *zeros[1].check(both[1]),
        *zeros[0].check(both[0], "vanishing moments of the dual"),
        Check("perfect reconstruction", error, misfit.tolerance * (length - 1)),
        *highpass_checks(given),
    ]
    qualities = [
        Quality.of(name, side.taps, moments, side.unit)
        for name, side, moments in zip(_SIDES, sides, zeros, strict=True)
    ]
    kept = max(min(both[1], zeros[0].count), both[0]), both[1]
    repaired, distance = _repaired(filters[::2], kept, digits)
    found = Findings(given, "biorthogonal", checks, qualities, convention, given.remarks)
    found = replace(found, misfit=misfit, wanted=both[1], distance=distance)
    found = _with_remarks(found, sides, zeros)
    if distance is None:
        return found
    measured = measure(data, filters.shape[1], size.bit_length() - 1, axis=axis)
    (log_gain,) = measured.whole.log_gains(paired(*repaired.astype(np.float64))[None, :2])
    texts = ([f"{tap:z.{digits}f}" for tap in np.trim_zeros(row)] for row in repaired)
    gains = Gains(measured.source, size, float(np.exp(log_gain)), None)
    return replace(found, repaired=dict(zip(_SIDES, texts, strict=True)), gains=gains)


def _biorthogonality(filters: FloatArray, sides: list[taps.Scaled]) -> Check:
    """The tolerance bounds what errors of one unit in every tap can do."""
    slack = sum(
        own.unit * np.sum(np.abs(other.taps) + other.unit) for own, other in (sides, sides[::-1])
    )
    products = np.convolve(filters[0], filters[2])[1::2]
    products[len(products) // 2] -= 1
    return Check("biorthogonality to even shifts", np.abs(products).max(), slack)


def _scaled_pair(given: Given, dual: FloatArray) -> tuple[list[taps.Scaled], Check, str | None]:
    """Both filters with one sum, which is √2 if the two sums suit each other."""
    sums = np.array([given.lowpass.sum(), dual.sum()])
    if np.any(np.abs(sums) < 1e-6 * np.abs([given.lowpass.max(), dual.max()])):
        raise SymbwtError(f"{given.name}: a low-pass filter sums to zero; look for a lost sign")
    total = abs(sums.prod())
    # Where neither has a zero at π, the product there makes up the rest of the gain.
    ends = np.abs([alternated(side).sum() for side in (given.lowpass, dual)])
    if np.all(ends > given.unit * max(len(given.lowpass), len(dual))):
        lone = 2 * np.abs(np.convolve(given.lowpass, dual)).max()
        total = min(total - ends.prod(), total + ends.prod(), key=lambda gain: abs(gain - lone))
    meant = next((product for product in _CONVENTIONS if abs(total / product - 1) < 0.15), None)
    factors = np.sqrt(2 * abs(sums.prod() / (meant or total))) / sums
    pair = [
        taps.Scaled.by(side, factor, unit_of(side, given.decimals, given.is_single, abs(factor)))
        for side, factor in zip((given.lowpass, dual), factors, strict=True)
    ]
    note = f"the filters sum to {sums[0]:.6g} and {sums[1]:.6g}"
    note += ", whose product is not 2, 1 or 4" * (not meant)
    note += "; scaled to sqrt(2) below" * bool(np.abs(factors - 1).max() > 0.01)
    tolerance = np.sqrt(2) * sum(side.unit * len(side.taps) for side in pair)
    check = Check("normalisation", abs(2 * total / (meant or 2) - 2), tolerance, note)
    is_even = meant and abs(sums[0] / sums[1] - 1) < 0.15
    return pair, check, _CONVENTIONS[meant] if meant and is_even else None


def _with_remarks(found: Findings, sides: list[taps.Scaled], zeros: list[Moments]) -> Findings:
    given = found.given
    stock = given.stock or (stock_pair(sides) if found.passed else None)
    remarks = [f"this is {stock}{precision_of(given)}"] if stock and not given.stock else []
    for name, side in zip(_SIDES, sides, strict=True):
        if slip := broken_symmetry(side):
            remarks.append(f"{name} is {slip}")
    if not found.passed and (bands := taps.bands_of(given.lowpass)) > 2:
        remarks.append(
            f"dec_lo suits a bank of {bands} bands; give it alone, or with all the others"
        )
    if found.passed:
        remarks += zeros[1].remarks(found.wanted, found.is_exact, "a pair")
    return replace(found, remarks=(*found.remarks, *remarks), stock=stock)


def precision_of(given: Given) -> str:
    return " in single precision" * given.is_single


def _mismatched(side: taps.Scaled) -> list[int]:
    gaps = np.abs(side.taps - side.taps[::-1])[: len(side.taps) // 2]
    return [int(place) for place in np.flatnonzero(gaps > 2 * side.unit)]


def is_symmetric(side: taps.Scaled) -> bool:
    return not _mismatched(side)


def broken_symmetry(side: taps.Scaled) -> str:
    """Words on the one tap that differs from its mirror image, if there is just one."""
    places, length = _mismatched(side), len(side.taps)
    if len(places) != 1 or length < 4:
        return ""
    return f"symmetric but for taps {places[0] + 1} and {length - places[0]}, which differ"


def _repaired(pair: FloatArray, moments: tuple[int, int], digits: int) -> tuple[Any, float | None]:
    precision = max(digits, 17) + _GUARD_DIGITS + pair.shape[1]
    with decimal.localcontext(decimal.Context(prec=precision)), task("Repairing the pair"):
        repaired, misfit = mended_pair(pair, moments)
        is_met = misfit < decimal.Decimal(10) ** (_GUARD_DIGITS - precision)
    distance = float(np.abs(repaired.astype(np.float64) - pair).max())
    return repaired, distance if is_met and distance < _FURTHEST else None


def highpass_checks(given: Given) -> list[Check]:
    """Of four filters: each high-pass must be the other side's low-pass with alternate signs."""
    if not given.four or given.stock:
        return []
    dec_lo, dec_hi, rec_lo, rec_hi = given.four
    checks = []
    for name, high, low in (("dec_hi", dec_hi, rec_lo), ("rec_hi", rec_hi, dec_lo)):
        wanted = alternated(low) / np.linalg.norm(low)
        placed = convolution_matrix(wanted, len(high) + len(low), "full").T
        written = np.pad(high / np.linalg.norm(high), (len(low) - 1, len(low)))
        deviation = min(np.abs(placed - sign * written).max(axis=1).min() for sign in (1, -1))
        # Each tap's own error, and that of the norm.
        units = sum(given.unit / np.linalg.norm(side) for side in (high, low))
        name = f"{name} is the other side's low-pass filter, with alternate signs"
        checks.append(Check(name, deviation, units * (1 + np.sqrt(len(low)))))
    if given.is_laid_out:
        four = np.array(given.four)
        gain = abs(dec_lo @ rec_lo[::-1])
        tolerance = given.unit * np.abs(four).sum() * four.shape[1] / gain
        deviation = taps.round_trip(four / np.sqrt(gain))
        checks.append(Check("perfect reconstruction with all four as given", deviation, tolerance))
    return checks


def examine_half(given: Given, side: taps.Scaled, moments: int) -> Findings:
    """A symmetric filter of more than two taps cannot be orthogonal, but it may have a dual."""
    length, zeros = len(side.taps), side.moments(is_orthogonal=False)
    check_wanted(moments, zeros, f"{length} taps have")
    # A dual exists just if the even and the odd taps share no zero, and then one this short does.
    products = convolution_matrix(side.taps, length)[(length - 1) % 2 :: 2]
    lone = np.eye(len(products))[len(products) // 2]
    miss = products @ np.linalg.lstsq(products, lone, rcond=1e-12)[0] - lone
    checks = [
        taps.normalisation(side),
        *zeros.check(moments),
        Check("a dual filter exists", np.abs(miss).max(), 1e-6),
    ]
    quality = Quality.of("low-pass", side.taps, zeros, side.unit)
    like = likeness(side.taps, side.unit, orthogonal=False)
    remarks = [like.remark(precision_of(given), side.scale)] if like else []
    stock = like.name if like and not like.slips else None
    remarks = [*given.remarks, *side.remarks, *remarks]
    return Findings(given, "half", checks, [quality], side.convention, tuple(remarks), stock)
