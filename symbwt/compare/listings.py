"""A comparison as tables: for the terminal, for LaTeX, and as CSV."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import mean
from typing import Any

from symbwt.compare.trial import Result
from symbwt.design.gain.table import HEADERS, TERMS, GainRow
from symbwt.export.printers.escape import csv_text, latex_text
from symbwt.export.tables import latex_tabular

_TIMES = ("encode s", "decode s")


@dataclass(frozen=True)
class Table:
    caption: str
    headers: Sequence[str]
    rows: list[list[str]]
    note: str = ""


def gains_table(rows: Sequence[GainRow], caption: str) -> Table:
    note = "* a band has no variance, so a gain of this row is unbounded and was capped"
    cells = [row.cells() for row in rows]
    return Table(caption, HEADERS, cells, note if any(row.capped for row in rows) else "")


def terms(results: Sequence[Result]) -> dict[str, str]:
    """The words of the tables that are not plain."""
    found = TERMS | {"DST, WHT": "the sine transform and the Walsh-Hadamard transform"}
    if results:
        found["bpp"] = "bits per pixel of the whole stream"
        found["PSNR"] = "the peak signal-to-noise ratio of the decoded image, in dB"
        found["encode s, decode s"] = "the mean seconds taken"
    if lossless_results(results):
        found["ratio"] = "the size of the raw pixels over that of the stream"
    return found


def lossy_curves(results: Sequence[Result]) -> dict[str, list[Result]]:
    """Each lossy coder's results, by rising target."""
    lossy = (result for result in results if result.target_bpp is not None)
    return {name: list(curve) for name, curve in groupby(lossy, lambda result: result.coder)}


def lossless_results(results: Sequence[Result]) -> list[Result]:
    """By rising rate."""
    return sorted((r for r in results if r.target_bpp is None), key=lambda result: result.bpp)


def coder_tables(results: Sequence[Result], source: str, stored_bpp: float) -> list[Table]:
    """The lossy coders and the lossless ones, best first, as far as any ran."""
    tables = []
    if curves := list(lossy_curves(results).values()):
        curves.sort(key=lambda curve: -mean(map(_merit, curve)))
        targets = ", ".join(f"{result.target_bpp:g}" for result in curves[0])
        headers = ["coder", *["bpp", "dB"] * len(curves[0]), *_TIMES]
        rows = [
            [curve[0].coder, *(cell for r in curve for cell in _point(r)), *_times(curve)]
            for curve in curves
        ]
        over = any(_is_over(result) for curve in curves for result in curve)
        note = "* over the target: the coder has no smaller stream" if over else ""
        caption = f"Lossy coders on {source}: rate and PSNR when aimed at {targets} bpp"
        tables.append(Table(caption, headers, rows, note))
    if lossless := lossless_results(results):
        headers = ["coder", "bytes", "bpp", "ratio", "dB", *_TIMES]
        rows = [
            [
                r.coder,
                str(r.bytes),
                f"{r.bpp:.4f}",
                f"{stored_bpp / r.bpp:.2f}",
                _psnr(r),
                *_times([r]),
            ]
            for r in lossless
        ]
        tables.append(Table(f"Lossless coders on {source}", headers, rows))
    return tables


def _merit(result: Result) -> float:
    """PSNR, less 6 dB for each doubling of the rate, so that a missed target earns no rank."""
    return (result.psnr or 100) - 6 * math.log2(result.bpp)


def _is_over(result: Result) -> bool:
    # symbwt's codec promises its rate within 2 %, on either side.
    return result.bpp > 1.02 * (result.target_bpp or math.inf)


def _point(result: Result) -> tuple[str, str]:
    return f"{'*' * _is_over(result)}{result.bpp:.3f}", _psnr(result)


def _psnr(result: Result) -> str:
    return "exact" if result.psnr is None else f"{result.psnr:.2f}"


def _times(results: Sequence[Result]) -> list[str]:
    encode, decode = zip(*((r.encode_seconds, r.decode_seconds) for r in results), strict=True)
    return [f"{mean(encode):.3f}", f"{mean(decode):.3f}"]


def as_latex(tables: Sequence[Table]) -> str:
    """Floats for ``\\input``."""
    lines = [r"% Written by symbwt compare. Needs \usepackage{booktabs}."]
    for table in tables:
        headers, *rows = ([*map(latex_text, row)] for row in (table.headers, *table.rows))
        lines += [
            r"\begin{table}[htbp]",
            r"\centering\small\setlength{\tabcolsep}{4pt}",
            rf"\caption{{{latex_text(table.caption)}.}}\smallskip",
            latex_tabular("l".ljust(len(headers), "r"), headers, rows).rstrip(),
            *([rf"\par\smallskip {latex_text(table.note)}"] if table.note else []),
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def as_csv(records: Sequence[Mapping[str, Any]]) -> str:
    """The records of ``--json``, one a row. None is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(records[0])
    for record in records:
        writer.writerow(csv_text(v) if isinstance(v, str) else v for v in record.values())
    return text.getvalue()
