"""The folder that ``symbwt design --out`` and `Design.export` write."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from symbwt.banks.gain import gain_of
from symbwt.banks.tree import Tree
from symbwt.core.errors import SymbwtError
from symbwt.core.paths import PathLike, as_path
from symbwt.core.progress import task
from symbwt.design.gain.table import GainRow, gain_table
from symbwt.design.result import Design
from symbwt.design.survey import Survey, survey
from symbwt.export.atomic import check_outputs, write_folder
from symbwt.export.filter_exports import filter_files
from symbwt.export.stored.design_file import FILE_NAME, as_json

_REPORT, _TYPESET_REPORT, _FIGURES = "report.tex", "report.pdf", "figures"
_ILLUSTRATED = (
    _REPORT,
    _TYPESET_REPORT,
    *(
        f"{_FIGURES}/{name}.{kind}"
        for name in ("responses", "wavelet", "variances", "basis", "angles")
        for kind in ("pdf", "png")
    ),
)


@dataclass(frozen=True)
class DesignFolder:
    """Where to write, and what: `figures` stands for the report too, and `pdf` compiles that."""

    path: PathLike
    figures: bool = True
    pdf: bool = False

    def check(self, inputs: Iterable[PathLike] = ()) -> None:
        """Refuse, before the work, what `write` could not do."""
        if self.pdf:
            from symbwt.export.latex.pdf import find_pdflatex

            if not self.figures:
                raise SymbwtError("the PDF is the report with its figures; ask for both or neither")
            find_pdflatex()
        check_outputs([as_path(self.path) / FILE_NAME], inputs=inputs)

    def write(
        self,
        design: Design,
        found: Survey | None,
        table: Sequence[GainRow],
        inputs: Iterable[PathLike] = (),
    ) -> list[Path]:
        """Write every file of a design or none, and return their paths, the design file's first."""
        files: dict[str, str | bytes] = {FILE_NAME: as_json(design), **filter_files(design)}
        if self.figures:
            files |= self._illustrated(design, found, table)
        return write_folder(self.path, files, inputs=inputs, optional=_ILLUSTRATED)

    def _illustrated(
        self, design: Design, found: Survey | None, table: Sequence[GainRow]
    ) -> dict[str, str | bytes]:
        from symbwt.export.latex.pdf import typeset
        from symbwt.export.report.figures import plates
        from symbwt.export.report.subject import Subject
        from symbwt.export.report.text import report

        subject = Subject(design, found, table)
        with task("Drawing the figures"):
            drawn = plates(subject)
        with task("Writing the report"):
            files: dict[str, str | bytes] = {_REPORT: report(subject, drawn, _FIGURES)}
        for plate in drawn:
            files |= {f"{_FIGURES}/{plate.name}.{kind}": file for kind, file in plate.files.items()}
        if self.pdf:
            with task("Typesetting the report"):
                files[_TYPESET_REPORT] = typeset(_REPORT, files).pdf
        return files


def export_design(
    design: Design, path: PathLike, data: Any, figures: bool, pdf: bool
) -> list[Path]:
    """Write the folder of a finished design, reading its data again if that is given."""
    folder = DesignFolder(path, figures, pdf)
    folder.check()
    if data is None:
        return folder.write(design, None, ())
    tree = Tree.checked(design.size, design.taps, design.tree, design.boundary)
    found = survey(data, tree, design.axis)
    gain = gain_of(found.variances(design.lowpass), tree.rates)
    if not np.isclose(gain, design.gain, rtol=1e-6):
        raise SymbwtError(
            f"{found.source}: the bank has gain {gain:.4f} here, not the {design.gain:.4f} of its "
            "design; give the data that it was designed for, or none"
        )
    table = gain_table(found, {"this design": design})
    return folder.write(design, found, table, getattr(found.data, "paths", ()))
