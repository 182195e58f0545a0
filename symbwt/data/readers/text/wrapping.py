"""Telling one signal that is printed several values to a line from channels side by side."""

import math
import re

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from symbwt.core.arrays import FloatArray
from symbwt.core.errors import warn
from symbwt.data.readers.columns import is_axis
from symbwt.data.readers.text.lines import LONG_RUN
from symbwt.data.readers.text.preamble import states
from symbwt.data.readers.text.table import Table

_PROBED_VALUES = 20_000
_ORDER = 3
# In standard errors: a lead that suggests one signal, and one that shows it.
_SUGGESTIVE, _CLEAR = 2.0, 3.5
_COUNT_WORD = r"(?:n?pts|n_?points|points|values|samples|count|length|\bn)"
# "NPTS= 400", "400  0.01  NPTS, DT" or "400 samples", which "400 samples/s" is not.
_ANNOUNCED = re.compile(
    rf"{_COUNT_WORD}\W{{0,12}}(\d{{1,12}})\b"
    rf"|(?<![\w.])(\d{{1,12}})\b(?=.{{0,24}}npts| +{_COUNT_WORD}\b(?! ?(?:/|per)))",
    re.I,
)
# Records are printed so many values to a line.
_USUAL_WIDTHS = range(4, 17)
# In fewer lines than this, the samples cannot show how they follow one another.
_TELLING_ROWS = 32


def unwrapped(table: Table) -> FloatArray:
    """The samples in the order of reading, without the times that may stand among them."""
    samples = _without_times(table.values).ravel()
    return samples[~np.isnan(samples)] if table.run.ends else samples


def is_wrapped(table: Table) -> bool:
    """Whether the lines continue one signal, by the count in the header or by the samples."""
    header, run = table.header, table.run
    values = _without_times(table.values)
    rows, width = values.shape
    if min(rows, width) < 2 or any(end.line < run.last_line for end in run.ends.values()):
        return False
    # Between blanks, names may be the words of a title that happen to be as many.
    is_named = header.has_names and header.dialect.separator is not None
    count = values.size - int(np.isnan(values[-1]).sum())
    announced = {int(found[1] or found[2]) for found in _ANNOUNCED.finditer(header.preamble)}
    is_counted = states(header, count) and not states(header, rows) and not is_named
    if is_counted and (table.has_short_line or count in announced):
        return True
    lead = _lead(values[:-1][: _PROBED_VALUES // width])
    if lead > _SUGGESTIVE and (is_counted or (run.ends and not is_named)):
        if not is_counted and max(announced, default=0) > count:
            warn(f"{table.name}: has {count:,} of the {max(announced):,} samples that it announces")
        return True
    if lead > _CLEAR and not header.has_names:
        warn(
            f"{table.name}: each line continues the one before, so they are read as one signal; "
            "--layout wrapped agrees, and --layout columns reads it otherwise"
        )
        return True
    is_suspect = lead > -_CLEAR and (is_counted or _is_set_out_as_record(table))
    if (is_suspect or lead > (_CLEAR if is_named else _SUGGESTIVE)) and not table.has_short_line:
        warn(
            f"{table.name}: read as {width} signals, though it may be one that runs "
            "along the lines; give --layout wrapped for one, or --layout columns"
        )
    return False


def _is_set_out_as_record(table: Table) -> bool:
    """Whether it has blanks between, no names and no time, and either a title or few lines."""
    header, (rows, width) = table.header, table.values.shape
    steps = np.diff(table.values[:1000, 0])
    has_time = len(steps) > 1 and steps.min() > 0.5 * steps.max() > 0
    is_bare = not (header.dialect.separator or header.has_names or has_time)
    return is_bare and width in _USUAL_WIDTHS and (bool(header.above) or rows < _TELLING_ROWS)


def _without_times(values: FloatArray) -> FloatArray:
    """Each line may begin with its time or index, or each sample may follow its own."""
    head = values[:-1][:1000]
    if head.shape[1] < 2 or is_axis(head[:, 1], ()) or not is_axis(head[:, 0], ()):
        return values
    is_paired = head.shape[1] % 2 == 0 and bool((np.diff(head[:, ::2].ravel()) > 0).all())
    return values[:, 1::2] if is_paired else values[:, 1:]


def _lead(values: FloatArray) -> float:
    """How much better the values before a value predict it than those above it, in standard errors.

    It is taken for the worst column. For channels that is the first: the last channels of one
    instant say no more of it than its own past does.
    """
    rows, width = values.shape
    if rows < LONG_RUN or not 0 < (scale := np.abs(values).max()) < 1e300:
        return 0
    values = values / scale
    along = np.diff(values.ravel())[width - 1 :].reshape(-1, width)
    lead = _least_lead(along, np.diff(values, axis=0))
    # A signal that swings quickly is far from its last value, yet follows from the last few.
    # In a narrow table those would include the value above, and favour channels too.
    if rows < LONG_RUN * _ORDER or width <= _ORDER:
        return lead
    along = _residuals(values.ravel())[_ORDER * (width - 1) :].reshape(-1, width)
    return max(lead, _least_lead(along, np.column_stack(list(map(_residuals, values.T)))))


def _residuals(samples: FloatArray) -> FloatArray:
    """The errors of the best linear prediction from the last few samples."""
    windows = sliding_window_view(samples - samples.mean(), _ORDER + 1)
    past, present = windows[:, :-1], windows[:, -1]
    residuals: FloatArray = present - past @ np.linalg.lstsq(past, present)[0]
    return residuals


def _least_lead(along: FloatArray, down: FloatArray) -> float:
    along, down = np.abs(along), np.abs(down)
    leads = (down - along) / (down + along + 1e-12)
    means = leads.mean(axis=0)
    lead = float((means / (leads.std(axis=0) + 1e-3)).min() * math.sqrt(len(leads)))
    # One signal leads by a good margin, and is as predictable at a line's end as within it.
    errors, rival = np.sqrt(along).mean(axis=0), np.sqrt(down).mean(axis=0)
    is_even = errors.max() < (1.1 + 3 / math.sqrt(len(leads))) * errors.min()
    return lead if is_even and (errors < 0.92 * rival).all() else min(lead, 0)
