"""Tables in Markdown and LaTeX. Their cells come ready: escaping users' text is the caller's job.

The terminal's tables are `symbwt.cli.console.print_table`.
"""

from collections.abc import Iterable, Mapping, Sequence

from symbwt.core.arrays import FloatArray

Rows = Iterable[Sequence[str]]

# A longer table may go on over the page.
_UNBROKEN_ROWS = 26


def markdown_table(headers: Sequence[str], rows: Rows, align: str = "") -> str:
    """`align` has an "l" or "r" for each leading column; the rest align right.

    >>> print(markdown_table(["bank", "gain"], [["db2", "6.43"]], "l"))
    | bank | gain |
    | --- | --: |
    | db2 | 6.43 |
    """
    rule = ["---" if side == "l" else "--:" for side in align.ljust(len(headers), "r")]
    return "\n".join(
        f"| {' | '.join(cell.replace('|', '&#124;') for cell in row)} |"
        for row in (headers, rule, *rows)
    )


def taps_markdown(filters: Mapping[str, FloatArray]) -> str:
    """Filters of one length, each in a column under its name."""
    rows = enumerate(zip(*filters.values(), strict=True))
    cells = ([str(k), *(f"{tap:z.12f}" for tap in taps)] for k, taps in rows)
    return markdown_table(["$k$", *filters], cells)


def latex_tabular(columns: str, headers: Sequence[str], rows: Rows) -> str:
    """A ``tabular`` with the rules of booktabs. It may have no headers."""
    body = f"{_head(headers)}{_lines(rows)}\\bottomrule\n"
    return f"\\begin{{tabular}}{{{columns}}}\n{body}\\end{{tabular}}\n"


def latex_table(columns: str, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A centred table in the running text. A long one needs the package longtable."""
    if len(rows) <= _UNBROKEN_ROWS:
        return f"\\begin{{center}}\\small\n{latex_tabular(columns, headers, rows)}\\end{{center}}\n"
    body = f"{_head(headers)}\\endhead\n\\bottomrule\n\\endfoot\n{_lines(rows)}"
    return f"{{\\small\n\\begin{{longtable}}{{{columns}}}\n{body}\\end{{longtable}}}}\n"


def _head(headers: Sequence[str]) -> str:
    return "\\toprule\n" + (f"{_lines([headers])}\\midrule\n" if headers else "")


def _lines(rows: Rows) -> str:
    return "".join(" & ".join(row) + " \\\\\n" for row in rows)
