"""A fitted tree of banks, ready to use, and how such a fit fares on data that it has not seen."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symbwt import export
from symbwt.banks.bank import FilterBank, orthogonal_bank
from symbwt.banks.lattice import lattice_filter
from symbwt.banks.transforms.banded import Samples, as_samples
from symbwt.banks.transforms.packet import PacketTransform
from symbwt.core.arrays import FloatArray, real_array
from symbwt.core.checks import check_count
from symbwt.core.errors import SymbwtError, brief, listed
from symbwt.core.paths import PathLike
from symbwt.design.sparse.cost import chance_lead
from symbwt.design.sparse.shrinkage import noise_level, shrunk, silences

MAX_TAPS = 40

_DEEPEST = 8
# In dB. Less is not worth leaving a stock wavelet for.
_LEAST_LEAD = 0.1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HeldOutSnr:
    """A fit to the rest of the data beside the stock wavelets, on a part that none of them saw.

    Attributes
    ----------
    part, samples : str, int
        Which data was held out, and how much.
    snr : float
        The SNR there in dB, when the share `keep` of the coefficients is kept.
    stock, stock_snr : str, float
        The stock wavelet of any length that is best on the rest in the dyadic tree, and its SNR.
    shares, curves : ndarray, dict
        The SNR at other shares, for the fit and for its rivals, by name.
    """

    part: str
    samples: int
    snr: float
    stock: str
    stock_snr: float
    shares: FloatArray
    curves: dict[str, FloatArray]

    @property
    def lead(self) -> float:
        """In dB."""
        return self.snr - self.stock_snr

    @property
    def stock_is_as_good(self) -> bool:
        """Whether the lead is below 0.1 dB, or no more than chance gives on so few samples."""
        return self.lead < max(_LEAST_LEAD, chance_lead(self.samples))

    def plot(self, ax: Any = None) -> Any:
        """Draw the SNR against the share kept, and return the axes."""
        return export.plot_held_out(self, ax)

    def _repr_markdown_(self) -> str:
        return export.held_out_markdown(self)

    def __repr__(self) -> str:
        return f"<HeldOutSnr: {self.snr:.2f} dB, {self.lead:+z.2f} dB beside {self.stock}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Basis:
    """A tree with an orthogonal bank at each node, as `fit` returns it and `load` reads it back.

    A node is named by its path from the root, which is "": "LH" is the high band of the low band.

    Attributes
    ----------
    angles : dict
        The free lattice angles of each node that is split.
    stock : dict
        The wavelet's name, for each node that kept a stock bank. Here and in `held_out` a name
        means what it does to `pywt.wavedec`, and "reversed" is its ``inverse_filter_bank``.
    held_out : HeldOutSnr
        How the same fit fares on data that it has not seen.
    spectrum : ndarray
        The data's power in dB below its peak, at even steps from 0 to half the sampling rate.
    source : str
        What it was fitted to.
    levels, keep
        The arguments of `fit`.
    """

    angles: dict[str, FloatArray]
    stock: dict[str, str]
    held_out: HeldOutSnr
    spectrum: FloatArray
    source: str
    levels: int
    keep: float

    @property
    def bank(self) -> FilterBank:
        """The bank of a tree with one split. A larger tree has `banks` instead."""
        if len(self.angles) > 1:
            raise SymbwtError(
                f"a fitted basis is a tree of {len(self.angles)} banks, and one is needed; use its "
                "own transform or export, take a node's taps from its `banks`, or design one "
                "wavelet with the objective sparsity"
            )
        return orthogonal_bank(self.banks[""], "a fitted basis")

    @property
    def banks(self) -> dict[str, FloatArray]:
        """Each node's analysis low-pass taps, which are PyWavelets' ``dec_lo``."""
        return {path: lattice_filter(angles) for path, angles in self.angles.items()}

    @property
    def taps(self) -> int:
        """The length of the longest bank."""
        return 2 * max(map(len, self.angles.values())) + 2

    @property
    def bands(self) -> list[str]:
        """The keys of `transform`'s result, in tree order."""
        return list(self._packets.leaves)

    @cached_property
    def _packets(self) -> PacketTransform:
        return PacketTransform(self.banks)

    def transform(self, samples: ArrayLike) -> dict[str, Samples]:
        """The bands of a signal of any length, with as many coefficients as it has samples.

        The map is orthogonal, and its ends do not wrap. float32 stays float32.
        """
        return self._packets.analyse(_signal(samples, "samples"))

    def inverse(self, bands: Mapping[str, ArrayLike]) -> Samples:
        """The signal that has these bands."""
        if not isinstance(bands, Mapping) or set(bands) != set(self.bands):
            raise SymbwtError(
                f"bands must be the dict that transform returns, with keys {listed(self.bands)}"
            )
        leaves = {path: _signal(bands[path], f"band {path}", True) for path in self.bands}
        total = sum(map(len, leaves.values()))
        lengths = self._packets.lengths(max(total, 1))
        if wrong := [path for path, band in leaves.items() if len(band) != lengths[path]]:
            raise SymbwtError(
                f"the lengths of the bands {listed(wrong)} fit no signal of {total} samples; "
                "set coefficients to zero rather than removing them"
            )
        return self._packets.synthesise(leaves)

    def denoise(self, samples: ArrayLike, noise: float | None = None) -> FloatArray:
        """The signal with white noise of standard deviation `noise` taken out.

        By default the noise is estimated from the quietest bands, which overestimates it where
        the signal fills every band. Each band is then shrunk by the rule of least estimated error.
        A constant stretch, such as padding or a dropout, has no noise and is left as it is.
        """
        if noise is not None and not (isinstance(noise, Real) and 0 <= noise < np.inf):
            raise SymbwtError(f"noise must be a standard deviation, 0 or more, not {brief(noise)}")
        signal = _signal(samples, "samples").astype(float)
        is_silent, grid = silences(signal), 1 << self.levels
        # Only whole blocks are cut out, so that the rest stays on the grid that it was fitted on.
        has_noise = np.logical_or.reduceat(~is_silent, np.arange(0, len(signal), grid))
        is_taken = has_noise.repeat(grid)[: len(signal)]
        noisy = signal[is_taken]
        mean = noisy.mean()
        bands = self._packets.analyse(noisy - mean)
        level = noise_level(bands.values()) if noise is None else float(noise)
        cleaned = {path: shrunk(band, level) for path, band in bands.items()}
        signal[~is_silent] = self._packets.synthesise(cleaned)[~is_silent[is_taken]] + mean
        return signal

    def save(self, path: PathLike) -> None:
        """Write the basis as JSON, which `load` reads back exactly."""
        export.save_basis(self, path)

    def export(self, folder: PathLike, *, figures: bool = True) -> list[Path]:
        """Write what ``symbwt fit --out`` writes, and return the paths.

        That is the JSON, a Python and a MATLAB file that apply the basis without symbwt, and
        unless ``figures=False`` the figure of `plot`.
        """
        return export.export_basis(self, folder, figures)

    def plot(self, ax: Any = None) -> Any:
        """Draw the tree over the data's spectrum, and below it `held_out`'s plot.

        `ax` is a pair of axes for both, or one for the first. Returns the axes.
        """
        return export.plot_basis(self, ax)

    def _repr_markdown_(self) -> str:
        return export.basis_markdown(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Basis) and export.basis_record(self) == export.basis_record(other)

    def __hash__(self) -> int:
        return hash((frozenset(self.angles), self.source))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_packets"}

    def __repr__(self) -> str:
        return (
            f"<Basis: {len(self.bands)} bands, {self.taps} taps, "
            f"{self.held_out.lead:+z.2f} dB beside {self.held_out.stock} on held-out data>"
        )


def check_levels(levels: object) -> int:
    return check_count("levels", levels, 1, _DEEPEST)


def _signal(values: ArrayLike, name: str, may_be_empty: bool = False) -> Samples:
    array = real_array(values, name)
    if array.ndim != 1 or not (array.size or may_be_empty):
        raise SymbwtError(
            f"{name} must be one signal (1-D), not of shape {array.shape}; "
            "take the channels one at a time"
        )
    return as_samples(array, name, may_be_empty)
