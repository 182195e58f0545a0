"""The frequency responses of a bank, beside those of Daubechies' of the same length."""

import numpy as np
from matplotlib.axes import Axes

from symbwt.banks.bank import FilterBank, is_self_dual
from symbwt.banks.lattice import highpass
from symbwt.banks.stock import stock_lowpass
from symbwt.core.arrays import FloatArray
from symbwt.export.report import style

_MOST_DAUBECHIES_MOMENTS = 38
_FREQUENCIES = np.linspace(0, np.pi, 1025)


def reference_name(lowpass: FloatArray) -> str:
    return f"db{min(len(lowpass) // 2, _MOST_DAUBECHIES_MOMENTS)}"


def draw_responses(axes: Axes, lowpass: FloatArray, in_decibels: bool = False) -> None:
    reference = stock_lowpass(stock := reference_name(lowpass))
    dashed = {"color": style.GREY, "linestyle": "--", "linewidth": 0.8, "zorder": 1}
    for taps, label, look in (
        (lowpass, "low-pass", {"color": style.BLUE}),
        (highpass(lowpass), "high-pass", {"color": style.RED}),
        (reference, stock, dashed),
        (highpass(reference), None, dashed),
    ):
        size = _magnitude(taps)
        height = 20 * np.log10(np.maximum(size, 1e-6)) if in_decibels else size
        axes.plot(_FREQUENCIES, height, label=label, **look)
    axes.set(ylabel="magnitude" + " (dB)" * in_decibels, ylim=(-80, 8) if in_decibels else (0, 1.5))
    axes.set(xlabel="frequency (radians a sample)", xlim=(0, np.pi))
    style.pi_ticks(axes.xaxis, 0, 1)


def plot_bank(bank: FilterBank, ax: Axes | None = None) -> Axes:
    """Every filter's magnitude. Two orthogonal bands stand beside Daubechies'."""
    with style.drawing_on(ax) as axes:
        if bank.bands == 2 and is_self_dual(bank):
            draw_responses(axes, bank.lowpass)
            axes.legend(loc="center left")
        else:
            _draw_bands(axes, bank)
    return axes


def _draw_bands(axes: Axes, bank: FilterBank) -> None:
    """The curves fill the plot, so the legend goes above them, and many bands are numbered."""
    names = ["low-pass", "high-pass"] if bank.bands == 2 else list(map(str, range(bank.bands)))
    sides = {"": "-"} if is_self_dual(bank) else {"analysis ": "-", "synthesis ": "--"}
    for (side, dashes), filters in zip(
        sides.items(), (bank.analysis, bank.synthesis), strict=False
    ):
        for band, (size, name) in enumerate(zip(map(_magnitude, filters), names, strict=True)):
            colour = (style.BLUE, style.RED)[band] if band < 2 else f"C{band}"
            label = side + name if bank.bands == 2 else None if band else f"{side}low-pass"
            axes.plot(_FREQUENCIES, size, dashes, color=colour, label=label)
            if bank.bands > 2 and dashes == "-":
                middle = np.average(_FREQUENCIES, weights=size**4 + 1e-300)
                axes.text(middle, 1.01 * size.max(), name, color=colour, ha="center", va="bottom")
    axes.set(xlabel="frequency (radians a sample)", ylabel="magnitude", xlim=(0, np.pi))
    axes.set_ylim(0, 1.28 * axes.dataLim.ymax)
    axes.legend(loc="upper center", ncols=2, frameon=False)
    style.pi_ticks(axes.xaxis, 0, 1)


def _magnitude(taps: FloatArray) -> FloatArray:
    return np.abs(np.polyval(taps, np.exp(1j * _FREQUENCIES)))
