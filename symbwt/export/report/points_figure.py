"""The errors of an inversion's stationary points."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from symbwt.design.inversion.points import StationaryPoints
from symbwt.export.report import style
from symbwt.export.report.responses import plot_bank

_LOOKS = {
    "minimum": (style.BLUE, "v"),
    "saddle": (style.ORANGE, "o"),
    "maximum": (style.RED, "^"),
    "degenerate": (style.PINK, "s"),
    "edge": (style.GREEN, "D"),
}


def plot_points(found: StationaryPoints, ax: Axes | None = None) -> Axes:
    if len(found.points) == 1:
        return plot_bank(found.bank, ax)
    with style.drawing_on(ax) as axes:
        for kind, (colour, marker) in _LOOKS.items():
            own = {n: p.error for n, p in enumerate(found.points, start=1) if p.kind == kind}
            if own:
                axes.plot(list(own), list(own.values()), marker, color=colour, label=kind)
        if found.degenerate:
            errors = [point.error for point in found.degenerate]
            axes.hlines(errors, 1, len(found.points), style.PINK, ":", label="not isolated")
        if found.bound is not None:
            axes.axhline(found.bound, color=style.GREY, ls="--", lw=0.8, label="proved bound")
        axes.set(xlabel="point", ylabel="error")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, columnspacing=1)
    return axes
