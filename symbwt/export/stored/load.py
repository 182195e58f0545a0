"""`load`: whichever result a file holds."""

import os
from pathlib import Path
from typing import Any

from symbwt.core.errors import SymbwtError
from symbwt.core.paths import PathLike, as_path, unreadable
from symbwt.design.result import Design
from symbwt.export.stored import basis_file, design_file
from symbwt.export.stored.json_file import read_record

_RESULT_FILES = (design_file.FILE_NAME, "filters.csv", "lifting_filters.csv", basis_file.FILE_NAME)


# Any, so that programs which expect a `Design` still pass their type checks.
def load(path: PathLike) -> Any:
    """Read a `Design` or a `Basis` from its file, or from the folder that ``--out`` wrote."""
    file = as_path(path)
    # Unlike pathlib's, this test does not raise on a path that cannot be looked up.
    if os.path.isfile(file / basis_file.FILE_NAME):  # noqa: PTH113
        if (file / design_file.FILE_NAME).exists():
            raise SymbwtError(
                f"{file}: holds both a design and a basis; "
                f"give the path of {design_file.FILE_NAME} or of {basis_file.FILE_NAME}"
            )
        file /= basis_file.FILE_NAME
    elif not os.path.isfile(file):  # noqa: PTH113
        return design_file.load(file)
    record = read_record(file)
    if record.get("format") == basis_file.FORMAT:
        return basis_file.from_record(file, record)
    return design_file.load(file)


def result_file(path: Path) -> Path:
    """A file as it is; and of a folder that symbwt wrote, the file that holds the bank."""
    if not path.is_dir():
        return path
    for name in _RESULT_FILES:
        if (path / name).is_file():
            return path / name
    raise SymbwtError(
        f"{path}: holds none of {', '.join(_RESULT_FILES)}; give a folder that symbwt wrote, or a "
        "file of taps"
    )


def stored_design(source: PathLike) -> Design | None:
    """The design in this file or folder, or None if it is another kind of bank, or a name."""
    path = as_path(source)
    if not os.path.exists(path) or not os.path.isfile(path := result_file(path)):  # noqa: PTH110, PTH113
        return None
    try:
        with path.open("rb") as stream:
            is_design = f'"{design_file.FORMAT}"'.encode() in stream.read(4096)
    except OSError as error:
        raise unreadable(path, error) from None
    return design_file.load(path) if is_design else None
