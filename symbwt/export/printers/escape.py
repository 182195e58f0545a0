"""Keeps users' text as text inside LaTeX, source comments and CSV."""

import html
import json
import re
import unicodedata

_LATEX = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    # Braces stop ligatures, and stop a bracket or star being read as part of a preceding \\.
    "-": "{-}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_LATEX_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_LATEX_LETTERS = {"ı": "i", "ß": "ss", "ø": "o", "Ø": "O", "æ": "ae", "Æ": "AE", "ł": "l", "Ł": "L"}


def latex_text(text: str) -> str:
    r"""Text that pdflatex sets as it stands. What its fonts lack is shown as a code point.

    >>> print(latex_text("50%_ğ 波"))
    50\%\_\u{g} {[}U+6CE2{]}
    """
    return "".join(map(_latex_character, unicodedata.normalize("NFC", text)))


def _latex_character(character: str) -> str:
    if " " <= character <= "~":
        return _LATEX.get(character, character)
    if character in _LATEX_LETTERS:
        return f"\\{_LATEX_LETTERS[character]}{{}}"
    parts = unicodedata.normalize("NFD", character)
    base, marks = parts[0], parts[1:]
    if base.isascii() and base.isalpha() and marks in _LATEX_ACCENTS:
        return f"\\{_LATEX_ACCENTS[marks]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def comment_text(text: str) -> str:
    """One quoted ASCII line, as in JSON, that cannot end or extend a C, MATLAB or Python comment.

    >>> print(comment_text("a */ ğ"))
    "a *\\/ \\u011f"
    """
    quoted = re.sub(r"(?<=\*)/", r"\\/", json.dumps(text))
    # A nested comment opener or a trigraph is an error under -Werror.
    return re.sub(r"(?<=/)\*|(?<=\?)\?", lambda match: f"\\u{ord(match[0]):04x}", quoted)


def csv_text(text: str) -> str:
    """A cell that a spreadsheet will not evaluate. The `csv` module still has to quote it.

    >>> csv_text("=1+1"), csv_text("db4")
    ("'=1+1", 'db4')
    """
    return f"'{text}" if re.match(r"[\t\r\n]|\s*[=+\-@]", text) else text


def markdown_text(text: str) -> str:
    """Text that is read as neither Markdown, HTML nor mathematics."""

    def entity(match: re.Match[str]) -> str:
        # MathJax pairs dollar signs even when they come from entities, but not across elements.
        return "<span>&#36;</span>" if match[0] == "$" else f"&#{ord(match[0])};"

    return re.sub(r"[\\`*_\[\]|~$\n\r]", entity, html.escape(text, quote=False))
