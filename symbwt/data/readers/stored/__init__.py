"""Arrays stored by NumPy, MATLAB and HDF5, and the choice among those of one file."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from numpy.typing import NDArray

from symbwt.core.errors import SymbwtError, SymbwtWarning, listed
from symbwt.data.readers.columns import is_axis
from symbwt.data.readers.formats import decoding
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.quiet import filtered
from symbwt.data.readers.stored.numpy_files import npy_array, npz_variables
from symbwt.data.readers.stored.variable import (
    GapError,
    Variable,
    addressed,
    check_shape,
    distinct,
    split_subscripts,
    subscripted,
)


class Stored(NamedTuple):
    """An array, its name for messages, and the rate in Hz along its first axis if that is known."""

    name: str
    array: NDArray[Any]
    rate: float | None = None


def named_arrays(path: Path, kind: str, options: ReadOptions, most: int = 1) -> list[Stored]:
    """The arrays that `options.variables` picks, or up to `most` that are data."""
    with decoding(path, kind):
        if kind == "NPY":
            return [Stored(str(path), npy_array(path, options))]
        with _opened(path, kind, options) as variables:
            chosen = [one for text in options.variables for one in _chosen(path, variables, text)]
            chosen = chosen or [(one, "") for one in _the_data(path, variables, options, most)]
            arrays = {}
            for variable, subscripts in chosen:
                name = f"{path}, variable {variable.name + (subscripts and f'({subscripts})')!r}"
                try:
                    array = _loaded(path, variable, options)
                except GapError as gaps:
                    if not (subscripts or options.columns):
                        raise
                    name, array = f"{name} (with NaN for {gaps.cause})", gaps.values
                array = subscripted(name, array, subscripts) if subscripts else array
                # MATLAB has no vectors, and gives arrays axes of length 1 freely.
                array = array.squeeze() if kind.startswith("MAT") else array
                is_whole = array.shape[:1] == variable.shape[:1]
                arrays[name] = Stored(name, array, variable.rate if is_whole else None)
            return list(arrays.values())


def only_array(path: Path, kind: str, options: ReadOptions) -> tuple[str, NDArray[Any]]:
    """The same, for a caller that takes one array."""
    first, *others = named_arrays(path, kind, options)
    if others:
        raise SymbwtError(f"{path}: one array is needed here; give --variable once, and no pattern")
    return first.name, first.array


@contextlib.contextmanager
def _opened(path: Path, kind: str, options: ReadOptions) -> Iterator[list[Variable]]:
    if kind == "NPZ":
        yield list(npz_variables(path, options))
    elif kind == "MAT":
        from symbwt.data.readers.stored.matlab import mat_variables

        yield list(mat_variables(path, options))
    else:
        import h5py

        from symbwt.data.readers.stored.hdf5 import hdf5_variables
        from symbwt.data.readers.stored.matlab_hdf5 import matlab_variables

        with h5py.File(path, "r") as file:
            yield list(hdf5_variables(file, options) if kind == "HDF5" else matlab_variables(file))


def _loaded(path: Path, variable: Variable, options: ReadOptions) -> NDArray[Any]:
    check_shape(str(path), variable.shape, options)
    return variable.load()


def _chosen(path: Path, variables: Sequence[Variable], text: str) -> list[tuple[Variable, str]]:
    for name, subscripts in ((text, ""), split_subscripts(text)):
        if found := addressed(variables, name):
            return [(variable, subscripts) for variable in found]
    near = [repr(variable.name) for variable in variables if text.strip("/") in variable.name]
    remedy = (
        f"give one of {listed(near)}" if near else "leave out --variable to see those that it has"
    )
    raise SymbwtError(f"{path}: has no numeric variable {text!r}; {remedy}")


def _the_data(
    path: Path, variables: Sequence[Variable], options: ReadOptions, most: int
) -> list[Variable]:
    """The variables that are neither a scalar, such as a sampling rate, nor a time axis."""
    arrays = distinct(variable for variable in variables if math.prod(variable.shape) > 1)
    if not arrays:
        raise SymbwtError(
            f"{path}: holds no numeric array (pickles are never loaded, nor are MATLAB's tables "
            "and other objects); save a plain array"
        )
    if len(arrays) > 1:
        arrays = [
            variable for variable in arrays if not _is_time(path, variable, options)
        ] or arrays
    if len(arrays) > most:
        shapes = [
            f"{one.name!r} ({'×'.join(str(side) for side in one.shape if side > 1)})"
            for one in arrays
        ]
        raise SymbwtError(f"{path}: holds the arrays {listed(shapes)}; choose with --variable")
    return arrays


def _is_time(path: Path, variable: Variable, options: ReadOptions) -> bool:
    if math.prod(variable.shape) != max(variable.shape):
        return False
    try:
        with filtered("ignore", SymbwtWarning):
            values = _loaded(path, variable, options).ravel()
    except SymbwtError:  # Its flaws matter only once it is chosen.
        return False
    name = variable.name.replace("/", ".").rpartition(".")[2]
    return values.dtype.kind in "biuf" and is_axis(values, [name])
