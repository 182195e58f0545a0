"""The files that a path stands for."""

import contextlib
import re
from pathlib import Path

from symbwt.core.errors import SymbwtError, listed, warn
from symbwt.core.paths import PathLike, as_path, unreadable
from symbwt.data.readers.formats import any_format, file_format
from symbwt.data.readers.options import DEFAULTS
from symbwt.data.readers.paths import (
    EXTRA_SUFFIXES,
    IMAGE_SUFFIXES,
    RECORDING_SUFFIXES,
    TEXT_SUFFIXES,
    wfdb_header,
    wfdb_parts,
)

_ARRAY_SUFFIXES = frozenset({".wav", ".wave", ".npy", ".npz", ".mat"})
_INSTRUMENT_SUFFIXES = frozenset({".lvm", ".at2"})
_WORKBOOK_SUFFIXES = frozenset({".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"})
_NEVER_DATA = re.compile(
    r"(\.|~\$).*|(readme|licen[sc]e|sha256sums)\b.*|thumbs\.db|desktop\.ini|dicomdir|.*\.(md|json)",
    re.IGNORECASE,
)


def input_files(path: PathLike) -> list[Path]:
    """The file `path`, or the data files directly inside that folder, in natural order."""
    path = as_path(path)
    try:
        # PhysioNet names a record without an extension.
        if not path.exists() and (header := Path(f"{path}.hea")).is_file():
            return [header]
        if not path.is_dir():
            path.stat()
            return [path]
        files = [file for file in path.iterdir() if not file.is_dir()]
    except OSError as error:
        raise unreadable(path, error) from None
    files = sorted((file for file in files if not _NEVER_DATA.fullmatch(file.name)), key=_natural)
    # A WFDB record stands for its segments and its files of samples.
    parts = set().union(*map(wfdb_parts, files))
    used = {_in_its_unit(file) for file in _data_files(files, parts)}
    if not used:
        raise SymbwtError(
            f"{path}: no image or signal file is directly in this folder; name files or subfolders"
        )
    covered = parts if any(file.suffix == ".hea" for file in used) else set()
    if others := [file.name for file in files if file not in used and file not in covered]:
        warn(f"{path}: left out {listed(others)}; to read such a file, name it")
    return [file for file in files if file in used]


def _data_files(files: list[Path], wfdb_files: set[Path]) -> set[Path]:
    """The files of the first kind that is there, so that notes and exports beside them stay out."""

    def having(suffixes: frozenset[str]) -> set[Path]:
        return {file for file in files if file.suffix.lower() in suffixes}

    others = having(EXTRA_SUFFIXES | _INSTRUMENT_SUFFIXES | {".hea"}) - wfdb_files
    if wfdb_files.intersection(files) - having(_ARRAY_SUFFIXES | RECORDING_SUFFIXES):
        return others
    arrays, texts = having(_ARRAY_SUFFIXES), having(TEXT_SUFFIXES)
    if images := having(IMAGE_SUFFIXES):  # Text beside them is their captions or labels.
        return images | arrays
    if arrays or texts:
        recordings = having(_INSTRUMENT_SUFFIXES) | set(
            filter(_is_readable, having(RECORDING_SUFFIXES))
        )
        # A few tables among more recordings describe them.
        return arrays | recordings | (texts if len(texts) >= len(recordings) else set())
    # Scanners often give their files no extension.
    return others or having(_WORKBOOK_SUFFIXES) or set(filter(_is_dicom, files))


def _in_its_unit(file: Path) -> Path:
    """PhysioNet's .mat files hold counts, which the header beside each turns into its unit."""
    header = wfdb_header(file) if file.suffix == ".mat" else None
    return header if header and _is_readable(header) else file


def _is_readable(file: Path) -> bool:
    with contextlib.suppress(SymbwtError):
        return bool(file_format(file, DEFAULTS))
    return False


def _is_dicom(file: Path) -> bool:
    with contextlib.suppress(SymbwtError):
        return any_format(file, DEFAULTS) == "DICOM"
    return False


def _natural(path: Path) -> tuple[list[int | str], str]:
    parts = re.split(r"(\d+)", path.name.casefold())
    return [int(part) if part.isdecimal() else part for part in parts], path.name
