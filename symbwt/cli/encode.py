"""``symbwt encode``: compress an image."""

import math
from pathlib import Path

import click

from symbwt.cli.console import json_option, print_json, print_line, print_terms
from symbwt.cli.reading import image_options
from symbwt.core.errors import SymbwtError
from symbwt.data.readers.options import ReadOptions


@click.command("encode")
@click.argument("source", metavar="IN")
@click.argument("output", metavar="OUT")
@click.option("--bpp", type=float, help="The size of the file, in bits per pixel.")
@click.option("--psnr", type=float, help="The quality, in dB.  [default: 40]")
@click.option("--step", type=float, help="The quantiser's step, in grey levels.")
@click.option(
    "--bank",
    metavar="NAME|FILE",
    help="A stock wavelet such as sym4, a saved result or a file of taps; it must be "
    "orthogonal.  [default: designed for the image]",
)
@click.option("--taps", type=int, help="The length to design.  [default: the best of 2, 8, 18]")
@image_options
@json_option
def command(
    source: str,
    output: str,
    bpp: float | None,
    psnr: float | None,
    step: float | None,
    bank: str | None,
    taps: int | None,
    read_options: ReadOptions,
    as_json: bool,
) -> None:
    """Compress an image with a filter bank designed for it.

    Ask by one of --bpp, --psnr and --step. The command prints what it really reached.

    \b
    Example:
      symbwt encode photo.png photo.sbw --bpp 0.5
    """
    from symbwt.codec.bank_choice import stock_banks
    from symbwt.codec.compressor import Picture
    from symbwt.codec.encoder import bank_file, best_coding
    from symbwt.codec.targets import as_target
    from symbwt.data.readers.images import read_pixels
    from symbwt.data.readers.paths import IMAGE_SUFFIXES
    from symbwt.export.atomic import check_outputs, write_file

    target = as_target(bpp, psnr, step)
    inputs = [path for path in (source, bank_file(bank)) if path is not None]
    check_outputs([output], inputs=inputs)
    if (suffix := Path(output).suffix.lower()) in IMAGE_SUFFIXES:
        raise SymbwtError(f"{output}: a coded image is no {suffix} file; end its name in .sbw")
    picture = Picture.of(read_pixels(source, read_options))
    coded = best_coding(picture, target, bank, taps)
    write_file(output, coded.blob, inputs=inputs)

    exact = math.isinf(coded.psnr)
    name = bank or stock_banks(coded.bank.taps).get(coded.bank, "designed")
    if as_json:
        print_json(
            {
                "bytes": len(coded.blob),
                "bpp": coded.bpp,
                "psnr": None if exact else coded.psnr,
                "step": coded.step,
                "bank": name,
                "taps": coded.bank.taps,
                "angles": coded.bank.angles,
            }
        )
        return
    quality = "every pixel exact" if exact else f"PSNR {coded.psnr:.2f} dB"
    print_line(f"{output}: {len(coded.blob):,} bytes, {coded.bpp:.4g} bpp, {quality}")
    print_line(f"step {coded.step:.4g}, bank {name} ({coded.bank.taps} taps)")
    terms = {"bpp": "bits per pixel of the whole file", "step": "the quantiser's, in grey levels"}
    print_terms(terms if exact else terms | {"PSNR": "the decoded peak signal-to-noise ratio"})
