"""The filters that a name, a file or a result's folder holds, and which of them is which."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pywt

from symbwt.banks.bank import FilterBank, filter_names, filters_of
from symbwt.banks.completion import completed
from symbwt.banks.pairs import MAX_TAPS, alternated, reconstruction_error
from symbwt.certify import check
from symbwt.core.arrays import FloatArray
from symbwt.core.errors import SymbwtError, listed
from symbwt.core.paths import PathLike, as_path
from symbwt.data.readers.matrices import Taps, read_filters
from symbwt.data.readers.options import DEFAULTS, ReadOptions
from symbwt.design.lifting.factor import cdf_scheme
from symbwt.design.result import Design
from symbwt.export.stored.decimals import is_single_precision, unit_of
from symbwt.export.stored.load import load, result_file
from symbwt.export.stored.many_filters import arranged, bank_of, lowpass_places, rearranged

_SYNTHESIS = re.compile(r"rec|syn|inv|(lo|hi)_?r\b", re.IGNORECASE)
_ANALYSIS = re.compile(r"dec|ana|f(or)?wa?r?d|(lo|hi)_?d\b", re.IGNORECASE)
# A filter lets at most this share through at one end of the spectrum.
_STOPPED = 0.1


@dataclass(frozen=True)
class Given:
    """A user's filter. `decimals` is None where the taps are doubles or whole numbers.

    With a `dual`, the two are dec_lo and rec_lo of a biorthogonal pair. `four` holds dec_lo,
    dec_hi, rec_lo and rec_hi as they were written, if all were. A table of more filters, each
    decimated by `bands`, is in `bank_rows`: the analysis filters, low-pass first, and their duals
    if they have others than themselves.
    """

    name: str
    lowpass: FloatArray
    decimals: int | None = None
    design: Design | None = None
    remarks: tuple[str, ...] = ()
    is_single: bool = False
    dual: FloatArray | None = None
    four: tuple[FloatArray, ...] = ()
    stock: str = ""
    bands: int = 2
    bank_rows: tuple[FloatArray, ...] | None = None

    @property
    def unit(self) -> float:
        """The most that a tap can have lost to rounding."""
        return unit_of(self.lowpass, self.decimals, self.is_single)

    @property
    def is_laid_out(self) -> bool:
        """Whether there are four filters, with the low-pass ones aligned as in PyWavelets."""
        if len({len(taps) for taps in self.four}) != 1 or len(self.four[0]) % 2:
            return False
        product = np.abs(np.convolve(self.four[0], self.four[2]))
        return int(np.argmax(product)) == len(self.four[0]) - 1

    @property
    def bank(self) -> FilterBank:
        if self.bank_rows is not None:
            return bank_of(self.name, self.bank_rows, self.bands)
        pair = self.lowpass if self.dual is None else (self.lowpass, self.dual)
        try:
            bank = FilterBank.of(self.four if self.is_laid_out else pair)
            return FilterBank(bank.analysis, bank.synthesis, self.name)
        except SymbwtError as error:
            raise SymbwtError(f"{self.name}: {error}") from None


def read_bank(source: PathLike, options: ReadOptions = DEFAULTS) -> FilterBank:
    """What `FilterBank.of` makes of a path, or of a name that PyWavelets does not know."""
    path = as_path(source)
    written = _as_exported(result_file(path), os.fspath(source))
    # Somebody else's table may have these names, but another scale or alignment.
    is_whole = not options.columns
    if is_whole and written and (path.is_dir() or reconstruction_error(filters_of(written)) < 1e-9):
        return written
    return read_filter(os.fspath(source), options).bank


def _as_exported(path: Path, name: str) -> FilterBank | None:
    """The very filters of a CSV file that `FilterBank.export` wrote, whatever they are."""
    names = _first_bytes(path).partition(b"\n")[0].decode("latin-1").strip().split(",")
    if len(names) < 4 or names != filter_names(len(names) // 2):
        return None
    try:
        rows = [list(map(float, line.split(","))) for line in path.read_text("ascii").split()[1:]]
        analysis, synthesis = np.array(rows).T.reshape(2, len(names) // 2, len(rows))
        return FilterBank(analysis, synthesis, name)
    except ValueError:
        return None


def read_filter(name: str, options: ReadOptions = DEFAULTS) -> Given:
    """A file outranks a stock name."""
    path = as_path(name)
    if not path.exists():
        return _stock(name)
    path = result_file(path)
    start = _first_bytes(path)
    if check.FORMAT.encode() in start:
        return _certified(name, path)
    is_json = re.match(rb'\s*{\s*"', start)
    if b'"symbwt-' in start or (is_json and b'"format"' in start):
        stored = load(path)
        try:
            lowpass = stored.bank.lowpass
        except SymbwtError as error:
            raise SymbwtError(f"{name}: {error}") from None
        return Given(name, lowpass, design=stored if isinstance(stored, Design) else None)
    filters = read_filters(path, options)
    remarks = []
    if not _is_two_band(filters) and (found := _many(name, filters)):
        return found
    if _is_wrapped(filters):
        filters = [Taps(np.concatenate([taps.values for taps in filters]), _decimals(filters))]
        remarks.append("its rows are read as one filter")
    if len(filters) not in (1, 2, 4):
        raise _too_many(name, filters)
    for taps in filters:
        _check_readable(name, taps.values)
    decimals = _decimals(filters)
    is_single = is_single_precision(np.concatenate([taps.values for taps in filters]), decimals)
    given = Given(name, filters[0].values, decimals, None, tuple(remarks), is_single)
    return given if len(filters) == 1 else _with_roles(given, filters)


def _certified(name: str, path: Path) -> Given:
    """The taps of a certificate. Whether it holds is for `verify` to say."""
    try:
        record = check.load(path)
        bands = check.Family(record["problem"]["family"]).bands
        lowpass, *dual = (np.array(record[key], float) for key in ("taps", "dual") if key in record)
    except (check.MalformedError, LookupError, TypeError, ValueError):
        raise SymbwtError(f"{name}: is a damaged certificate; `symbwt verify` says how") from None
    _check_readable(name, lowpass)
    if bands > 2:
        return Given(
            name, lowpass, bands=bands, bank_rows=(completed(lowpass, bands, name).analysis,)
        )
    return Given(name, lowpass, dual=dual[0][::-1] if dual else None)


def _many(name: str, filters: Sequence[Taps]) -> Given | None:
    """The bank of more than two filters that these are, if any."""
    values = [taps.values for taps in sorted(filters, key=_lateness)]
    is_named = any(taps.name for taps in filters)
    found = arranged(values) if is_named else rearranged(values)
    if found is None:
        return None
    (sides, bands), decimals = found, _decimals(filters)
    _check_readable(name, sides[0][0])
    is_single = is_single_precision(np.concatenate(values), decimals)
    return Given(name, sides[0][0], decimals, is_single=is_single, bands=bands, bank_rows=sides)


def _is_two_band(filters: Sequence[Taps]) -> bool:
    """Whether they are two low-pass and two high-pass filters."""
    values = [taps.values for taps in filters]
    passed = sorted(np.argmax(_ends(taps)) for taps in values if _leak(taps) < _STOPPED)
    return len(values) == 4 and passed == [0, 0, 1, 1] and len(lowpass_places(values)) == 2


def _stock(name: str) -> Given:
    if scheme := cdf_scheme(name):
        wavelet = scheme.to_pywt(scheme.name)
    elif name.lower() in pywt.wavelist(kind="discrete"):
        wavelet = pywt.Wavelet(name.lower())
    else:
        raise SymbwtError(
            f"{name}: no such file, and no such PyWavelets name; give a design, a file of taps, "
            "or a name such as db4"
        )
    four = tuple(map(np.array, wavelet.filter_bank))
    if np.array_equal(four[0], four[2][::-1]):
        return Given(name, four[2], four=four, stock=wavelet.name)
    return Given(name, four[0], dual=four[2], four=four, stock=wavelet.name)


def _first_bytes(path: Path) -> bytes:
    if not path.is_file():
        return b""
    with path.open("rb") as stream:
        return stream.read(4096)


def _check_readable(name: str, taps: FloatArray) -> None:
    if len(taps) > MAX_TAPS:
        raise SymbwtError(
            f"{name}: has {len(taps)} values; give the taps of one filter, at most {MAX_TAPS}"
        )
    if not 1e-100 < np.abs(taps).max() < 1e100:
        raise SymbwtError(f"{name}: the taps are all zero or out of range; scale them to sum to 1")


def _too_many(name: str, filters: Sequence[Taps]) -> SymbwtError:
    labels = listed([repr(taps.name or at) for at, taps in enumerate(filters, 1)])
    return SymbwtError(
        f"{name}: the filters {labels} are not those of one bank or tight frame, at one scale; "
        "choose with --column"
    )


def _decimals(filters: Sequence[Taps]) -> int | None:
    """One table has one precision, and an exact filter such as 0.5, 1, 0.5 shows fewer places."""
    return max((taps.decimals for taps in filters if taps.decimals is not None), default=None)


def _ends(taps: FloatArray) -> tuple[float, float]:
    """The response at 0 and at π."""
    return abs(taps.sum()), abs(alternated(taps).sum())


def _leak(taps: FloatArray) -> float:
    return min(_ends(taps)) / max(*_ends(taps), 1e-300)


def _is_wrapped(filters: Sequence[Taps]) -> bool:
    """Whether rows that are no filters make one together. A symmetric row is a filter."""
    are_symmetric = all(np.array_equal(taps.values, taps.values[::-1]) for taps in filters)
    if len(filters) == 1 or are_symmetric or any(taps.name for taps in filters):
        return False
    joined = np.concatenate([taps.values for taps in filters])
    worst = max(_leak(taps.values) for taps in filters[:-1])
    return len(joined) <= MAX_TAPS and _leak(joined) < _STOPPED < worst


def _lateness(taps: Taps) -> int:
    """Analysis comes first, unless the names say otherwise."""
    return bool(_SYNTHESIS.search(taps.name)) - bool(_ANALYSIS.search(taps.name))


def _with_roles(given: Given, filters: Sequence[Taps]) -> Given:
    ordered = sorted(filters, key=_lateness)
    lows = [taps for taps in ordered if np.argmax(_ends(taps.values)) == 0]
    highs = [taps for taps in ordered if np.argmax(_ends(taps.values)) == 1]
    if len(lows) == len(highs) == 2:
        given = replace(given, four=tuple(x.values for x in (lows[0], highs[0], lows[1], highs[1])))
    elif len(filters) == 4 or not lows:
        raise _too_many(given.name, filters)
    if len(lows) == 2:
        pair = [taps.values for taps in lows]
    else:
        other = alternated(highs[0].values)
        other = other * np.sign(other.sum() * lows[0].values.sum())
        # A high-pass filter of the other side only mirrors the low-pass one that is here.
        if _agree(other, lows[0].values, given.unit):
            return replace(given, lowpass=lows[0].values)
        pair = [other, lows[0].values] if _lateness(lows[0]) > 0 else [lows[0].values, other]
    is_orthogonal = _agree(pair[0], pair[1][::-1], given.unit)
    return replace(given, lowpass=pair[0], dual=None if is_orthogonal else pair[1])


def _agree(first: FloatArray, second: FloatArray, unit: float) -> bool:
    return len(first) == len(second) and bool(np.abs(first - second).max() <= unit / 2)
