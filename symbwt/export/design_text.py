"""A design as the Markdown that Jupyter shows."""

from symbwt.banks.gain import decibels
from symbwt.design.claim import with_moments
from symbwt.design.gain.table import gain_text
from symbwt.design.result import Design
from symbwt.export.printers.escape import markdown_text
from symbwt.export.tables import markdown_table, taps_markdown


def design_markdown(design: Design) -> str:
    verdict = "Proved best" if design.proved else "Not proved best"
    proof = ": ".join(filter(None, [verdict, markdown_text(design.reason)]))
    gains = [f"{gain_text(g)} ({decibels(g):.4f} dB)" for g in (design.gain, design.block_gain)]
    angles = [rf"$\theta_{{{j}}} = {angle:.6f}$" for j, angle in enumerate(design.angles, start=1)]
    angles += [] if design.alpha is None else [rf"$\alpha = {design.alpha:.6f}$"]
    lines = [
        f"**An orthogonal bank of {design.taps} taps** for {markdown_text(design.source)}: "
        f"{design.goal} at size {design.size}, {with_moments(design.moments)}. {proof}.",
        "",
        markdown_table(["subband gain", "block gain", "error"], [[*gains, f"{design.error:.4f}"]]),
        "",
        ", ".join(angles),
        "",
        taps_markdown({"low-pass $h_k$": design.lowpass, "high-pass $g_k$": design.highpass}),
    ]
    return "\n".join(lines)
