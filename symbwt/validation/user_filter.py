"""`symbwt validate FILE`: an orthogonal filter, a biorthogonal pair, or half of one."""

import math
from dataclasses import replace
from typing import Any, cast

import numpy as np

from symbwt.banks.matching import matched_matrix
from symbwt.banks.tree import Tree
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_size
from symbwt.core.errors import SymbwtError
from symbwt.data.lines import Axis
from symbwt.data.measures import coding_gain
from symbwt.data.models import AR1
from symbwt.design.gain.table import block_row
from symbwt.design.request import MAX_SIZE, design_tree
from symbwt.design.result import Design
from symbwt.design.survey import survey
from symbwt.export.stored.filters import Given
from symbwt.validation import pairs, reference, taps
from symbwt.validation.check import Check, difference
from symbwt.validation.findings import Findings, Gains
from symbwt.validation.nearest import nearest_orthogonal
from symbwt.validation.published import AR1_RHO
from symbwt.validation.quality import Quality
from symbwt.validation.recognise import likeness


def examine(
    given: Given,
    moments: int | None = None,
    digits: int = 17,
    data: Any = None,
    size: int | None = None,
    axis: Axis | None = None,
) -> Findings:
    """Check a filter. The options default to a design's own, or else to 1 moment, 8 and "both"."""
    design, length = given.design, len(given.lowpass)
    if moments is None:
        moments = min(design.moments, length // 2) if design else 1
    if size is None:
        size = design.size if design else 8
    if axis is None:
        axis = cast(Axis, design.axis) if design else "both"
    check_size(size, MAX_SIZE)
    data = AR1(AR1_RHO) if data is None else data
    if given.dual is not None:
        return pairs.examine_pair(given, given.dual, moments, digits, data, size, axis)
    scaled = taps.scaled(given.lowpass, given.decimals, given.is_single)
    if _is_half(scaled):
        return pairs.examine_half(given, scaled.trimmed(), moments)
    if length % 2:
        slip = pairs.broken_symmetry(scaled)
        raise SymbwtError(
            f"{given.name}: has an odd number of taps, {length}, and an orthogonal filter's is "
            "even; "
            + (
                f"as half of a biorthogonal pair it is {slip}"
                if slip
                else "look for a lost or an extra value, or give its dual filter too"
            )
        )
    found = _examine_orthogonal(given, scaled, moments, digits)
    if found.nearest is None:
        return found
    return replace(found, gains=_gains(found.nearest.lowpass, data, size, axis, design))


def _is_half(scaled: taps.Scaled) -> bool:
    """A symmetric filter of even length may be a failed orthogonal one, so it has to be known."""
    side = scaled.trimmed()
    if len(side.taps) < 3 or not pairs.is_symmetric(side):
        return False
    return bool(len(side.taps) % 2 or likeness(side.taps, side.unit, orthogonal=False))


def _examine_orthogonal(given: Given, scaled: taps.Scaled, moments: int, digits: int) -> Findings:
    length = len(given.lowpass)
    if not 1 <= moments <= length // 2:
        raise SymbwtError(f"{length} taps have from 1 to {length // 2} moments, not {moments}")
    checks = taps.checks(scaled, moments) + pairs.highpass_checks(given)
    checks += _stored_figures(given.design) if given.design else []
    vanishing = taps.vanishing_moments(scaled)
    nearest = nearest_orthogonal(scaled.signed, scaled.squared_scale, moments, digits)
    # No rounding of an orthogonal filter is further than this from the nearest one.
    reach = scaled.unit * math.sqrt(length)
    gaps = nearest.lowpass - scaled.taps if nearest else np.full(1, np.nan)
    checks.append(Check("distance to an orthogonal filter", float(np.linalg.norm(gaps)), reach))
    if nearest:
        rebuilt = difference(reference.lowpass(nearest.angles), nearest.lowpass)
        checks.append(Check("the lattice angles give that filter", rebuilt, 1e-8))

    remarks, stock = [*given.remarks, *scaled.remarks], given.stock or None
    if not stock and (like := likeness(scaled.taps, scaled.unit, orthogonal=True)):
        remarks.append(like.remark(pairs.precision_of(given), scaled.scale))
        stock = None if like.slips else like.name
    if len(scaled.trimmed().taps) > 2 and pairs.is_symmetric(scaled.trimmed()):
        remarks.append("it is symmetric; if it is half of a biorthogonal pair, give both halves")
    if 1e-14 < np.linalg.norm(gaps) <= reach and vanishing > moments:
        remarks.append(
            f"--moments {vanishing} gives the nearest filter in which as many vanish exactly"
        )
    return Findings(
        given,
        "orthogonal",
        checks,
        [Quality.of("low-pass", scaled.taps, vanishing)],
        scaled.convention,
        tuple(remarks),
        stock,
        float(np.abs(gaps).max()) if nearest else None,
        nearest,
    )


def _stored_figures(design: Design) -> list[Check]:
    rates = Tree.checked(design.size, design.taps, design.tree, design.boundary).rates
    variances = np.array(list(design.variances.values()))
    matrix = reference.matched(reference.matrix(design.lowpass, design.size), design.matching)
    error = ((matrix - design.target) ** 2).sum()
    checks = [
        Check("the stored error follows from the target", difference(design.error, error), 1e-9)
    ]
    # Where a band has no variance, the stored gain is a cap and not this formula's.
    if variances.size and variances.min() > 1e-11 * variances.max():
        gain = np.exp(np.mean(np.log(variances @ rates) - np.log(variances) @ rates))
        name = "the stored gain follows from the variances"
        checks.append(Check(name, difference(design.gain, gain), 1e-9))
    return checks


def _gains(lowpass: FloatArray, data: Any, size: int, axis: Axis, design: Design | None) -> Gains:
    """A design brings its own boundary, tree and matching."""
    shape: Any = (design.boundary, design.tree) if design else ("symmetric", "full")
    matching = design.matching if design and design.size == size else "fixed"
    found = survey(data, design_tree(size, 2, "full", "symmetric"), axis)
    block_gain = block_row(found, "", matched_matrix(lowpass, size, matching)).block_gain
    return Gains(found.source, size, coding_gain(data, lowpass, size, axis, *shape), block_gain)
