"""JPEG, BMP, WebP and GIF, through Pillow wherever it keeps every bit."""

import contextlib
import struct
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

import numpy as np
from PIL import Image

from symbwt.core.optional import imagecodecs
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.raster.page import Page, Pixels, full_range, grey_if_colourless, upright

_ORIENTATION_TAG = 0x0112
_BAND_ROWS = 256
_LIMIT_LOCK = threading.RLock()
# The markers that begin a JPEG frame.
_FRAME_MARKERS = set(range(0xFFC0, 0xFFD0)) - {0xFFC4, 0xFFC8, 0xFFCC}


def read_pages(path: Path, options: ReadOptions) -> Iterator[Page]:
    if page := _deep_jpeg(path, options):
        yield page
        return
    with opened(path) as image:
        options.check_size(path, image.width * image.height, "pixels")
        yield from pages(image, frames(image))


def opened(source: Path | IO[bytes]) -> Image.Image:
    with _no_pixel_limit():
        return Image.open(source)


def pages(image: Image.Image, decoded: Iterable[Pixels]) -> Iterator[Page]:
    lacks_grey = image.mode == "P" or image.format in ("GIF", "WEBP")
    # The PNG plugin's own method would decode the image to look for a late EXIF chunk.
    orientation = Image.Image.getexif(image).get(_ORIENTATION_TAG)
    for pixels in decoded:
        pixels = grey_if_colourless(pixels) if lacks_grey else pixels
        yield full_range(upright(pixels, orientation))


def frame_count(image: Image.Image) -> int:
    # The further pictures in a camera's JPEG are previews and depth or gain maps.
    with _no_pixel_limit():
        return 1 if image.format == "MPO" else getattr(image, "n_frames", 1)


def frames(image: Image.Image) -> Iterator[Pixels]:
    return (_frame(image, index) for index in range(frame_count(image)))


def tiff_page(path: Path, index: int) -> Page:
    """One upright page of a TIFF whose colour space or compression tifffile leaves undecoded."""
    with opened(path) as image:
        return full_range(_frame(image, index))


@contextlib.contextmanager
def _no_pixel_limit() -> Iterator[None]:
    """Lift Pillow's global limit, so that `max_pixels` alone decides."""
    with _LIMIT_LOCK:
        limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
        try:
            yield
        finally:
            Image.MAX_IMAGE_PIXELS = limit


def _frame(image: Image.Image, index: int) -> Pixels:
    with _no_pixel_limit():
        image.seek(index)
        image.load()
        if image.mode == "I;16":
            return np.asarray(image)
        mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
        mode += "A" if image.has_transparency_data else ""
        # By bands, because handing an image to NumPy makes two more copies of it.
        width, height = image.size
        pixels = np.empty((height, width) if mode == "L" else (height, width, len(mode)), np.uint8)
        for top in range(0, height, _BAND_ROWS):
            band = image.crop((0, top, width, min(top + _BAND_ROWS, height)))
            pixels[top : top + _BAND_ROWS] = np.asarray(band.convert(mode))
        return pixels


def _deep_jpeg(path: Path, options: ReadOptions) -> Page | None:
    """A JPEG of another depth than 8 bits, which Pillow does not open; otherwise None."""
    exif_segment = b""
    with path.open("rb") as stream:
        if stream.read(2) != b"\xff\xd8":
            return None
        while True:
            marker, size = struct.unpack(">HH", stream.read(4))
            if not 0xFFC0 <= marker < 0xFFFF or size < 2:
                return None
            segment = stream.read(size - 2)
            if segment.startswith(b"Exif\0\0"):
                exif_segment = segment
            if marker in _FRAME_MARKERS:
                break
    bits, height, width = struct.unpack_from(">BHH", segment)
    if bits == 8:
        return None
    options.check_size(path, width * height, "pixels")
    content = path.read_bytes()
    # The decoder would fill in what is missing.
    if content.rfind(b"\xff\xd9") < content.rfind(b"\xff\xda"):
        raise ValueError("it is cut short")
    exif = Image.Exif()
    exif.load(exif_segment)
    return Page(upright(imagecodecs.jpeg8_decode(content), exif.get(_ORIENTATION_TAG)), 2**bits - 1)
