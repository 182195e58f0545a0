"""DICOM images, through pydicom: grey frames in the modality's unit, such as Hounsfield's."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pydicom
from pydicom.pixels.decoders.base import get_decoder
from pydicom.pixels.processing import apply_color_lut, apply_modality_lut
from pydicom.pixels.utils import pixel_array

from symbwt.core.errors import SymbwtError
from symbwt.data.readers.options import ReadOptions
from symbwt.data.readers.raster.page import Page, Pixels, full_range


def read_pages(path: Path, options: ReadOptions) -> Iterator[Page]:
    header = _dataset(path, stop_before_pixels=True)
    if "WaveformSequence" in header and "Rows" not in header:
        raise SymbwtError(
            f"{path}: holds a waveform and no image; save it with numpy.save('x.npy', "
            "pydicom.dcmread(path).waveform_array(0)), and read that with --layout columns"
        )
    if "Rows" not in header:
        raise SymbwtError(f"{path}: is a DICOM file without an image; name one that has pixels")
    options.check_size(path, header.Rows * header.Columns, "pixels")
    white = 2 ** header.get("BitsStored", 1) - 1
    syntax = header.file_meta.TransferSyntaxUID
    if not get_decoder(syntax).is_available:
        raise SymbwtError(f"{path}: pydicom needs a decoder for {syntax.name}; {_remedy(syntax)}")
    dataset = _dataset(path)
    for index in range(int(header.get("NumberOfFrames") or 1)):
        try:
            pixels = pixel_array(dataset, index=index)
        except RuntimeError:  # Pillow decodes only some depths.
            if not get_decoder(syntax).missing_dependencies:
                raise
            raise SymbwtError(
                f"{path}: is damaged, or needs another decoder for {syntax.name}; {_remedy(syntax)}"
            ) from None
        if header.PhotometricInterpretation == "PALETTE COLOR":
            yield full_range(apply_color_lut(pixels, header))
        elif pixels.ndim == 3:
            yield Page(pixels, white)
        else:
            padding = header.get("PixelPaddingValue")
            is_padded = padding is not None and bool((pixels == padding).any())
            caveat = f"its padding, {padding}, is read as data; crop it away" * is_padded
            yield Page(_rescaled(pixels, header, index), white, is_physical=True, caveat=caveat)


def _remedy(syntax: pydicom.uid.UID) -> str:
    """pydicom lists each decoder that is missing, as "name - requires this>=1 and that>=2"."""
    needs = (re.findall(r"([\w-]+)>=", line) for line in get_decoder(syntax).missing_dependencies)
    ways = [" ".join(names).replace("gdcm", "python-gdcm") for names in needs]
    commands = " or ".join(f"python -m pip install {way}" for way in ways)
    return f"run {commands}, or save it uncompressed"


def _dataset(path: Path, stop_before_pixels: bool = False) -> pydicom.Dataset:
    """Old files lack the preamble, and then have the standard's default syntax."""
    dataset = pydicom.dcmread(path, stop_before_pixels=stop_before_pixels, force=True)
    dataset.file_meta.setdefault("TransferSyntaxUID", pydicom.uid.ImplicitVRLittleEndian)
    return dataset


def _rescaled(pixels: Pixels, header: pydicom.Dataset, index: int) -> Pixels:
    """A file of several frames may keep the rescaling with each frame, or with all."""
    groups = [
        *header.get("PerFrameFunctionalGroupsSequence", [])[index : index + 1],
        *header.get("SharedFunctionalGroupsSequence", []),
    ]
    rules = [rule for group in groups for rule in group.get("PixelValueTransformationSequence", [])]
    rule = rules[0] if rules else header
    is_blank = "RescaleSlope" in rule and rule.RescaleSlope is None
    physical: Pixels = pixels if is_blank else apply_modality_lut(pixels, rule)
    physical = physical * float(header.get("DoseGridScaling") or 1)
    # Whole levels stay so, and the codec can take them.
    return pixels if np.array_equal(physical, pixels) else physical
