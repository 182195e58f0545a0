"""Decoding image files into upright grey or RGB pages, at their full depth."""

import itertools
from collections.abc import Iterator
from pathlib import Path

from symbwt.core.errors import SymbwtError
from symbwt.data.readers.formats import decoding
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.raster.page import Page


def named_pages(path: Path, kind: str, options: ReadOptions) -> Iterator[tuple[str, Page]]:
    """Every page or frame, or the one that `options.page` picks, decoded as it is needed."""
    pages = _guarded_pages(path, kind, options)
    ahead = list(itertools.islice(pages, 2))
    if not ahead:
        raise SymbwtError(f"{path}: holds no image; save it again")
    several = len(ahead) > 1
    for number, page in enumerate(itertools.chain(ahead, pages), 1):
        if options.page in (None, number):
            yield f"{path}, page {number}" if several else str(path), page
        if options.page == number:
            return
    if options.page is not None:
        raise SymbwtError(f"{path}: has no page {options.page}; --page goes up to {number}")


def _guarded_pages(path: Path, kind: str, options: ReadOptions) -> Iterator[Page]:
    if kind == "TIFF":
        from symbwt.data.readers.raster.tiff import read_pages
    elif kind in ("PNM", "PFM"):
        from symbwt.data.readers.raster.pnm import read_pages
    elif kind == "PNG":
        from symbwt.data.readers.raster.png import read_pages
    elif kind == "DICOM":
        from symbwt.data.readers.raster.dicom import read_pages
    else:
        from symbwt.data.readers.raster.pillow import read_pages

    pages = read_pages(path, options)
    while True:
        # The guard changes global state, so it must not stay on while the caller has the page.
        with decoding(path, kind):
            page = next(pages, None)
        if page is None:
            return
        yield page
