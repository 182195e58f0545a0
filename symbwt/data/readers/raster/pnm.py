"""Netpbm files: PBM, PGM, PPM and PFM. Pillow would cut a 16-bit PPM to 8 bits."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.raster.page import Page, Pixels

_COLOUR = (b"P3", b"P6", b"PF")
_LONGEST_WORD = 32


def read_pages(path: Path, options: ReadOptions) -> Iterator[Page]:
    with path.open("rb") as stream:
        # A file may hold several images, one after another.
        while re.fullmatch(rb"P[1-6fF]", magic := _word(stream)):
            width, height = int(_word(stream)), int(_word(stream))
            if min(width, height) < 1:
                raise ValueError(f"its size is {width}×{height}")
            options.check_size(path, width * height, "pixels")
            shape = (height, width, 3) if magic in _COLOUR else (height, width)
            if magic in (b"P1", b"P4"):
                yield Page(1 - _ink(stream, magic, height, width), 1)
            elif magic in (b"Pf", b"PF"):
                # The sign of the scale is the byte order, and the rows run upwards.
                dtype = "<f4" if float(_word(stream)) < 0 else ">f4"
                yield Page(_binary(stream, shape, dtype)[::-1], 1)
            else:
                yield _levels(stream, magic, shape)


def pnm_bytes(pixels: Pixels) -> bytes:
    """A binary PGM or PPM; or a PBM, for booleans that are true where the page is white."""
    size = f"{pixels.shape[1]} {pixels.shape[0]}"
    if pixels.dtype == bool:
        return f"P4\n{size}\n".encode() + np.packbits(~pixels, axis=1).tobytes()
    header = f"P{5 if pixels.ndim == 2 else 6}\n{size}\n{np.iinfo(pixels.dtype).max}\n"
    return header.encode() + pixels.astype(pixels.dtype.newbyteorder(">")).tobytes()


def _word(stream: BinaryIO) -> bytes:
    """The next word of a header, and the one blank or comment that ends it."""
    word = b""
    while len(word) < _LONGEST_WORD and (byte := stream.read(1)):
        if byte == b"#":
            while stream.read(1) not in b"\r\n":
                pass
        elif not byte.isspace():
            word += byte
            continue
        if word:
            break
    return word


def _ink(stream: BinaryIO, magic: bytes, height: int, width: int) -> Pixels:
    if magic == b"P4":
        return np.unpackbits(_binary(stream, (height, (width + 7) // 8), "u1"), axis=1, count=width)
    digits = re.sub(rb"\s+|#.*", b"", stream.read())
    ink = _shaped(np.frombuffer(digits, np.uint8) - ord("0"), (height, width))
    if ink.max() > 1:
        raise ValueError("a pixel is neither 0 nor 1")
    return ink


def _levels(stream: BinaryIO, magic: bytes, shape: tuple[int, ...]) -> Page:
    white = int(_word(stream))
    if not 0 < white < 2**16:
        raise ValueError(f"its largest value is given as {white}")
    dtype = "u1" if white < 256 else ">u2"
    if magic in (b"P2", b"P3"):
        pixels = _shaped(np.fromstring(re.sub(rb"#.*", b"", stream.read()), int, sep=" "), shape)
    else:
        pixels = _binary(stream, shape, dtype)
    if pixels.min() < 0 or pixels.max() > white:
        raise ValueError(f"a pixel lies outside 0…{white}")
    return Page(pixels.astype(dtype, copy=False), white)


def _binary(stream: BinaryIO, shape: tuple[int, ...], dtype: str) -> Pixels:
    content = stream.read(math.prod(shape) * np.dtype(dtype).itemsize)
    return _shaped(np.frombuffer(content, dtype), shape)


def _shaped(values: Pixels, shape: tuple[int, ...]) -> Pixels:
    if values.size != math.prod(shape):
        raise ValueError(f"it has {values.size} values where its header gives {math.prod(shape)}")
    return values.reshape(shape)
