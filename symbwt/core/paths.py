"""Paths as users give them."""

import os
from pathlib import Path

from symbwt.core.errors import SymbwtError, brief

PathLike = str | os.PathLike[str]

_LONGEST_NAME = 255


def as_path(path: PathLike) -> Path:
    """The path, with a leading ``~`` expanded."""
    if not isinstance(path, str | os.PathLike):
        raise SymbwtError(f"a path must be a string or a Path, not {type(path).__name__}")
    if not os.fspath(path):
        raise SymbwtError("the path is empty; name a file")
    if any(len(part) > _LONGEST_NAME for part in Path(path).parts):
        raise SymbwtError(f"{brief(os.fspath(path))} is too long for a file's name; name a file")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own fails on "~notes.csv")


def unreadable(path: Path, error: OSError) -> SymbwtError:
    """The error to raise for a file that could not be read."""
    if isinstance(error, FileNotFoundError):
        return SymbwtError(f"{path}: no such file or folder; check the path")
    return SymbwtError(f"{path}: cannot be read: {error.strerror or error}")
