"""Checks of a table of more than two filters: a bank of M bands, or a frame."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.export.stored.decimals import unit_of
from symbwt.export.stored.filters import Given
from symbwt.export.stored.many_filters import gain_of
from symbwt.validation import taps
from symbwt.validation.check import Check
from symbwt.validation.conditions import Conditions
from symbwt.validation.findings import Findings, Kind
from symbwt.validation.moments import Moments, check_wanted
from symbwt.validation.nearest import MOST_PROJECTED, nearest_exact
from symbwt.validation.quality import Quality

# By whether there are more filters than the step, and whether they have duals.
_KINDS: tuple[tuple[Kind, Kind], ...] = (
    ("orthogonal", "biorthogonal"),
    ("tight frame", "dual frames"),
)


def examine_bank(given: Given, written: FloatArray, wanted: int | None, digits: int) -> Findings:
    """`written` holds the analysis filters, and then any duals."""
    step, (_, count, length) = given.bands, written.shape
    conditions = Conditions(length, step, count, len(written) == 2)
    convention, squared_scale = _scale(gain_of(tuple(written), step), step)
    scale = float(squared_scale.sqrt())
    sides, unit = scale * written, unit_of(written, given.decimals, given.is_single, scale)
    most = length - 1 if conditions.has_duals or count > step else length // step
    moments = Moments.of(sides[0, 1:], unit, None, most)
    check_wanted(wanted, moments, f"{length} taps have")

    products = taps.product_checks(sides, unit, conditions)
    misfit = taps.worst_of(products)
    wanted = moments.wanted(misfit) if wanted is None else wanted
    error = taps.round_trip(np.vstack([sides[0], sides[-1, :, ::-1]]), step)
    # A round trip filters with the misfits, at each shift and either way.
    rebuilt = Check("perfect reconstruction", error, 2 * length * misfit.tolerance)
    names = ["dec_0", "rec_0"] if conditions.has_duals else ["low-pass"]
    found = Findings(
        given,
        _KINDS[count > step][conditions.has_duals],
        [*products, *moments.check(wanted), rebuilt],
        [_quality(name, side[0], unit, step) for name, side in zip(names, sides, strict=True)],
        convention,
        given.remarks + (f"the taps are multiplied by {scale:.6g}, for unit gain",) * (scale != 1),
        bands=step,
        misfit=misfit,
        wanted=wanted,
        band_moments=[Moments.of(row, unit, None, length - 1).count for row in sides[0, 1:]],
    )
    is_small = written.size <= MOST_PROJECTED
    if is_small and (nearest := nearest_exact(written, squared_scale, conditions, wanted, digits)):
        distance = float(np.abs(nearest.filters.ravel() - sides.ravel()).max())
        repaired = {f"dec_{band}": row for band, row in enumerate(nearest.decimals[:count])}
        repaired |= {f"rec_{band}": row[::-1] for band, row in enumerate(nearest.decimals[count:])}
        found = replace(found, distance=distance, repaired=repaired)
    advice = moments.remarks(wanted, found.is_exact, "a bank") if found.passed else []
    return replace(found, remarks=(*found.remarks, *advice))


def _scale(gain: float, step: int) -> tuple[str | None, Decimal]:
    """The convention, if any, and the square of the factor for unit gain. Any scale is allowed."""
    for convention, squared_scale in taps.conventions(step).items():
        if abs(gain * float(squared_scale) - 1) < 0.05:
            return convention, squared_scale
    return None, 1 / Decimal(gain)


def _quality(name: str, lowpass: FloatArray, unit: float, step: int) -> Quality:
    zeros = Moments.of(lowpass, unit, step, (len(lowpass) - 1) // (step - 1))
    return Quality.of(name, lowpass, zeros, unit, step)
