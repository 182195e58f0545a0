"""Sound files: each channel is a signal, with full scale at 1."""

import contextlib
import struct
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.core.errors import warn
from symbwt.data.readers.formats import decoding
from symbwt.data.readers.instruments import chosen_channels
from symbwt.data.readers.options import ReadOptions
from symbwt.data.recording import Recording

# What libsndfile logs of a header that promises more, and of an Ogg stream with no last page.
_SIGNS_OF_A_CUT = ("(should be", "lacks an end-of-stream bit")
# A WAV file of more samples is mapped, so that only the parts that are used take up memory.
_MOST_LOADED = 1 << 24


def read_channels(path: Path, kind: str, options: ReadOptions) -> list[Recording]:
    rate, samples = _wav(path, options) if kind == "WAV" else _other(path, kind, options)
    # SciPy aligns every integer depth with the top of its type. Only 8-bit WAV is unsigned.
    full_scale = 1.0 if samples.dtype.kind == "f" else 2.0 ** (8 * samples.itemsize - 1)
    if samples.dtype == np.uint8:
        samples = (samples ^ 0x80).view(np.int8)
    channels = np.atleast_2d(samples.T)
    names = chosen_channels(path, [""] * len(channels), options)
    return [Recording(name, channels[at], full_scale, rate or None) for at, name in names.items()]


def _wav(path: Path, options: ReadOptions) -> tuple[float, NDArray[Any]]:
    from scipy.io import wavfile

    with decoding(path, "WAV"), warnings.catch_warnings(record=True, action="always") as remarks:
        options.check_size(path, count := _sample_count(path), "samples")
        if count > _MOST_LOADED:
            # SciPy cannot map 24 bits, nor a file that is cut short.
            with contextlib.suppress(ValueError, OSError):
                rate, samples = wavfile.read(path, mmap=True)
                return rate, np.asarray(samples)
        rate, samples = wavfile.read(path)
    if samples.size and any("EOF" in str(remark.message) for remark in remarks):
        warn(f"{path}: is shorter than its header says; read the {len(samples):,} samples there")
    return rate, samples


def _other(path: Path, kind: str, options: ReadOptions) -> tuple[float, NDArray[Any]]:
    import soundfile

    with decoding(path, kind), soundfile.SoundFile(path) as sound:
        options.check_size(path, sound.frames * sound.channels, "samples")
        # Single precision holds 24 bits exactly.
        is_deep = sound.subtype.endswith(("32", "DOUBLE"))
        samples: NDArray[Any] = sound.read(sound.frames, "float64" if is_deep else "float32")
        is_cut = len(samples) < sound.frames or any(map(sound.extra_info.count, _SIGNS_OF_A_CUT))
    if samples.size and is_cut:
        warn(f"{path}: is cut short; read the {len(samples):,} samples there")
    return sound.samplerate, samples


def _sample_count(path: Path) -> int:
    """The samples of all channels, from the chunk headers alone."""
    with path.open("rb") as stream:
        order = ">" if stream.read(12).startswith(b"RIFX") else "<"
        sample_bytes = 1
        while len(header := stream.read(8)) == 8:
            chunk, size = struct.unpack(f"{order}4sI", header)
            start = stream.tell()
            if chunk == b"fmt ":
                _, channels, _, _, frame_bytes = struct.unpack(f"{order}HHIIH", stream.read(14))
                sample_bytes = frame_bytes // channels
            elif chunk == b"data":
                rest = path.stat().st_size - start
                # Streamed and 64-bit files put the largest size in place of the true one.
                return int((rest if size == 2**32 - 1 else min(size, rest)) // sample_bytes)
            stream.seek(start + size + size % 2)
    raise ValueError("it has no data chunk")
