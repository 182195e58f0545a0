"""The design file: versioned JSON that reads back bit for bit."""

import os
from dataclasses import asdict, fields
from typing import Any, get_args

import numpy as np

from symbwt.banks.conventions import Matching
from symbwt.banks.lattice import highpass, lattice_filter
from symbwt.banks.tree import Tree
from symbwt.core.checks import check_choice, check_size, check_taps
from symbwt.core.errors import SymbwtError
from symbwt.core.paths import PathLike, as_path
from symbwt.data.lines import Axis
from symbwt.design.request import MAX_SIZE, Method, Objective, most_taps
from symbwt.design.result import Design, HeldOut
from symbwt.export.atomic import write_file
from symbwt.export.stored.json_file import (
    opened,
    read_record,
    record_text,
    stored_array,
    stored_optional,
    stored_value,
)

FORMAT = "symbwt-design"
VERSION = 2
FILE_NAME = "design.json"

# What version 2 added, with the values that they have in a file of version 1.
_ADDED_KEYS = {"bound": None, "keep": None}
_CONSISTENT = 1e-12


def design_record(design: Design) -> dict[str, Any]:
    """The file's content, in plain types. The keys are the names of the attributes."""
    stored = {field.name: getattr(design, field.name) for field in fields(design)}
    leading = ("lowpass", "highpass", "angles")
    return {
        "format": FORMAT,
        "version": _oldest_version(design),
        **{name: getattr(design, name).tolist() for name in leading},
        "alpha": design.alpha,
        "taps": design.taps,
        **{name: value for name, value in stored.items() if name not in leading},
        "matching": str(design.matching),
        "held_out": design.held_out and asdict(design.held_out),
        "variances": {axis: values.tolist() for axis, values in design.variances.items()},
        "target": design.target.tolist(),
    }


def _oldest_version(design: Design) -> int:
    """A design that version 1 can hold is written in it, so that every release opens it."""
    fits = (
        all(getattr(design, key) == value for key, value in _ADDED_KEYS.items())
        and design.taps <= 32
        and design.boundary in ("symmetric", "periodic")
        and design.objective in ("subband", "block")
    )
    return 1 if fits else VERSION


def as_json(design: Design) -> str:
    """The file's text: ASCII, with one key a line."""
    record = design_record(design)
    absent = _ADDED_KEYS if record["version"] == 1 else ()
    return record_text({key: value for key, value in record.items() if key not in absent})


def save_design(design: Design, path: PathLike) -> None:
    write_file(path, as_json(design))


def load(path: PathLike) -> Design:
    """Read a design from its file, or from the folder that ``symbwt design --out`` wrote."""
    file = as_path(path)
    file = file / FILE_NAME if os.path.isdir(file) else file  # noqa: PTH112 (it never raises)
    record = read_record(file)
    if record.get("format") != FORMAT:
        raise SymbwtError(f"{file}: is not a design; give a file that `symbwt design --out` wrote")
    return opened(file, record, "design", VERSION, _from_record)


def _from_record(record: dict[str, Any]) -> Design:
    if record["version"] == 1:
        record = record | _ADDED_KEYS
    size, taps = stored_value(record, "size", int), len(stored_value(record, "lowpass", list))
    check_size(size, MAX_SIZE)
    check_taps(taps, most_taps(size, stored_value(record, "method", str)))
    lowpass, angles = (
        stored_array(record, "lowpass", taps),
        stored_array(record, "angles", taps // 2 - 1),
    )
    if np.abs(lattice_filter(angles) - lowpass).max() > _CONSISTENT:
        raise SymbwtError("the low-pass taps are not those of the angles")
    if np.abs(stored_array(record, "highpass", taps) - highpass(lowpass)).max() > _CONSISTENT:
        raise SymbwtError("the high-pass taps are not those of the low-pass taps")
    for name, choices in (("method", Method), ("axis", Axis), ("objective", Objective)):
        check_choice(name, record.get(name), get_args(choices))
    bands = len(
        Tree.checked(
            size, taps, stored_value(record, "tree", str), stored_value(record, "boundary", str)
        ).rates
    )
    matching = Matching.parse(stored_value(record, "matching", str))
    if matching.size != size:
        raise SymbwtError(f"the matching is not of size {size}")
    variances = stored_value(record, "variances", dict)
    words = ("method", "axis", "tree", "boundary", "objective", "reason", "source")
    return Design(
        lowpass=lowpass,
        angles=angles,
        size=size,
        moments=stored_value(record, "moments", int),
        matching=matching,
        proved=stored_value(record, "proved", bool),
        held_out=_held_out(stored_optional(record, "held_out", dict)),
        bound=stored_optional(record, "bound", float),
        keep=stored_optional(record, "keep", float),
        variances={axis: stored_array(variances, axis, bands) for axis in variances},
        target=stored_array(record, "target", size, size),
        **{name: stored_value(record, name, float) for name in ("gain", "block_gain", "error")},
        **{name: stored_value(record, name, str) for name in words},
    )


def _held_out(record: dict[str, Any] | None) -> HeldOut | None:
    if record is None:
        return None
    kinds = {"part": str, "gain": float, "stock": str, "stock_gain": float}
    return HeldOut(**{name: stored_value(record, name, kind) for name, kind in kinds.items()})
