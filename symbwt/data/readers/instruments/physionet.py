"""PhysioNet's WFDB records, through wfdb: each channel is a signal in its physical unit."""

from pathlib import Path
from typing import Any

import wfdb

from symbwt.core.errors import SymbwtError, warn
from symbwt.data.readers.formats import decoding
from symbwt.data.readers.instruments import chosen_channels
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.paths import wfdb_parts
from symbwt.data.recording import Recording


def read_channels(path: Path, kind: str, options: ReadOptions) -> list[Recording]:
    """`path` is the record's header, or the file of samples beside it."""
    name = str(path.absolute().with_suffix(""))
    parts = wfdb_parts(path.with_suffix(".hea"))
    files = sorted(parts.union(*map(wfdb_parts, parts)))
    for file in files:
        if not file.is_file():
            raise SymbwtError(f"{path}: its samples are in {file.name}; put that file beside it")
    size = sum(file.stat().st_size for file in files if file.suffix != ".hea")
    options.check_size(path, size, "bytes")
    with decoding(path, kind):
        header = wfdb.rdheader(name, rd_segments=True)
    if header.n_sig and not files:
        raise SymbwtError(f"{path}: names no file of samples; give the header of the whole record")
    channels = chosen_channels(path, [label or "" for label in header.sig_name or ()], options)
    layout = next(filter(None, getattr(header, "segments", ())), header)
    if layout is not header:
        _refuse_gaps(header, channels)
    per_frame = layout.samps_per_frame
    # A header may leave out the length, and a sample takes a byte at least.
    count = sum(per_frame[at] for at in channels) * header.sig_len if header.sig_len else size
    options.check_size(path, count, "samples")
    with decoding(path, kind):
        # Smoothing would average a fast channel down to the rate of the frames.
        record = wfdb.rdrecord(name, channels=list(channels), smooth_frames=False)
    if record.units is None:
        warn(f"{path}: its segments differ in their units, and are read end to end as they are")
    recordings = []
    for (at, label), samples in zip(channels.items(), record.e_p_signal, strict=True):
        # A skewed signal is stored some frames late, so the file ends before it does.
        length = len(samples) - (layout.skew[at] or 0) * per_frame[at]
        recordings.append(Recording(label, samples[:length], rate=float(record.fs * per_frame[at])))
    return recordings


def _refuse_gaps(header: Any, channels: dict[int, str]) -> None:
    """A segment may lack some of the record's signals, or all."""
    for number, (segment, length) in enumerate(zip(header.segments, header.seg_len, strict=True)):
        for at, name in channels.items():
            if length and (segment is None or header.sig_name[at] not in segment.sig_name):
                raise SymbwtError(
                    f"{name}: has a gap of {length:,} frames after the first "
                    f"{sum(header.seg_len[:number]):,}; name the header of one segment"
                )
