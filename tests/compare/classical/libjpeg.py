"""The JPEG pipeline beside libjpeg, at equal rate and with the headers of both left out."""

import io

import numpy as np
from PIL import Image

from symbwt.codec.quality import psnr
from symbwt.compare.classical import jpeg
from symbwt.compare.classical.bits import Reader
from symbwt.compare.classical.transforms import BlockTransform

DCT = BlockTransform("dct", 8, design=None)
START_OF_SCAN = b"\xff\xda"


def libjpeg_point(pixels, quality):
    """The bytes between the scan's header and the final marker, and the PSNR."""
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "JPEG", quality=quality, optimize=True)
    scan = file.getvalue().rpartition(START_OF_SCAN)[2]
    return len(scan) - int.from_bytes(scan[:2]) - 2, psnr(pixels, np.asarray(Image.open(file)))


def pipeline_point(pixels, scale):
    stream = jpeg.encode(pixels, scale, DCT)
    reader = Reader(stream)
    jpeg.read_header(reader, DCT)
    return len(stream) - reader.position / 8, psnr(pixels, jpeg.decode(stream, pixels.shape, DCT))


def gaps_to_libjpeg(pixels, qualities):
    """Our PSNR less libjpeg's, at the rate of each quality, read off our curve round that scale."""
    gaps = []
    for quality in qualities:
        length, theirs = libjpeg_point(pixels, quality)
        scale = 50 / quality if quality < 50 else 2 - quality / 50
        lengths, ours = np.transpose([pipeline_point(pixels, scale * x) for x in (1.2, 1, 0.8)])
        assert lengths[0] < length < lengths[-1]
        gaps.append(np.interp(length, lengths, ours) - theirs)
    return gaps
