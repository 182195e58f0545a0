"""Working out a table's separator and decimal mark from its run of rows."""

import re
from collections.abc import Sequence
from itertools import pairwise

from symbwt.core.errors import SymbwtError, warn
from symbwt.data.readers.options import Decimal, ReadOptions
from symbwt.data.readers.text.dialect import TOUCHING, Dialect, fitting_marks
from symbwt.data.readers.text.lines import Line, main_run

# Nobody writes the whole number -0, or two pairs with a blank between, and few write 05.
_NEVER_TWO = re.compile(r"(?<!\S)-0,|,\d+,?\s+[+-]?\d")
_SELDOM_TWO = re.compile(r",0\d|\d\s+[+-]?\d+,")
_SPACED_THOUSANDS = re.compile(r"(?<!\S)-?[1-9]\d{0,2} 0\d\d(?!\d)")


def detect_dialect(name: str, lines: Sequence[Line], options: ReadOptions) -> Dialect:
    """Work out the dialect from the run among the first lines, or say what would settle it."""
    numbered = [line for line in lines if _has_number(line.text)]
    run = main_run(numbered, options.first_line)
    # A table follows its title and notes, so the later half of the lines speaks for it.
    body = run[len(run) // 2 :]
    separator = next((mark for mark in ";\t|," if _separates(mark, body)), None)
    if separator == "\t" and _mixes_blanks(body):
        separator = None
    decimal = options.decimal
    if separator == "," and all(_has_decimal_commas(line) for line in body if "," in line.text):
        rows = list(filter(_has_decimal_commas, run))
        above = [line for line in lines if line.number < rows[0].number]
        if decimal == "comma" or (not decimal and _commas_are_decimal(name, rows, above)):
            separator, decimal = None, "comma"
    spaced = (line for line in run if _SPACED_THOUSANDS.search(line.text))
    if separator is None and (line := next(spaced, None)):
        warn(
            f"{name}, line {line.number}: {line.quoted} is read as separate numbers; "
            "if the blank sets off thousands, save the file without it"
        )
    return Dialect(separator, decimal or _decimal_mark(name, run, numbered, separator))


def _has_number(text: str) -> bool:
    return any(map(fitting_marks, re.split(r'[\s,;|"\']+', TOUCHING.sub(r"\1 ", text))))


def _separates(mark: str, body: Sequence[Line]) -> bool:
    cells = (Dialect(mark).cells(line.text) for line in body if mark in line.text)
    split = sum(any(map(fitting_marks, row)) for row in cells)
    return split > 0 and split >= len(body) / 2


def _mixes_blanks(body: Sequence[Line]) -> bool:
    """Whether spaces separate numbers as well as tabs."""
    cells = (cell.split() for line in body for cell in line.text.split("\t"))
    return any(len(words) > 1 and all(map(fitting_marks, words)) for words in cells)


def _has_decimal_commas(line: Line) -> bool:
    """Whether every comma may be a decimal mark, but for those in a list such as "1,5, 2,5"."""
    words = [word for word in Dialect(None, "comma").cells(line.text) if "," in word]
    is_list = ", " in line.text.strip()
    return (
        len(words) > (line.text.strip().count(", ") if is_list else 0)
        and '"' not in line.text
        and all("comma" in fitting_marks(word) and not word.endswith(",") for word in words)
    )


def _commas_are_decimal(name: str, rows: Sequence[Line], above: Sequence[Line]) -> bool:
    """Whether lines such as 12,5 hold one number or two. The rows outweigh what is above them."""
    texts = [line.text.strip() for line in rows]
    where = f"{name}, line {rows[0].number}: {texts[0][:40]!r}"
    header = above[-1].text.strip() if above else ""
    wholes = [Dialect(",").value(text.partition(",")[0]) for text in texts]
    steps = {round(later - earlier, 9) for earlier, later in pairwise(wholes)}
    if any(map(_NEVER_TWO.search, texts)):
        return True
    if re.search(r"\S,\S|^,", header):  # two names
        is_clock = min(steps, default=0) >= 0 or any(re.match(r"0\d", text) for text in texts)
        return not is_clock and _names_are_a_setting(where, rows, above)
    if any(map(_SELDOM_TWO.search, texts)):
        return True
    if len(steps) == 1 and steps != {0} and len(rows) >= 16:  # an index or a clock
        return False
    if re.fullmatch(r"[^\s,]+( ?[(\[].*)?", header) and steps != {1}:  # one name
        return True
    raise SymbwtError(
        f"{where} may be one number or two; "
        "give --decimal comma for one, or --decimal point for two"
    )


def _names_are_a_setting(where: str, rows: Sequence[Line], above: Sequence[Line]) -> bool:
    """Below a setting such as "Unit,mV", what follows the commas spreads over 0…1 as decimals."""
    fractions = {line.text.strip().partition(",")[2] for line in rows}
    if len(fractions) >= 4 and any(re.match(r"0\d", fraction) for fraction in fractions):
        warn(f"{where} is read as one number; --decimal point reads it otherwise")
        return True
    *earlier, last = above[-2:]
    is_apart = last.number < rows[0].number - 1
    is_doubtful = is_apart or _has_number(last.text) or any("," in line.text for line in earlier)
    if is_doubtful and len({fraction[:1] for fraction in fractions}) == 10:
        warn(f"{where} is read as two numbers; --decimal comma reads it otherwise")
    return False


def _decimal_mark(
    name: str, run: Sequence[Line], lines: Sequence[Line], separator: str | None
) -> Decimal | None:
    """The mark that most numbers need, in the run or else in all lines; 1,234 fits either."""
    cells = _cells(run, separator)
    if mark := _needed_mark(cells):
        return mark
    wider = _needed_mark(_cells(lines, separator)) if len(lines) > len(run) else None
    undecided = [(number, cell) for number, cell in cells if _fits_either(cell)]
    if not undecided:
        return wider
    number, cell = max(undecided, key=lambda found: "," in found[1])
    as_decimal: Decimal = "comma" if "," in cell else "point"
    # Three decimals are far more common than numbers that are all in the thousands, with no 987.
    has_hundreds = any(re.fullmatch(r"[+-]?\d{3}", other) for _, other in cells)
    if wider and (as_decimal == "comma" or has_hundreds):
        if wider != as_decimal:
            warn(
                f"{name}, line {number}: the mark in {cell!r} is taken to set off thousands; "
                f"--decimal {as_decimal} reads it otherwise"
            )
        return wider
    # Semicolons come from where the comma is decimal.
    if separator == ";" and not has_hundreds:
        return as_decimal
    if separator == ";" or as_decimal == "comma":
        raise SymbwtError(
            f"{name}, line {number}: the mark in {cell!r} may be decimal or set off thousands; "
            "give --decimal comma or --decimal point"
        )
    return None


def _cells(lines: Sequence[Line], separator: str | None) -> list[tuple[int, str]]:
    return [(number, cell) for number, text in lines for cell in Dialect(separator).cells(text)]


def _fits_either(cell: str) -> bool:
    return ("," in cell or "." in cell) and len(fitting_marks(cell)) == 2


def _needed_mark(cells: Sequence[tuple[int, str]]) -> Decimal | None:
    marks = [fitting_marks(cell) for _, cell in cells]
    points, commas = marks.count(["point"]), marks.count(["comma"])
    # A few votes against many open cells may come from a title, such as "version 1.0".
    if max(points, commas) <= sum(_fits_either(cell) for _, cell in cells) / 100:
        return None
    return "comma" if commas > points else "point"
