"""PhysioNet's WFDB records, through wfdb: each channel is a signal in its physical unit."""

from pathlib import Path

import wfdb

from symbwt.core.errors import SymbwtError
from symbwt.data.readers.formats import decoding
from symbwt.data.readers.instruments import chosen_channels
from symbwt.data.readers.options import ReadOptions
from symbwt.data.recording import Recording


def read_channels(path: Path, kind: str, options: ReadOptions) -> list[Recording]:
    """`path` is the record's header, or the file of samples beside it."""
    name = str(path.absolute().with_suffix(""))
    with decoding(path, kind):
        header = wfdb.rdheader(name, rd_segments=True)
    files = [path.parent / file for file in set(getattr(header, "file_name", None) or ())]
    for file in files:
        if not file.is_file():
            raise SymbwtError(f"{path}: its samples are in {file.name}; put that file beside it")
    size = sum(file.stat().st_size for file in files)
    options.check_size(path, size, "bytes")
    channels = chosen_channels(path, [label or "" for label in header.sig_name or ()], options)
    per_frame = getattr(header, "samps_per_frame", None) or [1] * header.n_sig
    # A header may leave out the length, and a sample takes a byte at least.
    count = sum(per_frame[at] for at in channels) * header.sig_len if header.sig_len else size
    options.check_size(path, count, "samples")
    with decoding(path, kind):
        # Smoothing would average a fast channel down to the rate of the frames.
        record = wfdb.rdrecord(name, channels=list(channels), smooth_frames=False)
    signals = zip(channels.values(), record.e_p_signal, record.samps_per_frame, strict=True)
    return [Recording(name, x, rate=float(record.fs * count)) for name, x, count in signals]
