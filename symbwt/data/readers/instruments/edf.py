"""EDF and BDF files, through edfio: each channel is a signal in its physical unit."""

from pathlib import Path

import edfio

from symbwt.core.errors import warn
from symbwt.data.readers.formats import decoding
from symbwt.data.readers.instruments import chosen_channels
from symbwt.data.readers.options import ReadOptions
from symbwt.data.recording import Recording


def read_channels(path: Path, kind: str, options: ReadOptions) -> list[Recording]:
    read = edfio.read_bdf if kind == "BDF" else edfio.read_edf
    with decoding(path, kind):
        if kind == "BDF":  # which is loaded whole, at three bytes a sample
            options.check_size(path, path.stat().st_size // 3, "samples")
        source, promised = _mended(path)
        file = read(source, header_encoding=options.encoding or "latin-1")
        signals, is_broken = file.signals, "+D" in file.reserved and not file.is_continuous
    labels = [signal.label for signal in signals]
    channels = chosen_channels(path, labels, options)
    # BioSemi's last channel holds the bits of triggers and of the amplifier's state.
    if not options.columns and kind == "BDF" and labels[1:][-1:] == ["Status"]:
        warn(f"{channels.popitem()[1]}: holds triggers, so it is left out; --column overrides this")
    if (count := file.num_data_records) != promised:
        warn(f"{path}: is not as long as its header says; read the {count:,} records there")
    if is_broken:
        warn(f"{path}: the recording was interrupted (EDF+D), and its parts are read end to end")
    per_record = sum(signals[at].samples_per_data_record for at in channels)
    options.check_size(path, per_record * count, "samples")
    for at, name in channels.items():
        if not _is_calibrated(signals[at]):
            warn(f"{name}: has no valid range, so it is read in digital levels; mend the header")
    with decoding(path, kind):
        return [
            Recording(name, signals[at].data, rate=signals[at].sampling_frequency)
            for at, name in channels.items()
        ]


def _mended(path: Path) -> tuple[Path | bytes, int]:
    """The file as edfio takes it, and the number of records that its header gives.

    Against the standard, some recorders pad fields with NUL, or write decimal commas.
    """
    with path.open("rb") as stream:
        stored = stream.read(256)
        channels = int(stored[252:].strip(b"\0 "))
        stored += stream.read(256 * channels)
        header = bytearray(stored.replace(b"\0", b" "))
        duration, ranges = slice(244, 252), slice(256 + 104 * channels, 256 + 120 * channels)
        for numbers in duration, ranges:
            header[numbers] = header[numbers].replace(b",", b".")
        return path if header == stored else bytes(header) + stream.read(), int(header[236:244])


def _is_calibrated(signal: edfio.EdfSignal | edfio.BdfSignal) -> bool:
    try:
        return all(low != high for low, high in (signal.physical_range, signal.digital_range))
    except ValueError:
        return False
