"""Which of PyWavelets' filters some taps are, or nearly are."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pywt

from symbwt.banks.regularity import sobolev_exponent
from symbwt.banks.stock import stock_lowpass, stock_names
from symbwt.core.arrays import FloatArray
from symbwt.validation.taps import Scaled

# PyWavelets' own tables are off by up to this.
_TABLE_ERROR = 2e-11


@dataclass(frozen=True)
class Likeness:
    """A stock wavelet's dec_lo or rec_lo, and the taps that differ: place, given, stock."""

    name: str
    side: str
    slips: tuple[tuple[int, float, float], ...]

    def remark(self, precision: str, scale: float) -> str:
        """`scale` took the user's taps to sum to √2."""
        if not self.slips:
            return f"this is {self.name}'s {self.side}{precision}"
        slips = " and ".join(
            f"tap {place + 1} is {given / scale:.10g} for {stock / scale:.10g}"
            for place, given, stock in self.slips
        )
        return f"this is {self.name}'s {self.side}, except that {slips}"


def _stock_filters(orthogonal: bool) -> Iterator[tuple[str, str, FloatArray]]:
    for name in stock_names() if orthogonal else pywt.wavelist("bior"):
        for side in ("rec_lo", "dec_lo"):
            yield name, side, _stock_taps(name, side)


def _stock_taps(name: str, side: str) -> FloatArray:
    return np.trim_zeros(np.array(getattr(pywt.Wavelet(name), side)))


def stock_figures(name: str) -> list[str]:
    """A remark with what an orthogonal wavelet's rounded taps no longer tell."""
    if name not in stock_names():
        return []
    zeros = pywt.Wavelet(name).vanishing_moments_psi
    exponent = sobolev_exponent(stock_lowpass(name), zeros)[0]
    return [f"{name} itself has {zeros} zeros at pi, and the Sobolev exponent {exponent:.4f}"]


def stock_pair(sides: Sequence[Scaled]) -> str | None:
    """The name of the biorthogonal wavelet with this dec_lo and rec_lo, if there is one."""
    for name in map(str, pywt.wavelist("bior") + pywt.wavelist("rbio")):
        stock = [_stock_taps(name, side) for side in ("dec_lo", "rec_lo")]
        # Scaling by the sums has spread their errors over the taps.
        if all(
            len(known) == len(side.taps)
            and np.abs(known - side.taps).max() < side.unit * len(known)
            for known, side in zip(stock, sides, strict=True)
        ):
            return name
    return None


def likeness(taps: FloatArray, unit: float, orthogonal: bool) -> Likeness | None:
    """The stock filter from which the fewest taps differ by more than `unit`: two at most."""
    found = []
    for name, side, stock in _stock_filters(orthogonal):
        if len(stock) == len(taps):
            places = np.flatnonzero(np.abs(taps - stock) > unit + _TABLE_ERROR).tolist()
            found.append(Likeness(name, side, tuple((k, taps[k], stock[k]) for k in places)))
    best = min(found, key=lambda like: len(like.slips), default=None)
    return best if best and len(best.slips) <= min(2, len(taps) // 4) else None
