"""The folder that ``symbwt design --out`` writes."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from symbwt.files.atomic import check_outputs, write_files
from symbwt.files.design_file import FILE_NAME, as_json
from symbwt.files.paths import PathLike, as_path
from symbwt.solvers.gain_table import GainRow
from symbwt.solvers.result import Design
from symbwt.solvers.survey import Survey


def check_folder(folder: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse, before the work, a folder that `write_folder` could not write."""
    check_outputs([as_path(folder) / FILE_NAME], inputs=inputs)


def write_folder(
    folder: PathLike,
    design: Design,
    found: Survey,
    table: Sequence[GainRow],
    inputs: Iterable[PathLike] = (),
) -> list[Path]:
    """Write every file of a design or none, and return their paths, the design file's first."""
    contents = {as_path(folder) / FILE_NAME: as_json(design)}
    write_files(contents, inputs=inputs)
    return list(contents)
