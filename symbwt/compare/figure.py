"""The rate–distortion plot, with the lossless coders' rates below it."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from symbwt.compare.listings import lossless_results, lossy_curves
from symbwt.compare.trial import Result
from symbwt.export.report import style

# A colour for each family of coders.
_COLOURS = {
    "symbwt": "black",
    "openjpeg": style.RED,
    "libjpeg": style.ORANGE,
    "cdf97": style.PINK,
    "jpeg": style.BLUE,
    "zonal": style.GREEN,
    "dpcm": style.GREY,
    "vq": style.SKY,
}
_STYLES = [("o", "-"), ("s", "--"), ("^", ":"), ("v", "-."), ("D", (0, (5, 1)))]
# The height of a line of the legend, or of a bar.
_ROW_INCHES = 0.16


def figure_files(results: Sequence[Result]) -> dict[str, bytes]:
    """The figure as "pdf" and "png"."""
    with style.house_style():
        figure = _figure(lossy_curves(results), lossless_results(results))
        return {kind: style.rendered(figure, kind) for kind in ("png", "pdf")}


def _figure(curves: Mapping[str, list[Result]], lossless: Sequence[Result]) -> Figure:
    heights = [0.7 + _ROW_INCHES * max(len(curves), 15)] if curves else []
    heights += [0.8 + _ROW_INCHES * len(lossless)] if lossless else []
    figure = style.new_figure(sum(heights))
    panels = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    if curves:
        _draw_curves(panels[0].subplots(), curves)
    if lossless:
        _draw_bars(panels[-1].subplots(), lossless)
    return figure


def _draw_curves(axes: Axes, curves: Mapping[str, list[Result]]) -> None:
    styles = {family: iter(_STYLES) for family in _COLOURS}
    for name, curve in curves.items():
        family = next(part for part in name.split("-") if part in _COLOURS)
        marker, dashes = next(styles[family])
        # An exact result has no place on a scale of decibels.
        points = [result for result in curve if result.psnr is not None]
        axes.plot(
            [result.bpp for result in points],
            [result.psnr or 0 for result in points],
            label=name if points else f"{name} (exact)",
            color=_COLOURS[family],
            marker=marker,
            markerfacecolor=_COLOURS[family] if marker == "o" else "none",
            linestyle=dashes,
            linewidth=1.5 if family == "symbwt" else 0.9,
            zorder=3 if family == "symbwt" else 2,
        )
    axes.set(title="Lossy coders", xlabel="rate (bits per pixel)", ylabel="PSNR (dB)")
    axes.legend(
        loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, handlelength=3.5, labelspacing=0.25
    )


def _draw_bars(axes: Axes, results: Sequence[Result]) -> None:
    bars = axes.barh([r.coder for r in results], [r.bpp for r in results], color=style.BLUE)
    axes.bar_label(bars, fmt="%#.3g", padding=2, fontsize=8)
    axes.set(title="Lossless coders", xlabel="rate (bits per pixel)")
    axes.tick_params(axis="y", labelsize=8)
    axes.margins(x=0.1)
    axes.set_ylim(len(results) - 0.4, -0.6)
