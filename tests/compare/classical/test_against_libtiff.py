"""The fax and LZW coders against libtiff, in both directions."""

import csv

import numpy as np
import pytest
from PIL import features

from symbwt.compare.classical import fax, lzw
from symbwt.compare.classical.bits import DamagedStreamError
from symbwt.compare.classical.t4_words import RUN_CODES
from symbwt.data.readers.images import read_pixels
from tests.compare.classical import pictures
from tests.compare.classical.libtiff import (
    FILL_TO_BYTES,
    TWO_DIMENSIONAL,
    libtiff_decode,
    libtiff_encode,
)
from tests.public_data import data_path

pytestmark = pytest.mark.skipif(not features.check("libtiff"), reason="Pillow lacks libtiff")


def every_run():
    """Lines that use every code word, and runs that need several make-up words."""
    lengths = np.array([*range(64), *range(64, 2700, 64), 5300])[:, None]
    columns = np.arange(2 * lengths.max() + 9)
    return np.where((columns >= lengths) & (columns < 2 * lengths), 0, 255).astype(np.uint8)


MADE = {
    "every run": every_run,
    "blots": pictures.page,
    "noise": lambda: np.random.default_rng(0).choice(np.uint8([0, 255]), (40, 61)),
    "scene": lambda: pictures.scene((128, 160)),
}
PAGES = ["every run", "blots", "noise", "fax/ccitt1.pbm", "fax/ccitt5.pbm"]


def load(name):
    return MADE[name]() if name in MADE else read_pixels(data_path(name))


# libtiff takes K from the vertical resolution.
@pytest.mark.parametrize(("k", "dpi"), [(1, 98), (2, 98), (4, 196)])
@pytest.mark.parametrize("name", PAGES)
def test_fax_streams_are_libtiffs(name, k, dpi):
    page = load(name)
    options = None if k == 1 else TWO_DIMENSIONAL
    ours, theirs = fax.encode(page, k), libtiff_encode(page == 0, "group3", options, dpi)
    assert np.array_equal(libtiff_decode(ours, page.shape, 1, "group3", options), page == 0)
    assert np.array_equal(fax.decode(theirs, page.shape, k), page)
    assert ours == theirs


def test_fill_bits_are_skipped():
    page = pictures.page()
    filled = libtiff_encode(page == 0, "group3", TWO_DIMENSIONAL | FILL_TO_BYTES)
    assert len(filled) > len(fax.encode(page, 2))
    assert np.array_equal(fax.decode(filled, page.shape, 2), page)


def test_a_fax_stream_of_a_wider_page_is_refused():
    with pytest.raises(DamagedStreamError, match="longer than the page is wide"):
        fax.decode(fax.encode(np.zeros((2, 50), np.uint8)), (2, 40))


def test_code_words_match_the_published_table():
    with data_path("fax/t4-codes.csv").open() as file:
        rows = list(csv.DictReader(file))
    for code, colour in zip(RUN_CODES, ("white", "black"), strict=True):
        assert code.words == {int(row["run"]): row[colour] for row in rows}


@pytest.mark.parametrize("name", [*PAGES, "scene", "thesis/mandril_gray.tif"])
def test_lzw_streams_pass_to_and_from_libtiff(name):
    content = np.packbits(load(name), axis=1) if name in PAGES else load(name)
    ours, theirs = lzw.encode(content), libtiff_encode(content, "tiff_lzw")
    assert np.array_equal(libtiff_decode(ours, content.shape, 8, "tiff_lzw"), content)
    assert np.array_equal(lzw.decode(theirs, content.shape), content)


@pytest.mark.parametrize("length", [*range(252, 258), *range(764, 770), *range(3834, 3840)])
def test_lzw_ends_as_libtiff_does_where_the_code_width_changes(length):
    # No pair of neighbours repeats, so each byte adds an entry to the table.
    strides = np.repeat(np.arange(1, 31, 2), 256)
    content = (np.cumsum(strides) % 256).astype(np.uint8)[None, :length]
    assert lzw.encode(content) == libtiff_encode(content, "tiff_lzw")
    assert np.array_equal(lzw.decode(lzw.encode(content), content.shape), content)
