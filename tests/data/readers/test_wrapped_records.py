"""One record printed several values to a line, and tables that only look so."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.signal import lfilter

from symbwt import SymbwtError, SymbwtWarning
from symbwt.data.readers.matrices import read_matrix
from symbwt.data.readers.sources import read
from tests.data.readers.instruments import NOISE, STEPS, WALKS, lines, same, signals, wrapped

RECORD = WALKS[0]
TITLE = "STRONG MOTION RECORD\nTest event, 1/1/2000, Station, 90\nACCELERATION IN UNITS OF G\n"
WRAPPED = {
    "counted": (TITLE + "NPTS=  400, DT= .0100 SEC,\n" + wrapped(RECORD, 5), RECORD),
    "count commented": (TITLE + "# NPTS= 400\n" + wrapped(RECORD, 5), RECORD),
    "count first": (TITLE + "400  0.0100  NPTS, DT\n" + wrapped(RECORD, 5), RECORD),
    "a short last line": (wrapped(RECORD[:397], 8), RECORD[:397]),
    "touching": ("400 points\n" + wrapped(RECORD, 8, "{:9.6f}"), RECORD),
    "touching exponents": ("400 points\n" + wrapped(abs(RECORD), 8, "{:10.4E}"), abs(RECORD)),
    "each after its time": (
        "NPTS= 400\n" + wrapped(np.c_[STEPS / 50, RECORD].ravel(), 6, "{:9.3f}"),
        RECORD,
    ),
    "commas": ("397 values\n" + wrapped(RECORD[:397], 6, "{}", ","), RECORD[:397]),
    "white noise": ("NPTS=400\n" + wrapped(NOISE[0].round(3), 5), NOISE[0].round(3)),
    "few lines": (TITLE + "NPTS= 23, DT= .01 SEC,\n" + wrapped(RECORD[:23], 5), RECORD[:23]),
    "an index on each line": (
        "N=400\n" + lines("{} {}", range(0, 400, 5), wrapped(RECORD, 5).splitlines()),
        RECORD,
    ),
}


@pytest.mark.parametrize("form", WRAPPED)
def test_a_wrapped_record_is_one_signal(saved, form):
    text, expected = WRAPPED[form]
    assert signals(saved(text)) == signals(saved(text), layout="wrapped") == same(expected)


@pytest.mark.parametrize("poles", [[1, -0.95], [1, 0.9, 0.9]], ids=["slow", "swinging"])
@pytest.mark.parametrize("width", [4, 5, 10])
def test_the_samples_alone_show_a_wrapped_record(saved, width, poles):
    record = lfilter([1], poles, NOISE.ravel()).round(3)
    path = saved(wrapped(record, width))
    assert signals(path, "--layout columns reads it otherwise") == same(record)
    assert signals(path, layout="columns") == same(*record.reshape(-1, width).T)


def test_an_open_record_leads_to_the_layout(saved):
    values = NOISE[0].round(3)
    assert len(signals(saved("400 0.01\n" + wrapped(values, 5)), "give --layout wrapped")) == 5
    with pytest.raises(SymbwtError, match=r"line 80: .* --layout wrapped"):
        read(saved(wrapped(values[:398], 5)))


@pytest.mark.parametrize(("title", "values"), [(TITLE[:21], NOISE[0].round(3)), ("", RECORD[:30])])
def test_so_does_one_that_is_noise_or_short(saved, title, values):
    path = saved(title + wrapped(values, 5))
    assert len(signals(path, "give --layout wrapped")) == 5
    assert signals(path, layout="wrapped") == same(values)


def test_a_record_that_is_cut_short(saved):
    path = saved(TITLE + "NPTS= 400, DT= .01 SEC,\n" + wrapped(RECORD[:303], 5))
    assert signals(path, "has 303 of the 400 samples") == same(RECORD[:303])


def test_records_below_a_long_header_of_numbers(saved):
    title = "397 points of acceleration, equally spaced at .01 sec, in cm/sec2\n"
    records = "".join(title + wrapped(record[:397], 8, "{:10.5f}") for record in WALKS[:2])
    with pytest.warns(SymbwtWarning, match="taken for metadata"):
        found = read(saved(wrapped(NOISE[2, :100], 8, "{:10.3f}") + records))
    assert_array_equal(found, WALKS[:2, :397])


CHANNELS = {
    "independent": WALKS,
    "white": NOISE,
    "alike": WALKS[0] + 0.05 * NOISE,
    "noisy": WALKS[0] + 3 * NOISE[::-1],
    "raw and filtered": [WALKS[0] + NOISE[1], WALKS[0]],
    "three phases": np.sin(2 * np.pi * (STEPS / 20 - np.arange(3)[:, None] / 3)),
}


@pytest.mark.parametrize("form", CHANNELS)
def test_channels_are_no_wrapped_record(saved, form):
    channels = np.round(CHANNELS[form], 3)
    assert signals(saved(wrapped(channels.T.ravel(), len(channels)))) == same(*channels)


def test_a_matrix_below_its_size(saved):
    matrix = NOISE[:, :8].round(3)
    assert_array_equal(read_matrix(saved("8 8\n" + wrapped(matrix.ravel(), 8))), matrix)
