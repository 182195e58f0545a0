"""Run-length coding of grey lines: two bytes a run, its value and its length less one."""

import math

import numpy as np

from symbwt.compare.classical.bits import DamagedStreamError
from symbwt.compare.classical.pictures import Pixels, Shape

LONGEST_RUN = 256


def encode(pixels: Pixels) -> bytes:
    """Code each line by itself.

    >>> list(encode(np.array([[7, 7, 7, 9], [9, 9, 9, 9]], np.uint8)))
    [7, 2, 9, 0, 9, 3]
    """
    changes = np.ones(pixels.shape, bool)
    changes[:, 1:] = pixels[:, 1:] != pixels[:, :-1]
    places = np.arange(pixels.size)
    into_run = places - np.maximum.accumulate(places * changes.ravel())
    starts = np.flatnonzero(into_run % LONGEST_RUN == 0)
    lengths = np.diff(starts, append=pixels.size)
    return np.column_stack([pixels.ravel()[starts], lengths - 1]).astype(np.uint8).tobytes()


def decode(stream: bytes, shape: Shape) -> Pixels:
    pairs = np.frombuffer(stream, np.uint8)
    lengths = pairs[1::2].astype(np.intp) + 1
    if len(pairs) % 2 or lengths.sum() != math.prod(shape):
        raise DamagedStreamError("its runs do not fill the picture")
    return np.repeat(pairs[::2], lengths).reshape(shape)
