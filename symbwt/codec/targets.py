"""What the user asks for: the step that meets it, and which of two results meets it better."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from symbwt.codec.bank import CodedBank
from symbwt.codec.compressor import Compressor, Picture, storable_step
from symbwt.codec.container import MAX_STEP, MIN_STEP, Contents, pack
from symbwt.codec.quantiser import BIT_PRICE
from symbwt.core.checks import check_positive
from symbwt.core.errors import SymbwtError

DEFAULT_PSNR = 40.0
_LEAST_STREAM = 12  # bytes, about those of a small image of zeros
_MOST_TRIALS = 24
# Flat areas make size and error jump with the step, but they also cross a target more than once.
_RESTARTS = (1.0, 1.15, 0.87, 1.32, 0.76, 1.07, 0.93)


@dataclass(frozen=True)
class Coded:
    """A coded image, and what it really reached."""

    blob: bytes
    bank: CodedBank
    step: float
    bpp: float
    psnr: float

    @classmethod
    def at(cls, compressor: Compressor, step: float) -> "Coded":
        blob = compressor.blob(step)
        bpp = 8 * len(blob) / compressor.picture.area
        return cls(blob, compressor.bank, step, bpp, compressor.psnr(step))

    @classmethod
    def meeting(cls, target: "Target", compressor: Compressor, near: float = 0) -> "Coded":
        return cls.at(compressor, target.find_step(compressor, near))

    def cost(self, picture: Picture) -> float:
        """Its bits plus the worth in bits of its error. Comparable only at one step."""
        squared_error = picture.colours.size * picture.peak**2 * 10 ** (-self.psnr / 10)
        return 8 * len(self.blob) + squared_error / (BIT_PRICE * self.step**2)


class Target(Protocol):
    def find_step(self, compressor: Compressor, near: float = 0) -> float:
        """`near` is a step that met the target under a similar bank, if one is known."""

    def best(self, results: Sequence[Coded], picture: Picture) -> Coded: ...


@dataclass(frozen=True)
class Step:
    step: float

    def find_step(self, compressor: Compressor, near: float = 0) -> float:
        return storable_step(self.step)

    def best(self, results: Sequence[Coded], picture: Picture) -> Coded:
        """The least cost, among the files that exceed the smallest by no more than a header."""
        limit = min(len(result.blob) for result in results) + overhead(picture, results[0].bank)
        small = [result for result in results if len(result.blob) <= limit - len(picture.alpha)]
        return min(small, key=lambda result: result.cost(picture))


@dataclass(frozen=True)
class Rate:
    bpp: float
    tolerance = 0.02

    def _budget(self, picture: Picture, bank: CodedBank) -> float:
        """In bytes. Where the fixed parts alone would use it up, it goes to the bands instead."""
        budget, fixed = self.bpp * picture.area / 8, overhead(picture, bank)
        return budget if budget > fixed + _LEAST_STREAM else fixed + _LEAST_STREAM + budget

    def find_step(self, compressor: Compressor, near: float = 0) -> float:
        budget = self._budget(compressor.picture, compressor.bank)

        def slack(step: float) -> float:
            return math.log(budget / len(compressor.blob(step)))

        guess = near or compressor.picture.peak / 22 * self.bpp**-0.9
        return _search(slack, guess, slope=1.0, aim=0.004, tolerance=math.log1p(self.tolerance))

    def best(self, results: Sequence[Coded], picture: Picture) -> Coded:
        limit = self.bpp * (1 + self.tolerance)
        return min(results, key=lambda result: (result.bpp > limit, -result.psnr, result.bpp))


@dataclass(frozen=True)
class Quality:
    psnr: float
    tolerance = 0.1

    def find_step(self, compressor: Compressor, near: float = 0) -> float:
        def slack(step: float) -> float:
            return compressor.psnr(step) - self.psnr

        guess = near or 4 * compressor.picture.peak * 10 ** (-self.psnr / 20)
        return _search(slack, guess, slope=-7.0, aim=0.02, tolerance=self.tolerance)

    def best(self, results: Sequence[Coded], picture: Picture) -> Coded:
        floor = self.psnr - self.tolerance
        return min(results, key=lambda result: (result.psnr < floor, result.bpp))


def overhead(picture: Picture, bank: CodedBank) -> int:
    """The bytes that no step can save: header, alpha and checksum."""
    fields = picture.shape, picture.channels, picture.depth, MIN_STEP, bank, picture.alpha
    return len(pack(Contents(*fields, stream=b"")))


def as_target(bpp: float | None, psnr: float | None, step: float | None) -> Target:
    options = {"bpp": bpp, "psnr": psnr, "step": step}
    given = {name: value for name, value in options.items() if value is not None}
    if len(given) > 1:
        raise SymbwtError(f"give only one of bpp, psnr and step, not {' and '.join(given)}")
    name, value = given.popitem() if given else ("psnr", DEFAULT_PSNR)
    check_positive(name, value)
    number = min(max(float(value), 1e-30), 1e30)  # the limits of the step are far inside these
    return Rate(number) if name == "bpp" else Quality(number) if name == "psnr" else Step(number)


def _search(
    slack: Callable[[float], float], guess: float, slope: float, aim: float, tolerance: float
) -> float:
    """A step whose slack lies in 0 … aim. `slope` guesses its derivative in the step's logarithm.

    A small or plain image can have no such step. Then the nearest one wins: inside the tolerance
    if possible, and on the safe side if possible.
    """
    tried: dict[float, float] = {}

    def remembered(step: float) -> float:
        if step not in tried:
            tried[step] = slack(step)
        return tried[step]

    for factor in _RESTARTS:
        _close_in(remembered, storable_step(guess * factor), slope, aim)
        guess = min(
            tried, key=lambda s: (abs(tried[s]) > tolerance, tried[s] < 0, abs(tried[s]), -s)
        )
        if abs(tried[guess]) <= tolerance or guess in (MIN_STEP, MAX_STEP):
            break
    return guess


def _close_in(slack: Callable[[float], float], step: float, slope: float, aim: float) -> None:
    """Try steps by secants inside a bracket, until one is good or the bracket is shut."""
    tried: dict[float, float] = {}
    low, high = MIN_STEP / 2, MAX_STEP * 2
    previous = None
    while step not in tried and len(tried) < _MOST_TRIALS:
        tried[step] = slack(step)
        if 0 <= tried[step] <= aim:
            break
        miss = tried[step] - aim / 2
        low, high = (low, step) if miss * slope > 0 else (step, high)
        secant = slope
        if previous is not None:
            secant = (tried[step] - tried[previous]) / math.log(step / previous)
        jump = -miss / secant if 0 < secant / slope < math.inf else -miss * slope * math.inf
        previous, step = step, step * math.exp(min(max(jump, -2), 2))
        bracketed = low >= MIN_STEP and high <= MAX_STEP
        # A staircase defeats secants, so after a few trials every other one halves the bracket.
        if bracketed and (not low < step < high or (len(tried) > 4 and len(tried) % 2)):
            step = math.sqrt(low * high)
        step = storable_step(step)
        if high / low < 1 + 1e-4:
            break
