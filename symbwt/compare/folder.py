"""The files that ``symbwt compare --out`` writes."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path

from symbwt.compare.listings import Table, as_csv, as_latex
from symbwt.compare.trial import Result
from symbwt.core.paths import as_path
from symbwt.design.gain.table import GainRow
from symbwt.export.atomic import check_outputs, write_folder

_GAIN_FILES = ("gains.csv", "gains.tex")
_CODER_FILES = ("coders.csv", "coders.tex", "rate-distortion.pdf", "rate-distortion.png")


def check_folder(folder: str, with_coders: bool, inputs: Iterable[Path]) -> None:
    """Refuse before the work what could not be written after it."""
    check_outputs((as_path(folder) / name for name in _names(with_coders)), inputs=inputs)


def write_comparison(
    folder: str,
    gains: Sequence[GainRow],
    results: Sequence[Result],
    tables: Sequence[Table],
    inputs: Iterable[Path],
) -> list[Path]:
    """Write all the files or none. The first of `tables` is that of the gains."""
    contents: list[str | bytes] = [as_csv([row.record() for row in gains]), as_latex(tables[:1])]
    if results:
        from symbwt.compare.figure import figure_files

        figure = figure_files(results)
        contents += [as_csv([asdict(result) for result in results]), as_latex(tables[1:])]
        contents += [figure["pdf"], figure["png"]]
    files = dict(zip(_names(bool(results)), contents, strict=True))
    return write_folder(folder, files, inputs=inputs, optional=_CODER_FILES)


def _names(with_coders: bool) -> tuple[str, ...]:
    return _GAIN_FILES + _CODER_FILES * with_coders
