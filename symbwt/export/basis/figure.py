"""A fitted basis in pictures: its tree over the data's spectrum, and its SNR beside the rivals'."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from symbwt.banks.lattice import highpass
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError
from symbwt.design.sparse.basis import Basis, HeldOutSnr
from symbwt.export.report import style

_HEIGHT_INCHES = 5.4
# In cycles a sample, halfway between the edges that any band can have.
_FREQUENCIES = (np.arange(1024) + 0.5) / 2048


def plot_basis(basis: Basis, ax: Any) -> Any:
    if isinstance(ax, Axes):
        _draw_tree(basis, ax)
        return ax
    if ax is not None:
        pair = np.ravel(ax)
        if len(pair) != 2 or not all(isinstance(axes, Axes) for axes in pair):
            raise SymbwtError(
                "ax must be one Matplotlib axes for the tree, or a pair for both plots"
            )
        _draw_both(basis, *pair)
        return ax
    with style.drawing_on(None, _HEIGHT_INCHES) as upper:
        grid = upper.figure.add_gridspec(2, 1)
        upper.set_subplotspec(grid[0])
        lower = upper.figure.add_subplot(grid[1])
        _draw_both(basis, upper, lower)
    return np.array([upper, lower])


def plot_held_out(trial: HeldOutSnr, ax: Axes | None) -> Axes:
    with style.drawing_on(ax) as axes:
        looks = itertools.cycle([(style.BLUE, "-"), (style.RED, "--"), (style.GREEN, ":")])
        for (name, curve), (colour, dashes) in zip(trial.curves.items(), looks, strict=False):
            axes.plot(100 * trial.shares, curve, dashes, color=colour, label=name.replace("$", ""))
        axes.set(xscale="log", xlabel="coefficients kept (%)", ylabel="SNR on held-out data (dB)")
        ticks = [1, 2, 5, 10, 20, 50]
        axes.set_xticks(ticks, [str(tick) for tick in ticks])
        axes.minorticks_off()
        axes.legend()
    return axes


def figure_files(basis: Basis, kinds: Iterable[str]) -> dict[str, bytes]:
    with style.house_style():
        figure = style.new_figure(_HEIGHT_INCHES)
        _draw_both(basis, *figure.subplots(2))
        return {kind: style.rendered(figure, kind) for kind in kinds}


def _draw_both(basis: Basis, upper: Axes, lower: Axes) -> None:
    _draw_tree(basis, upper)
    plot_held_out(basis.held_out, lower).axvline(100 * basis.keep, color=style.GREY, linewidth=0.5)


def passbands(basis: Basis) -> dict[str, FloatArray]:
    """The share of each frequency's power that reaches each node, parents first."""
    shares = {"": np.ones(len(_FREQUENCIES))}
    for path, lowpass in sorted(basis.banks.items(), key=lambda bank: len(bank[0])):
        cycles = np.outer(_FREQUENCIES * 2 ** len(path), np.arange(len(lowpass)))
        for side, taps in zip("LH", (lowpass, highpass(lowpass)), strict=True):
            response = np.exp(-2j * np.pi * cycles) @ taps
            shares[path + side] = shares[path] * np.abs(response) ** 2 / 2
    return shares


def _draw_tree(basis: Basis, axes: Axes) -> None:
    """The tree hangs above the spectrum, and each band shades the frequencies where it leads.

    A fitted bank need not split its band in the middle, so places come from the responses.
    """
    shares, bands = passbands(basis), basis.bands
    owners = np.argmax([shares[band] for band in bands], axis=0)
    edges = [0, *(np.flatnonzero(np.diff(owners)) + 1), len(owners)]
    places = {band: _FREQUENCIES[shares[band].argmax()] for band in bands}
    runs = sorted(itertools.pairwise(edges), key=lambda run: run[1] - run[0])
    places |= {bands[owners[start]]: _FREQUENCIES[start:stop].mean() for start, stop in runs}
    for path in sorted(basis.angles, key=len, reverse=True):
        places[path] = (places[path + "L"] + places[path + "H"]) / 2

    # Across in frequency, and up as a share of the axes' height.
    mixed, floor = axes.get_xaxis_transform(), 0.58
    for start, stop in zip(edges[::2], edges[1::2], strict=False):
        axes.axvspan(start / 2 / len(owners), stop / 2 / len(owners), 0, floor, color="0.92", lw=0)
    height = {path: 0.97 - (0.97 - floor) * len(path) / basis.levels for path in basis.angles}
    for path in [*shares][1:]:
        across = places[path[:-1]], places[path], places[path]
        up = height[path[:-1]], height[path[:-1]], height.get(path, floor)
        axes.plot(across, up, color=style.GREY, linewidth=0.7, transform=mixed)
    keys = []
    for label, fill in (("fitted", style.BLUE), ("stock", "white")):
        paths = [path for path in basis.angles if (path in basis.stock) == (label == "stock")]
        look: dict[str, Any] = {"marker": "o", "ls": "", "color": style.BLUE, "mfc": fill}
        axes.plot([places[p] for p in paths], [height[p] for p in paths], **look, transform=mixed)
        keys += [Line2D([], [], label=f"{label} bank", **look)] * bool(paths)
    axes.legend(handles=keys, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)

    axes.plot(np.linspace(0, 0.5, len(basis.spectrum)), basis.spectrum, color="black", lw=0.8)
    lowest = 1.05 * basis.spectrum.min(initial=-10)
    axes.set(xlim=(0, 0.5), xlabel="frequency (cycles a sample)", ylabel="power (dB)")
    axes.set_ylim(lowest, lowest * (1 - 1.03 / floor))
    axes.set_yticks([tick for tick in axes.get_yticks() if lowest <= tick <= 0])
