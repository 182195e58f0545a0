"""Which columns of a table are signals: the chosen ones, or all but time and index."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symbwt.core.errors import SymbwtError, listed, warn
from symbwt.data.readers.options import Column, ReadOptions

_CLOCK_NAME = re.compile(r"(t|zeit|temps|tiempo|tijd|время)(?![^\W_])|.*(time|index|elapsed)", re.I)
# Signals have these names too, so they count only for a column that never turns back.
_COUNTER_NAME = re.compile(
    r"(ts|n|i|k|x|s|ms|sec|id|idx|no|nr|#|unnamed|rows?|taps?|tempo)(?![^\W_])"
    r"|.*(date|sample|second|epoch|frame|step|tick|year|day)",
    re.I,
)
_COUNT = re.compile(
    r"count|cnt|ctr|seq|pac?ket|pkt|index|idx|sample|frame|tick|z[äa]e?hler|^sec", re.I
)
_SECONDS = re.compile(r"(?<![^\W_])(m|milli|[uµμ]|micro|n|nano)?(?:s|secs?|seconds?)[)\]]?$")
_PER_SECOND = {"": 1, "m": 1e3, "milli": 1e3, "n": 1e9, "nano": 1e9}
# With fewer values than this, a signal may well rise throughout by chance.
_TELLING_LENGTH = 8


@dataclass(frozen=True, eq=False)
class Series:
    """One numeric column: its place from 0, its header cells (the name first), its values."""

    position: int
    names: Sequence[str]
    values: NDArray[Any]

    @property
    def label(self) -> str:
        return column_label(self.position, self.names)


def column_label(position: int, names: Sequence[str]) -> str:
    return repr(names[0]) if names and names[0] else str(position + 1)


def chosen_positions(
    name: str, headers: Sequence[Sequence[str]], options: ReadOptions
) -> list[int]:
    """Where the columns of `options.column` are; empty when none was chosen."""
    return list(dict.fromkeys(_position(name, headers, column) for column in options.columns))


def _position(name: str, headers: Sequence[Sequence[str]], column: Column) -> int:
    # A number always counts columns, even in a table whose headers are numbers.
    is_number = not isinstance(column, str) or column.isdecimal()
    if is_number and 1 <= int(column) <= len(headers):
        named = [at + 1 for at, names in enumerate(headers) if str(column) in names[:1]]
        if named and int(column) not in named:
            warn(
                f"{name}: --column {column} counts columns, and gives "
                f"{column_label(int(column) - 1, headers[int(column) - 1])}; "
                f"for the one named {str(column)!r}, give --column {named[0]}"
            )
        return int(column) - 1
    found = matching_positions(headers, str(column))
    if len(found) > 1:
        numbers = listed([str(position + 1) for position in found])
        raise SymbwtError(f"{name}: columns {numbers} match {column!r}; give --column a number")
    if found:
        return found[0]
    names = listed([repr(names[0]) for names in headers if names and names[0]])
    raise SymbwtError(
        f"{name}: has no column {column!r}; give --column a number from 1 to {len(headers)}"
        + (f", or one of {names}" if names else "")
    )


def matching_positions(headers: Sequence[Sequence[str]], column: str) -> list[int]:
    """The columns of this name: exactly, or else but for its case, or else but for its unit."""
    for spelling in (str.strip, str.casefold, _without_unit):
        wanted = spelling(column)
        if found := [at for at, names in enumerate(headers) if wanted in map(spelling, names)]:
            return found
    return []


def _without_unit(name: str) -> str:
    return re.sub(r"(?<=.)[(\[].*", "", name).strip().casefold()


def without_axes(name: str, table: Sequence[Series]) -> list[Series]:
    """Leave out the time and index columns, but never every column."""
    if len(table) == 1:
        return list(table)
    first = table[0]
    signals = [series for series in table if not is_axis(series.values, series.names)]
    counters = [series for series in signals if _is_counter(name, series, series is first)]
    if len(counters) < len(signals):
        signals = [series for series in signals if series not in counters]
        if unnamed := [one.label for one in counters if not any(map(_COUNT.search, one.names))]:
            warn(
                f"{name}: column {listed(unnamed)} counts and wraps, so it is left out; "
                "--column overrides this"
            )
    if not signals:
        return [series for series in table[1:] if not _has_axis_name(series.names)] or [table[-1]]
    if signals[0] is first and len(signals) == len(table):
        if len(first.values) < _TELLING_LENGTH:
            if not any(first.names) and _counts_rows(first.values):
                return signals[1:]
        elif _rises(first.values) and not all(_rises(series.values) for series in table[1:]):
            warn(
                f"{name}: column {first.label} never falls, so it is taken for uneven time "
                "and left out; --column overrides this"
            )
            return signals[1:]
    return signals


def is_axis(values: NDArray[Any], names: Sequence[str]) -> bool:
    """Whether a column is named like time and runs one way, or is a straight line."""
    rises = np.count_nonzero(values[1:] > values[:-1])
    falls = np.count_nonzero(values[1:] < values[:-1])
    # A clock may wrap, or restart with each trial.
    if rises and falls <= rises / 10 and any(map(_CLOCK_NAME.match, names)):
        return True
    if _has_axis_name(names) and bool(rises) != bool(falls):
        return True
    if len(values) < _TELLING_LENGTH or bool(rises) == bool(falls):
        return False
    # Rounding and jitter keep real clocks off the exact line.
    probe = values[:: max(1, len(values) // 1000)].astype(np.float64)
    line = np.linspace(probe[0], probe[-1], len(probe))
    return bool(np.abs(probe - line).max() <= 0.01 * abs(probe[-1] - probe[0]))


def is_clock(series: Series) -> bool:
    """Whether a column is time beyond doubt, by its name and its values."""
    return any(map(_CLOCK_NAME.match, series.names)) and is_axis(series.values, series.names)


def sampling_rate(table: Sequence[Series]) -> float | None:
    """In Hz, if there is a time column that names its unit and has even steps."""
    for series in table:
        units = [unit for name in series.names if (unit := _SECONDS.search(name.lower()))]
        if units and len(series.values) > 1 and is_clock(series):
            steps = np.diff(series.values.astype(np.float64))
            # Rounding moves a step by less than its length, and a lost sample doubles it.
            if np.abs(steps - (step := steps.mean())).max() < step / 2:
                return float(_PER_SECOND.get(units[0][1] or "", 1e6) / step)
    return None


def _has_axis_name(names: Sequence[str]) -> bool:
    # pandas leaves the header of its index empty.
    if names and not any(names):
        return True
    return any(_CLOCK_NAME.match(name) or _COUNTER_NAME.match(name) for name in names)


def _is_counter(name: str, series: Series, is_first: bool) -> bool:
    """A sawtooth that does not go up by ones is a signal, unless named or placed as a clock is."""
    if not (step := _sawtooth_step(series.values)):
        return False
    is_whole = step > 0 and step.is_integer() and float(series.values[0]).is_integer()
    if any(map(_COUNT.search, series.names)):
        return is_whole or is_first
    is_placed = is_first and not any(series.names)
    if is_placed and not is_whole:
        warn(
            f"{name}: column {series.label} starts again as time does in a new trial, but is read "
            "as a signal; --column overrides this"
        )
    return is_whole and (step == 1 or is_placed)


def _sawtooth_step(column: NDArray[Any]) -> float:
    """The step of a column that runs evenly and starts again, and 0 for any other."""
    # The first values turn nearly every signal away, at no cost.
    for values in (column[:1000], column):
        steps = np.diff(values.astype(np.float64))
        steps = steps[steps != 0]
        if len(steps) < _TELLING_LENGTH:
            return 0
        step = float(np.median(steps))
        steps, size = steps * np.sign(step), abs(step)
        period = float(values.max()) - float(values.min()) + size
        if not 0 < 3 * size <= period < np.inf:
            return 0
        if np.mean(np.abs(steps % period - size) <= size / 2) < 0.9:
            return 0
    return step if steps.min() < -size else 0


def _rises(values: NDArray[Any]) -> bool:
    """Never falls, and takes more than a few levels, which a step does not."""
    rises = np.count_nonzero(values[1:] > values[:-1])
    return bool(rises >= _TELLING_LENGTH - 1 and (values[1:] >= values[:-1]).all())


def _counts_rows(values: NDArray[Any]) -> bool:
    return len(values) >= 4 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
