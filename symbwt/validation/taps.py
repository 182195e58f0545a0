"""Checks of anyone's low-pass taps, with tolerances that follow from the decimals they have."""

from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
from scipy.signal import upfirdn

from symbwt.banks.lattice import highpass
from symbwt.core.arrays import FloatArray
from symbwt.export.stored.decimals import unit_of
from symbwt.validation.check import Check, seeded
from symbwt.validation.conditions import Conditions
from symbwt.validation.moments import Moments

# Taps whose products with their shifts are off by less than this are meant to be orthogonal.
NEARLY = 3e-3


@dataclass(frozen=True)
class Scaled:
    """Taps in the package's convention: ``signed * √squared_scale``, which sum to about √M.

    `unit` is the most that a scaled tap can have lost to rounding, or to being cut short.
    """

    signed: FloatArray
    squared_scale: Decimal
    convention: str | None
    unit: float
    remarks: tuple[str, ...]
    bands: int = 2

    @classmethod
    def by(cls, taps: FloatArray, factor: float, unit: float) -> "Scaled":
        return cls(taps * np.sign(factor), Decimal(factor) ** 2, None, unit, ())

    @property
    def scale(self) -> float:
        return float(self.squared_scale.sqrt())

    @property
    def taps(self) -> FloatArray:
        return self.signed * self.scale

    def trimmed(self) -> "Scaled":
        """Without the zeros that pad it."""
        return replace(self, signed=np.trim_zeros(self.signed))

    def moments(self, is_orthogonal: bool = True) -> Moments:
        length = len(self.signed)
        most = length // self.bands if is_orthogonal else (length - 1) // (self.bands - 1)
        return Moments.of(self.taps, self.unit, self.bands, most)


def conventions(bands: int) -> dict[str, Decimal]:
    """Each by its low-pass sum, with the square of the factor that brings that to √M."""
    return {f"sqrt({bands})": Decimal(1), "1": Decimal(bands), str(bands): 1 / Decimal(bands)}


def overlap(taps: FloatArray, bands: int) -> float:
    """The largest product of the taps, at unit norm, with a shift by a multiple of `bands`."""
    products = np.correlate(taps, taps, "full")[len(taps) - 1 :: bands]
    return float(np.abs(products[1:]).max(initial=0) / products[0])


def bands_of(taps: FloatArray) -> int:
    """How many a lone filter is for. At unit norm, the low-pass filter of M bands sums to √M."""
    guess = taps.sum() ** 2 / (taps @ taps)
    # A spline has small products too, and a filter no longer than its shifts has none.
    limit = NEARLY / 10 if np.allclose(taps, taps[::-1]) else 10 * NEARLY
    most = len(taps) - (np.ptp(taps) > 1e-3 * abs(taps[0]))
    near = [bands for bands in range(3, most + 1) if abs(guess / bands - 1) < 0.15]
    best = min(near, key=lambda bands: overlap(taps, bands), default=2)
    return best if overlap(taps, best) < limit else 2


def scaled(
    taps: FloatArray, decimals: int | None, is_single: bool = False, bands: int = 2
) -> Scaled:
    """Tell which convention the taps follow. Those that follow none are scaled to unit norm."""
    remarks = []
    if bands == 2 and abs(taps.sum()) < abs(highpass(taps).sum()):
        taps = highpass(taps)
        remarks.append(
            "these are high-pass taps, so the low-pass filter that they imply is checked"
        )
        taps = taps if taps.sum() > 0 else -taps
    if taps.sum() < 0:
        taps = -taps
        remarks.append("the taps sum to a negative number, so their negatives are checked")
    unit = unit_of(taps, decimals, is_single)
    # Without a vanishing moment the sum is smaller, and only the norm tells the convention.
    is_orthogonal = len(taps) > bands and overlap(taps, bands) < NEARLY
    level = np.linalg.norm(taps) if is_orthogonal else taps.sum() / np.sqrt(bands)
    for convention, squared_scale in conventions(bands).items():
        scale = float(squared_scale.sqrt())
        if abs(level * scale - 1) < 0.15:
            return Scaled(taps, squared_scale, convention, unit * scale, tuple(remarks), bands)
    given = at_unit_norm(Scaled(taps, Decimal(1), None, unit, tuple(remarks), bands))
    return replace(given, unit=unit_of(taps, decimals, is_single, given.scale))


def at_unit_norm(given: Scaled) -> Scaled:
    energy = sum((Decimal(repr(tap)) ** 2 for tap in given.signed.tolist()), Decimal(0))
    return replace(given, squared_scale=1 / energy)


def normalisation(given: Scaled) -> Check:
    total, tolerance = f"the taps sum to {given.signed.sum():.6g}", given.unit * len(given.taps)
    root, (ours, *others) = np.sqrt(given.bands), conventions(given.bands)
    if given.convention is None:
        note = f"{total}, not {ours}, {' or '.join(others)}; scaled to unit norm below"
        return Check("normalisation", abs(given.signed.sum() - root), tolerance, note)
    rescaled = f", not {ours}; scaled by {given.scale:.6g} below"
    note = f"the taps sum to {given.convention}" + rescaled * (given.squared_scale != 1)
    deviation = abs(given.taps.sum() - root)
    return Check("normalisation", deviation, tolerance, note if deviation <= tolerance else total)


def product_checks(taps: FloatArray, unit: float, conditions: Conditions) -> list[Check]:
    """Each tolerance bounds what errors of one `unit` in every tap can do."""
    misfits, slack = np.abs(conditions.misfits(taps.ravel())), conditions.slack(taps.ravel(), unit)
    shifts = "even shifts" if conditions.step == 2 else f"shifts by {conditions.step}"
    if conditions.has_duals:
        return [Check(f"the two sides are dual, with all {shifts}", misfits.max(), slack)]
    if conditions.count > conditions.step:
        return [Check("the bands hold just the energy of any signal", misfits.max(), slack)]
    is_norm, is_bank = conditions.terms[2] == 1, conditions.count > 1
    others = f"orthogonality to {'each other and to ' * is_bank}{shifts}"
    return [
        Check("unit norm" + "s" * is_bank, misfits[is_norm].max(), slack),
        Check(others, misfits[~is_norm].max(initial=0), slack),
    ]


def worst_of(checks: list[Check]) -> Check:
    return max(checks, key=lambda check: check.deviation)


def round_trip(filters: FloatArray, step: int = 2) -> float:
    """The largest error in noise, after the first half of the filters and then the second."""
    length = filters.shape[1]
    signal = seeded().uniform(-1, 1, 16 * length)
    back = np.zeros(len(signal))
    for analysis, synthesis in zip(*np.split(filters, 2), strict=True):
        band = upfirdn(analysis, np.pad(signal, (0, step)), down=step)
        back += upfirdn(synthesis, band, up=step)[length - 1 :][: len(signal)]
    return float(np.abs(back - signal).max())
