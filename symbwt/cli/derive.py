"""``symbwt derive``."""

from __future__ import annotations

import gc
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from symbwt.cli.console import json_option, print_json, print_line, print_terms
from symbwt.core.errors import SymbwtError, warn
from symbwt.core.progress import task, tracked

if TYPE_CHECKING:
    from symbwt.export.derive.derived import Derived
    from symbwt.export.derive.destination import Destination
    from symbwt.symbolic.derivation import Derivation

_DIFF_LINES = 40
_PROBLEMS = {"stale": "stale", "missing": "missing", "left_over": "left over"}


@click.command("derive")
@click.option("--out", type=click.Path(), metavar="DIR", help="Write into this folder.")
@click.option("--check", is_flag=True, help="Write nothing; fail, with a diff, if a file differs.")
@click.option("--size", type=int, help="Derive one inversion, of this size: 2, 4, 8, 16 or 32.")
@click.option(
    "--taps", type=int, help="Its length: even, up to 32 or twice the size.  [default: the size]"
)
@click.option("--matching", help="Its matching: fixed, none, or like 'columns=4,1,3,2 signs=++-+'.")
@click.option(
    "--width",
    type=float,
    metavar="EM",
    help="The line width, in ems, of the notes' LaTeX fragments.  [default: 25]",
)
@click.option("--pdf", is_flag=True, help="Also compile the notes with pdflatex.")
@json_option
@click.pass_context
def command(
    ctx: click.Context,
    /,
    out: str | None,
    check: bool,
    width: float | None,
    pdf: bool,
    as_json: bool,
    **choice: Any,
) -> None:
    """Check the derivations, and write them as LaTeX and as solvers.

    The notes go to DIR/derivations, and solvers in Python, MATLAB and C to DIR/solvers. DIR is the
    current folder unless given; in a source checkout, the committed files are refreshed instead.

    \b
    Examples:
      symbwt derive --out paper --pdf
      symbwt derive --size 4 --matching 'columns=1,4,2,3' --out mine
      symbwt derive --check
    """
    from symbwt.export.atomic import check_outputs
    from symbwt.export.derive.derived import Problem, everything
    from symbwt.export.derive.destination import choose_destination
    from symbwt.export.latex.note import check_width
    from symbwt.export.latex.pdf import find_pdflatex

    if check and pdf:
        raise SymbwtError("--check writes nothing, so it cannot be given with --pdf")
    if pdf:
        find_pdflatex()
    if width is not None:
        check_width(width)
    is_custom = any(value is not None for value in choice.values())
    problem = Problem.checked(**choice) if is_custom else None
    destination = choose_destination(out, is_custom or width is not None, check)
    if not check:
        check_outputs(folder / "any" for folder in destination.folders)

    # SymPy makes millions of objects and few cycles, so frequent collections only cost time.
    ctx.call_on_close(partial(gc.set_threshold, *gc.get_threshold()))
    gc.set_threshold(200_000)
    with task("Deriving"):
        derived = problem.derived() if problem else everything()
    checks, failed = _run_checks(derived.derivations)
    files = {} if failed else _files(derived, destination, width)
    problems, diffs = _compare(files, destination) if check else ({}, {})
    written = [] if check or failed else _write(files, destination, pdf)
    if written and problem and not problem.has_solvers:
        warn(
            "stand-alone solvers exist for 4 taps at size 4, and for 8 or 16 taps at size 8; "
            "only notes were written"
        )

    names = [derivation.name for derivation in derived.derivations]
    if as_json:
        lists = {key: problems.get(key, []) for key in _PROBLEMS} | {"written": written}
        record = {"derivations": names, "checks": checks, "failed": failed}
        print_json(record | {key: list(map(str, paths)) for key, paths in lists.items()})
    else:
        print_line(f"{checks - len(failed)} of {checks} checks hold, in {', '.join(names)}")
        for failure in failed:
            print_line("failed: {derivation}, step {step!r}: {claim}".format(**failure))
        if check and not failed:
            _print_differences(problems, diffs, len(files))
        _print_written(written, destination)
        print_terms({"checks": "exact tests of the steps of the derivations that are named"})
    ctx.exit(1 if failed or diffs else 0)


def _run_checks(derivations: Sequence[Derivation]) -> tuple[int, list[dict[str, str]]]:
    """How many checks there are, and those that fail."""
    from symbwt.symbolic.derivation import fails

    checks = [(each.name, s, s.check.claim) for each in derivations for s in each if s.check]
    return len(checks), [
        {"derivation": name, "step": step.name, "claim": claim}
        for name, step, claim in tracked(checks, "Checking")
        if fails(step)
    ]


def _files(derived: Derived, destination: Destination, width: float | None) -> dict[Path, str]:
    from symbwt.export.derive.catalogue import runtime_modules

    kinds = (
        (destination.notes, partial(derived.notes, width)),
        (destination.solvers, derived.solvers.copy),
        (destination.runtime, runtime_modules),
    )
    return {
        folder / name: text for folder, texts in kinds if folder for name, text in texts().items()
    }


def _compare(
    files: Mapping[Path, str], destination: Destination
) -> tuple[dict[str, list[Path]], dict[Path, str]]:
    from symbwt.export.derive.destination import diff, differences

    diffs = dict(differences(files))
    problems = {
        "stale": [path for path in diffs if path.is_file()],
        "missing": [path for path in diffs if not path.is_file()],
        "left_over": destination.left_over(files),
    }
    for path in problems["left_over"]:
        diffs[path] = diff(path, path.read_text("utf-8", "replace"), None)
    return problems, diffs


def _write(files: Mapping[Path, str], destination: Destination, pdf: bool) -> list[Path]:
    from symbwt.core.errors import listed
    from symbwt.export.atomic import write_folder
    from symbwt.export.latex.pdf import typeset

    contents: dict[Path, str | bytes] = dict(files)
    documents = [
        path for path in files if pdf and path.parent == destination.notes and path.suffix == ".tex"
    ]
    for path in documents:
        contents[path.with_suffix(".pdf")] = typeset(path.name, {path.name: files[path]}).pdf
    named = {destination.within(path): content for path, content in contents.items()}
    write_folder(destination.root, named, recoverable=destination.recoverable())
    if left_over := [str(path) for path in destination.left_over(files)]:
        warn(f"no derivation writes {listed(left_over)}; --check fails until they are removed")
    return list(contents)


def _print_differences(
    problems: Mapping[str, Sequence[Path]], diffs: Mapping[Path, str], compared: int
) -> None:
    for key, paths in problems.items():
        for path in paths:
            lines = diffs[path].splitlines()
            print_line(f"{_PROBLEMS[key]}: {path}")
            for line in lines[:_DIFF_LINES]:
                print_line(f"  {line}")
            if len(lines) > _DIFF_LINES:
                print_line(f"  ... and {len(lines) - _DIFF_LINES} more lines")
    if problems["stale"] or problems["missing"]:
        print_line("run the same command without --check to write the files again")
    if not diffs:
        print_line(f"all {compared} files are up to date")


def _print_written(written: Sequence[Path], destination: Destination) -> None:
    folders = (f for path in written for f in destination.folders if path.is_relative_to(f))
    for folder, count in Counter(folders).items():
        print_line(f"wrote {count} files in {folder}")
