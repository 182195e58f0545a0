"""The folder that ``symbwt lift --out`` and `LiftingScheme.export` write."""

from collections.abc import Iterable
from pathlib import Path

from symbwt.core.paths import PathLike
from symbwt.design.lifting.scheme import LiftingScheme, ladder_of
from symbwt.design.lifting.steps import band_filters
from symbwt.export.atomic import write_folder
from symbwt.export.latex.pdf import typeset
from symbwt.export.lifting.c import c_files
from symbwt.export.lifting.latex import scheme_latex
from symbwt.export.lifting.matlab import matlab_files

_NOTE = "lifting.tex"


def export_scheme(
    scheme: LiftingScheme, folder: PathLike, pdf: bool, inputs: Iterable[PathLike] = ()
) -> list[Path]:
    rows = (",".join(map(repr, taps)) for taps in band_filters(ladder_of(scheme)).T.tolist())
    files: dict[str, str | bytes] = {
        **{f"c/{name}": text for name, text in c_files(scheme).items()},
        **{f"matlab/{name}": text for name, text in matlab_files(scheme).items()},
        _NOTE: scheme_latex(scheme, fragment=False),
        f"fragments/{_NOTE}": scheme_latex(scheme, fragment=True),
        # Not filters.csv, so that a design's folder can take these files too.
        "lifting_filters.csv": "\n".join(["dec_lo,dec_hi,rec_lo,rec_hi", *rows, ""]),
    }
    if pdf:
        files["lifting.pdf"] = typeset(_NOTE, {_NOTE: files[_NOTE]}).pdf
    return write_folder(folder, files, inputs=inputs)
