"""Writing pixels in the format that a file's extension names."""

import io
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from symbwt.core.errors import SymbwtError, warn
from symbwt.core.paths import PathLike, as_path
from symbwt.data.readers.images import is_bilevel, native_pixels
from symbwt.data.readers.raster.page import Pixels, full_range
from symbwt.data.readers.raster.pnm import pnm_bytes
from symbwt.export.atomic import write_file

# What each extension that can be written is able to hold.
_EVERYTHING = {"grey levels", "16-bit samples", "colour", "alpha"}
_HOLDS = {
    ".png": _EVERYTHING,
    ".tif": _EVERYTHING,
    ".tiff": _EVERYTHING,
    ".npy": _EVERYTHING,
    ".pnm": _EVERYTHING - {"alpha"},
    ".ppm": _EVERYTHING - {"alpha"},
    ".pgm": {"grey levels", "16-bit samples"},
    ".pbm": set(),
    ".webp": _EVERYTHING - {"16-bit samples"},
    ".bmp": {"grey levels", "colour"},
    ".jpg": {"grey levels", "colour"},
    ".jpeg": {"grey levels", "colour"},
    ".gif": {"grey levels"},
}
_PILLOW_SETTINGS: dict[str, dict[str, str | int]] = {
    ".webp": {"format": "WEBP", "lossless": True, "exact": True},
    ".bmp": {"format": "BMP"},
    ".jpg": {"format": "JPEG", "quality": 95, "subsampling": 0},
    ".jpeg": {"format": "JPEG", "quality": 95, "subsampling": 0},
    ".gif": {"format": "GIF"},
}


def check_image_name(path: PathLike) -> None:
    """Refuse an output whose extension names no format that can be written."""
    if as_path(path).suffix.lower() not in _HOLDS:
        raise SymbwtError(f"{path}: the extension sets the format; use one of {' '.join(_HOLDS)}")


def write_pixels(path: PathLike, pixels: Pixels, *, inputs: Iterable[PathLike] = ()) -> None:
    """Write an image in the format that the extension names, unless that would lose part of it."""
    check_image_name(path)
    path = as_path(path)
    suffix = path.suffix.lower()
    if suffix != ".npy":
        pixels = native_pixels(str(path), full_range(pixels))
        if lost := sorted(_needs(pixels) - _HOLDS[suffix]):
            raise SymbwtError(
                f"{path}: {suffix} cannot hold this image's {' or '.join(lost)}; use .png or .tif"
            )
    write_file(path, _encoded(pixels, path), inputs=inputs)
    if suffix in (".jpg", ".jpeg"):
        warn(f"{path}: JPEG adds a loss of its own; .png keeps the pixels exactly")


def _needs(pixels: Pixels) -> set[str]:
    channels = np.atleast_3d(pixels).shape[2]
    needs = {
        "grey levels": channels == 1 and not is_bilevel(pixels),
        "16-bit samples": pixels.itemsize == 2,
        "colour": channels >= 3,
        "alpha": channels in (2, 4),
    }
    return {need for need, applies in needs.items() if applies}


def _encoded(pixels: Pixels, path: Path) -> bytes:
    suffix = path.suffix.lower()
    stream = io.BytesIO()
    if suffix == ".png":
        from symbwt.data.readers.raster.png import png_bytes

        stream.write(png_bytes(path, pixels))
    elif suffix in (".tif", ".tiff"):
        import tifffile

        needs = _needs(pixels)
        tifffile.imwrite(
            stream,
            pixels,
            photometric="rgb" if "colour" in needs else "minisblack",
            planarconfig="contig" if pixels.ndim == 3 else None,
            extrasamples=["unassalpha"] if "alpha" in needs else None,
            metadata=None,
        )
    elif suffix == ".npy":
        np.save(stream, pixels)
    elif suffix in _PILLOW_SETTINGS:
        from PIL import Image

        try:
            Image.fromarray(pixels).save(stream, **_PILLOW_SETTINGS[suffix])  # type: ignore[arg-type]
        except (OSError, ValueError) as error:  # Each has a largest width and height.
            raise SymbwtError(f"{path}: cannot be written ({error}); use .png or .tif") from None
    else:
        if suffix == ".ppm" and pixels.ndim == 2:
            pixels = np.dstack([pixels] * 3)
        stream.write(pnm_bytes(pixels > 0 if suffix == ".pbm" else pixels))
    return stream.getvalue()
