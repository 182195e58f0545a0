"""What the stored JSON formats share: reading a file, its version, and checked values."""

import json
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError
from symbwt.core.paths import PathLike
from symbwt.export.atomic import write_file

Stored = TypeVar("Stored")

_MAX_BYTES = 1 << 24
_KINDS = {
    int: "a whole number",
    float: "a finite number",
    str: "text",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}


def record_text(record: Mapping[str, Any]) -> str:
    """ASCII, with one key a line."""
    lines = [f'  "{key}": {json.dumps(item, allow_nan=False)}' for key, item in record.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def save_record(record: Mapping[str, Any], path: PathLike) -> None:
    write_file(path, record_text(record))


def read_record(file: Path) -> dict[str, Any]:
    """The file's object, or an empty one if it holds other JSON."""
    try:
        with file.open("rb") as stream:
            record = json.loads(stream.read(_MAX_BYTES))
    except OSError as error:
        raise SymbwtError(f"{file}: cannot be read: {error.strerror or error}") from None
    except (ValueError, RecursionError) as error:
        where = f" (line {error.lineno})" if isinstance(error, json.JSONDecodeError) else ""
        raise SymbwtError(
            f"{file}: is not valid JSON{where}; give a file that symbwt saved"
        ) from None
    return record if isinstance(record, dict) else {}


def opened(
    file: Path, record: dict[str, Any], noun: str, newest: int, build: Callable[..., Stored]
) -> Stored:
    """``build(record)``, if this release knows the record's version."""
    version = record.get("version", 0)
    if _is_number(version) and version > newest:
        raise SymbwtError(
            f"{file}: is a version {version} {noun}, and this symbwt reads up to version "
            f"{newest}; upgrade symbwt"
        )
    try:
        if stored_value(record, "version", int) < 1:
            raise SymbwtError("versions start at 1")
        return build(record)
    except SymbwtError as error:
        raise SymbwtError(f"{file}: is damaged ({error}); save the {noun} again") from None


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= sys.float_info.max


def stored_value(record: dict[str, Any], name: str, kind: type) -> Any:
    if name not in record:
        raise SymbwtError(f"{name!r} is missing")
    value = record[name]
    # JSON has one kind of number, and other programs write 1.0 as 1 or 1 as 1.0.
    fits = type(value) is kind
    if kind in (int, float):
        fits = _is_number(value) and (kind is float or value == int(value))
    if not fits:
        raise SymbwtError(f"{name!r} is not {_KINDS[kind]}")
    return kind(value)


def stored_optional(record: dict[str, Any], name: str, kind: type) -> Any:
    return None if record.get(name) is None else stored_value(record, name, kind)


def stored_array(record: dict[str, Any], name: str, *shape: int) -> FloatArray:
    entries = [stored_value(record, name, list)]
    for extent in shape:
        if not all(type(entry) is list and len(entry) == extent for entry in entries):
            raise SymbwtError(f"{name!r} does not hold {' × '.join(map(str, shape))} numbers")
        entries = [item for entry in entries for item in entry]
    if not all(map(_is_number, entries)):
        raise SymbwtError(f"{name!r} holds something other than finite numbers")
    return np.array(entries, dtype=np.float64).reshape(shape)
