"""``symbwt compare``."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symbwt.cli.console import json_option, print_json, print_line, print_table, print_terms
from symbwt.cli.reading import data_options, model_or_recordings
from symbwt.core.errors import SymbwtError, SymbwtWarning, brief
from symbwt.core.progress import tracked

if TYPE_CHECKING:
    from symbwt.compare.catalogue import Designer
    from symbwt.compare.grey_pictures import Kind, Subject
    from symbwt.compare.trial import Job
    from symbwt.data.readers.options import ReadOptions
    from symbwt.design.result import Design
    from symbwt.design.survey import Survey

_GIVEN = "it was given"
RATES = "0.25,0.5,1"
_LOWEST_RATE, _HIGHEST_RATE = 0.001, 16


@click.command()
@click.argument("inputs", nargs=-1, metavar="INPUT...")
@click.option(
    "--design",
    "saved",
    metavar="BANK",
    help="A saved result, a file of taps or a stock name, instead of a new design.",
)
@click.option(
    "--size", type=int, help="Block size, unless a saved design has its own.  [default: 8]"
)
@click.option("--taps", type=int, help="Its filter length.  [default: as for design]")
@click.option("--method", type=click.Choice(["gain", "invert"]), help="Its aim.  [default: gain]")
@click.option(
    "--axis",
    type=click.Choice(["both", "rows", "columns"]),
    help="Which way an image is filtered for the gains.  [default: the saved design's, or both]",
)
@click.option(
    "--coders",
    is_flag=False,
    flag_value="auto",
    metavar="[NAME,...]",
    help="Also run the coders that suit the images, or those named, such as 'libjpeg,jpeg-*'.",
)
@click.option("--bpp", metavar="RATE,...", help=f"Rates for the lossy coders.  [default: {RATES}]")
@click.option(
    "--block", type=click.Choice([8, 16]), help="Side of the coders' blocks.  [default: 8]"
)
@click.option(
    "--kind",
    type=click.Choice(["grey", "bilevel", "sequence"]),
    help="What the images are, which decides the coders.  [default: told from their pixels]",
)
@click.option("--out", type=click.Path(), metavar="DIR", help="Save the tables and the plot here.")
@json_option
@data_options
def command(
    inputs: tuple[str, ...],
    saved: str | None,
    axis: str | None,
    coders: str | None,
    bpp: str | None,
    block: int | None,
    kind: Kind | None,
    out: str | None,
    as_json: bool,
    read_options: ReadOptions,
    **options: Any,
) -> None:
    """Set a design beside other wavelets, transforms and coders.

    An INPUT is an image, a signal, a folder of them, or a model such as ar1:0.95. Coders need
    images, and code a colour image's luma.

    \b
    Examples:
      symbwt compare photo.png --design my-wavelet
      symbwt compare photo.png --coders --out comparison
      symbwt compare frames/ --coders 'symbwt,vq*' --bpp 0.5,1,2
    """
    from symbwt.compare import folder, listings, trial
    from symbwt.compare.gains import compared_gains

    if coders and _is_input(coders, inputs):
        inputs, coders = (coders, *inputs), "auto"
    if not inputs:
        raise SymbwtError("there is no input; name an image, a signal, a folder or a model")
    if coders is None and (bpp or block or kind):
        raise SymbwtError("--bpp, --block and --kind are for the coders; add --coders")
    rates = _rates(RATES if bpp is None else bpp)
    data = model_or_recordings(inputs, read_options)
    paths = getattr(data, "paths", ())
    if out is not None:
        folder.check_folder(out, coders is not None, paths)
    # Put off, so that a coder that is unknown or unfit is refused at once.
    designed = cache(lambda: _design(data, saved, axis, **options))
    subject, jobs = None, []
    if coders is not None:
        subject = _subject(data, kind, read_options)
        jobs = _plan(subject, coders, block or 8, lambda: designed()[1], saved is not None)

    found, design = designed()
    gains, results = compared_gains(found, design), []
    aim = design.objective if design.objective == "sparsity" else design.method
    origin = f"design {saved}" if design.reason == _GIVEN else f"design by {aim}"
    settings = f"size {design.size}, {design.tree} tree, {origin}"
    shown = [listings.gains_table(gains, f"Coding gains on {found.source}: {settings}")]
    if subject is not None:
        # The table marks a missed rate, and caveats on the coders' own designs would only confuse.
        with warnings.catch_warnings(action="ignore", category=SymbwtWarning):
            results = trial.run(tracked(jobs, "Coding"), rates)
        shown += listings.coder_tables(results, subject.description, subject.bits_per_pixel)
    written = [] if out is None else folder.write_comparison(out, gains, results, shown, paths)

    if as_json:
        print_json(
            {"source": found.source, "size": design.size, "axis": found.axis}
            | {"lowpass": design.lowpass, "table": [row.record() for row in gains]}
            | {"kind": subject and subject.kind, "coders": [asdict(result) for result in results]}
        )
        return
    for place, table in enumerate(shown):
        print_line("\n" * (place > 0) + table.caption + "\n")
        print_table(table.headers, table.rows)
        if table.note:
            print_line(table.note)
    print_line()
    goal = {} if design.reason == _GIVEN else {origin: design.goal}
    print_terms(goal | listings.terms(results))
    if written:
        print_line(f"\nSaved in {written[0].parent}: {', '.join(path.name for path in written)}")


def _is_input(word: str, inputs: Sequence[str]) -> bool:
    """Whether ``--coders`` has swallowed the input that follows it."""
    # No coder's name has a mark of a path. A bare word can be either, as a folder "png" is.
    return bool({*word} & {*"./:\\"}) or (not inputs and Path(word).exists())


def _rates(text: str) -> list[float]:
    try:
        rates = sorted({float(word) for word in text.split(",")})
    except ValueError:
        rates = [math.nan]
    if not all(_LOWEST_RATE <= rate <= _HIGHEST_RATE for rate in rates):
        raise SymbwtError(
            f"--bpp takes rates from {_LOWEST_RATE} to {_HIGHEST_RATE}, like {RATES}, "
            f"not {brief(text)}"
        )
    return rates


def _subject(data: Any, kind: Kind | None, options: ReadOptions) -> Subject:
    from symbwt.compare.grey_pictures import gather
    from symbwt.data.readers.images import pixel_pages

    if not hasattr(data, "paths"):
        raise SymbwtError(f"{data}: a model has no pixels to code; give images or drop --coders")
    if options.column:
        raise SymbwtError("coders take whole images; drop --column or --coders")
    return gather((page for path in data.paths for page in pixel_pages(path, options)), kind)


def _design(
    data: Any, saved: str | None, axis: str | None, **options: Any
) -> tuple[Survey, Design]:
    """The data's moments, and the bank that was given or else a new design."""
    from symbwt.banks.bank import as_lowpass
    from symbwt.banks.lattice import lattice_angles
    from symbwt.banks.tree import Tree
    from symbwt.core.checks import check_size
    from symbwt.design.designer import design_from, judged_design
    from symbwt.design.request import MAX_SIZE, Choice, Request, design_tree
    from symbwt.design.survey import survey
    from symbwt.export.stored.load import stored_design

    given = {name: value for name, value in options.items() if value is not None}
    if saved is None:
        method = given.get("method", "gain")
        tree = design_tree(given.get("size", 8), given.get("taps"), "full", "symmetric", method)
        request = Request(tree, method)
        found = survey(data, tree, axis or "both", method == "gain")
        return found, design_from(found, request)
    design = stored_design(saved)
    # Any other bank has no size of its own.
    if unfit := given.keys() - (() if design else {"size"}):
        raise SymbwtError(f"--{min(unfit)} is for a new design; drop it, or drop --design")
    if design:
        tree = design_tree(design.size, design.taps, design.tree, design.boundary, design.method)
        return survey(data, tree, axis or design.axis), design
    angles = lattice_angles(as_lowpass(saved, "compare"))
    tree = Tree(check_size(given.get("size", 8), MAX_SIZE), 2 * len(angles) + 2)
    found = survey(data, tree, axis or "both")
    return found, judged_design(found, Request(tree), Choice(angles, False, _GIVEN))


def _plan(subject: Subject, names: str, block: int, design: Designer, is_saved: bool) -> list[Job]:
    from symbwt.compare import catalogue, trial
    from symbwt.design import designer

    def block_design() -> Design:
        # A bank of large subband gain can be poor on blocks, so the BWT gets one made for them.
        # With an axis of channels, a thin picture is not taken for a table of signals.
        pictures = [pixels[..., None] for _, pixels in subject.pictures]
        return design() if is_saved else designer.design(pictures, size=block, objective="block")

    coders = catalogue.choose(catalogue.catalogue(design, block, block_design), names, subject)
    return trial.plan(coders, subject)
