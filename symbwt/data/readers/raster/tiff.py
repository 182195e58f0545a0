"""TIFF, through tifffile, which hands over samples and leaves their meaning to us."""

import itertools
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.raster.page import Page, Pixels, full_range, grey_if_colourless, upright

_COLOUR_SAMPLES = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.SEPARATED: 4,
}
_ALPHAS = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)


def read_pages(path: Path, options: ReadOptions) -> Iterator[Page]:
    with tifffile.TiffFile(path) as tiff:
        _check_page_chain(tiff)
        for index, page in _images(tiff):
            bands = page.samplesperpixel if page.samplesperpixel > 5 else 1
            count = page.imagewidth * page.imagelength * page.imagedepth * bands
            options.check_size(path, count, "pixels")
            if _colour_space(page) not in _COLOUR_SAMPLES or (
                page.compression not in tifffile.TIFF.DECOMPRESSORS
            ):
                if index is None:
                    raise ValueError("its full image is a camera's raw data, or of a rare kind")
                from symbwt.data.readers.raster.pillow import tiff_page

                yield tiff_page(path, index)
                continue
            orientation = page.tags.valueof("Orientation")
            no_data = _no_data(page)
            for samples in itertools.chain(_slices(page), _unlisted_planes(tiff, page)):
                for pixels, white, *_ in _interpreted(samples, page):
                    yield Page(upright(pixels, orientation), white, no_data=no_data)


def _images(tiff: tifffile.TiffFile) -> Iterator[tuple[int | None, tifffile.TiffPage]]:
    """The pages that are no thumbnail, pyramid level or mask, each with its place if it has one."""
    is_empty = True
    for index in range(len(tiff.pages)):
        page = tiff.pages[index].aspage()
        # A thumbnail may come first, and hold the image itself as a SubIFD.
        below = [sub.aspage() for sub in page.pages or ()]
        larger = [sub for sub in below if _is_full(sub) and sub.size > page.size]
        for image in larger or filter(_is_full, [page]):
            is_empty = False
            yield None if larger else index, image
    if is_empty and len(tiff.pages):  # A level that was cut out of a pyramid keeps its mark.
        yield 0, tiff.pages.first


def _is_full(page: tifffile.TiffPage) -> bool:
    return not (page.is_reduced or page.is_mask)


def _unlisted_planes(tiff: tifffile.TiffFile, page: tifffile.TiffPage) -> Iterator[Pixels]:
    """ImageJ and MetaMorph may list one page, and store the rest of a stack straight after it."""
    if len(tiff.pages) > 1 or not (tiff.is_imagej or tiff.is_stk or tiff.is_shaped):
        return
    count = tiff.series[0].size // page.size
    if tiff.is_imagej:  # where tifffile takes a stack that is cut short for one image
        count = int((tiff.imagej_metadata or {}).get("images", count))
    if count < 2 or not page.is_final:
        return
    if page.dataoffsets[0] + count * page.nbytes > tiff.filehandle.size:
        raise ValueError(f"it is too short for its {count} images")
    for number in range(1, count):
        tiff.filehandle.seek(page.dataoffsets[0] + number * page.nbytes)
        plane = tiff.filehandle.read_array(
            np.dtype(page.dtype).newbyteorder(tiff.byteorder), page.size
        )
        yield from _interleaved(plane.reshape(page.shaped))


def _no_data(page: tifffile.TiffPage) -> float | None:
    """GDAL's tag, where it speaks of grey values as they are read."""
    text = page.tags.valueof("GDAL_NODATA")
    if not text or page.photometric != PHOTOMETRIC.MINISBLACK:
        return None
    return float(text.replace(",", "."))


def _check_page_chain(tiff: tifffile.TiffFile) -> None:
    """tifffile only logs a link that points past the end, and goes on with fewer pages."""
    count = len(tiff.pages)
    if (link := tiff.pages.next_page_offset) is not None:
        tiff.filehandle.seek(link)
        content = tiff.filehandle.read(tiff.tiff.offsetsize)
        if struct.unpack(tiff.tiff.offsetformat, content)[0]:
            raise ValueError(f"it breaks off after {count} pages")


def _colour_space(page: tifffile.TiffPage) -> Any:
    # The JPEG decoder has already turned YCbCr into RGB.
    if page.photometric == PHOTOMETRIC.YCBCR and page.compression == COMPRESSION.JPEG:
        return PHOTOMETRIC.RGB
    return page.photometric


def _slices(page: tifffile.TiffPage) -> Pixels:
    """The samples as depth × height × width × samples, however they are interleaved."""
    ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))
    if max(ends) > page.parent.filehandle.size and page.compression != COMPRESSION.NONE:
        raise ValueError("it is cut short")
    return _interleaved(page.asarray(squeeze=False))


def _interleaved(planes: Pixels) -> Pixels:
    if planes.dtype.kind == "c":
        raise ValueError("its pixels are complex")
    planes = planes.astype(np.uint8) if planes.dtype == bool else planes
    return planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)


def _interpreted(samples: Pixels, page: tifffile.TiffPage) -> Iterator[Page]:
    space = _colour_space(page)
    colour, extras = np.split(samples, [_COLOUR_SAMPLES[space]], axis=2)
    white = full_range(samples).white
    if samples.dtype.kind == "u" and isinstance(page.bitspersample, int):
        white = 2**page.bitspersample - 1
    meaning = page.extrasamples[0] if page.extrasamples else None
    alpha = extras[..., :1] if meaning in _ALPHAS else None

    if space == PHOTOMETRIC.PALETTE:
        colour, indices_white = np.atleast_3d(_looked_up(colour[..., 0], page)), white
        white = full_range(colour).white
        if alpha is not None:
            alpha = _product(alpha, white / indices_white, colour.dtype)
    elif space == PHOTOMETRIC.MINISWHITE and samples.dtype.kind != "f":  # Floats have no white.
        colour = white - colour if samples.dtype.kind != "i" else ~colour
    elif space == PHOTOMETRIC.SEPARATED:
        light = (white - colour[..., 3:]) / np.float32(white)
        colour = _product(white - colour[..., :3], light, samples.dtype)

    if alpha is not None:
        if meaning == EXTRASAMPLE.ASSOCALPHA:
            colour = np.minimum(colour, alpha) if samples.dtype.kind == "u" else colour
            colour = _product(colour, np.float32(white) / np.where(alpha, alpha, 1), colour.dtype)
        colour = np.concatenate([colour, alpha], axis=2)
    yield Page(colour[..., 0] if colour.shape[2] == 1 else colour, white)

    # Further samples of a grey page are spectral bands, unless they are constant padding.
    if space == PHOTOMETRIC.MINISBLACK and alpha is None:
        for band in np.moveaxis(extras, 2, 0):
            if band.min() != band.max():
                yield Page(band, white)


def _looked_up(indices: Pixels, page: tifffile.TiffPage) -> Pixels:
    palette = np.asarray(page.colormap).T
    # An 8-bit palette is stored times 257, times 256 or, against the standard, as it is.
    for factor in (257, 256, 1):
        if not (palette % factor).any() and palette.max() // factor < 256:
            palette = (palette // factor).astype(np.uint8)
            break
    return grey_if_colourless(palette[indices])


def _product(values: Pixels, factor: Any, dtype: np.dtype[Any]) -> Pixels:
    """`values * factor` in `dtype`, a row at a time so that no large float array is made."""
    product = np.empty(values.shape, dtype)
    for row, factors in enumerate(np.broadcast_to(factor, values.shape)):
        exact = values[row] * factors.astype(np.float64)
        product[row] = exact if dtype.kind == "f" else np.rint(exact)
    return product
