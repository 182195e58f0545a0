"""The extensions of input files, and the files that make up a WFDB record."""

import os
from pathlib import Path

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


def wfdb_parts(header: Path) -> set[Path]:
    """The files that a WFDB header names: those of its samples, or the headers of its segments."""
    try:
        lines = header.read_bytes().splitlines() if header.suffix.lower() == ".hea" else []
    except OSError:
        return set()
    words = (os.fsdecode(word) for line in lines for word in line.split()[:1])
    record, *names = [word for word in words if not word.startswith("#")] or [""]
    ending = ".hea" if "/" in record else ""
    return {header.parent / (name + ending) for name in names if name != "~"}


def wfdb_header(path: Path) -> Path | None:
    """The WFDB header of the same name, if it names this file."""
    header = path.with_suffix(".hea")
    return header if path in wfdb_parts(header) else None
