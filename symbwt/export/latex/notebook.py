"""Derivations and steps as the Markdown, with mathematics, that Jupyter shows."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from symbwt.export.latex import sources
from symbwt.export.latex.displays import DOCUMENT_LINE, aligned
from symbwt.export.latex.note import REFERENCE
from symbwt.export.latex.passages import Passage, note_of, passages_of
from symbwt.symbolic.derivation import Derivation, Step

_EMPHASIS = re.compile(r"\\emph\{([^}]*)\}")
_PLAIN = {"``": "“", "''": "”", "~": "\u00a0", "--": "–", r"\"o": "ö", r"\u{g}": "ğ", r"\`e": "è"}


def derivation_markdown(derivation: Derivation) -> str:
    note = note_of(derivation, DOCUMENT_LINE)
    passages = [*note.body, *note.appendix]
    labels = [passage.label for passage in passages if passage.rows]
    numbers = {label: number for number, label in enumerate(labels, start=1)}
    opening = [Passage(f"**Problem.** {derivation.summary}")]
    if derivation.theorem:
        opening += [Passage(f"**Theorem.** {derivation.theorem}"), Passage("*Proof.*")]
    if note.appendix:
        passages[len(note.body)] = replace(note.appendix[0], heading="Appendix")
    return f"### {_text(derivation.title, numbers)}\n\n{_markdown([*opening, *passages], numbers)}"


def step_markdown(step: Step) -> str:
    claim = f"\n\n*Its check:* {_text(step.check.claim, {})}." if step.check else ""
    return _markdown(passages_of(step, DOCUMENT_LINE), {}) + claim


def step_math(step: Step) -> str:
    """The equations alone."""
    rows = [row for passage in passages_of(step, DOCUMENT_LINE) for row in passage.rows]
    return f"$${aligned(rows)}$$"


def _markdown(passages: Sequence[Passage], numbers: Mapping[str, int]) -> str:
    blocks = []
    for passage in passages:
        if passage.heading and numbers:
            blocks.append(f"#### {_text(passage.heading, numbers)}")
        blocks.append(_text(passage.text, numbers))
        if passage.rows:
            tag = rf" \tag{{{numbers[passage.label]}}}" if numbers else ""
            # On one line, or a row that starts with a sign could be read as a list.
            blocks.append(f"$${aligned(passage.rows)}{tag}$$".replace("\n", " "))
    return "\n\n".join(blocks)


def _text(latex: str, numbers: Mapping[str, int]) -> str:
    text = REFERENCE.sub(lambda step: f"({numbers.get(step[1], step[1])})", latex)
    text = _EMPHASIS.sub(r"*\1*", sources.as_links(text))
    parts = re.split(r"(\$[^$]*\$)", text.replace(r"\allowbreak", ""))
    for command, character in _PLAIN.items():
        parts[::2] = [part.replace(command, character) for part in parts[::2]]
    return "".join(parts)
