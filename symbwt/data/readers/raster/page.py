"""A decoded page, and the steps that the image readers share."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[Any]

# EXIF orientation: (swap rows and columns, then the step down the rows, the step along them).
_ORIENTATIONS = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}


class Page(NamedTuple):
    """H×W grey, or H×W×2, 3 or 4 for grey with alpha, RGB and RGBA; and the value of white.

    Pixels in a physical unit are not divided by white. `caveat` is for the caller to warn of.
    """

    pixels: Pixels
    white: float
    is_physical: bool = False
    no_data: float | None = None  # the value that the file declares to stand for none
    caveat: str = ""


def full_range(pixels: Pixels) -> Page:
    """A page whose white is the largest value of its integer type, or 1."""
    return Page(pixels, np.iinfo(pixels.dtype).max if pixels.dtype.kind in "iu" else 1)


def upright(pixels: Pixels, orientation: Any) -> Pixels:
    """A view of `pixels` as a viewer shows them."""
    swap, down, along = _ORIENTATIONS.get(orientation, (False, 1, 1))
    return (pixels.swapaxes(0, 1) if swap else pixels)[::down, ::along]


def grey_if_colourless(pixels: Pixels) -> Pixels:
    """Undo the RGB that a palette or WebP forces on a grey image."""
    if pixels.ndim == 2 or pixels.shape[2] < 3:
        return pixels
    if not all(np.array_equal(pixels[..., 0], pixels[..., channel]) for channel in (1, 2)):
        return pixels
    return pixels[..., 0] if pixels.shape[2] == 3 else pixels[..., 2:]
