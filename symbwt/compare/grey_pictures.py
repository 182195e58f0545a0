"""The user's pictures as the coders see them: grey, and of one kind."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from symbwt.compare.classical.pictures import Pixels
from symbwt.core.errors import SymbwtError
from symbwt.data.readers.images import is_bilevel
from symbwt.data.recording import LUMA_WEIGHTS

Kind = Literal["bilevel", "grey", "sequence"]
Named = tuple[str, Pixels]

# Successive frames of a video correlate more than this, and unrelated photographs far less.
ALIKE = 0.8


@dataclass(frozen=True)
class Subject:
    """Grey pictures, each with the name of its source."""

    pictures: list[Named]
    kind: Kind

    @property
    def description(self) -> str:
        noun = {"bilevel": "bilevel page", "grey": "grey image", "sequence": "frame"}[self.kind]
        if len(self.pictures) > 1:
            return f"{len(self.pictures)} {noun}s"
        return f"{self.pictures[0][0]}, as a {noun}"

    @property
    def bits_per_pixel(self) -> float:
        """The rate before coding."""
        stored = sum(pixels.nbytes for _, pixels in self.pictures)
        count = sum(pixels.size for _, pixels in self.pictures)
        return 1 if self.kind == "bilevel" else 8 * stored / count


def gather(pages: Iterable[Named], kind: Kind | None = None) -> Subject:
    """Reduce colour to luma, drop alpha, and tell the kind unless it is given."""
    pictures = [(name, _luma(pixels)) for name, pixels in pages]
    with_greys = next((name for name, pixels in pictures if not is_bilevel(pixels)), None)
    misfit = _misfit_frame(pictures)
    if kind == "bilevel" and with_greys:
        raise SymbwtError(f"{with_greys}: is not black and white; use --kind grey")
    if kind == "sequence" and misfit:
        raise SymbwtError(
            f"{misfit}: a sequence needs two or more 8-bit frames of one size; use --kind grey"
        )
    if kind is None and not with_greys:
        kind = "bilevel"
    if kind is None and not misfit and _are_alike([pixels for _, pixels in pictures]):
        kind = "sequence"
    return Subject(pictures, kind or "grey")


def _luma(pixels: Pixels) -> Pixels:
    if pixels.ndim == 2 or pixels.shape[2] < 3:
        return np.ascontiguousarray(np.atleast_3d(pixels)[..., 0])
    grey = np.empty(pixels.shape[:2], pixels.dtype)
    for line, colours in zip(grey, pixels, strict=True):
        line[:] = np.rint(colours[:, :3] @ LUMA_WEIGHTS)
    return grey


def _misfit_frame(pictures: list[Named]) -> str | None:
    """The name of a picture that keeps these from being a sequence."""
    for name, pixels in pictures:
        if len(pictures) == 1 or pixels.shape != pictures[0][1].shape or pixels.dtype != np.uint8:
            return name
    return None


def _are_alike(frames: list[Pixels]) -> bool:
    """The median passes over cuts between scenes."""
    correlations = [
        np.corrcoef(one.ravel(), other.ravel())[0, 1] if np.ptp(one) and np.ptp(other) else 0
        for one, other in pairwise(frames)
    ]
    return bool(np.median(correlations) > ALIKE)
