"""A derivation as a LaTeX note: a whole document, or a fragment that needs only amsmath."""

import re
import reprlib
import textwrap
from collections.abc import Iterable, Sequence
from numbers import Real

from symbwt import __version__
from symbwt.core.errors import SymbwtError, brief
from symbwt.export.latex import sources
from symbwt.export.latex.displays import DOCUMENT_LINE, display
from symbwt.export.latex.passages import Passage, note_of
from symbwt.symbolic.derivation import Derivation

REFERENCE = re.compile(r"\\eqref\{([^}]*)\}")
CLAIMS = r"\emph{Checked by computer algebra}, on the equations as printed:"

# In ems: an equation's number, a column of IEEEtran, our own page, and the limits.
_NUMBER = 2
_COLUMN = 25
_PAGE = DOCUMENT_LINE + _NUMBER
_NARROWEST, _WIDEST = 20, 50

_PREFIX = re.compile(r"[A-Za-z0-9_:.-]{1,60}")
_ITEM = r"\bibitem"
_PROOF = r"\noindent\emph{Proof.}"
_IN_SECTIONS = " The sections below give it, step by step."
_END_OF_PROOF = r"\nobreak\hspace*{\fill}\rule{1.1ex}{1.1ex}"

# Inline formulas break badly, so a paragraph may space its words out rather than overflow.
_LOOSE_LINES = r"\setlength{\emergencystretch}{3em}"
_PREAMBLE = r"""\documentclass[11pt,a4paper]{article}
\usepackage[textwidth=%gem,textheight=236mm,centering]{geometry}
\usepackage{%s}
\setlength{\arraycolsep}{4pt}
\AtBeginDocument{\setlength{\abovedisplayshortskip}{6pt plus 2pt}}
"""


def note_files(derivations: Iterable[Derivation], width: float | None = None) -> dict[str, str]:
    """By relative path: each note as a document and as a fragment, and the fragments' sources."""
    files = {}
    for derivation in derivations:
        files[f"{derivation.name}.tex"] = document(derivation)
        files[f"fragments/{derivation.name}.tex"] = fragment(derivation, width)
    return files | {sources.FILE: sources.bibtex()}


def document(derivation: Derivation, width: float | None = None, prefix: str | None = None) -> str:
    """The note, ready for pdflatex. Its sources are written out, so BibTeX is not needed."""
    content = _content(derivation, _line(width, _PAGE), r"\section", _prefix(derivation, prefix))
    if cited := sources.cited(content):
        items = "".join(f"{prose(rf'{_ITEM}{{{key}}} {text}')}\n" for key, text in cited.items())
        content += f"\n\\begin{{thebibliography}}{{9}}\n{items}\\end{{thebibliography}}\n"
    return _origin(derivation) + whole_document(derivation.title, content, ["url"], width or _PAGE)


def fragment(derivation: Derivation, width: float | None = None, prefix: str | None = None) -> str:
    """The note without its title, to stand under a heading of the user's own."""
    prefix = _prefix(derivation, prefix)
    content = _content(derivation, _line(width, _COLUMN), r"\subsection*", prefix)
    usage = (
        f"% To \\input in lines of {width or _COLUMN:g} em or more. It needs amsmath"
        + f", and {sources.FILE} for its citations" * bool(sources.cited(content))
        + f".\n% Equations are labelled {label(prefix, 'STEP')}.\n"
    )
    return f"{_origin(derivation)}{usage}\\begingroup{_LOOSE_LINES}\n{content}\\par\\endgroup\n"


def check_width(width: object) -> None:
    if not isinstance(width, Real) or not _NARROWEST <= float(width) <= _WIDEST:
        raise SymbwtError(
            f"width is that of a line in ems, from {_NARROWEST} to {_WIDEST}, not {brief(width)}; "
            f"a column of a two-column page has about {_COLUMN}"
        )


def _line(width: float | None, default: float) -> float:
    check_width(width := default if width is None else width)
    return width - _NUMBER


def _prefix(derivation: Derivation, given: object) -> str:
    if given is None:
        return derivation.name
    if not isinstance(given, str) or not _PREFIX.fullmatch(given):
        raise SymbwtError(
            "a prefix goes into LaTeX's labels, so it is up to 60 of A-Z, a-z, 0-9 and the marks "
            f"- _ : and ., not {reprlib.repr(given)}"
        )
    return given


def whole_document(
    title: str, content: str, packages: Sequence[str] = (), width: float = _PAGE
) -> str:
    return (
        _PREAMBLE % (width, ",".join(["amsmath", *packages]))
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
    return f"% Printed by symbwt {__version__} from the derivation {derivation.name!r}.\n"


def _content(derivation: Derivation, line: float, section: str, name: str) -> str:
    note = note_of(derivation, line)
    content = f"\\noindent\\textbf{{Problem.}}\n{prose(_linked(derivation.summary, name))}\n"
    steps = set_passages(note.body, name, section)
    if derivation.theorem:
        theorem = prose(_linked(derivation.theorem, name))
        content += f"\n\\medskip\\noindent\\textbf{{Theorem.}}\n{{\\itshape {theorem}\\par}}\n"
        has_sections = any(passage.heading for passage in note.body[:1])
        content += f"\n\\smallskip{_PROOF}{_IN_SECTIONS * has_sections}\n"
        steps = f"{steps.rstrip()}\n{_END_OF_PROOF}\n"
    content += steps
    in_print = sorted(derivation, key=lambda step: step.appendix)
    if claims := [rf"\eqref{{{s.name}}}~{s.check.claim}" for s in in_print if s.check]:
        listed = _linked(f"{CLAIMS} {'; '.join(claims)}.", name)
        content = (
            f"{content.rstrip()}\n\n\\medskip\n{{\\footnotesize\\noindent\n{prose(listed)}\\par}}\n"
        )
    if note.appendix:
        content += f"\n{section.rstrip('*')}*{{Appendix}}\n"
        content += f"\\begingroup\\small\n{set_passages(note.appendix, name)}\\endgroup\n"
    return content


def note_latex(
    derivation: Derivation, is_fragment: bool, width: float | None, prefix: str | None
) -> str:
    return (fragment if is_fragment else document)(derivation, width, prefix)
