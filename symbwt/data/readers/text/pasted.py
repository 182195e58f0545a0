"""Matrices pasted from MATLAB, NumPy and the like, rewritten as plain rows."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from symbwt.core.errors import SymbwtError
from symbwt.data.readers.text.dialect import Dialect
from symbwt.data.readers.text.lines import LONG_RUN, Line, begins_with_number, content_of

# "h = np.array([", up to the first bracket, which a number or another bracket must follow.
_OPENING = re.compile(
    r"\s*(Out\[\d+\]:|>>>?)?([\w .\[\]]*=)?\s*([\w.]*\()?\s*"
    r"(?=[\[{]\s*([\[{]|[+-]?\.?\d+(?![\d:]|[-/]\d+[-/]|[^\W\deE])|np\.|nan|NaN|\.\.\.|$))"
)
_CLOSING = re.compile(r"\s*(,\s*dtype=[\w.']+)?\s*\)?\s*(?P<transposed>\.?'|\.T)?\s*;?\s*")
_TOKEN = re.compile(r"[\[\]{};,]|\.\.\.|[^\s\[\]{};,]+?(?=\.\.\.|[\s\[\]{};,]|$)")
_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")
# MATLAB's display takes out a common factor and wraps a wide matrix into blocks of columns.
_FACTOR = re.compile(r"\s*(1\.0+e[+-]\d+)\s*\*\s*|\s*(\d+\s*[x×]\s*\d+ \w+ \w+)\s*")
_COLUMNS = re.compile(r"\s*Columns? \d+( (through|and|to) \d+)?:?\s*")
_DECIMAL_COMMAS = re.compile(r"[\s\[;]-?\d+,\d+\s+-?\d+,\d")
_NUMBERS = Dialect(None)
# What C, Fortran and Python add to a list: comments, types of numbers, and continuation marks.
_NOISE = re.compile(r"/\*.*?\*/|(?<=[\d.])([fFlL]|_[a-z]\w*)(?=\s*([,;\]})/#\\]|$))|^\s*&")
_CONTINUED = re.compile(r"[\\&]\s*$")
# A list of numbers in round brackets, as R, Fortran and a tuple have it.
_ROUND = re.compile(
    r"(\A|=|<-)[ \t]*c?\(/?(\s*[-+.\d][-+.\deEdD\s]*,[-+.\deEdD,\s]*)/?\)(?!\s*[,(])"
)
# An innermost list of numbers, and the name that it is given.
_LIST = re.compile(
    r"""(?:(?P<name>\w+)["']?(?:\[\w*\])?\s*[=:]\s*(?:[\w.]*\()?)?"""
    r"(?<![\w\]])(?P<list>[\[{]\s*(?:[-+.\d]|np\.)[^\[\]{}]*[\]}])(?!\s*=)"
)
_ARITHMETIC = re.compile(r"[\]}]\)?'?[ \t]*\.?[-+*/^]|[-*/][ \t]*[\w.(]*[\[{]")

Row = tuple[int, list[str]]


def is_pasted(lines: Sequence[Line]) -> bool:
    """Whether the numbers are in brackets or MATLAB's display, and no plain run follows them."""
    lines = without_syntax(lines)
    for index, (_, text) in enumerate(lines):
        if _OPENING.match(text):
            # A list that ends on its line may be a setting above the data, as "gain = [1, 2]" is.
            is_closed = sum(map(text.count, "[{")) == sum(map(text.count, "]}"))
            rows = sum(begins_with_number(line.text) for line in lines[index + 1 :])
            return not is_closed or rows < LONG_RUN
        if _FACTOR.fullmatch(text) or _COLUMNS.fullmatch(text):
            return True
        if re.match(r"\s*[+-]?\.?\d", text):
            break
    return False


def plain_rows(name: str, lines: Iterable[Line], has_decimal_commas: bool) -> list[Line]:
    """The rows with their numbers between blanks, each under the line on which it began."""
    content = _with_points(without_syntax(content_of(lines)), has_decimal_commas)
    for index, line in enumerate(content):
        if opening := _OPENING.match(line.text):
            first = Line(line.number, line.text[opening.end() :])
            rows = _bracketed(name, [first, *content[index + 1 :]])
            break
    else:
        rows = _displayed(name, content)
    for number, cells in rows:
        if len(cells) != len(rows[0][1]):
            raise SymbwtError(
                f"{name}, line {number}: a row of {len(cells)} numbers follows one of "
                f"{len(rows[0][1])}; make the rows equally long"
            )
    return [Line(number, " ".join(cells)) for number, cells in rows]


def named_rows(
    name: str, lines: Sequence[Line], has_decimal_commas: bool
) -> list[tuple[str, list[str]]]:
    """The lists of a text that assigns several, nests them, or is JSON; otherwise none."""
    content = _with_points(without_syntax(content_of(lines)), has_decimal_commas)
    text = "\n".join(line.text for line in content)
    found = []
    for match in _LIST.finditer(text):
        numbers = (line.number for line in content[text.count("\n", 0, match.start("list")) :])
        rows = _bracketed(name, list(map(Line, numbers, match["list"].split("\n"))))
        is_vector = len(rows) == 1 or all(len(cells) == 1 for _, cells in rows)
        if not is_vector and ";" in match["list"]:
            return []
        found.append((match["name"] or "", [cell for _, cells in rows for cell in cells]))
    found = [named for named in found if len(named[1]) > 1]
    if len(found) > 1 and _ARITHMETIC.search(text):
        raise SymbwtError(f"{name}: has arithmetic beside a list; write the taps as plain decimals")
    return found if len(found) > 1 or re.match(r'\s*{\s*"', text) else []


def without_syntax(lines: Iterable[Line]) -> list[Line]:
    """Lines without what only a compiler needs. A continued line is joined to the next."""
    joined: list[Line] = []
    is_continued = False
    for number, text in lines:
        text = _NOISE.sub("", text)
        if is_continued:
            number, start = joined.pop()
            text = f"{start} {text}"
        text, count = _CONTINUED.subn("", text)
        is_continued = bool(count)
        joined.append(Line(number, text))
    whole = _ROUND.sub(r"=[\2]", "\n".join(text for _, text in joined))
    return list(map(Line, (number for number, _ in joined), whole.split("\n")))


def _with_points(lines: list[Line], has_decimal_commas: bool) -> list[Line]:
    if has_decimal_commas or any(_DECIMAL_COMMAS.search(line.text) for line in lines):
        return [Line(number, re.sub(r"(?<=\d),(?=\d)", ".", text)) for number, text in lines]
    return lines


def _checked(name: str, line: Line, word: str) -> str:
    if (number := _NUMBERS.plain(word)) is None:
        raise SymbwtError(
            f"{name}, line {line.number}: {word[:40]!r} is not a number; write plain decimals"
        )
    return number


def _bracketed(name: str, lines: Sequence[Line]) -> list[Row]:
    rows: list[Row] = []
    depth, in_row, previous = 0, False, ""
    is_nested = has_semicolons = transposed = False
    for line in lines:
        text = _SCALAR.sub(r"\1", line.text)
        for token in _TOKEN.finditer(text):
            word, where = token[0], f"{name}, line {line.number}"
            if depth == 0 and word not in "[{,":
                raise SymbwtError(f"{where}: text follows the closing bracket; keep one matrix")
            if word == "...":
                # At the end of a line it is MATLAB's continuation; NumPy's marks omitted values.
                if is_nested or text[token.end() :].strip():
                    raise SymbwtError(f"{where}: '...' stands for omitted values; print them all")
                break
            if word == "," and previous in ("[", "{", ",", ";"):
                raise SymbwtError(f"{where}: a value is missing before a comma; fill it in")
            previous = word
            if word in "[]{};":
                depth += (word in "[{") - (word in "]}")
                is_nested |= depth > 1
                has_semicolons |= word == ";" and depth > 0
                in_row = False
                if depth > 2:
                    raise SymbwtError(f"{where}: has three dimensions; save it as .npy or .mat")
                if depth == 0 and (closing := _CLOSING.fullmatch(text, token.end())):
                    transposed = bool(closing["transposed"])
                    break
            elif word != ",":
                if not in_row:
                    rows.append((line.number, []))
                rows[-1][1].append(_checked(name, line, word))
                in_row = True
        else:
            # In MATLAB a line end closes a row, whereas Python wraps rows and vectors.
            in_row &= is_nested or previous == ","
    if depth:
        raise SymbwtError(f"{name}: a bracket is never closed; paste the whole matrix")
    if not is_nested and not has_semicolons and _is_wrapped(rows, lines):
        rows = [(rows[0][0], [cell for _, cells in rows for cell in cells])]
    if transposed and len({len(cells) for _, cells in rows}) == 1:
        columns = zip(*(cells for _, cells in rows), strict=True)
        rows = [(rows[0][0], list(column)) for column in columns]
    return rows


def _is_wrapped(rows: Sequence[Row], lines: Sequence[Line]) -> bool:
    """Whether lines in one pair of brackets are a printed vector rather than a matrix."""
    lengths = [len(cells) for _, cells in rows]
    if len(set(lengths[:-1])) != 1:
        return False
    # NumPy fills its 75 columns, with the decimal points under each other.
    texts = [line.text for line in lines[: len(rows) - 1]]
    points = {tuple(point.start() for point in re.finditer(r"\.", text)) for text in texts}
    is_numpys = len(points) == 1 and all(50 < len(text) <= 75 and "," not in text for text in texts)
    return lengths[-1] < lengths[0] or (is_numpys and lengths[-1] == lengths[0] != len(rows))


def _displayed(name: str, lines: Sequence[Line]) -> list[Row]:
    factor = Decimal(1)
    blocks: list[list[Row]] = [[]]
    for line in lines:
        if match := _FACTOR.fullmatch(line.text):
            factor = Decimal(match[1] or factor).normalize()
        elif _COLUMNS.fullmatch(line.text):
            blocks.append([])
        elif line.text.startswith(">>"):
            continue
        elif (words := line.text.split()) and (any(blocks) or _NUMBERS.plain(words[0])):
            cells = [str(Decimal(_checked(name, line, word)) * factor) for word in words]
            blocks[-1].append((line.number, cells))
    blocks = [block for block in blocks if block]
    if len(set(map(len, blocks))) > 1:
        raise SymbwtError(f"{name}: its blocks of columns differ in height; paste the whole matrix")
    return [
        (parts[0][0], [cell for _, cells in parts for cell in cells])
        for parts in zip(*blocks, strict=True)
    ]
