"""The sections "The file" and "From indices to pixels"."""

import struct
import zlib

import numpy as np
from scipy.sparse import csr_array

from tests.codec.reference.matrices import ONE, snap_float, snap_product, stage, taps_of
from tests.codec.reference.stream import read_stream

COLOURS = snap_float(np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]]))


def settle(values):
    """Sums of products stay below 2^53, so binary64 holds them over ONE without loss."""
    return np.rint(values).clip(1 - 2**27, 2**27 - 1).astype(np.int64)


def reference_decode(blob, reduce=0):
    magic, version, length, kind, *shape, step, count = struct.unpack_from(">4sBIBIIfB", blob)
    assert (magic, version, length) == (b"\x89SBW", 1, len(blob))
    assert zlib.crc32(blob[:-4]) == int.from_bytes(blob[-4:])
    channels, depth = kind % 128, 16 if kind >= 128 else 8
    h, data = taps_of(struct.unpack_from(f">{count}H", blob, 23))[::-1], blob[23 + 2 * count : -4]
    alpha = []
    if channels in (2, 4):
        end = 4 + int.from_bytes(data[:4])
        alpha, data = [_alpha(data[4:end], shape, depth, 2**reduce)], data[end:]

    shapes = [tuple(-(-side // 2**level) for side in shape) for level in range(6)]
    lows, details = read_stream(data, shapes, 3 if channels >= 3 else 1)
    matrices, constants = [], [[np.full(side, ONE) for side in shape]]
    for _ in range(5):
        pair, following = zip(*(stage(h, constant) for constant in constants[-1]), strict=True)
        matrices.append([csr_array(matrix.T) for matrix in pair])
        constants.append(following)

    u, planes = 2 ** (20 - depth), []
    for channel, low in enumerate(lows):
        plane = low * (step * u)
        for level in range(4, reduce - 1, -1):
            cells = np.empty(shapes[level])
            cells[::2, ::2] = plane
            for band, (a, b) in zip(details[level][channel], [(0, 1), (1, 0), (1, 1)], strict=True):
                part = cells[a::2, b::2]
                part[:] = band[: part.shape[0], : part.shape[1]] * (step * u / 64)
            down, across = matrices[level]
            plane = (across @ settle(down @ settle(cells) / ONE).T).T / ONE
        gains = (np.where(abs(c) < ONE / 16, 1, c / ONE) for c in constants[reduce])
        planes.append(plane / (2**reduce * np.outer(*gains)))
    if len(planes) == 3:
        colours = snap_product(settle(np.dstack(planes)) @ COLOURS, ONE * u)
    else:
        colours = np.rint(planes[0] / u)
    pixels = np.dstack([(colours + 2 ** (depth - 1)).clip(0, 2**depth - 1), *alpha])
    return (pixels if channels else pixels[..., 0]).astype(f"u{depth // 8}")


def _alpha(data, shape, depth, side):
    plane = np.frombuffer(zlib.decompress(data[1:]), f">u{depth // 8}").reshape(shape).astype(int)
    for axis in range(data[0]):
        plane = plane.cumsum(axis) % 2**depth
    rows, columns = (range(0, length, side) for length in shape)
    return np.floor(
        [[plane[y : y + side, x : x + side].mean() + 0.5 for x in columns] for y in rows]
    )
