"""``symbwt solve``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symbwt.cli.console import (
    json_option,
    print_field,
    print_json,
    print_line,
    print_table,
    print_terms,
)
from symbwt.cli.reading import model_or_recordings, table_options
from symbwt.core.errors import SymbwtError, warn
from symbwt.core.precision import mpmath_digits

if TYPE_CHECKING:
    from symbwt.data.readers.options import ReadOptions
    from symbwt.design.inversion.points import PrecisePoint, StationaryPoint, StationaryPoints

_TAPS_A_LINE = 8
_AS_IT_STANDS = (
    "This is none, the default for a file. A KLT or DCT needs --matching fixed, which designs and "
    "the stand-alone solvers use, or best."
)
_PATHS = {
    "closed form": "a formula",
    "elimination": "reducing the equations to one polynomial, and taking its roots",
    "subdivision": "halving the range of the angles until each part is decided",
    "relaxation": "a search, whose result a wider and convex problem then bounds",
    "search": "descents from many starts",
}


@click.command()
@click.argument("target")
@click.option("--size", type=int, help="The size of a named target: 2 to 64.  [default: 8]")
@click.option("--taps", type=int, help="Filter length, up to twice the size.  [default: the size]")
@click.option(
    "--matching",
    help="How the bank's matrix is reordered to line up with the target: none; fixed, as the DCT; "
    "sequency, by sign changes; best, for the least error; or like 'columns=4,1,3,2 signs=++-+'.  "
    "[default: none for a file, fixed for a named target]",
)
@click.option("--certify/--no-certify", default=True, show_default=True, help="Prove the result.")
@click.option(
    "--data", multiple=True, metavar="INPUT", help="Give each point's subband gain on this input."
)
@click.option(
    "--axis",
    type=click.Choice(["both", "rows", "columns"]),
    default="both",
    show_default=True,
    help="Which way an image in --data is filtered.",
)
@click.option("--digits", type=int, metavar="N", help="Refine to N decimals.")
@click.option("--point", default=1, show_default=True, help="Which point --digits prints.")
@click.option(
    "--out", type=click.Path(), metavar="DIR", help="Write the best bank and its certificate here."
)
@json_option
@table_options
def command(
    target: str,
    size: int | None,
    data: tuple[str, ...],
    point: int,
    out: str | None,
    as_json: bool,
    read_options: ReadOptions,
    **options: Any,
) -> None:
    """Find the filter bank that is nearest to a matrix.

    A bank, applied again and again to all its bands, turns a block of samples into as many
    coefficients. That map is its matrix, the block wavelet transform. This lists the banks at which
    the matrix's squared distance from TARGET is stationary, from the nearest on.

    TARGET is a file that holds a square matrix; or dct, the cosine transform; or a model such as
    ar1:0.95, which stands for the best transform of a signal whose neighbours correlate by 0.95.

    \b
    Examples:
      symbwt solve ar1:0.95
      symbwt solve dct --out dct8
      symbwt solve dct --size 4 --digits 40
      symbwt solve dct --size 16 --taps 32
      symbwt solve klt.csv --matching best --data photo.png
    """
    from symbwt.design.inversion.solve import stationary_points
    from symbwt.design.inversion.targets import as_target

    aim = as_target(target, size, read_options)
    if data:
        options["data"] = model_or_recordings(data, read_options)
    found = stationary_points(aim, **options)
    if not 1 <= point <= len(found.points):
        raise SymbwtError(f"there is no point {point}; choose from 1 to {len(found.points)}")
    precise = found.points[point - 1].precise
    if options["digits"] and not precise:
        warn(f"point {point} is not a regular stationary point, so it cannot be refined")
    written = [] if out is None else _export(found, out, [target, *data])
    if as_json:
        print_json(_record(found))
        return
    remark = _AS_IT_STANDS * (options["matching"] is None and not aim.is_named)
    _report(target, len(aim.matrix), found, remark)
    if precise:
        _report_digits(point, precise)
    print_line()
    print_terms(_terms(found))
    if written:
        print_line()
        print_field("saved", f"{written[0]} and {len(written) - 1} more")
        if found.proof.checkable:
            print_field("", f"check the least error with: symbwt verify {written[0]}")


def _export(found: StationaryPoints, folder: str, inputs: list[str]) -> list[Path]:
    from symbwt.export.certificate_files import result_files, write_result

    if not found.proof.checkable:
        warn(f"{folder}: gets the filters but no certificate, as {found.proof._certificate}")
    return write_result(folder, result_files(found.bank, found.proof), inputs)


def _record(found: StationaryPoints) -> dict[str, Any]:
    def of_point(point: StationaryPoint) -> dict[str, Any]:
        precise = point.precise and _in_decimals(point.precise)
        return vars(point) | {
            "alpha": point.alpha,
            "matching": str(point.matching),
            "precise": precise,
        }

    lists = {name: list(map(of_point, getattr(found, name))) for name in ("points", "degenerate")}
    public = {
        name: value for name, value in vars(found).items() if name[0] != "_" and name != "proof"
    }
    return public | lists | {"margin": found.margin}


def _in_decimals(precise: PrecisePoint) -> dict[str, Any]:
    from mpmath import mp

    def text(value: Any) -> str:
        with mpmath_digits(precise.digits + 320):
            scaled = int(mp.nint(value * 10**precise.digits))
        whole, fraction = divmod(abs(scaled), 10**precise.digits)
        return f"{'-' * (scaled < 0)}{whole}.{fraction:0{precise.digits}d}"

    return {
        "digits": precise.digits,
        "angles": list(map(text, precise.angles)),
        "lowpass": list(map(text, precise.lowpass)),
        "error": text(precise.error),
    }


def _report(target: str, size: int, found: StationaryPoints, remark: str) -> None:
    from symbwt.export.points_text import labelled, points_table, verdicts

    best = found.best
    print_field("target", f"{target}, size {size}")
    varies = any(point.matching != best.matching for point in found.points)
    print_field("matching", f"{best.matching}" + " (of point 1; it varies)" * varies)
    if remark:
        print_field("", remark)
    for label, text in verdicts(found).items():
        print_field(label, text)
    print_line()
    print_table(*points_table(found), "rl")
    if found.degenerate:
        print_line("d: not isolated; it stands for all degenerate points of that error")
    for name in ("angles", "lowpass"):
        lists = {label: getattr(point, name) for label, point in labelled(found)}
        if name == "lowpass" and found.shorter is not None:
            lists["shorter"] = found.shorter
        lines = [
            ["" if first else label, _numbers(values[first:][:_TAPS_A_LINE])]
            for label, values in lists.items()
            for first in range(0, len(values), _TAPS_A_LINE)
        ]
        if lines:
            print_line()
            print_table(["point", f" {name}"], lines, "rl")


def _terms(found: StationaryPoints) -> dict[str, str]:
    from symbwt.design.gain.table import TERMS

    best = found.best
    terms = {
        "error": "the sum of squared differences between the target and the bank's matrix, its "
        "block wavelet transform",
        "matching": "the order in which that matrix's columns and rows are taken, and the rows' "
        "signs",
        "path": f"how the points were found; here by {_PATHS[found.path]}",
        "point": "a bank at which the error has no slope; the list is complete if none is missing",
        "vanishing moment": "the high-pass filter turns a constant into zero",
        "index": "the number of directions in which the error curves down",
        "degenerate": "the error does not curve in some direction, as along a line of such points",
        "subband gain": TERMS["subband gain"],
        "angles": "the rotations, in radians, of the lattice that gives the low-pass taps"
        + "; alpha is pi - 2*angle" * (best.alpha is not None),
    }
    is_shown = {
        "degenerate": found.degenerate or any(each.kind == "degenerate" for each in found.points),
        "subband gain": best.gain,
        "angles": len(best.angles),
    }
    return {term: meaning for term, meaning in terms.items() if is_shown.get(term, True)}


def _numbers(values: Any) -> str:
    return " ".join(f"{value:z9.6f}" for value in values)


def _report_digits(number: int, precise: PrecisePoint) -> None:
    decimals = _in_decimals(precise)
    print_line()
    print_line(f"point {number}, to {precise.digits} decimals")
    for name in ("angles", "lowpass", "error"):
        values = [decimals[name]] if name == "error" else decimals[name]
        for row, value in enumerate(values):
            print_line(f"{'' if row else name:<9}{' ' * (value[0] != '-')}{value}")
