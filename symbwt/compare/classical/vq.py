"""Vector quantisation of 4×4 blocks, for pictures and for frame sequences.

The codebook update for sequences is Özkan and Seke's: LBG runs on the first frame alone, and each
later frame gets one pass of assignment, refilling and centroids.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from symbwt.compare.classical import lbg
from symbwt.compare.classical.bits import Reader, Writer, index_bits
from symbwt.compare.classical.pictures import (
    Pixels,
    Shape,
    block_count,
    join_blocks,
    split_blocks,
    to_pixels,
)

SIDE = 4
LARGEST_CODEBOOK = 4096


def block_vectors(pixels: Pixels) -> lbg.Vectors:
    return split_blocks(pixels, SIDE).reshape(-1, SIDE**2).astype(np.float64)


def updated_codebooks(
    frames: Sequence[Pixels], size: int, ageing: bool = False
) -> Iterator[lbg.Vectors]:
    """A codebook for each frame.

    With `ageing`, a code vector last refilled `age` frames ago has the weight exp(-age / frames),
    which divides its squared errors during assignment: old cells shrink, empty and are refilled.
    """
    codebook = lbg.train(block_vectors(frames[0]), size)
    ages = np.zeros(size)
    yield codebook
    for frame in frames[1:]:
        ages += 1
        vectors = block_vectors(frame)
        weights = np.exp(-ages / len(frames)) if ageing else None
        cells, errors = lbg.nearest(vectors, codebook, weights)
        codebook, refilled = lbg.recentre(vectors, codebook, cells, errors)
        ages[refilled] = 0
        yield codebook


def encode(pixels: Pixels, size: int, ageing: bool = False) -> bytes:
    """For a picture, or each frame of a stack: `size` code vectors, then each block's index."""
    frames = list(pixels.reshape(-1, *pixels.shape[-2:]))
    writer = Writer()
    writer.number(size)
    for frame, codebook in zip(frames, updated_codebooks(frames, size, ageing), strict=True):
        stored = writer.array(to_pixels(codebook), np.uint8)
        writer.indices(lbg.nearest(block_vectors(frame), stored)[0], size)
    return bytes(writer)


def decode(stream: bytes, shape: Shape) -> Pixels:
    reader = Reader(stream)
    size = reader.number()
    pixels = np.empty(shape, np.uint8)
    for frame in pixels.reshape(-1, *shape[-2:]):
        codebook = reader.array((size, SIDE, SIDE), np.uint8)
        frame[:] = join_blocks(codebook[reader.indices(block_count(shape, SIDE), size)], shape)
    return pixels


def stream_bytes(shape: Shape, size: int) -> float:
    """How long `encode`'s stream will be, padding aside. It does not depend on the content."""
    per_frame = size * SIDE**2 + block_count(shape, SIDE) * index_bits(size) / 8
    return math.prod(shape[:-2]) * per_frame
