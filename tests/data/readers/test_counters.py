"""Columns that count and wrap, and waves that only look so."""

import numpy as np
import pytest

from tests.data.readers.instruments import STEPS, WALKS, lines, same, signals

COUNTERS = {
    "to 128": STEPS % 129,
    "to 15": (STEPS + 5) % 16,
    "to 3": STEPS % 4,
    "signed": STEPS % 256 - 128,
    "once": (STEPS + 65_300) % 65_536,
    "by packets": STEPS // 4 % 16,
    "with lost packets": np.delete(np.arange(405), [9, 90, 91, 200, 333]) % 256,
    "milliseconds": (STEPS * 8 + STEPS % 3 // 2) % 1000,
}


@pytest.mark.parametrize("form", COUNTERS)
def test_a_counter_that_wraps_is_left_out(saved, form):
    rows = lines("{},{}", COUNTERS[form], WALKS[0])
    assert signals(saved("COUNTER,AF3\n" + rows)) == same(WALKS[0])
    assert signals(saved(rows), "column 1 counts and wraps") == same(WALKS[0])
    assert signals(saved(rows), column=1) == same(COUNTERS[form])


@pytest.mark.parametrize(("name", "values"), [("count", 15 - STEPS % 16), ("sec", STEPS / 2 % 60)])
def test_a_name_tells_a_counter_that_falls_or_has_fractions(saved, name, values):
    rows = lines("{},{}", values, WALKS[0])
    assert signals(saved(f"{name},v\n" + rows)) == same(WALKS[0])
    assert signals(saved(rows), "column 1 starts again") == same(values, WALKS[0])


@pytest.mark.parametrize(
    "wave", [STEPS % 20 * 50, STEPS % 20 / 8, abs(STEPS % 20 - 10), STEPS % 2, np.rint(WALKS[1])]
)
def test_a_wave_is_no_counter(saved, wave):
    assert signals(saved("a,b\n" + lines("{},{}", wave, WALKS[0]))) == same(wave, WALKS[0])
