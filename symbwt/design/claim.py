"""What is proved of a design, as a `Proof`.

All of it is worked out from what the design file holds, so a design that was loaded says just what
it said when it was made. The file keeps a margin in the words of `reason`, and may have no bound.
"""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from symbwt.banks.conventions import Matching
from symbwt.certify.proof import Certificate, Proof, orthogonal_family, rounded_up
from symbwt.data.models import names_model
from symbwt.design.inversion.points import certifier

if TYPE_CHECKING:
    from symbwt.design.result import Design

# How the reason of ``pick="gain"`` starts. Nothing else in a design records that option.
PICKED = "the largest gain among"
_MARGIN = re.compile(r"gains (\S+) dB more, rounding included|less error, within ([^;\s]+)")


def with_moments(moments: int) -> str:
    """The condition under which every claim on a design holds."""
    return "with a vanishing moment" if moments == 1 else f"with {moments} vanishing moments"


def design_proof(design: "Design") -> Proof:
    """Of the `error` of an inversion, and otherwise of the linear gain that was maximised."""
    is_gain = design.method == "gain"
    gain = design.block_gain if design.objective == "block" else design.gain
    value, margin = gain if is_gain else design.error, _margin(design)
    bounds = [] if design.bound is None else [design.bound]
    if margin is not None:
        bounds.append(value * 10 ** (margin / 10) if is_gain else max(value - margin, 0))
    bound = (min if is_gain else max)(bounds, default=None)
    gap = None if bound is None else abs(bound - value)
    return Proof(
        proved=design.proved,
        bound=bound,
        gap=gap,
        method=design.method,
        reason=design.reason,
        _claim=_claim(design, margin, gap),
        _certify=_certifier(design, bound),
    )


def _margin(design: "Design") -> float | None:
    """In dB of gain, or in error. The first release kept none."""
    if not design.proved:
        return None
    if design.taps == 2:
        return 0.0
    found = _MARGIN.search(design.reason)
    return None if found is None else float(found[1] or found[2])


def _claim(design: "Design", margin: float | None, gap: float | None) -> str:
    family, measure = orthogonal_family(design.taps, design.moments), _measure(design)
    better = "less" if design.method == "invert" else "more"
    within = "" if gap is None else f"{rounded_up(gap)}, rounding included"
    if design.reason.startswith(PICKED):
        known = "a list that is proved complete" if design.proved else "those that were found"
        return (
            f"Of the local minima of the {measure}, over every {family}, this has the largest "
            f"subband gain in {known}, where gains are compared in floating point"
            + f"; no bank of that family has an error lower by more than {within}"
            * bool(within)
        )
    if design.proved and design.taps == 2:
        return f"This is Haar's bank, the only {family}, so none has {better} {measure}"
    if not design.proved:
        found = f"It is not proved that no {family} has {better} {measure}"
        return found + f", but none does better by more than {within}" * bool(within)
    if margin is None:
        return (
            f"The release that made this design found that no {family} has {better} {measure}, "
            "but recorded no margin for rounding"
        )
    unit = " dB" * (design.method == "gain")
    return f"No {family} has {better} {measure}, by more than {margin:g}{unit}, rounding included"


def _measure(design: "Design") -> str:
    """What was optimised, with every option that it depends on."""
    source, size = design.source, design.size
    if "columns" in design.variances:
        source += f" along {' and '.join(design.variances)}"
    elif design.axis == "rows" and not names_model(source):
        source += " along rows"
    if design.method == "invert":
        return (
            f"squared error from the {size}×{size} KLT computed for {source}, under the matching "
            f"{design.matching}"
        )
    if design.objective == "block":
        columns = str(Matching(design.matching.columns)).split()[0]
        return f"block gain on blocks of {size} samples of {source}, under the order {columns}"
    levels = size.bit_length() - 1
    tree = f"the {design.tree} tree of {levels} level{'s' * (levels > 1)}"
    if design.keep is not None:
        share = f"{100 * design.keep:g} % of the coefficients"
        return f"SNR on {source} from the largest {share} of {tree}"
    ends = f", with the {design.boundary} boundary" * (not names_model(design.source))
    return f"subband gain on {source} in {tree}{ends}"


def _certifier(design: "Design", bound: float | None) -> Callable[[], Certificate] | str:
    """What makes the certificate, or why there is none."""
    if bound is None and not design.proved:
        return "a search gives no bound"
    if design.taps == 2:
        return "there is only one bank to choose from"
    if design.reason.startswith(PICKED):
        return "no certificate shows that a list of minima is complete"
    if design.method == "gain":
        return "the proof of a gain rests on bounds for sums over the data, not on an identity"
    return certifier(design.target, design.matching, design.lowpass, design.moments, design.proved)
