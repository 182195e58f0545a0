"""A scheme's figures in words, and the Markdown that Jupyter shows."""

from math import log10

from symbwt.banks.gain import decibels
from symbwt.design.lifting.scheme import LiftingScheme
from symbwt.design.lifting.steps import STABLE_GROWTH
from symbwt.export.latex.formulas import formula
from symbwt.export.lifting.shown import ROOT, shown, transfer_functions
from symbwt.export.printers.escape import markdown_text
from symbwt.export.tables import markdown_table

# Tables' own errors leak less than this.
_NO_LEAK = 1e-10
_FORMS = {"short": "the fewest steps found", "stable": "no coefficient above 1"}


def figures(scheme: LiftingScheme) -> dict[str, str]:
    """By label. The texts hold the user's own names, and are not escaped."""
    leak = scheme.leak
    found = {
        "steps": f"{len(scheme.steps)}, in the {scheme.form} form ({_FORMS[scheme.form]})"
        + f", with {scheme.bits} binary places" * (scheme.bits is not None),
        "cost": f"{scheme.multiplications:g} multiplications a sample at each level",
        "largest": f"coefficient {scheme.largest:.4f}; noise grows at most {scheme.growth:.2f} "
        "times between the steps"
        + ", so rounding errors grow too"
        * (scheme.growth > STABLE_GROWTH),
        "error": f"{scheme.error:.1e} at most in a tap, against the bank that was given"
        if scheme.error
        else "none: the steps give the bank's very taps",
        "leak": "none: no part of a constant reaches the high band"
        if leak < _NO_LEAK
        else f"{leak:.2e} ({20 * log10(leak):.1f} dB) of a constant reaches the high band",
    }
    if scheme.gain is not None:
        found["gain"] = (
            f"{decibels(scheme.gain):.4f} dB of coding gain over {scheme.levels} levels, on "
            f"{scheme.source}"
        )
    if (lost := scheme.gain_lost) is not None:
        found["gain"] += f"; quantising {'gained' if lost < 0 else 'lost'} {abs(lost):.4f} dB"
    if trial := scheme.held_out:
        found["held out"] = (
            f"on {trial.part}, a bank designed on the rest has {decibels(trial.gain):.4f} dB; the "
            f"best stock wavelet of no more taps there, {trial.stock}, has "
            f"{decibels(trial.stock_gain):.4f} dB"
        )
    return found


def scheme_markdown(scheme: LiftingScheme) -> str:
    ladder, polynomial = shown(scheme)
    roots = [] if polynomial is None else polynomial.as_poly().real_roots()
    roles: list[str] = [step.kind for step in ladder.steps]
    roles += [
        f"{band} band, from {o.channel}"
        for band, o in zip(("low", "high"), ladder.outputs, strict=True)
    ]
    formulas = zip(roles, transfer_functions(ladder), strict=True)
    rows = [
        *((role, f"${left} = {right}$") for role, (left, right) in formulas),
        *(("where", f"${formula(polynomial)} = 0$, ${ROOT} = {r.n(15)}$") for r in roots),
        *((label, markdown_text(text)) for label, text in figures(scheme).items()),
    ]
    return (
        f"**Lifting steps** of {markdown_text(scheme.name)}. A predict adds to the odd samples, an "
        "update to the even ones, and $z$ advances a channel by one.\n\n"
        + markdown_table(["", ""], rows, "ll")
    )
