"""What goes into a folder beside a result: its certificate, the checker, and its filters."""

from collections.abc import Iterable, Mapping
from importlib import resources
from pathlib import Path

from symbwt.banks.bank import FilterBank
from symbwt.certify.proof import Proof
from symbwt.certify.verify import FILE_NAME
from symbwt.core.paths import PathLike
from symbwt.export.atomic import write_folder
from symbwt.export.filter_exports import bank_files
from symbwt.export.stored.json_file import record_text

_CHECKER = "check.py"
_OPTIONAL = (
    FILE_NAME,
    _CHECKER,
    "filters.csv",
    "filters_pywt.py",
    "filters.py",
    "filters.m",
    "filters.h",
)


def result_files(bank: FilterBank, proof: Proof) -> dict[str, str]:
    files = bank_files(bank)
    if isinstance(record := proof._certificate, dict):
        checker = resources.files("symbwt.certify").joinpath(_CHECKER).read_text("utf-8")
        files = {FILE_NAME: record_text(record), _CHECKER: checker, **files}
    return files


def write_result(
    folder: PathLike,
    files: Mapping[str, str],
    inputs: Iterable[PathLike] = (),
    optional: Iterable[str] = (),
) -> list[Path]:
    """An earlier run's certificate is not this result's, so one that is left gets a warning."""
    return write_folder(folder, files, inputs=inputs, optional=(*optional, *_OPTIONAL))
