"""What ``symbwt validate`` prints."""

import math
from collections.abc import Iterable

from symbwt.banks.gain import decibels
from symbwt.cli.console import print_field, print_line
from symbwt.design.gain.table import gain_text
from symbwt.validation.check import Check
from symbwt.validation.findings import Findings, Gains
from symbwt.validation.moments import counted
from symbwt.validation.quality import Quality, stopband_edge

_COLUMNS = "{:<6} {:>9} {:>9}  {}"


def print_checks(heading: str, checks: Iterable[Check]) -> None:
    """Print each check as it finishes, which a table could not."""
    print_line(_COLUMNS.format("", "deviation", "tolerance", heading).rstrip())
    for check in checks:
        line, sides = _COLUMNS.format(*check.cells()), check.sides()
        if sides and " " not in sides[0] and not check.note:
            line, sides = f"{line}: printed {sides[0]}, recomputed {sides[1]}", []
        print_line(line)
        for label, side in zip(("printed", "recomputed"), sides, strict=False):
            print_line(_COLUMNS.format("", "", "", f"  {label:<11}{side}"))
    print_line()


def print_findings(found: Findings, wants_taps: bool) -> None:
    given, sides = found.given, found.given.bank_rows
    lengths = " and ".join(str(quality.taps) for quality in found.qualities)
    if sides:
        lengths = (
            f"{len(sides[0])} filters{' on each side' * (len(sides) > 1)}, of {len(given.lowpass)}"
        )
    elif found.nearest:
        lengths = str(len(given.lowpass))
    decimals = f", to {given.decimals} decimals" if given.decimals else ""
    precision = ", in single precision" if given.is_single else decimals
    print_field("filter", f"{given.name}: {lengths} taps{precision}")
    if len(found.qualities) == 2 or (given.four and not given.stock):
        print_field(
            "", "dec_ is for analysis and rec_ for synthesis; _lo is low-pass, _hi high-pass"
        )
    for remark in found.remarks:
        print_field("note", remark)
    print_line()
    print_checks("", found.checks)
    print_field("verdict", found.verdict)
    if found.band_moments:
        counts = ", ".join(map(str, found.band_moments))
        print_field("moments", f"{counts} vanish in the filters after the low-pass one")
    for quality in found.qualities:
        _print_quality(quality, found.bands)
    if any(quality.sobolev is not None for quality in found.qualities):
        print_field(
            "", "(the Sobolev exponent is smoothness: how many derivatives have finite energy)"
        )
    if found.angles is not None and len(found.angles):
        alpha = "" if found.alpha is None else f" (as the four-tap angle alpha, {found.alpha:.10f})"
        angles = " ".join(f"{angle:.10f}" for angle in found.angles)
        print_field("angles", f"{angles}, the lattice's rotations in radians{alpha}")
    if found.gains:
        _print_gains(found.gains)
    if wants_taps or not found.is_exact:
        _print_exact_taps(found)


def _print_quality(quality: Quality, bands: int) -> None:
    if quality.attenuation is None:
        return
    zeros = counted(quality.moments, "zero") if quality.moments else "no zero"
    zeros += " at pi" if bands == 2 else f" at each multiple of 2 pi/{bands}"
    if not quality.moments_are_clear:
        zeros = f"at most {zeros} (rounding can feign some)"
    level = f"at least {quality.attenuation:z.0f}"
    if quality.attenuation_error is not None:
        level = _with_error(quality.attenuation, quality.attenuation_error, 2)
    print_field(
        quality.name, f"{zeros}; stop band, from {stopband_edge(bands):.3g} pi, {level} dB down"
    )
    if quality.sobolev is not None and quality.sobolev_error is not None:
        exponent = _with_error(quality.sobolev, quality.sobolev_error, 4)
        if quality.sobolev_error > 1e-8 or not quality.moments_are_clear:
            exponent += (
                f", if the true filter has {counted(quality.sobolev_zeros or 0, 'such zero')}"
            )
        elif quality.sobolev > quality.moments - 1e-3:
            exponent += ", the most that its zeros allow"
        print_field("", f"Sobolev exponent {exponent}")
    elif quality.moments:
        print_field("", "too few decimals to tell its smoothness (the Sobolev exponent)")


def _with_error(value: float, error: float, most_places: int) -> str:
    """Only the places that mean something.

    >>> _with_error(9.16937, 0.012, 4), _with_error(9.16937, 1e-6, 4)
    ('9.17 +/- 0.02', '9.1694')
    """
    if error < 0.5 * 10.0**-most_places:
        return f"{value:z.{most_places}f}"
    places = min(max(-math.floor(math.log10(error)), 0), most_places)
    spread = math.ceil((error + abs(value - round(value, places))) * 10**places) / 10**places
    return f"{value:z.{places}f} +/- {spread:.{places}f}"


def _print_exact_taps(found: Findings) -> None:
    scale = f"sum sqrt({found.bands})" if found.wanted else "unit gain"
    whole = "pair" if found.given.bank_rows is None else "bank"
    lists = {
        f"{name} of an exact {whole} close by{f' ({scale})' * (whole == 'pair')}": taps
        for name, taps in found.repaired.items()
    }
    if nearest := found.nearest:
        which = "the nearest" if nearest.is_minimum else "a close"
        heading = f"{which} exactly orthogonal filter ({scale if found.wanted else 'unit norm'})"
        figures = "angles and " * (found.angles is not None) + "gains"
        lists = {heading + f", with those {figures}" * bool(found.gains): nearest.decimals[0]}
    for heading, taps in lists.items():
        print_line(f"\n{heading}:")
        for tap in taps:
            print_line(" " * (tap[0] != "-") + tap)


def _print_gains(gains: Gains) -> None:
    def text(gain: float) -> str:
        return f"{gain_text(gain)} ({decibels(gain):.4f} dB)"

    levels = gains.size.bit_length() - 1
    print_field("gain", f"coding gain {text(gains.gain)} with the tree of splits {levels} deep")
    if gains.block_gain is None:
        print_field("", "(only the low band is split again; bands are weighted by synthesis norms)")
    else:
        block = f"{gains.size} x {gains.size}"
        print_field("", f"{text(gains.block_gain)} with the filter folded into a matrix of {block}")
    print_field("", f"on {gains.data}")
