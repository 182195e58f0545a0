"""HDF5 files, and the MAT files of version 7.3 that are built on them, through h5py."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from symbwt.core.errors import SymbwtError
from symbwt.data.readers.arrays import refuse_no_data
from symbwt.data.readers.stored.variable import Address, Variable

_NUMERIC_CLASSES = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


def hdf5_variables(file: h5py.File) -> Iterator[Variable]:
    """Every numeric dataset and every table, by its path."""
    nodes: list[tuple[str, Any]] = []
    file.visititems(lambda *named: nodes.append(named))
    for name, node in nodes:
        if _is_held(node) and (node.dtype.kind in "biufc" or node.dtype.names):
            address = Address.of(name, f"/{name}")
            yield Variable(address, node.shape, partial(_physical, node), _rate(node))


def matlab_variables(file: h5py.File) -> Iterator[Variable]:
    for name, node in _members(file).items():
        if not name.startswith("#"):  # where MATLAB keeps the contents of cells and objects
            yield from _leaves(Address.of(name), node)


def _is_held(node: Any) -> bool:
    """Whether this is a dataset whose values are in the file itself."""
    return isinstance(node, h5py.Dataset) and node.shape is not None and not node.external


def _members(group: h5py.Group) -> dict[str, Any]:
    links = {name: group.get(name, getlink=True) for name in group}
    return {name: group[name] for name, link in links.items() if isinstance(link, h5py.HardLink)}


def _rate(dataset: h5py.Dataset) -> float | None:
    """That of an NWB time series."""
    start = dataset.parent.get("starting_time") if dataset.name.endswith("/data") else None
    rate = 0.0 if start is None else float(np.ravel(start.attrs.get("rate", 0))[0])
    return rate if rate > 0 else None


def _physical(dataset: h5py.Dataset) -> NDArray[Any]:
    """The values, unpacked by the attributes that netCDF and NWB files have."""
    values: NDArray[Any] = np.asarray(dataset)
    if values.dtype.names:
        return values
    name, attributes = f"{dataset.file.filename}, variable {dataset.name[1:]!r}", dataset.attrs
    for attribute in "_FillValue", "missing_value":
        for value in np.ravel(attributes.get(attribute, [])):
            refuse_no_data(name, values, value)
    # Alone, "offset" may be any offset, such as one in time.
    keys = (
        ("conversion", "offset") if "conversion" in attributes else ("scale_factor", "add_offset")
    )
    for key, apply in zip(keys, (np.multiply, np.add), strict=True):
        if key in attributes:
            values = apply(values, _by_channel(name, key, attributes[key], values.shape))
    return values


def _by_channel(name: str, key: str, attribute: Any, shape: tuple[int, ...]) -> NDArray[Any]:
    """One number, or one for each channel, which lie along the axis of that length."""
    numbers = np.ravel(attribute).astype(np.float64)
    if len(numbers) == 1:
        return numbers
    if shape.count(len(numbers)) != 1:
        raise SymbwtError(
            f"{name}: its {len(numbers)} values of {key} fit no one axis; save it in its unit"
        )
    return numbers.reshape([side if side == len(numbers) else 1 for side in shape])


def _leaves(address: Address, node: Any) -> Iterator[Variable]:
    """The numeric arrays inside structs and cells. MATLAB stores each array transposed."""
    kind = _class(node)
    if node.attrs.get("MATLAB_empty") or "MATLAB_object_decode" in node.attrs:
        return
    if "MATLAB_sparse" in node.attrs and "data" in node:
        shape = (int(node.attrs["MATLAB_sparse"]), len(node["jc"]) - 1)
        yield Variable(address, shape, partial(_dense, node, shape))
    elif kind == "struct":
        for field, member in _members(node).items():
            # A struct array holds, for each field, references that have no class.
            if _is_held(member) and not _class(member) and h5py.check_ref_dtype(member.dtype):
                for element, target in _elements(address, member, "()"):
                    yield from _leaves(element.field(field), target)
            else:
                yield from _leaves(address.element((0, 0), (1, 1), "()").field(field), member)
    elif kind == "cell":
        for element, target in _elements(address, node, "{}"):
            yield from _leaves(element, target)
    elif kind in _NUMERIC_CLASSES and _is_held(node):
        yield Variable(address, node.shape[::-1], lambda: _numbers(node).T)


def _class(node: Any) -> str:
    kind = node.attrs.get("MATLAB_class", "")
    return kind.decode() if isinstance(kind, bytes) else str(kind)


def _elements(address: Address, node: Any, brackets: str) -> Iterator[tuple[Address, Any]]:
    for index, reference in np.ndenumerate(node[()]):
        yield address.element(index[::-1], node.shape[::-1], brackets), node.file[reference]


def _numbers(dataset: h5py.Dataset) -> NDArray[Any]:
    values: NDArray[Any] = np.asarray(dataset)
    return values["real"] + 1j * values["imag"] if values.dtype.names else values


def _dense(group: h5py.Group, shape: tuple[int, int]) -> NDArray[Any]:
    from scipy.sparse import csc_array

    parts = (_numbers(group["data"]), group["ir"][()], group["jc"][()])
    return np.asarray(csc_array(parts, shape).toarray())
