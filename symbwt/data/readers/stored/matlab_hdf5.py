"""MAT files of version 7.3, which are HDF5 inside, through h5py."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from symbwt.data.readers.stored.variable import Address, Variable

_NUMERIC_CLASSES = {"double", "single", "logical"} | {
    f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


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


def _leaves(address: Address, node: Any) -> Iterator[Variable]:
    """The numeric arrays inside structs and cells. MATLAB stores each array transposed."""
    kind = _class(node)
    if node.attrs.get("MATLAB_empty") or "MATLAB_object_decode" in node.attrs:
        return
    if "MATLAB_sparse" in node.attrs:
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

    if "data" not in group:  # MATLAB leaves it out where every entry is zero.
        return np.zeros(shape)
    parts = (_numbers(group["data"]), group["ir"][()], group["jc"][()])
    return np.asarray(csc_array(parts, shape).toarray())
