"""``symbwt lift``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from symbwt.cli.console import json_option, print_field, print_json, print_line, print_table
from symbwt.cli.reading import data_options, model_or_recordings
from symbwt.core.errors import SymbwtError

if TYPE_CHECKING:
    from symbwt.data.readers.options import ReadOptions
    from symbwt.design.lifting.scheme import LiftingScheme


@click.command()
@click.argument("wavelet")
@click.option(
    "--form",
    type=click.Choice(["short", "stable"]),
    help="The fewest steps, or three shears for each rotation.  [default: the shortest stable one]",
)
@click.option("--bits", type=int, metavar="N", help="Quantise the coefficients to N binary places.")
@click.option(
    "--data", multiple=True, metavar="INPUT", help="The input for the gain.  [default: ar1:0.95]"
)
@click.option("--levels", default=5, show_default=True, help="For the gain and the word lengths.")
@click.option("--sample-bits", default=16, show_default=True, help="For the word lengths.")
@click.option(
    "--shape",
    type=int,
    multiple=True,
    metavar="N",
    help="Give the word lengths for N samples; twice, for an image.  [default: any signal]",
)
@click.option("--out", type=click.Path(), metavar="DIR", help="Write C, MATLAB and LaTeX here.")
@click.option("--pdf", is_flag=True, help="With --out: also compile the LaTeX with pdflatex.")
@json_option
@data_options
def command(
    wavelet: str,
    form: str | None,
    bits: int | None,
    data: tuple[str, ...],
    levels: int,
    sample_bits: int,
    shape: tuple[int, ...],
    out: str | None,
    pdf: bool,
    as_json: bool,
    read_options: ReadOptions,
) -> None:
    """Factor a bank into lifting steps, for integers and for C.

    WAVELET is a PyWavelets name, 5/3 or 9/7, a saved result or its folder, or a file of one
    orthogonal filter or of two or four filters. The options on reading apply to --data if it is
    given, and else to WAVELET.

    \b
    Examples:
      symbwt lift db2
      symbwt lift 9/7 --bits 8 --sample-bits 12 --shape 1024 --out fixed
      symbwt lift my-wavelet --bits 10 --data ecg.csv
    """
    from symbwt.data.readers.options import DEFAULTS
    from symbwt.design.lifting.factor import factored
    from symbwt.design.lifting.scheme import with_gain
    from symbwt.export.lifting.folder import export_scheme
    from symbwt.export.stored.filters import read_bank

    if pdf and out is None:
        raise SymbwtError("--pdf compiles the LaTeX in a folder; give --out DIR too")
    scheme = factored(read_bank(wavelet, DEFAULTS if data else read_options), form)
    source = model_or_recordings(data, read_options) if data else None
    scheme = (
        with_gain(scheme, source, levels) if bits is None else scheme.quantise(bits, source, levels)
    )
    words = scheme.word_lengths(sample_bits, levels, shape or None)
    inputs = [wavelet, *getattr(source, "paths", ())]
    written = [] if out is None else export_scheme(scheme, out, pdf, inputs)
    if as_json:
        print_json(_record(scheme) | {"sample_bits": sample_bits, "word_lengths": words})
        return
    _report(scheme)
    print_line()
    sides = " × ".join(map(str, shape)) or "any number of"
    print_line(f"with each step rounded to integers, {sides} signed {sample_bits}-bit samples")
    print_line("need signed words of this many bits at each level, so that none can overflow:")
    print_table(["level", *map(str, range(1, levels + 1))], [["bits", *map(str, words)]])
    if written:
        print_line(f"\n{'saved':<10}{written[0]} and {len(written) - 1} more")


def _record(scheme: LiftingScheme) -> dict[str, Any]:
    from symbwt.export.lifting.shown import converted

    def listed(ladder: Any) -> dict[str, Any]:
        return {part: [x._asdict() for x in getattr(ladder, part)] for part in ("steps", "outputs")}

    exact = scheme.exact()
    names = "name form bits multiplications largest growth error leak gain gain_lost source levels"
    return (
        {name: getattr(scheme, name) for name in names.split()}
        | listed(scheme)
        | {"exact": exact and listed(converted(exact, str))}
    )


def _report(scheme: LiftingScheme) -> None:
    from symbwt.design.lifting.scheme import ladder_of
    from symbwt.export.lifting.shown import ROOT, shown, statements
    from symbwt.export.lifting.summary import figures

    print_field("wavelet", scheme.name)
    for label, text in figures(scheme).items():
        print_field(label, text)
    exact, polynomial = shown(scheme)
    decimals, exactly = statements(ladder_of(scheme)), statements(exact)
    print_line("\nwith even[i] = x[2i] and odd[i] = x[2i+1]:")
    for line in decimals if scheme.bits is None else exactly:
        print_line(f"  {line}")
    if scheme.bits is None and exactly != decimals:
        where = "" if polynomial is None else f", where {ROOT} is the real root of {polynomial}"
        print_line(f"\nexactly{where}:")
        for line in exactly:
            print_line(f"  {line}")
