"""Huffman coding of bytes: plain, truncated and modified.

The last two trade a little rate for a smaller table. Each form is one prefix code over the 256
bytes, so they differ only in what they store and how they build their words from it.
"""

import math
from typing import Literal

import numpy as np

from symbwt.compare.classical.bits import Reader, Writer
from symbwt.compare.classical.pictures import Pixels, Shape
from symbwt.compare.classical.prefix import PrefixCode, read_table, write_table

Form = Literal["plain", "truncated", "modified"]

BYTES = 256
KEPT = 128  # truncated: how many of the commonest bytes keep a word of their own
ESCAPE = BYTES
DIVISOR = 16  # modified: byte = quotient × DIVISOR + remainder


def encode(pixels: Pixels, form: Form = "plain") -> bytes:
    """The code's tables, then a word for each byte."""
    writer = Writer()
    counts = np.bincount(pixels.ravel(), minlength=BYTES)
    if form == "plain":
        code = write_table(writer, counts)
    elif form == "truncated":
        rare = np.argsort(-counts, kind="stable")[KEPT:]
        merged = np.append(counts, counts[rare].sum())
        merged[rare] = 0
        code = _with_escapes(write_table(writer, merged))
    else:
        grid = counts.reshape(-1, DIVISOR)
        code = _joined(write_table(writer, grid.sum(axis=1)), write_table(writer, grid.sum(axis=0)))
    code.write(writer, pixels)
    return bytes(writer)


def decode(stream: bytes, shape: Shape, form: Form = "plain") -> Pixels:
    reader = Reader(stream)
    if form == "plain":
        code = read_table(reader, BYTES)
    elif form == "truncated":
        code = _with_escapes(read_table(reader, BYTES + 1))
    else:
        code = _joined(read_table(reader, BYTES // DIVISOR), read_table(reader, DIVISOR))
    symbols = (code.read(reader) for _ in range(math.prod(shape)))
    return np.fromiter(symbols, np.uint8).reshape(shape)


def _with_escapes(common: PrefixCode) -> PrefixCode:
    """Give each byte without a word the escape word, then its rank among such bytes."""
    words = dict(common.words)
    escape = words.pop(ESCAPE, None)
    if escape is not None:
        rare = [byte for byte in range(BYTES) if byte not in words]
        width = (len(rare) - 1).bit_length()
        words |= {byte: f"{escape}{rank:0{width}b}" for rank, byte in enumerate(rare)}
    return PrefixCode(words)


def _joined(quotients: PrefixCode, remainders: PrefixCode) -> PrefixCode:
    return PrefixCode(
        {
            quotient * DIVISOR + remainder: prefix + ending
            for quotient, prefix in quotients.words.items()
            for remainder, ending in remainders.words.items()
        }
    )
