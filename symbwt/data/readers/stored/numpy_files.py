"""NumPy's .npy and .npz files. Nothing is ever unpickled."""

import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from symbwt.core.errors import SymbwtError
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.stored.variable import Address, Variable, check_shape, may_address


def npy_array(path: Path, options: ReadOptions) -> NDArray[Any]:
    with path.open("rb") as stream:
        if _header_dtype(stream, str(path), options).hasobject:
            raise SymbwtError(
                f"{path}: holds pickled objects, which are never loaded; save a numeric array"
            )
        return np.lib.format.read_array(stream)


def npz_variables(path: Path, options: ReadOptions) -> Iterator[Variable]:
    with zipfile.ZipFile(path) as archive:
        members = {
            name: member
            for member in archive.infolist()
            if (name := member.filename.removesuffix(".npy")) != member.filename
            and may_address(name, options)
        }
        options.check_size(path, sum(member.file_size for member in members.values()), "bytes")
        for name, member in members.items():
            with archive.open(member) as stream:
                if _header_dtype(stream, str(path), options).kind in "biufc":
                    yield Variable.holding(Address.of(name), np.lib.format.read_array(stream))


def _header_dtype(stream: IO[bytes], name: str, options: ReadOptions) -> np.dtype[Any]:
    """Check the size that an .npy header gives, and rewind."""
    if np.lib.format.read_magic(stream) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    check_shape(name, shape, options)
    stream.seek(0)
    return dtype
