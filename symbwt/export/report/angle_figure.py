"""The figure of the error and the gain over the lattice angles."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from symbwt.banks.lattice import alpha_of
from symbwt.core.arrays import FloatArray
from symbwt.export.report import style
from symbwt.export.report.landscape import FLAT, Landscape, gain_maxima
from symbwt.export.report.subject import Subject

_MARK: dict[str, Any] = {"linestyle": "none", "markeredgecolor": "black", "markeredgewidth": 0.6}
_LOOKS: dict[str, dict[str, Any]] = {
    "minimum": {"marker": "v", "color": "white", "markersize": 5.5},
    "saddle": {"marker": "o", "color": "#BBBBBB", "markersize": 3.5},
    "maximum": {"marker": "^", "color": "black", "markersize": 5.5, "markeredgecolor": "white"},
    "degenerate": {"marker": "D", "color": style.PINK, "markersize": 3.5},
    "this design": {"marker": "*", "color": style.ORANGE, "markersize": 10},
}


@dataclass(frozen=True, eq=False)
class _Quantity:
    label: str
    values: FloatArray
    best: Callable[..., FloatArray]
    colours: str
    points: Mapping[str, Sequence[FloatArray]]

    def marks(self) -> Iterator[tuple[FloatArray, dict[str, Any]]]:
        """The angles of each kind of point, and how to draw them."""
        for kind, look in _LOOKS.items():
            if angles := self.points.get(kind):
                yield np.array(angles), {**_MARK, **look, "label": kind, "clip_on": False}


def angle_figure(subject: Subject, land: Landscape) -> tuple[Figure, str]:
    own, solved = {"this design": [subject.design.angles]}, subject.points
    points, marked = {}, ""
    if solved and land.is_whole:
        points = {kind: [p.angles for p in solved.points if p.kind == kind] for kind in _LOOKS}
        points["degenerate"] += [point.angles for point in solved.degenerate]
        which = "all its" if solved.complete else "the known"
        marked = f" The error is marked at {which} stationary points{subject.among}."
    quantities = [_Quantity("error", land.error, np.min, "Blues_r", points | own)]
    if subject.surface and land.gain is not None:
        maxima = list(gain_maxima(subject.surface, land.grid, land.gain)) if land.is_whole else []
        if maxima:
            freely = ", whatever their moments" * bool(subject.among)
            marked += f" The gain is marked at the maxima that ascents reached{freely}."
        label = f"{'block' if subject.design.objective == 'block' else 'subband'} gain (dB)"
        quantities.append(_Quantity(label, land.gain, np.max, "Greens", {"maximum": maxima} | own))
    draw = _sections if not land.is_whole else _curves if land.error.ndim == 1 else _maps
    figure, how = draw(subject, land.grid, quantities)
    lines = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    handles = [line for label, line in lines.items() if not str(label).startswith("_")]
    figure.legend(handles=handles, loc="outside upper center", ncols=5, handletextpad=0.1)
    return figure, f"The error {'and the gain ' * (len(quantities) > 1)}{how}{marked}"


def _side_by_side(quantities: list[_Quantity]) -> tuple[Figure, list[tuple[Axes, _Quantity]]]:
    figure = style.new_figure(2.5)
    grid = figure.subplots(1, len(quantities), squeeze=False)
    for axes, quantity in zip(grid.flat, quantities, strict=True):
        axes.set_ylabel(quantity.label)
        if np.ptp(quantity.values) < FLAT:
            axes.set_ylim(quantity.values.min() - 1, quantity.values.max() + 1)
    return figure, list(zip(grid.flat, quantities, strict=True))


def _curves(subject: Subject, grid: FloatArray, quantities: list[_Quantity]) -> tuple[Figure, str]:
    figure, panels = _side_by_side(quantities)
    alphas = np.array([alpha_of([angle]) for angle in grid[:-1]])
    order = np.argsort(alphas)
    for axes, quantity in panels:
        axes.plot(alphas[order], quantity.values[order], color=style.BLUE)
        for angles, look in quantity.marks():
            heights = np.interp(angles[:, 0], grid, quantity.values)
            axes.plot([alpha_of(point) for point in angles], heights, **look)
        axes.set(xlabel=r"$\alpha$", xlim=(0, 2 * np.pi))
        style.pi_ticks(axes.xaxis, 0, 2)
    return figure, r"over the one free angle, as $\alpha = \pi - 2\theta_1$."


def _maps(subject: Subject, grid: FloatArray, quantities: list[_Quantity]) -> tuple[Figure, str]:
    count = len(subject.design.angles)
    pairs = list(combinations(range(count), 2))
    figure = style.new_figure(0.35 + 1.65 * len(quantities) if count > 2 else 2.6)
    shape = (len(quantities), len(pairs))
    panels = figure.subplots(*(shape if count > 2 else shape[::-1]), squeeze=False).reshape(shape)
    for row, quantity in zip(panels, quantities, strict=True):
        hidden = [tuple(set(range(count)) - set(pair)) for pair in pairs]
        views = np.array([quantity.best(quantity.values, axis=axis) for axis in hidden])
        levels = MaxNLocator(14).tick_values(views.min() - FLAT, views.max() + FLAT)
        for axes, view, (across, up) in zip(row, views, pairs, strict=True):
            filled = axes.contourf(grid, grid, view.T, levels, cmap=quantity.colours)
            # Without an edge of their own colour, viewers show seams between the bands.
            filled.set(edgecolor="face", linewidth=0.1)
            for angles, look in quantity.marks():
                axes.plot(angles[:, across], angles[:, up], **look)
            axes.set_xlabel(rf"$\theta_{across + 1}$", labelpad=0)
            axes.set_ylabel(rf"$\theta_{up + 1}$", labelpad=1)
            axes.set_aspect("equal")
            axes.spines[:].set_visible(True)
            for axis in (axes.xaxis, axes.yaxis):
                style.pi_ticks(axis, 0, 1, 3)
        figure.colorbar(filled, ax=row, label=quantity.label, shrink=0.85, ticks=MaxNLocator(5))
    if count == 2:
        return figure, "over the two free angles."
    return figure, (
        "over each pair of the three free angles, at the best value of the third. A point that is "
        "not best in the third angle lies behind the surface shown."
    )


def _sections(
    subject: Subject, grid: FloatArray, quantities: list[_Quantity]
) -> tuple[Figure, str]:
    figure, panels = _side_by_side(quantities)
    count = len(subject.design.angles)
    scale = ScalarMappable(
        BoundaryNorm(np.arange(count + 1) + 0.5, count), mpl.colormaps["viridis"].resampled(count)
    )
    for axes, quantity in panels:
        for number, curve in enumerate(quantity.values):
            axes.plot(grid, curve, color=scale.cmap(number), linewidth=0.8)
        period = quantity.values[:, :-1]
        rises = [period - np.roll(period, shift, axis=1) for shift in (1, -1)]
        for kind, sign in (("minimum", -1), ("maximum", 1)):
            turns = (sign * rises[0] > 0) & (sign * rises[1] >= 0) & (np.ptp(period) > FLAT)
            look = {**_MARK, **_LOOKS[kind], "markersize": 4, "label": f"{kind} along one angle"}
            axes.plot(grid[turns.nonzero()[1]], period[turns], **look)
        own = quantity.values[0, len(grid) // 2]
        axes.plot(0, own, label="this design", **_MARK, **_LOOKS["this design"])
        axes.set(xlabel=r"change in $\theta_j$", xlim=(grid[0], grid[-1]))
        style.pi_ticks(axes.xaxis, -0.5, 0.5)
    key = figure.colorbar(scale, ax=figure.axes, label="$j$", ticks=MaxNLocator(8, integer=True))
    key.minorticks_off()
    return figure, f"as each of the {count} free angles alone moves away from this design's."
