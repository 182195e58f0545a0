"""``symbwt decode``: turn a coded image back into pixels."""

import click

from symbwt.cli.console import json_option, print_json, print_line
from symbwt.core.checks import check_count
from symbwt.core.errors import SymbwtError
from symbwt.data.readers.options import DEFAULTS


@click.command("decode")
@click.argument("source", metavar="IN")
@click.argument("output", metavar="OUT")
@click.option(
    "--reduce",
    type=int,
    default=0,
    metavar="N",
    help="Make a preview: halve the size N times (up to 5) and skip the finer bands.",
)
@click.option(
    "--max-pixels",
    type=float,
    default=DEFAULTS.max_pixels,
    metavar="N",
    help=f"Refuse an image of more than N pixels.  [default: {DEFAULTS.max_pixels:,.0f}]",
)
@json_option
def command(source: str, output: str, reduce: int, max_pixels: float, as_json: bool) -> None:
    """Decode a file that `symbwt encode` wrote.

    The extension of OUT sets its format; .png and .tif hold every kind of image.

    \b
    Example:
      symbwt decode photo.sbw photo-decoded.png
    """
    from symbwt.codec.container import SIGNATURE_LENGTH, check_signature
    from symbwt.codec.decoder import decode
    from symbwt.codec.layout import LEVELS
    from symbwt.core.paths import as_path, unreadable
    from symbwt.export.atomic import check_outputs
    from symbwt.export.images import check_image_name, write_pixels

    path = as_path(source)
    check_count("reduce", reduce, 0, LEVELS)
    check_outputs([output], inputs=[path])
    check_image_name(output)
    try:
        with path.open("rb") as stream:
            start = stream.read(SIGNATURE_LENGTH)
            check_signature(start)  # before a large foreign file is read whole
            pixels = decode(start + stream.read(), reduce=reduce, max_pixels=max_pixels)
    except OSError as error:
        raise unreadable(path, error) from None
    except SymbwtError as error:
        raise SymbwtError(f"{path}: {error}") from None
    write_pixels(output, pixels, inputs=[path])

    if as_json:
        print_json({"shape": pixels.shape, "dtype": pixels.dtype.name})
        return
    channels = pixels.shape[2] if pixels.ndim == 3 else 1
    kind = ("grey", "grey with alpha", "RGB", "RGBA")[channels - 1]
    print_line(f"{output}: {pixels.shape[1]}×{pixels.shape[0]}, {kind}, {8 * pixels.itemsize} bits")
