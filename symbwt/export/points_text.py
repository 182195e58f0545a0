"""Stationary points in words and as a table, for the terminal and for notebooks."""

import math

from symbwt.certify.proof import rounded_up
from symbwt.design.claim import with_moments
from symbwt.design.inversion.all_points import EVERY_BANK_TIES
from symbwt.design.inversion.points import StationaryPoint, StationaryPoints, describe_shorter
from symbwt.export.printers.escape import markdown_text
from symbwt.export.tables import markdown_table


def labelled(found: StationaryPoints) -> list[tuple[str, StationaryPoint]]:
    """The points as 1, 2, …, and then the degenerate ones as d1, d2, …"""
    return [
        (f"{prefix}{number}", point)
        for prefix, points in (("", found.points), ("d", found.degenerate))
        for number, point in enumerate(points, start=1)
    ]


def verdicts(found: StationaryPoints) -> dict[str, str]:
    """What was done and what is proved, by label."""
    among = f"among the banks of {len(found.best.lowpass)} taps {with_moments(1)}"
    minimum = f"point 1 is not proved global {among}"
    if found.proved:
        margin = rounded_up(found.margin or 0)
        minimum = f"point 1 is proved global, within {margin} of error, {among}"
    elif found.reason == EVERY_BANK_TIES:
        minimum = "no point stands out"
    elif found.bound is not None:
        minimum += f"; none has an error below {math.floor(found.bound * 1e6) / 1e6:.6f}"
    if found.tied:
        numbers = ", ".join(str(place + 1) for place in found.tied)
        others = f"points {numbers} tie" if len(found.tied) > 1 else f"point {numbers} ties"
        minimum += f"; {others} with it" + " within that margin" * found.proved
    lines = {
        "path": found.path,
        "complete": "yes, proved" if found.complete else f"no: {found.reason}",
        "minimum": minimum,
    }
    return lines if found.shorter is None else lines | {"shorter": describe_shorter(found.shorter)}


def points_table(found: StationaryPoints) -> tuple[list[str], list[list[str]]]:
    """The headers and the rows, without any column that is empty."""
    rows = [
        {
            "point": label,
            "kind": point.kind,
            "error": f"{point.error:.6f}",
            "index": str(point.index),
            "subband gain": f"{point.gain:.4f}" if point.gain else "",
            "alpha": "" if point.alpha is None else f"{point.alpha:.6f}",
            "same filter as": ""
            if point.same_filter_as is None
            else f"{'d' * ('d' in label)}{point.same_filter_as + 1}",
        }
        for label, point in labelled(found)
    ]
    headers = [header for header in rows[0] if any(row[header] for row in rows)]
    return headers, [[row[header] for header in headers] for row in rows]


def points_markdown(found: StationaryPoints) -> str:
    best = found.best
    lines = [
        f"**Stationary points** of {len(best.lowpass)} taps at size {best.matching.size}, with "
        f"point 1 under the matching `{best.matching}`",
        "",
        *(f"- **{label}:** {markdown_text(text)}" for label, text in verdicts(found).items()),
        "",
        markdown_table(*points_table(found), "rl"),
        "",
        "The low-pass taps of point 1: " + ", ".join(f"{tap:z.6f}" for tap in best.lowpass),
    ]
    return "\n".join(lines)
