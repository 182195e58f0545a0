"""The LaTeX report of a design."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from symbwt import __version__
from symbwt.banks.gain import FLOOR_WARNING, VARIANCE_FLOOR, decibels, faint_bands
from symbwt.design.claim import with_moments
from symbwt.design.gain.table import HEADERS
from symbwt.design.result import Design, HeldOut
from symbwt.export.latex.note import prose, set_passages, whole_document
from symbwt.export.latex.passages import Passage
from symbwt.export.printers.escape import latex_text
from symbwt.export.report import worked
from symbwt.export.report.figures import Plate
from symbwt.export.report.points_table import points_table
from symbwt.export.report.setting import fixed, name, number, scientific
from symbwt.export.report.subject import Subject
from symbwt.export.tables import latex_table, latex_tabular
from symbwt.generated import gain_rule

_LABELS = "design"


def report(subject: Subject, plates: Sequence[Plate], folder: str) -> str:
    """The whole document. It reads the PDF of each plate from `folder`."""
    design, steps = subject.design, worked.work(subject.design)

    def figures(*names: str, below: str = "") -> str:
        return "".join(_figure(plate, folder, below) for plate in plates if plate.name in names)

    parts = [
        # Figures get a page to themselves only when they all but fill it, and start at its top.
        "\\renewcommand{\\floatpagefraction}{0.85}\n",
        "\\makeatletter\\setlength{\\@fptop}{0pt}\\makeatother\n",
        _summary(subject),
        _comparison(subject),
        _section("The filters", worked.lattice_passages(steps, design)),
        _taps(design),
        figures("responses", "wavelet"),
        _section("The subband gain", [worked.gain_passage()]),
        _bands(subject),
        figures("variances"),
        _section("The distance from the KLT", worked.matrix_passages(steps, design)),
        _paragraph(r"Figure~\ref{fig:basis} sets the matched block transform beside the KLT."),
        figures("basis"),
        set_passages(worked.error_passages(steps, design), _LABELS),
        _other_banks(subject),
        figures("angles", below=points_table(subject, subject.points) if subject.points else ""),
    ]
    title = f"An orthogonal filter bank of {design.taps} taps"
    packages = ("array", "booktabs", "graphicx", "longtable")
    origin = f"% Written by symbwt {__version__}. Run pdflatex on it twice, in this folder.\n"
    return origin + whole_document(title, "".join(parts), packages)


def _section(heading: str, passages: Iterable[Passage]) -> str:
    return f"\n\\section{{{heading}}}\n{set_passages(passages, _LABELS)}"


def _paragraph(text: str) -> str:
    return f"{prose(text)}\n"


def _figure(plate: Plate, folder: str, below: str) -> str:
    return (
        "\n\\begin{figure}[!htbp]\n\\centering\n"
        f"\\includegraphics[width=\\linewidth]{{{folder}/{plate.name}.pdf}}\n"
        f"\\caption{{{prose(plate.caption)}}}\\label{{fig:{plate.name}}}\n{below}\\end{{figure}}\n\n"
    )


def _gain(gain: float) -> str:
    return f"${number(gain)}$ (${fixed(decibels(gain))}$~dB)"


def _facts(subject: Subject) -> Iterator[tuple[str, str]]:
    design = subject.design
    yield "Data", name(design.source)
    yield "Goal", f"{latex_text(design.goal)}, {with_moments(design.moments)}"
    yield "Tree", f"{design.tree}, of size {design.size}, with the {design.boundary} boundary"
    if "columns" in design.variances:
        yield "Along", " and ".join(design.variances)
    is_capped = faint_bands(np.array(list(design.variances.values())), subject.tree.rates)
    yield "Subband gain", _gain(design.gain) + ", capped: a band has no variance" * bool(is_capped)
    yield "Block gain", _gain(design.block_gain)
    yield "Error", f"${fixed(design.error, 6)}$"
    verdict = "yes" if design.proved else "no"
    yield "Proved best", ": ".join(filter(None, [verdict, latex_text(design.reason)]))
    if design.held_out:
        yield "Held out", _held_out(design, design.held_out)


def _held_out(design: Design, trial: HeldOut) -> str:
    gains = trial.gain, trial.stock_gain
    if design.objective == "sparsity":
        ours, theirs = (f"an SNR of ${fixed(decibels(snr), 2)}$~dB" for snr in gains)
        where = "on the rest"
    else:
        ours, theirs, where = f"the gain {_gain(gains[0])}", _gain(gains[1]), "there"
    return (
        f"on {latex_text(trial.part)}, a bank designed on the rest has {ours}; the best stock "
        f"wavelet of no more taps {where}, {latex_text(trial.stock)}, has {theirs}"
    )


def _summary(subject: Subject) -> str:
    columns = r"@{}l>{\raggedright\arraybackslash}p{0.76\linewidth}@{}"
    return f"\\begin{{center}}\n{latex_tabular(columns, (), _facts(subject))}\\end{{center}}\n"


def _comparison(subject: Subject) -> str:
    text = (
        "A coding gain is the arithmetic over the geometric mean of the variances that a transform "
        "leaves. The subband gain is that of the filter tree on whole lines, and the block gain "
        "that of its matrix on separate blocks; the KLT bounds only the second. The error is the "
        "squared distance of that matrix from the KLT."
    )
    if not subject.table:
        return _paragraph(text)
    rows = []
    for row in subject.table:
        label, *cells = row.cells()
        label = latex_text(label)
        rows.append(
            [rf"\textbf{{{label}}}" if subject.is_design(row) else label, *map(_cell, cells)]
        )
    text += " This design is in bold."
    if any(row.capped for row in subject.table):
        text += " A star marks a gain that is unbounded, since a band has no variance, and capped."
    return _paragraph(text) + latex_table("l" + "r" * (len(HEADERS) - 1), HEADERS, rows)


def _cell(text: str) -> str:
    return "--" if text == "-" else f"${number(float(text)) if 'e' in text else text}$"


def _taps(design: Design) -> str:
    text = (
        r"The low-pass filter $h$ and its alternating flip $g$ are the analysis pair; reversed, "
        r"they synthesise. (PyWavelets' \texttt{dec\_hi} is $-g$.) "
        r"Figures~\ref{fig:responses} and~\ref{fig:wavelet} show them."
    )
    rows = [
        [str(k), *(f"${fixed(tap, 15)}$" for tap in pair)]
        for k, pair in enumerate(zip(design.lowpass, design.highpass, strict=True))
    ]
    return _paragraph(text) + latex_table("rrr", ["$k$", "$h_k$", "$g_k$"], rows)


def _bands(subject: Subject) -> str:
    design, rates = subject.design, subject.tree.rates
    variances = np.array(list(design.variances.values()))
    means = (variances @ rates)[:, None]
    terms = gain_rule.band_term(rates, np.maximum(variances, VARIANCE_FLOOR * means), means)[0]
    axes = [f", {axis}" * (len(variances) > 1) for axis in design.variances]
    headers = ["band", "$w$", *(f"${letter}${axis}" for axis in axes for letter in "vt")]
    rows = [
        [band, f"$1/{round(1 / rate)}$", *_pairs(variances[:, place], terms[:, place])]
        for place, (band, rate) in enumerate(zip(subject.tree.band_names(), rates, strict=True))
    ]
    rows.append([r"\midrule $A$, $\ln G$", "", *_pairs(means[:, 0], terms.sum(axis=1))])
    of_both = "The gain of both axes is the geometric mean of theirs, so " * (len(variances) > 1)
    logarithm = terms.sum(axis=1).mean()
    text = (
        f"{of_both or 'So '}$G = \\exp({fixed(logarithm, 6)}) = {number(np.exp(logarithm))}$. "
        r"Figure~\ref{fig:variances} shows the variances."
    )
    if faint_bands(variances, rates):
        text += f" Here {latex_text(FLOOR_WARNING)}."
    opening = _paragraph(
        "A band is named by its path through the tree, first stage first."
        + " Only its coefficients that touch no end count." * (design.boundary == "interior")
    )
    return opening + latex_table("l" + "r" * (len(headers) - 1), headers, rows) + _paragraph(text)


def _pairs(variances: Iterable[float], terms: Iterable[float]) -> list[str]:
    cells = ((scientific(v), fixed(t, 6)) for v, t in zip(variances, terms, strict=True))
    return [f"${cell}$" for pair in cells for cell in pair]


def _other_banks(subject: Subject) -> str:
    if not subject.design.angles.size:
        return ""
    text = r"Figure~\ref{fig:angles} places this bank among the others of its length."
    if subject.points:
        text += r" Table~\ref{tab:points} lists stationary points of the error."
    return f"\n\\section{{The other banks}}\n{_paragraph(text)}"
