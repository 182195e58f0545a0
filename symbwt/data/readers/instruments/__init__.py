"""Recordings in channels: sound, EDF and WFDB. Each goes through its format's own library."""

from collections.abc import Sequence
from pathlib import Path

from symbwt.core.errors import SymbwtError
from symbwt.data.readers.columns import chosen_positions, column_label
from symbwt.data.readers.options import ReadOptions


def chosen_channels(path: Path, labels: Sequence[str], options: ReadOptions) -> dict[int, str]:
    """The place and the full name of each channel that is to be read. A label may be empty."""
    if not labels:
        raise SymbwtError(f"{path}: holds no channel of samples; record or save it again")
    headers = [(label,) if label else () for label in labels]
    if headers == [()] and not options.columns:
        return {0: str(path)}
    positions = chosen_positions(str(path), headers, options) or range(len(labels))
    return {at: f"{path}, channel {column_label(at, headers[at])}" for at in positions}
