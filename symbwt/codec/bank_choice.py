"""Which bank codes a picture: trials of the stock wavelets, and of designs where those pay."""

from collections.abc import Iterator
from functools import cache, lru_cache, partial

from symbwt.banks.lattice import lattice_angles
from symbwt.banks.stock import stock_lowpass, stock_names
from symbwt.codec.bank import CodedBank
from symbwt.codec.bank_design import RateEstimate, sample_of
from symbwt.codec.compressor import Compressor, Picture
from symbwt.codec.targets import Coded, Target

# 18 taps suit most photographs, 8 small or sharp images, and 2 text and line art.
_DEFAULT_TAPS = (18, 8, 2)
# Up to this many pixels, trying everything takes little time.
_SMALL = 1 << 16
_PROBE_STEPS, _DESIGN_STEPS = 5, 40
# As shares of the estimate: what it can err by between two banks of one length, and of any lengths.
_UNSURE_WITHIN, _UNSURE = 0.004, 0.015
# The saving in the estimate that is worth a full search.
_PROMISING = 0.02


@cache
def stock_banks(taps: int) -> dict[CodedBank, str]:
    """PyWavelets' orthogonal wavelets of this length, each with its first name."""
    banks: dict[CodedBank, str] = {}
    for name in stock_names(taps):
        if len(lowpass := stock_lowpass(name)) == taps:
            banks.setdefault(CodedBank.nearest(lattice_angles(lowpass)), name)
    return banks


def finalists(picture: Picture, target: Target, taps: int | None) -> Iterator[Coded]:
    """The picture at its target, under each bank that may be the best.

    Banks are first compared at one step, on a sample. On most photographs a design saves next to
    nothing, so a few steps of one decide whether the full search is worth its time.
    """
    colours = sample_of(picture.colours)
    is_whole = colours.shape == picture.colours.shape and not picture.alpha
    sample = picture if is_whole else Picture.of(colours)
    families = [[*stock_banks(length)] for length in (_DEFAULT_TAPS if taps is None else [taps])]
    compressor = lru_cache(maxsize=3)(partial(Compressor, sample))
    pilot = Coded.meeting(target, compressor(families[0][-1]))
    estimate = RateEstimate(sample.colours, pilot.step)

    @cache
    def cost(bank: CodedBank) -> float:
        coded = pilot if bank == pilot.bank else Coded.at(compressor(bank), pilot.step)
        return coded.cost(sample)

    if taps is None and sample.area > _SMALL:
        stock = min(_contenders(families, estimate), key=cost)
        start = stock if stock.codes else min(families[0] + families[1], key=estimate)
        probe = estimate.descend(start, _PROBE_STEPS)
        if estimate(probe) > (1 - _PROMISING) * estimate(start):
            best = min(stock, probe, key=cost)
            if is_whole:
                yield pilot
                if best != pilot.bank:
                    yield Coded.meeting(target, compressor(best), pilot.step)
            else:  # a sample's seams can flatter a design
                for bank in dict.fromkeys([stock, best]):
                    yield Coded.meeting(target, Compressor(picture, bank), pilot.step)
            return
    for family in families:
        family.append(estimate.descend(min(family, key=cost), _DESIGN_STEPS))
    for bank in dict.fromkeys(min(families, key=lambda family: min(map(cost, family)))):
        yield Coded.meeting(target, Compressor(picture, bank))


def _contenders(families: list[list[CodedBank]], estimate: RateEstimate) -> Iterator[CodedBank]:
    """The banks that the estimate cannot rule out."""
    least = [min(map(estimate, family)) for family in families]
    for family, own in zip(families, least, strict=True):
        limit = min((1 + _UNSURE_WITHIN) * own, (1 + _UNSURE) * min(least))
        yield from (bank for bank in family if estimate(bank) <= limit)
