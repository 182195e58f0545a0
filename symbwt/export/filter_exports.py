"""A bank's filters, written for other tools.

Two bands are those of `FilterBank.to_pywt`, under PyWavelets' names. More are two matrices, `dec`
and `rec`, with a filter in each row. Every number is printed with the digits that read back as the
same double.
"""

import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from symbwt import __version__
from symbwt.banks.bank import FilterBank, described, filter_names, filters_of, is_self_dual
from symbwt.core.paths import PathLike
from symbwt.design.result import Design
from symbwt.export.atomic import write_folder
from symbwt.export.printers.escape import comment_text, markdown_text
from symbwt.export.tables import taps_markdown

Filters = Mapping[str, list[float]]
Matrices = Mapping[str, list[list[float]]]

_MATLAB_NAMES = {"dec_lo": "Lo_D", "dec_hi": "Hi_D", "rec_lo": "Lo_R", "rec_hi": "Hi_R"}


def bank_files(bank: FilterBank, about: Iterable[str] = (), angles: Any = None) -> dict[str, str]:
    """The text of each export, by file name. `about` is said in each, after the kind of bank."""
    rows = filters_of(bank).tolist()
    filters = dict(zip(filter_names(bank.bands), rows, strict=True))
    notice = [f"A filter bank ({described(bank)}), written by symbwt {__version__}.", *about]
    if bank.bands > 2:
        sides = {"dec": rows[: bank.bands], "rec": rows[bank.bands :]}
        return {
            "filters.csv": _csv(filters),
            "filters.py": _numpy_matrices(sides, notice),
            "filters.m": _matlab_matrices(sides, notice),
            "filters.h": _c_matrices(sides, notice),
        }
    return {
        "filters.csv": _csv(filters),
        "filters_pywt.py": _pywavelets(filters, notice, bank.orthogonal),
        "filters.m": _matlab(filters, notice),
        "filters.h": _c_header(filters, angles, notice),
    }


def filter_files(design: Design) -> dict[str, str]:
    about = [
        f"Designed for {comment_text(design.source)}.",
        *textwrap.wrap(f"Options: {comment_text(_options(design))}.", 90),
    ]
    return bank_files(design.bank, about, design.angles.tolist())


def export_bank(bank: FilterBank, folder: PathLike) -> list[Path]:
    return write_folder(folder, bank_files(bank, [f"It is {comment_text(bank.name)}."]))


def bank_markdown(bank: FilterBank) -> str:
    """The taps as Jupyter shows them."""
    filters = {f"analysis {band}": taps for band, taps in enumerate(bank.analysis)}
    if not is_self_dual(bank):
        filters |= {f"synthesis {band}": taps for band, taps in enumerate(bank.synthesis)}
    table = taps_markdown(filters)
    return f"**A filter bank**, {markdown_text(bank.name)}: {described(bank)}.\n\n{table}"


def _options(design: Design) -> str:
    names = ("size", "method", "axis", "tree", "boundary", "objective", "keep", "moments")
    return ", ".join(f"{n}={value}" for n in names if (value := getattr(design, n)) is not None)


def _lines(values: Iterable[float], indent: int, ending: str = ",") -> str:
    return "".join(f"{' ' * indent}{value!r}{ending}\n" for value in values)


def _commented(mark: str, lines: Iterable[str]) -> str:
    return "".join(f"{mark} {line}".rstrip() + "\n" for line in lines)


def _csv(filters: Filters) -> str:
    rows = [filters.keys(), *(map(repr, taps) for taps in zip(*filters.values(), strict=True))]
    return "".join(",".join(row) + "\n" for row in rows)


def _pywavelets(filters: Filters, about: list[str], orthogonal: bool) -> str:
    lists = "".join(f"{name} = [\n{_lines(taps, 4)}]\n" for name, taps in filters.items())
    usage = ["    from filters_pywt import wavelet", "    bands = pywt.wavedec(signal, wavelet)"]
    # The name stays off the first two lines, where Python would obey a "coding:" inside it.
    head = _commented("#", [about[0], "", *about[1:], "", *usage])
    return (
        f"{head}\nimport pywt\n\n{lists}\n"
        f'wavelet = pywt.Wavelet("symbwt", filter_bank=[{", ".join(filters)}])\n'
        f"wavelet.orthogonal, wavelet.biorthogonal = {orthogonal}, True\n"
    )


def _matlab(filters: Filters, about: list[str]) -> str:
    names = ", ".join(_MATLAB_NAMES.values())
    usage = [
        f"  [{names}] = filters();",
        "  [low, high] = dwt(signal, Lo_D, Hi_D);     % with the Wavelet Toolbox",
        "  signal = idwt(low, high, Lo_R, Hi_R);",
    ]
    rows = "".join(
        f"{_MATLAB_NAMES[name]} = [ ...\n{_lines(taps, 4, ' ...')}];\n"
        for name, taps in filters.items()
    )
    head = _commented("%", [*about, "", *usage])
    return f"function [{names}] = filters()\n{head}\n{textwrap.indent(rows, '    ')}end\n"


def _c_header(filters: Filters, angles: list[float] | None, about: list[str]) -> str:
    usage = [
        "Analysis:  low[i] = sum over k of symbwt_dec_lo[k] * x[2i - k], and so high with dec_hi.",
        "Synthesis: x[n - (SYMBWT_TAPS - 1)] = sum over i of low[i] * symbwt_rec_lo[n - 2i]",
        "                                                 + high[i] * symbwt_rec_hi[n - 2i].",
    ]
    arrays = "".join(
        f"static const double symbwt_{name}[SYMBWT_TAPS] = {{\n{_lines(taps, 4)}}};\n"
        for name, taps in filters.items()
    )
    lattice = ""
    if angles is not None:
        lattice = (
            "/* The free lattice angles, for bwt_analyse, whose high band is minus dec_hi's.\n"
            " * Two taps have no angle; they get an unused zero, since C has no empty array. */\n"
            f"#define SYMBWT_ANGLES {len(angles)}\n"
            f"static const double symbwt_angles[] = {{\n{_lines(angles or [0.0], 4)}}};\n\n"
        )
    body = f"#define SYMBWT_TAPS {len(filters['dec_lo'])}\n\n{arrays}\n{lattice}"
    return _guarded([*about, "", *usage], body)


def _guarded(comment: list[str], body: str) -> str:
    return (
        f"/*\n{_commented(' *', comment)} */\n"
        f"#ifndef SYMBWT_FILTERS_H\n#define SYMBWT_FILTERS_H\n\n{body}#endif\n"
    )


def _numpy_matrices(sides: Matrices, about: list[str]) -> str:
    usage = [
        "A filter is a row, low-pass first. With M bands, and up to a delay of taps - 1:",
        "    bands = [scipy.signal.upfirdn(h, x, down=M) for h in dec]",
        "    x = sum(scipy.signal.upfirdn(g, band, up=M) for g, band in zip(rec, bands))",
    ]
    arrays = "".join(
        f"\n{name} = np.array([\n{_rows(rows, '[', '],')}])\n" for name, rows in sides.items()
    )
    head = _commented("#", [about[0], "", *about[1:], "", *usage])
    return f"{head}\nimport numpy as np\n{arrays}"


def _matlab_matrices(sides: Matrices, about: list[str]) -> str:
    usage = [
        "  [dec, rec] = filters();                  % a filter is a row, low-pass first",
        "  band = upfirdn(x, dec(b, :), 1, M);      % with M bands",
        "  part = upfirdn(band, rec(b, :), M, 1);   % the parts add up to x, delayed by taps - 1",
    ]
    arrays = "".join(
        f"{name} = [\n{_rows(rows, '[ ...', '];', ' ...')}];\n" for name, rows in sides.items()
    )
    head = _commented("%", [*about, "", *usage])
    return f"function [dec, rec] = filters()\n{head}\n{textwrap.indent(arrays, '    ')}end\n"


def _c_matrices(sides: Matrices, about: list[str]) -> str:
    usage = [
        "Analysis:  band[b][i] = sum over k of symbwt_dec[b][k] * x[SYMBWT_BANDS*i - k].",
        "Synthesis: x[n - (SYMBWT_TAPS - 1)] = sum over b and i of",
        "           band[b][i] * symbwt_rec[b][n - SYMBWT_BANDS*i].",
    ]
    arrays = "".join(
        f"static const double symbwt_{name}[SYMBWT_BANDS][SYMBWT_TAPS] = {{\n"
        f"{_rows(rows, '{', '},')}}};\n"
        for name, rows in sides.items()
    )
    sizes = f"#define SYMBWT_BANDS {len(sides['dec'])}\n#define SYMBWT_TAPS {len(sides['dec'][0])}"
    return _guarded([*about, "", *usage], f"{sizes}\n\n{arrays}\n")


def _rows(rows: list[list[float]], opening: str, closing: str, ending: str = ",") -> str:
    return "".join(f"    {opening}\n{_lines(row, 8, ending)}    {closing}\n" for row in rows)
