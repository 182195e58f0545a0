"""``symbwt fit``."""

import click

from symbwt.cli.console import json_option, print_field, print_json, print_line, print_table
from symbwt.cli.reading import data_options, model_or_recordings
from symbwt.data.readers.options import ReadOptions


def _levels(text: str) -> int | None:
    if text != "auto" and not str(text).lstrip("-").isdecimal():
        raise ValueError(f"{text!r} is neither a whole number nor 'auto'")
    return None if text == "auto" else int(text)


@click.command()
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@click.option(
    "--levels",
    type=_levels,
    default=5,
    show_default=True,
    metavar="N|auto",
    help="The tree's greatest depth, 1 to 10; auto chooses it, which is slower.",
)
@click.option("--taps", type=int, help="Filter length: even, 2 to 40.  [default: the data chooses]")
@click.option("--keep", default=0.1, show_default=True, help="The share of coefficients kept.")
@click.option(
    "--sample-rate", type=float, metavar="HZ", help="For the bands.  [default: the files' own]"
)
@click.option(
    "--out",
    type=click.Path(),
    metavar="DIR",
    help="Save it in this folder, with Python, MATLAB and C that apply it.",
)
@click.option("--no-figures", is_flag=True, help="With --out: leave out the figure.")
@json_option
@data_options
def command(
    inputs: tuple[str, ...],
    levels: int | None,
    taps: int | None,
    keep: float,
    sample_rate: float | None,
    out: str | None,
    no_figures: bool,
    as_json: bool,
    read_options: ReadOptions,
) -> None:
    """Fit a tree of filter banks under which your signals are sparse.

    An INPUT is a signal or a folder of them. Several recordings or channels give one transform,
    and count equally. It is set beside the best of PyWavelets' wavelets, the best wavelet packet
    tree and the best lapped cosine transform (MDCT), on data that none of them has seen.

    \b
    Examples:
      symbwt fit bearing.wav --levels auto --out my-basis
      symbwt fit ecg.csv --taps 8 --keep 0.05
    """
    from symbwt.core.paths import as_path
    from symbwt.design.sparse.fitter import fit
    from symbwt.export.atomic import check_outputs
    from symbwt.export.basis import text as basis_text
    from symbwt.export.basis.folder import export_basis
    from symbwt.export.stored.basis_file import FILE_NAME, basis_record

    data = model_or_recordings(inputs, read_options)
    paths = getattr(data, "paths", ())
    if out is not None:
        check_outputs([as_path(out) / FILE_NAME], inputs=paths)
    basis = fit(data, levels, taps, keep, sample_rate)
    written = [] if out is None else export_basis(basis, out, not no_figures, paths)
    if as_json:
        print_json(basis_record(basis))
        return
    print_field("verdict", basis_text.verdict(basis))
    print_line()
    print_table(basis_text.RIVAL_HEADERS, basis_text.rival_rows(basis.held_out))
    print_line()
    print_field("scores", basis_text.trial_legend(basis.held_out, basis.keep))
    print_field("data", basis.source)
    print_field("fit", basis_text.summary(basis))
    print_line()
    print_table(*basis_text.band_table(basis), align="lrrlr")
    print_line()
    print_field("bands", basis_text.band_legend(basis))
    if written:
        print_line()
        print_line(f"{'saved':<10}{written[0]} and {len(written) - 1} more")
