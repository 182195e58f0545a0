"""From the bytes of a coded image to its pixels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.codec.alpha import decode_alpha, reduce_alpha
from symbwt.codec.channels import Channel, code_channels, synthesise_channel
from symbwt.codec.container import colour_count, has_alpha, unpack
from symbwt.codec.entropy import Reader
from symbwt.codec.layout import LEVELS
from symbwt.codec.pyramid import Transform
from symbwt.core.checks import check_count
from symbwt.core.errors import SymbwtError
from symbwt.data.readers.options import DEFAULTS, ReadOptions


def decode(
    blob: bytes | bytearray | memoryview,
    *,
    reduce: int = 0,
    max_pixels: float = DEFAULTS.max_pixels,
) -> NDArray[Any]:
    """The pixels of a coded image, in the shape and dtype that `encode` was given.

    A file gives the same pixels on every machine and in every later release.

    Parameters
    ----------
    blob : bytes
        What `encode` returned, or the contents of a file that ``symbwt encode`` wrote.
    reduce : int
        Halve the height and width this many times (0 to 5), rounding up. The finer bands are
        then not decoded at all.
    max_pixels : float
        Refuse an image of more pixels than this, before any memory is taken for it.

    Raises
    ------
    SymbwtError
        If the file is foreign, truncated, altered, too large, or from a newer format.

    Examples
    --------
    >>> from symbwt import encode
    >>> blob = encode(np.full((30, 50, 3), 200, np.uint8), step=1)
    >>> preview = decode(blob, reduce=2)
    >>> preview.shape, preview[0, 0]
    ((8, 13, 3), array([200, 200, 200], dtype=uint8))
    """
    if not isinstance(blob, bytes | bytearray | memoryview):
        raise SymbwtError(
            f"decode takes bytes, not {type(blob).__name__}; for a file use Path(...).read_bytes()"
        )
    check_count("reduce", reduce, 0, LEVELS)
    reduce = int(reduce)
    limits = ReadOptions(max_pixels=max_pixels)
    contents = unpack(bytes(blob))
    shape = contents.shape
    limits.check_size(f"a coded image of {shape[1]}×{shape[0]}", shape[0] * shape[1], "pixels")

    channels = [Channel.blank(shape, reduce) for _ in range(colour_count(contents.channels))]
    code_channels(Reader(contents.stream), channels, shape)
    transform = Transform(contents.bank.lowpass(), shape, contents.depth)
    planes = [synthesise_channel(channel, transform, contents.step) for channel in channels]
    pixels = transform.to_pixels(planes, reduce)
    if has_alpha(contents.channels):
        alpha = decode_alpha(contents.alpha, shape, contents.depth)
        return np.dstack([pixels, reduce_alpha(alpha, reduce)])
    return pixels if contents.channels else pixels[..., 0]
