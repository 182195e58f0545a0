"""Where the public test images are. They are not part of the project."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("SYMBWT_DATA", ROOT.parent / "shared" / "data"))


def data_path(relative):
    """The path of a public data file or folder; skips the calling test where it is absent."""
    path = DATA / relative
    if not path.exists():
        pytest.skip(f"needs the public data {relative}; set SYMBWT_DATA to its parent folder")
    return path
