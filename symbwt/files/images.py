"""Images as the codec takes them: 8-bit or 16-bit pixels, with colour and alpha kept."""

import io
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from symbwt.errors import SymbwtError, warn
from symbwt.files.atomic import write_file
from symbwt.files.containers import only_array
from symbwt.files.formats import ARRAY_FORMATS, IMAGE_FORMATS, file_format
from symbwt.files.options import DEFAULTS, ReadOptions
from symbwt.files.paths import PathLike, as_path
from symbwt.files.raster import named_pages
from symbwt.files.raster.page import Page, Pixels, full_range
from symbwt.files.raster.pnm import pnm_bytes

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
        yield name, _native(name, page)


def is_bilevel(pixels: Pixels) -> bool:
    """Whether this is a grey 8-bit image of pure black and white, as a 1-bit file gives."""
    if pixels.ndim != 2 or pixels.dtype != np.uint8:
        return False
    return bool(np.count_nonzero(pixels) == np.count_nonzero(pixels == 255))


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
        pixels = _native(str(path), full_range(pixels))
        if lost := sorted(_needs(pixels) - _HOLDS[suffix]):
            raise SymbwtError(
                f"{path}: {suffix} cannot hold this image's {' or '.join(lost)}; use .png or .tif"
            )
    write_file(path, _encoded(pixels, path), inputs=inputs)
    if suffix in (".jpg", ".jpeg"):
        warn(f"{path}: JPEG adds a loss of its own; .png keeps the pixels exactly")


def _native(name: str, page: Page) -> Pixels:
    pixels, white = page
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
        import imagecodecs

        stream.write(imagecodecs.png_encode(pixels))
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
