"""Running coders on pictures: every figure comes from a stream that was decoded again."""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from symbwt.codec.quality import psnr
from symbwt.compare.classical.coder import Coder
from symbwt.compare.classical.pictures import Pixels
from symbwt.compare.grey_pictures import Subject
from symbwt.core.errors import SymbwtError

Job = tuple[Coder, str, Pixels]


@dataclass(frozen=True)
class Result:
    """One coder at one rate, over all the pictures. The fields are the keys of ``--json``.

    `target_bpp` is None for a lossless coder, and `psnr` when every pixel came back exactly.
    """

    coder: str
    target_bpp: float | None
    bytes: int
    bpp: float
    psnr: float | None
    encode_seconds: float
    decode_seconds: float


def plan(coders: Sequence[Coder], subject: Subject) -> list[Job]:
    """A job for each coder and picture, or for the whole stack. Refuses before any work is done."""
    jobs = []
    for coder in coders:
        pictures = subject.pictures
        if coder.takes == "sequence":
            name = pictures[0][0]
            if subject.kind != "sequence":
                raise SymbwtError(
                    f"{name}: {coder.name} takes only a sequence; "
                    "name two or more frames of one size and add --kind sequence"
                )
            pictures = [(name, np.stack([pixels for _, pixels in pictures]))]
        for name, pixels in pictures:
            if not coder.accepts(pixels):
                raise coder.refusal(name)
            jobs.append((coder, name, pixels))
    return jobs


def run(jobs: Iterable[Job], rates: Sequence[float]) -> list[Result]:
    """Pool the pictures: their bytes and times add up, and PSNR is that of all their errors."""
    totals: dict[tuple[str, float | None], np.ndarray] = defaultdict(lambda: np.zeros(5))
    for coder, name, pixels in jobs:
        try:
            for rate, setting in _settings(coder, pixels, rates):
                totals[coder.name, rate] += _round_trip(coder, pixels, setting)
        except SymbwtError as error:
            raise SymbwtError(f"{name}: {coder.name}: {error}") from None
    results = []
    for key, total in totals.items():
        count, length, error_sum, *seconds = total.tolist()
        quality = 10 * math.log10(count / error_sum) if error_sum else None
        results.append(Result(*key, int(length), 8 * length / count, quality, *seconds))
    return results


def _settings(
    coder: Coder, pixels: Pixels, rates: Sequence[float]
) -> Iterator[tuple[float | None, tuple[float, ...]]]:
    if coder.rate_control is None:
        yield None, ()
    else:
        yield from zip(rates, zip(coder.rate_control(coder.encode, pixels, rates)), strict=True)


def _round_trip(coder: Coder, pixels: Pixels, setting: tuple[float, ...]) -> list[float]:
    """Pixels, bytes, the sum of squared errors on a scale of 0 to 1, and the two times."""
    start = time.perf_counter()
    stream = coder.encode(pixels, *setting)
    encoded = time.perf_counter()
    decoded = coder.decode(stream)
    done = time.perf_counter()
    error_sum = pixels.size * 10 ** (-psnr(pixels, decoded) / 10)
    return [pixels.size, len(stream), error_sum, encoded - start, done - encoded]
