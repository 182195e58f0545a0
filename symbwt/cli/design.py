"""``symbwt design``."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symbwt.cli.console import (
    json_option,
    print_field,
    print_json,
    print_line,
    print_note,
    print_table,
    print_terms,
)
from symbwt.cli.reading import data_options, model_or_recordings
from symbwt.core.errors import SymbwtError, SymbwtWarning

if TYPE_CHECKING:
    from symbwt.data.readers.options import ReadOptions
    from symbwt.design.gain.table import GainRow
    from symbwt.design.request import Request
    from symbwt.design.result import Design
    from symbwt.design.survey import Survey

SAMPLE = "the photograph 'camera' that ships with PyWavelets"

_LABELS = {"invert": "inversion", "gain": "best gain"}
# Up to this size and length the other method is quick, and is shown for comparison.
_BOTH_METHODS = 8


def _choice(name: str, choices: Sequence[str], text: str) -> Callable[..., Any]:
    kind = click.Choice(choices, case_sensitive=False)
    return click.option(name, type=kind, default=choices[0], show_default=True, help=text)


@click.command()
@click.argument("inputs", nargs=-1, metavar="[INPUT]...")
@click.option("--size", default=8, show_default=True, help="Block size: 2, 4, 8, 16, 32 or 64.")
@_choice("--method", ["gain", "invert"], "Seek the largest coding gain, or the least KLT error.")
@_choice("--axis", ["both", "rows", "columns"], "Which way an image is filtered.")
@click.option(
    "--taps",
    type=int,
    help="Filter length: even, up to 32, or for invert to twice the size.  [default: the size]",
)
@click.option("--moments", default=1, show_default=True, help="Vanishing moments, up to taps/2.")
@click.option(
    "--matching",
    default="fixed",
    show_default=True,
    help="Order of the BWT matrix: fixed, sequency, best, or like 'columns=4,1,3,2 signs=++-+'.",
)
@_choice("--tree", ["full", "dyadic"], "Split every band, or only the lowest.")
@_choice(
    "--boundary",
    ["symmetric", "periodic", "interior"],
    "How a line is continued past its ends; interior leaves out what touches them.",
)
@_choice("--objective", ["subband", "block", "sparsity"], "What --method gain maximises.")
@click.option("--keep", type=float, help="For sparsity: the share kept.  [default: 0.1]")
@_choice("--pick", ["error", "gain"], "Which minimum --method invert takes.")
@click.option(
    "--certify",
    "prove_gain",
    is_flag=True,
    help="Prove that no bank with these taps and moments gains 1e-4 dB more (up to size 8 "
    "and 8 taps).",
)
@click.option("--out", type=click.Path(), metavar="DIR", help="Save the design in this folder.")
@click.option(
    "--no-figures", is_flag=True, help="With --out: leave out the figures and the report."
)
@click.option("--pdf", is_flag=True, help="With --out: also compile the report with pdflatex.")
@json_option
@data_options
def command(
    inputs: tuple[str, ...],
    size: int,
    axis: str,
    taps: int | None,
    tree: str,
    boundary: str,
    out: str | None,
    no_figures: bool,
    pdf: bool,
    as_json: bool,
    read_options: ReadOptions,
    **options: Any,
) -> None:
    """Design an orthogonal filter bank for your data.

    An INPUT is an image, a signal, a folder of them, or a model such as ar1:0.95. Several give
    one bank. With none, a sample photograph is used. The KLT is the best block transform for the
    data, and the BWT is the one that a bank's tree applies to a block.

    \b
    Examples:
      symbwt design photo.png --out my-wavelet
      symbwt design ecg.csv --size 32 --taps 12 --tree dyadic --moments 2
      symbwt design ar1:0.95 --size 4 --method invert
    """
    from symbwt.design.designer import design_from
    from symbwt.design.gain.table import gain_table
    from symbwt.design.request import Request, design_tree
    from symbwt.design.survey import survey
    from symbwt.export.design_folder import DesignFolder
    from symbwt.export.stored.design_file import design_record

    request = Request(design_tree(size, taps, tree, boundary, options["method"]), **options)
    data = _data(inputs, read_options)
    paths = getattr(data, "paths", ())
    folder = None if out is None else DesignFolder(out, not no_figures, pdf)
    if folder:
        folder.check(paths)
    elif pdf:
        raise SymbwtError("--pdf compiles the report in a design's folder; give --out DIR too")
    found = survey(data, request.tree, axis, request.holds_out)
    bank = design_from(found, request)
    table = gain_table(found, _both_methods(found, request, bank), request.matching)
    written = folder.write(bank, found, table, paths) if folder else []
    if as_json:
        print_json(design_record(bank) | {"table": [row.record() for row in table]})
    else:
        _report(bank, found, table, written)


def _data(inputs: Sequence[str], options: ReadOptions) -> Any:
    import pywt.data

    from symbwt.data.recording import Recording

    if not inputs:
        print_note(f"no input was given, so this designs for {SAMPLE}")
        return Recording(SAMPLE, pywt.data.camera(), 255)
    return model_or_recordings(inputs, options)


def _both_methods(found: Survey, request: Request, bank: Design) -> dict[str, Design]:
    from symbwt.design.designer import design_from
    from symbwt.design.request import Request

    banks = {request.method: bank}
    if max(request.tree.size, request.tree.taps) <= _BOTH_METHODS:
        (method,) = _LABELS.keys() - banks
        # The caveats of a design that was not asked for would only confuse.
        with warnings.catch_warnings(action="ignore", category=SymbwtWarning):
            other = Request(request.tree, method, matching=request.matching, certify=False)
            banks[method] = design_from(replace(found, split=None), other)
    return {_label(banks[method]): banks[method] for method in _LABELS if method in banks}


def _label(bank: Design) -> str:
    return "sparsest" if bank.objective == "sparsity" else _LABELS[bank.method]


def _report(bank: Design, found: Survey, table: Sequence[GainRow], written: Sequence[Path]) -> None:
    from symbwt.banks.gain import decibels
    from symbwt.design.claim import with_moments
    from symbwt.design.gain.table import HEADERS, gain_text

    along = {"both": "rows and columns"}.get(bank.axis, bank.axis)
    settings = [f"size {bank.size}", f"{bank.taps} taps", f"{bank.tree} tree"]
    settings += [f"{bank.boundary} boundary"] * (found.data is not None)
    settings += [with_moments(bank.moments)]
    print_field("data", found.source + f", along {along}" * found.has_images)
    print_field("design", f"{_label(bank)} ({bank.goal}): {', '.join(settings)}")
    print_field("proved", f"{'yes' if bank.proved else 'no'}: {bank.reason}")
    if bank.bound is not None and bank.method == "invert" and not bank.proved:
        floor = math.floor(1e6 * bank.bound) / 1e6
        print_field("bound", f"it is proved that no such bank has an error below {floor:.6f}")
    _numbers("lowpass", bank.lowpass)
    _numbers("highpass", bank.highpass)
    _numbers("angles", bank.angles)
    _numbers("alpha", [] if bank.alpha is None else [bank.alpha])
    print_line()
    print_table(HEADERS, [row.cells() for row in table])
    if any(row.capped for row in table):
        print_line("* a band has no variance, so a gain of this row is unbounded and was capped")
    if trial := bank.held_out:
        print_line()
        if bank.objective == "sparsity":
            ours, theirs = (f"{decibels(snr):.2f} dB" for snr in (trial.gain, trial.stock_gain))
            ours, rival = f"an SNR of {ours}", "the best stock wavelet on the rest"
        else:
            ours, theirs = gain_text(trial.gain), gain_text(trial.stock_gain)
            ours, rival = f"{bank.objective} gain {ours}", "the best stock wavelet there"
        print_field(
            "held out",
            f"on {trial.part}, a bank designed on the rest has {ours}; {rival}, {trial.stock}, "
            f"has {theirs} ({decibels(trial.gain / trial.stock_gain):+.4f} dB) and is the best "
            f"of no more than {found.statistics.tree.taps} taps",
        )
    print_line()
    print_terms(_terms(bank, table))
    if written:
        print_line()
        print_line(
            f"{'saved':<10}{written[0]}" + f" and {len(written) - 1} more" * (len(written) > 1)
        )


def _terms(bank: Design, table: Sequence[GainRow]) -> dict[str, str]:
    from symbwt.design.gain.table import TERMS

    names = [row.name for row in table]
    terms = {
        "size": "the samples in a block; the tree has log2(size) stages, and each "
        + ("splits every band" if bank.tree == "full" else "splits only the lowest band"),
        "angles": "the rotations, in radians, of the lattice that gives these taps"
        + "; alpha is pi - 2*angle" * (bank.alpha is not None),
        "stock wavelets": "PyWavelets' own, of no more taps than were asked for"
        + "; 'reversed' runs the taps backwards" * any("reversed" in name for name in names),
        **TERMS,
        "inversion": "the bank that was designed for the least error",
        "SNR": "the signal-to-noise ratio when all but the largest coefficients are dropped",
    }
    is_shown = {"angles": bank.taps > 2, "inversion": "inversion" in names, "SNR": bank.keep}
    return {term: meaning for term, meaning in terms.items() if is_shown.get(term, True)}


def _numbers(label: str, values: Iterable[float]) -> None:
    cells = [f"{value:z13.10f}" for value in values]
    for first in range(0, len(cells), 4):
        print_line(f"{'' if first else label:<9}" + " ".join(cells[first : first + 4]))
