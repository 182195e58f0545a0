"""Finding input files, and telling what kind each is."""

import contextlib
import os
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

from symbwt.errors import SymbwtError, SymbwtWarning

PathLike = str | os.PathLike[str]


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise SymbwtError(f"a path must be a string or a Path, not {type(path).__name__}")
    if not os.fspath(path):
        raise SymbwtError("the path is empty; name a file")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own fails on "~notes.csv")
