"""The report's two figures."""

from collections.abc import Sequence

import matplotlib as mpl
import numpy as np

from symbwt.design.inversion.descent import Descent
from symbwt.export.report import style
from symbwt.validation.published import IterationTable
from symbwt.validation.thesis import Beyond, Reproduction

_TITLES = {"taps": "over the taps, to {}", "alpha": r"over $\alpha$, to {}"}


def convergence(tables: Sequence[tuple[IterationTable, list[Descent]]]) -> bytes:
    """Each iteration table's runs, as PNG."""
    with style.house_style():
        figure = style.new_figure(2.6 * len(tables))
        panels = figure.subplots(len(tables), squeeze=False).flat
        for axes, (table, runs) in zip(panels, tables, strict=True):
            colours = mpl.colormaps["viridis"](np.linspace(0, 0.9, len(runs)))
            for run, colour in zip(sorted(runs, key=lambda r: r.step), colours, strict=True):
                failed = {"color": style.RED, "linestyle": "--"}
                run.plot(axes, **({"color": colour} if run.status == "converged" else failed))
            axes.axhline(table.tolerance, color=style.GREY, linewidth=0.6, linestyle=":")
            axes.set_title("Steepest descent " + _TITLES[table.over].format(table.wavelet))
            axes.set(xscale="log" if table.over == "alpha" else "linear")
            axes.set_ylim(bottom=table.tolerance / 10)
            axes.legend(
                title="step",
                loc="center left",
                bbox_to_anchor=(1, 0.5),
                labelspacing=0.15,
                fontsize=8.5,
            )
        return style.rendered(figure, "png")


def against_alpha(reproductions: Sequence[Reproduction], beyond: Sequence[Beyond]) -> bytes:
    """The 4×4 error beside the subband gain, for each experiment, as PNG."""
    alphas = np.linspace(0, 2 * np.pi, 721)
    with style.house_style():
        figure = style.new_figure(1.5 * len(reproductions) + 0.6)
        grid = figure.subplots(len(reproductions), 2, sharex=True, squeeze=False)
        for panels, reproduction, best in zip(grid, reproductions, beyond, strict=True):
            printed = reproduction.experiment
            marks = {
                "nearest to the KLT": (printed.inversion.alpha, "o", style.ORANGE),
                "largest gain, as printed": (printed.max_gain.alpha, "s", style.GREEN),
                "largest gain, proved": (best.best_alpha, "x", "black"),
            }
            curves = {"error": reproduction.errors, "subband gain": reproduction.gains}
            for axes, (name, curve) in zip(panels, curves.items(), strict=True):
                axes.plot(alphas, curve(alphas), color=style.BLUE)
                for label, (alpha, marker, colour) in marks.items():
                    axes.plot(alpha, curve(np.array([alpha])), marker, color=colour, label=label)
                axes.set(ylabel=name, title=reproduction.label, xlim=(0, 2 * np.pi))
                style.pi_ticks(axes.xaxis, 0, 2)
        for axes in grid[-1]:
            axes.set_xlabel(r"$\alpha$")
        figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
        return style.rendered(figure, "png")
