"""The figures of a design, each with the caption that the report gives it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from symbwt.banks.gain import VARIANCE_FLOOR
from symbwt.core.arrays import FloatArray
from symbwt.export.report import style
from symbwt.export.report.angle_figure import angle_figure
from symbwt.export.report.responses import draw_responses, reference_name
from symbwt.export.report.subject import Subject

_CASCADE_LEVELS = 8
_MOST_BASIS_ROWS = 16
_MOST_BAND_LABELS = 8


@dataclass(frozen=True)
class Plate:
    """A figure's files, by their extension, and its caption in LaTeX."""

    name: str
    files: dict[str, bytes]
    caption: str


def plates(subject: Subject) -> list[Plate]:
    with style.house_style():
        return [
            Plate(name, {kind: style.rendered(figure, kind) for kind in ("png", "pdf")}, caption)
            for name, (figure, caption) in _figures(subject)
        ]


def _figures(subject: Subject) -> Iterator[tuple[str, tuple[Figure, str]]]:
    yield "responses", responses_figure(subject)
    yield "wavelet", wavelet_figure(subject)
    yield "variances", variances_figure(subject)
    yield "basis", basis_figure(subject)
    if subject.landscape:
        yield "angles", angle_figure(subject, subject.landscape)


def responses_figure(subject: Subject) -> tuple[Figure, str]:
    lowpass, figure = subject.design.lowpass, style.new_figure(2.35)
    linear, logarithmic = figure.subplots(1, 2)
    draw_responses(linear, lowpass)
    draw_responses(logarithmic, lowpass, in_decibels=True)
    figure.legend(*linear.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    stock = reference_name(lowpass)
    return figure, f"The frequency responses of the two filters, beside those of {stock}."


def wavelet_figure(subject: Subject) -> tuple[Figure, str]:
    figure = style.new_figure(2.1)
    *functions, times = subject.design.to_pywt().wavefun(_CASCADE_LEVELS)
    looks = (("scaling function", style.BLUE), ("wavelet", style.RED))
    for axes, values, (title, colour) in zip(figure.subplots(1, 2), functions, looks, strict=True):
        axes.axhline(0, color=style.GREY, linewidth=0.5)
        axes.plot(times, values, color=colour, linewidth=1)
        axes.set(title=title, xlabel="time (samples)")
    return figure, (
        f"The synthesis scaling function and wavelet, after {_CASCADE_LEVELS} steps of the cascade."
    )


def variances_figure(subject: Subject) -> tuple[Figure, str]:
    design, names = subject.design, subject.tree.band_names()
    own = _in_decibels(np.array(list(design.variances.values())))
    others = {
        row.name: _in_decibels(row.variances)
        for row in subject.table
        if row.variances is not None and not subject.is_design(row)
    }
    figure = style.new_figure(3.9 if others else 2.4)
    grid = figure.subplots(1 + bool(others), len(own), sharex=True, sharey="row", squeeze=False)
    bands = np.arange(len(names))
    small = {"markersize": 4 if len(names) <= 16 else 2, "linewidth": 0.7}
    colours = (style.ORANGE, style.GREEN, style.RED, style.PINK, style.SKY)
    for column, axis in enumerate(design.variances):
        top, bottom = grid[0, column], grid[-1, column]
        top.plot(bands, own[column], "o-", color=style.BLUE, label="this design", zorder=3, **small)
        for (name, levels), colour, marker in zip(others.items(), colours, "s^vDP", strict=False):
            look = {"color": colour, "marker": marker, "markerfacecolor": "none", **small}
            top.plot(bands, levels[column], label=name, **look)
            bottom.plot(bands, levels[column] - own[column], **look)
        if others:
            bottom.axhline(0, color=style.BLUE, linewidth=0.8, zorder=1)
        top.set_title(f"along the {axis}" if len(own) > 1 else "")
        step = max(len(names) // _MOST_BAND_LABELS, 1)
        bottom.set_xticks(bands[::step], names[::step], fontsize=7.5)
        bottom.tick_params(axis="x", rotation=90 * (len(names[0]) * len(own) > 6))
        bottom.set_xlabel("band, in tree order")
    grid[-1, 0].set_ylabel("above this design (dB)")
    grid[0, 0].set_ylabel("variance (dB)")
    if not others:
        return figure, "The variance of each band."
    legend = grid[0, 0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside upper center", ncols=6, columnspacing=1, handlelength=1.5)
    return figure, (
        "The variance of each band (top), and by how much that of each other bank exceeds it "
        "(bottom). A bank gains by leaving less in the weak bands."
    )


def _in_decibels(variances: FloatArray) -> FloatArray:
    floor = VARIANCE_FLOOR * variances.mean(axis=1, keepdims=True)
    # Rounded, or the axes would magnify the noise of a flat spectrum.
    return np.asarray(10 * np.log10(np.maximum(variances, floor))).round(6)


def basis_figure(subject: Subject) -> tuple[Figure, str]:
    design, matrix = subject.design, subject.design.matrix
    count = min(design.size, _MOST_BASIS_ROWS)
    columns = min(count, 4)
    figure = style.new_figure(0.7 + 1.05 * count / columns)
    grid = figure.subplots(count // columns, columns, sharex=True, sharey=True, squeeze=False)
    samples, dot = np.arange(1, design.size + 1), min(3.5, 40 / design.size)
    for row, axes in enumerate(grid.flat):
        axes.axhline(0, color=style.GREY, linewidth=0.4)
        for values, label, line, colour in (
            (design.target[row], "KLT", "s--", style.ORANGE),
            (matrix[row], "BWT", "o-", style.BLUE),
        ):
            axes.plot(
                samples, values, line, color=colour, label=label, markersize=dot, linewidth=0.8
            )
        axes.set_title(f"row {row + 1}", pad=2)
        axes.set_xticks(samples if design.size <= 4 else [1, design.size // 2, design.size])
    figure.supxlabel("sample", fontsize="medium")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    which = "The rows" if count == design.size else f"The first {count} rows"
    caveat = " A bank of large gain need not be near the KLT." * (design.method == "gain")
    return figure, f"{which} of the matched block transform, beside those of the KLT.{caveat}"
