"""libjpeg, OpenJPEG and PNG, through Pillow. Their streams are whole, ordinary files."""

import io
from typing import Any

import numpy as np
from PIL import Image

from symbwt.compare.classical import jpeg
from symbwt.compare.classical.bits import DamagedStreamError
from symbwt.compare.classical.pictures import WHITE, Pixels
from symbwt.core.errors import SymbwtError
from symbwt.data.readers.images import is_bilevel

LONGEST_JPEG_SIDE = 65500


def encode_jpeg(pixels: Pixels, scale: float) -> bytes:
    """The standard table is scaled here, because libjpeg's 100 qualities skip over most rates."""
    if max(pixels.shape) > LONGEST_JPEG_SIDE:
        raise SymbwtError(f"libjpeg takes sides of at most {LONGEST_JPEG_SIDE} pixels; crop it")
    return _save(pixels, "JPEG", qtables=[jpeg.steps(scale).tolist()], optimize=True)


def encode_jpeg2000(pixels: Pixels, bpp: float) -> bytes:
    """A bare code stream with the 9/7 wavelet."""
    ratio = max(8 * pixels.itemsize / bpp, 1)
    return _save(pixels, "JPEG2000", quality_layers=[ratio], irreversible=True, no_jp2=True)


def encode_png(pixels: Pixels) -> bytes:
    return _save(pixels == WHITE if is_bilevel(pixels) else pixels, "PNG", optimize=True)


def _save(pixels: Pixels, file_format: str, **options: Any) -> bytes:
    file = io.BytesIO()
    try:
        Image.fromarray(pixels).save(file, file_format, **options)
    except (OSError, ValueError, SystemError) as error:
        raise SymbwtError(f"Pillow cannot write it as {file_format}: {error}") from None
    return file.getvalue()


def decode(stream: bytes) -> Pixels:
    try:
        with Image.open(io.BytesIO(stream), formats=["JPEG", "JPEG2000", "PNG"]) as image:
            return np.asarray(image.convert("L") if image.mode == "1" else image)
    except Image.DecompressionBombError:
        raise SymbwtError("it has more pixels than Pillow will decode; crop it") from None
    except (OSError, SyntaxError, ValueError):
        raise DamagedStreamError("Pillow cannot read it") from None
