"""What the exported C and MATLAB share: the lines on their origin, and sums."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from symbwt import __version__
from symbwt.design.lifting.scheme import LiftingScheme
from symbwt.export.printers.escape import comment_text


def origin(scheme: LiftingScheme, mark: str) -> str:
    """Comment lines, each after `mark`."""
    options = f"form {scheme.form}" + f", bits {scheme.bits}" * (scheme.bits is not None)
    if scheme.source:
        options += f", gain on {comment_text(scheme.source)} over {scheme.levels} levels"
    return (
        f"{mark} Lifting steps of {comment_text(scheme.name)}.\n"
        f"{mark} Written by symbwt {__version__}: {options}."
    )


def indented(statements: Iterable[str], depth: int) -> str:
    indent = "    " * depth
    return "".join(
        textwrap.fill(text, 99, initial_indent=indent, subsequent_indent=f"{indent}    ") + "\n"
        for text in statements
    )


def c_number(value: float, kind: str) -> str:
    """A constant of the type "double" or "float"."""
    # A float constant below this would be rounded to zero, with a warning.
    return f"{value if abs(value) > 1e-37 else 0.0!r}{'f' * (kind == 'float')}"


def signed_sum(terms: Iterable[tuple[float, str]]) -> str:
    """Of texts, each with the sign of its number."""
    total = "".join(f" {'-' if sign < 0 else '+'} {text}" for sign, text in terms)
    return "-" * total.startswith(" -") + total[3:] or "0"


def grouped(values: Sequence[Any], names: Sequence[str]) -> list[tuple[Any, str]]:
    """Factors and sums: the samples that are weighed alike are added first.

    >>> grouped([-3, 0, 2, 3], "abcd")
    [(-3, '(a - d)'), (2, 'c')]
    """
    groups = []
    for size in dict.fromkeys(abs(value) for value in values if value):
        alike = [(x, name) for x, name in zip(values, names, strict=True) if abs(x) == size]
        total = signed_sum((x * alike[0][0], name) for x, name in alike)
        groups.append((alike[0][0], f"({total})" if alike[1:] else total))
    return groups
