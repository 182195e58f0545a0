"""A text file as blocks of lines, whatever its encoding and line ends."""

import codecs
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from symbwt.core.errors import SymbwtError

# So many rows of one form are data, whatever stands round them.
LONG_RUN = 8
_BLOCK_CHARACTERS = 1 << 18
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\uff0d", "-")
    | dict.fromkeys("\u00a0\u2009\u202f", " ")
    | {"\uff0e": "."}
    | dict.fromkeys("\ufeff\u200b\u200e\u200f", "")
)
_CURLY_QUOTED = re.compile("[\u201c\u201d]([^\u201c\u201d\n]*)\u201d")
_BROKEN_CELL = re.compile(
    r'(?<![^,;\t\n])"(?:[^"\n]|"")*+(\n(?:[^"\n]|"")*+){1,10}"(?![^,;\t\n]).*'
)
_ALL_BUT_QUOTES = bytes(set(range(256)) - set(b'"\n'))
_SPACED_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([\u00a0\u2009\u202f]\d{3})+(?!\d)")
_UNDECODED = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")
# A spreadsheet's error values begin like comments and are gaps.
_HASH = r"#(?!N/A|NV\b|[A-ZÄÖÜ/0]+[!?]|#+\s*($|[,;\t]))"
_COMMENT_LINE = re.compile(rf"\s*({_HASH}|%|//|```)")
_TRAILING_COMMENT = re.compile(rf"(?<=[\d.,;\]])\s+({_HASH}|%\s*[^\W\d]|//)")
_LEADING_NUMBER = re.compile(r"""[\s,;|"']*[+-]?\.?\d""")


class Line(NamedTuple):
    number: int
    text: str

    @property
    def quoted(self) -> str:
        return repr(without_comment(self.text).strip()[:40])


class Block(NamedTuple):
    """Whole lines, joined by newlines, and the number of the first."""

    start: int
    text: str

    def lines(self) -> Iterator[Line]:
        return (Line(*line) for line in enumerate(self.text.split("\n"), self.start))

    def from_line(self, number: int) -> "Block | None":
        if (skipped := number - self.start) <= 0:
            return self
        rest = self.text.split("\n", skipped)[skipped:]
        return Block(number, rest[0]) if rest else None


def read_blocks(path: Path, encoding: str | None) -> Iterator[Block]:
    start = 1
    with path.open(encoding=_encoding(path, encoding), errors="surrogateescape") as stream:
        try:
            while text := stream.read(_BLOCK_CHARACTERS) + stream.readline():
                # DOS programs end a file with Ctrl-Z, and a logger that lost power with zeros.
                text = text.rstrip("\x1a\0").removesuffix("\n")
                if start == 1 and _CONTROL.search(text, 0, 4096):
                    raise SymbwtError(
                        f"{path}: is binary, in no format that is read; "
                        "save it as an image, WAV, NPY, NPZ, MAT or CSV"
                    )
                yield Block(start, _with_whole_cells(plain_text(text)))
                start += text.count("\n") + 1
        except UnicodeError:
            raise SymbwtError(
                f"{path}: is not valid {stream.encoding}; save it as UTF-8, or give --encoding"
            ) from None


def is_comment(text: str) -> bool:
    return _COMMENT_LINE.match(text) is not None


def without_comment(text: str) -> str:
    if is_comment(text):
        return ""
    if "#" in text or "%" in text or "//" in text:
        for comment in _TRAILING_COMMENT.finditer(text):
            if text.count('"', 0, comment.start()) % 2 == 0:
                return text[: comment.start()]
    return text


def content_of(lines: Iterable[Line]) -> list[Line]:
    """The lines that hold more than a comment, without their comments."""
    return [Line(at, bare) for at, text in lines if (bare := without_comment(text)).strip()]


def begins_with_number(text: str) -> bool:
    return _LEADING_NUMBER.match(text) is not None


def main_run(lines: Sequence[Line], first_line: int | None = None) -> list[Line]:
    """The longest stretch of lines that begin with a number, or the first from `first_line` on.

    Where there is none to speak of, as in a table with labels, it is all the lines.
    """
    lines = [line for line in lines if line.number >= (first_line or 1)]
    groups = itertools.groupby(lines, lambda line: begins_with_number(line.text))
    runs = [list(group) for is_numeric, group in groups if is_numeric]
    least = max(LONG_RUN, len(lines) // 20)
    runs = [run for run in runs if len(run) >= (3 if run[-1] is lines[-1] else least)]
    if not runs:
        return lines
    return runs[0] if first_line else max(reversed(runs), key=len)


def _encoding(path: Path, given: str | None) -> str:
    with path.open("rb") as stream:
        start = stream.read(512)
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    if given:
        return given
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > len(start) / 4 and 0 not in start[low::2]:
            return encoding
    return "utf-8"


def _with_whole_cells(text: str) -> str:
    """Join the lines of a row that has a line break inside quotes. Comments keep their places."""
    marks = text.encode().translate(None, _ALL_BUT_QUOTES) if '"' in text else b""
    if b'"' not in marks.replace(b'""', b""):
        return text
    return _BROKEN_CELL.sub(
        lambda row: row[0].replace("\n", " ") + "\n//" * row[0].count("\n"), text
    )


def plain_text(text: str) -> str:
    """Text with the ASCII forms of minus signs, blanks and quotes."""
    if text.isascii():
        return text
    # Digits are the same in every code page, so a wrong guess can garble only names.
    if _UNDECODED.search(text):
        text = text.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
    text = _SPACED_THOUSANDS.sub(lambda number: "".join(number[0].split()), text)
    return _CURLY_QUOTED.sub(r'"\1"', text).translate(_TYPOGRAPHY)
