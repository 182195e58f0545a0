"""PNG files. Pillow cuts 16-bit colour to 8 bits, so libpng decodes wherever it can."""

import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from PIL import Image

from symbwt.core.errors import SymbwtError
from symbwt.core.optional import imagecodecs
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.raster import pillow
from symbwt.data.readers.raster.page import Page, Pixels

# libpng's limit on the width and the height.
_LONGEST_SIDE = 1_000_000
_SIGNATURE_BYTES = 8
_DEPTH_OFFSET = 24
_TEXT_CHUNKS = (b"tEXt", b"zTXt", b"iTXt", b"iCCP")
# Of all text, only these may give the orientation.
_ORIENTATION_KEYS = (b"Raw profile type exif\0", b"XML:com.adobe.xmp\0")


def read_pages(path: Path, options: ReadOptions) -> Iterator[Page]:
    content = _without_text(path.read_bytes())
    with pillow.opened(io.BytesIO(content)) as image:
        options.check_size(path, image.width * image.height, "pixels")
        if "exif" not in image.info and b"eXIf" in content:
            image.load()
        yield from pillow.pages(image, _frames(path, image, content))


def png_bytes(path: Path, pixels: Pixels) -> bytes:
    if _uses_libpng(path, pixels.shape[:2], pixels.itemsize == 2 and pixels.ndim == 3):
        return bytes(imagecodecs.png_encode(pixels))
    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, "PNG")
    return stream.getvalue()


def _uses_libpng(path: Path, size: tuple[int, ...], is_deep_colour: bool) -> bool:
    """Pillow holds all but 16-bit colour or alpha, at any size and on any platform."""
    if max(size) <= _LONGEST_SIDE:
        return is_deep_colour or bool(imagecodecs)
    if is_deep_colour:
        raise SymbwtError(
            f"{path}: a PNG with 16-bit colour or alpha may have {_LONGEST_SIDE:,} pixels a side; "
            "use .tif"
        )
    return False


def _without_text(content: bytes) -> bytes:
    """Pillow refuses text and colour profiles of over a megabyte, and none is needed."""
    view = memoryview(content)
    kept, start = [view[:_SIGNATURE_BYTES]], _SIGNATURE_BYTES
    while start + 8 <= len(content):
        size, kind = struct.unpack_from(">I4s", content, start)
        chunk = view[start : start + size + 12]
        if kind not in _TEXT_CHUNKS or _may_orient(kind, bytes(chunk[8:-4])):
            kept.append(chunk)
        start += size + 12
    return b"".join(kept)


def _may_orient(kind: bytes, text: bytes) -> bool:
    """Whether text is of the kind that gives an orientation, and small enough for Pillow."""
    if not text.startswith(_ORIENTATION_KEYS):
        return False
    rest = text.partition(b"\0")[2]
    if kind == b"zTXt" or (kind == b"iTXt" and rest[0]):
        packed = rest[1:] if kind == b"zTXt" else rest[2:].split(b"\0", 2)[2]
        rest = zlib.decompressobj().decompress(packed, 1 << 20)
    return len(rest) < 1 << 20


def _frames(path: Path, image: Image.Image, content: bytes) -> Iterator[Pixels]:
    count, is_deep = pillow.frame_count(image), content[_DEPTH_OFFSET] == 16
    if (is_deep or count == 1) and _uses_libpng(path, image.size, is_deep and image.mode != "I;16"):
        if count == 1:
            return iter([imagecodecs.png_decode(content)])
        return (imagecodecs.apng_decode(content, index) for index in range(count))
    return pillow.frames(image)
