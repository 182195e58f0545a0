"""Every coder by name, and the choice among them."""

from collections.abc import Callable, Iterator, Sequence
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache, partial
from typing import get_args

from symbwt.codec.decoder import decode
from symbwt.codec.encoder import encode
from symbwt.compare.classical import (
    cdf97,
    dpcm,
    fax,
    huffman,
    jpeg,
    lzw,
    predictive_vq,
    runlength,
    standard,
    vq,
    zonal,
)
from symbwt.compare.classical.coder import Coder, framed
from symbwt.compare.classical.pictures import Pixels
from symbwt.compare.classical.rate import built_in, planned, searched
from symbwt.compare.classical.transforms import TRANSFORMS, BlockTransform
from symbwt.compare.grey_pictures import Kind, Subject
from symbwt.core.errors import SymbwtError, warn
from symbwt.core.optional import constriction
from symbwt.design.result import Design

Designer = Callable[[], Design]

_WINDOWS = {"dpcm": dpcm.NEIGHBOURS, "dpcm-line": dpcm.line(3)}
_RANGE_CODED = {"symbwt", "symbwt-design", "cdf97", "cdf97-corrected", *_WINDOWS}

# Beyond the coders made for them, pages and sequences meet only a few for scale.
_COMPANY: dict[Kind, tuple[str, ...]] = {
    "bilevel": ("huffman*", "run-length", "lzw", "png"),
    "sequence": ("symbwt-design", "openjpeg", "libjpeg", "vq", "png"),
}


def catalogue(design: Designer, block: int, block_design: Designer) -> list[Coder]:
    """The lossy coders, then the lossless ones. No design is asked for until a coder runs.

    "symbwt-design" is symbwt's codec with the bank of `design`. The block transforms have the
    side `block`, and the BWT has the bank of `block_design`.
    """
    return [*_lossy(design, block, cache(block_design)), *_lossless()]


def _lossy(design: Designer, block: int, block_design: Designer) -> Iterator[Coder]:
    def own_bank(pixels: Pixels, bpp: float) -> bytes:
        return encode(pixels, bpp=bpp)

    def designed_bank(pixels: Pixels, bpp: float) -> bytes:
        return encode(pixels, bpp=bpp, bank=design())

    yield Coder("symbwt", "deep", own_bank, decode, built_in)
    yield Coder("symbwt-design", "deep", designed_bank, decode, built_in)
    yield Coder("openjpeg", "deep", standard.encode_jpeg2000, standard.decode, built_in)
    by_scale = searched(coarsest=26, finest=0.005)
    yield Coder("libjpeg", "grey", standard.encode_jpeg, standard.decode, by_scale)

    by_step = searched(coarsest=4000, finest=0.5)
    for name, on in (("cdf97", False), ("cdf97-corrected", True)):
        yield framed(name, "grey", cdf97.encode, cdf97.decode, by_step, correction=on)
    by_bits = searched(coarsest=1, finest=zonal.MOST_BITS * block**2, whole=True)
    for family, module, control in (("jpeg", jpeg, by_scale), ("zonal", zonal, by_bits)):
        for name in TRANSFORMS:
            functions = module.encode, module.decode, control
            transform = BlockTransform(name, block, block_design)
            yield framed(f"{family}-{name}", "grey", *functions, transform=transform)
    by_step = searched(coarsest=400, finest=1)
    for name, window in _WINDOWS.items():
        yield framed(name, "grey", dpcm.encode, dpcm.decode, by_step, window=window)

    by_size = planned(predictive_vq.stream_bytes, predictive_vq.LARGEST_CODEBOOK)
    yield framed("predictive-vq", "grey", predictive_vq.encode, predictive_vq.decode, by_size)
    by_size = planned(vq.stream_bytes, vq.LARGEST_CODEBOOK)
    yield framed("vq", "grey", vq.encode, vq.decode, by_size)
    yield framed("vq-update", "sequence", vq.encode, vq.decode, by_size)
    yield framed("vq-ageing", "sequence", partial(vq.encode, ageing=True), vq.decode, by_size)


def _lossless() -> Iterator[Coder]:
    yield Coder("png", "deep", standard.encode_png, standard.decode)
    for form in get_args(huffman.Form):
        name = "huffman" if form == "plain" else f"huffman-{form}"
        yield framed(name, "grey", huffman.encode, huffman.decode, packs_pages=True, form=form)
    yield framed("run-length", "grey", runlength.encode, runlength.decode)
    yield framed("lzw", "grey", lzw.encode, lzw.decode, packs_pages=True)
    for name, window in _WINDOWS.items():
        functions = dpcm.encode_lossless, dpcm.decode_lossless
        yield framed(f"{name}-lossless", "grey", *functions, window=window)
    for name, k in (("t4", 1), ("read-k2", 2), ("read-k4", 4)):
        yield framed(name, "bilevel", fax.encode, fax.decode, k=k)


def choose(coders: Sequence[Coder], names: str, subject: Subject) -> list[Coder]:
    """The coders in a comma-separated list, where ``*`` matches anything and "auto" what suits."""
    chosen = set()
    patterns = names.lower().replace(" ", "").split(",")
    for pattern in patterns:
        if pattern == "auto":
            chosen |= {coder.name for coder in coders if _suits(coder, subject)}
        elif matches := {coder.name for coder in coders if fnmatchcase(coder.name, pattern)}:
            chosen |= matches
        else:
            known = [coder.name for coder in coders]
            choices = ", ".join(get_close_matches(pattern, known) or known)
            raise SymbwtError(f"there is no coder {pattern!r}; try {choices}")
    lacking = _lacking(chosen, set(patterns))
    return [coder for coder in coders if coder.name in chosen - lacking]


def _lacking(chosen: set[str], named: set[str]) -> set[str]:
    """The coders that cannot run here. They are left out, unless named or no other is left."""
    needy = chosen & _RANGE_CODED
    if not needy or constriction:
        return set()
    if needy & named or needy == chosen:
        raise SymbwtError(constriction.complaint)
    warn(f"left out {', '.join(sorted(needy))}: {constriction.complaint}")
    return needy


def _suits(coder: Coder, subject: Subject) -> bool:
    if subject.kind == "grey":
        return coder.takes != "bilevel" and all(coder.accepts(p) for _, p in subject.pictures)
    company = _COMPANY[subject.kind]
    return coder.takes == subject.kind or any(fnmatchcase(coder.name, name) for name in company)
