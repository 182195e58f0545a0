"""Numbers and names, set in LaTeX."""

import re
import unicodedata

from symbwt.export.printers.escape import latex_text

_UNBROKEN_CHARACTERS = 8


def number(value: float) -> str:
    r"""Fixed point where that shows the value, and a power of ten otherwise.

    >>> print(number(0.5), number(-1.25e-9))
    0.5000 -1.2500 \times 10^{-9}
    """
    return fixed(value) if 0.01 <= abs(value) < 1e6 else scientific(value)


def scientific(value: float) -> str:
    mantissa, exponent = f"{value:.4e}".split("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if value else "0"


def fixed(value: float, places: int = 4) -> str:
    """For a quantity of the order of one, whose rounding noise should show as zero."""
    return f"{value:z.{places}f}"


def name(text: str) -> str:
    """A user's text. A path need have no spaces, so a long one may be broken inside a word."""
    if len(text) <= 3 * _UNBROKEN_CHARACTERS and text.isascii():
        return _with_spaces(text)
    text = unicodedata.normalize("NFC", text)
    pieces = re.findall(rf"[ -~]{{1,{_UNBROKEN_CHARACTERS}}}|.", text, re.DOTALL)
    return "\\linebreak[0]%\n".join(map(_with_spaces, pieces))


def _with_spaces(text: str) -> str:
    return latex_text(text).replace(" ", "\\ ")
