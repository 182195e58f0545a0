"""Checks of anyone's low-pass taps, with tolerances that follow from the decimals they have."""

from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
import pywt

from symbwt.banks.lattice import highpass
from symbwt.core.arrays import FloatArray
from symbwt.export.stored.decimals import unit_of
from symbwt.validation import reference
from symbwt.validation.check import Check, seeded

# Each convention by its sum, with the square of the factor that brings it to sqrt(2).
_CONVENTIONS = {"sqrt(2)": Decimal(1), "1": Decimal(2), "2": Decimal("0.5")}


@dataclass(frozen=True)
class Scaled:
    """Taps in the package's convention: ``signed * √squared_scale``, which sum to about √2.

    `unit` is the most that a scaled tap can have lost to rounding, or to being cut short.
    """

    signed: FloatArray
    squared_scale: Decimal
    convention: str | None
    unit: float
    remarks: tuple[str, ...]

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


def scaled(taps: FloatArray, decimals: int | None, is_single: bool = False) -> Scaled:
    """Tell which convention the taps follow. Those that follow none are scaled to unit norm."""
    remarks = []
    if abs(taps.sum()) < abs(highpass(taps).sum()):
        taps = highpass(taps)
        remarks.append("these are high-pass taps, so their alternating flip is checked")
        taps = taps if taps.sum() > 0 else -taps
    if taps.sum() < 0:
        taps = -taps
        remarks.append("the taps sum to a negative number, so their negatives are checked")
    unit = unit_of(taps, decimals, is_single)
    for convention, squared_scale in _CONVENTIONS.items():
        scale = float(squared_scale.sqrt())
        if abs(taps.sum() * scale / np.sqrt(2) - 1) < 0.15:
            return Scaled(taps, squared_scale, convention, unit * scale, tuple(remarks))
    squared_scale = 1 / sum((Decimal(repr(tap)) ** 2 for tap in taps.tolist()), Decimal(0))
    scale = float(squared_scale.sqrt())
    unit = unit_of(taps, decimals, is_single, scale)
    return Scaled(taps, squared_scale, None, unit, tuple(remarks))


def vanishing_moments(given: Scaled, is_orthogonal: bool = True) -> int:
    """How many moments of the high-pass filter vanish, as far as the decimals can tell."""
    sizes, tolerances = _moments(given, is_orthogonal)
    return int(np.argmin([*(sizes <= tolerances), False]))


def normalisation(given: Scaled) -> Check:
    total, tolerance = f"the taps sum to {given.signed.sum():.6g}", given.unit * len(given.taps)
    if given.convention is None:
        note = f"{total}, not sqrt(2), 1 or 2; scaled to unit norm below"
        return Check("normalisation", abs(given.signed.sum() - np.sqrt(2)), tolerance, note)
    rescaled = f", not sqrt(2); scaled by {given.scale:.6g} below"
    note = f"the taps sum to {given.convention}" + rescaled * (given.squared_scale != 1)
    deviation = abs(given.taps.sum() - np.sqrt(2))
    return Check("normalisation", deviation, tolerance, note if deviation <= tolerance else total)


def moment_check(
    given: Scaled, moments: int, is_orthogonal: bool = True, name: str = "vanishing moments"
) -> Check:
    sizes, tolerances = _moments(given, is_orthogonal)
    weakest = np.argmax(sizes[:moments] / tolerances[:moments])
    found = f"{vanishing_moments(given, is_orthogonal)} found, {moments} wanted"
    return Check(name, sizes[weakest], tolerances[weakest], found)


def checks(given: Scaled, moments: int) -> list[Check]:
    """Each tolerance bounds what errors of one `unit` in every tap can do."""
    taps, unit = given.taps, given.unit
    slack = unit * (2 * np.abs(taps).sum() + unit * len(taps))
    products = np.correlate(taps, taps, "full")[len(taps) - 1 :: 2]
    filters = np.array(reference.wavelet(taps).filter_bank)
    return [
        normalisation(given),
        Check("unit norm", abs(products[0] - 1), slack),
        Check("orthogonality to even shifts", np.abs(products[1:]).max(initial=0), slack),
        moment_check(given, moments),
        # A round trip filters with these products, at each shift and either way.
        Check("perfect reconstruction", round_trip(filters), slack * (len(taps) - 1)),
    ]


def _moments(given: Scaled, is_orthogonal: bool) -> tuple[FloatArray, FloatArray]:
    """The high-pass filter's products with orthonormal polynomials, and their tolerances.

    Powers of k have the same zeros, but in a long filter they cannot be told apart.
    """
    length = len(given.taps)
    basis = np.full((1, length), length**-0.5)
    while len(basis) < (length // 2 if is_orthogonal else length - 1):
        row = basis[-1] * np.linspace(-1, 1, length)
        row -= basis.T @ (basis @ row)
        basis = np.vstack([basis, row / np.linalg.norm(row)])
    return np.abs(basis @ highpass(given.taps)), given.unit * np.abs(basis).sum(axis=1)


def round_trip(filters: FloatArray) -> float:
    """The largest error after PyWavelets' analysis and synthesis with these four filters."""
    signal, bank = (
        seeded().uniform(-1, 1, 16 * filters.shape[1]),
        pywt.Wavelet("", filters.tolist()),
    )
    back = pywt.idwt(*pywt.dwt(signal, bank, "periodization"), bank, "periodization")
    return float(np.abs(back - signal).max())
