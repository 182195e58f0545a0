"""The Kodak images, and libjpeg and OpenJPEG through Pillow, for the codec's benchmarks."""

import io
import sys

import numpy as np
from PIL import Image

from tests.public_data import DATA


def kodak(mode="L"):
    """The 24 photographs by name, as BT.601 luma ("L") or in colour ("RGB")."""
    paths = sorted((DATA / "kodak").glob("*.png"))
    if not paths:
        sys.exit(f"no images in {DATA / 'kodak'}; set SYMBWT_DATA")
    return {path.stem: np.asarray(Image.open(path).convert(mode)) for path in paths}


def _saved(pixels, *arguments, **options):
    stream = io.BytesIO()
    Image.fromarray(pixels).save(stream, *arguments, **options)
    return stream.getvalue()


def jpeg(pixels, quality):
    return _saved(pixels, "JPEG", quality=quality, optimize=True)


def jpeg2000(pixels, bpp):
    """A bare code stream with the 9/7 wavelet and, in colour, the colour transform."""
    ratio = 8 * np.atleast_3d(pixels).shape[2] / bpp
    options = {"irreversible": True, "no_jp2": True, "mct": int(pixels.ndim == 3)}
    return _saved(pixels, "JPEG2000", quality_mode="rates", quality_layers=[ratio], **options)


def opened(blob):
    return np.asarray(Image.open(io.BytesIO(blob)))
