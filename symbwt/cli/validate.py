"""``symbwt validate``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symbwt.cli.console import json_option, print_json, print_line, print_table
from symbwt.cli.reading import model_or_recordings, table_options
from symbwt.core.errors import SymbwtError
from symbwt.core.progress import task
from symbwt.validation import GROUPS

if TYPE_CHECKING:
    from symbwt.data.readers.options import ReadOptions
    from symbwt.validation.check import Check

_MAX_DIGITS = 10_000


@click.command()
@click.argument("file", required=False)
@click.option(
    "--images",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="Also reproduce the thesis's figures, from its images in this folder.",
)
@click.option(
    "--only",
    multiple=True,
    type=click.Choice(list(GROUPS)),
    help="Run this group of checks alone. Repeat for several.",
)
@click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="Write a report with figures."
)
@click.option(
    "--digits",
    type=click.IntRange(1, _MAX_DIGITS),
    metavar="N",
    help="Print the exact filters near FILE to N decimals.",
)
@click.option(
    "--moments",
    type=int,
    help="Vanishing moments that FILE must have.  [default: 1, or 0 if it has none by design]",
)
@click.option(
    "--bands",
    type=int,
    metavar="M",
    help="The bands that a lone low-pass filter is for.  [default: found from the taps]",
)
@click.option("--data", multiple=True, metavar="INPUT", help="Give FILE's gains on this input.")
@click.option("--size", type=int, help="The size for FILE's gains.  [default: 8]")
@click.option(
    "--axis",
    type=click.Choice(["both", "rows", "columns"]),
    help="Which way an image in --data is filtered.  [default: both]",
)
@json_option
@table_options
def command(file: str | None, as_json: bool, read_options: ReadOptions, **options: Any) -> None:
    """Check symbwt's own results, or a filter.

    Without FILE, each kind of result is compared with an independent one. FILE is a saved design,
    a PyWavelets name, or a table: one low-pass filter, a biorthogonal pair, or all the filters of
    a bank or a tight frame. The exit status is 1 if a check fails.

    \b
    Examples:
      symbwt validate
      symbwt validate --images thesis-images --out report
      symbwt validate taps.txt --digits 30
    """
    own = {name: options.pop(name) for name in ("images", "only", "out")}
    chosen = {name: value for name, value in options.items() if value not in (None, ())}
    if file is None:
        if chosen:
            raise SymbwtError(f"--{next(iter(chosen))} is for checking a filter; name its FILE")
        checks = _check_package(as_json, **own)
    elif misplaced := [name for name, value in own.items() if value]:
        raise SymbwtError(f"--{misplaced[0]} is for symbwt's own checks; leave out it or {file}")
    else:
        checks = _check_filter(file, as_json, read_options, chosen)
    click.get_current_context().exit(0 if all(check.passed for check in checks) else 1)


def _check_package(
    as_json: bool, images: Path | None, only: tuple[str, ...], out: Path | None
) -> list[Check]:
    from symbwt.cli.findings import print_checks
    from symbwt.export.atomic import check_outputs, write_folder
    from symbwt.validation import report
    from symbwt.validation.check import summary
    from symbwt.validation.suite import Suite

    if "images" in only and images is None:
        raise SymbwtError(
            "--only images needs the thesis's images; give their folder with --images"
        )
    if out:
        check_outputs(out / name for name in report.FILE_NAMES)
    suite = Suite(only, images)
    for group in suite.groups:
        with task(f"Checking {group}"):
            if as_json:
                list(suite.run(group))
            else:
                print_checks(GROUPS[group], suite.run(group))
    if out:
        write_folder(out, report.report_files(suite))

    if as_json:
        records = [
            {"group": group} | check.record()
            for group, checks in suite.results.items()
            for check in checks
        ]
        passed = all(check.passed for check in suite.checks)
        print_json({"passed": passed, "checks": records, "beyond": list(map(vars, suite.beyond))})
        return suite.checks
    for title, headers, rows in report.beyond_tables(suite):
        print_line(title)
        print_table(headers, rows)
        print_line()
    print_line(summary(suite.checks) + (f"; wrote {out / report.PAGE}" if out else ""))
    return suite.checks


def _check_filter(
    file: str, as_json: bool, read_options: ReadOptions, options: dict[str, Any]
) -> list[Check]:
    from symbwt.cli.findings import print_findings
    from symbwt.export.stored.filters import read_filter
    from symbwt.validation.user_filter import examine

    given = read_filter(file, read_options)
    if data := options.get("data"):
        options["data"] = model_or_recordings(data)
    found = examine(given, **options)
    if as_json:
        print_json(found.record())
    else:
        print_findings(found, wants_taps="digits" in options or "moments" in options)
    return found.checks
