"""The alpha channel, kept exactly: a mask that rings would show the pixels that it hides."""

import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.codec.entropy import damaged
from symbwt.codec.layout import Shape

_ORDERS = (0, 1, 2)


def encode_alpha(alpha: NDArray[Any]) -> bytes:
    """Deflate the plane after differences along 0, 1 or 2 axes, whichever gives the least."""
    differences, options = alpha, []
    for order in _ORDERS:
        if order:
            differences = np.diff(differences, axis=order - 1, prepend=alpha.dtype.type(0))
        stored = differences.astype(alpha.dtype.newbyteorder(">")).tobytes()
        options.append(bytes([order]) + zlib.compress(stored))
    return min(options, key=len)


def decode_alpha(stream: bytes, shape: Shape, depth: int) -> NDArray[Any]:
    size = shape[0] * shape[1] * depth // 8
    inflater = zlib.decompressobj()
    try:
        stored = inflater.decompress(stream[1:], size + 1)
    except zlib.error:
        raise damaged() from None
    if len(stored) != size or not inflater.eof or stream[0] not in _ORDERS:
        raise damaged()
    alpha = np.frombuffer(stored, f">u{depth // 8}").reshape(shape).astype(f"u{depth // 8}")
    for axis in range(stream[0]):
        alpha.cumsum(axis, alpha.dtype, out=alpha)
    return alpha


def reduce_alpha(alpha: NDArray[Any], reduce: int) -> NDArray[Any]:
    """The rounded mean of each square of side 2^reduce."""
    if not reduce:
        return alpha
    rows, columns = (np.arange(0, length, 1 << reduce) for length in alpha.shape)
    sums = np.add.reduceat(np.add.reduceat(alpha, rows, 0, np.uint32), columns, 1)
    areas = np.outer(np.diff(rows, append=alpha.shape[0]), np.diff(columns, append=alpha.shape[1]))
    means: NDArray[Any] = ((sums + areas // 2) // areas).astype(alpha.dtype)
    return means
