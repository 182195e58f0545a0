"""`FilterBank`: what every job ends in, and the one conversion of all that stands for a bank."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pywt
from numpy.typing import ArrayLike

from symbwt import export
from symbwt.banks.pairs import (
    alternated,
    filters_in,
    four_filters,
    orthogonal_rows,
    reconstruction_error,
)
from symbwt.banks.pywavelets import flagged_wavelet
from symbwt.banks.stock import stock_lowpass, stock_names
from symbwt.core.arrays import FloatArray, finite_array
from symbwt.core.checks import check_taps
from symbwt.core.errors import SymbwtError
from symbwt.core.paths import PathLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# How far from reconstructing a table that was printed with four decimals can be.
ROUNDED = 4e-4
_SAME_TAP = 1e-9


class FilterBank:
    """A bank of two bands or more, orthogonal or biorthogonal. `FilterBank.of` makes most.

    With M bands, band b is ``y[i] = Σ analysis[b, k] * x[M*i - k]``. Filling each band up with
    zeros again, convolving it with ``synthesis[b]`` and adding gives x back, delayed by one less
    than the filters' length. With no `synthesis`, it is the analysis reversed.

    >>> bank = FilterBank.of("5/3")
    >>> bank
    <FilterBank 5/3: biorthogonal, 2 bands, 5/3 taps>
    >>> (bank.dual * 8**0.5).round(12)
    array([1., 2., 1.])

    Attributes
    ----------
    analysis, synthesis : ndarray
        One filter a row, low-pass first, with the zeros that align them, as in PyWavelets.
    name : str
        Where the bank came from, for messages and exported files.
    """

    def __init__(
        self, analysis: ArrayLike, synthesis: ArrayLike | None = None, name: str = "a bank"
    ) -> None:
        self.name = name
        self.analysis = finite_array(analysis, "analysis")
        if self.analysis.ndim != 2 or min(self.analysis.shape) < 2:
            raise SymbwtError(
                "analysis must have a row for each of two or more filters, not the shape "
                f"{self.analysis.shape}; for taps or a name use FilterBank.of"
            )
        mirrored = self.analysis[:, ::-1]
        self.synthesis = finite_array(mirrored if synthesis is None else synthesis, "synthesis")
        if self.synthesis.shape != self.analysis.shape:
            raise SymbwtError(
                f"synthesis has the shape {self.synthesis.shape}, and analysis "
                f"{self.analysis.shape}; pad the filters with zeros to one length"
            )

    @classmethod
    def of(cls, wavelet: Any) -> "FilterBank":
        """The bank of whatever stands for one.

        That is a stock name, orthogonal taps, a pair ``(dec_lo, rec_lo)``, all four filters, the
        M filters of an orthogonal bank, a `pywt.Wavelet`, any result, or the file or folder that
        holds one. A name means what it does to PyWavelets, and "5/3" and "9/7" are known too. Taps
        that are only off in scale are rescaled.
        """
        if isinstance(bank := getattr(wavelet, "bank", wavelet), FilterBank):
            return bank
        if isinstance(wavelet, str) and wavelet.lower() in pywt.wavelist(kind="discrete"):
            wavelet = pywt.Wavelet(wavelet.lower())
        if isinstance(wavelet, str | os.PathLike):
            return export.read_bank(wavelet)
        if hasattr(wavelet, "to_pywt"):
            wavelet = wavelet.to_pywt()
        taps = getattr(wavelet, "filter_bank", getattr(wavelet, "lowpass", wavelet))
        if taps is wavelet and (rows := orthogonal_rows(taps)) is not None:
            return cls(rows, name=f"{len(rows)} filters")
        filters, kind = four_filters(taps)
        return cls(filters[:2], filters[2:], getattr(wavelet, "name", "") or kind)

    @property
    def bands(self) -> int:
        return len(self.analysis)

    @property
    def orthogonal(self) -> bool:
        """Whether analysis reversed is synthesis, and reconstructs as well as four decimals do."""
        return is_self_dual(self) and reconstruction_error(filters_of(self)) <= ROUNDED

    @property
    def lowpass(self) -> FloatArray:
        """The analysis low-pass taps: PyWavelets' ``dec_lo``, less a pair's aligning zeros."""
        return self._trimmed(self.analysis[0])

    @property
    def dual(self) -> FloatArray:
        """The synthesis low-pass taps, reversed, so that orthogonal taps are their own dual."""
        return self._trimmed(self.synthesis[0, ::-1])

    def _trimmed(self, taps: FloatArray) -> FloatArray:
        return np.array(taps if is_self_dual(self) else np.trim_zeros(taps))

    def to_pywt(self, name: str = "symbwt") -> Any:
        """The bank as a `pywt.Wavelet`, which has two bands."""
        require_two_bands(self, "PyWavelets")
        return flagged_wavelet(name, filters_of(self), self.orthogonal)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the frequency responses on `ax` or on new axes, and return those."""
        return export.plot_bank(self, ax)

    def export(self, folder: PathLike) -> list[Path]:
        """Write the filters as CSV and for Python, MATLAB and C, and return the paths."""
        return export.export_bank(self, folder)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FilterBank) and np.array_equal(filters_of(self), filters_of(other))

    def __hash__(self) -> int:
        return hash(tuple(self.analysis[0].tolist()))

    def __repr__(self) -> str:
        return f"<FilterBank {self.name}: {described(self)}>"

    def _repr_markdown_(self) -> str:
        return export.bank_markdown(self)


def orthogonal_bank(lowpass: FloatArray, name: str) -> FilterBank:
    """The two bands of these very taps, which are neither checked nor rescaled."""
    return FilterBank([lowpass, -alternated(lowpass[::-1])], name=name)


def filters_of(bank: FilterBank) -> FloatArray:
    """The analysis filters, then the synthesis filters."""
    return np.concatenate([bank.analysis, bank.synthesis])


def filter_names(bands: int) -> list[str]:
    """Those of `filters_of`: PyWavelets' for two bands, and else dec_0, dec_1 and so on."""
    suffixes = ("lo", "hi") if bands == 2 else range(bands)
    return [f"{side}_{suffix}" for side in ("dec", "rec") for suffix in suffixes]


def is_self_dual(bank: FilterBank, within: float = _SAME_TAP) -> bool:
    """Whether synthesis is analysis reversed."""
    return bool(np.abs(bank.analysis - bank.synthesis[:, ::-1]).max() <= within)


def described(bank: FilterBank) -> str:
    kind = "orthogonal" if is_self_dual(bank) else "biorthogonal"
    exactness = "" if reconstruction_error(filters_of(bank)) <= ROUNDED else "not "
    taps = f"{len(bank.lowpass)}" + f"/{len(bank.dual)}" * (kind == "biorthogonal")
    return f"{exactness}{kind}, {bank.bands} bands, {taps} taps"


def require_two_bands(bank: FilterBank, job: str) -> None:
    if bank.bands != 2:
        raise SymbwtError(
            f"{bank.name}: has {bank.bands} bands, and {job} needs two; give a two-band bank, or "
            "use this one with subband_transform or coding_gain"
        )


def is_bank(wavelet: Any) -> bool:
    """Whether this is more than one bare sequence of numbers."""
    if isinstance(wavelet, str | os.PathLike | FilterBank):
        return True
    return (
        hasattr(wavelet, "bank") or hasattr(wavelet, "filter_bank") or len(filters_in(wavelet)) > 1
    )


def as_bank(wavelet: Any) -> FilterBank:
    """As `FilterBank.of`, but bare taps stay as they are: each job has its own caveat for them."""
    if is_bank(wavelet):
        return FilterBank.of(wavelet)
    taps = finite_array(getattr(wavelet, "lowpass", wavelet), "lowpass")
    if taps.ndim != 1:
        raise SymbwtError(f"lowpass must be one sequence of taps, not of shape {taps.shape}")
    check_taps(len(taps))
    return orthogonal_bank(taps, "lowpass")


def has_one_lowpass(bank: FilterBank) -> bool:
    """Whether the low-pass filter is its own dual."""
    return bool(np.abs(bank.analysis[0] - bank.synthesis[0, ::-1]).max() <= _SAME_TAP)


def as_lowpass(wavelet: Any, job: str) -> FloatArray:
    """The low-pass taps, for a `job` that needs an orthogonal bank of two bands.

    A bare stock name gives Daubechies' own order, which is PyWavelets' ``rec_lo``.
    """
    if isinstance(wavelet, str) and wavelet.lower() in stock_names():
        return stock_lowpass(wavelet)
    bank = as_bank(wavelet)
    require_two_bands(bank, job)
    if not has_one_lowpass(bank):
        raise SymbwtError(
            f"{bank.name}: is biorthogonal, and {job} needs an orthogonal bank, such as db4 or "
            "a design; coding_gain, subband_transform and lifting_scheme take this one"
        )
    check_taps(bank.analysis.shape[1])
    return np.array(bank.analysis[0])
