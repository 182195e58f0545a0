"""Sound files: each channel is a signal, with full scale at 1."""

import contextlib
import io
import struct
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symbwt.core.errors import warn
from symbwt.data.readers.formats import decoding
from symbwt.data.readers.instruments import chosen_channels
from symbwt.data.readers.options import ReadOptions
from symbwt.data.recording import Recording

# What libsndfile logs of a header that promises more, and of an Ogg stream with no last page.
_SIGNS_OF_A_CUT = ("(should be", "lacks an end-of-stream bit", "PCM end     : unknown")
# A WAV file of more samples is mapped, so that only the parts that are used take up memory.
_MOST_LOADED = 1 << 24
# libsndfile fails on a single read of 2^24 samples from a FLAC file with three channels.
_BLOCK_FRAMES = 1 << 14
_UNKNOWN_FRAMES = 2**63 - 1


class _DataChunk(NamedTuple):
    """Where the whole frames of a WAV file end, and the samples of all channels in them."""

    end: int
    samples: int
    is_cut: bool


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

    with decoding(path, "WAV"), path.open("rb") as stream:
        chunk = _data_chunk(stream, path.stat().st_size)
        options.check_size(path, chunk.samples, "samples")
        if chunk.samples > _MOST_LOADED:
            # SciPy cannot map 24 bits, nor a file that is cut short.
            with contextlib.suppress(ValueError, OSError):
                rate, samples = wavfile.read(path, mmap=True)
                return rate, np.asarray(samples)
        stream.seek(0)
        # SciPy fails on the part of a frame that a cut leaves.
        rate, samples = wavfile.read(io.BytesIO(stream.read(chunk.end)) if chunk.is_cut else path)
    if samples.size and chunk.is_cut:
        warn(f"{path}: is shorter than its header says; read the {len(samples):,} samples there")
    return rate, samples


def _other(path: Path, kind: str, options: ReadOptions) -> tuple[float, NDArray[Any]]:
    import soundfile

    class Stream(soundfile.SoundFile):  # type: ignore[misc]
        def seekable(self) -> bool:
            """soundfile would seek after each read, which fails where the length is unknown."""
            return False

    with decoding(path, kind), Stream(path) as sound:
        promised = 0 if sound.frames == _UNKNOWN_FRAMES else sound.frames
        options.check_size(path, promised * sound.channels, "samples")
        # Single precision holds 24 bits exactly.
        dtype = np.dtype("float64" if sound.subtype.endswith(("32", "DOUBLE")) else "float32")
        content = bytearray()
        while len(block := sound.read(_BLOCK_FRAMES, dtype.name)):
            content += block.data
            options.check_size(path, len(content) // dtype.itemsize, "samples")
        samples = np.frombuffer(content, dtype).reshape(-1, sound.channels)
        is_cut = len(samples) < promised or any(map(sound.extra_info.count, _SIGNS_OF_A_CUT))
    if samples.size and is_cut:
        warn(f"{path}: is cut short; read the {len(samples):,} samples there")
    return sound.samplerate, samples


def _data_chunk(stream: io.BufferedReader, file_bytes: int) -> _DataChunk:
    """From the chunk headers alone."""
    order = ">" if stream.read(12).startswith(b"RIFX") else "<"
    channels, frame_bytes, long_size = 1, 1, None
    while len(header := stream.read(8)) == 8:
        chunk, size = struct.unpack(f"{order}4sI", header)
        start = stream.tell()
        if chunk == b"ds64":  # RF64 keeps the size of the data here.
            _, long_size = struct.unpack("<QQ", stream.read(16))
        elif chunk == b"fmt ":
            _, channels, _, _, frame_bytes = struct.unpack(f"{order}HHIIH", stream.read(14))
        elif chunk == b"data":
            rest = file_bytes - start
            size = long_size or size
            frames = min(size, rest) // frame_bytes
            return _DataChunk(start + frames * frame_bytes, frames * channels, size > rest)
        stream.seek(start + size + size % 2)
    raise ValueError("it has no data chunk")
