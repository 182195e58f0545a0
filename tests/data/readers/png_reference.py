"""A PNG decoder written from the specification, which shares nothing with libpng or Pillow."""

import struct
import zlib

import numpy as np

# Adam7: first row, first column, row step, column step.
PASSES = [
    (0, 0, 8, 8),
    (0, 4, 8, 8),
    (4, 0, 8, 4),
    (0, 2, 4, 4),
    (2, 0, 4, 2),
    (0, 1, 2, 2),
    (1, 0, 2, 1),
]


def colours(content):
    """Height × width × 1 or 3 levels in 0…1, without alpha."""
    chunks, at = {}, 8
    while at < len(content):
        size, name = struct.unpack_from(">I4s", content, at)
        chunks[name] = chunks.get(name, b"") + content[at + 8 : at + 8 + size]
        at += size + 12
    width, height, depth, colour, _, _, interlaced = struct.unpack(">IIBBBBB", chunks[b"IHDR"])
    channels = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}[colour]
    stream = iter(zlib.decompress(chunks[b"IDAT"]))
    image = np.zeros((height, width, channels), int)
    for top, left, down, along in PASSES if interlaced else [(0, 0, 1, 1)]:
        part = image[top::down, left::along]
        bits = part.shape[1] * channels * depth
        line = [0] * -(-bits // 8)
        for row in part if bits else []:
            line = _unfiltered(stream, line, max(1, channels * depth // 8))
            samples = np.unpackbits(np.array(line, np.uint8))[:bits].reshape(-1, channels, depth)
            row[:] = samples @ 2 ** np.arange(depth)[::-1]
    if colour == 3:
        return np.frombuffer(chunks[b"PLTE"], np.uint8).reshape(-1, 3)[image[..., 0]] / 255
    return image[..., : 3 if channels >= 3 else 1] / (2**depth - 1)


def _unfiltered(stream, above, stride):
    method, line = next(stream), []
    for at, up in enumerate(above):
        left, corner = (line[at - stride], above[at - stride]) if at >= stride else (0, 0)
        estimate = left + up - corner
        paeth = min((abs(estimate - v), rank, v) for rank, v in enumerate((left, up, corner)))[2]
        line.append((next(stream) + (0, left, up, (left + up) // 2, paeth)[method]) % 256)
    return line
