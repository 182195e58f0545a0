"""The arrays that the coders take, and their tiling into blocks."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[Any]
Shape = tuple[int, ...]

WHITE = 255
MID_GREY = 128


def to_pixels(values: NDArray[Any]) -> Pixels:
    """Round to the nearest 8-bit grey level."""
    rounded: Pixels = np.clip(np.rint(values), 0, WHITE).astype(np.uint8)
    return rounded


def block_grid(shape: Shape, side: int) -> tuple[int, int]:
    """How many blocks cover a picture, down and across."""
    return -(-shape[-2] // side), -(-shape[-1] // side)


def block_count(shape: Shape, side: int) -> int:
    down, across = block_grid(shape, side)
    return down * across


def split_blocks(pixels: Pixels, side: int) -> NDArray[Any]:
    """Square blocks in reading order; the last row and column repeat to fill those at the edge."""
    padded = np.pad(pixels, [(0, -length % side) for length in pixels.shape], mode="edge")
    down, across = block_grid(pixels.shape, side)
    return padded.reshape(down, side, across, side).swapaxes(1, 2).reshape(-1, side, side)


def join_blocks(blocks: NDArray[Any], shape: Shape) -> NDArray[Any]:
    """The inverse of `split_blocks`."""
    side = blocks.shape[-1]
    down, across = block_grid(shape, side)
    whole = blocks.reshape(down, across, side, side).swapaxes(1, 2).reshape(down * side, -1)
    return whole[: shape[-2], : shape[-1]]
