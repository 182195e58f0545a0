"""The pipeline of baseline JPEG (ITU-T T.81), with any block transform in the DCT's place.

The Huffman tables are fitted to the picture, as ``cjpeg -optimize`` fits them. The stream is not
a JPEG file.
"""

import numpy as np

from symbwt.codec.quantiser import dequantise, quantise
from symbwt.compare.classical.bits import DamagedStreamError, Reader, Writer
from symbwt.compare.classical.pictures import Pixels, Shape, block_count
from symbwt.compare.classical.prefix import PrefixCode, read_table, write_table
from symbwt.compare.classical.transforms import BlockTransform, analyse, synthesise
from symbwt.core.arrays import FloatArray, IntArray

# Table K.1 of T.81.
LUMINANCE = np.array(
    [
        [16, 11, 10, 16, 24, 40, 51, 61],
        [12, 12, 14, 19, 26, 58, 60, 55],
        [14, 13, 16, 24, 40, 57, 69, 56],
        [14, 17, 22, 29, 51, 87, 80, 62],
        [18, 22, 37, 56, 68, 109, 103, 77],
        [24, 35, 55, 64, 81, 104, 113, 92],
        [49, 64, 78, 87, 103, 121, 120, 101],
        [72, 92, 95, 98, 112, 100, 103, 99],
    ]
)
COARSEST_STEP = 255

# An AC symbol is SIZES × (the zeros skipped) + (the bits in the value that follows).
SIZES = 16
END_OF_BLOCK, SIXTEEN_ZEROS = 0, 15 * SIZES


def steps(scale: float, side: int = 8) -> IntArray:
    """The luminance table times `scale`, flat. Blocks of 16 repeat each entry both ways."""
    table = np.kron(LUMINANCE, np.ones((side // len(LUMINANCE),) * 2))
    return np.clip(np.floor(table.ravel() * scale + 0.5), 1, COARSEST_STEP).astype(np.intp)


def zigzag(side: int) -> IntArray:
    """The flat places of a block, along its anti-diagonals in alternating directions.

    >>> zigzag(3).tolist()
    [0, 1, 3, 6, 4, 2, 5, 7, 8]
    """
    rows, columns = np.divmod(np.arange(side**2), side)
    return np.lexsort((np.where((rows + columns) % 2, rows, columns), rows + columns))


def encode(pixels: Pixels, scale: float, transform: BlockTransform) -> bytes:
    """`scale` multiplies the table: 1 is libjpeg's quality 50, and ½ its quality 75."""
    writer = Writer()
    matrix = transform.write(writer, pixels)
    table = steps(float(writer.array(scale, "<f4")), transform.side)
    levels = quantise(analyse(pixels, matrix) / table, 1, rounding=0.5)[:, zigzag(transform.side)]
    levels[:, 0] = np.diff(levels[:, 0], prepend=0)

    is_dc, symbols, values = _events(levels.astype(np.intp))
    words = np.empty((len(symbols), 2), np.int64)
    for chosen in (is_dc, ~is_dc):
        words[chosen] = write_table(writer, np.bincount(symbols[chosen])).lookup(symbols[chosen])
    sizes = symbols % SIZES
    # A negative value is sent less one, which clears its leading bit.
    amplitudes = (values - (values < 0)) & (1 << sizes) - 1
    writer.words(words[:, 0] << sizes | amplitudes, words[:, 1] + sizes)
    return bytes(writer)


def _events(levels: IntArray) -> tuple[np.ndarray, IntArray, IntArray]:
    """In the order of the stream: whether each symbol is a DC's, the symbol, and its value."""
    length = levels.shape[1]
    # Each DC and each non-zero AC is an event; so is a zero in the last place: the end of block.
    places = np.flatnonzero((levels != 0) | np.isin(np.arange(length), (0, length - 1)))
    values, is_dc = levels.ravel()[places], places % length == 0
    zeros = np.where(values == 0, 0, np.diff(places, prepend=-1) - 1)
    symbols = zeros % 16 * SIZES + np.frexp(values)[1]
    before = np.repeat(np.arange(len(places)), zeros // 16)
    return (
        np.insert(is_dc, before, False),
        np.insert(symbols, before, SIXTEEN_ZEROS),
        np.insert(values, before, 0),
    )


def read_header(
    reader: Reader, transform: BlockTransform
) -> tuple[FloatArray, IntArray, PrefixCode, PrefixCode]:
    """The matrix, the steps, and the DC and AC codes."""
    matrix = transform.read(reader)
    table = steps(float(reader.array((), "<f4")), transform.side)
    return matrix, table, read_table(reader, SIZES), read_table(reader, 16 * SIZES)


def decode(stream: bytes, shape: Shape, transform: BlockTransform) -> Pixels:
    reader = Reader(stream)
    matrix, table, dc_code, ac_code = read_header(reader, transform)
    order = zigzag(transform.side).tolist()
    levels = np.zeros((block_count(shape, transform.side), len(order)), np.int32)
    for block in levels:
        block[0] = _read_value(reader, dc_code.read(reader))
        place = 1
        while place < len(order) and (symbol := ac_code.read(reader)) != END_OF_BLOCK:
            zeros, size = divmod(symbol, SIZES)
            place += zeros + 1
            if place > len(order):
                raise DamagedStreamError("a run of zeros passes the end of its block")
            block[order[place - 1]] = _read_value(reader, size)
    levels[:, 0] = np.cumsum(levels[:, 0])
    return synthesise(dequantise(levels, 1) * table, matrix, shape)


def _read_value(reader: Reader, size: int) -> int:
    bits = reader.word(size)
    return bits if bits.bit_length() == size else bits + 1 - (1 << size)
