"""EDF and BDF files, through edfio: each channel is a signal in its physical unit."""

import warnings
from pathlib import Path

import edfio

from symbwt.core.errors import warn
from symbwt.data.readers.formats import decoding
from symbwt.data.readers.instruments import chosen_channels
from symbwt.data.readers.options import ReadOptions
from symbwt.data.recording import Recording


def read_channels(path: Path, kind: str, options: ReadOptions) -> list[Recording]:
    read = edfio.read_bdf if kind == "BDF" else edfio.read_edf
    with decoding(path, kind), warnings.catch_warnings(record=True, action="always") as remarks:
        if kind == "BDF":  # which is loaded whole, at three bytes a sample
            options.check_size(path, path.stat().st_size // 3, "samples")
        file = read(path, header_encoding=options.encoding or "latin-1")
        signals, is_broken = file.signals, file.reserved.endswith("+D") and not file.is_continuous
    labels = [signal.label for signal in signals]
    channels = chosen_channels(path, labels, options)
    # BioSemi's last channel holds the bits of triggers and of the amplifier's state.
    if not options.columns and kind == "BDF" and labels[1:][-1:] == ["Status"]:
        warn(f"{channels.popitem()[1]}: holds triggers, so it is left out; --column overrides this")
    if any("data record" in str(remark.message) for remark in remarks):
        count = file.num_data_records
        warn(f"{path}: is not as long as its header says; read the {count:,} records there")
    if is_broken:
        warn(f"{path}: the recording was interrupted (EDF+D), and its parts are read end to end")
    per_record = sum(signals[at].samples_per_data_record for at in channels)
    options.check_size(path, per_record * file.num_data_records, "samples")
    for at, name in channels.items():
        if not _is_calibrated(signals[at]):
            warn(f"{name}: has no valid range, so it is read in digital levels; mend the header")
    with decoding(path, kind):
        return [
            Recording(name, signals[at].data, rate=signals[at].sampling_frequency)
            for at, name in channels.items()
        ]


def _is_calibrated(signal: edfio.EdfSignal | edfio.BdfSignal) -> bool:
    try:
        return all(low != high for low, high in (signal.physical_range, signal.digital_range))
    except ValueError:
        return False
