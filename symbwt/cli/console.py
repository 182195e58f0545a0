"""What commands print: results to standard output, notes and warnings to standard error."""

import json
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import click
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from symbwt.cli.status_line import STATUS

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")

# Wide enough that no cell is ever cut: a truncated number is worse than a wrapped line.
_UNLIMITED_WIDTH = 100_000


def print_line(text: str = "") -> None:
    """Print a line of the result, escaping what the terminal's encoding lacks."""
    encoding = sys.stdout.encoding or "utf-8"
    with STATUS.hidden():
        click.echo(text.encode(encoding, "backslashreplace").decode(encoding))


def print_field(label: str, text: str) -> None:
    """Print a labelled line, wrapped under itself."""
    lines = textwrap.wrap(text, 78, break_long_words=False, break_on_hyphens=False)
    print_line(f"{label:<10}" + f"\n{'':<10}".join(lines))


def print_terms(terms: Mapping[str, str]) -> None:
    """Explain the words of a result, under it."""
    for term, meaning in terms.items():
        print_line(textwrap.fill(f"{term}: {meaning}.", 88, subsequent_indent="  "))


def print_note(message: str) -> None:
    """Print a line that is no part of the result."""
    with STATUS.hidden():
        click.echo(f"symbwt: {message}", err=True)


def print_warning(message: str) -> None:
    print_note(f"warning: {message}")


def print_json(result: Any) -> None:
    """Print strict JSON; NumPy arrays and scalars become lists and numbers."""
    print_line(json.dumps(result, indent=2, allow_nan=False, default=lambda item: item.tolist()))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], align: str = "l") -> None:
    """Print a table. `align` has an "l" or "r" for each leading column; the rest align right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header, side in zip(headers, align.ljust(len(headers), "r"), strict=True):
        table.add_column(Text(header), justify="left" if side == "l" else "right")
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console(width=_UNLIMITED_WIDTH)
    with console.capture() as capture:
        console.print(table)
    for line in capture.get().splitlines():
        print_line(line.rstrip())
