"""The report's table of the error's stationary points."""

from itertools import zip_longest

import numpy as np

from symbwt.banks.gain import decibels
from symbwt.design.inversion.points import StationaryPoint, StationaryPoints
from symbwt.export.printers.escape import latex_text
from symbwt.export.report.setting import fixed
from symbwt.export.report.subject import Subject
from symbwt.export.tables import latex_tabular

# A longer list is set in two halves, side by side, so that it fits under the figure.
_UNFOLDED_ROWS = 12


def points_table(subject: Subject, solved: StationaryPoints) -> str:
    """A captioned table, to stand inside the float of the figure that marks the same points."""
    angles = [rf"$\theta_{j + 1}$" for j in range(len(subject.design.angles))]
    headers = ["kind", *angles, "error", *["gain"] * bool(subject.found)]
    columns, size = "l" + "r" * (len(headers) - 1), r"\small"
    rows = [_row(subject, point, point.kind) for point in solved.points]
    rows += [_row(subject, point, "degenerate") for point in solved.degenerate]
    if len(rows) > _UNFOLDED_ROWS:
        half, blank = -(-len(rows) // 2), [""] * len(headers)
        rows = [a + b for a, b in zip_longest(rows[:half], rows[half:], fillvalue=blank)]
        headers, columns = headers * 2, rf"@{{}}{columns}@{{\quad}}{columns}@{{}}"
        size = r"\scriptsize\setlength{\tabcolsep}{2.5pt}"
    return (
        "\\makeatletter\\def\\@captype{table}\\makeatother\\medskip\n"
        f"\\caption{{{_caption(subject, solved)}}}\\label{{tab:points}}\\smallskip\n"
        f"{size}\n{latex_tabular(columns, headers, rows)}"
    )


def _caption(subject: Subject, solved: StationaryPoints) -> str:
    words = [f"Stationary points of the error{subject.among}, under this design's matching."]
    if solved.complete:
        words.append("It is proved, with rounding errors bounded, that there is no other.")
    else:
        words.append(f"The list is not proved complete: {latex_text(solved.reason)}.")
    if subject.found:
        words.append("The gain is the subband gain, in dB.")
    if any(_is_design(subject, point) for point in (*solved.points, *solved.degenerate)):
        words.append("This design is in bold.")
    return " ".join(words)


def _row(subject: Subject, point: StationaryPoint, kind: str) -> list[str]:
    gain = [fixed(decibels(subject.found.gain(point.lowpass)), 3)] if subject.found else []
    cells = [kind, *map(fixed, point.angles), fixed(point.error), *gain]
    return [rf"\textbf{{{cell}}}" for cell in cells] if _is_design(subject, point) else cells


def _is_design(subject: Subject, point: StationaryPoint) -> bool:
    return np.allclose(point.lowpass, subject.design.lowpass, rtol=0, atol=1e-7)
