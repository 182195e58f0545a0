"""The file of a fitted basis: versioned JSON that reads back bit for bit."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from symbwt.banks.lattice import lattice_filter
from symbwt.core.arrays import FloatArray
from symbwt.core.checks import check_positive, check_taps
from symbwt.core.errors import SymbwtError
from symbwt.core.paths import PathLike
from symbwt.design.sparse.basis import MAX_TAPS, Basis, check_levels
from symbwt.design.sparse.cost import check_keep
from symbwt.design.sparse.rivals import HeldOutSnr
from symbwt.export.atomic import write_file
from symbwt.export.stored.json_file import (
    opened,
    record_text,
    stored_array,
    stored_optional,
    stored_value,
)

FORMAT = "symbwt-basis"
VERSION = 2
FILE_NAME = "basis.json"

_CONSISTENT = 1e-12
_HELD_OUT = {"part": str, "samples": int, "snr": float, "stock": str, "stock_snr": float}
_SETTINGS: dict[str, dict[str, type]] = {
    "wavelet": {"name": str, "levels": int},
    "packet": {"name": str, "levels": int, "nodes": list},
    "mdct": {"hop": int},
}


def basis_record(basis: Basis) -> dict[str, Any]:
    """The file's content, in plain types."""
    trial = basis.held_out
    return {
        "format": FORMAT,
        "version": VERSION,
        "source": basis.source,
        "levels": basis.levels,
        "keep": basis.keep,
        "sample_rate": basis.sample_rate,
        "taps": basis.taps,
        "bands": basis.bands,
        "banks": {
            path: {
                "stock": basis.stock.get(path),
                "angles": basis.angles[path].tolist(),
                "lowpass": lowpass.tolist(),
            }
            for path, lowpass in basis.banks.items()
        },
        "held_out": {
            **{name: getattr(trial, name) for name in (*_HELD_OUT, "lead", "stock_is_as_good")},
            **{name: getattr(trial, name) for name in ("rivals", "settings", "deeper_gain")},
            "shares": trial.shares.tolist(),
            "curves": {name: curve.tolist() for name, curve in trial.curves.items()},
        },
        "spectrum": basis.spectrum.tolist(),
    }


def as_json(basis: Basis) -> str:
    return record_text(basis_record(basis))


def save_basis(basis: Basis, path: PathLike) -> None:
    write_file(path, as_json(basis))


def from_record(file: Path, record: dict[str, Any]) -> Basis:
    return opened(file, record, "basis", VERSION, _basis)


def _basis(record: dict[str, Any]) -> Basis:
    levels = check_levels(stored_value(record, "levels", int))
    banks = stored_value(record, "banks", dict)
    for path in ("", *banks):
        if not re.fullmatch("[LH]*", path) or len(path) >= levels or path[:-1] not in banks:
            raise SymbwtError(f"the banks are not those of a tree of {levels} levels")
    paths = sorted(sorted(banks, reverse=True), key=len)  # parents first, and low before high
    banks = {path: stored_value(banks, path, dict) for path in paths}
    names = {path: stored_optional(bank, "stock", str) for path, bank in banks.items()}
    if (rate := stored_optional(record, "sample_rate", float)) is not None:
        check_positive("sample_rate", rate)
    basis = Basis(
        angles={path: _angles(bank) for path, bank in banks.items()},
        stock={path: name for path, name in names.items() if name is not None},
        held_out=_held_out(stored_value(record, "held_out", dict), record["version"]),
        spectrum=_numbers(record, "spectrum"),
        source=stored_value(record, "source", str),
        levels=levels,
        keep=check_keep(stored_value(record, "keep", float)),
        sample_rate=rate,
    )
    if stored_value(record, "bands", list) != basis.bands:
        raise SymbwtError("the bands are not those of the banks")
    return basis


def _angles(bank: dict[str, Any]) -> FloatArray:
    lowpass = _numbers(bank, "lowpass")
    check_taps(len(lowpass), MAX_TAPS)
    angles = stored_array(bank, "angles", len(lowpass) // 2 - 1)
    if np.abs(lattice_filter(angles) - lowpass).max() > _CONSISTENT:
        raise SymbwtError("the low-pass taps are not those of the angles")
    return angles


def _held_out(record: dict[str, Any], version: int) -> HeldOutSnr:
    shares, curves = _numbers(record, "shares"), stored_value(record, "curves", dict)
    values = {name: stored_value(record, name, kind) for name, kind in _HELD_OUT.items()}
    if values["samples"] < 1:
        raise SymbwtError("no samples were held out")
    curves = {name: stored_array(curves, name, len(shares)) for name in curves}
    if version > 1:
        values |= _rivals(record) | {"deeper_gain": stored_value(record, "deeper_gain", float)}
    return HeldOutSnr(**values, shares=shares, curves=curves)


def _rivals(record: dict[str, Any]) -> dict[str, Any]:
    """A basis that was first stored as version 1 has the wavelet alone, and no settings."""
    scores, stored = (stored_value(record, name, dict) for name in ("rivals", "settings"))
    kinds = [kind for kind in _SETTINGS if kind in scores]
    settings = {
        kind: {
            name: stored_value(stored_value(stored, kind, dict), name, form)
            for name, form in _SETTINGS[kind].items()
        }
        for kind in kinds
        if kind != "wavelet" or kind in stored
    }
    nodes = settings.get("packet", {}).get("nodes", [])
    if not all(isinstance(node, str) and re.fullmatch("[ad]+", node) for node in nodes):
        raise SymbwtError("the packet tree's nodes are not paths of a and d")
    rivals = {kind: stored_value(scores, kind, float) for kind in kinds}
    return {"rivals": rivals, "settings": settings}


def _numbers(record: dict[str, Any], name: str) -> FloatArray:
    return stored_array(record, name, len(stored_value(record, name, list)))
