"""The record, kept in an output folder, of what symbwt wrote there.

It is JSON: "format", "version", and under "sha256" the digest of each file by its path within the
folder, with forward slashes. A file that still has its digest has not been changed.
"""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

FILE_NAME = ".symbwt-written.json"
_HEADER = {"format": "symbwt-written", "version": 1}


def digest(content: bytes | Path) -> str:
    if isinstance(content, bytes):
        return hashlib.sha256(content).hexdigest()
    with content.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def read(folder: Path) -> dict[str, str] | None:
    """The digests. None where there is no record, or it is damaged, or of a later version."""
    path = folder / FILE_NAME
    try:
        record = json.loads(path.read_bytes()) if path.is_file() else {}
        return {**record["sha256"]} if _HEADER.items() <= record.items() else None
    except (OSError, ValueError, AttributeError, KeyError, TypeError, RecursionError):
        return None


def as_json(digests: Mapping[str, str]) -> bytes:
    return (
        json.dumps(_HEADER | {"sha256": dict(sorted(digests.items()))}, indent=1) + "\n"
    ).encode()
