"""Paths as users give them."""

import os
from pathlib import Path

from symbwt.core.errors import SymbwtError

PathLike = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    """The path, with a leading ``~`` expanded."""
    if not isinstance(path, str | os.PathLike):
        raise SymbwtError(f"a path must be a string or a Path, not {type(path).__name__}")
    if not os.fspath(path):
        raise SymbwtError("the path is empty; name a file")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own fails on "~notes.csv")


def unreadable(path: Path, error: OSError) -> SymbwtError:
    """The error to raise for a file that could not be read."""
    if isinstance(error, FileNotFoundError):
        return SymbwtError(f"{path}: no such file or folder; check the path")
    return SymbwtError(f"{path}: cannot be read: {error.strerror or error}")
