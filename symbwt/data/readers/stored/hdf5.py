"""HDF5 files, through h5py: their datasets, their links, and what HDF5 would make up in silence."""

import contextlib
import fnmatch
import math
import os
import posixpath
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from symbwt.core.errors import SymbwtError, warn
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.quiet import import_quietly
from symbwt.data.readers.stored.conventions import is_bookkeeping, physical, sampling_rate
from symbwt.data.readers.stored.variable import Address, Variable, split_subscripts


def hdf5_variables(file: h5py.File, options: ReadOptions) -> Iterator[Variable]:
    """Every numeric dataset and table, by each path to it. One in another file only if asked."""
    paths: list[str] = []
    file.visit_links(paths.append)
    paths.sort(key=lambda path: not isinstance(file.get(path, getlink=True), h5py.HardLink))
    # The walk does not enter a link to a group, but a path that is asked for may lead through one.
    asked = [split_subscripts(text)[0].strip("/") for text in options.variables]
    for path in [*paths, *(one for one in asked if one and _node(file, one) is not None)]:
        node, name = _node(file, path), f"{file.filename}, variable {path!r}"
        if flaw := _out_of_reach(file, path, node):
            if any(f"{text}/".startswith(f"{path}/") for text in asked):
                raise SymbwtError(f"{name}: {flaw}")
            if not asked or any(fnmatch.fnmatchcase(path, text) for text in asked):
                warn(f"{name}: is passed over, as it {flaw}")
        elif node is not None and node.file != file and not asked:
            warn(f"{name}: is a link to {node.file.filename}; only --variable follows such a link")
        elif _is_numeric(node) and (path in asked or not is_bookkeeping(node)):
            group = file[posixpath.dirname(path) or "/"] if path.endswith("/data") else {}
            load = partial(_values, name, node, group)
            address = Address.of(path, f"/{path}")
            yield Variable(address, node.shape, load, sampling_rate(group), node.id)


def _node(file: h5py.File, path: str) -> Any:
    with contextlib.suppress(KeyError, RuntimeError):  # The latter is for a loop of links.
        return file[path]
    return None


def _out_of_reach(file: h5py.File, path: str, node: Any) -> str:
    if node is None and hasattr(link := file.get(path, getlink=True), "path"):
        place = f" in {link.filename}" if isinstance(link, h5py.ExternalLink) else ""
        return f"is a link to {link.path}{place}, which is missing; put it back"
    if node is None:
        return "is damaged; save it again"
    if isinstance(node, h5py.Dataset) and node.external:
        return f"keeps its values in the raw file {node.external[0][0]}; save them inside"
    return ""


def _is_numeric(node: Any) -> bool:
    is_array = isinstance(node, h5py.Dataset) and node.shape is not None
    return is_array and bool(node.dtype.kind in "biufc" or node.dtype.names)


def _values(name: str, dataset: h5py.Dataset, group: Any) -> NDArray[Any]:
    filters = _prepare(name, dataset)
    try:
        stored = np.asarray(dataset)
    except OSError:
        if not filters:
            raise
        raise SymbwtError(
            f"{name}: is compressed by HDF5's filter {filters[0]}, which needs a plugin; "
            "the package hdf5plugin has the usual ones: run python -m pip install hdf5plugin"
        ) from None
    values = stored if stored.dtype.names else physical(name, stored, dataset, group)
    if not _is_written(dataset):
        warn(f"{name}: some of it was never written, and reads as {dataset.fillvalue}; cut it out")
    return values


def _prepare(name: str, dataset: h5py.Dataset, depth: int = 0) -> list[int]:
    """Check that the sources of a virtual dataset are there, and give the filters that are not."""
    settings = dataset.id.get_create_plist()
    filters = [settings.get_filter(at)[0] for at in range(settings.get_nfilters())]
    if not all(map(h5py.h5z.filter_avail, filters)):
        with contextlib.suppress(ImportError):
            import_quietly("hdf5plugin")
    sources = dataset.virtual_sources() if dataset.is_virtual else []
    for file_name, path in dict.fromkeys((one.file_name, one.dset_name) for one in sources):
        if "%b" in file_name + path:  # A numbered series ends where its files do.
            continue
        found = _source_file(dataset.file.filename, file_name.replace("%%", "%"))
        with h5py.File(found, "r") if found else contextlib.nullcontext() as file:
            source = None if file is None else _node(file, path.replace("%%", "%"))
            if not isinstance(source, h5py.Dataset) or depth > 8:
                raise SymbwtError(
                    f"{name}: some of its values are in {file_name}, as {path!r}, which is "
                    "missing; put that beside it"
                )
            filters += _prepare(name, source, depth + 1)
    return [code for code in filters if not h5py.h5z.filter_avail(code)]


def _source_file(own: str, name: str) -> Path | None:
    """The first of the places where HDF5 looks."""
    if name == ".":
        return Path(own)
    home, path = Path(own).absolute().parent, Path(name)
    prefixes = os.environ.get("HDF5_VDS_PREFIX", "").replace("${ORIGIN}", str(home))
    folders = [*map(Path, prefixes.split(os.pathsep)), home, Path(), Path(own).resolve().parent]
    places = [path] * path.is_absolute()
    places += [Path(folder, path.name if path.is_absolute() else path) for folder in folders]
    return next(filter(h5py.is_hdf5, places), None)


def _is_written(dataset: h5py.Dataset) -> bool:
    if dataset.is_virtual:
        with contextlib.suppress(RuntimeError):  # A selection without an end has no size.
            mapped = sum(one.vspace.get_select_npoints() for one in dataset.virtual_sources())
            return not 0 <= mapped < dataset.size
        return True
    if dataset.chunks:
        counts = np.ceil(np.divide(dataset.shape, dataset.chunks))
        return bool(dataset.id.get_num_chunks() >= math.prod(counts))
    return bool(dataset.id.get_storage_size() or not dataset.size)
