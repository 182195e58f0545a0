"""Made-up samples, ways to print them, and a reading that allows no stray warning."""

import warnings

import numpy as np
from scipy.signal import lfilter

from symbwt.data.readers.sources import read

NOISE = np.random.default_rng(7).normal(size=(8, 400))
WALKS = lfilter([1], [1, -0.95], NOISE).round(3)
STEPS = np.arange(400)


def lines(form, *columns):
    return "".join(form.format(*row) + "\n" for row in zip(*columns, strict=True))


def wrapped(values, width, form="{:15.7E}", separator=""):
    rows = (values[start : start + width] for start in range(0, len(values), width))
    return "".join(separator.join(map(form.format, row)) + "\n" for row in rows)


def signals(path, warning=None, **options):
    """The signals as lists. There must be this warning and no other."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = read(path, **options)
    assert [warning in str(one.message) for one in caught if warning] == [True] * bool(warning)
    assert warning or not caught, caught[0].message
    return [signal.tolist() for signal in (found if isinstance(found, list) else [found])]


def same(*arrays):
    return [np.asarray(array).tolist() for array in arrays]
