"""Designs beside the stock wavelets and the block transforms, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from symbwt.banks.conventions import Matching
from symbwt.banks.gain import decibels, faint_bands, gain_of
from symbwt.banks.stock import dct_matrix, stock_lowpass
from symbwt.core.arrays import FloatArray
from symbwt.design.designer import judge
from symbwt.design.gain.stock_rivals import best_rival
from symbwt.design.result import Design
from symbwt.design.survey import Survey

HEADERS = ("transform", "taps", "subband gain", "dB", "block gain", "dB", "error")
TERMS = {
    "subband gain": "the arithmetic over the geometric mean of the bands' variances; each dB is "
    "about a dB less distortion at the same bit rate",
    "block gain": "the same for a matrix on blocks; a bank's is its block wavelet transform",
    "error": "the sum of squared differences between that matrix and the KLT",
    "KLT, DCT": "the Karhunen-Loeve transform, the data's best matrix; the cosine transform",
}


@dataclass(frozen=True, eq=False)
class GainRow:
    """One transform. A block transform has no filter, and so no subband gain or variances.

    `variances` is (axes, bands). `capped` says that a band without variance limits a gain.
    """

    name: str
    lowpass: FloatArray | None
    gain: float | None
    block_gain: float
    error: float
    variances: FloatArray | None
    capped: bool

    @property
    def taps(self) -> int | None:
        return None if self.lowpass is None else len(self.lowpass)

    def record(self) -> dict[str, Any]:
        """The row for JSON."""
        names = ("name", "taps", "gain", "block_gain", "error", "capped")
        return {name: getattr(self, name) for name in names}

    def cells(self) -> list[str]:
        """The row for a table under `HEADERS`. A star marks one that is capped."""
        gains = [
            text
            for gain in (self.gain, self.block_gain)
            for text in (("-", "-") if gain is None else (gain_text(gain), f"{decibels(gain):.4f}"))
        ]
        return [self.name + " *" * self.capped, str(self.taps or "-"), *gains, f"{self.error:.4f}"]


def gain_text(gain: float) -> str:
    return f"{gain:.4f}" if gain < 1e6 else f"{gain:.4e}"


def gain_table(
    found: Survey, designs: Mapping[str, Design], matching: str | Matching = "fixed"
) -> list[GainRow]:
    """The designs, then Haar, Daubechies, the symlet, any better stock wavelet, the DCT and KLT.

    A design's taps may not outnumber the survey's. `matching` is for the stock wavelets.
    """
    order = found.statistics.tree.taps // 2
    names = ["haar", *[f"db{order}"] * (order > 1), *[f"sym{order}"] * (order > 3)]
    stock = {name: stock_lowpass(name) for name in names}
    best = best_rival(found.statistics.surface, 2 * order)[0]
    stock.setdefault(best.name, best.lowpass)
    return [
        *(bank_row(found, name, bank.lowpass, bank.matching) for name, bank in designs.items()),
        *(bank_row(found, name, lowpass, matching) for name, lowpass in stock.items()),
        block_row(found, "DCT", dct_matrix(found.statistics.tree.size)),
        _of_variances("KLT", found.statistics.principal_variances, 0.0),
    ]


def bank_row(found: Survey, name: str, lowpass: FloatArray, matching: str | Matching) -> GainRow:
    """The row of any filter that is no longer than the survey's taps."""
    figures = judge(found, lowpass, matching)
    block_gain = gain_of(figures.block_variances)
    return GainRow(
        name, lowpass, figures.gain, block_gain, figures.error, figures.variances, figures.capped
    )


def block_row(found: Survey, name: str, matrix: FloatArray) -> GainRow:
    """The row of any orthogonal block transform."""
    error = float(np.sum((matrix - found.klt[0]) ** 2))
    return _of_variances(name, found.statistics.block_variances(matrix), error)


def _of_variances(name: str, variances: FloatArray, error: float) -> GainRow:
    return GainRow(name, None, None, gain_of(variances), error, None, bool(faint_bands(variances)))
