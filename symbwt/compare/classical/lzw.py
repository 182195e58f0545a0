"""Lempel–Ziv–Welch coding of bytes. The stream is a TIFF strip of compression 5."""

import math

import numpy as np

from symbwt.compare.classical.bits import DamagedStreamError, Reader, Writer
from symbwt.compare.classical.pictures import Pixels, Shape

CLEAR, END, FIRST_FREE = 256, 257, 258
FULL = 4094  # the table is cleared here, before any reader would widen its codes to 13 bits
WIDEST = 12


def encode(pixels: Pixels) -> bytes:
    content = iter(pixels.tobytes())
    words = [(CLEAR, FIRST_FREE.bit_length())]
    # A string's code, keyed by the code of all but its last byte, and that byte.
    table: dict[tuple[int, int], int] = {}
    free = FIRST_FREE

    def emit(code: int) -> None:
        nonlocal free
        words.append((code, free.bit_length()))
        free += 1
        if free == FULL:
            words.append((CLEAR, WIDEST))
            table.clear()
            free = FIRST_FREE

    if pixels.size:
        string = next(content)
        for byte in content:
            longer = table.get((string, byte))
            if longer is None:
                table[string, byte] = free
                emit(string)
            string = longer or byte
        emit(string)
    words.append((END, free.bit_length()))
    writer = Writer()
    writer.words(*np.transpose(words))
    return bytes(writer)


def decode(stream: bytes, shape: Shape) -> Pixels:
    reader, size = Reader(stream), math.prod(shape)
    table = [bytes([byte]) for byte in range(CLEAR)] + [b"", b""]
    content, previous = bytearray(), b""
    # The table is one entry behind the encoder's, so codes widen one entry early.
    while (code := reader.word(min((len(table) + 1).bit_length(), WIDEST))) != END:
        if code == CLEAR:
            del table[FIRST_FREE:]
            previous = b""
            continue
        if code < len(table):
            string = table[code]
        elif code == len(table) and previous:
            string = previous + previous[:1]
        else:
            raise DamagedStreamError(f"code {code} is not in the table")
        if previous:
            table.append(previous + string[:1])
        content += string
        previous = string
        if len(content) > size:
            break
    if len(content) != size:
        raise DamagedStreamError("its strings do not fit the picture")
    return np.frombuffer(content, np.uint8).reshape(shape)
