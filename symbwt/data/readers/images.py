"""Images as the codec takes them: 8-bit or 16-bit pixels, with colour and alpha kept."""

from collections.abc import Iterable, Iterator

import numpy as np

from symbwt.core.errors import SymbwtError
from symbwt.core.paths import PathLike, as_path
from symbwt.data.readers.formats import ARRAY_FORMATS, IMAGE_FORMATS, file_format
from symbwt.data.readers.options import DEFAULTS, ReadOptions
from symbwt.data.readers.raster import named_pages
from symbwt.data.readers.raster.page import Page, Pixels, full_range
from symbwt.data.readers.stored import only_array


def read_pixels(path: PathLike, options: ReadOptions = DEFAULTS) -> Pixels:
    """The one image of a file: uint8 or uint16, H×W or H×W×2, 3 or 4. One bit becomes 0 and 255."""
    pages = pixel_pages(path, options)
    _, pixels = next(pages)
    if next(pages, None) is not None:
        raise SymbwtError(f"{path}: has several pages or frames; choose one with --page")
    return pixels


def pixel_pages(path: PathLike, options: ReadOptions = DEFAULTS) -> Iterator[tuple[str, Pixels]]:
    """The name and the pixels of each page or frame, as `read_pixels` gives them."""
    path = as_path(path)
    kind = file_format(path, options)
    pages: Iterable[tuple[str, Page]]
    if kind in IMAGE_FORMATS:
        pages = named_pages(path, kind, options)
    elif kind in ARRAY_FORMATS:
        name, array = only_array(path, kind, options)
        pages = [(name, full_range(array))]
    else:
        raise SymbwtError(f"{path}: is not an image; give a PNG, TIFF, JPEG, BMP, PNM, WebP or GIF")
    for name, page in pages:
        yield name, native_pixels(name, page)


def is_bilevel(pixels: Pixels) -> bool:
    """Whether this is a grey 8-bit image of pure black and white, as a 1-bit file gives."""
    if pixels.ndim != 2 or pixels.dtype != np.uint8:
        return False
    return bool(np.count_nonzero(pixels) == np.count_nonzero(pixels == 255))


def native_pixels(name: str, page: Page) -> Pixels:
    pixels, white = page.pixels, page.white
    pixels = pixels[..., 0] if pixels.shape[2:] == (1,) else pixels
    if pixels.ndim < 2 or pixels.shape[2:] not in [(), (2,), (3,), (4,)] or not pixels.size:
        raise SymbwtError(f"{name}: shape {pixels.shape} is no image; give H×W or H×W×2, 3 or 4")
    if pixels.dtype.kind not in "bu" or pixels.itemsize > 2:
        raise SymbwtError(
            f"{name}: has {pixels.dtype.name} pixels; convert them to 8-bit or 16-bit unsigned"
        )
    pixels = np.require(pixels, f"=u{pixels.itemsize}", ["C", "W", "E"])
    top = np.iinfo(pixels.dtype).max
    if white == top:
        return pixels
    # Other depths are stretched, which keeps levels distinct and white white.
    stretched: Pixels = np.rint(np.arange(white + 1) * top / white).astype(pixels.dtype)[pixels]
    return stretched
