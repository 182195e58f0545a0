"""The held-out trial: design on three quarters of the data, and judge on the rest.

A design always beats the stock wavelets on the data that it was fitted to, if only by fitting its
noise. The same method, run without a quarter of the data and set beside them on that quarter, shows
what it is worth on new data. The designs for gain share all of this module. Those for sparsity
need the samples and not their moments, so `sparse/excerpts.py` cuts their data.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from symbwt.banks.gain import decibels
from symbwt.data.lines import Lines
from symbwt.design.result import HeldOut

Summary = TypeVar("Summary")

# In dB. The best stock wavelet is picked on the held-out part itself, so small losses are common.
MATERIAL_LOSS = 0.1

_ONE_IN = 4
# An image in eighths, and whether each stripe is held out. Two stand for it better than one corner.
_STRIPES = ((0, 2, False), (2, 3, True), (3, 5, False), (5, 6, True), (6, 8, False))


@dataclass(frozen=True, eq=False)
class Split(Generic[Summary]):
    """A part to design on and a part to judge by. `part` says in words which is held out."""

    training: Summary
    held_out: Summary
    part: str


class Piece(NamedTuple):
    """Some lines, whether they are held out, and in words the rule that decided it."""

    lines: Lines
    is_held_out: bool
    rule: str


def pieces(lines: Lines, source: int, sources: int, grid: int = 1) -> list[Piece]:
    """Share out the lines of input number `source`, in the largest units that there are enough of.

    A line is cut only as a last resort, and then at a multiple of `grid`.
    """
    if sources >= _ONE_IN:
        return [Piece(lines, source % _ONE_IN == _ONE_IN - 1, "every fourth input")]
    if (count := lines.count) >= 8:
        rule = "a quarter of the lines"
        return [
            Piece(lines.part(slice(count * first // 8, count * last // 8)), is_held_out, rule)
            for first, last, is_held_out in _STRIPES
        ]
    cut = (lines.length - lines.length // _ONE_IN) // grid * grid
    rule = "the last quarter of the samples"
    return [
        Piece(lines.part(along=slice(cut)), False, rule),
        Piece(lines.part(along=slice(cut, None)), True, rule),
    ]


def in_words(rules: Iterable[str]) -> str:
    return " and ".join(sorted(set(rules)))


def doubt(trial: HeldOut | None, remedy: str, allowed_loss: float = MATERIAL_LOSS) -> str | None:
    """Why the design may not hold on new data, if the trial gives a reason to think so."""
    if trial is None:
        return "too little data varies for a part to be held out, so the design may only fit noise"
    if (loss := decibels(trial.stock_gain / trial.gain)) > allowed_loss:
        return f"on held-out data such a design loses {loss:.4f} dB to {trial.stock}{remedy}"
    return None
