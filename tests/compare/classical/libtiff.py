"""libtiff, through Pillow, as an independent coder of single strips."""

import io
import struct

import numpy as np
from PIL import Image
from PIL import TiffImagePlugin as tags

T4_OPTIONS, TWO_DIMENSIONAL, FILL_TO_BYTES = 292, 1, 4
COMPRESSIONS = {"group3": 3, "tiff_lzw": 5}


def libtiff_encode(samples, compression, options=None, dpi=98):
    """The strip that libtiff writes for bytes, or for booleans whose True is the bit 1."""
    file = io.BytesIO()
    extra = {tags.ROWSPERSTRIP: len(samples)} | ({T4_OPTIONS: options} if options else {})
    Image.fromarray(samples).save(
        file, "TIFF", compression=compression, tiffinfo=extra, dpi=(204, dpi)
    )
    with Image.open(file) as image:
        (start,), (length,) = image.tag_v2[tags.STRIPOFFSETS], image.tag_v2[tags.STRIPBYTECOUNTS]
    return file.getvalue()[start : start + length]


def libtiff_decode(strip, shape, depth, compression, options=None):
    """Wrap a strip in the smallest TIFF file and have libtiff read its samples."""
    fields = {
        tags.IMAGEWIDTH: shape[1],
        tags.IMAGELENGTH: shape[0],
        tags.BITSPERSAMPLE: depth,
        tags.COMPRESSION: COMPRESSIONS[compression],
        tags.PHOTOMETRIC_INTERPRETATION: 1,
        tags.STRIPOFFSETS: 8,
        tags.ROWSPERSTRIP: shape[0],
        tags.STRIPBYTECOUNTS: len(strip),
    } | ({T4_OPTIONS: options} if options else {})
    padded = strip + bytes(len(strip) % 2)
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in fields.items())
    directory = struct.pack("<H", len(fields)) + entries + bytes(4)
    file = b"II*\0" + struct.pack("<I", 8 + len(padded)) + padded + directory
    with Image.open(io.BytesIO(file)) as image:
        assert image.use_load_libtiff
        return np.asarray(image)
