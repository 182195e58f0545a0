"""`symbwt validate FILE`: which kind of table it is, and the checks of a lone orthogonal filter."""

import math
from dataclasses import replace
from typing import Any, cast

import numpy as np

from symbwt.banks.lattice import highpass, nearest_angles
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
from symbwt.validation.conditions import Conditions
from symbwt.validation.findings import Findings, Gains
from symbwt.validation.many_filters import examine_bank
from symbwt.validation.moments import check_wanted
from symbwt.validation.nearest import nearest_exact
from symbwt.validation.published import AR1_RHO
from symbwt.validation.quality import Quality
from symbwt.validation.recognise import likeness, stock_figures


def examine(
    given: Given,
    moments: int | None = None,
    digits: int = 17,
    data: Any = None,
    size: int | None = None,
    axis: Axis | None = None,
    bands: int | None = None,
) -> Findings:
    """Check a filter. The options default to a design's own, or else to size 8 and "both".

    With no `moments`, one is required unless the taps lack it by design.
    """
    design, length = given.design, len(given.lowpass)
    is_lone = given.dual is None and not given.four and given.bank_rows is None
    found_bands = taps.bands_of(given.lowpass) if is_lone and not design else given.bands
    if bands not in (None, found_bands) and not (is_lone and bands and 2 <= bands <= length):
        possible = f"from 2 to {length}" if is_lone else found_bands
        raise SymbwtError(f"{given.name}: these taps can be for {possible} bands, not {bands}")
    bands = bands or found_bands
    if (bands > 2 or given.bank_rows) and not (data is None and size is None and axis is None):
        note = "gains are for banks of two filters, so --data, --size and --axis are not used"
        given = replace(given, remarks=(*given.remarks, note))
    if moments is None and design:
        moments = min(design.moments, length // 2)
    if size is None:
        size = design.size if design else 8
    if axis is None:
        axis = cast(Axis, design.axis) if design else "both"
    check_size(size, MAX_SIZE)
    data = AR1(AR1_RHO) if data is None else data
    if given.bank_rows is not None:
        return examine_bank(given, np.array(given.bank_rows), moments, digits)
    if given.dual is not None:
        return pairs.examine_pair(given, given.dual, moments, digits, data, size, axis)
    scaled = taps.scaled(given.lowpass, given.decimals, given.is_single, bands)
    if bands > 2:
        return _examine_orthogonal(given, scaled, moments, digits)
    if _is_half(scaled):
        return pairs.examine_half(given, scaled.trimmed(), 1 if moments is None else moments)
    found = _examine_orthogonal(given, _of_even_length(given.name, scaled), moments, digits)
    if found.nearest is None:
        return found
    return replace(found, gains=_gains(found.nearest.filters[0], data, size, axis, design))


def _is_half(scaled: taps.Scaled) -> bool:
    """A symmetric filter may be meant as orthogonal: if it nearly is, or is of even length."""
    side = scaled.trimmed()
    if len(side.taps) < 3 or not pairs.is_symmetric(side):
        return False
    is_odd = len(side.taps) % 2 and taps.overlap(side.taps, 2) > taps.NEARLY
    return bool(is_odd or likeness(side.taps, side.unit, orthogonal=False))


def _of_even_length(name: str, scaled: taps.Scaled) -> taps.Scaled:
    if (length := len(scaled.taps)) % 2 == 0:
        return scaled
    if length > 1 and taps.overlap(scaled.taps, 2) <= taps.NEARLY:
        remark = "a zero is added, since an orthogonal filter has an even number of taps"
        return replace(
            scaled, signed=np.append(scaled.signed, 0), remarks=(*scaled.remarks, remark)
        )
    slip = pairs.broken_symmetry(scaled)
    advice = "look for a lost or an extra value, give its dual filter too, or give --bands"
    raise SymbwtError(
        f"{name}: has an odd number of taps, {length}, and an orthogonal filter's is even; "
        + (f"as half of a biorthogonal pair it is {slip}" if slip else advice)
    )


def _examine_orthogonal(
    given: Given, scaled: taps.Scaled, wanted: int | None, digits: int
) -> Findings:
    length, bands = len(scaled.taps), scaled.bands
    conditions, moments = Conditions(length, bands), scaled.moments()
    check_wanted(wanted, moments, f"{length} taps have")
    if wanted is None:
        misfit = taps.worst_of(taps.product_checks(scaled.taps, scaled.unit, conditions))
        wanted = moments.wanted(misfit)
    checks = [taps.normalisation(scaled)]
    if scaled.convention and not (wanted or moments.count):
        scaled, checks = _without_a_moment(scaled), []
    products = taps.product_checks(scaled.taps, scaled.unit, conditions)
    misfit = taps.worst_of(products)
    checks += [*products, *moments.check(wanted)]
    if bands == 2:
        rows = np.array([scaled.taps, highpass(scaled.taps)])
        error = taps.round_trip(np.vstack([rows, rows[:, ::-1]]))
        # A round trip filters with the products, at each shift and either way.
        checks.append(Check("perfect reconstruction", error, misfit.tolerance * (length - 1)))
    checks += pairs.highpass_checks(given) + (_stored_figures(given.design) if given.design else [])

    nearest = nearest_exact(scaled.signed, scaled.squared_scale, conditions, wanted, digits)
    # No rounding of an orthogonal filter is further than this from the nearest one.
    reach = scaled.unit * math.sqrt(length)
    gaps = nearest.filters[0] - scaled.taps if nearest else np.full(1, np.nan)
    checks.append(Check("distance to an orthogonal filter", float(np.linalg.norm(gaps)), reach))
    angles = None
    if nearest and bands == 2 and wanted:
        angles = nearest_angles(nearest.filters[0])[0]
        rebuilt = difference(reference.lowpass(angles), nearest.filters[0])
        checks.append(Check("the lattice angles give that filter", rebuilt, 1e-8))

    quality = Quality.of("low-pass", scaled.taps, moments, scaled.unit, bands)
    stock, remarks = _recognised(given, scaled, quality) if bands == 2 else (None, [])
    if all(check.passed for check in checks):
        remarks += moments.remarks(wanted, np.abs(gaps).max() < 1e-14, "the nearest filter")
    return Findings(
        given,
        "orthogonal",
        checks,
        [quality],
        scaled.convention,
        (*given.remarks, *scaled.remarks, *remarks),
        stock,
        bands,
        misfit,
        wanted,
        distance=float(np.abs(gaps).max()) if nearest else None,
        nearest=nearest,
        angles=angles,
    )


def _without_a_moment(scaled: taps.Scaled) -> taps.Scaled:
    """The sum and the norm then disagree, and tables differ in which they set, and how well."""
    norm = float(np.linalg.norm(scaled.signed))
    if abs(norm * scaled.scale - 1) > scaled.unit * np.abs(scaled.taps).sum():
        scaled = replace(taps.at_unit_norm(scaled), convention=None)
    if scaled.squared_scale == 1:
        return scaled
    remark = f"the taps have the norm {norm:.11g}; scaled to unit norm below"
    return replace(scaled, remarks=(*scaled.remarks, remark))


def _recognised(
    given: Given, scaled: taps.Scaled, quality: Quality
) -> tuple[str | None, list[str]]:
    """The stock wavelet that the taps are, and remarks on what they are like."""
    remarks, stock = [], given.stock or None
    if not stock and (like := likeness(scaled.taps, scaled.unit, orthogonal=True)):
        remarks.append(like.remark(pairs.precision_of(given), scaled.scale))
        stock = None if like.slips else like.name
    if stock and not (quality.moments_are_clear and quality.sobolev):
        remarks += stock_figures(stock)
    if len(scaled.trimmed().taps) > 2 and pairs.is_symmetric(scaled.trimmed()):
        remarks.append(
            "it is symmetric, as no finite orthogonal filter but Haar's is, so it may be an "
            "infinite one cut short, such as Battle and Lemarie's or Meyer's"
            if taps.overlap(scaled.taps, 2) <= taps.NEARLY
            else "it is symmetric; if it is half of a biorthogonal pair, give both halves"
        )
    return stock, remarks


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
