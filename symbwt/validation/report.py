"""A run of the checks as a Markdown page with its figures."""

from collections.abc import Iterator

from symbwt import __version__
from symbwt.export.tables import markdown_table
from symbwt.validation import GROUPS
from symbwt.validation.check import Check, summary
from symbwt.validation.suite import Suite

Table = tuple[str, list[str], list[list[str]]]

PAGE, DESCENT_FIGURE, ALPHA_FIGURE = FILE_NAMES = ("report.md", "descent.png", "alpha.png")

_REMARKS = {
    "identities": "Each claim is decided by exact algebra. The deviation counts the false ones.",
    "kernels": "A deviation is the largest difference, divided by the largest value if over 1.",
    "descents": "A count is the number of error evaluations, which is the updates plus one.\n\n"
    f"![The error against the iteration, for each step]({DESCENT_FIGURE})",
    "images": "The 8×8 angles are taken as printed: they are not stationary points, so no solver "
    'returns them. "Largest gain" is the largest for α below π, which is what the thesis prints.'
    f"\n\n![The 4×4 error and the subband gain against α]({ALPHA_FIGURE})",
}


def beyond_tables(suite: Suite) -> list[Table]:
    """The title, headers and rows of the figures that the thesis could not compute."""
    gains4, errors, gains8 = [], [], []
    for reproduction, ours in zip(suite.reproductions, suite.beyond, strict=True):
        label, printed = reproduction.label, reproduction.experiment

        def row(*values: float | None, label: str = label) -> list[str]:
            return [label, *(f"{value:.4f}" for value in values)]

        peak, reported = printed.max_gain, printed.reported
        gains4.append(
            [*row(peak.alpha, peak.gain, ours.best_alpha, ours.best_gain4), _yes(ours.gain4_proved)]
        )
        least = (ours.least_error, ours.least_error_fixed)
        errors.append([*row(reported.error, ours.gradient_norm, *least), _yes(ours.errors_proved)])
        gains8.append(row(reported.gain, printed.db4.gain, ours.minimum_gain, ours.best_gain8))
    tables = [
        (
            "The largest subband gain of four taps",
            ["image", "printed alpha", "printed gain", "best alpha", "best gain", "proved"],
            gains4,
        ),
        (
            "The least 8×8 error, under the matching at the printed angles and under the fixed one",
            ["image", "printed error", "gradient's norm", "least", "least, fixed", "proved"],
            errors,
        ),
        (
            "The subband gain of eight taps; the best is that of a search, not proved",
            ["image", "printed", "db4", "best at a minimum of the error", "best"],
            gains8,
        ),
    ]
    return tables if suite.reproductions else []


def _yes(proved: bool) -> str:
    return "yes" if proved else "no"


def report_files(suite: Suite) -> dict[str, str | bytes]:
    """The content of each file, by name."""
    from symbwt.validation import figures

    files: dict[str, str | bytes] = {PAGE: "\n\n".join(_paragraphs(suite)) + "\n"}
    if suite.descents:
        files[DESCENT_FIGURE] = figures.convergence(suite.descents)
    if suite.reproductions:
        files[ALPHA_FIGURE] = figures.against_alpha(suite.reproductions, suite.beyond)
    return files


def _paragraphs(suite: Suite) -> Iterator[str]:
    yield "# Validation report"
    yield f"Written by `symbwt validate --out`, version {__version__}: {summary(suite.checks)}."
    if tables := beyond_tables(suite):
        yield "## What the thesis could not compute"
        for title, headers, rows in tables:
            yield f"{title}:"
            yield markdown_table(headers, rows, "l")
    for group, checks in suite.results.items():
        yield f"## {GROUPS[group]}"
        if group in _REMARKS:
            yield _REMARKS[group]
        sides = ["printed", "recomputed"] if checks[0].sides() else []
        headers = ["check", *sides, "deviation", "tolerance", "result"]
        yield markdown_table(headers, map(_row, checks), "l")


def _row(check: Check) -> list[str]:
    verdict, deviation, tolerance, words = check.cells()
    return [words, *check.sides(), deviation, tolerance, verdict]
