"""A fitted tree of banks, ready to use."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from numbers import Integral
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
from symbwt.design.sparse.denoise import COLOURED, Noise, denoised
from symbwt.design.sparse.excerpts import MOST_LEVELS
from symbwt.design.sparse.noise import FEWEST_SAMPLES
from symbwt.design.sparse.rivals import HeldOutSnr

MAX_TAPS = 40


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
        means what it does to `pywt.wavedec`, and "reversed" runs each of its filters backwards.
    held_out : HeldOutSnr
        How the same fit fares on data that it has not seen.
    spectrum : ndarray
        The data's power in dB below its peak, at even steps from 0 to half the sampling rate.
    source : str
        What it was fitted to.
    levels, keep
        The arguments of `fit`, with the depth that it chose if it was left to.
    sample_rate : float or None
        In Hz, as given or as read from the files.
    """

    angles: dict[str, FloatArray]
    stock: dict[str, str]
    held_out: HeldOutSnr
    spectrum: FloatArray
    source: str
    levels: int
    keep: float
    sample_rate: float | None = None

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

    @cached_property
    def frequencies(self) -> dict[str, tuple[float, float]]:
        """Where each band's response is within 3 dB of its peak, on either side of that peak.

        They are in Hz, or without a `sample_rate` in cycles a sample. A fitted bank need not split
        its band in the middle, so neighbours may overlap.
        """
        grid, edges = self._packets.frequencies * (self.sample_rate or 1), {}
        for path, share in self._packets.responses():
            peak = share.argmax()
            outside = np.r_[-1, np.flatnonzero(share < share[peak] * (0.5 - 1e-9)), len(share)]
            above = np.searchsorted(outside, peak)
            edges[path] = float(grid[outside[above - 1] + 1]), float(grid[outside[above] - 1])
        return edges

    def transform(self, samples: ArrayLike, axis: int = -1) -> dict[str, Samples]:
        """The bands of signals of any length, with as many coefficients as they have samples.

        The signals run along `axis`, and any other axes are a batch. The map is orthogonal, and its
        ends do not wrap. float32 stays float32.
        """
        columns, batch = _columns(samples, axis, "samples")
        bands = self._packets.analyse(columns)
        if not batch:  # one short signal is quick enough for the reshaping to count
            return bands
        return {path: _restored(band, batch, axis) for path, band in bands.items()}

    def inverse(self, bands: Mapping[str, ArrayLike], axis: int = -1) -> Samples:
        """The signals that have these bands along `axis`."""
        if not isinstance(bands, Mapping) or set(bands) != set(self.bands):
            raise SymbwtError(
                f"bands must be the dict that transform returns, with keys {listed(self.bands)}"
            )
        if missing := [path for path in self.bands if bands[path] is None]:
            # The other bands do not settle the signal's length, so the zeros cannot be supplied.
            raise SymbwtError(
                f"band {listed(missing)} is None; to leave a band out, give np.zeros_like(band)"
            )
        found = {path: _columns(bands[path], axis, f"band {path}", True) for path in self.bands}
        leaves, batch = {path: band for path, (band, _) in found.items()}, found[self.bands[0]][1]
        if wrong := [path for path, (_, shape) in found.items() if shape != batch]:
            raise SymbwtError(
                f"the bands {listed(wrong)} differ from {self.bands[0]} in shape, and not only "
                f"along axis {axis}; give the axis that transform was given"
            )
        total = sum(map(len, leaves.values()))
        lengths = self._packets.lengths(max(total, 1))
        if wrong := [path for path, band in leaves.items() if len(band) != lengths[path]]:
            raise SymbwtError(
                f"the lengths of the bands {listed(wrong)} fit no signal of {total} samples; "
                "set coefficients to zero rather than removing them"
            )
        return _restored(self._packets.synthesise(leaves), batch, axis)

    def denoise(
        self, samples: ArrayLike, noise: ArrayLike | str | None = None, axis: int = -1
    ) -> FloatArray:
        """The signals along `axis` with their noise taken out, each on its own.

        Parameters
        ----------
        noise
            A number is the standard deviation of white noise, and None estimates that from the
            quietest bands. Either warns if the data says that the noise is not white. An array is
            a recording of the noise alone, of any colour and at least 256 samples: one for all the
            signals, or one for each. "coloured" estimates a level for each band from the signal.

        Notes
        -----
        Each coefficient is shrunk by what its neighbours hold, and 16 shifts are averaged. An
        estimate is too high where a steady signal fills the spectrum, so a recording is safest.
        A constant stretch, such as padding or a dropout, has no noise and is left as it is.
        """
        columns, batch = _columns(samples, axis, "samples")
        signals = columns.reshape(len(columns), -1).T
        cleaned = denoised(self._packets, signals, _noises(noise, axis, batch))
        return np.asarray(_restored(cleaned.T, batch, axis))

    def save(self, path: PathLike) -> None:
        """Write the basis as JSON, which `load` reads back exactly."""
        export.save_basis(self, path)

    def export(self, folder: PathLike, *, figures: bool = True) -> list[Path]:
        """Write what ``symbwt fit --out`` writes, and return the paths.

        That is the JSON, Python, MATLAB and C that apply the basis without symbwt, and unless
        ``figures=False`` the figure of `plot`.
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
        return {
            name: value for name, value in vars(self).items() if name in self.__dataclass_fields__
        }

    def __repr__(self) -> str:
        size = f"{len(self.bands)} bands, {self.taps} taps"
        return f"<Basis: {export.standing(self.held_out, size)}>"


def check_levels(levels: object) -> int:
    return check_count("levels", levels, 1, MOST_LEVELS)


def _columns(
    values: ArrayLike, axis: int, name: str, may_be_empty: bool = False
) -> tuple[Samples, tuple[int, ...]]:
    """One signal, or a batch with one in each column; and the shape of the batch."""
    array = real_array(values, name)
    if not array.ndim:
        raise SymbwtError(f"{name} must be a signal or an array of them, not one number")
    if not isinstance(axis, Integral) or not -array.ndim <= axis < array.ndim:
        raise SymbwtError(
            f"axis must be a whole number from {-array.ndim} to {array.ndim - 1} for {name} of "
            f"shape {array.shape}, not {brief(axis)}"
        )
    moved = np.moveaxis(array, axis, 0)
    batch = moved.shape[1:]
    if not math.prod(batch) or not (len(moved) or may_be_empty):
        raise SymbwtError(f"{name} must hold at least one signal, not be of shape {array.shape}")
    columns = moved.reshape(len(moved), math.prod(batch)) if batch else moved
    return as_samples(columns, name, may_be_empty), batch


def _restored(columns: Samples, batch: tuple[int, ...], axis: int) -> Samples:
    return np.moveaxis(columns.reshape(len(columns), *batch), 0, axis)


def _noises(noise: Any, axis: int, batch: tuple[int, ...]) -> Iterable[Noise]:
    """What is known of the noise, for each signal of the batch in turn."""
    if noise is None or (isinstance(noise, str) and noise in COLOURED):
        return repeat(noise)
    if isinstance(noise, str) or not (array := real_array(noise, "noise")).ndim:
        if isinstance(noise, str) or not 0 <= array < np.inf:
            raise SymbwtError(
                "noise must be a standard deviation (0 or more), a recording of the noise alone "
                f"or 'coloured', not {brief(noise)}"
            )
        return repeat(float(array))
    columns, shape = _columns(array, axis if array.ndim == len(batch) + 1 else -1, "noise", True)
    if shape not in ((), batch):
        raise SymbwtError(
            f"noise of shape {array.shape} fits neither all the signals nor each; give one "
            f"recording (1-D), or an array that differs from the samples only along axis {axis}"
        )
    if len(columns) < FEWEST_SAMPLES:
        raise SymbwtError(
            f"the recording of the noise is too short ({len(columns)} samples) to show its "
            f"spectrum; give at least {FEWEST_SAMPLES}, or its standard deviation as one number"
        )
    return columns.T.astype(float) if shape else repeat(columns.astype(float))
