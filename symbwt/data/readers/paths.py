"""Paths of input files, and their extensions."""

import os
from pathlib import Path

from symbwt.core.errors import SymbwtError

PathLike = str | os.PathLike[str]

IMAGE_SUFFIXES = frozenset(
    {".png", ".apng", ".tif", ".tiff", ".jpg", ".jpeg", ".jpe", ".jfif", ".bmp", ".webp", ".gif"}
    | {".pbm", ".pgm", ".ppm", ".pnm", ".pfm"}
)
TEXT_SUFFIXES = frozenset({".csv", ".tsv", ".txt", ".dat", ".tab", ".asc"})
# Those that need the extra `formats`.
RECORDING_SUFFIXES = frozenset(
    {".flac", ".aif", ".aiff", ".aifc", ".au", ".ogg", ".mp3", ".caf", ".w64", ".sph"}
    | {".edf", ".bdf"}
)
EXTRA_SUFFIXES = RECORDING_SUFFIXES | {".h5", ".hdf5", ".dcm", ".dicom", ".ima"}


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise SymbwtError(f"a path must be a string or a Path, not {type(path).__name__}")
    if not os.fspath(path):
        raise SymbwtError("the path is empty; name a file")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own fails on "~notes.csv")


def is_wfdb_samples(path: Path) -> bool:
    """Whether this is a .dat file that the WFDB header beside it names."""
    try:
        header = path.with_suffix(".hea").read_bytes() if path.suffix == ".dat" else b""
    except OSError:
        return False
    return os.fsencode(path.name) in header.split()


def unreadable(path: Path, error: OSError) -> SymbwtError:
    if isinstance(error, FileNotFoundError):
        return SymbwtError(f"{path}: no such file or folder; check the path")
    return SymbwtError(f"{path}: cannot be read: {error.strerror or error}")


def listed(names: list[str], most: int = 8) -> str:
    """Names for a one-line message."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
