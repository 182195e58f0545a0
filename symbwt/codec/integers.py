"""Signed integers, range-coded without regard to their neighbours."""

import struct

import numpy as np

from symbwt.codec.entropy import Coder, Integers, Reader, Writer, natural_model
from symbwt.errors import SymbwtError

_COUNT = struct.Struct(">I")
_FIRST_BATCH = 32
_LARGEST_BATCH = 4096


def code_integers(coder: Coder, values: Integers) -> Integers:
    """Code a 1-D array in growing batches, so that the model learns early and often."""
    model = natural_model()
    folded = np.where(values > 0, 2 * values - 1, -2 * values)
    start = 0
    while start < len(folded):
        batch = folded[start : start + min(_FIRST_BATCH + start, _LARGEST_BATCH)]
        batch[:] = coder.naturals(model, np.zeros_like(batch), batch)
        start += len(batch)
    return np.where(folded & 1, (folded + 1) >> 1, -(folded >> 1))


def encode_integers(values: Integers) -> bytes:
    """Range-code an integer array, flattened, at about its zero-order entropy.

    >>> decode_integers(encode_integers(np.array([[3, 0], [0, -700]])))
    array([   3,    0,    0, -700])
    """
    if values.size and max(-int(values.min()), int(values.max())) >= 1 << 31:
        raise SymbwtError("values must be smaller than 2^31 in magnitude; use a larger step")
    writer = Writer()
    code_integers(writer, values.astype(np.int64).ravel())
    return _COUNT.pack(values.size) + writer.to_bytes()


def decode_integers(stream: bytes) -> Integers:
    """The flat int64 array that `encode_integers` was given."""
    (count,) = _COUNT.unpack_from(stream)
    return code_integers(Reader(stream[_COUNT.size :]), np.zeros(count, np.int64))
