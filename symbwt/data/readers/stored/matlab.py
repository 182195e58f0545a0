"""MAT files up to version 7, through SciPy. Text and objects are passed over."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
import scipy.io
from scipy.io.matlab import MatlabFunction, MatlabOpaque

from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.stored.variable import Address, Variable, check_shape, may_address

_HEADER_BYTES = 128
# Enough of a variable, compressed or not, to hold its name and shape.
_START_BYTES = 4096


def mat_variables(path: Path, options: ReadOptions) -> Iterator[Variable]:
    with path.open("rb") as stream:
        shapes = {name: shape for name, shape in _listing(stream) if may_address(name, options)}
        for shape in shapes.values():
            check_shape(str(path), shape, options)
        variables = scipy.io.loadmat(stream, variable_names=list(shapes))
    for name in shapes:
        if not name.startswith("__"):  # MATLAB's own workspace for objects
            yield from _leaves(Address.of(name), variables.get(name))


def _listing(stream: IO[bytes]) -> Iterator[tuple[str, tuple[int, ...]]]:
    """`whosmat` fails on a string or another object, so it is shown one variable at a time."""
    if scipy.io.matlab.matfile_version(stream)[0] == 0:
        yield from (entry[:2] for entry in scipy.io.whosmat(stream))
        return
    header = stream.read(_HEADER_BYTES)
    while tag := stream.read(8):
        _, size = struct.unpack("<2I" if header.endswith(b"IM") else ">2I", tag)
        start = stream.read(min(size, _START_BYTES))
        stream.seek(size - len(start), io.SEEK_CUR)
        try:
            yield scipy.io.whosmat(io.BytesIO(header + tag + start))[0][:2]
        except TypeError:
            continue


def _leaves(address: Address, value: Any) -> Iterator[Variable]:
    """The numeric arrays inside structs and cells."""
    if not hasattr(value, "dtype") or isinstance(value, MatlabOpaque | MatlabFunction):
        return
    if value.dtype.kind in "biufc":
        yield Variable.holding(address, value)
    elif value.dtype.names or value.dtype.kind == "O":
        for index in (backwards[::-1] for backwards in np.ndindex(value.shape[::-1])):
            if value.dtype.names:
                element = address.element(index, value.shape, "()")
                for field in value.dtype.names:
                    yield from _leaves(element.field(field), value[index][field])
            else:
                yield from _leaves(address.element(index, value.shape, "{}"), value[index])
