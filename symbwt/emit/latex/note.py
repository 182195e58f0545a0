"""A derivation as a LaTeX note: a whole document, or a fragment that needs only amsmath."""

import re
import textwrap
from collections.abc import Iterable, Sequence

from symbwt.emit.latex.displays import DOCUMENT_LINE, FRAGMENT_LINE, display
from symbwt.emit.latex.passages import Passage, note_of
from symbwt.symbolic.derivation import Derivation

REFERENCE = re.compile(r"\\eqref\{([^}]*)\}")
CLAIMS = r"\emph{Checked by computer algebra} whenever \texttt{symbwt derive} prints this note:"

# Inline formulas break badly, so a paragraph may space its words out rather than overflow.
_LOOSE_LINES = r"\setlength{\emergencystretch}{3em}"
_PREAMBLE = r"""\documentclass[11pt,a4paper]{article}
\usepackage[textwidth=146mm,textheight=236mm,centering]{geometry}
\usepackage{%s}
\setlength{\arraycolsep}{4pt}
\AtBeginDocument{\setlength{\abovedisplayshortskip}{6pt plus 2pt}}
"""


def document(derivation: Derivation) -> str:
    """The note, ready for pdflatex."""
    summary = f"\\begin{{abstract}}\n\\noindent\n{prose(derivation.summary)}\n\\end{{abstract}}\n"
    content = _content(derivation, DOCUMENT_LINE, r"\section")
    return _origin(derivation) + whole_document(derivation.title, summary + content)


def fragment(derivation: Derivation) -> str:
    """The note without its title, to stand under a heading of the user's own."""
    usage = (
        f"% To \\input; needs amsmath. Equations are labelled {label(derivation.name, 'STEP')}.\n"
    )
    content = _content(derivation, FRAGMENT_LINE, r"\subsection*")
    text = f"{prose(derivation.summary)}\n{content}"
    return f"{_origin(derivation)}{usage}\\begingroup{_LOOSE_LINES}\n{text}\\par\\endgroup\n"


def whole_document(title: str, content: str, packages: Sequence[str] = ()) -> str:
    return (
        _PREAMBLE % ",".join(["amsmath", *packages])
        + f"{_LOOSE_LINES}\n\\title{{{title}}}\n\\author{{}}\n\\date{{\\vspace{{-4ex}}}}\n"
        + f"\\begin{{document}}\n\\maketitle\n{content}\\end{{document}}\n"
    )


def label(name: str, step: str) -> str:
    return f"eq:{name}:{re.sub(r'[^A-Za-z0-9]+', '-', step)}"


def prose(text: str) -> str:
    """Lines of a length that an editor and a diff can show."""
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)


def set_passages(passages: Iterable[Passage], name: str, section: str = r"\section") -> str:
    """Passages as LaTeX, with labels that start with `name`."""
    lines = []
    for passage in passages:
        if passage.heading:
            lines.append(f"\n{section}{{{passage.heading}}}")
        lines.append(prose(_linked(passage.text, name)))
        # Text with no display after it ends a paragraph.
        lines.append(display(passage.rows, label(name, passage.label)) if passage.rows else "")
    return re.sub(r"\n{3,}", "\n\n", "".join(f"{line}\n" for line in lines))


def _linked(text: str, name: str) -> str:
    return REFERENCE.sub(lambda step: rf"\eqref{{{label(name, step[1])}}}", text)


def _origin(derivation: Derivation) -> str:
    return f"% Printed by `symbwt derive` from the derivation {derivation.name!r}.\n"


def _content(derivation: Derivation, line: float, section: str) -> str:
    note, name = note_of(derivation, line), derivation.name
    content = set_passages(note.body, name, section)
    if claims := [rf"\eqref{{{s.name}}}~{s.check.claim}" for s in derivation if s.check]:
        listed = _linked(f"{CLAIMS} {'; '.join(claims)}.", name)
        content = (
            f"{content.rstrip()}\n\n\\medskip\n{{\\footnotesize\\noindent\n{prose(listed)}\\par}}\n"
        )
    if note.appendix:
        content += f"\n{section.rstrip('*')}*{{Appendix}}\n"
        content += f"\\begingroup\\small\n{set_passages(note.appendix, name)}\\endgroup\n"
    return content
