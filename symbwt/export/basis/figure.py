"""A fitted basis in pictures: its tree over the data's spectrum, and its SNR beside the rivals'."""

import itertools
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from symbwt.banks.transforms.packet import PacketTransform
from symbwt.core.errors import SymbwtError
from symbwt.design.sparse.basis import Basis
from symbwt.design.sparse.rivals import HeldOutSnr
from symbwt.export.basis.text import outcome
from symbwt.export.report import style

_HEIGHT_INCHES = 5.4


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
        looks = itertools.cycle(
            [(style.BLUE, "-"), (style.RED, "--"), (style.GREEN, ":"), (style.ORANGE, "-.")]
        )
        for (name, curve), (colour, dashes) in zip(trial.curves.items(), looks, strict=False):
            axes.plot(100 * trial.shares, curve, dashes, color=colour, label=name.replace("$", ""))
        axes.set(xscale="log", xlabel="coefficients kept (%)", ylabel="SNR on held-out data (dB)")
        ticks = [1, 2, 5, 10, 20, 50]
        axes.set_xticks(ticks, [str(tick) for tick in ticks])
        axes.minorticks_off()
        axes.legend()
        axes.set_title(textwrap.fill(outcome(trial).replace("$", ""), 90), fontsize="medium")
    return axes


def figure_files(basis: Basis, kinds: Iterable[str]) -> dict[str, bytes]:
    with style.house_style():
        figure = style.new_figure(_HEIGHT_INCHES)
        _draw_both(basis, *figure.subplots(2))
        return {kind: style.rendered(figure, kind) for kind in kinds}


def _draw_both(basis: Basis, upper: Axes, lower: Axes) -> None:
    _draw_tree(basis, upper)
    plot_held_out(basis.held_out, lower).axvline(100 * basis.keep, color=style.GREY, linewidth=0.5)


def _size(depth: int) -> float:
    """Deep nodes are many, and are drawn smaller."""
    return float(0.75 ** max(depth - 4, 0))


def _draw_tree(basis: Basis, axes: Axes) -> None:
    """The tree hangs above the spectrum, and each band shades the frequencies where it leads.

    A fitted bank need not split its band in the middle, so places come from the responses.
    """
    rate, tree = basis.sample_rate or 1, PacketTransform(basis.banks)
    frequencies = rate * tree.frequencies
    owners, highest = np.zeros(len(frequencies), int), np.zeros(len(frequencies))
    for number, (_, share) in enumerate(tree.responses()):
        owners[share > highest], highest = number, np.maximum(share, highest)
    edges = [0, *(np.flatnonzero(np.diff(owners)) + 1), len(owners) - 1]
    places = {band: sum(ends) / 2 for band, ends in basis.frequencies.items()}
    for path in sorted(basis.angles, key=len, reverse=True):
        places[path] = (places[path + "L"] + places[path + "H"]) / 2

    # Across in frequency, and up as a share of the axes' height.
    mixed, floor = axes.get_xaxis_transform(), 0.58
    for start, stop in zip(edges[::2], edges[1::2], strict=False):
        axes.axvspan(frequencies[start], frequencies[stop], 0, floor, color="0.92", lw=0)
    height = {path: 0.97 - (0.97 - floor) * len(path) / basis.levels for path in basis.angles}
    for path in filter(None, places):
        across = places[path[:-1]], places[path], places[path]
        up = height[path[:-1]], height[path[:-1]], height.get(path, floor)
        axes.plot(
            across, up, color=style.GREY, linewidth=0.7 * _size(len(path) - 1), transform=mixed
        )
    keys = []
    for label, fill in (("fitted", style.BLUE), ("stock", "white")):
        paths = [path for path in basis.angles if (path in basis.stock) == (label == "stock")]
        look: dict[str, Any] = {"marker": "o", "ls": "", "color": style.BLUE, "mfc": fill}
        for depth in set(map(len, paths)):
            points = [(places[path], height[path]) for path in paths if len(path) == depth]
            size = _size(depth)
            axes.plot(*np.transpose(points), **look, ms=4 * size, mew=size, transform=mixed)
        keys += [Line2D([], [], label=f"{label} bank", **look)] * bool(paths)
    axes.legend(handles=keys, ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)

    axes.plot(np.linspace(0, rate / 2, len(basis.spectrum)), basis.spectrum, color="black", lw=0.8)
    lowest = 1.05 * basis.spectrum.min(initial=-10)
    unit = "Hz" if basis.sample_rate else "cycles a sample"
    axes.set(xlim=(0, rate / 2), xlabel=f"frequency ({unit})", ylabel="power (dB)")
    axes.set_ylim(lowest, lowest * (1 - 1.03 / floor))
    axes.set_yticks([tick for tick in axes.get_yticks() if lowest <= tick <= 0])
