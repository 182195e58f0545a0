"""Checks of anyone's low-pass taps, with tolerances that follow from the decimals they have."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pywt

from symbwt.numeric.arrays import FloatArray
from symbwt.numeric.filters import highpass
from symbwt.validation import reference
from symbwt.validation.check import Check, seeded

# Each convention by its sum, with the square of the factor that brings it to sqrt(2).
_CONVENTIONS = {"sqrt(2)": Decimal(1), "1": Decimal(2), "2": Decimal("0.5")}

# Fewer decimals than this would excuse taps that are nothing like a wavelet's.
_FEWEST_DECIMALS = 3
# More would fail tables in common use, such as PyWavelets' symlets.
_MOST_DECIMALS = 11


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

    @property
    def taps(self) -> FloatArray:
        return self.signed * float(self.squared_scale.sqrt())


def scaled(taps: FloatArray, decimals: int | None) -> Scaled:
    """Tell which convention the taps follow. Those that follow none are scaled to unit norm."""
    remarks = []
    if abs(taps.sum()) < abs(highpass(taps).sum()):
        taps = highpass(taps)
        remarks.append("these are high-pass taps, so their alternating flip is checked")
        taps = taps if taps.sum() > 0 else -taps
    if taps.sum() < 0:
        taps = -taps
        remarks.append("the taps sum to a negative number, so their negatives are checked")
    unit = _bounded(0 if decimals is None else 10.0**-decimals)
    for convention, squared_scale in _CONVENTIONS.items():
        scale = float(squared_scale.sqrt())
        if abs(taps.sum() * scale / np.sqrt(2) - 1) < 0.15:
            return Scaled(taps, squared_scale, convention, unit * scale, tuple(remarks))
    squared_scale = 1 / sum((Decimal(repr(tap)) ** 2 for tap in taps.tolist()), Decimal(0))
    scale = float(squared_scale.sqrt())
    unit = _bounded(0 if decimals is None else 10.0**-decimals * scale)
    return Scaled(taps, squared_scale, None, unit, tuple(remarks))


def _bounded(unit: float) -> float:
    return min(max(unit, 10.0**-_MOST_DECIMALS), 10.0**-_FEWEST_DECIMALS)


def vanishing_moments(given: Scaled) -> int:
    """How many moments of the high-pass filter vanish, as far as the decimals can tell."""
    sizes, tolerances = _moments(given)
    return int(np.argmin([*(sizes <= tolerances), False]))


def checks(given: Scaled, moments: int) -> list[Check]:
    """Each tolerance bounds what errors of one `unit` in every tap can do."""
    taps, unit = given.taps, given.unit
    slack = unit * (2 * np.abs(taps).sum() + unit * len(taps))
    products = np.correlate(taps, taps, "full")[len(taps) - 1 :: 2]
    total = f"the taps sum to {given.signed.sum():.6g}"
    if given.convention is None:
        normalisation = Check(
            "normalisation",
            abs(given.signed.sum() - np.sqrt(2)),
            unit * len(taps),
            f"{total}, not sqrt(2), 1 or 2; scaled to unit norm below",
        )
    else:
        rescaled = f", not sqrt(2); scaled by {given.squared_scale.sqrt():.6g} below"
        note = f"the taps sum to {given.convention}" + rescaled * (given.squared_scale != 1)
        deviation, tolerance = abs(taps.sum() - np.sqrt(2)), unit * len(taps)
        normalisation = Check(
            "normalisation", deviation, tolerance, note if deviation <= tolerance else total
        )
    sizes, tolerances = _moments(given)
    weakest = np.argmax(sizes[:moments] / tolerances[:moments])
    found = f"{vanishing_moments(given)} found, {moments} wanted"
    return [
        normalisation,
        Check("unit norm", abs(products[0] - 1), slack),
        Check("orthogonality to even shifts", np.abs(products[1:]).max(initial=0), slack),
        Check("vanishing moments", sizes[weakest], tolerances[weakest], found),
        # A round trip filters with these products, at each shift and either way.
        Check("perfect reconstruction", _round_trip(taps), slack * (len(taps) - 1)),
    ]


def _moments(given: Scaled) -> tuple[FloatArray, FloatArray]:
    """The high-pass filter's products with orthonormal polynomials, and their tolerances.

    Powers of k have the same zeros, but in a long filter they cannot be told apart.
    """
    length = len(given.taps)
    basis = np.full((1, length), length**-0.5)
    while len(basis) < length // 2:
        row = basis[-1] * np.linspace(-1, 1, length)
        row -= basis.T @ (basis @ row)
        basis = np.vstack([basis, row / np.linalg.norm(row)])
    return np.abs(basis @ highpass(given.taps)), given.unit * np.abs(basis).sum(axis=1)


def _round_trip(taps: FloatArray) -> float:
    signal, bank = seeded().uniform(-1, 1, 16 * len(taps)), reference.wavelet(taps)
    back = pywt.idwt(*pywt.dwt(signal, bank, "periodization"), bank, "periodization")
    return float(np.abs(back - signal).max())
