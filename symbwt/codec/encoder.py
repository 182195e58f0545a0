"""From pixels to the bytes of a coded image."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from symbwt.banks.bank import as_lowpass
from symbwt.banks.lattice import lattice_angles
from symbwt.banks.stock import stock_names
from symbwt.codec.bank import MAX_TAPS, CodedBank
from symbwt.codec.bank_choice import finalists
from symbwt.codec.compressor import Compressor, Picture
from symbwt.codec.targets import Coded, Rate, Target, as_target, overhead
from symbwt.core.checks import check_taps
from symbwt.core.errors import SymbwtError, warn
from symbwt.core.paths import as_path
from symbwt.export.stored.load import result_file, stored_design

_MAX_DESIGNED_TAPS = 40


def encode(
    pixels: ArrayLike,
    *,
    bpp: float | None = None,
    psnr: float | None = None,
    step: float | None = None,
    bank: Any = None,
    taps: int | None = None,
) -> bytes:
    """Compress an image. Ask by one of `bpp`, `psnr` and `step`; the default is ``psnr=40``.

    Parameters
    ----------
    pixels : array of uint8 or uint16
        Shape (height, width), or (height, width, channels) for grey, grey with alpha, RGB or
        RGBA. Alpha is kept exactly, and is not counted in the PSNR.
    bpp : float
        The size of the whole file in bits per pixel, met within 2 %.
    psnr : float
        The quality in dB over all colour samples, against a peak of 255 or 65535, met within 0.1.
    step : float
        The quantiser's step, in grey levels. It needs no search, so it is the fastest.
    bank : optional
        An orthogonal bank, as anything that `FilterBank.of` takes. By default a bank is
        designed for the image, and kept if it beats the stock wavelets.
    taps : int, optional
        The length of the bank to design, in a full search. By default the best of 2, 8 and 18,
        with a full search only where a short one shows promise.

    Returns
    -------
    bytes
        The file. A very small or very plain image has few files to choose from, and can come out
        smaller or better than was asked by more than the tolerance.

    Warns
    -----
    SymbwtWarning
        If the file cannot be as small as `bpp` asks.

    Examples
    --------
    >>> import numpy as np
    >>> from symbwt import decode
    >>> ramp = np.add.outer(np.arange(64), 2 * np.arange(96)).astype(np.uint8)
    >>> np.array_equal(decode(encode(ramp, step=0.25, bank="db2")), ramp)
    True
    """
    target = as_target(bpp, psnr, step)
    picture = Picture.of(pixels)
    if bank is not None and taps is None and not isinstance(target, Rate):  # no PSNR is needed
        compressor = Compressor(picture, _given_bank(bank))
        return compressor.blob(target.find_step(compressor))
    return best_coding(picture, target, bank, taps).blob


def best_coding(picture: Picture, target: Target, bank: Any, taps: int | None) -> Coded:
    """Meet the target with the bank that was given, or else with the best that is found."""
    if taps is not None:
        if bank is not None:
            raise SymbwtError("taps is the length of a bank to design; give bank or taps, not both")
        check_taps(taps, _MAX_DESIGNED_TAPS)
    if bank is None:
        coded = target.best([*finalists(picture, target, taps)], picture)
    else:
        coded = Coded.meeting(target, Compressor(picture, _given_bank(bank)))
    if isinstance(target, Rate) and coded.bpp > target.bpp * (1 + target.tolerance):
        parts = "header and alpha take" if picture.alpha else "header takes"
        warn(
            f"bpp={target.bpp:g} is too low for this image, so the file has {coded.bpp:.4g}; "
            f"the {parts} {overhead(picture, coded.bank):,} of its {len(coded.blob):,} bytes"
        )
    return coded


def bank_file(bank: Any) -> Path | None:
    """The file that `bank` names, unless it is a stock name or no name at all."""
    if not isinstance(bank, str | os.PathLike):
        return None
    path = as_path(bank)
    is_word = isinstance(bank, str) and re.fullmatch(r"[a-zA-Z]+[0-9.]*", bank)
    # Such a word is a stock name, if perhaps a misspelt one, unless only a file fits it.
    if is_word and (str(bank).lower() in stock_names() or not path.exists()):
        return None
    return result_file(path)


def _given_bank(bank: Any) -> CodedBank:
    lowpass = as_lowpass(bank, "a coded image")
    check_taps(len(lowpass), MAX_TAPS)
    # Where outer taps are zero many angles give one filter, so a design's own are kept.
    if file := bank_file(bank):
        bank = stored_design(file)
    angles = getattr(bank, "angles", None)
    return CodedBank.nearest(angles if isinstance(angles, np.ndarray) else lattice_angles(lowpass))
