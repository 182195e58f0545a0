"""The extensions of input files."""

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


def is_wfdb_samples(path: Path) -> bool:
    """Whether this is a .dat file that the WFDB header beside it names."""
    try:
        header = path.with_suffix(".hea").read_bytes() if path.suffix == ".dat" else b""
    except OSError:
        return False
    return os.fsencode(path.name) in header.split()
